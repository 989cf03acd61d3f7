"""Solves that start from an earlier plan."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from support.problems import assert_sound, box, random_problem

from cedop_planner import Airspace, Circle, Plan, Problem, direct_plan, solve
from cedop_planner.model.fields import generate
from cedop_planner.solvers import SOLVER_NAMES
from cedop_planner.solvers.zones import outlines


def at_once(problem, initial, **options):
    """Cancel before any search, so that only what was salvaged counts."""
    return solve(problem, initial=initial, cancel=lambda: True, **options)


@pytest.fixture(scope="module", params=range(8))
def earlier(request):
    return solve(random_problem(100 + request.param), iterations=25)


@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_a_plan_that_still_holds_is_never_lost(earlier, solver):
    plan = solve(earlier.problem, initial=earlier, solver=solver, iterations=1, seed=5)
    assert (plan.reward, -plan.length) >= (earlier.reward, -earlier.length - 1e-6)


@pytest.mark.parametrize("is_sliced", [True, False])
def test_the_rest_of_a_plan_is_kept_in_flight(earlier, is_sliced):
    rest = earlier.path.slice(0.37 * earlier.length)
    x, y, heading = rest.start
    problem = replace(
        earlier.problem, start=(x, y), start_heading=heading, budget=rest.length + 1e-3
    )
    plan = at_once(problem, rest if is_sliced else earlier)
    assert plan.reward >= Plan(problem, rest).reward
    assert_sound(plan)


def test_with_less_budget_the_plan_is_flown_for_as_long_as_the_goal_stays_in_reach(earlier):
    problem = earlier.problem
    problem = replace(problem, budget=(earlier.length + direct_plan(problem).length) / 2)
    best = 0.0
    for along in np.linspace(1, earlier.length, 40):
        head = earlier.path.slice(0, along)
        home = direct_plan(replace(problem, start=head.end[:2], start_heading=head.end.heading))
        if along + home.length <= problem.budget:
            best = max(best, Plan(problem, head).reward)
    plan = at_once(problem, earlier)
    assert plan.reward >= best
    assert_sound(plan)


@pytest.mark.parametrize(
    "changes",
    [
        {"airspace": Airspace([box(300, 200, 700, 600)])},
        {"turn_radius": 90},
        {"start": (900, 900), "goal": (0, 500)},
        {"sensors": generate("river", 20, 1)},
    ],
)
def test_a_plan_that_no_longer_holds_does_no_harm(changes):
    problem = Problem(generate("uniform", 30, 0), start=(0, 0), budget=3000, turn_radius=30)
    changed = replace(problem, **changes)
    plan = solve(changed, initial=solve(problem, iterations=10), iterations=30)
    assert plan.reward >= 0.9 * solve(changed, iterations=30).reward
    assert_sound(plan)


@pytest.fixture(scope="module", params=[0, 30])
def in_force(request):
    """A plan over many sensors."""
    sensors = generate("uniform", 150, 3, size=1200)
    problem = Problem(sensors, start=(0, 0), budget=7000, turn_radius=request.param)
    return solve(problem, iterations=60)


def requiring(problem, ids):
    return replace(problem, sensors=[replace(s, required=s.id in ids) for s in problem.sensors])


@pytest.mark.parametrize("share", [0.9, 0.6])
def test_a_hurried_replan_keeps_the_required_sensors_and_what_else_fits(in_force, share):
    unplanned = [s.id for s in in_force.problem.sensors if s.id not in in_force.collected]
    problem = requiring(in_force.problem, {*in_force.collected[-30::10], unplanned[0]})
    plan = at_once(replace(problem, budget=share * in_force.length), in_force)
    assert plan.reward >= (share - 0.35) * in_force.reward
    assert_sound(plan)


def test_a_hurried_replan_goes_round_a_new_zone_and_on_with_the_plan(in_force):
    zone = Circle(*in_force.path.pose_at(0.3 * in_force.length)[:2], 90)
    plan = at_once(replace(in_force.problem, airspace=Airspace([zone])), in_force)
    assert plan.reward >= 0.8 * in_force.reward
    assert_sound(plan)


def test_a_plan_that_holds_is_returned_without_waiting_for_new_zones(in_force, monkeypatch):
    drawing, may_finish = threading.Event(), threading.Event()

    def draw_slowly(*args):
        drawing.set()
        may_finish.wait(30)
        return draw(*args)

    draw = outlines.allowed_area
    monkeypatch.setattr(outlines, "allowed_area", draw_slowly)
    problem = replace(in_force.problem, airspace=Airspace([Circle(-500, 0, 90)]))
    plan = solve(problem, initial=in_force, time_limit=60, cancel=drawing.is_set)
    may_finish.set()
    assert (plan.path, plan.iterations) == (in_force.path, 0)


def test_zones_are_drawn_once_for_a_whole_flight():
    zones = [Circle(400 * x, 400 * y + 200, 31) for x in range(-12, 13) for y in range(-3, 3)]
    sensors, airspace = generate("uniform", 20, 0), Airspace(zones)
    problem = Problem(sensors, start=(0, 0), budget=3000, turn_radius=30, airspace=airspace)
    at_once(problem, None)
    drawn = outlines.allowed_area.cache_info().misses
    for flown in (300, 900):
        later = replace(problem, start=(flown, 0), budget=3000 - flown, airspace=Airspace(zones))
        at_once(later, None)
    assert outlines.allowed_area.cache_info().misses == drawn
