import json

import numpy as np
import pytest
from support.files import SAMPLES, ZURICH, sky_plan, written

from cedop_planner import Circle, InputError, Polygon
from cedop_planner.formats import read_airspace, write_plan
from cedop_planner.geometry.projection import Origin

SQUARE = [[0, 0], [100, 0], [100, 100], [0, 100], [0, 0]]
HOLE = [[40, 40], [60, 40], [60, 60], [40, 40]]


def shape(folder, kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    return written(folder, "zones.geojson", json.dumps(feature))


@pytest.mark.parametrize("suffix", ["geojson", "kml", "plan"])
def test_every_format_forbids_the_same_places(suffix):
    airspace = read_airspace(SAMPLES / f"zones.{suffix}", origin=ZURICH, clearance=5)
    assert (len(airspace.keep_out), len(airspace.fences), airspace.clearance) == (2, 1, 5)
    barn, mast, outside, free = (47.3709, 8.5408), (47.3712, 8.5388), (47.38, 8.54), (47.37, 8.54)
    breaches = [airspace.breach_at(*ZURICH.to_local(*at)) for at in (barn, mast, outside, free)]
    assert [breach and (type(breach.zone), breach.is_fence) for breach in breaches] == [
        (Polygon, False),
        (Circle, False),
        (Polygon, True),
        None,
    ]
    assert breaches[1].zone.radius == 20


def test_geojson_is_in_metres_for_a_field_in_metres(tmp_path):
    path = shape(tmp_path, "MultiPolygon", [[SQUARE, HOLE]], name="yard")
    expected = (Polygon(SQUARE, [HOLE], "yard"),)
    assert read_airspace(path).keep_out == expected
    assert read_airspace(path, origin=ZURICH, geographic=False).keep_out == expected
    assert read_airspace(fences=path).fences == expected


def test_a_long_side_follows_its_parallel(tmp_path):
    origin = Origin(78.0, 179.9)
    ring = [[179, 78], [-179, 78], [-179, 78.1], [179, 78.1], [179, 78]]
    airspace = read_airspace(shape(tmp_path, "Polygon", [ring]), origin=origin)
    assert abs(airspace.margins(origin.to_local(78.0, 180.0))[0]) < 0.2


@pytest.mark.parametrize(
    ("kind", "coordinates", "origin", "message"),
    [
        ("Point", [5, 5], None, "no `radius`"),
        ("Polygon", [[[0, 0], [9], [1, 1]]], None, "damaged"),
        ("Polygon", [[[0, 0], [9, None], [1, 1]]], None, "not a number"),
        ("Polygon", [[[8.5, 47.3], [8.6, 47.3], [8.6, 47.4]]], None, "look like degrees"),
        ("Polygon", [[[47.3, 8.5], [47.3, 8.6], [47.4, 8.6]]], ZURICH, "longitude first"),
        ("Polygon", [SQUARE], ZURICH, "latitude"),
    ],
)
def test_a_zone_that_cannot_be_honoured_is_refused(tmp_path, kind, coordinates, origin, message):
    with pytest.raises(InputError, match=message):
        read_airspace(shape(tmp_path, kind, coordinates), origin=origin)


@pytest.mark.parametrize("suffix", ["kml", "plan"])
def test_zones_in_degrees_need_an_origin(suffix):
    with pytest.raises(InputError, match="--origin"):
        read_airspace(SAMPLES / f"zones.{suffix}")


def test_a_file_without_zones_is_refused(tmp_path):
    path = written(tmp_path, "empty.plan", '{"geoFence": {"circles": [], "polygons": []}}')
    with pytest.raises(InputError, match="no zones"):
        read_airspace(path, origin=ZURICH)


@pytest.mark.parametrize("suffix", ["geojson", "kml"])
def test_the_zones_of_a_written_map_read_back(tmp_path, suffix):
    plan = sky_plan()
    write_plan(plan, tmp_path / f"map.{suffix}")
    airspace = read_airspace(tmp_path / f"map.{suffix}", origin=ZURICH, clearance=5)
    points = np.random.default_rng(0).uniform(-300, 600, (300, 2))
    assert airspace.margins(points) == pytest.approx(plan.problem.airspace.margins(points), abs=0.2)


def test_a_small_zone_in_metres_is_not_taken_for_degrees(tmp_path):
    ring = [[5.2, 5.2], [6.1, 5.2], [6.1, 6.3]]
    assert read_airspace(shape(tmp_path, "Polygon", [ring])).keep_out == (Polygon(ring),)


def placemark(folder, ring, beside=""):
    corners = " ".join(f"{x},{y}" for x, y in ring)
    outline = f"<LinearRing><coordinates>{corners}</coordinates></LinearRing>"
    area = f"<Polygon><outerBoundaryIs>{outline}</outerBoundaryIs></Polygon>"
    mark = f"<Placemark><MultiGeometry>{beside}{area}</MultiGeometry></Placemark>"
    return written(folder, "zones.kml", f"<kml>{mark}</kml>")


@pytest.mark.parametrize("ring", [SQUARE, HOLE])
def test_kml_that_cannot_be_degrees_is_in_the_fields_metres(tmp_path, ring):
    assert read_airspace(placemark(tmp_path, ring)).keep_out == (Polygon(ring),)


def test_the_label_pin_of_a_polygon_is_not_a_zone(tmp_path):
    path = placemark(tmp_path, SQUARE, "<Point><coordinates>50,50</coordinates></Point>")
    assert read_airspace(path).keep_out == (Polygon(SQUARE),)


def test_geojson_in_degrees_suits_a_field_in_metres_that_has_an_origin():
    path = SAMPLES / "zones.geojson"
    placed = read_airspace(path, origin=ZURICH, geographic=False)
    assert placed == read_airspace(path, origin=ZURICH)


def test_a_declared_grid_is_converted_or_else_is_the_fields_own(tmp_path):
    ring = [[499_900, 0], [500_000, 0], [500_000, 100]]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    text = json.dumps({"type": "Polygon", "coordinates": [ring], "crs": crs})
    path = written(tmp_path, "utm.geojson", text)
    assert read_airspace(path).keep_out == (Polygon(ring),)
    (zone,) = read_airspace(path, origin=Origin(0, 9)).keep_out
    expected = Polygon([[-100, 0], [0, 0], [0, 100]])
    assert np.array(zone.shell) == pytest.approx(np.array(expected.shell), abs=0.1)


def national_file(folder, *rings):
    return shape(folder, "MultiPolygon", [[ring] for ring in rings])


def triangle(lon, lat, size=0.002):
    return [[lon, lat], [lon + size, lat], [lon, lat + size]]


@pytest.mark.parametrize(
    ("origin", "near"),
    [
        (ZURICH, triangle(8.541, 47.371)),
        (ZURICH, triangle(7.0, 46.0, size=4)),
        (Origin(78, 179.9), triangle(-178, 78)),
    ],
)
def test_one_zone_near_the_origin_shows_that_the_whole_file_is_in_degrees(tmp_path, origin, near):
    path = national_file(tmp_path, triangle(6.1, 46.2), near)
    assert read_airspace(path, origin=origin, geographic=False) == read_airspace(
        path, origin=origin
    )


@pytest.mark.parametrize("origin", [None, Origin(-30, 140)])
def test_degrees_spread_over_a_country_are_never_taken_for_metres(tmp_path, origin):
    path = national_file(tmp_path, triangle(6.1, 46.2), triangle(8.541, 47.371))
    with pytest.raises(InputError, match="look like degrees"):
        read_airspace(path, origin=origin, geographic=False)
