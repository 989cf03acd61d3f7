"""Units, shipped files, the free goal, and what the command says of zones and empty plans."""

import re

import pytest
from support.commands import cedop, planned

pytestmark = pytest.mark.usefixtures("folder")

LOCAL = "local.csv --start 0,0 --turn-radius 10 --radius 5"
FARM = "field.csv --start 47.3695,8.5395 --budget 1500 --turn-radius 20"


@pytest.mark.parametrize(
    ("options", "budget", "airspeed", "altitude"),
    [
        ("--budget 2.5km --airspeed 36km/h --altitude 400ft", 2500, 10, 121.92),
        ("--budget '25 min' --airspeed 30kt", 23150, 15.4333, 50),
        ("--budget 1NM --airspeed 1e1 --altitude 25m", 1852, 10, 25),
        (
            "--capacity 0.01kWh --cruise-power 100W --airspeed 10 --charge 70% --reserve 20%",
            1800,
            10,
            50,
        ),
    ],
)
def test_options_take_units(options, budget, airspeed, altitude):
    _, plan = planned(f"{LOCAL} {options}")
    figures = plan["budget"], plan["problem"]["airspeed"], plan["parameters"]["altitude"]
    assert figures == pytest.approx((budget, airspeed, altitude), rel=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--budget 25min", "needs the airspeed"),
        ("--budget 30kt", "km, ft"),
        ("--budget 900 --airspeed 3km", "km/h, kt"),
        ("--budget -2min --airspeed 9", "not negative"),
        ("--params glider", "fixed_wing"),
    ],
)
def test_a_unit_or_a_name_that_does_not_fit_is_refused(options, message):
    result = cedop(f"plan {LOCAL} {options}")
    assert (result.status, message in result.err) == (2, True)


def test_the_examples_are_copied_out_and_plan_with_a_shipped_vehicle(folder):
    mine = (folder / "zones.geojson").read_text()
    assert "zones.geojson is already here" in cedop("example").err
    assert (folder / "zones.geojson").read_text() == mine
    _, plan = planned(
        "sensors.csv --start 47.3695,8.5395 --keep-out zones.csv --params multicopter"
    )
    assert (plan["parameters"]["airframe"], len(plan["collected"])) == ("multicopter", 12)


def test_a_free_goal_ends_where_the_last_sensor_comes_in_range():
    _, plan = planned(f"{LOCAL} --budget 300 --goal free")
    assert plan["collected"] == ["c"]
    assert plan["problem"]["goal"] == pytest.approx([-295, 0], abs=0.1)
    assert cedop("check plan.json").status == 0
    assert planned(f"{LOCAL} --budget 620 --goal free")[1]["reward"] == 7


@pytest.mark.parametrize(
    "options",
    ["--budget 100", "--budget 1650 --start -2000,0 --origin 47,8 --airspeed 12 -o m.plan"],
)
def test_an_empty_plan_names_a_budget_that_would_do(options):
    result, plan = planned(f"{LOCAL} {options}")
    needed = re.search(r"collects nothing.*a budget of ([\d.]+) m would", result.err)[1]
    assert not plan["collected"]
    assert planned(f"{LOCAL} {options} --budget {needed}")[1]["collected"]
    assert not planned(f"{LOCAL} {options} --budget {0.8 * float(needed)}")[1]["collected"]


def test_an_empty_plan_names_the_zone_that_hides_the_sensors(folder):
    (folder / "z.csv").write_text("name,x,y,radius\nwood,100,50,70\nlake,-300,0,20\n")
    assert "is in keep-out zone 'wood'" in planned(f"{LOCAL} --budget 900 --keep-out z.csv")[0].err


def test_a_plan_under_a_zone_cannot_be_raised_into_it(folder):
    (folder / "air.txt").write_text("AC D\nAN TMA\nAL 500ft AGL\nV X=47:22:12N 8:32:24E\nDC 2")
    result, _ = planned(f"{FARM} --keep-out air.txt")
    assert "TMA (from 500ft AGL)" in result.row("Overhead")
    assert cedop("export plan.json --altitude 120 -o low.kml").status == 0
    assert "passes under TMA" in cedop("export plan.json --altitude 130 -o high.kml").err
    blocked = cedop(f"plan {FARM} --keep-out air.txt --altitude 130")
    assert (blocked.status, "--permit" in blocked.err) == (3, True)
    assert "the start is inside: TMA" in blocked.err
    assert (
        "permitted: TMA" in planned(f"{FARM} --keep-out air.txt --altitude 130 --permit TMA")[0].err
    )


def test_a_plan_in_a_grid_is_not_given_an_origin_later(folder):
    (folder / "utm.csv").write_text("x,y\n500100,5200100\n")
    planned("utm.csv --start 500000,5200000 --budget 900 --turn-radius 0")
    result = cedop("export plan.json --origin 46.95,9 -o plan.kml")
    assert (result.status, "--crs" in result.err) == (2, True)
