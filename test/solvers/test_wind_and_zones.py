"""Wind, zones and required sensors."""

import math
from dataclasses import replace

import pytest
from support.problems import assert_sound, box, random_problem, with_wind, with_zones

from cedop_planner import (
    Airspace,
    Circle,
    GoalBlockedError,
    NoRouteError,
    Polygon,
    Problem,
    RequiredSensorsError,
    Sensor,
    StartBlockedError,
    Wind,
    direct_plan,
    solve,
)
from cedop_planner.model.fields import generate

CROSSING = Problem([], start=(0, 0), goal=(1000, 0), budget=3000, turn_radius=30)
MOAT = Polygon(box(300, 100, 700, 500).shell, [box(350, 150, 650, 450).shell])


def crossing(*zones, sensors=(), fences=(), clearance=0, **changes):
    airspace = Airspace(zones, fences, clearance)
    return replace(CROSSING, sensors=sensors, airspace=airspace, **changes)


@pytest.mark.parametrize("seed", range(36))
def test_plans_hold_in_random_winds_and_zones(seed):
    problem = random_problem(seed, most_sensors=30)
    problem = with_wind(problem, seed) if seed % 3 != 0 else problem
    problem = with_zones(problem, seed) if seed % 3 != 1 else problem
    assert_sound(solve(problem, iterations=20, seed=seed))
    assert_sound(direct_plan(problem))


def test_the_search_prices_legs_by_the_air_that_they_take():
    sensors = [Sensor("across", 0, 500, 1), Sensor("upwind", -500, 0, 2)]
    calm = Problem(sensors, start=(0, 0), budget=1300, turn_radius=0, airspeed=10)
    assert solve(calm, iterations=5).collected == ("upwind",)
    plan = solve(replace(calm, wind=Wind(6, 0)), iterations=5)
    assert plan.collected == ("across",)
    assert (plan.length, plan.air_distance, plan.flight_time) == pytest.approx((1000, 1250, 125))


def test_a_tailwind_carries_a_budget_shorter_than_the_ground():
    plan = solve(replace(CROSSING, budget=700, airspeed=10, wind=Wind(5, 0)), iterations=1)
    assert plan.air_distance == pytest.approx(1000 / 1.5)


@pytest.mark.parametrize("turn_radius", [0, 30])
@pytest.mark.parametrize("radius", [0, 20])
def test_the_path_goes_round_a_wall_for_what_lies_behind_it(turn_radius, radius):
    sensors = [Sensor("behind", 500, 300, 1, radius), Sensor("too", 420, 330, 1, radius)]
    problem = crossing(
        box(-200, 100, 900, 150), sensors=sensors, clearance=10, turn_radius=turn_radius
    )
    plan = solve(problem, iterations=30)
    assert plan.reward == 2
    assert plan.length < 2000
    assert_sound(plan)


def test_the_path_enters_a_concave_bay_and_leaves_it():
    corners = [(3, 1), (7, 1), (7, 6), (6, 6), (6, 2), (4, 2), (4, 6), (3, 6)]
    bay = Polygon([(100 * x, 100 * y) for x, y in corners])
    plan = solve(crossing(bay, sensors=[Sensor("deep", 500, 300, 1, 10)]), iterations=30)
    assert plan.collected == ("deep",)
    assert_sound(plan)


@pytest.mark.parametrize("zone", [Circle(500, 300, 100), box(400, 200, 600, 400)])
def test_a_sensor_in_a_zone_is_collected_from_outside_if_its_range_allows(zone):
    sensors = [Sensor("loud", 500, 230, 1, 42), Sensor("faint", 500, 230, 9, 38)]
    plan = solve(crossing(zone, sensors=sensors, clearance=10), iterations=30)
    assert plan.collected == ("loud",)
    assert_sound(plan)


@pytest.mark.parametrize("heading", [None, 0.0, 2.5])
def test_the_direct_path_threads_a_slalom_inside_its_fence(heading):
    walls = box(250, -300, 300, 120), box(600, -120, 650, 300)
    problem = crossing(
        *walls, fences=[box(-100, -250, 1100, 250)], clearance=5, start_heading=heading
    )
    plan = direct_plan(problem)
    assert plan.length < 1330
    assert_sound(plan)


def test_a_start_right_on_the_clearance_can_leave():
    assert_sound(direct_plan(crossing(box(-100, -100, -10, 100), clearance=10)))


