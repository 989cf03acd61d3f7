"""Airspace as authorities and ground stations publish it."""

import json
import math
import zipfile

import numpy as np
import pytest
import shapely
from support.files import ZURICH, written

from cedop_planner import InputError
from cedop_planner.formats import read_airspace

CENTRE = [8.545, 47.37]
MAST = np.array(ZURICH.to_local(*CENTRE[::-1]))
YARD = [[8.5445, 47.3695], [8.5455, 47.3695], [8.5455, 47.3705], [8.5445, 47.3705]]
OPENAIR = "AC R\nAN mast\nAL GND\nV X=47:22:12 N 008:32:42 E\n"


def read(folder, content, name="zones.txt", as_fence=False, **options):
    path = written(folder, name, content if isinstance(content, str) else json.dumps(content))
    said = []
    lists = {"fences" if as_fence else "keep_out": path}
    return read_airspace(**lists, origin=ZURICH, on_warning=said.append, **options), " ".join(said)


def feature(kind, coordinates, more=(), **properties):
    geometry = {"type": kind, "coordinates": coordinates, **dict(more)}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features):
    return {"type": "FeatureCollection", "features": features}


def ed269(volume=(), **more):
    circle = {"type": "Circle", "center": CENTRE, "radius": 185.2}
    volume = {"uomDimensions": "M", "horizontalProjection": circle, **dict(volume)}
    return {"name": "mast", "geometry": [volume], **more}


def ed318(layer=(), **more):
    extras = {"extent": {"subType": "Circle", "radius": 185.2}, "layer": dict(layer)}
    return feature("Point", CENTRE, extras, name=[{"text": "mast", "lang": "en"}], **more)


def is_forbidden(airspace, east, north):
    return bool(airspace.breach_at(*ZURICH.to_local(north, east)))


@pytest.mark.parametrize(
    "content",
    [
        {"features": [ed269()]},
        {"UASZoneList": [ed269()]},
        [ed269()],
        collection(ed318({"uom": "ft"})),
        feature("Point", CENTRE, name="mast", **{"Radius (NM)": 0.1}),
        feature("Point", CENTRE, name="mast", radius=0.1852, radius_unit="km"),
        OPENAIR + "DC 0.1",
        "* remark\nac R\nan mast\nV X = 47:22.2N 8:32.7E ; remark\nDC .1 * remark",
        "name,lat,lon,radius\nmast,47.37,8.545,185.2",
        "Site;Latitude;Longitude;radius_nm\nmast;47°22'12\"N;8,545;0,1",
        "WKT,name,radius\nPOINT (8.545 47.37),mast,0.1 NM",
    ],
)
def test_every_format_gives_the_same_circle(tmp_path, content):
    airspace, said = read(tmp_path, content)
    (zone,) = airspace.keep_out
    assert (zone.x, zone.y, zone.radius) == pytest.approx((*MAST, 185.2))
    assert (zone.name, said) == ("mast", "")


def test_a_radius_that_may_be_feet_gets_the_larger_reading(tmp_path):
    airspace, said = read(tmp_path, [ed269({"uomDimensions": "FT"})])
    assert airspace.keep_out[0].radius == 185.2
    assert "feet or metres" in said


@pytest.mark.parametrize(
    "content",
    ["name,x,y,radius\nm,500000,5246000,50", feature("Point", [500000, 5246000], radius=50)],
)
def test_zones_in_a_grid_need_its_name(tmp_path, content):
    for geographic in (True, False):
        with pytest.raises(InputError, match="--crs"):
            read(tmp_path, content, geographic=geographic)
    (zone,) = read(tmp_path, content, crs="EPSG:32632")[0].keep_out
    assert ZURICH.to_geographic(zone.x, zone.y)[1] == pytest.approx(9)


