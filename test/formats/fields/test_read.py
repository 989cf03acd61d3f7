import itertools
import json
import math
import zipfile

import openpyxl
import pyproj
import pytest
from support.files import SAMPLES, ZURICH, shared, written

from cedop_planner import InputError
from cedop_planner.formats import read_field

CLEAN = read_field(SAMPLES / "field.csv")


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "field.xlsx")
    return folder / "field.xlsx"


def point(coordinates, **properties):
    geometry = coordinates and {"type": "Point", "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def geojson(folder, *features, **more):
    document = {"type": "FeatureCollection", "features": features, **more}
    return written(folder, "field.geojson", json.dumps(document))


def test_the_sample_has_its_values():
    values = [(s.id, s.reward, s.radius, s.required) for s in CLEAN.sensors]
    assert values == [("weir", 1500, 30.5, True), ("mill", 2.5, 40, False), ("pond", 3, 25, False)]
    assert CLEAN.geographic


@pytest.mark.parametrize("suffix", ["txt", "yaml", "geojson", "kml", "gpx"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_format_gives_the_same_sensors(tmp_path, suffix, encoding):
    text = (SAMPLES / f"field.{suffix}").read_text()
    path = written(tmp_path, f"FIELD.{suffix.upper()}", text.encode(encoding))
    assert read_field(path).sensors == CLEAN.sensors


def test_a_kmz_gives_the_sensors_of_its_kml(tmp_path):
    with zipfile.ZipFile(tmp_path / "field.kmz", "w") as archive:
        archive.writestr("files/legend.kml", "<kml/>")
        archive.write(SAMPLES / "field.kml", "doc.kml")
    assert read_field(tmp_path / "field.kmz").sensors == CLEAN.sensors


def test_a_workbook_is_read_from_the_sheet_with_coordinates(tmp_path):
    rows = [["Survey"], [], [None, "ID", "Lat", "Long", "Score"], [None, 7.0, 47.37, "8.54 E", 4]]
    field = read_field(workbook(tmp_path, Notes=[["read me"]], Sensors=rows), origin=ZURICH)
    assert [(s.id, s.x, s.y, s.reward) for s in field.sensors] == [("7", 0, 0, 4)]
    assert "sheet 'Sensors'" in field.notes


def test_two_sheets_of_sensors_need_a_choice(tmp_path):
    path = workbook(tmp_path, North=[["x", "y"], [1, 2]], South=[["x", "y"], [3, 4]])
    with pytest.raises(InputError, match=r"'North', 'South'.*--sheet"):
        read_field(path)
    assert read_field(path, sheet="south").sensors[0].x == 3


def test_a_formula_without_a_result_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*formula"):
        read_field(workbook(tmp_path, One=[["x", "y", "reward"], [1, 2, "=A2*5"]]))


def test_an_error_in_a_cell_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match=r"row 4.*#DIV/0!"):
        read_field(
            workbook(tmp_path, One=[[], [], [None, "x", "y", "reward"], [None, 1, 2, "#DIV/0!"]])
        )


def test_a_stray_cell_far_out_is_refused_before_it_fills_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "x", 1
    book.save(tmp_path / "f.xlsx")
    with pytest.raises(InputError, match="column XFD and row 1,000,000"):
        read_field(tmp_path / "f.xlsx")


def test_placemarks_may_share_a_name_and_a_position(tmp_path):
    mark = (
        "<Placemark><name>{}</name><Point><coordinates>8.5, 47.3</coordinates></Point></Placemark>"
    )
    marks = "".join(map(mark.format, ["Pin", "Pin", "Pin (2)", "Pin", ""]))
    field = read_field(written(tmp_path, "f.kml", f"<kml><Folder>{marks}</Folder></kml>"))
    assert [s.id for s in field.sensors] == ["Pin", "Pin (3)", "Pin (2)", "Pin (4)", "s5"]


def test_shapes_that_are_not_points_are_counted_and_skipped(tmp_path):
    line = {
        "type": "Feature",
        "geometry": {"type": "LineString", "coordinates": [[8, 47], [9, 48]]},
    }
    field = read_field(geojson(tmp_path, line, point([8.5, 47.3, 400], lat="x", extra={"a": [1]})))
    assert len(field.sensors) == 1
    assert "lines ignored: 1" in field.notes


def test_a_feature_without_a_position_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"feature 2.*missing"):
        read_field(geojson(tmp_path, point([8.5, 47.3]), point(None)))


def test_geojson_in_a_national_grid_is_converted(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}
    origin = read_field(geojson(tmp_path, point([2_600_000, 1_200_000]), crs=crs)).origin
    assert (origin.latitude, origin.longitude) == pytest.approx((46.9511, 7.4386), abs=1e-4)


def test_yaml_may_hold_the_flight_and_keeps_ids_as_text(tmp_path):
    text = """
    start: [1, 2]
    budget: 50
    radius: 4
    sensors:
      007: &usual {x: 1e1, y: 2, reward: 3}
      no: {<<: *usual, y: 5}
    """
    field = read_field(written(tmp_path, "f.yaml", text))
    assert (field.start, field.budget) == ((1, 2), 50)
    values = [(s.id, s.x, s.y, s.radius) for s in field.sensors]
    assert values == [("007", 10, 2, 4), ("no", 10, 5, 4)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("f.geojson", '{"type": "FeatureCollection", "features": 3}'),
        ("f.geojson", '{"type": "FeatureCollection", "features": [3]}'),
        ("f.geojson", '{"type": "Point", "coordinates": [[1], {}]}'),
        ("f.geojson", '{"type": "Point", "coordinates": [1, 2'),
        ("f.json", "[1, 2]"),
        ("f.yaml", "sensors: 3"),
        ("f.yaml", "sensors: [{x: 1, x: 2, y: 3}]"),
        ("f.yaml", "sensors: [{x: 1, y: 2}]\nstart: 3"),
        ("f.yaml", "a: &loop [*loop]"),
        ("f.kml", "<kml><Placemark>"),
        ("f.gpx", '<gpx><wpt lat="1"/></gpx>'),
        ("f.xlsx", b"PK\x03\x04 cut short"),
        ("f.xls", b"\xd0\xcf\x11\xe0"),
    ],
)
def test_a_damaged_file_is_an_input_error_that_names_it(tmp_path, name, content):
    with pytest.raises(InputError, match=name):
        read_field(written(tmp_path, name, content))


