import pytest
from support.files import SAMPLES, written

from cedop_planner import InputError
from cedop_planner.formats import read_field

CLEAN = (SAMPLES / "field.csv").read_text()
HEADER, *ROWS = CLEAN.splitlines()


def each_line(change):
    return "\n".join(map(change, CLEAN.splitlines()))


UNTIDY = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.replace("47.37,", "47°22'12\"N,").encode("cp1252"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "blank rows": CLEAN.replace("\n", "\n\n,,,,,,\n  \n"),
    "comments": '# lat, lon in "WGS 84\n' + CLEAN.replace("\nmill", "\n# lat,lon again\nmill"),
    "a sensor commented out": CLEAN + "#ford,47.371,8.541,9,30,false,\n",
    "a header in a comment": "# " + CLEAN,
    "a title": "Sensors by lat and lon; May 2024\n\n" + CLEAN,
    "a line for Excel": "sep=,\n" + CLEAN,
    "padding": CLEAN.replace(",", " ,  "),
    "quotes": each_line(lambda line: ", ".join(f'"{cell}"' for cell in line.split(","))),
    "hemispheres": CLEAN.replace("8.54,", "8.54 E,"),
    "units": "\n".join([HEADER, ",deg,deg,,m,,", *ROWS]),
    "totals": CLEAN + "Total,142.1137,25.622,1505.5,95.5,,\n",
    "other names": "\n".join(["Sensor_ID,Latitude,LNG,Reward (pts),Range [m],Required,x", *ROWS]),
    "junk in another column": CLEAN.replace(
        "by the bridge", '"a, ""b""\n\n#c' + "x" * 200_000 + '"'
    ),
    "a trailing separator": each_line(lambda line: line + ","),
    "a code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("kind", UNTIDY)
def test_an_untidy_file_gives_the_sensors_of_the_clean_one(tmp_path, kind):
    field = read_field(written(tmp_path, "field.csv", UNTIDY[kind]))
    assert field.sensors == read_field(SAMPLES / "field.csv").sensors


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,47.3,8.5\n2,47.4,8.6\n", r"no header.*row 1.*--lat-column"),
        ("a,b,c\n1,2,3\n", r"row 1 has 'a', 'b', 'c'.*--x-column"),
        ("id,lat,lon\n\na,47.3,8.5\nb,,8.6\n", r"row 4 \(b\).*missing under 'lat'.*fill it in"),
        ("id,lat,lon\na,47.3\n", r"row 2.*missing"),
        ("id,lat,lon\na,-118.3,34.1\n", r"row 2.*swapped"),
        ("id,lat,lon\na,2683000,1247000\n", r"row 2.*WGS 84"),
        ("x,y\n1,nan\n", r"row 2, column 'y'.*finite"),
        ("x,y,priority\n1,2,high\n", r"row 2, column 'priority'.*--reward-column"),
        ("x,y,reward\n1,2,-3\n", r"row 2.*negative"),
        ("x,y,radius\n1,2,-3\n", r"row 2.*negative"),
        ("x,y,required\n1,2,maybe\n", r"row 2.*neither yes nor no"),
        ("id,x,y\na,1,2\nb,1,2\na,3,4\n", r"duplicate id 'a' in row 2 and row 4"),
        ("lat,lon\n47,3,8,5\n", r"row 2 has 4 cells.*decimal comma"),
        ("id x y reward\n1 2 3\n", r"row 2 has 3 cells"),
        ('x,y,note\n1,2,"open\n3,4,b\n', r"row 2 opens a quote"),
        ("x,y,X\n1,2,3\n", r"columns 1 .* and 3 .*--x-column"),
        ('x,y\n"1,500",2\n', r"1\.500 or 1500"),
        ("10 1\n0 0 0\n1 1 0\n2 2\n", r"row 4 has 2 numbers"),
        ("", "empty"),
        ("\x01\x02\x03", "not a text file"),
    ],
)
def test_a_fault_is_reported_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"field\.csv: .*{message}"):
        read_field(written(tmp_path, "field.csv", text))


