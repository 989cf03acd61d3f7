"""No zone is dropped, shrunk or misplaced in silence."""

import json
import zipfile

import openpyxl
import pytest
import shapely
from support.files import ZURICH, written

from cedop_planner import InputError
from cedop_planner.formats import read_airspace

HEADER = "name,lat,lon,radius\n"
YARD = [[8.544, 47.371], [8.546, 47.371], [8.546, 47.373], [8.544, 47.373], [8.544, 47.371]]
RING = " ".join(f"{x},{y}" for x, y in YARD)
MARK = f"<Placemark><LinearRing><coordinates>{RING}</coordinates></LinearRing></Placemark>"


def read(path, content=None, **options):
    if content is not None:
        path = written(path, "zones.txt", content)
    said = []
    airspace = read_airspace(path, origin=ZURICH, reach=3000, on_warning=said.append, **options)
    return airspace.keep_out, " ".join(said)


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties})


def test_a_sheet_that_is_not_read_is_named(tmp_path):
    book = openpyxl.Workbook()
    for title, lat in (("Read", "lat"), ("Foreign", "Breite"), ("Hidden", "lat")):
        sheet = book.create_sheet(title)
        sheet.append(["name", lat, "lon", "radius"])
        sheet.append(["mast", 47.37, 8.545, 100])
    sheet.sheet_state = "hidden"
    book.save(tmp_path / "z.xlsx")
    zones, said = read(tmp_path / "z.xlsx")
    assert (len(zones), "not read: 'Foreign', 'Hidden';" in said) == (1, True)


def test_a_member_of_an_archive_that_is_not_read_is_named(tmp_path):
    def read_with(name):
        with zipfile.ZipFile(tmp_path / "z.kmz", "w") as archive:
            archive.writestr("doc.kml", f"<kml>{MARK}</kml>")
            archive.writestr(name, feature("Polygon", [YARD]))
        return read(tmp_path / "z.kmz")[1]

    for name in ("files/in.kmz", "more.ZIP", "more.geojson", "more.json"):
        with pytest.raises(InputError, match=f"holds {name}.*unzip"):
            read_with(name)
    assert "not read: more.csv" in read_with("more.csv")
    assert not read_with("files/icon.png")


def test_an_overlay_is_named(tmp_path):
    text = f"<kml>{MARK}<GroundOverlay><name>chart</name></GroundOverlay></kml>"
    assert "not read: chart" in read(tmp_path, text)[1]


@pytest.mark.parametrize(
    "unit", ["N.M.", "n mi", "NMi", "naut. mi", "naut_miles", "Seemeilen", "milles nautiques"]
)
def test_a_nautical_mile_is_known_wherever_it_stands(tmp_path, unit):
    spaced = unit.replace("_", " ")
    for content in (
        f"lat,lon,Radius ({unit})\n47.37,8.545,0.1",
        f"lat,lon,radius_{unit}\n47.37,8.545,0.1",
        f"lat,lon,radius\n47.37,8.545,0.1 {spaced}",
        f"lat,lon,radius\n,,{spaced}\n47.37,8.545,0.1",
        f"lat,lon,radius,Einheit\n47.37,8.545,0.1,{unit}",
        feature("Point", YARD[0], **{f"radius [{unit}]": 0.1}),
    ):
        (zone,), said = read(tmp_path, content)
        assert (zone.radius, "radius" in said) == (pytest.approx(185.2), False)


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon,Radius (chains)\n47.37,8.545,9",
        "lat,lon,radius,Einheit\n47.37,8.545,9,chains",
        "lat,lon,radius\ndeg,deg,chains\n47.37,8.545,9",
        feature("Point", YARD[0], **{"radius (chains)": 9}),
    ],
)
def test_an_unknown_unit_is_refused(tmp_path, content):
    with pytest.raises(InputError, match="unknown unit"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (f"# all radii in NM\n{HEADER}a,47.37,8.545,5", "all radii in NM"),
        ("Radii in km\nwkt,radius\nPOINT (8.545 47.37),5", "Radii in km"),
        ("measure,lat,lon,radius\nkm,47.37,8.545,5", "'measure' holds 'km'"),
        (feature("Point", YARD[0], measure="km", radius=5), "'measure' holds 'km'"),
        (f"{HEADER}a,47.37,8.545,2", "under 3 m"),
        (f"# within 5 km, floors in ft\n{HEADER}a,47.37,8.545,5", ""),
        ("lat,lon,radius (approx.)\n47.37,8.545,5", ""),
    ],
)
def test_a_radius_that_may_not_be_metres_draws_a_warning(tmp_path, content, doubt):
    said = read(tmp_path, content)[1]
    assert doubt in said if doubt else not said


def test_a_faulty_property_is_named(tmp_path):
    with pytest.raises(InputError, match="'electric' for 'fence'"):
        read(tmp_path, feature("Polygon", [YARD], fence="electric"))


def test_a_zone_that_looks_swapped_is_named(tmp_path):
    swapped = "b,8.545,47.37,100\n"
    said = read(tmp_path, f"{HEADER}a,47.375,8.545,100\n{swapped}c,52,13,100")[1]
    assert said.endswith("swapped: row 3 (b)")
    with pytest.raises(InputError, match=r"look swapped, so exchange them$"):
        read(tmp_path, HEADER + swapped)


def test_a_polygon_is_widened_by_its_radius_unless_it_is_that_circle(tmp_path):
    (drawn,), _ = read(tmp_path, feature("Polygon", [YARD], range=200))
    (zone,), said = read(tmp_path, feature("Polygon", [YARD], radius=200))
    assert zone.shape.covers(drawn.shape.buffer(199.9))
    assert "widened" in said
    circle = shapely.Point(500, 500).buffer(200)
    content = feature("Polygon", [list(circle.exterior.coords)], radius=200)
    (zone,), said = read(tmp_path, content, geographic=False)
    assert (zone.shape.area, said) == (pytest.approx(circle.area), "")


def test_an_unreadable_radius_may_reach_far(tmp_path):
    for content in (HEADER + "a,47.55,8.545,25 km?", feature("Point", [9, 47.38], radius="wide")):
        with pytest.raises(InputError, match="radius"):
            read(tmp_path, content)
    assert "far from the flight: row 3" in read(tmp_path, HEADER + "a,47.4,8.5,9\nb,52,13,?")[1]


def test_rows_may_be_shapes_or_circles(tmp_path):
    line = '"LINESTRING (8.545 47.37, 8.545 47.38)"'
    text = f"name,wkt,lat,lon,radius\nwire,{line},47.375,8.545,20\nmast,,47.37,8.55,100"
    (wire, mast), said = read(tmp_path, text)
    assert (wire.bounds[3] > 1100, mast.radius, said) == (True, 100, "")


def test_a_name_may_start_with_a_hash(tmp_path):
    zones, said = read(tmp_path, HEADER + "#1 mast,47.37,8.545,100\n# old,47.37,8.55,100")
    assert [zone.name for zone in zones] == ["#1 mast"]
    assert "commented out: row 3 (# old)" in said
