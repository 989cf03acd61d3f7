"""The one judge of a plan in force: whether the rest of it still fits the budget and the zones."""

from functools import lru_cache
from typing import NamedTuple

from cedop_planner.geometry.airspace import Airspace, Breach
from cedop_planner.geometry.path import Path
from cedop_planner.mission.chords import polyline
from cedop_planner.model.stays import seconds_held
from cedop_planner.model.wind import Wind
from cedop_planner.planning.account import Account

OVER_BUDGET = "the budget no longer covers the plan"

# The triggers and the diagnostics ask the same of each moment.
_needed_from = lru_cache(maxsize=1)(Account.needed_from)


class Verdict(NamedTuple):
    #: Metres of the budget that are left at touchdown.
    spare: float
    breach: Breach | None

    def fault(self, tolerance: float = 0.0) -> str | None:
        """Say why the plan must not be flown. `tolerance` is the gauge's noise, in metres."""
        if self.breach:
            return f"the plan {'leaves' if self.breach.is_fence else 'enters'} {self.breach.label}"
        return OVER_BUDGET if self.spare < -tolerance else None


def judge(
    account: Account,
    budget: float,
    airspace: Airspace,
    wind: Wind,
    *,
    along: float = 0.0,
    climb: float | None = None,
    detour: float = 0.0,
    holding: float | None = None,
) -> Verdict:
    """Judge a flight from the ground, or from `along` its path with `climb` metres still to climb.

    `detour` is what it takes to get back to the path, less what has been flown of the landing.
    `holding` is the seconds of holds still to come, which in the midst of one `along` cannot tell.
    """
    climb = account.climb if climb is None else climb
    spare = budget - climb - detour - _needed_from(account, along, wind)
    if holding is not None and (plan := account.plan).holds:
        ahead = plan.hold_seconds - float(seconds_held(plan.holds, along))
        spare += (ahead - holding) * plan.problem.hold_rate
    if not airspace:
        return Verdict(spare, None)
    parts = [climb_of(account) if climb else None, account.plan.path.slice(along)]
    if route := account.route:
        parts.append(polyline(route.points[route.goal :]))
    return Verdict(spare, next(filter(None, map(airspace.breach, filter(None, parts))), None))


def climb_of(account: Account) -> Path | None:
    """Return the track over the ground from take-off to the start of the path."""
    route = account.route
    return polyline(route.points[: route.start + 1]) if route and route.start else None
