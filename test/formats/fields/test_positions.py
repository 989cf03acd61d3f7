"""A sensor is where its file says, or the file is refused."""

import pyproj
import pytest
from support.files import ZURICH, written

from cedop_planner import InputError, Origin
from cedop_planner.formats import read_field

UTM = "name,easting,northing\np1,500100,5200100\np2,500400,5200150\n"


def read(folder, text, **options):
    return read_field(written(folder, "field.csv", text), **options)


def degrees(field):
    places = (field.origin.to_geographic(s.x, s.y) for s in field.sensors)
    return [(round(float(north), 6), round(float(east), 6)) for north, east in places]


@pytest.mark.parametrize(
    "text",
    [
        "Latitude (°S),Longitude (°W)\n33.51,0.35",
        "LAT_S,LONG_W\n33.51,0.35",
        "Latitude South,Longitude [degrees west]\n33.51,0.35",
        "lat (°S),lon (°W)\n33.51 S,0.35 W",
        "lat (N/S),lon (E/W)\n-33.51,-0.35",
        "lat,lon\ndegrees_south,°W\n33.51,0.35",
        "lat,N/S,lon,E/W\n33.51,S,0.35,W",
        "lat,lon,lat_dir,lon_dir\n33.51,0.35,South,West",
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n33.51,S,0.35,W",
        "lat,,lon,\n33.51,S,0.35,W",
        "lat_deg,lat_min,lon_deg,lon_min\n-33,30.6,-0,21",
        "lat_d,lat_m,lat_s,lat_h,lon_d,lon_m,lon_s,lon_h\n33,30,36,S,0,21,0,W",
        "LatDeg;LatMin;NS;LonDeg;LonMin;EW\n33;30,600;S;0;21,000;W",
        "Lat,Min,Sec,Hem,Long,Min,Sec,Hem\n33,30,36,S,0,21,0,W",
        "Lat (°S),Lat ('),Lon (°W),Lon (')\n33,30.6,0,21",
        "Latitude,,Longitude,\ndeg,min,deg,min\n-33,30.6,-0,21",
        "lat_deg,lat_min,lon_deg,lon_min\n-,min,-,min\n-33,30.6,-0,21",
        "lat (rad),lon (rad)\n-0.584859832,-0.006108652",
        "x (deg),y (deg)\n-0.35,-33.51",
        "station_latitude,station_longitude,lat_error\n-33.51,-0.35,4",
        "name|location\na|33.510 S 0.350 W (33°30'36\" S 0°21'0\" W)",
        "name,GPS\na,W 0 21.0 S 33 30.6",
        'name,Lat/Long\na,"(-33.51, -0.35)"',
        "name;lon lat\na;-0,35 -33,51",
        "WKT,name\nPOINT Z (-0.35 -33.51 20),a",
    ],
)
def test_signs_and_parts_are_honoured_wherever_they_stand(tmp_path, text):
    field = read(tmp_path, text)
    assert (degrees(field), field.warnings) == ([(-33.51, -0.35)], ())


@pytest.mark.parametrize(
    ("text", "place", "warning"),
    [
        ("lat,lon (°W)\n51.7,-0.35", (51.7, -0.35), "read as west"),
        ("lat,lon,aspect\n51.7,0.35,W", (51.7, 0.35), "'aspect' was not taken"),
        ("lat,lon,direction\n51.7,0.35,W", (51.7, 0.35), "'direction' was not taken"),
        ("lat,lat_min,lon\n51.7,42,0.35", (51.7, 0.35), "not added as minutes"),
        ("lat,lat_min,lon,b\n51,42,1,21", (51.7, 1), "no column gives minutes for 'lon'"),
        ("lat,N/S,lon\n51.7,N,0.35", (51.7, 0.35), "no column gives east and west"),
        ("lat;lon;radius\n51,700;0,350;1.200", (51.7, 0.35), "1.200 was read as 1200"),
        ("lat,a,lon,b\n51,42,1,21\n51,43,1,22", (51, 1), "whole degrees"),
        ('position\n"51.7, 0.35"', (51.7, 0.35), "latitude first"),
    ],
)
def test_a_doubtful_reading_is_announced(tmp_path, text, place, warning):
    field = read(tmp_path, text)
    assert degrees(field)[0] == place
    assert warning in field.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,E/W\n51.7,0.35,W\n51.7,0.36,", "row 3.*hemisphere"),
        ("lat,lon,E/W\n51.7,-0.35,E", "row 2.*hemisphere"),
        ("lat_deg,lat_min,lon\n51,,0.3", "0 to 60"),
        ("lat_deg,lat_min,lon\n51,72,0.3", "0 to 60"),
        ("lat (dd.mmss),lon (dd.mmss)\n51.4212,0.2100", "runs degrees and minutes together"),
        ("start_lat,start_lon,end_lat,end_lon\n1,2,3,4", "could both be"),
        ("location\n51.7 N 0.35 W\nthe barn", "row 3.*not a position"),
        ("lat,lon,radius (deg)\n1,2,3", "not a length"),
        ("lat,lon,radius,unit\n1,2,3,chains", "unknown unit"),
    ],
)
def test_a_contradiction_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "header", ["easting,northing", "UTME,UTMN", "UTM_E (m),UTM_N (m)", "lon,lat"]
)
@pytest.mark.parametrize("start", [(46.953529, 9.0), (500_000, 5_200_000)])
def test_a_named_grid_makes_the_field_geographic(tmp_path, header, start):
    field = read(tmp_path, UTM.replace("easting,northing", header), crs="EPSG:32632", start=start)
    assert degrees(field) == [(46.954429, 9.001314), (46.954879, 9.005257)]
    assert (field.geographic, field.start, field.warnings) == (True, (0, 0), ())
    assert field.origin.latitude == pytest.approx(46.953529, abs=1e-6)


