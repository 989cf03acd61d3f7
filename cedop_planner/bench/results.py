"""Timed runs, and the paper's measures of them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from cedop_planner.bench.cases import Case
from cedop_planner.solvers.solve import SOM_EPOCHS, solve


class Run(NamedTuple):
    case: int
    solver: str
    reward: float
    seconds: float
    #: Pairs of seconds and the best reward by then.
    history: list[tuple[float, float]]


class Result(NamedTuple):
    """A solver's means over a group of cases. RPE and ARPE are percentages below the reference."""

    instance: str
    turn_radius: float
    radius: float
    solver: str
    cases: int
    rpe: float
    arpe: float
    seconds: float


def timed_run(
    cases: Sequence[Case], case: int, solver: str, cancel: Callable[[], bool], **options: Any
) -> Run:
    """The SOM learns for the paper's 150 epochs, unless the time runs out first."""
    if solver == "som" and options["iterations"] is None:
        options["iterations"] = SOM_EPOCHS
    history: list[tuple[float, float]] = []
    plan = solve(
        cases[case].problem,
        solver=solver,
        on_progress=lambda progress: history.append((progress.seconds, progress.reward)),
        cancel=cancel,
        **options,
    )
    history.append((plan.solve_seconds, plan.reward))
    return Run(case, solver, plan.reward, plan.solve_seconds, history)


def references(cases: Sequence[Case], runs: Sequence[Run]) -> list[float]:
    """Return each case's highest reward: the table's own, or that of any run."""
    highest = [case.reference or 0.0 for case in cases]
    for run in runs:
        highest[run.case] = max(highest[run.case], run.reward)
    return highest


def summarise(cases: Sequence[Case], runs: Sequence[Run]) -> list[Result]:
    """RPE is the error of a case's best run, and ARPE that of its mean run."""
    highest = references(cases, runs)
    groups: dict[tuple[str, float, float, str], dict[int, list[Run]]] = {}
    for run in runs:
        case = cases[run.case]
        key = (case.name, case.problem.turn_radius, case.radius, run.solver)
        groups.setdefault(key, defaultdict(list))[run.case].append(run)
    results = []
    for key, group in groups.items():
        errors = [
            [100 * (1 - run.reward / highest[case]) if highest[case] else 0.0 for run in trials]
            for case, trials in group.items()
        ]
        seconds = fmean(run.seconds for trials in group.values() for run in trials)
        rpe, arpe = fmean(map(min, errors)), fmean(map(fmean, errors))
        results.append(Result(*key, len(group), rpe, arpe, seconds))
    return results
