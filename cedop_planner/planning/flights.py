"""Plan several flights together, each of which fits its battery as a single flight would."""

from collections.abc import Sequence
from dataclasses import replace

from cedop_planner.mission.cost import charge_mission, corner_price
from cedop_planner.model.errors import UnsupportedError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.planning.account import Account
from cedop_planner.planning.budget import Budget
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.solve import checked_options
from cedop_planner.solvers.warm_up import get_ready_for

_LIMITS = ("time_limit", "iterations", "seed", "threads", "on_progress", "cancel")
# The share of the limit for fitting a flight to a battery that it was not planned for.
_REFITTING = 0.2
_A_MISSIONS_SOLVE = 0.4


def plan_flights(
    problem: Problem, settings: Settings, search: Search, budgets: Sequence[Budget]
) -> list[Plan]:
    """Return at most one flight for each budget, the richest first. Raises as `plan_flight`."""
    if search.solver != "hybrid":
        raise UnsupportedError(
            f"the {search.solver} solver cannot plan several flights: use the hybrid solver"
        )
    vehicle, mission = settings.vehicle, settings.mission
    held_back = {budget.cautious: budget.held_back(settings.budget_margin) for budget in budgets}

    def plan_one(part: Problem, options: Options) -> Plan:
        limits = {name: getattr(options, name) for name in _LIMITS}
        # A mission's budget is corrected in further solves, which must be long enough to use it.
        own = Search(**limits, retry_share=1.0).part(_A_MISSIONS_SOLVE if mission else 1.0)
        return plan_flight(
            part,
            settings,
            own,
            held_back=held_back[part.budget],
            initial=options.initial,
        ).plan

    def charged(part: Problem) -> Problem:
        left = charge_mission(part, vehicle, mission) if mission else part
        return replace(left, budget=max(left.budget - held_back[part.budget], 0.0))

    price = corner_price(problem, vehicle, mission) if mission else 0.0
    limits = {name: getattr(search, name) for name in _LIMITS}
    options = Options(solver=search.solver, initial=None, corner_price=price, **limits)
    get_ready_for(problem, search.solver, shares=True)
    from cedop_planner.solvers.fleet.flights import run_flights

    metres = [budget.cautious for budget in budgets]
    options = checked_options(problem, options)
    return run_flights(problem, metres, options, plan_one, charged, is_guess=bool(mission))


def plan_first_flight(
    problem: Problem, settings: Settings, search: Search, budgets: Sequence[Budget]
) -> tuple[Account, frozenset[str]]:
    """Return a flight on the first of these budgets, and the sensors that it leaves to the others.

    The problem has the first budget.
    """
    plans = plan_flights(problem, settings, search, budgets)
    accounts = [Account.of(plan, settings.vehicle, settings.mission) for plan in plans]
    fitting = [account for account in accounts if account.plan.problem.budget == problem.budget]
    first = fitting[0] if fitting else min(accounts, key=lambda each: each.total, default=None)
    later = {id for account in accounts if account is not first for id in account.plan.collected}
    if not fitting:
        # It is not needed, but it is the battery that the aircraft has.
        later |= {sensor.id for sensor in problem.sensors if sensor.required and first}
        first = plan_flight(
            replace(problem, sensors=[s for s in problem.sensors if s.id not in later]),
            settings,
            search.part(_REFITTING),
            held_back=budgets[0].held_back(settings.budget_margin),
            initial=first.plan.path if first else None,
        )
    assert first
    return first, frozenset(later)
