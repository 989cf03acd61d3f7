"""GeoTIFF and SRTM tiles, through rasterio. Only the window that is asked for is read."""

import contextlib
import math
import os
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.source import MAX_BYTES
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import InputError
from cedop_planner.model.ground import Box, Ground, Sheet, grid_points
from cedop_planner.model.text import printable

# GDAL also opens formats that point at other files and at servers, so it is given only these.
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_LATTICE_SIDE = 33
# Finer cells, or more of them, are merged. Each merged cell keeps its lowest and its highest.
_FINEST_CELL, _MOST_CELLS, _CELLS_AT_ONCE = 4.0, 4_000_000, 4_000_000
_CACHE_MB = 64
# Files mark voids with numbers such as -9999, and do not always say so.
_LOWEST_LAND, _HIGHEST_LAND = -450.0, 8900.0
_FOOT = 0.3048
_UNITS = {"m": 1.0, "metre": 1.0, "meter": 1.0, "ft": _FOOT, "foot": _FOOT, "feet": _FOOT}
_UNITS |= {"us survey foot": 1200 / 3937, "us-ft": 1200 / 3937, "ftus": 1200 / 3937}


def read_ground(
    paths: Sequence[FilePath], origin: Origin, box: Box, *, clearance: float = 0.0
) -> Ground:
    """Return the ground in a box: west, south, east and north, in metres from the origin.

    Where files overlap, the finest speaks, and the others fill its voids. Cells much finer than
    the `clearance` are merged. Raises InputError.
    """
    sheets = []
    for path in dict.fromkeys(os.fspath(path) for path in paths):
        try:
            with _opened(Path(path)) as dataset:
                sheet = _sheet(dataset, origin, box, max(_FINEST_CELL, clearance / 4))
        except InputError as error:
            raise InputError(f"{printable(path)}: {error}") from None
        sheets += [sheet] if sheet else []
    return Ground(sorted(sheets, key=lambda sheet: Ground([sheet]).cell))


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise InputError(
            "reading elevation needs the `terrain` extra: run `pip install rasterio`"
        ) from None
    try:
        with path.open("rb") as file:
            head = file.read(4)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}): check its name") from None
    try:
        with contextlib.ExitStack() as stack:
            stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_MB * 2**20))
            stack.enter_context(warnings.catch_warnings())
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            if head in _TIFF_MARKS:
                yield stack.enter_context(rasterio.open(path.resolve(), driver="GTiff"))
            elif path.suffix.lower() == ".hgt":
                yield stack.enter_context(rasterio.open(path.resolve(), driver="SRTMHGT"))
            elif head == b"PK\3\4":
                name, data = _zipped_tile(path)
                memory = stack.enter_context(rasterio.MemoryFile(data, filename=name))
                yield stack.enter_context(memory.open(driver="SRTMHGT"))
            else:
                raise InputError("it is no elevation file: give a GeoTIFF, or an SRTM .hgt tile")
    except (rasterio.errors.RasterioError, zipfile.BadZipFile, zlib.error, EOFError):
        raise InputError(
            "it is damaged or cut short: fetch it again. An SRTM tile must keep its name, such as "
            "N44W072.hgt, which says where it lies"
        ) from None