@pytest.mark.parametrize(
    ("header", "unit"), [("x,y", 1), ("x (ft),y (ft)", 1), ("x_m,y_m", 1200 / 3937)]
)
def test_a_grid_in_survey_feet_keeps_its_own_foot(tmp_path, header, unit):
    x, y = pyproj.Transformer.from_crs(4326, 2227, always_xy=True).transform(-122.1, 37.4)
    assert degrees(read(tmp_path, f"{header}\n{x * unit},{y * unit}", crs=2227)) == [(37.4, -122.1)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"origin": Origin(46.95, 9), "start": (500_000, 5_200_000)}, "--crs.*EPSG:32632"),
        ({"origin": Origin(-30, 20)}, "--crs EPSG:N;"),
        ({"start": (46.95, 9)}, "--crs.*EPSG:32632"),
        ({"crs": "EPSG:99"}, "not a known map grid"),
        ({"crs": "EPSG:32632", "columns": {"x": "northing", "y": "easting"}}, "swapped"),
        ({"crs": "EPSG:32732", "start": (46.95, 9)}, "km from every sensor"),
    ],
)
def test_a_grid_is_never_put_in_the_wrong_place(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, UTM, **options)


def test_a_grid_may_stay_off_the_earth_and_a_wide_field_may_have_an_origin(tmp_path):
    assert "--crs" in read(tmp_path, UTM, start=(500_000, 5_200_000)).warnings[0]
    assert not read(tmp_path, "x,y\n-90000,40000\n70000,-60000", origin=ZURICH).warnings


def test_a_northings_thousands_settle_those_of_the_easting(tmp_path):
    assert degrees(read(tmp_path, "x;y\n500.100;5.200.100", crs=32632)) == [(46.954429, 9.001314)]


@pytest.mark.parametrize("more", ["", "\n-104.2201,45.9113"])
def test_degrees_under_x_and_y_are_not_metres_however_far_they_spread(tmp_path, more):
    text = f"X,Y\n-99.1012,44.1013{more}"
    with pytest.raises(InputError, match="--lon-column X"):
        read(tmp_path, text, start=(44.1, -99.1))
    assert read(tmp_path, text, start=(44.1, -99.1), crs="EPSG:4326").geographic


def test_a_grid_that_goes_unused_is_pointed_out(tmp_path):
    assert "was not used" in read(tmp_path, "lat,lon\n47.3,8.5", crs="EPSG:32632").warnings[0]


def test_sensors_without_a_position_are_listed_and_skipped_only_on_request(tmp_path):
    text = "lat,lon,required\n47.3,8.5,\n,,no\n47.3,8.6,\nNA,8.7,"
    with pytest.raises(InputError, match=r"row 3, row 5.*--skip-unplaced"):
        read(tmp_path, text)
    field = read(tmp_path, text, skip_unplaced=True)
    assert [s.id for s in field.sensors] == ["s1", "s3"]
    assert "row 3, row 5" in field.warnings[0]
    with pytest.raises(InputError, match="row 3 is required"):
        read(tmp_path, text.replace("no", "yes"), skip_unplaced=True)