@pytest.mark.parametrize(
    ("arc", "first", "last"),
    [
        ("DA 0.5,0,90", 0, 90),
        ("DA 0.5,300,20", 300, 380),
        ("V D=-\nDA 0.5,0,90", 90, 360),
        ("DB 47:22:41.984 N 008:32:42 E, 47:21:42.016 N 008:32:42 E", 0, 180),
        ("V D=-\nDB 47:22:41.984N 008:32:42E,47:21:42.016N 008:32:42E", 180, 360),
    ],
)
def test_an_arc_turns_the_right_way_and_is_never_cut_short(tmp_path, arc, first, last):
    airspace, _ = read(tmp_path, f"{OPENAIR}DP 47:22:12 N 008:32:42 E\n{arc}")

    def margins(radius, *span):
        bearings = np.radians(np.linspace(*span, 500))
        return airspace.margins(MAST + radius * np.c_[np.sin(bearings), np.cos(bearings)])

    assert margins(925.9, first + 0.1, last - 0.1).max() < 0
    assert margins(928, 0, 360).min() > 0
    assert margins(500, last + 1, first + 359).min() > 0


def test_files_that_were_joined_lose_no_airspace(tmp_path):
    circle = "V X=47:22:12 N 008:32:42 E\nDC 0.1\n"
    text = f"AC R\nAN a\n{circle}\ufeffAC R\n{circle}AN b\nAN c\nAC R\n{circle}TO river\n{circle}"
    assert [zone.name for zone in read(tmp_path, text)[0].keep_out] == ["a", "b", "c"]
    with pytest.raises(InputError, match=r"line 5.*no OpenAir command"):
        read(tmp_path, f"{OPENAIR}DX 47:22:12 N 008:32:42 E\nDC 0.1")


def test_an_airway_has_its_width(tmp_path):
    text = "AC A\nV W=0.2\nDY 47:22:12 N 008:32:42 E\nDY 47:25:00 N 008:32:42 E"
    margins = read(tmp_path, text)[0].margins(MAST + np.array([[180, 900], [190, 900]]))
    assert margins == pytest.approx([-5.2, 4.8], abs=0.2)


def waypoints(*items):
    rows = (
        f"{n}\t0\t3\t{c}\t{p}\t0\t0\t0\t{y}\t{x}\t0\t1" for n, (c, p, (x, y)) in enumerate(items)
    )
    return "\n".join(["QGC WPL 110", *rows])


def test_mission_planners_list_holds_fences_and_zones(tmp_path):
    items = [(16, 0, CENTRE), *((5001, 4, at) for at in YARD), *((5002, 3, at) for at in YARD[:3])]
    airspace, _ = read(tmp_path, waypoints(*items, (5003, 900, CENTRE), (5004, 9, CENTRE)))
    sizes = [
        getattr(z, "radius", 0) or len(z.shell) for z in (*airspace.fences, *airspace.keep_out)
    ]
    assert sizes == [4, 900, 3, 9]
    with pytest.raises(InputError, match=r"row 3.*4 corners"):
        read(tmp_path, waypoints(*items[:4], *items[5:]))


@pytest.mark.parametrize(("name", "before"), [("f.poly", []), ("f.fen", [CENTRE])])
def test_a_saved_polygon_is_read_without_its_return_point(tmp_path, name, before):
    text = "\n".join(["#saved by hand", *(f"{y} {x}" for x, y in [*before, *YARD, YARD[0]])])
    (fence,) = read(tmp_path, text, name, as_fence=True)[0].fences
    assert np.array(fence.shell) == pytest.approx(
        np.array([ZURICH.to_local(y, x) for x, y in YARD])
    )


def test_a_kmz_gives_the_zones_of_all_its_files_and_names_other_links(tmp_path):
    ring = " ".join(f"{x},{y}" for x, y in YARD)
    mark = f"<Placemark><LinearRing><coordinates>{ring}</coordinates></LinearRing></Placemark>"
    link = "<NetworkLink><Link><href>{}</href></Link></NetworkLink>".format
    with zipfile.ZipFile(tmp_path / "z.kmz", "w") as archive:
        archive.writestr("doc.kml", f"<kml>{mark}{link('a/more%20zones.kml')}</kml>")
        archive.writestr(
            "a/more zones.kml", f"<kml>{mark}{link('../doc.kml')}{link('../../out.kml')}</kml>"
        )
    with pytest.warns(UserWarning, match=r"links to \.\./\.\./out\.kml, and"):
        assert len(read_airspace(tmp_path / "z.kmz", origin=ZURICH).keep_out) == 2