@pytest.mark.parametrize("plan", [solve, direct_plan])
@pytest.mark.parametrize(
    ("problem", "error", "cause"),
    [
        (
            crossing(Circle(0, 0, 5, "pad")),
            StartBlockedError,
            "start is inside keep-out zone 'pad'",
        ),
        (crossing(Circle(1010, 0, 5), clearance=6), GoalBlockedError, "within its clearance"),
        (crossing(fences=[Circle(0, 0, 500)]), GoalBlockedError, "goal is outside fence 1"),
        (crossing(MOAT, goal=(500, 300)), NoRouteError, "cut the goal off"),
        (crossing(box(10, -200, 50, 200), start_heading=0), NoRouteError, "no flyable way"),
        (crossing(box(950, -200, 990, 200), goal_heading=0), NoRouteError, "no flyable way"),
    ],
)
def test_each_dead_end_has_its_own_error(plan, problem, error, cause):
    with pytest.raises(error, match=cause):
        plan(problem)


def requiring(problem, every):
    sensors = [replace(s, required=n % every == 0) for n, s in enumerate(problem.sensors)]
    return replace(problem, sensors=sensors)


def test_a_required_sensor_is_collected_whatever_it_costs_in_reward():
    sensors = [Sensor("gauge", 500, -600, 0, 10, required=True), *generate("uniform", 20, 0)]
    plan = solve(crossing(sensors=sensors, budget=2000), iterations=20)
    assert "gauge" in plan.collected
    assert plan.reward > 0
    assert_sound(plan)


@pytest.mark.parametrize("seed", range(6))
def test_required_sensors_that_do_not_fit_are_named_with_a_budget_that_does(seed):
    problem = requiring(crossing(sensors=generate("uniform", 24, seed), budget=1500), every=4)
    problem = replace(with_wind(problem, seed), budget=1500) if seed % 2 else problem
    with pytest.raises(RequiredSensorsError, match=r"s1, s5, s9.*give [\d.]+ m") as caught:
        solve(problem, iterations=30)
    assert caught.value.ids == ("s1", "s5", "s9", "s13", "s17", "s21")
    assert_sound(solve(replace(problem, budget=caught.value.needed), iterations=30, seed=9))


def test_a_required_sensor_that_no_budget_reaches_is_named_alone():
    sensors = [Sensor("island", 500, 300, required=True), Sensor("easy", 500, 0, required=True)]
    with pytest.raises(RequiredSensorsError, match="allowed airspace") as caught:
        solve(crossing(MOAT, sensors=sensors))
    assert (caught.value.ids, caught.value.needed) == (("island",), math.inf)


def test_zones_far_beyond_the_budget_change_nothing():
    near = [Circle(500, 0, 80)]
    far = [Circle(1e4 + 900 * (n % 40), 900 * (n // 40), 300) for n in range(1000)]
    few = crossing(*near, sensors=generate("uniform", 30, seed=0))
    many = replace(few, airspace=Airspace(near + far))
    plan = solve(many, iterations=20)
    assert plan.problem == many
    assert plan.segments == solve(few, iterations=20).segments


def test_a_way_round_that_is_over_budget_still_avoids_distant_zones():
    wall, beyond = box(450, -5000, 550, 5000), [Circle(500, y, 150) for y in (-5100, 5100)]
    far = [Circle(1e5 + 900 * n, 0, 300) for n in range(40)]
    plan = direct_plan(crossing(wall, *beyond, *far))
    assert plan.over_budget
    assert plan.problem.airspace.breach(plan.path) is None


@pytest.mark.parametrize("radius", [1000, 10_000])
def test_a_sensor_just_outside_a_large_circle_is_reached(radius):
    for angle in (0.0, 0.02, 0.05):
        x, y = 2000 + radius - (radius + 1) * math.cos(angle), (radius + 1) * math.sin(angle)
        sensors = [Sensor("beside", x, y, required=True)]
        problem = crossing(Circle(2000 + radius, 0, radius), sensors=sensors, budget=5000)
        assert solve(problem, iterations=10).collected == ("beside",)


def test_a_start_in_only_one_of_two_fences_is_told_that_it_needs_both():
    with pytest.raises(StartBlockedError, match="inside every fence"):
        solve(crossing(fences=[Circle(0, 0, 2000), Circle(9000, 0, 2000)]))
