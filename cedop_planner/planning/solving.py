"""Solve a problem so that the whole flight fits its budget, with the margin left over."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import cedop_planner
from cedop_planner.geometry.path import Path
from cedop_planner.mission.cost import Charge, charge_mission, corner_price, mission_charge
from cedop_planner.model.errors import BudgetTooSmallError, RequiredSensorsError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import MAX_DWELL, Problem
from cedop_planner.model.stays import longest_stays
from cedop_planner.model.values import rounded_up
from cedop_planner.planning.account import Account
from cedop_planner.planning.settings import Settings
from cedop_planner.solvers.corners import count_corners
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.solve import DEFAULT_TIME_LIMIT, solve_with_corners

_MOST_FITS = 4
# A mission that leaves more than this share of its budget unused is given a longer path.
_WORTH_USING = 0.02
_FAR_SHORT = 0.8
# A ring of waypoints that PX4 cuts can lose a third of its time.
_LONGER = 1.5

_DoesNotFit = (BudgetTooSmallError, RequiredSensorsError)


@dataclass(kw_only=True)
class Search:
    """The solver with its arguments, for the solves that make one plan."""

    solver: str = "hybrid"
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    on_progress: Callable[[Progress], object] | None = None
    cancel: Callable[[], bool] | None = None
    #: The share of the time limit for each solve after the first: the aircraft may be flying on.
    retry_share: float = 0.1
    #: What the solves so far have taken.
    solves: int = 0
    seconds: float = 0.0

    @classmethod
    def of(cls, settings: Settings) -> "Search":
        return cls(
            solver=settings.solver,
            time_limit=None if settings.iterations else settings.time_limit,
            iterations=settings.iterations or None,
            seed=settings.seed,
            threads=settings.threads,
        )

    def part(self, share: float) -> "Search":
        """Return a fresh search with this share of the limit."""
        limit = self.time_limit or (None if self.iterations else DEFAULT_TIME_LIMIT)
        iterations = self.iterations and max(round(share * self.iterations), 1)
        return replace(
            self, time_limit=limit and share * limit, iterations=iterations, solves=0, seconds=0.0
        )

    def solve(self, problem: Problem, initial: Path | None, price: float = 0.0) -> Plan:
        share, self.solves = self.retry_share if self.solves else 1.0, self.solves + 1
        solve = partial(solve_with_corners, corner_price=price) if price else cedop_planner.solve
        plan = solve(
            problem,
            solver=self.solver,
            time_limit=self.time_limit and share * self.time_limit,
            iterations=self.iterations,
            seed=self.seed,
            threads=self.threads,
            initial=initial,
            on_progress=self.on_progress,
            cancel=self.cancel,
        )
        self.seconds += plan.solve_seconds
        return replace(plan, solve_seconds=self.seconds)


def plan_flight(
    problem: Problem,
    settings: Settings,
    search: Search,
    *,
    held_back: float = 0.0,
    airborne: bool = False,
    initial: Path | None = None,
) -> Account:
    """Return the account of a plan of this problem, whose total is within the budget.

    `held_back` metres are left unused, unless the goal or the required sensors need them.
    Raises InfeasibleError, in terms of the whole budget.
    """
    vehicle, mission = settings.vehicle, settings.mission
    if mission is None:
        try:
            plan = _solve_with_margin(problem, search, held_back, initial)
        except _DoesNotFit as error:
            raise (
                _in_whole_budget(error, problem, Charge(0.0, 0.0)) if held_back else error
            ) from None
        return Account(replace(plan, problem=problem))

    # The mission's cost is known only once there is a path, so it is guessed and then corrected.
    guess = mission_charge(problem, vehicle, mission, airborne=airborne)
    charged = charge_mission(problem, vehicle, mission, airborne=airborne)
    price = corner_price(problem, vehicle, mission)
    try:
        solved = _solve_with_margin(charged, search, held_back, initial, price)
    except _DoesNotFit as error:
        sure = guess._replace(share=mission.allowance)
        is_too_far = error.needed > sure.left_of(problem.budget)
        if guess == sure or math.isinf(error.needed) or (airborne and is_too_far):
            raise _in_whole_budget(error, problem, sure) from None
        # The guessed share must refuse nothing, so the shortest flight gets its true account.
        try:
            solved = _shortest(charged, search, error.needed, initial, price)
        except _DoesNotFit as again:
            raise _in_whole_budget(again, problem, guess) from None
        if is_too_far:
            extra = max(_priced(solved, problem, settings, airborne).extra, sure.metres)
            raise _refusal(solved, problem, sure._replace(metres=extra)) from None

    allowance, worth = mission.allowance * problem.budget, _WORTH_USING * problem.budget
    # Corners that cost more than was guessed may take half of the allowance, and no more.
    least = held_back + allowance / 2
    tried = [account := _priced(solved, problem, settings, airborne)]
    for _ in range(_MOST_FITS - 1):
        unused = account.spare - held_back - allowance
        has_all = len(account.plan.collected) == len(problem.sensors)
        longer = _with_longer_stays(charged, solved, account)
        if account.spare >= least and (has_all or unused < worth) and not longer:
            break
        searched = solved.air_distance + price * count_corners(solved.path)
        share = min(searched / max(solved.air_distance + account.corners, 1e-9), 1.0)
        # A path far short of its budget says nothing of the corners on the way to the next sensor.
        if searched < _FAR_SHORT * (charged.budget - held_back) and (1 - share) * unused > worth:
            share = 1.0
        charged = replace(
            longer or charged, budget=max(searched + held_back + share * unused - 1.0, 0.0)
        )
        try:
            solved = _solve_with_margin(charged, search, held_back, solved.path, price)
        except _DoesNotFit:
            break
        if solved.path == account.plan.path:
            break
        tried.append(account := _priced(solved, problem, settings, airborne))
    best = max(tried, key=lambda account: _merit(account, held_back, least))
    if best.spare < -problem.tolerance:
        raise _refusal(best.plan, problem, Charge(mission.allowance, best.extra))
    return replace(best, plan=replace(best.plan, solve_seconds=search.seconds))


def _with_longer_stays(charged: Problem, solved: Plan, account: Account) -> Problem | None:
    """Ask more time of the stays that the mission cuts short, where there is room to wait."""
    if not charged.has_dwell:
        return None
    assert account.route
    lost = account.plan.forgone | {sensor.id for sensor in account.route.faults.missed}
    lost &= set(solved.collected)
    sensors = tuple(
        replace(s, dwell=min(_LONGER * s.dwell, MAX_DWELL)) if s.id in lost and has_room else s
        for s, has_room in zip(charged.sensors, np.isinf(longest_stays(charged)), strict=True)
    )
    return None if sensors == charged.sensors else replace(charged, sensors=sensors)


def _shortest(
    problem: Problem, search: Search, needed: float, initial: Path | None, price: float
) -> Plan:
    """Solve with just the budget that the goal needs, or then the required sensors."""
    try:
        return search.solve(replace(problem, budget=needed + problem.tolerance), initial, price)
    except RequiredSensorsError as error:
        if math.isinf(error.needed):
            raise
        needed = error.needed
    return search.solve(replace(problem, budget=needed + problem.tolerance), initial, price)


def _refusal(shortest: Plan, problem: Problem, charge: Charge) -> Exception:
    ids, needed = [s.id for s in problem.sensors if s.required], shortest.air_distance
    short = RequiredSensorsError("", ids, needed) if ids else BudgetTooSmallError("", needed)
    return _in_whole_budget(short, problem, charge)


def _solve_with_margin(
    problem: Problem, search: Search, held_back: float, initial: Path | None, price: float = 0.0
) -> Plan:
    def within(budget: float) -> Plan:
        return search.solve(replace(problem, budget=budget), initial, price)

    try:
        return within(max(problem.budget - held_back, 0.0))
    except _DoesNotFit as error:
        if not held_back or error.needed > problem.budget:
            raise
        needed = min(error.needed + problem.tolerance, problem.budget)
    try:
        return within(needed)
    except _DoesNotFit:
        return within(problem.budget)


def _priced(solved: Plan, problem: Problem, settings: Settings, airborne: bool) -> Account:
    """The wider margin is given back, unless the sensors that are only grazed cannot be kept."""
    if problem.has_dwell:
        return _with_sure_stays(solved, problem, settings, airborne)
    for margin in dict.fromkeys((problem.tracking_margin, solved.problem.tracking_margin)):
        plan = replace(solved, problem=replace(problem, tracking_margin=margin))
        account = Account.of(plan, settings.vehicle, settings.mission, airborne=airborne)
        if account.spare >= 0 and not (account.route and account.route.faults.missed):
            break
    return account


def _with_sure_stays(solved: Plan, problem: Problem, settings: Settings, airborne: bool) -> Account:
    """Forgo the optional sensors that the mission could miss: first those passed by chance."""
    plan = replace(solved, problem=problem)
    while True:
        account = Account.of(plan, settings.vehicle, settings.mission, airborne=airborne)
        assert account.route
        missed = {sensor.id for sensor in account.route.faults.missed if not sensor.required}
        if not missed:
            return account
        plan = replace(plan, forgone=plan.forgone | (missed - set(solved.collected) or missed))


def _merit(account: Account, held_back: float, least: float) -> tuple[float, bool, bool, float]:
    is_sound = not (account.route and any(account.route.faults))
    return (
        min(account.spare - held_back, 0.0),
        is_sound,
        account.spare >= least,
        account.plan.reward,
    )


def _in_whole_budget(
    error: BudgetTooSmallError | RequiredSensorsError, problem: Problem, charge: Charge
) -> Exception:
    """The solver speaks of the part of the budget that it was given; the user, of all of it."""
    if math.isinf(error.needed):
        return error
    needed = charge.whole_for(error.needed)
    budget = f"a budget of {problem.budget:.6g} m"
    if charge.metres:
        budget += f", of which climb and landing take {charge.metres:.0f} m,"
    cure = f"{rounded_up(needed)} m would do"
    if isinstance(error, BudgetTooSmallError):
        cure += ", before any required sensor" * bool(problem.required.any())
        return BudgetTooSmallError(f"{budget} does not reach the goal: {cure}", needed)
    message = f"no way over the required sensors {', '.join(error.ids)} was found in {budget}"
    return RequiredSensorsError(f"{message.rstrip(',')}: {cure}", error.ids, needed)
