"""One solve, with its fallbacks. It shares nothing with the planner, so any thread may run it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import cedop_planner
from cedop_planner.geometry.path import Path
from cedop_planner.mission.cost import charge_mission
from cedop_planner.model.check import check_flyable, missed_required
from cedop_planner.model.errors import (
    BudgetTooSmallError,
    InvalidPlanError,
    RequiredSensorsError,
    UnsupportedError,
)
from cedop_planner.model.problem import Problem
from cedop_planner.planning.account import Account
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight
from cedop_planner.solvers.progress import Progress


@dataclass(frozen=True, kw_only=True)
class Task:
    """What to solve. The problem's budget is all that is left at its start."""

    problem: Problem
    settings: Settings
    search: Search
    #: Metres to leave unused, unless the goal or the required sensors need them.
    held_back: float
    initial: Path | None
    #: Whether a mission's climb is already over.
    departed: bool
    #: Whether to publish a path to the goal that is over budget, and to give up required sensors.
    may_exceed: bool
    may_give_up: bool


class Solution(NamedTuple):
    account: Account
    given_up: tuple[str, ...]


@dataclass(eq=False)
class Job:
    """Comes from `Supervisor.begin`. Run it, then give it to `Supervisor.finish`."""

    number: int
    #: Why the planner began it by itself, or nothing if it answers a request.
    reasons: tuple[str, ...]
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
            account = _solve_or_fall_back(replace(self.task, search=search))
            self.solution = Solution(account, tuple(missed_required(account.plan)))
        except Exception as error:
            self.error = error
        should_stop()


def _solve_or_fall_back(task: Task) -> Account:
    try:
        return _solve_or_give_up(task)
    except BudgetTooSmallError:
        if not task.may_exceed:
            raise
        return _shortest(task)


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
    try:
        account = plan_flight(
            _preferred(task.problem, set(optional)) if optional else task.problem,
            task.settings,
            task.search,
            held_back=task.held_back,
            airborne=task.departed,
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


def _preferred(problem: Problem, ids: set[str]) -> Problem:
    """Make the required ones among these optional, but each worth more than all the others."""
    bonus = float(problem.rewards.sum()) + 1
    sensors = [
        replace(sensor, required=False, reward=sensor.reward + bonus)
        if sensor.required and sensor.id in ids
        else sensor
        for sensor in problem.sensors
    ]
    return replace(problem, sensors=sensors)


def _shortest(task: Task) -> Account:
    """The direct path, unless the plan in force already has a shorter way to the goal."""
    problem, vehicle, mission = task.problem, task.settings.vehicle, task.settings.mission
    charged = charge_mission(problem, vehicle, mission, airborne=True) if mission else problem
    plans = [replace(cedop_planner.direct_plan(charged), problem=problem)]
    if task.initial:
        with suppress(InvalidPlanError):
            check_flyable(problem, task.initial)
            plans.append(replace(plans[0], path=task.initial))
    accounts = [Account.of(plan, vehicle, mission, airborne=True) for plan in plans]
    return min(accounts, key=lambda account: account.total)
