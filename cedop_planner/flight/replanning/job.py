"""One solve, with its fallbacks. It shares nothing with the planner, so any thread may run it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from cedop_planner.flight.replanning.diversion import Diverter, is_clear
from cedop_planner.geometry.path import Path
from cedop_planner.model.errors import (
    InfeasibleError,
    NoRouteError,
    RequiredSensorsError,
    UnsupportedError,
)
from cedop_planner.model.preference import preferred
from cedop_planner.model.problem import Problem
from cedop_planner.planning.account import Account
from cedop_planner.planning.budget import Budget
from cedop_planner.planning.explain import why_empty
from cedop_planner.planning.flights import plan_first_flight
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight
from cedop_planner.solvers.progress import Progress

_SHORT_SOLVE = 20


@dataclass(frozen=True, kw_only=True)
class Task:
    """What to solve. The problem's budget is all that is left at its start."""

    problem: Problem
    #: The heading at the goal to keep to, if the problem leaves it free.
    approach: float | None
    settings: Settings
    search: Search
    #: Metres to leave unused, unless the goal or the required sensors need them.
    held_back: float
    initial: Path | None
    #: Whether a mission's climb is already over.
    airborne: bool
    #: For an aircraft that needs a path whatever happens, the metres until its battery is empty.
    endurance: float | None
    may_give_up: bool
    #: If several flights are still to be planned together: this one's budget, then the others'.
    budgets: tuple[Budget, ...] = ()


class Solution(NamedTuple):
    account: Account
    #: Why the problem itself had no plan, and as in Diversion.
    obstacle: InfeasibleError | None = None
    escape: float = 0.0
    #: Why it collects nothing.
    emptiness: str = ""
    #: The sensors that it leaves to later flights.
    later: frozenset[str] = frozenset()


@dataclass(eq=False)
class Job:
    """Comes from `Supervisor.begin`. Run it, then give it to `Supervisor.finish`."""

    number: int
    #: Why the planner began it by itself, or nothing if it answers a request.
    reasons: tuple[str, ...]
    #: Whether it sets aside the newest settings and sensors, which have given no plan.
    falls_back: bool = False
    task: Task | None = None
    #: Real seconds that it is expected to take.
    seconds: float = 0.0
    solution: Solution | None = None
    error: Exception | None = None
    cancelled: bool = False
    superseded: bool = False

    def run(
        self,
        on_progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> None:
        """Solve. Every failure is kept for `finish` to report, so that each request is answered."""
        if self.task is None:
            return

        def should_stop() -> bool:
            self.cancelled = self.cancelled or bool(cancel and cancel())
            return self.cancelled or self.superseded

        search = replace(self.task.search, on_progress=on_progress, cancel=should_stop)
        try:
            solution = _solve_or_divert(replace(self.task, search=search))
            self.solution = solution._replace(emptiness=_why_empty(self.task, solution))
        except Exception as error:
            self.error = error
        should_stop()


def _solve_or_divert(task: Task) -> Solution:
    problem = task.problem
    if task.budgets:
        account, later = plan_first_flight(problem, task.settings, task.search, task.budgets)
        return Solution(account, later=later)
    try:
        kept = problem if task.approach is None else replace(problem, goal_heading=task.approach)
        account = _solve_or_give_up(replace(task, problem=kept))
        if task.endurance is None or is_clear(account):
            return Solution(account)
        obstacle: InfeasibleError = NoRouteError("no landing approach is clear of the zones")
    except RequiredSensorsError:
        raise
    except InfeasibleError as error:
        obstacle = error
    if task.endurance is None:
        raise obstacle
    if not (diversion := Diverter(problem, task.settings, task.initial).safest(task.endurance)):
        raise obstacle
    safest, escape = diversion
    # On the way to another landing place there may be room for sensors again.
    if safest.spare > task.held_back and not escape:
        onward = replace(task, problem=safest.plan.problem, initial=safest.plan.path)
        with suppress(InfeasibleError):
            richer = _solve_or_give_up(onward)
            safest = richer if is_clear(richer) else safest
    return Solution(safest, obstacle, escape)


def _why_empty(task: Task, solution: Solution) -> str:
    plan = solution.account.plan
    if solution.obstacle or plan.collected or not plan.problem.rewards.any():
        return ""
    if task.airborne:  # There is no time for more solves.
        return "no other sensor was found to fit in what is left of the budget"

    def attempt(problem: Problem) -> Account:
        return plan_flight(problem, task.settings, Search(iterations=_SHORT_SOLVE))

    return why_empty(plan, attempt) or ""


def _solve_or_give_up(task: Task) -> Account:
    try:
        return _solve(task)
    except RequiredSensorsError as error:
        if not task.may_give_up:
            raise
        # Sensors that cannot be reached are named alone, and the others may still all fit.
        with suppress(RequiredSensorsError):
            return _solve(task, error.ids)
    return _solve(task, [sensor.id for sensor in task.problem.sensors])


def _solve(task: Task, optional: Iterable[str] = ()) -> Account:
    asked = task.problem
    if optional:
        asked = replace(asked, sensors=preferred(asked.sensors, set(optional)))
    try:
        account = plan_flight(
            asked,
            task.settings,
            task.search,
            held_back=task.held_back,
            airborne=task.airborne,
            initial=task.initial,
        )
    except UnsupportedError:
        if task.search.solver == "hybrid" or not task.may_give_up:
            raise
        task.search.solver = "hybrid"
        return _solve(task, optional)
    if not optional:
        return account
    problem = replace(account.plan.problem, sensors=task.problem.sensors)
    return replace(account, plan=replace(account.plan, problem=problem))
