"""Shapefiles and GeoPackages."""

import sys
import zipfile

import numpy as np
import pytest
import shapely
from support.files import written

from cedop_planner import InputError, Origin
from cedop_planner.formats import read_airspace, read_field

pyogrio = pytest.importorskip("pyogrio", reason="the gis extra is not installed")

ORIGIN = Origin(0, 9)
POINTS = [shapely.Point(500_100, 200), shapely.Point(500_300, 50)]
YARD = [shapely.box(500_000, 0, 500_100, 100)]


def layer(path, shapes, name="sensors", crs="EPSG:32632"):
    columns = [np.array(["Mühle", "weir"], dtype=object), np.array([4.0, np.nan])]
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(shapes),
        [column[: len(shapes)] for column in columns],
        ["name", "reward"],
        layer=name,
        geometry_type=shapes[0].geom_type,
        crs=crs,
        encoding="UTF-8",
    )
    return path


def sensors(path, **options):
    found = read_field(path, origin=ORIGIN, **options).sensors
    return [(s.id, round(s.x), round(s.y), s.reward) for s in found]


EXPECTED = [("Mühle", 100, 200, 4), ("weir", 300, 50, 1)]


@pytest.mark.parametrize("name", ["f.shp", "f.gpkg"])
def test_a_layer_is_placed_by_its_own_system_zipped_or_not(tmp_path, name):
    assert sensors(layer(tmp_path / name, POINTS)) == EXPECTED
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for part in tmp_path.glob("f.*"):
            archive.write(part, f"../survey/{part.name.upper()}")
    assert sensors(tmp_path / "export.zip") == EXPECTED


def test_a_shapefile_without_its_prj_needs_the_grid(tmp_path):
    path = layer(tmp_path / "f.shp", POINTS)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="--crs"):
        sensors(path)
    assert sensors(path, crs="EPSG:32632") == EXPECTED


def test_a_field_is_one_layer_and_zones_are_all_of_them(tmp_path):
    path = layer(layer(tmp_path / "f.gpkg", YARD, "yards"), POINTS)
    assert sensors(path) == EXPECTED
    layer(path, POINTS[:1], "spares")
    with pytest.raises(InputError, match=r"'sensors', 'spares'.*--layer"):
        sensors(path)
    assert sensors(path, sheet="Spares") == EXPECTED[:1]
    zones = layer(layer(tmp_path / "z.gpkg", YARD, "yards"), YARD, "woods")
    bounds = [zone.bounds for zone in read_airspace(zones, origin=ORIGIN).keep_out]
    assert bounds == [pytest.approx((0, 0, 100, 100), abs=0.1)] * 2


def test_a_damaged_layer_and_a_missing_extra_are_named(tmp_path, monkeypatch):
    path = layer(tmp_path / "f.gpkg", POINTS)
    with pytest.raises(InputError, match="export it again"):
        sensors(written(tmp_path, "cut.gpkg", path.read_bytes()[:3000]))
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match="pip install pyogrio"):
        sensors(path)
