"""Shapefiles and GeoPackages, through pyogrio."""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from cedop_planner.formats.gis.features import Feature, Layer
from cedop_planner.formats.gis.geojson import geometry_features
from cedop_planner.formats.source import Source
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import printable

# GDAL also opens formats that point at other files and at servers, so it is given only these.
_SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3\x00"}
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".gpkg")


def holds_layers(source: Source) -> bool:
    if source.is_zip:
        with source.archive() as archive:
            return any(name.lower().endswith(tuple(_SIGNATURES)) for name in archive.namelist())
    return source.data.startswith(tuple(_SIGNATURES.values())) or source.suffix == ".dbf"


def gis_layers(source: Source) -> list[Layer]:
    """Return every layer that has shapes."""
    if not source.is_zip:
        assert source.path
        if source.suffix in (".shx", ".dbf"):
            raise InputError("it is one part of a shapefile: give the .shp file")
        return list(_read(source.path, source))
    with source.archive() as archive, tempfile.TemporaryDirectory() as scratch:
        folders: dict[PurePosixPath, Path] = {}
        for name in map(PurePosixPath, archive.namelist()):
            if name.suffix.lower() in PARTS and "__MACOSX" not in name.parts:
                folder = folders.setdefault(name.parent, Path(scratch, str(len(folders))))
                folder.mkdir(exist_ok=True)
                (folder / name.name.lower()[-100:]).write_bytes(archive.read(str(name)))
        paths = [path for path in sorted(Path(scratch).glob("*/*")) if path.suffix in _SIGNATURES]
        return [layer for path in paths for layer in _read(path, source)]


def shape_features(shape: Any, place: str, properties: dict[str, Any]) -> list[Feature]:
    """Return the parts of a shapely geometry, which may be None."""
    geometry = None if shape is None or shape.is_empty else shape.__geo_interface__
    return geometry_features(geometry, place, properties)


def _read(path: Path, source: Source) -> Iterator[Layer]:
    try:
        import pyogrio
    except ImportError:
        raise InputError(
            "reading a shapefile or GeoPackage needs the `gis` extra: run `pip install pyogrio`, "
            "or export the layer as GeoJSON"
        ) from None
    with path.open("rb") as file:
        if not file.read(16).startswith(tuple(_SIGNATURES.values())):
            raise InputError(f"{printable(path.name)} is damaged: export it again")
    if path.suffix.lower() == ".shp" and not any(
        path.with_suffix(s).exists() for s in (".dbf", ".DBF")
    ):
        source.warnings.append("its .dbf file is missing, so its shapes have no names or values")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about heights and measures, which go unused.
            names = [name for name, kind in pyogrio.list_layers(path.resolve()) if kind]
            tables = [
                pyogrio.raw.read(
                    path.resolve(),
                    layer=name,
                    force_2d=True,
                    datetime_as_string=True,
                    encoding=source.encoding,
                )
                for name in names
            ]
    except (RuntimeError, ValueError, LookupError) as error:
        raise InputError(
            f"it cannot be read ({printable(str(error))[:200]}): export it again, and keep a "
            "shapefile's .shp, .shx, .dbf and .prj together"
        ) from None
    for name, (meta, _, shapes, columns) in zip(names, tables, strict=True):
        yield _layer(name, meta, shapes, [column.tolist() for column in columns])


def _layer(name: str, meta: dict[str, Any], shapes: Any, columns: list[list[Any]]) -> Layer:
    import shapely

    features: list[Feature] = []
    for index, shape in enumerate(shapely.from_wkb(shapes, on_invalid="ignore")):
        # An empty number arrives as NaN, which alone differs from itself.
        row = (value if (value := column[index]) == value else None for column in columns)
        properties = dict(zip(meta["fields"], row, strict=True))
        features += shape_features(shape, f"feature {index + 1}", properties)
    crs = meta["crs"]
    return Layer(features, None if not crs or "Undefined" in crs else crs, name)
