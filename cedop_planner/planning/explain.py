"""Why a plan collects nothing."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cedop_planner.model.errors import InfeasibleError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.stays import CUT_SHORT, unservable
from cedop_planner.model.values import rounded_up
from cedop_planner.solvers.solve import solve

_TRIED = 3
_SHORT_SOLVE = partial(solve, iterations=20)
# A search finds a sensor more surely if it is not a perfect fit.
_SLACK = 1.01


def why_empty(plan: Plan, attempt: Callable[[Problem], object] = _SHORT_SOLVE) -> str | None:
    """Return why the plan collects nothing, and the budget that would reach the nearest sensor.

    That budget comes from `attempt`, a short solve for that sensor alone. Returns None if the plan
    collects something.
    """
    problem = plan.problem
    if plan.collected:
        return None
    if not problem.sensors:
        return "there are no sensors to collect"
    if not problem.rewards.any():
        return "every sensor's reward is 0"
    if plan.forgone:
        return f"{CUT_SHORT}: give a larger radius, or a shorter dwell"
    reasons = unservable(problem)
    if reasons.keys() >= set(worthy := np.flatnonzero(problem.rewards).tolist()):
        return (
            f"no sensor can be served; for {problem.sensors[worthy[0]].id!r}, {reasons[worthy[0]]}"
        )
    legs = [np.hypot(*(problem.positions - end).T) for end in (problem.start, problem.goal)]
    detours = np.where(problem.rewards > 0, sum(legs) - 2 * problem.planned_radii, math.inf)
    detours[-problem.airspace.margins(problem.positions) > problem.planned_radii] = math.inf
    detours[list(reasons)] = math.inf
    nearest = [index for index in np.argsort(detours)[:_TRIED] if detours[index] < math.inf]
    failures: list[InfeasibleError] = []
    for index in nearest:
        sensor = problem.sensors[index]
        where = f"{sensor.id!r}, {_distance(legs[0][index])} from the start"
        try:
            attempt(replace(problem, sensors=[replace(sensor, required=True)]))
        except InfeasibleError as error:
            failures.append(error)
            if (needed := getattr(error, "needed", math.inf)) < math.inf:
                return (
                    f"the nearest sensor is {where}, and {_distance(problem.budget)} is too "
                    f"little: a budget of {rounded_up(_SLACK * needed)} m would reach it"
                )
        else:
            return f"the search missed even {where}, which is in reach: give it more time"
    if failures and not problem.airspace:
        return f"even if the nearest sensor is required, {failures[0]}"
    if failures:
        return "the zones leave no flyable way to the nearest sensors: lower the clearance"
    sensor = problem.sensors[int(np.argmin(legs[0]))]
    breach = problem.airspace.breach_at(sensor.x, sensor.y)
    where = f"{'outside' if breach.is_fence else 'in'} {breach.label}" if breach else "worth 0"
    return f"every sensor of any worth is in forbidden air; the nearest, {sensor.id!r}, is {where}"


def _distance(metres: float) -> str:
    return f"{metres / 1000:,.0f} km" if metres >= 100_000 else f"{float(f'{metres:.4g}'):,g} m"