@pytest.mark.parametrize("seed", range(20))
def test_a_tangled_ring_forbids_all_that_it_winds_round(tmp_path, seed):
    random = np.random.default_rng(seed)
    ring = random.uniform(0, 1000, (9, 2))
    airspace, said = read(tmp_path, feature("Polygon", [ring.tolist()]), geographic=False)
    points = random.uniform(0, 1000, (300, 2))
    rays = (ring @ (1, 1j))[:, None] - points @ (1, 1j)
    is_wound = np.abs(np.angle(np.roll(rays, -1, axis=0) / rays).sum(axis=0)) > 1
    assert (airspace.margins(points[is_wound]) < 0).all()
    assert (len(airspace.keep_out), "sides that cross" in said) == (1, True)


@pytest.mark.parametrize(
    ("kind", "coordinates", "inside"),
    [
        ("LineString", YARD, CENTRE),
        ("LineString", [YARD[0], YARD[2]], CENTRE),
        ("Polygon", [[YARD[0], YARD[2]]], CENTRE),
        ("Polygon", [YARD, [CENTRE, [8.55, 47.37], [8.55, 47.371]]], [8.549, 47.3702]),
    ],
)
def test_a_faulty_shape_gets_the_larger_reading(tmp_path, kind, coordinates, inside):
    airspace, said = read(tmp_path, feature(kind, coordinates, name="yard"))
    assert is_forbidden(airspace, *inside)
    assert "feature 1 (yard)" in said


def test_a_crossed_fence_allows_only_the_part_at_the_start(tmp_path):
    bow = [[8.539, 47.369], [8.55, 47.371], [8.55, 47.369], [8.539, 47.371]]
    airspace, said = read(tmp_path, feature("Polygon", [bow]), as_fence=True)
    assert [is_forbidden(airspace, east, 47.37) for east in (8.54, 8.549)] == [False, True]
    assert "only its part at the start" in said


@pytest.mark.parametrize(
    "faulty",
    [
        lambda east: feature("Point", [east, 47.38]),
        lambda east: feature("Polygon", [[[east, 47.38], [east, None], [east, 47.39]]]),
        lambda east: feature("Polygon", [[[east, 47.38], [east, 473.9], [east, 47.39]]]),
    ],
)
def test_a_shape_of_unknown_extent_stops_only_a_flight_near_it(tmp_path, faulty):
    sound = [feature("Polygon", [YARD])] * 2
    with pytest.raises(InputError, match="feature 3"):
        read(tmp_path, collection(*sound, faulty(8.6)), reach=3000)
    assert (
        "far from the flight: feature 3"
        in read(tmp_path, collection(*sound, faulty(9)), reach=3000)[1]
    )


def test_a_shape_with_no_position_is_skipped_only_on_request(tmp_path):
    zones = collection(feature("Polygon", [YARD]), {"type": "Feature", "geometry": None})
    with pytest.raises(InputError, match=r"feature 2.*--skip-unplaced"):
        read(tmp_path, zones)
    assert "feature 2" in read(tmp_path, zones, skip_unplaced=True)[1]


def test_a_pin_is_the_label_only_of_what_forbids_its_place_or_has_its_name(tmp_path):
    pin, high = feature("Point", CENTRE, name="mast"), {"floor": "900 m AGL"}
    assert len(read(tmp_path, collection(feature("Polygon", [YARD]), pin))[0].keep_out) == 1
    assert not read(
        tmp_path, collection(feature("Polygon", [YARD], name="mast", **high), pin), height=50
    )[0]
    for properties in (high, {"fence": True}):
        with pytest.raises(InputError, match="no `radius`"):
            read(tmp_path, collection(feature("Polygon", [YARD], **properties), pin), height=50)


@pytest.mark.parametrize(
    ("floor", "elevation", "stays"),
    [
        ("1000ft AGL", None, False),
        ("150 m GND", None, False),
        ("400 AGL", None, True),
        ("110 m AGL", None, True),
        ("GND", 0, True),
        ("FL100", None, True),
        ("FL100", 400, False),
        ("FL35", 400, True),
        ("3000ft MSL", None, True),
        ("3000 ft", 400, False),
        ("3000ft AMSL", 850, True),
        ("1000ft AGL or by NOTAM", 0, True),
        ("1000ft AGL\nAL GND", 0, True),
    ],
)
def test_a_zone_is_left_out_only_if_it_is_surely_above(tmp_path, floor, elevation, stays):
    text = OPENAIR.replace("GND", floor) + "DC 0.1"
    airspace, said = read(tmp_path, text, height=100, elevation=elevation)
    assert (bool(airspace), bool(airspace.overhead)) == (stays, not stays)
    assert ("left out as above a flight at 100 m: mast" in said) != stays
    assert read(tmp_path, text, elevation=elevation)[0]


