"""The entry points. They check their arguments before anything heavy is imported."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.model import values
from cedop_planner.model.errors import InputError, UnsupportedError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.solvers import SOLVER_NAMES
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.warm_up import get_ready_for

DEFAULT_TIME_LIMIT = 1.0
SOM_EPOCHS = 150
MAX_THREADS = 64
MAX_FLIGHTS = 99


def solve(
    problem: Problem,
    *,
    solver: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Plan | Path | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Plan:
    """Return the most rewarding plan found, checked to be flyable and within budget.

    Parameters
    ----------
    solver
        "hybrid", or one of the paper's: "som" or "vns".
    time_limit, iterations
        The solve stops at whichever comes first. With neither it takes 1 s, or 150 epochs of the
        SOM. `seed`, `iterations` and `threads` fix the result, unless the time limit cuts in.
    initial
        An earlier plan, or what remains of its path. The result is no worse than what is still
        feasible of it.
    on_progress, cancel
        Called often, on the calling thread. Once `cancel` returns True, the best plan so far is
        returned.

    Raises
    ------
    InputError
        An argument is wrong, or the solver cannot honour the problem (`UnsupportedError`).
    InfeasibleError
        No plan was found. The subclass names the cause.
    """
    return solve_with_corners(
        problem, 0.0, solver=solver, time_limit=time_limit, iterations=iterations, seed=seed,
        threads=threads, initial=initial, on_progress=on_progress, cancel=cancel,
    )  # fmt: skip


def solve_with_corners(
    problem: Problem,
    corner_price: float,
    *,
    solver: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Plan | Path | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Plan:
    """Like `solve`, but each corner of the path uses `corner_price` metres of the budget.

    The metres that an error says are needed, and those of a progress report, include the corners.
    """
    path = initial.path if isinstance(initial, Plan) else initial
    given = Options(
        solver, time_limit, iterations, seed, threads, path, on_progress, cancel, corner_price
    )
    options = checked_options(problem, given)
    get_ready_for(problem, solver, resumes=path is not None)
    return _solve(problem, options)


def solve_flights(
    problem: Problem,
    flights: int | str | Sequence[float],
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> list[Plan]:
    """Return the flights that together collect most, the richest first.

    Each sensor is in the problem of one plan only, or else is collected by none. Of equal rewards,
    fewer flights win, and then the shorter. A flight that would collect nothing is left out.

    Parameters
    ----------
    flights
        The most flights, each with the problem's budget; or a budget for each; or "all", for as
        few as collect every sensor that can be reached.

    The other arguments and the errors are those of `solve`. The limits are for all the flights.
    """
    given = Options("hybrid", time_limit, iterations, seed, threads, None, on_progress, cancel, 0.0)
    options = checked_options(problem, given)
    budgets = _budgets(flights, problem.budget)
    get_ready_for(problem, "hybrid", shares=True)
    from cedop_planner.solvers.fleet.flights import run_flights

    return run_flights(problem, budgets, options, _solve)


def _budgets(flights: Any, budget: float) -> list[float]:
    if isinstance(flights, str) and flights == "all":
        return [budget] * MAX_FLIGHTS
    if isinstance(flights, str) or not hasattr(flights, "__len__"):
        return [budget] * _whole(
            "flights", flights, 1, MAX_FLIGHTS, ', a list of budgets, or "all"'
        )
    _whole("the number of budgets", len(flights), 1, MAX_FLIGHTS)
    return [values.non_negative("a flight's budget", each) for each in flights]


def checked_options(problem: Problem, given: Options) -> Options:
    """Return the options in plain values, with the default limit. Raises InputError."""
    solver, time_limit, iterations, seed, threads, path, on_progress, cancel, corner_price = given
    _check_problem(problem)
    _check_solver(solver, problem)
    corner_price = values.non_negative("the price of a corner", corner_price)
    if corner_price and problem.turn_radius:
        raise UnsupportedError("a path with a turn radius has no corners to price: give it none")
    if time_limit is not None:
        time_limit = values.positive("the time limit", time_limit)
    if iterations is not None:
        iterations = _whole("iterations", iterations, 1, 10**12)
    elif time_limit is None:
        time_limit, iterations = (
            (None, SOM_EPOCHS) if solver == "som" else (DEFAULT_TIME_LIMIT, None)
        )
    for name, callback in (("on_progress", on_progress), ("cancel", cancel)):
        if callback is not None and not callable(callback):
            example = ", such as event.is_set" if name == "cancel" else ""
            raise InputError(f"{name} is a {type(callback).__name__}: give a function{example}")
    if not isinstance(path, Path | None):
        raise InputError(f"initial is a {type(path).__name__}: give a Plan or a Path")
    seed, threads = (
        _whole("the seed", seed, 0, 2**64 - 1),
        _whole("threads", threads, 1, MAX_THREADS),
    )
    if path is not None and not np.isfinite(path.array).all():
        raise InputError("the initial path is not finite: give a path from an earlier plan")
    return Options(
        solver, time_limit, iterations, seed, threads, path, on_progress, cancel, corner_price
    )


def _solve(problem: Problem, options: Options) -> Plan:
    if problem.terrain:
        from cedop_planner.solvers.terrain.search import solve_over_terrain

        return solve_over_terrain(problem, options, _solve_level)
    return _solve_level(problem, options)


def _solve_level(problem: Problem, options: Options) -> Plan:
    from cedop_planner.solvers.engine import run

    if problem.has_dwell or problem.slant_height:
        from cedop_planner.solvers.stays.rounds import run_with_stays

        return run_with_stays(problem, options)
    return run(problem, options)


def direct_plan(problem: Problem) -> Plan:
    """Return the shortest way to the goal that can be found, for when nothing more fits.

    It keeps out of zones, but heeds neither the budget nor required sensors: see `over_budget`.
    """
    _check_problem(problem)
    get_ready_for(problem, "direct")
    from cedop_planner.solvers.engine import run_direct

    if problem.terrain:
        from cedop_planner.solvers.terrain.search import direct_over_terrain

        return direct_over_terrain(problem, run_direct)
    return run_direct(problem)


def _check_problem(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"the problem is a {type(problem).__name__}: give a Problem")


def _check_solver(solver: str, problem: Problem) -> None:
    if solver not in SOLVER_NAMES:
        raise InputError(f"the solver is {solver!r}: give one of {', '.join(SOLVER_NAMES)}")
    extras = {
        "wind": problem.wind,
        "zones": problem.airspace,
        "terrain": problem.terrain,
        "required sensors": problem.required.any(),
        "a dwell": problem.has_dwell,
    }
    if solver != "hybrid" and (present := [name for name, value in extras.items() if value]):
        raise UnsupportedError(
            f"the {solver} solver cannot honour {' or '.join(present)}: use the hybrid solver"
        )


def _whole(name: str, value: Any, least: int, most: int, others: str = "") -> int:
    try:
        if least <= operator.index(value) <= most:
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(f"{name} is {value!r}: give a whole number from {least} to {most:,}{others}")
