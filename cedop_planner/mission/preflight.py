"""The rules by which PX4 refuses to fly a mission, which it applies only after accepting it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from cedop_planner.geometry.frames import ground_distance
from cedop_planner.mission.aircraft import ACCEPTANCE_RADII
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.items import Command, Item, MavFrame
from cedop_planner.mission.settings import MissionSettings

# MIS_DIST_1WP up to PX4 v1.14, in metres. Later versions allow more, or only warn.
FIRST_WAYPOINT_LIMIT = 900.0
# What PX4 allows over FW_LND_ANG, in degrees.
_SLOPE_SLACK = 0.1


def check_items(
    items: Sequence[Item], airframe: str, settings: MissionSettings, *, airborne: bool = False
) -> None:
    """Raise MissionError, naming the rule, unless PX4 would fly these items."""
    if len(items) > settings.max_items:
        raise too_many_items(len(items), settings, "use fewer")
    for number, item in enumerate(items, start=1):
        _check_form(number, item)
    stops = [item for item in items if item.has_position]
    if not stops:
        raise MissionError("waypoint", "it has no waypoints: add some")
    _check_takeoff(stops, airframe, airborne)
    _check_landing_order([item.command for item in items], airframe)
    if airframe == "fixed_wing":
        for before, item in pairwise(items):
            if item.command == Command.LAND:
                _check_final(before, item, settings.landing_slope_deg)


def check_first_waypoint(items: Sequence[Item], position: tuple[float, float]) -> None:
    """Raise MissionError if the take-off is too far from this latitude and longitude."""
    first = next(item for item in items if item.has_position)
    distance = ground_distance(position, (first.latitude, first.longitude))
    if distance > FIRST_WAYPOINT_LIMIT:
        raise MissionError(
            "first waypoint",
            f"the take-off ends {distance:.0f} m from the aircraft, and PX4 may refuse more than "
            f"{FIRST_WAYPOINT_LIMIT:g} m (MIS_DIST_1WP): start the plan at the aircraft, or lower "
            "the altitude",
        )


def too_many_items(count: int, settings: MissionSettings, cure: str) -> MissionError:
    return MissionError(
        "item limit",
        f"it has {count} items, and the autopilot holds {settings.max_items}: {cure}, or raise "
        "mission.max_items if the firmware holds more",
    )


def _check_form(number: int, item: Item) -> None:
    if item.command not in set(Command):
        raise MissionError("command", f"item {number} has the command {item.command}: remove it")
    frame = MavFrame.ABOVE_HOME if item.has_position else MavFrame.MISSION
    if item.frame != frame:
        raise MissionError("frame", f"item {number} is in frame {item.frame}: use {frame.value}")
    on_earth = abs(item.latitude) <= 90 and abs(item.longitude) <= 180
    if not (on_earth and math.isfinite(item.altitude)):
        raise MissionError("position", f"item {number} is not on Earth: check the origin")


def _check_takeoff(stops: Sequence[Item], airframe: str, airborne: bool) -> None:
    if any(item.command == Command.TAKEOFF for item in stops[1:]):
        raise MissionError("take-off", "a take-off is not the first waypoint: move it there")
    first = stops[0]
    if first.command != Command.TAKEOFF:
        if not airborne:
            raise MissionError("take-off", "the aircraft is on the ground: begin with a take-off")
        return
    lowest = ACCEPTANCE_RADII[airframe] + 1
    if first.altitude < lowest:
        raise MissionError(
            "take-off", f"it climbs to {first.altitude:g} m: give an altitude of {lowest:g} or more"
        )


def _check_landing_order(commands: list[int], airframe: str) -> None:
    if commands[0] == Command.LAND:
        raise MissionError("landing", "it starts by landing: put a waypoint first")
    if airframe == "fixed_wing" and Command.LAND not in commands:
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
