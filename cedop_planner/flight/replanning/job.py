"""One solve, with its fallbacks. It shares nothing with the planner, so any thread may run it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import cedop_planner
from cedop_planner.flight.request import Request
from cedop_planner.geometry.path import Path
from cedop_planner.mission.cost import Charge, charge_mission, mission_charge
from cedop_planner.model.check import check_flyable, missed_required
from cedop_planner.model.errors import (
    BudgetTooSmallError,
    InvalidPlanError,
    RequiredSensorsError,
    UnsupportedError,
)
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.values import rounded_up
from cedop_planner.planning.settings import Settings
from cedop_planner.solvers.progress import Progress

# The share of the time limit for a solve that follows a failed one: the aircraft flies on.
_RETRY_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class Task:
    """What to solve. The problem's budget is all that is left at its start."""

    problem: Problem
    settings: Settings
    #: The request, with the solver's settings filled in.
    options: Request
    #: Metres to leave unused, unless the goal or the required sensors need them.
    held_back: float
    initial: Path | None
    #: Whether a mission's climb is already over.
    departed: bool
    #: Whether to publish a path to the goal that is over budget, and to give up required sensors.
    may_exceed: bool
    may_give_up: bool


class Solution(NamedTuple):
    plan: Plan
    #: As in PlanInForce.
    charge: Charge
    airborne_charge: Charge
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
    _on_progress: Callable[[Progress], None] | None = field(default=None, repr=False)
    _cancel: Callable[[], bool] | None = field(default=None, repr=False)
    _solves: int = 0

    def run(
        self,
        on_progress: Callable[[Progress], None] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> None:
        """Solve. Every failure is kept for `finish` to report, so that each request is answered."""
        if self.task is None:
            return
        self._on_progress, self._cancel = on_progress, cancel
        try:
            self.solution = self._solve_mission(self.task)
        except Exception as error:
            self.error = error
        self._should_stop()

    def _should_stop(self) -> bool:
        self.cancelled = self.cancelled or bool(self._cancel and self._cancel())
        return self.cancelled or self.superseded

    def _solve_mission(self, task: Task) -> Solution:
        problem, vehicle = task.problem, task.settings.vehicle
        charge = airborne_charge = Charge(0.0, 0.0)
        if mission := task.settings.mission:
            charge = airborne_charge = mission_charge(
                problem, vehicle, mission, airborne=task.departed
            )
            if not task.departed:
                airborne_charge = mission_charge(problem, vehicle, mission, airborne=True)
            problem = charge_mission(problem, vehicle, mission, airborne=task.departed)
        try:
            plan = self._solve_or_fall_back(task, problem)
        except (BudgetTooSmallError, RequiredSensorsError) as error:
            raise _in_whole_budget(error, task, charge) from None
        plan = replace(plan, problem=replace(problem, airspace=task.problem.airspace))
        return Solution(plan, charge, airborne_charge, tuple(missed_required(plan)))

    def _solve_or_fall_back(self, task: Task, problem: Problem) -> Plan:
        try:
            return self._solve_or_give_up(task, problem)
        except BudgetTooSmallError:
            if not task.may_exceed:
                raise
            return _shortest(problem, task.initial)

    def _solve_or_give_up(self, task: Task, problem: Problem) -> Plan:
        try:
            return self._solve_with_margin(task, problem)
        except RequiredSensorsError as error:
            if not task.may_give_up:
                raise
            # Sensors that cannot be reached are named alone, and the others may still all fit.
            with suppress(RequiredSensorsError):
                return self._solve_with_margin(task, _preferred(problem, set(error.ids)))
        return self._solve_with_margin(task, _preferred(problem, {s.id for s in problem.sensors}))

    def _solve_with_margin(self, task: Task, problem: Problem) -> Plan:
        try:
            return self._solve(task, problem, max(problem.budget - task.held_back, 0.0))
        except (BudgetTooSmallError, RequiredSensorsError) as error:
            if not task.held_back or error.needed > problem.budget:
                raise
            needed = error.needed
        try:
            return self._solve(task, problem, min(needed + problem.tolerance, problem.budget))
        except (BudgetTooSmallError, RequiredSensorsError):
            return self._solve(task, problem, problem.budget)

    def _solve(self, task: Task, problem: Problem, budget: float, solver: str = "") -> Plan:
        options, time_limit = task.options, task.options.time_limit
        if time_limit and self._solves:
            time_limit *= _RETRY_SHARE
        try:
            return cedop_planner.solve(
                replace(problem, budget=budget),
                solver=solver or options.solver or "hybrid",
                time_limit=time_limit,
                iterations=options.iterations,
                seed=options.seed or 0,
                threads=task.settings.threads,
                initial=task.initial,
                on_progress=self._on_progress,
                cancel=self._should_stop,
            )
        except UnsupportedError:
            if solver or not task.may_give_up:
                raise
            return self._solve(task, problem, budget, "hybrid")
        finally:
            self._solves += 1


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


def _shortest(problem: Problem, rest: Path | None) -> Plan:
    """The direct path, unless the plan in force already has a shorter way to the goal."""
    direct = cedop_planner.direct_plan(problem)
    if rest is None or problem.air_distance(rest) >= direct.air_distance:
        return direct
    try:
        check_flyable(problem, rest)
    except InvalidPlanError:
        return direct
    return replace(direct, path=rest)


def _in_whole_budget(
    error: BudgetTooSmallError | RequiredSensorsError, task: Task, charge: Charge
) -> Exception:
    """The solver speaks of the part of the budget that it was given; the user, of all of it."""
    if math.isinf(error.needed) or not (task.held_back or task.settings.mission):
        return error
    needed = charge.whole_for(error.needed)
    budget = f"a budget of {task.problem.budget:.6g} m"
    if charge.metres:
        budget += f", of which climb and landing take {charge.metres:.0f} m,"
    cure = f"{rounded_up(needed)} m would do"
    if isinstance(error, BudgetTooSmallError):
        return BudgetTooSmallError(f"{budget} does not reach the goal: {cure}", needed)
    message = f"{budget} does not cover the required sensors {', '.join(error.ids)}: {cure}"
    return RequiredSensorsError(message, error.ids, needed)
