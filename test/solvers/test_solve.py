"""What every solver promises."""

import math
import threading
from dataclasses import replace

import pytest
from support.problems import assert_sound, box, random_problem

from cedop_planner import (
    Airspace,
    BudgetTooSmallError,
    InputError,
    Problem,
    Sensor,
    UnsupportedError,
    Wind,
    direct_plan,
    solve,
)
from cedop_planner.model.fields import generate
from cedop_planner.solvers import SOLVER_NAMES
from cedop_planner.solvers.reach import out_of_reach

FIELD = Problem(
    generate("uniform", 30, 0), start=(0, 0), goal=(1000, 0), budget=2500, turn_radius=40
)
ITERATIONS = {"hybrid": 10, "som": 10, "vns": 1}
every_solver = pytest.mark.parametrize("solver", SOLVER_NAMES)


def quickly(problem, solver="hybrid", **options):
    return solve(problem, solver=solver, iterations=ITERATIONS[solver], **options)


@every_solver
@pytest.mark.parametrize("seed", range(20))
def test_plans_are_flyable_within_budget_and_honest(solver, seed):
    assert_sound(quickly(random_problem(seed), solver, seed=seed))


@pytest.mark.parametrize("seed", range(20))
def test_hybrid_is_never_below_the_soms_first_plan(seed):
    problem = random_problem(seed)
    first = solve(problem, solver="som", iterations=1, seed=seed)
    assert solve(problem, iterations=1, seed=seed).reward >= first.reward


@every_solver
@pytest.mark.parametrize("threads", [1, 3])
def test_seed_iterations_and_threads_fix_the_plan(solver, threads):
    first, again, other = (quickly(FIELD, solver, seed=seed, threads=threads) for seed in (1, 1, 2))
    assert first == again
    assert first.path != other.path


def test_a_time_limit_that_is_not_reached_changes_nothing():
    assert quickly(FIELD, time_limit=600) == quickly(FIELD)


def test_solves_on_several_threads_do_not_disturb_each_other():
    plans = []
    threads = [threading.Thread(target=lambda: plans.append(quickly(FIELD))) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert plans == [quickly(FIELD)] * 3


@every_solver
@pytest.mark.parametrize("threads", [1, 2])
def test_cancelling_returns_the_best_plan_so_far(solver, threads):
    reports, callers = [], set()

    def has_enough():
        callers.add(threading.current_thread())
        return bool(reports) and reports[-1].reward > 60

    options = {"on_progress": reports.append, "cancel": has_enough, "threads": threads}
    plan = solve(FIELD, solver=solver, iterations=10**9, **options)
    rewards = [report.reward for report in reports]
    assert rewards == sorted(rewards)
    assert plan.reward >= rewards[-1] > 60
    assert callers == {threading.current_thread()}
    assert_sound(plan)


def test_an_error_in_a_callback_stops_every_thread():
    calls = iter(range(5))
    with pytest.raises(StopIteration):
        solve(FIELD, iterations=10**9, threads=2, cancel=lambda: next(calls) < 0)
    assert not [thread for thread in threading.enumerate() if "cedop-solver" in thread.name]


def test_the_search_stops_once_it_has_everything_and_cannot_shorten():
    sensors = [*FIELD.sensors[:8], Sensor("unreachable", 1e6, 0)]
    plan = solve(replace(FIELD, sensors=sensors, budget=1e5), iterations=10**9)
    assert len(plan.collected) == 8
    assert plan.iterations < 500


@every_solver
@pytest.mark.parametrize("sensors", [[], [Sensor("far", 0, 1e5)], [Sensor("nil", 9, 400, 0)]])
def test_with_nothing_to_gain_the_path_is_direct(solver, sensors):
    plan = quickly(replace(FIELD, sensors=sensors), solver)
    assert (plan.length, plan.reward) == (1000, 0)


@every_solver
@pytest.mark.parametrize("heading", [None, 1.0])
def test_a_round_trip_shorter_than_a_circle_stays_put(solver, heading):
    sensors = [Sensor("here", 1, 0, 1, 2), Sensor("near", 0, 2.5, 5)]
    problem = Problem(sensors, start=(0, 0), start_heading=heading, budget=6, turn_radius=1)
    plan = quickly(problem, solver)
    assert (plan.length, plan.collected) == (0, ("here",))


def test_an_exact_fit_is_found():
    problem = Problem([Sensor("a", 0.3, 0.4)], start=(0, 0), budget=1, turn_radius=0)
    assert quickly(problem).collected == ("a",)


@pytest.mark.parametrize("headings", [(None, None), (3.0, None), (None, 3.0), (2.0, -2.0)])
def test_too_small_a_budget_says_how_much_is_enough(headings):
    problem = replace(FIELD, budget=999, start_heading=headings[0], goal_heading=headings[1])
    with pytest.raises(BudgetTooSmallError, match="give at least") as caught:
        solve(problem)
    assert_sound(quickly(replace(problem, budget=caught.value.needed)))
    emergency = direct_plan(problem)
    assert emergency.over_budget
    assert emergency.length == pytest.approx(caught.value.needed)


@pytest.mark.parametrize("goal", [(0.5, 0.5), (-1, 0), (0.1, -1.7), (5, 3)])
def test_a_free_heading_is_at_least_as_short_as_any_fixed_one(goal):
    problem = Problem([], start=(0, 0), start_heading=0, goal=goal, budget=99, turn_radius=1)
    fixed = (direct_plan(replace(problem, goal_heading=n * math.tau / 60)) for n in range(60))
    assert direct_plan(problem).length <= min(plan.length for plan in fixed) + 1e-9


@pytest.mark.parametrize("solver", ["som", "vns"])
@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"airspeed": 15, "wind": Wind(3, 0)}, "wind"),
        ({"airspace": Airspace([box(400, 400, 500, 500)])}, "zones"),
        ({"sensors": [Sensor("a", 1, 1, required=True)]}, "required sensors"),
    ],
)
def test_the_papers_solvers_refuse_what_they_cannot_honour(solver, changes, name):
    with pytest.raises(UnsupportedError, match=f"cannot honour {name}: use the hybrid"):
        solve(replace(FIELD, **changes), solver=solver)


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "best"},
        {"time_limit": 0},
        {"time_limit": math.nan},
        {"iterations": 0},
        {"iterations": 1.5},
        {"seed": -1},
        {"threads": 0},
        {"initial": "plan.json"},
        {"cancel": threading.Event()},
    ],
)
def test_a_bad_option_is_refused_with_its_cure(options):
    with pytest.raises(InputError, match="give"):
        solve(FIELD, **options)


def test_out_of_reach_is_judged_at_the_rim():
    sensors = [Sensor("rim", 0, 59.9, 1, 10), Sensor("beyond", 0, 60.6, 1, 10), Sensor("in", 20, 0)]
    problem = Problem(
        sensors, start=(0, 0), budget=100, turn_radius=0, airspace=Airspace([box(15, -5, 25, 5)])
    )
    assert out_of_reach(problem).tolist() == [False, True, True]
    assert quickly(problem).collected == ("rim",)
