"""Plan a flight that may end anywhere, by trying goals."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.model.errors import InfeasibleError
from cedop_planner.model.problem import Problem
from cedop_planner.planning.account import Account
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight

Point = tuple[float, float]

# Goals are first spread over the field, then sought near the end of the best flight so far.
_SPREAD, _NEARBY, _ROUNDS = 8, 3, 2
# Each trial's share of the work. The rest goes to the goal that wins.
_TRIAL_SHARE = 0.03
# A trial of fewer seconds says little, so a short time limit has fewer trials.
_SHORTEST_TRIAL = 0.03


def plan_open_flight(
    problem: Problem,
    settings: Settings,
    search: Search,
    *,
    held_back: float = 0.0,
    initial: Path | None = None,
) -> Account:
    """As `plan_flight`, but the goal of the returned plan is wherever it is best to stop."""
    found: list[Account] = []
    failures: list[InfeasibleError] = []
    seconds = spent = 0.0
    search = search.part(1.0)
    trial = min(max(_TRIAL_SHARE, _SHORTEST_TRIAL / (search.time_limit or math.inf)), 0.2)

    def attempt(goal: Point, share: float, start_from: Path | None) -> None:
        nonlocal seconds, spent
        if found and search.cancel and search.cancel():
            return
        part = search.part(share)
        try:
            aimed = replace(problem, goal=goal)
            found.append(
                plan_flight(aimed, settings, part, held_back=held_back, initial=start_from)
            )
        except InfeasibleError as error:
            failures.append(error)
        seconds, spent = seconds + part.seconds, spent + share
        # A goal that is free to choose is no reason to use what is held back.
        least = held_back - problem.tolerance
        found.sort(key=lambda each: (each.spare < least, -each.plan.reward, each.total))

    for goal in (problem.start, *_spread(problem)):
        if spent < 0.35 or not found:
            attempt(goal, trial, initial)
    if not found:
        raise min(failures, key=lambda error: getattr(error, "needed", math.inf))
    for _ in range(_ROUNDS):
        path = found[0].plan.path
        for goal in (*_near_the_end(found[0]), _last_arrival(found[0])):
            if spent < 0.55:
                attempt(goal, trial, path)
    attempt(found[0].plan.problem.goal, max(1 - spent - trial, trial), found[0].plan.path)
    attempt(_last_arrival(found[0]), trial, found[0].plan.path)
    return replace(found[0], plan=replace(found[0].plan, solve_seconds=seconds))


def _spread(problem: Problem) -> Iterator[Point]:
    """Yield sensors within reach, each as far as can be from the start and from those before."""
    offsets = problem.start - problem.positions
    distances = np.hypot(*offsets.T)
    # The near rim of a sensor's range is enough.
    inward = 0.999 * np.minimum(problem.planned_radii / np.maximum(distances, 1e-9), 1.0)
    rims = problem.positions + inward[:, None] * offsets
    apart = np.hypot(*(rims - problem.start).T)
    is_useful = (apart <= problem.budget * (1 + problem.wind_ratio)) | problem.required
    rims, apart = rims[is_useful], apart[is_useful]
    apart[problem.airspace.margins(rims) <= 0] = 0.0
    for _ in range(_SPREAD):
        if not apart.any():
            return
        x, y = rims[apart.argmax()].tolist()
        yield x, y
        apart = np.minimum(apart, np.hypot(*(rims - (x, y)).T))


def _last_arrival(account: Account) -> Point:
    """Return a place just within the range of the last sensor collected."""
    plan = account.plan
    along = plan.arrivals[np.isfinite(plan.arrivals)].max(initial=0.0)
    x, y, *_ = plan.path.pose_at(min(along + 100 * plan.problem.tolerance, plan.length))
    return float(x), float(y)


def _near_the_end(account: Account) -> list[Point]:
    plan = account.plan
    missed = plan.problem.positions[np.isinf(plan.arrivals)]
    nearest = np.argsort(np.hypot(*(missed - plan.problem.goal).T))[:_NEARBY]
    return [(x, y) for x, y in missed[nearest].tolist()]