@pytest.mark.parametrize(
    "zones",
    [
        [ed269({"lowerLimit": 200, "lowerVerticalReference": "AGL"})],
        ed318({"lower": 200, "lowerReference": "AGL"}),
        ed318({"lower": 656.17, "lowerReference": "AGL", "uom": "ft"}),
        "name,lat,lon,radius,Floor (m AGL)\nmast,47.37,8.545,50,200",
    ],
)
def test_every_format_gives_its_floor(tmp_path, zones):
    assert read(tmp_path, zones, height=50)[0].overhead[0].headroom == pytest.approx(170, abs=0.01)


@pytest.mark.parametrize(
    ("periods", "stays"),
    [
        ([{"endDateTime": "2021-05-01T10:00:00Z"}], False),
        ([{"endDateTime": "2021-05-01T10:00:00Z", "permanent": "YES"}], True),
        ([{"endDateTime": "2021-05-01T10:00:00Z"}, {"startDateTime": "2999-01-01"}], True),
        ([{"startDateTime": "2022-01-01", "endDateTime": "2021-05-01"}], True),
        ([{"endDateTime": "2999-01-01T00:00:00Z"}], True),
        ([{"endDateTime": "0001-01-01T00:00:00"}], True),
        ([], True),
    ],
)
def test_a_zone_is_left_out_only_if_it_is_surely_over(tmp_path, periods, stays):
    for zones in ([ed269(applicability=periods)], ed318(limitedApplicability=periods)):
        airspace, said = read(tmp_path, zones)
        assert (bool(airspace), "expired: mast (until 2021-05-01)" in said) == (stays, not stays)


def test_a_permitted_zone_is_left_out_and_a_misspelt_one_is_an_error(tmp_path):
    airspace, said = read(tmp_path, [ed269()], permitted=["MAST"])
    assert (bool(airspace), "permitted: mast" in said) == (False, True)
    with pytest.raises(InputError, match="no keep-out zone is called 'mats'"):
        read(tmp_path, [ed269()], permitted=["mats"])


def test_a_large_file_keeps_every_zone_that_reaches_the_flight(tmp_path):
    rows = [f"z{n},47.37,{8.55 + n / 100},50" for n in range(400)]
    text = "\n".join(["name,lat,lon,radius", *rows, "wide,49,8.54,175000"])
    names = {zone.name for zone in read(tmp_path, text, reach=5000)[0].keep_out}
    assert {"wide", *(f"z{n}" for n in range(8))} <= names
    assert len(names) < 12
    assert len(read(tmp_path, text)[0].keep_out) == 401


def test_a_label_is_known_though_its_zone_is_left_out_as_distant(tmp_path):
    def square(east):
        return feature("Polygon", [[[x + east, y] for x, y in YARD]])

    zones = collection(*map(square, np.arange(300) / 10), feature("Point", [8.645, 47.37]))
    assert len(read(tmp_path, zones, reach=1000)[0].keep_out) == 1


@pytest.mark.parametrize("as_fence", [False, True])
def test_an_intricate_outline_is_simplified_toward_safety(tmp_path, as_fence):
    angles = np.linspace(0, math.tau, 6000, endpoint=False)
    rim = np.c_[np.cos(angles), np.sin(angles)] * (1 + 0.05 * np.sin(400 * angles))[:, None]
    rings = [(400 * rim).tolist(), (100 * rim).tolist()]
    airspace, said = read(tmp_path, feature("Polygon", rings), as_fence=as_fence, geographic=False)
    ((zone, _, _),) = airspace.limits()
    drawn, simple = shapely.Polygon(rings[0], rings[1:]), shapely.Polygon(zone.shell, zone.holes)
    assert drawn.covers(simple) if as_fence else simple.covers(drawn)
    assert simple.area == pytest.approx(drawn.area, rel=0.2)
    assert (len(zone.edges) < 1000, "simplified" in said) == (True, True)
