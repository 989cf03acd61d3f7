import json
import math
import subprocess
import sys

import pytest
from support.commands import cedop, planned
from support.files import shared

import cedop_planner
from cedop_planner.formats.plans.write import SUFFIXES

pytestmark = pytest.mark.usefixtures("folder")

LOCAL = "local.csv --start 0,0 --turn-radius 10 --radius 5"
FARM = "field.csv --start 47.3695,8.5395 --budget 1500 --turn-radius 20"


def test_the_demo_needs_no_options():
    result, plan = planned("demo")
    assert plan["reward"] > 0
    assert f"{len(plan['collected'])} of" in result.row("Collected")


def test_the_summary_says_how_the_file_was_read():
    result, _ = planned(f"{LOCAL} --budget 450")
    assert "id = id, x = x, y = y, reward = reward" in result.row("Columns")
    assert "radius 5 m for every sensor" in result.row("Notes")
    assert "2 of 3 sensors (1 out of reach)" in result.row("Collected")


def test_negative_coordinates_work_as_typed_and_headings_are_from_north():
    _, plan = planned("demo --start -30,-.5 --goal -1e2,4 --start-heading -90 --goal-heading 0")
    problem = plan["problem"]
    assert (problem["start"], problem["goal"]) == ([-30, -0.5], [-100, 4])
    assert math.cos(plan["segments"][0]["heading"]) == pytest.approx(-1)
    assert problem["goal_heading"] == pytest.approx(math.pi / 2)


def test_a_geographic_plan_has_its_origin_at_the_start():
    _, plan = planned(FARM)
    assert plan["origin"] == {"latitude": 47.3695, "longitude": 8.5395}
    assert plan["problem"]["start"] == plan["problem"]["goal"] == [0, 0]
    assert "aeqd" in plan["projection"]


def test_every_suffix_is_written(folder):
    outputs = " ".join(f"-o out{suffix}" for suffix in SUFFIXES)
    result, _ = planned(f"{FARM} --airframe multicopter --altitude 20 {outputs}")
    assert all((folder / f"out{suffix}").stat().st_size for suffix in SUFFIXES)
    assert "multicopter at 20 m" in result.row("Mission")


def test_a_mission_keeps_budget_back_for_climb_and_landing():
    _, bare = planned("demo")
    _, charged = planned("demo --origin 47.37,8.54 --airspeed 15 -o mission.plan")
    assert charged["budget"] == bare["budget"]
    assert charged["length"] < charged["budget"] - 500


def test_the_same_seed_and_iterations_give_the_same_plan():
    first, second = (planned("demo --seed 4")[1]["segments"] for _ in range(2))
    assert first == second


@pytest.mark.parametrize("zones", ["zones.geojson", "zones.kml", "zones.plan"])
def test_wind_and_zones_reach_the_plan_and_the_summary(zones):
    result, plan = planned(f"{FARM} --wind 4,270 --airspeed 16 --keep-out {zones} --clearance 3")
    assert plan["problem"]["wind"]["east"] == pytest.approx(4)
    assert plan["air_distance"] == pytest.approx(16 * plan["flight_time"])
    assert plan["air_distance"] > plan["length"]
    assert "2 keep-out zones, 1 fence, clearance 3 m" in result.row("Airspace")
    assert "weir" in result.row("Required")
    assert cedop("check plan.json").status == 0


@pytest.mark.parametrize(
    ("options", "budget", "turn_radius"),
    [
        ("--params vehicle.yaml", 2250, 22.94),
        ("--params vehicle.yaml --charge 0.5 --turn-radius 40", 750, 40),
        ("--params vehicle.yaml --budget 500 --turn-radius 0", 500, 0),
        ("--params vehicle.yaml --budget 9000 --set battery.reserve=0.5", 1500, 22.94),
        ("--capacity 5 --cruise-power 100 --airspeed 10 --bank-limit 30", 1440, 17.66),
    ],
)
def test_the_vehicle_gives_the_budget_and_the_turn_radius(options, budget, turn_radius):
    _, plan = planned(f"local.csv --start 0,0 {options}")
    assert plan["budget"] == pytest.approx(budget)
    assert plan["problem"]["turn_radius"] == pytest.approx(turn_radius, abs=0.01)