@pytest.mark.parametrize("header", ["a b c\n", ""])
def test_columns_can_be_given_by_number(tmp_path, header):
    path = written(tmp_path, "field.txt", f"{header}7 1 2\n8 3 4\n")
    field = read_field(path, columns={"id": 1, "x": 3, "y": 2})
    assert [(s.id, s.x, s.y) for s in field.sensors] == [("7", 2, 1), ("8", 4, 3)]


def test_columns_can_be_named_or_dropped(tmp_path):
    path = written(tmp_path, "field.csv", "Breite;Länge;priority\n47,1;8,2;high\n")
    field = read_field(path, columns={"lat": "breite", "lon": "Länge", "reward": "none"})
    assert field.columns == {"lat": "Breite", "lon": "Länge"}
    assert field.sensors[0].reward == 1


def test_three_decimals_between_semicolons_are_not_thousands(tmp_path):
    (sensor,) = read_field(written(tmp_path, "f.csv", "x;y\n123.456;234,567\n")).sensors
    assert (sensor.x, sensor.y) == (123.456, 234.567)


def test_reading_a_mark_as_thousands_is_announced(tmp_path):
    field = read_field(written(tmp_path, "f.csv", "x;y\n1.500;2,5\n"))
    assert field.sensors[0].x == 1500
    assert "1.500 was read as 1500" in field.warnings[0]


def test_a_headings_unit_scales_its_column(tmp_path):
    text = "x (km),y_km,range_ft\n1.5,2,100\n"
    (sensor,) = read_field(written(tmp_path, "f.csv", text)).sensors
    assert (sensor.x, sensor.y, sensor.radius) == (1500, 2000, pytest.approx(30.48))


def test_ids_stay_as_they_are_written(tmp_path):
    path = written(tmp_path, "f.csv", "id,x,y\n007,1,1\n7,1,1\n1e3,1,1\nNA,1,1\n,1,1\n")
    assert [s.id for s in read_field(path).sensors] == ["007", "7", "1e3", "NA", "s5"]


def test_ids_that_all_start_with_a_hash_are_not_comments(tmp_path):
    path = written(tmp_path, "f.csv", "id,x,y\n#1,1,1\n#2,5,1\n")
    assert [s.id for s in read_field(path).sensors] == ["#1", "#2"]


def test_a_title_is_not_taken_for_the_header_of_spaced_columns(tmp_path):
    path = written(tmp_path, "f.txt", 'The x and y of each mote\nid x y\n"a b" 1 2 # moved\n')
    assert [(s.id, s.x, s.y) for s in read_field(path).sensors] == [("a b", 1, 2)]


def test_other_encodings_are_announced_and_can_be_named(tmp_path):
    path = written(tmp_path, "f.csv", "id,x,y\nмост,1,2\n".encode("cp1251"))
    assert "Windows-1252" in read_field(path).warnings[0]
    assert read_field(path, encoding="cp1251").sensors[0].id == "мост"


def test_a_classic_file_brings_its_start_goal_and_budget(tmp_path):
    path = written(tmp_path, "op.txt", "40\t1\r\n0 -7 0\r\n1.5 0 0\r\n3.250 4 10\r\n")
    field = read_field(path, radius=2)
    assert (field.start, field.goal, field.budget) == ((0, -7), (1.5, 0), 40)
    assert [(s.id, s.x, s.reward, s.radius) for s in field.sensors] == [("s1", 3.25, 10, 2)]
    assert read_field(path, start=(5, 6)).start == (5, 6)


def test_an_id_of_something_else_may_repeat(tmp_path):
    path = written(tmp_path, "f.csv", "farm_id,x,y\n4,1,1\n4,5,1\n")
    assert [s.id for s in read_field(path).sensors] == ["4", "4 (2)"]


def test_spaced_headings_may_have_units(tmp_path):
    (sensor,) = read_field(written(tmp_path, "f.txt", "x (km) y [m]\n1,5 2\n")).sensors
    assert (sensor.x, sensor.y) == (1500, 2)


def test_rows_between_stray_quotes_are_pointed_out(tmp_path):
    path = written(tmp_path, "f.csv", 'x,y,note\n1,2,"old\n3,4,\n5,6,pipe 2"\n')
    assert "row 2" in read_field(path).notes[0]
