"""Solves that start from an earlier plan."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import assert_sound, box, random_problem

from cedop_planner import Airspace, Plan, Problem, direct_plan, solve
from cedop_planner.model.fields import generate
from cedop_planner.solvers import SOLVER_NAMES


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