@pytest.mark.parametrize("centre", [(47.37, 8.54), (78.2, 15.6), (-16.8, 179.99), (89.8, 0)])
@pytest.mark.parametrize("from_a_corner", [False, True])
def test_distances_hold_to_a_thousandth_across_100_km(tmp_path, centre, from_a_corner):
    earth = pyproj.Geod(ellps="WGS84")
    places = [earth.fwd(*centre[::-1], bearing, 70_000)[:2] for bearing in range(0, 360, 45)]
    text = "lon,lat\n" + "".join(f"{east},{north}\n" for east, north in places)
    start = places[0][::-1] if from_a_corner else None
    sensors = read_field(written(tmp_path, "f.csv", text), start=start).sensors
    for (a, here), (b, there) in itertools.combinations(zip(sensors, places, strict=True), 2):
        true = earth.inv(*here, *there)[2]
        assert math.dist((a.x, a.y), (b.x, b.y)) == pytest.approx(true, rel=1e-3)


@pytest.mark.parametrize(
    ("start", "message"),
    [((8.54, 47.37), r"swapped.*47\.37,8\.54"), ((-47.37, 8.54), "minus sign"), ((0, 400), "WGS")],
)
def test_a_start_far_from_every_sensor_is_refused(start, message):
    with pytest.raises(InputError, match=message):
        read_field(SAMPLES / "field.csv", start=start)


def test_degrees_under_x_and_y_are_pointed_out(tmp_path):
    path = written(tmp_path, "f.csv", "X,Y\n8.541,47.37\n8.552,47.38\n")
    assert "--lon-column X --lat-column Y" in read_field(path).warnings[0]
    assert read_field(path, columns={"lon": "X", "lat": "Y"}).geographic


def test_the_real_csv_and_geojson_of_one_network_agree():
    fields = [read_field(shared(f"fields/ttn_zurich_gateways.{s}")) for s in ("csv", "geojson")]
    assert len(fields[0].sensors) == 134
    assert fields[0].sensors == fields[1].sensors


def test_the_points_of_one_feature_may_share_its_id(tmp_path):
    geometry = {"type": "MultiPoint", "coordinates": [[8.5, 47.3], [8.6, 47.3]]}
    field = read_field(geojson(tmp_path, {"type": "Feature", "id": 4, "geometry": geometry}))
    assert [s.id for s in field.sensors] == ["4", "4 (2)"]


def test_degrees_under_x_and_y_are_refused_with_a_start_in_degrees(tmp_path):
    path = written(tmp_path, "f.csv", "X,Y\n8.541,47.37\n8.552,47.38\n")
    with pytest.raises(InputError, match="--lon-column X --lat-column Y"):
        read_field(path, start=(47.37, 8.54))
    assert read_field(path, start=(8.54, 47.37)).warnings
