"""What PX4 refuses: single items as they arrive, and whole missions once they are stored."""

import math
from itertools import pairwise

import shapely
from pymavlink.dialects.v20 import common as mav

WAYPOINT, RETURN, LAND, TAKEOFF, CHANGE_SPEED, LAND_START = 16, 20, 21, 22, 178, 189
PLACES = {WAYPOINT, LAND, TAKEOFF}
FENCE = CORNER_IN, CORNER_OUT, CIRCLE_IN, CIRCLE_OUT = 5001, 5002, 5003, 5004
_ACTIONS = {RETURN, CHANGE_SPEED, LAND_START}
_GLOBAL_FRAMES = {0, 3, 5, 6}


def parse_result(item):
    known = FENCE if item.mission_type == mav.MAV_MISSION_TYPE_FENCE else PLACES
    if item.frame in _GLOBAL_FRAMES:
        return mav.MAV_MISSION_ACCEPTED if item.command in known else mav.MAV_MISSION_UNSUPPORTED
    if item.frame == mav.MAV_FRAME_MISSION:
        return mav.MAV_MISSION_ACCEPTED if item.command in _ACTIONS else mav.MAV_MISSION_UNSUPPORTED
    return mav.MAV_MISSION_UNSUPPORTED_FRAME


def infeasible(items, fence, *, fixed_wing, parameters):
    """Return the event by which the navigator refuses to fly these items, or None."""
    commands = [item.command for item in items]
    places = [item for item in items if item.command in PLACES]
    if commands[0] == LAND:
        return "starts_w_landing"
    for rank, item in enumerate(places):
        if item.command == TAKEOFF and rank:
            return "takeoff_not_first"
        if item.command == TAKEOFF and item.z <= 0:
            return "takeoff_too_low"
    if commands.count(LAND_START) > 1:
        return "multiple_land"
    if LAND_START in commands and RETURN in commands[commands.index(LAND_START) :]:
        return "land_before_rtl"
    if any(forbids(fence, item) for item in places):
        return "geofence_violation"
    if not fixed_wing:
        return None
    if LAND not in commands:
        return "land_missing"
    for entry, touchdown in pairwise(items):
        if touchdown.command == LAND and entry.command in PLACES:
            if entry.command != WAYPOINT or entry.z <= touchdown.z:
                return "approach_wp_below_land"
            slope = math.degrees(math.atan2(entry.z - touchdown.z, _apart(entry, touchdown)))
            if slope > parameters["FW_LND_ANG"] + 0.1:
                return "glide_slope_too_steep"
    return None


def forbids(fence, place):
    """Return whether a place, with x and y as in a mission item, breaches any shape."""
    circles = [item.command in (CIRCLE_IN, CIRCLE_OUT) for item in fence]
    if circles != sorted(circles):
        return True  # PX4 v1.16 loses its place in a polygon that follows a circle.
    index = 0
    while index < len(fence):
        first = fence[index]
        if first.command in (CIRCLE_IN, CIRCLE_OUT):
            inside, index = _apart(first, place) < first.param1, index + 1
        else:
            corners = [(item.x, item.y) for item in fence[index : index + int(first.param1)]]
            inside = shapely.contains_xy(shapely.Polygon(corners), place.x, place.y)
            index += len(corners)
        if inside != (first.command in (CORNER_IN, CIRCLE_IN)):
            return True
    return False


def _apart(first, second):
    """Metres on PX4's sphere."""
    north, east = (math.radians(d / 1e7) for d in (second.x - first.x, second.y - first.y))
    east = math.remainder(east, math.tau) * math.cos(math.radians(first.x / 1e7))
    return 6_371_000 * math.hypot(north, east)
