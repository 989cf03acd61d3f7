import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from support import hills

from cedop_planner import (
    Airspace,
    BudgetTooSmallError,
    Circle,
    InputError,
    Problem,
    RequiredSensorsError,
    Sensor,
    Wind,
    solve,
    solve_flights,
)
from cedop_planner.model.check import check_plan
from cedop_planner.model.fields import generate


def ring(count, distance=100.0, **sensor):
    angles = np.arange(count) * math.tau / count
    places = distance * np.column_stack([np.cos(angles), np.sin(angles)])
    return [Sensor(f"s{n}", x, y, **sensor) for n, (x, y) in enumerate(places)]


def collected_by(plans):
    """Check each plan, and that none counts another's sensor."""
    ids = [id for plan in plans for id in plan.collected]
    for plan in plans:
        check_plan(plan)
        assert plan.collected
    assert len(ids) == len(set(ids))
    assert [plan.reward for plan in plans] == sorted((p.reward for p in plans), reverse=True)
    return set(ids)


def test_it_finds_what_one_flight_after_another_strands():
    # The two in the middle make the richest flight, and those at the ends then need one each.
    places = {"a": (-60, 100, 2), "b": (-20, 100, 3), "c": (20, 100, 3), "d": (60, 100, 2)}
    problem = Problem(
        [Sensor(id, *place) for id, place in places.items()],
        start=(0, 0),
        budget=260,
        turn_radius=0,
    )
    assert set(solve(problem, iterations=20).collected) == {"b", "c"}
    assert collected_by(solve_flights(problem, 2, iterations=40)) == set(places)


@pytest.mark.parametrize("seed", range(4))
def test_two_flights_match_an_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    points, rewards = random.uniform(-50, 50, (7, 2)) @ (1, 1j), random.integers(1, 9, 7)
    fitting = {
        frozenset(order)
        for count in range(8)
        for order in itertools.permutations(range(7), count)
        if abs(np.diff([0, *points[list(order)], 20])).sum() <= 130
    }
    best = max(rewards[list(one | other)].sum() for one in fitting for other in fitting)
    sensors = [Sensor(n, points[n].real, points[n].imag, rewards[n]) for n in range(7)]
    problem = Problem(sensors, start=(0, 0), goal=(20, 0), budget=130, turn_radius=0)
    assert sum(plan.reward for plan in solve_flights(problem, 2, iterations=30)) == best


@pytest.mark.parametrize("flights", [9, "all"])
def test_no_more_flights_than_needed_and_none_for_what_is_out_of_reach(flights):
    # Three neighbours take 303.5 m, and four 355 m.
    sensors = [*ring(12), Sensor("far", 500, 0)]
    plans = solve_flights(
        Problem(sensors, start=(0, 0), budget=310, turn_radius=0), flights, iterations=100
    )
    assert (len(plans), len(collected_by(plans))) == (4, 12)


def test_each_flight_keeps_to_its_own_budget():
    problem = Problem(ring(12), start=(0, 0), budget=0, turn_radius=0)
    plans = solve_flights(problem, [201, 50, 360, 255], iterations=60)
    assert [(plan.problem.budget, len(plan.collected)) for plan in plans] == [
        (360, 4),
        (255, 2),
        (201, 1),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_every_flight_honours_wind_zones_stays_and_required_sensors(seed):
    sensors = generate("uniform", 30, seed, radius=35)
    sensors = [
        replace(sensor, required=n < 3, dwell=(0, 2, 15)[seed % 3] * (n % 2))
        for n, sensor in enumerate(sensors)
    ]
    zone = Circle(300, 300, 60)
    sensors = [s for s in sensors if math.dist((s.x, s.y), (300, 300)) > 150]
    problem = Problem(
        sensors,
        start=(500, 500),
        budget=2600,
        turn_radius=15,
        airspeed=12,
        hover_cost=1.2 if seed % 2 else None,
        wind=Wind(2, 1),
        airspace=Airspace([zone], clearance=5),
    )
    plans = solve_flights(problem, 2, iterations=60, seed=seed, threads=1 + seed % 2)
    assert collected_by(plans) >= {sensor.id for sensor in sensors if sensor.required}
    assert sum(plan.reward for plan in plans) > solve(problem, iterations=30).reward
    for plan in plans:
        assert set(plan.problem.sensors) <= set(sensors)
        assert replace(plan.problem, sensors=sensors) == problem


def test_flights_over_terrain_each_have_a_profile():
    places = [(800, 0), (-900, 0), (0, 1000)]
    plans = solve_flights(hills.problem(hills.hill, places, budget=4200), "all", iterations=40)
    assert len(collected_by(plans)) == 3
    for plan in plans:
        x, y, _, altitude, _ = hills.flown(plan)
        assert (altitude - hills.hill(x, y)).min() > 49.5


def test_required_sensors_are_shared_out_or_named():
    problem = Problem(ring(3, required=True, reward=0), start=(0, 0), budget=210, turn_radius=0)
    assert len(collected_by(solve_flights(problem, 3, iterations=30))) == 3
    with pytest.raises(RequiredSensorsError, match=r"in 2 flights.*give more flights") as error:
        solve_flights(problem, 2, iterations=30)
    assert len(error.value.ids) == 1
    with pytest.raises(RequiredSensorsError) as error:
        solve_flights(replace(problem, budget=150), 3, iterations=30)
    assert error.value.needed == pytest.approx(200, rel=0.01)


def test_a_sensor_at_the_start_does_not_call_for_a_flight_of_its_own():
    sensors = [Sensor("home", 0, 0, radius=5), Sensor("out", 50, 0)]
    plans = solve_flights(
        Problem(sensors, start=(0, 0), budget=200, turn_radius=5), 3, iterations=20
    )
    assert [plan.collected for plan in plans] == [("home", "out")]


def test_nothing_to_collect_gives_no_flight_and_no_way_to_the_goal_an_error():
    problem = Problem(ring(4), start=(0, 0), budget=50, turn_radius=5)
    assert solve_flights(problem, 2, iterations=5) == []
    assert solve_flights(replace(problem, sensors=[]), "all", iterations=5) == []
    with pytest.raises(BudgetTooSmallError):
        solve_flights(replace(problem, goal=(100, 0)), 2, iterations=5)


def test_iterations_fix_the_result_and_a_cancel_returns_sound_flights():
    problem = Problem(
        generate("clusters", 60, 1, radius=20), start=(0, 0), budget=2500, turn_radius=30
    )
    assert solve_flights(problem, 3, iterations=40) == solve_flights(problem, 3, iterations=40)
    seen = []
    plans = solve_flights(
        problem, 3, time_limit=1000, on_progress=seen.append, cancel=lambda: len(seen) > 3
    )
    assert collected_by(plans)


@pytest.mark.parametrize("flights", [0, 100, 1.5, "two", [], [100, -1], [math.nan], None])
def test_a_bad_count_is_refused(flights):
    with pytest.raises(InputError, match="give"):
        solve_flights(Problem(ring(3), start=(0, 0), budget=300, turn_radius=0), flights)