@pytest.mark.parametrize(
    ("headings", "values", "radius", "reward", "warning"),
    [
        ("Radius (NM)", "0.1", 185.2, 1, "overrides the radius of 10 m"),
        ("radius,radius_unit", "0.1,nautical miles", 185.2, 1, "overrides"),
        ("range", "48", 48, 1, "'range' was taken for the radius"),
        ("township,range", "12,48", 10, 1, ""),
        ("range", "Sierra", 10, 1, "was not used"),
        ("Range (°C),weight_kg,Value (ppm)", "4,5,6", 10, 1, ""),
        ("value", "7", 10, 7, "'value' was taken for the reward"),
    ],
)
def test_a_column_is_used_in_silence_only_if_it_is_plain(
    tmp_path, headings, values, radius, reward, warning
):
    field = read(tmp_path, f"x,y,{headings}\n1,2,{values}", radius=10)
    assert (field.sensors[0].radius, field.sensors[0].reward) == pytest.approx((radius, reward))
    assert warning in " ".join(field.warnings + field.notes) if warning else not field.warnings


@pytest.mark.parametrize("heading", ["name", "Station Name", "site_code"])
def test_names_are_found_and_kept_whole(tmp_path, heading):
    field = read(tmp_path, f"x,y,{heading}\n1,2,Well # 1\n3,4,Well # 2")
    assert [s.id for s in field.sensors] == ["Well # 1", "Well # 2"]


def test_a_northing_in_metres_is_not_in_nautical_miles(tmp_path):
    for header in ("UTM E (m),UTM N (m)", "utm_e_m,utm_n_m", "x (local),y (local)"):
        field = read(tmp_path, f"{header}\n10,20")
        assert (field.sensors[0].y, field.warnings) == (20, ())
    assert "'chains' is not a known unit" in read(tmp_path, "x (chains),y\n10,20").warnings[0]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("Latitude (N),Longitude (Ouest)\n44.84,0.5", (44.84, -0.5)),
        ("Latitud Sur,Longitud Oeste\n44.84,0.5", (-44.84, -0.5)),
        ("Latitude sur carte,Longitude (Ost)\n44.84,0.5", (44.84, 0.5)),
        ("lat (o),lon (o)\n44.84,0.5", (44.84, 0.5)),
        ("lat,lon (E/O)\n44.84,-0.5", (44.84, -0.5)),
        ("lat,lon,E/O\n44.84,0.5,O", (44.84, -0.5)),
        ("lat,lon,O/W\n44.84,0.5,O", (44.84, 0.5)),
        ("lat,lon,lon_dir\n44.84,0.5,Ouest", (44.84, -0.5)),
        ("lat,lon\n472212N,0083242E", (47.37, 8.545)),
        ("position\n4722.2S00832.7W", (-47.37, -8.545)),
    ],
)
def test_foreign_and_packed_angles_are_read(tmp_path, text, place):
    assert degrees(read(tmp_path, text)) == [place]


@pytest.mark.parametrize("text", ["lat,Longitude (O)\n44.8,0.5", "lat,lon,lon_dir\n44.8,0.5,O"])
def test_an_o_that_may_be_east_or_west_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"may be west.*or east"):
        read(tmp_path, text)


def test_a_row_of_another_utm_zone_is_never_placed_in_silence(tmp_path):
    def warnings(zone):
        text = f"zone,easting,northing\n32T,465648,5246383\n{zone},465748,5246383"
        return " ".join(read(tmp_path, text, crs="EPSG:32632").warnings)

    for zone in ("33T", "32 H"):
        with pytest.raises(InputError, match=r"row 3.*UTM zone 32N"):
            warnings(zone)
    assert "row 3 has '33'" in warnings("33")
    assert not warnings("32N") + warnings("meadow")


@pytest.mark.parametrize(
    ("heading", "value", "crs", "warns"),
    [
        ("datum", "ED50", None, True),
        ("EPSG", "4230", None, True),
        ("datum", "WGS84", "EPSG:4230", True),
        ("datum", "ED50", "EPSG:4230", False),
        ("datum", "WGS 84", None, False),
        ("Datum", "12.03.2024", None, False),
    ],
)
def test_another_datum_draws_a_warning(tmp_path, heading, value, crs, warns):
    field = read(tmp_path, f"lat,lon,{heading}\n47.37,8.545,{value}", crs=crs)
    assert any(value in warning for warning in field.warnings) == warns


def test_a_sensor_may_have_its_plot_beside_its_position(tmp_path):
    text = 'lat,lon,wkt\n47.37,8.545,"POLYGON ((8 47, 9 47, 9 48, 8 47))"'
    assert degrees(read(tmp_path, text)) == [(47.37, 8.545)]