def _zipped_tile(path: Path) -> tuple[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        tiles = [
            member
            for member in archive.infolist()
            if member.filename.lower().endswith(".hgt") and "__MACOSX" not in member.filename
        ]
        if len(tiles) != 1 or tiles[0].file_size > MAX_BYTES or tiles[0].flag_bits & 1:
            raise InputError("it holds no single .hgt tile: unzip it, and give each file")
        return PurePosixPath(tiles[0].filename).name, archive.read(tiles[0])


def _sheet(dataset: Any, origin: Origin, box: Box, finest: float) -> Sheet | None:
    if dataset.crs is None or dataset.transform.is_identity:
        raise InputError("it does not say where it lies: export it with its coordinate system")
    if dataset.count > 2 or dataset.dtypes[0] == "uint8" or "complex" in dataset.dtypes[0]:
        raise InputError("it is a picture, not elevation: give a file with one band of heights")
    lattice = _lattice(dataset, origin, box)
    if not np.isfinite(lattice).all():
        return None
    first = np.maximum(np.floor(lattice.min(axis=(1, 2))) - 1, 0).astype(int)
    size = np.minimum(np.ceil(lattice.max(axis=(1, 2))) + 2, dataset.shape).astype(int) - first
    if (size <= 0).any():
        return None
    cell = Ground([Sheet(np.zeros((1, 1), np.float32), None, lattice, box)]).cell
    merged = math.ceil(max(finest / cell - 0.01, math.sqrt(size.prod() / _MOST_CELLS), 1))
    low, high = _read_merged(dataset, first, size, merged)
    lattice = (lattice - first[:, None, None] + 0.5) / merged - 0.5
    return Sheet(high, low if merged > 1 else None, lattice, box)


def _lattice(dataset: Any, origin: Origin, box: Box) -> Floats:
    import pyproj

    xs, ys = (np.linspace(box[axis], box[axis + 2], _LATTICE_SIDE) for axis in (0, 1))
    latitude, longitude = origin.to_geographic(*grid_points(xs, ys).T)
    try:
        to_file = pyproj.Transformer.from_crs("EPSG:4326", dataset.crs.to_wkt(), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError("its coordinate system is not on Earth: export it in another") from None
    x, y = to_file.transform(longitude, latitude)
    if dataset.crs.is_geographic:
        # The window stays in one piece across the 180th meridian, on the file's side of it.
        middle = (dataset.bounds.left + dataset.bounds.right) / 2
        near = middle + math.remainder(origin.longitude - middle, 360)
        x = near + (x - near + 180) % 360 - 180
    with np.errstate(invalid="ignore"):
        columns, rows = np.reshape((~dataset.transform)[:6], (2, 3)) @ [x, y, np.ones_like(x)]
    return np.array([rows, columns]).reshape(2, _LATTICE_SIDE, _LATTICE_SIDE) - 0.5


def _read_merged(dataset: Any, first: Any, size: Any, merged: int) -> tuple[Any, Any]:
    """Return the lowest and the highest of each block of cells, reading a strip at a time."""
    from scipy import ndimage

    unit, lows, highs = _metres_a_unit(dataset), [], []
    strip = merged * max(_CELLS_AT_ONCE // (merged * int(size[1])), 1)
    for top in range(first[0], end := first[0] + size[0], strip):
        window = ((top, min(top + strip, end)), (first[1], first[1] + size[1]))
        stored = dataset.read(1, window=window, masked=True, out_dtype="float32").filled(math.nan)
        with np.errstate(over="ignore"):
            heights = (stored * dataset.scales[0] + dataset.offsets[0]) * unit
        heights[~((heights > _LOWEST_LAND) & (heights < _HIGHEST_LAND))] = math.nan
        # A block that the file's edge cuts short is not known.
        lacking = [(0, -length % merged) for length in heights.shape]
        heights = np.pad(heights, lacking, constant_values=math.nan)
        blocks = heights.reshape(len(heights) // merged, merged, -1, merged)
        lows.append(blocks.min(axis=1).min(axis=2))
        highs.append(blocks.max(axis=1).max(axis=2))
    low, high = np.concatenate(lows), np.concatenate(highs)
    if merged == 1:
        return low, high
    # Between two blocks' centres the ground is read as a slope, which must clear both blocks.
    is_void = ndimage.maximum_filter(np.isnan(high), 3)
    low = ndimage.minimum_filter(np.nan_to_num(low), 3)
    high = ndimage.maximum_filter(np.nan_to_num(high), 3)
    low[is_void] = high[is_void] = math.nan
    return low, high


def _metres_a_unit(dataset: Any) -> float:
    import pyproj

    axes = pyproj.CRS(dataset.crs.to_wkt()).axis_info
    if name := (dataset.units[0] or "").strip().lower():
        if (known := _UNITS.get(name) or _UNITS.get(name.removesuffix("s"))) is None:
            raise InputError(f"its heights are in {printable(name)!r}: export them in metres")
        return known
    for axis in axes:
        if axis.direction == "up":
            return float(axis.unit_conversion_factor)
    if "foot" in axes[0].unit_name.lower():
        raise InputError(
            "its grid is in feet, and it does not say whether its heights are: name their unit, "
            "as with `gdal_edit -units ft FILE`"
        )
    return 1.0
