"""Where a new plan starts: where the aircraft will be when the solve ends."""

import math
from typing import NamedTuple

from cedop_planner.flight.request import Request
from cedop_planner.flight.situation import Situation
from cedop_planner.geometry.path import Path
from cedop_planner.planning.settings import Position

# Real seconds from the end of a solve until the aircraft has the plan.
DELIVERY = 0.05
# Radians between course and path beyond which the aircraft is not flying that path.
_OFF_COURSE = math.radians(45)


class Departure(NamedTuple):
    position: Position
    heading: float | None
    #: What the aircraft flies during the solve.
    lead_in: Path | None = None
    #: The plan in force from there on, for the solver to start from.
    rest: Path | None = None


def departure(situation: Situation, request: Request, seconds: float) -> Departure:
    """Return the start of a plan whose solve takes so many real seconds."""
    settings, fix, in_force = situation.settings, situation.navigation.fix, situation.in_force
    rest = in_force.path.slice(situation.along) if in_force and not situation.arrived else None
    heading = settings.start_heading if request.start_heading is None else request.start_heading
    if request.start or not fix:
        return Departure(request.start or settings.start or (0.0, 0.0), heading, rest=rest)
    if situation.before_climb:
        climbing = situation.aloft and in_force
        position = in_force.current.plan.problem.start if climbing and in_force else fix.xy
        return Departure(position, heading, rest=rest)
    if not situation.speed:
        if request.start_heading is None:
            heading = _heading_at_rest(situation)
        return Departure(fix.xy, heading, rest=rest)

    lead = situation.speed * (seconds + DELIVERY) * situation.clock.rate
    if in_force and _keeps_to_path(situation):
        along = situation.along
        lead_in, rest = in_force.path.slice(along, along + lead), in_force.path.slice(along + lead)
    else:
        unseen = min(max(situation.clock.time - fix.time, 0.0), situation.timeout) * situation.speed
        straight = Path([(*fix.xy, fix.course, unseen + lead, 0.0)])
        lead_in = straight.slice(unseen)
    x, y, course = lead_in.end
    if request.start_heading is not None:
        return Departure((x, y), request.start_heading, rest=rest)
    return Departure((x, y), course, lead_in, rest)


def _heading_at_rest(situation: Situation) -> float | None:
    """A plane that may be in the air cannot turn on the spot, whatever its twist says."""
    navigation, vehicle = situation.navigation, situation.settings.vehicle
    may_be_flying = situation.aloft or not navigation.knows_speed
    if may_be_flying and vehicle.airframe == "fixed_wing" and navigation.yaw is not None:
        return navigation.yaw
    return None if navigation.flying else situation.settings.start_heading


def _keeps_to_path(situation: Situation) -> bool:
    fix, in_force = situation.navigation.fix, situation.in_force
    if not (fix and in_force and situation.following) or not in_force.cursor.remaining:
        return False
    # A plan made while the odometry was lost is the best guess at what the aircraft flies.
    if situation.is_stale(fix.time) and in_force.time > fix.time:
        return True
    cursor, tolerance = in_force.cursor, situation.settings.stray_distance
    # Near the goal, starting beside the path would cost a whole circle to correct.
    if cursor.remaining > 4 * in_force.current.plan.problem.ground_turn_radius:
        tolerance /= 2
    off_course = abs(math.remainder(fix.course - cursor.pose.heading, math.tau))
    return cursor.offset <= tolerance and off_course <= _OFF_COURSE
