import tracemalloc
import zipfile

import numpy as np
import pyproj
import pytest

from cedop_planner import InputError, Origin
from cedop_planner.formats.terrain.read import read_ground

rasterio = pytest.importorskip("rasterio")

ORIGIN, BOX = Origin(46.8, 9.8), (-500.0, -500.0, 500.0, 500.0)
POINTS = np.random.default_rng(0).uniform(-450, 450, (200, 2))


def slope(x, y):
    return 1000 + 0.3 * x - 0.2 * y


def geotiff(path, crs="EPSG:21781", cell=10.0, origin=ORIGIN, change=lambda z: z, **more):
    """Write `slope` on 200 × 200 cells round the origin."""
    to_file = pyproj.Transformer.from_crs(origin.projection, crs, always_xy=True)
    east, north = to_file.transform(0, 0)
    steps = cell * (np.arange(200) - 99.5)
    x, y = to_file.transform(*np.meshgrid(east + steps, north - steps), direction="INVERSE")
    corner = rasterio.Affine(cell, 0, east - 100 * cell, 0, -cell, north + 100 * cell)
    shape = {"width": 200, "height": 200, "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", **{"crs": crs, "transform": corner, **shape, **more}) as file:
        file.write(change(slope(x, y)).astype("float32"), 1)
    return path


@pytest.mark.parametrize(
    ("crs", "cell", "origin"),
    [
        ("EPSG:21781", 10, ORIGIN),
        ("EPSG:3857", 15, ORIGIN),
        ("EPSG:4326", 2e-4, ORIGIN),
        ("EPSG:4326", 2e-4, Origin(-16.8, 179.999)),
        ("EPSG:3031", 10, Origin(-80, 100)),
    ],
)
def test_a_geotiff_is_read_in_any_system(tmp_path, crs, cell, origin):
    ground = read_ground([geotiff(tmp_path / "a.tif", crs, cell, origin)], origin, BOX)
    assert ground.at(POINTS) == pytest.approx(slope(*POINTS.T), abs=0.02)
    lowest, highest = ground.around(POINTS, 30)
    assert (highest - lowest) / 2 == pytest.approx(30 * np.hypot(0.3, 0.2), rel=0.03)


def test_heights_in_feet_are_converted_and_doubtful_ones_refused(tmp_path):
    origin = Origin(40.7, -74.0)
    path = geotiff(tmp_path / "a.tif", "EPSG:2263", 30, origin, lambda z: z / 0.3048)
    with pytest.raises(InputError, match="feet"):
        read_ground([path], origin, BOX)
    with rasterio.open(path, "r+") as file:
        file.units = ["ft"]
    assert read_ground([path], origin, BOX).at([0, 0]) == pytest.approx(1000, abs=0.1)


@pytest.mark.parametrize(("mark", "nodata"), [(0, 0), (-9999, None), (np.nan, None)])
def test_a_void_is_unknown_until_another_file_fills_it(tmp_path, mark, nodata):
    holed = geotiff(tmp_path / "a.tif", change=lambda z: np.where(z > 1000, mark, z), nodata=nodata)
    places = [(300, 0), (-300, 0), (5000, 0)]
    assert np.isnan(read_ground([holed], ORIGIN, BOX).at(places)).tolist() == [True, False, True]
    both = read_ground([geotiff(tmp_path / "b.tif", cell=30), holed], ORIGIN, BOX)
    assert both.at(places[:2]) == pytest.approx([1090, 910], abs=0.02)


def test_srtm_tiles_join_whether_zipped_or_not(tmp_path):
    ramp = np.tile(np.arange(1201), (1201, 1))
    ramp.astype(">i2").tofile(tmp_path / "N46E009.hgt")
    with zipfile.ZipFile(tmp_path / "east.zip", "w") as archive:
        archive.writestr("N46E010.hgt", (ramp + 1200).astype(">i2").tobytes())
    origin = Origin(46.5, 10.0)
    ground = read_ground([tmp_path / "N46E009.hgt", tmp_path / "east.zip"], origin, BOX)
    longitude = origin.to_geographic(*POINTS.T)[1]
    assert ground.at(POINTS) == pytest.approx(1200 * (longitude - 9), abs=0.01)


def test_only_the_window_of_a_huge_file_is_read_and_merged_cells_keep_a_mast(tmp_path):
    corner = rasterio.Affine(1, 0, -15_000, 0, -1, 15_000)
    shape = {"width": 30_000, "height": 30_000, "count": 1, "dtype": "float32", "nodata": 0}
    sparse = {"tiled": True, "sparse_ok": True, "crs": ORIGIN.projection, "transform": corner}
    heights = np.full((1200, 1200), 100, "float32")
    heights[600, 600] = 180
    with rasterio.open(tmp_path / "a.tif", "w", **shape, **sparse) as file:
        file.write(heights, 1, window=((14_400, 15_600), (14_400, 15_600)))
    tracemalloc.start()
    ground = read_ground([tmp_path / "a.tif"], ORIGIN, BOX)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6
    assert ground.at([(0.5, -0.5), (50, 50)]) == pytest.approx([180, 100])


def test_bad_files_are_named_with_their_fault(tmp_path):
    whole = geotiff(tmp_path / "whole.tif").read_bytes()
    contents = {"cut.tif": whole[: len(whole) // 3], "tile.hgt": bytes(50), "a.zip": b"PK\3\4"}
    for name, content in {**contents, "a.vrt": b"<VRTDataset/>"}.items():
        (tmp_path / name).write_bytes(content)
    geotiff(tmp_path / "nowhere.tif", change=lambda z: z)
    with rasterio.open(tmp_path / "nowhere.tif", "r+") as file:
        file.crs = rasterio.CRS()
    faults = dict.fromkeys(contents, "damaged") | {"a.vrt": "no elevation", "none.tif": "cannot be"}
    for name, fault in (faults | {"nowhere.tif": "where it lies"}).items():
        with pytest.raises(InputError, match=f"{name}: .*{fault}"):
            read_ground([tmp_path / name], ORIGIN, BOX)
