"""Where a new plan starts: where the aircraft will be when the solve ends."""

import math
from typing import NamedTuple

from cedop_planner.flight.judge import climb_of
from cedop_planner.flight.phase import Phase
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
    #: Whether the plan begins with a take-off, of which a part may have been flown.
    takes_off: bool = False


def departure(situation: Situation, request: Request, seconds: float) -> Departure:
    """Return the start of a plan whose solve takes so many real seconds."""
    settings, fix, in_force = situation.settings, situation.navigation.fix, situation.in_force
    rest = in_force.path.slice(situation.along) if in_force and not situation.arrived else None
    heading = settings.start_heading if request.start_heading is None else request.start_heading
    grounded = not situation.phase.airborne
    if request.start or not fix:
        position = request.start or settings.start or (0.0, 0.0)
        return Departure(position, heading, rest=rest, takes_off=grounded)
    if in_force and _may_finish_climb(situation):
        x, y, course = in_force.path.start
        is_plane = settings.vehicle.airframe == "fixed_wing"
        return Departure((x, y), course if is_plane else heading, rest=rest, takes_off=True)
    if not situation.speed:
        if request.start_heading is None:
            heading = _heading_at_rest(situation)
        return Departure(fix.xy, heading, rest=rest, takes_off=grounded)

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


def _may_finish_climb(situation: Situation) -> bool:
    """A climb is left for a low turn only if it enters a zone, or no plan can follow it."""
    if not (situation.in_force and situation.phase.airborne and situation.before_path):
        return False
    climb = climb_of(situation.in_force.account)
    return not (situation.failure or (climb and situation.airspace.breach(climb)))


def _heading_at_rest(situation: Situation) -> float | None:
    """A plane that may be in the air cannot turn on the spot, whatever its twist says."""
    navigation, vehicle = situation.navigation, situation.settings.vehicle
    is_unsure = not (navigation.knows_speed or situation.phases.word or situation.settings.mission)
    may_be_flying = situation.phase.airborne or is_unsure
    if may_be_flying and vehicle.airframe == "fixed_wing" and navigation.yaw is not None:
        return navigation.yaw
    return None if situation.phase.airborne else situation.settings.start_heading


def _keeps_to_path(situation: Situation) -> bool:
    fix, in_force = situation.navigation.fix, situation.in_force
    if not (fix and in_force and situation.phase is Phase.ON_PATH) or not in_force.cursor.remaining:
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
