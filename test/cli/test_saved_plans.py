"""`cedop check` and `cedop export`."""

import json

import pytest
from support.commands import cedop, planned

pytestmark = pytest.mark.usefixtures("folder")

STORED = "plan_version_1.json"


def test_check_tells_valid_from_invalid_from_unreadable(folder):
    assert "is valid" in cedop(f"check {STORED}").out
    document = json.loads((folder / STORED).read_text())
    (folder / "edited.json").write_text(json.dumps(document | {"reward": 99}))
    assert cedop("check edited.json").status == 1
    assert cedop("check field.geojson").status == 2
    assert cedop("export edited.json -o path.csv").status == 1
    assert not (folder / "path.csv").exists()


@pytest.mark.parametrize("suffix", [".json", ".csv", ".geojson", ".kml", ".html", ".plan"])
def test_export_writes_what_plan_wrote_without_the_inputs(folder, suffix):
    planned(f"field.csv --start 47.3695,8.5395 --params vehicle.yaml -o m.plan -o first{suffix}")
    (folder / "field.csv").unlink()
    (folder / "vehicle.yaml").unlink()
    assert cedop(f"export plan.json -o second{suffix}").status == 0
    assert (folder / f"second{suffix}").read_text() == (folder / f"first{suffix}").read_text()


def test_export_can_place_a_plan_in_metres_and_time_it(folder):
    planned("demo")
    assert "--origin" in cedop("export plan.json -o map.kml").err
    assert cedop("export plan.json --origin -33.9,151.2 --airspeed 10 -o placed.json").status == 0
    placed = json.loads((folder / "placed.json").read_text())
    assert placed["origin"]["latitude"] == -33.9
    assert placed["flight_time"] == pytest.approx(placed["length"] / 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"-o {STORED}", "it is an input"),
        ("-o a.csv --origin 1,2", "already has an origin"),
        ("-o a.csv --airspeed 20", "made for wind"),
        ("-o a.csv --set budget=100", "over this budget"),
        ("-o a.csv --set clearance=30", "clearance of only 5 m"),
        ("-o a.csv --set wind=[6,90]", "this wind"),
        ("-o a.csv --set turn_radius=80", "turns in 80 m"),
        ("-o a.csv --set battery.capacity_wh=1 --set battery.cruise_power_w=100", "battery allows"),
    ],
)
def test_export_refuses_what_would_make_the_plan_untrue(options, message):
    result = cedop(f"export {STORED} {options}")
    assert result.status == 2
    assert message in result.err
