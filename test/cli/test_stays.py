import csv
import json

import pytest

from cedop_planner.cli.main import main
from cedop_planner.formats.fields.read import read_field

FLIGHT = ["--start", "0,0", "--budget", "3000", "--turn-radius", "40", "--iterations", "8"]


@pytest.fixture
def field(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "id,x,y,radius,dwell\nlong,300,0,60,60\nplain,200,200,60,\nfaint,90,90,20,0\n"
    (tmp_path / "field.csv").write_text(rows)
    return "field.csv"


@pytest.mark.parametrize(
    ("heading", "cell", "seconds"),
    [("dwell", "3", 3), ("Dwell time (min)", "2", 120), ("dwell_ms", "500", 0.5),
     ("time_in_range_s", "1.5 min", 90), ("dwell", "", 7), ("dwell", "0", 0), ("dwelling", "4", 7)],
)  # fmt: skip
def test_a_dwell_column_is_read_in_its_unit(tmp_path, heading, cell, seconds):
    (tmp_path / "a.csv").write_text(f"x,y,{heading}\n10,200,{cell}\n")
    assert read_field(tmp_path / "a.csv", dwell=7).sensors[0].dwell == seconds


def test_each_sensor_has_its_time_in_range_or_a_reason(field, capsys):
    options = ["--airspeed", "15", "--dwell", "2", "--slant-range", "--altitude", "50"]
    assert main(["plan", field, *FLIGHT, *options, "-o", "p.sensors.csv", "-o", "p.html"]) == 0
    with open("p.sensors.csv") as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    assert float(rows["plain"]["in_range_s"]) >= float(rows["plain"]["dwell_s"]) == 2
    assert "cannot circle" in rows["long"]["reason"]
    assert "fly lower" in rows["faint"]["reason"]
    warned = capsys.readouterr().err
    assert "cannot serve long" in warned
    assert "cannot serve faint" in warned


def test_a_saved_plan_keeps_its_holds_and_its_conditions(field, capsys):
    options = ["--airframe", "multicopter", "--airspeed", "10", "--origin", "47,8"]
    assert main(["plan", field, *FLIGHT, *options, "-o", "p.json", "-o", "p.gpx"]) == 0
    assert "p.gpx has the path but not its holds" in capsys.readouterr().err
    with open("p.json") as file:
        document = json.load(file)
    assert (document["version"], set(document["holds"][0])) == (2, {"along", "seconds"})
    assert main(["check", "p.json"]) == 0
    for change in (
        ["--airspeed", "12"],
        ["--airframe", "fixed_wing"],
        ["--set", "slant_range=true"],
    ):
        assert main(["export", "p.json", *change, "-o", "p.plan"]) == 2
        assert "plan again" in capsys.readouterr().err


def test_a_dwell_without_an_airspeed_is_refused(field, capsys):
    assert main(["plan", field, *FLIGHT]) == 2
    assert "needs the airspeed" in capsys.readouterr().err
