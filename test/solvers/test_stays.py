import math
from dataclasses import replace

import numpy as np
import pytest

from cedop_planner import (
    Airspace,
    BudgetTooSmallError,
    Circle,
    Problem,
    RequiredSensorsError,
    Sensor,
    UnsupportedError,
    Wind,
    solve,
)
from cedop_planner.model.check import check_plan
from cedop_planner.model.fields import generate
from cedop_planner.solvers.stays.discs import StayDiscs


def problem_of(*sensors, **more):
    limits = {"start": (0, 0), "goal": (800, 0), "budget": 5000, "turn_radius": 40, "airspeed": 15}
    return Problem(sensors, **limits | more)


@pytest.mark.parametrize("seed", [38, 130])
def test_the_budget_that_required_stays_ask_for_is_enough(seed):
    random = np.random.default_rng(seed)
    places = random.uniform(-500, 500, (random.integers(1, 6), 2)).round()
    radius, dwell = (30, 20) if seed == 38 else (60, 6)
    sensors = [Sensor(f"s{n}", *xy, 1, radius, True, dwell) for n, xy in enumerate(places)]
    limits = {"goal": (0, 0), "turn_radius": 15, "airspeed": 8, "hover_cost": 1.1}
    problem = problem_of(*sensors, wind=Wind.from_direction(2, random.integers(360)), **limits)
    with pytest.raises(RequiredSensorsError) as caught:
        solve(replace(problem, budget=400), iterations=100)
    check_plan(solve(replace(problem, budget=caught.value.needed), iterations=30, seed=1))


def solved(problem, **more):
    check_plan(plan := solve(problem, iterations=12, **more))
    return plan


@pytest.mark.parametrize(
    ("radius", "dwell", "most"),
    [(30, 3, 830), (30, 4.3, 950), (80, 13, 920), (45, 60, 1900), (100, 60, 1650)],
    ids=["a chord", "an arc across", "a turn inside", "tight circles", "wide circles"],
)
def test_a_plane_finds_a_cheap_way_to_stay(radius, dwell, most):
    plan = solved(problem_of(Sensor("a", 400, 90, 1, radius, dwell=dwell)))
    assert plan.collected == ("a",)
    assert not plan.holds
    assert plan.length < most


def test_a_detour_for_one_stay_leaves_the_next_sensor_on_the_path():
    rows = [(300, 0, 58, 6), (450, 300, 88, 45), (100, 350, 88, 25)]
    sensors = [Sensor(x, x, y, 1, radius, dwell=dwell) for x, y, radius, dwell in rows]
    assert solved(problem_of(*sensors, goal=(0, 0), turn_radius=49)).reward == 3


def test_a_multicopter_waits_once_for_overlapping_discs():
    sensors = [Sensor(x, x, 50, 1, 30, dwell=60) for x in (390, 420)]
    plan = solved(problem_of(*sensors, hover_cost=1.2, turn_radius=0, budget=2000))
    assert len(plan.collected) == 2
    assert 50 < plan.hold_seconds < 60


def test_the_budget_goes_to_the_stays_that_are_worth_most():
    sensors = [
        Sensor(n, 100 * n, 0, reward, 10, dwell=40) for n, reward in enumerate([1, 9, 2, 8], 1)
    ]
    assert solved(problem_of(*sensors, hover_cost=1, budget=2100)).collected == ("2", "4")


@pytest.mark.parametrize("seed", range(8))
def test_mixed_fields_in_wind_among_zones_keep_their_required_sensor(seed):
    random = np.random.default_rng(seed)
    sensors = [
        replace(sensor, radius=random.uniform(20, 120), dwell=random.choice([0, 2, 8, 40]))
        for sensor in generate("clusters", 20, seed)
    ]
    problem = problem_of(
        Sensor("must", 200, -200, 0, 110, required=True, dwell=30),
        *sensors,
        turn_radius=[40, 0][seed % 2],
        hover_cost=[None, 1.3][seed // 2 % 2],
        wind=Wind(3 * (seed // 4), 0),
        airspace=Airspace([Circle(450, 300, 90), Circle(290, -200, 30)], clearance=5),
    )
    plan = solved(problem)
    assert "must" in plan.collected
    assert plan.reward > 0
    assert solved(problem) == plan


def test_any_pass_of_a_stand_in_disc_lasts_long_enough():
    sensors = [replace(sensor, dwell=4) for sensor in generate("uniform", 30, 1, radius=35)]
    problem = problem_of(
        *sensors, turn_radius=15, airspeed=8, wind=Wind(2, 1), goal=(-90, 0), start=(-90, 0)
    )
    radii = StayDiscs(problem).radii
    plain = [replace(s, dwell=0, radius=r) for s, r in zip(sensors, radii, strict=True)]
    plan = solved(replace(problem, sensors=plain))
    assert len(plan.collected) > 10
    assert set(plan.collected) <= set(replace(plan, problem=problem).collected)


def test_the_budget_that_a_required_stay_is_said_to_need_is_enough():
    problem = problem_of(Sensor("a", 400, 90, 1, 60, True, 100), budget=1000)
    with pytest.raises(RequiredSensorsError, match="m would do") as raised:
        solved(problem)
    assert solved(replace(problem, budget=1.01 * raised.value.needed)).collected == ("a",)
    with pytest.raises(BudgetTooSmallError, match="700"):
        solved(replace(problem, budget=700))


@pytest.mark.parametrize(
    ("more", "reason"), [({}, "cannot circle"), ({"slant_height": 50}, "fly lower")]
)
def test_a_required_sensor_that_cannot_be_served_is_named_with_the_reason(more, reason):
    with pytest.raises(RequiredSensorsError, match=f"sensor a cannot .*{reason}") as raised:
        solved(problem_of(Sensor("a", 400, 90, 1, 30, True, 60), **more))
    assert math.isinf(raised.value.needed)


def test_a_slant_range_alone_shrinks_the_discs_for_every_solver():
    problem = problem_of(Sensor("a", 400, 90, 1, 50), Sensor("low", 200, 0, 1, 30), slant_height=40)
    plan = solved(problem, solver="vns")
    assert plan.collected == ("a",)
    assert plan.path.closest([(400, 90)])[0] <= 30.001
    with pytest.raises(UnsupportedError, match="a dwell"):
        solved(problem_of(Sensor("a", 400, 90, 1, 50, dwell=1)), solver="vns")