def test_wind_and_origin_in_a_parameter_file_are_not_ignored(folder):
    text = "/**: {ros__parameters: {airspeed: 15, wind: [5.0, 180.0], origin: [47.0, 8.0]}}"
    (folder / "day.yaml").write_text(text)
    _, plan = planned("demo --params day.yaml")
    assert plan["problem"]["wind"]["north"] == pytest.approx(5)
    assert plan["origin"] == {"latitude": 47, "longitude": 8}
    assert planned("demo --params day.yaml --wind 0,0")[1]["problem"]["wind"]["north"] == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.csv", "no such file"),
        ("local.csv", "--start X,Y"),
        ("local.csv --start 0,0 --budget 100", "--turn-radius"),
        (f"{LOCAL} --budget -5", "not negative"),
        (f"{LOCAL} --budget nan", "finite"),
        (f"{LOCAL} --capacity 50", "--cruise-power"),
        ("demo --start 1", "A,B"),
        ("demo --start nan,1", "finite"),
        ("demo --wind 5,90", "--airspeed"),
        ("demo --wind 15,90 --airspeed 15", "at or above the airspeed"),
        ("demo --set mission.chord_eror=2", "mission.chord_error"),
        ("demo --set airspeed=fast", "airspeed"),
        ("demo --origin 200,0", "latitude"),
        ("demo -o absent/plan.json", "no folder"),
        ("demo -o plan.pdf", ".png"),
        ("demo -o plan.waypoints", "--origin"),
        ("demo -o path.csv --sample-step 1e-5", "1,000,000"),
        (f"{LOCAL} --budget 500 -o ./local.csv", "it is an input"),
        (f"{FARM} --keep-out zones.kml -o zones.kml", "it is an input"),
        (f"{FARM} --start 8.54,47.37", "swapped"),
        ("plan_version_1.json", "cedop export"),
    ],
)
def test_bad_input_exits_2_before_the_solve(monkeypatch, line, message):
    monkeypatch.setattr(cedop_planner, "solve", lambda *_, **__: pytest.fail("it solved"))
    result = cedop(f"plan {line}")
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_a_solver_that_cannot_honour_zones_exits_2():
    assert cedop(f"plan {FARM} --keep-out zones.kml --solver som").status == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{LOCAL} --goal 700,0 --budget 100", "700"),
        (f"{FARM} --start 47.3735,8.54 --budget 100", "weir"),
        (f"{FARM} --start 47.3709,8.5408 --keep-out zones.kml", "barn"),
    ],
)
def test_no_feasible_plan_exits_3_and_keeps_the_old_file(folder, line, message):
    (folder / "plan.json").write_text("old")
    result = cedop(f"plan {line} --iterations 20 -o plan.json")
    assert result.status == 3
    assert message in result.err
    assert (folder / "plan.json").read_text() == "old"


def test_a_mission_that_fails_its_check_loses_no_other_output(folder):
    line = "demo --origin 47,8 --iterations 20 --set mission.max_items=5 -o a.plan -o b.json"
    result = cedop(f"plan {line}")
    assert result.status == 3
    assert "item limit" in result.err
    assert (folder / "b.json").exists()
    assert not (folder / "a.plan").exists()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("intel_mote_locs.txt", "--start 0,0 --budget 100 --turn-radius 2 --radius 2"),
        ("metr_la_sensors.csv", "--start 34.14,-118.3 --budget 2e4 --turn-radius 60 --radius 99"),
        ("ttn_zurich_gateways.csv", "--start 47.37,8.54 --budget 2e4 --turn-radius 60 --radius 99"),
        ("ttn_zurich_gateways.geojson", "--start 47.37,8.54 --budget 2e4 --turn-radius 60"),
    ],
)
def test_real_fields_plan_unedited(name, options):
    assert planned(f"{shared(f'fields/{name}')} {options}")[1]["reward"] >= 10


def test_an_independent_checker_accepts_a_plan_of_a_classic_file():
    instance, checker = shared("benchmarks/instances/set66.txt"), shared("tools/check_plan.py")
    limits = "--budget=60 --turn-radius=1 --radius=0.5"
    _, plan = planned(f"{instance} {limits}")
    command = [sys.executable, checker, instance, "plan.json", *limits.split()]
    assert json.loads(subprocess.check_output(command)) == plan["reward"]


def test_zones_in_another_grid_draw_a_warning(folder):
    ring = [[465_000, 5e6], [465_100, 5e6], [465_100, 5.1e6]]
    (folder / "utm.geojson").write_text(f'{{"type": "Polygon", "coordinates": [{ring}]}}')
    result, _ = planned("local.csv --start 0,0 --budget 500 --turn-radius 9 --keep-out utm.geojson")
    assert "in the field's coordinates" in result.err


def test_a_charge_below_the_reserve_is_named():
    result = cedop("plan demo --capacity 9 --cruise-power 120 --airspeed 15 --charge 0.1")
    assert "10% leaves no budget above the reserve" in result.err
