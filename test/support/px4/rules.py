"""What PX4 refuses: single items as they arrive, and whole missions once they are stored."""

import math
from itertools import pairwise

from pymavlink.dialects.v20 import common as mav

WAYPOINT, RETURN, LAND, TAKEOFF, CHANGE_SPEED, LAND_START = 16, 20, 21, 22, 178, 189
PLACES = {WAYPOINT, LAND, TAKEOFF}
_ACTIONS = {RETURN, CHANGE_SPEED, LAND_START}
_GLOBAL_FRAMES = {0, 3, 5, 6}


def parse_result(item):
    if item.frame in _GLOBAL_FRAMES:
        return mav.MAV_MISSION_ACCEPTED if item.command in PLACES else mav.MAV_MISSION_UNSUPPORTED
    if item.frame == mav.MAV_FRAME_MISSION:
        return mav.MAV_MISSION_ACCEPTED if item.command in _ACTIONS else mav.MAV_MISSION_UNSUPPORTED
    return mav.MAV_MISSION_UNSUPPORTED_FRAME


def infeasible(items, *, fixed_wing, landed, parameters):
    """Return why the navigator will not fly these items, or None."""
    commands = [item.command for item in items]
    places = [item for item in items if item.command in PLACES]
    if not places:
        return "no waypoints"
    if commands[0] == LAND:
        return "starts with landing"
    for rank, item in enumerate(places):
        if item.command == TAKEOFF and rank:
            return "takeoff not first waypoint item"
        if item.command == TAKEOFF and item.z <= 0:
            return "takeoff altitude is below home altitude!"
    if commands.count(LAND_START) > 1:
        return "more than one land start."
    if LAND_START in commands and RETURN in commands[commands.index(LAND_START) :]:
        return "land start item before RTL item not possible."
    if not fixed_wing:
        return None
    if landed and TAKEOFF not in commands:
        return "Takeoff waypoint required."
    if LAND not in commands:
        return "Landing waypoint/pattern required."
    limit = parameters["FW_LND_ANG"]
    for entry, touchdown in pairwise(items):
        if touchdown.command == LAND and entry.command in PLACES:
            if entry.command != WAYPOINT or entry.z <= touchdown.z:
                return "the approach waypoint must be above the landing point."
            if (
                math.degrees(math.atan2(entry.z - touchdown.z, _apart(entry, touchdown)))
                > limit + 0.1
            ):
                return (
                    f"the landing glide slope is steeper than the vehicle setting of {limit:.1f}."
                )
    return None


def _apart(first, second):
    """Metres on PX4's sphere."""
    north, east = (math.radians(d / 1e7) for d in (second.x - first.x, second.y - first.y))
    east = math.remainder(east, math.tau) * math.cos(math.radians(first.x / 1e7))
    return 6_371_000 * math.hypot(north, east)
