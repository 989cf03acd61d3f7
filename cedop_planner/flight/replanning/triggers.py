"""When to replan unasked. Each condition must be clear, and last, before it counts."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cedop_planner.flight.in_force import PlanInForce
from cedop_planner.flight.judge import OVER_BUDGET
from cedop_planner.flight.phase import CARRIED, Phase
from cedop_planner.flight.situation import Situation
from cedop_planner.model.problem import over_ground
from cedop_planner.planning.budget import Budget

FIRST = "there is no plan yet"
SENSORS = "the sensors changed"
ZONES = "the zones changed"
RESET = "the collected sensors were reset"
NEXT = "the next flight is due"
SHORT = OVER_BUDGET
SURPLUS = "the budget covers more"
STRAYED = "the aircraft is off its path"
WIND = "the wind changed"
MISSED = "a required sensor was missed"
ESCAPED = "the aircraft is out of the zone"
HURRIED = "the last plan was made in a hurry"

#: These cannot wait for a long solve.
URGENT = (SHORT, ZONES, STRAYED)
#: After these the plan in force is still safe, and stays unless the new one collects more.
OPTIONAL = frozenset({SURPLUS, HURRIED})

# The seconds for which each condition must last.
_HOLDS = {SHORT: 0.5, STRAYED: 1.5, WIND: 3.0, SURPLUS: 3.0, HURRIED: 2.0, MISSED: 5.0}
# The share of a full budget that is clearly more.
_CLEARLY_MORE = 0.05
# The share of the airspeed by which the wind must change. PX4's estimate wanders by 0.06.
_WIND_CHANGE = 0.1
# Seconds before a replan that failed in flight is tried again.
_RETRY = 1.0


class Triggers:
    def __init__(self) -> None:
        self._since: dict[str, float] = {}
        self._failed: tuple[float, tuple[object, ...], float] | None = None

    def succeeded(self) -> None:
        self._since.clear()
        self._failed = None

    def failed(self, situation: Situation, edition: int) -> None:
        budget = situation.budget()
        inputs = (edition, *_inputs(situation))
        self._failed = (situation.clock.time, inputs, budget.steady if budget else 0.0)

    def reasons(self, situation: Situation) -> list[str]:
        """Return why to replan now, the urgent reasons first."""
        budget, time = situation.budget(), situation.clock.time
        ready = situation.field and not (situation.awaits_airspace or _is_lost_on_a_plan(situation))
        if not (situation.settings.auto_replan and ready and budget):
            self._since.clear()
            return []
        reasons = [] if situation.is_between_flights else [FIRST]
        if in_force := situation.in_force:
            holding = list(_dangers(situation, in_force, budget))
            reasons = [] if waits(situation) else list(situation.changes)
            if not (waits(situation) or situation.arrived):
                holding += _conditions(situation, in_force, budget)
            self._since = {name: self._since.get(name, time) for name in holding}
            lasting = (n for n, since in self._since.items() if time - since >= _HOLDS.get(n, 0))
            reasons += [name for name in lasting if name not in reasons]
        if self._would_fail_again(situation, budget):
            return []
        return sorted(reasons, key=lambda reason: reason not in URGENT)

    def _would_fail_again(self, situation: Situation, budget: Budget) -> bool:
        if self._failed is None:
            return False
        time, inputs, metres = self._failed
        if inputs[0] != situation.edition:
            return False
        if situation.clock.time - time < _RETRY:
            return True
        same = inputs[1:] == _inputs(situation) and abs(budget.steady - metres) <= budget.noise
        return same and not situation.phase.airborne


def _inputs(situation: Situation) -> tuple[object, ...]:
    """What a failure on the ground may depend on, coarsely enough to leave noise out."""
    fix, wind = situation.navigation.fix, situation.steady_wind
    place = fix and tuple(round(value / CARRIED) for value in fix.xy)
    return place, round(wind.east), round(wind.north), tuple(situation.refused)


def waits(situation: Situation) -> bool:
    """Whether only the battery and the zones call for a plan: in a climb, a hold or a landing."""
    is_off_path = situation.phase.airborne and situation.phase is not Phase.ON_PATH
    return is_off_path and bool(situation.settings.mission)


def _is_lost_on_a_plan(situation: Situation) -> bool:
    return situation.is_lost and bool(situation.in_force or situation.phase.airborne)


def _dangers(situation: Situation, in_force: PlanInForce, budget: Budget) -> Iterator[str]:
    """These count in every phase of a flight."""
    if situation.arrived and not situation.phase.airborne:
        return
    spare, breach = situation.verdict(budget.steady)
    if breach:
        yield ZONES
    is_shortest = situation.is_finishing or in_force.current.plan.over_budget
    least = min(in_force.slack, situation.held_back(budget) / 2) - budget.noise
    if spare < least and not is_shortest:
        yield SHORT


def _conditions(situation: Situation, in_force: PlanInForce, budget: Budget) -> Iterator[str]:
    settings, plan = situation.settings, in_force.current.plan
    if in_force.waiting_at is not None and situation.speed:
        return
    slack = situation.verdict(budget.steady).spare
    if in_force.escape:
        if situation.along >= in_force.escape:
            yield ESCAPED
    elif plan.over_budget:
        if slack > 2 * budget.noise:
            yield SURPLUS
    elif slack > in_force.slack + _CLEARLY_MORE * budget.full and _leaves_sensors(situation):
        yield SURPLUS
    elif in_force.hurried:
        yield HURRIED

    fix = situation.navigation.fix
    if fix and in_force.waiting_at is None and not situation.is_stale(fix.time):
        is_off = in_force.cursor.offset > settings.stray_distance
        if is_off if situation.phase.airborne else situation.is_away_from_start:
            yield STRAYED

    wind, planned = situation.steady_wind, plan.problem.wind
    change = math.hypot(wind.east - planned.east, wind.north - planned.north)
    if change > _WIND_CHANGE * settings.vehicle.airspeed:
        yield WIND
    if situation.phase.airborne and not plan.over_budget and _misses_required(situation):
        yield MISSED


def _leaves_sensors(situation: Situation) -> bool:
    assert situation.field and situation.in_force
    planned = set(situation.in_force.current.plan.collected)
    return any(sensor.id not in planned for sensor in situation.uncollected(situation.field))


def _misses_required(situation: Situation) -> bool:
    assert situation.field and situation.in_force
    done = {*situation.in_force.given_up, *situation.day.later}
    due = [s for s in situation.field.required if not (s.id in situation.collected or s.id in done)]
    if not due:
        return False
    distances, _ = situation.in_force.path.slice(situation.along).closest([(s.x, s.y) for s in due])
    problem = situation.in_force.current.plan.problem
    radii = over_ground(np.array([s.radius for s in due]), situation.settings.slant_height)
    if problem.terrain and problem.slant_height:
        radii = replace(problem, sensors=due).ground_radii
    return bool(np.any(distances > radii + problem.tolerance))
