import math
from dataclasses import replace

import numpy as np
import pytest

from cedop_planner import InputError, InvalidPlanError, Path, Plan, Problem, Sensor, Wind
from cedop_planner.formats.plans.plan_file import plan_document, plan_from_document
from cedop_planner.geometry.segments import end_poses
from cedop_planner.model.check import check_plan
from cedop_planner.model.stays import unservable
from cedop_planner.planning.saved_plan import SavedPlan

EAST = Path([(0, 0, 0, 200, 0)])


def problem_of(*sensors, **more):
    limits = {"start": (0, 0), "goal": (200, 0), "budget": 1e4, "turn_radius": 40, "airspeed": 10}
    return Problem(sensors, **limits | more)


@pytest.mark.parametrize(("east", "seconds"), [(0, 8), (6, 5), (-6, 20)])
def test_a_chord_is_timed_at_the_ground_speed(east, seconds):
    sensors = [Sensor(name, 100, 30, 1, 50, dwell=seconds + more) for name, more in
               (("enough", 0), ("short", 0.01))]  # fmt: skip
    plan = Plan(problem_of(*sensors, wind=Wind(east, 0)), EAST)
    assert plan.stays.seconds == pytest.approx(seconds, abs=1e-3)
    assert plan.collected == ("enough",)
    assert plan.arrivals[0] == pytest.approx(140, abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_stays_agree_with_fine_samples_of_winding_paths(seed):
    random, rows, pose = np.random.default_rng(seed), [], (0, 0, 0)
    for _ in range(8):
        rows.append((*pose, random.uniform(5, 400), random.choice([0, 1 / 20, -1 / 25])))
        pose = end_poses(np.array(rows[-1]))
    path = Path(rows)
    near = path.poses_at(random.uniform(0, path.length, 25))[:, :2] + random.normal(0, 20, (25, 2))
    sensors = [Sensor(n, *xy, 1, random.uniform(5, 80), dwell=1e4) for n, xy in enumerate(near)]
    plan = Plan(problem_of(*sensors), path)
    points = path.poses_at(np.arange(0, path.length, 0.1))[:, :2]
    for sensor, seconds in zip(sensors, plan.stays.seconds, strict=True):
        outside = np.hypot(*(points - (sensor.x, sensor.y)).T) > sensor.radius
        longest = np.diff(np.flatnonzero([True, *outside, True])).max() - 1
        assert seconds == pytest.approx(longest / 100, abs=0.02)


def test_two_short_passes_do_not_add_up():
    laps = Path([(0, 0, 0, 3 * math.tau * 40, 1 / 40)])
    assert not Plan(problem_of(Sensor("a", 0, 80, 1, 30, dwell=8)), laps).collected


def test_a_hold_serves_every_disc_that_it_is_in_and_costs_hover_power():
    sensors = [Sensor(x, x, 0, 1, 20, dwell=30) for x in (90, 110, 160)]
    plan = Plan(problem_of(*sensors, hover_cost=1.5), EAST, holds=[(100, 26)])
    check_plan(plan)
    assert plan.collected == ("90", "110")
    assert (plan.flight_time, plan.air_distance) == (46, 200 + 26 * 15)
    with pytest.raises(InvalidPlanError, match="over the budget"):
        check_plan(replace(plan, problem=replace(plan.problem, budget=589)))
    with pytest.raises(InvalidPlanError, match="an aircraft that hovers"):
        check_plan(replace(plan, problem=replace(plan.problem, hover_cost=None)))
    for hold in ((201, 1), (100, -1), (math.nan, 1)):
        with pytest.raises(InvalidPlanError, match="hold 0"):
            check_plan(replace(plan, holds=[hold]))


def test_time_already_in_range_counts_only_at_the_start():
    sensors = [Sensor(x, x, 0, 1, 20, dwell=9) for x in (0, 100)]
    plan = Plan(problem_of(*sensors, heard_for=[("0", 7), ("100", 7)]), EAST)
    assert plan.collected == ("0",)


def test_a_slant_range_shrinks_the_disc_and_what_cannot_be_served_is_named():
    sensors = [Sensor("low", 50, 0, 1, 29), Sensor("in", 100, 39, 1, 50)]
    sensors += [Sensor("out", 100, 41, 1, 50), Sensor("long", 9, 0, 1, 34, dwell=60)]
    problem = problem_of(*sensors, slant_height=30)
    assert Plan(problem, EAST).collected == ("in",)
    reasons = unservable(problem)
    assert list(reasons) == [0, 3]
    assert "fly lower" in reasons[0]
    assert "cannot circle within 16 m" in reasons[3]


def test_a_dwell_needs_the_airspeed():
    with pytest.raises(InputError, match="needs the airspeed"):
        problem_of(Sensor("a", 0, 0, dwell=1), airspeed=None)


@pytest.mark.parametrize(("holds", "version"), [([], 1), ([(100, 26)], 2)])
def test_only_a_plan_with_holds_is_saved_as_version_2(holds, version):
    problem = problem_of(Sensor("a", 90, 0, 1, 40, dwell=30), hover_cost=1.2, slant_height=10)
    plan = Plan(problem, EAST, holds=holds)
    document = plan_document(SavedPlan(plan))
    assert document["version"] == version
    assert plan_from_document(document).plan == plan
