"""The rules by which PX4 refuses to fly a mission, which it applies only after accepting it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from cedop_planner.autopilot.aircraft import ACCEPTANCE_RADII, Aircraft
from cedop_planner.autopilot.errors import MissionError
from cedop_planner.autopilot.frames import ground_distance
from cedop_planner.autopilot.items import Command, Frame, Item

# MIS_DIST_1WP up to PX4 v1.14, in metres. Later versions allow more, or only warn.
FIRST_WAYPOINT_LIMIT = 900.0
# What PX4 allows over FW_LND_ANG, in degrees.
_SLOPE_SLACK = 0.1


def check_items(
    items: Sequence[Item], aircraft: Aircraft, position: tuple[float, float], airborne: bool
) -> None:
    """Raise MissionError, naming the rule, unless PX4 would fly these items from this position."""
    for number, item in enumerate(items, start=1):
        _check_form(number, item)
    stops = [item for item in items if item.has_position]
    if not stops:
        raise MissionError("waypoint", "it has no waypoints: add some")
    _check_takeoff(stops, aircraft, airborne)
    distance = ground_distance(position, (stops[0].latitude, stops[0].longitude))
    if not airborne and distance > FIRST_WAYPOINT_LIMIT:
        raise MissionError(
            "first waypoint",
            f"the take-off ends {distance:.0f} m from the aircraft, and PX4 may refuse more than "
            f"{FIRST_WAYPOINT_LIMIT:g} m (MIS_DIST_1WP): start the plan at the aircraft, or lower "
            "the altitude",
        )
    _check_landing_order([item.command for item in items], aircraft)
    if aircraft.is_fixed_wing:
        for before, item in pairwise(items):
            if item.command == Command.LAND:
                _check_final(before, item, aircraft.settings.landing_slope_deg)


def _check_form(number: int, item: Item) -> None:
    if item.command not in set(Command):
        raise MissionError("command", f"item {number} has the command {item.command}: remove it")
    frame = Frame.ABOVE_HOME if item.has_position else Frame.MISSION
    if item.frame != frame:
        raise MissionError("frame", f"item {number} is in frame {item.frame}: use {frame.value}")
    on_earth = abs(item.latitude) <= 90 and abs(item.longitude) <= 180
    if not (on_earth and math.isfinite(item.altitude)):
        raise MissionError("position", f"item {number} is not on Earth: check the origin")


def _check_takeoff(stops: Sequence[Item], aircraft: Aircraft, airborne: bool) -> None:
    if any(item.command == Command.TAKEOFF for item in stops[1:]):
        raise MissionError("take-off", "a take-off is not the first waypoint: move it there")
    first = stops[0]
    if first.command != Command.TAKEOFF:
        if not airborne:
            raise MissionError("take-off", "the aircraft is on the ground: begin with a take-off")
        return
    lowest = ACCEPTANCE_RADII[aircraft.airframe] + 1
    if first.altitude < lowest:
        raise MissionError(
            "take-off", f"it climbs to {first.altitude:g} m: give an altitude of {lowest:g} or more"
        )


def _check_landing_order(commands: list[int], aircraft: Aircraft) -> None:
    if commands[0] == Command.LAND:
        raise MissionError("landing", "it starts by landing: put a waypoint first")
    if aircraft.is_fixed_wing and Command.LAND not in commands:
        raise MissionError("landing", "a fixed-wing needs one (MIS_TKO_LAND_REQ): end with it")
    if Command.LAND_START in commands:
        after = commands[commands.index(Command.LAND_START) + 1 :]
        if Command.LAND_START in after or Command.RETURN_TO_LAUNCH in after:
            raise MissionError(
                "land start", "a return or another land start follows DO_LAND_START: remove it"
            )


def _check_final(entry: Item, touchdown: Item, limit: float) -> None:
    height = entry.altitude - touchdown.altitude
    if entry.command != Command.WAYPOINT or height <= 0:
        raise MissionError("landing approach", "put a higher waypoint just before the landing")
    length = ground_distance(
        (entry.latitude, entry.longitude), (touchdown.latitude, touchdown.longitude)
    )
    slope = math.degrees(math.atan2(height, length))
    if slope > limit + _SLOPE_SLACK:
        raise MissionError(
            "landing slope",
            f"the final descends at {slope:.1f}°, and PX4 allows {limit:g}° (FW_LND_ANG): "
            f"set mission.landing_slope_deg to {limit:g}",
        )
