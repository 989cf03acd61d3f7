"""Solves in which each corner uses some of the budget."""

from dataclasses import replace

import pytest
from support.problems import assert_sound, box, random_problem, with_wind, with_zones

from cedop_planner import (
    Airspace,
    BudgetTooSmallError,
    Problem,
    RequiredSensorsError,
    Sensor,
    UnsupportedError,
    solve,
)
from cedop_planner.solvers import SOLVER_NAMES
from cedop_planner.solvers.corners import count_corners
from cedop_planner.solvers.solve import solve_with_corners

CROSSING = Problem([], start=(0, 0), goal=(1000, 0), budget=1250, turn_radius=0)


def assert_paid_for(plan, price):
    assert_sound(plan)
    assert plan.air_distance + price * (len(plan.segments) - 1) <= plan.problem.budget + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_the_budget_pays_for_every_corner_even_of_an_earlier_plan(seed):
    problem = replace(random_problem(seed), turn_radius=0)
    problem = with_wind(problem, seed) if seed % 2 else problem
    problem = with_zones(problem, seed) if seed % 3 else problem
    initial = solve(problem, iterations=5) if seed % 4 < 2 else None
    plan = solve_with_corners(problem, 60, iterations=15, initial=initial)
    assert plan.reward > 0
    assert_paid_for(plan, 60)


@pytest.mark.parametrize("solver", SOLVER_NAMES)
def test_every_solver_pays_for_corners(solver):
    problem = replace(random_problem(4), turn_radius=0)
    plan = solve_with_corners(problem, 150, solver=solver, iterations=3)
    assert plan.reward > 0
    assert_paid_for(plan, 150)


def test_a_row_of_discs_on_a_straight_leg_beats_a_richer_zigzag():
    row = [Sensor(f"row{n}", 100 * n, 50 * n, 1, 10) for n in range(1, 6)]
    zigzag = [Sensor(f"zig{n}", 160 * n, -90 + 40 * (-1) ** n, 1.2, 10) for n in range(1, 6)]
    problem = replace(CROSSING, sensors=row + zigzag)
    assert solve(problem, iterations=30).reward >= 6
    plan = solve_with_corners(problem, 110, iterations=30)
    assert (plan.reward, count_corners(plan.path)) == (5, 1)


@pytest.mark.parametrize(
    ("changes", "error", "needed"),
    [
        ({"airspace": Airspace([box(400, -300, 600, 300)])}, BudgetTooSmallError, 1200 + 2 * 80),
        ({"sensors": [Sensor("a", 500, 375, required=True)]}, RequiredSensorsError, 1250 + 80),
    ],
)
def test_the_budget_that_an_error_asks_for_includes_the_corners(changes, error, needed):
    problem = replace(CROSSING, **changes)
    with pytest.raises(error) as caught:
        solve_with_corners(problem, 80, iterations=10)
    assert caught.value.needed == pytest.approx(needed, rel=0.01)
    enough = replace(problem, budget=caught.value.needed)
    assert_paid_for(solve_with_corners(enough, 80, iterations=10), 80)


def test_arcs_cannot_be_priced_as_corners():
    with pytest.raises(UnsupportedError, match="no corners"):
        solve_with_corners(replace(CROSSING, turn_radius=5), 10)
