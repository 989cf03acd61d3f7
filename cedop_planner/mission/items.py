"""MAVLink mission items, as PX4 wants them."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum


class Command(IntEnum):
    """The values of MAV_CMD that missions use or that the pre-flight check looks for."""

    WAYPOINT = 16
    LOITER_TIME = 19
    RETURN_TO_LAUNCH = 20
    LAND = 21
    TAKEOFF = 22
    CHANGE_SPEED = 178
    LAND_START = 189


class MavFrame(IntEnum):
    """Values of MAV_FRAME."""

    GLOBAL = 0
    MISSION = 2
    ABOVE_HOME = 3


POSITIONAL = (Command.WAYPOINT, Command.LOITER_TIME, Command.LAND, Command.TAKEOFF)
#: The commands of a geofence's items: for a fence, and for a keep-out zone.
CORNERS, CIRCLES = (5001, 5002), (5003, 5004)
#: MAVLink sends degrees as integers, multiplied by this.
DEGREES_E7 = 10**7


@dataclass(frozen=True)
class Item:
    """A mission item. Its position is in WGS 84 degrees, and in metres above home."""

    command: int
    frame: int = MavFrame.MISSION
    params: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    latitude: float = 0.0
    longitude: float = 0.0
    altitude: float = 0.0

    @property
    def has_position(self) -> bool:
        return self.command in POSITIONAL

    def matches(self, stored: "Item") -> bool:
        """Return whether the autopilot's copy means the same.

        PX4 stores items in a form of its own, and gives back other frame numbers and other values
        for the parameters that it does not use.
        """
        if stored.command != self.command:
            return False
        if self.command == Command.CHANGE_SPEED:
            return abs(stored.params[1] - self.params[1]) < 0.01
        in_place = (
            abs(stored.latitude - self.latitude) < 2.5 / DEGREES_E7
            and abs(stored.longitude - self.longitude) < 2.5 / DEGREES_E7
            and abs(stored.altitude - self.altitude) < 0.01
        )
        if self.command in (*CORNERS, *CIRCLES):
            return in_place and abs(stored.params[0] - self.params[0]) < 0.01
        if self.command in (Command.WAYPOINT, Command.LOITER_TIME):
            in_place &= abs(stored.params[0] - self.params[0]) < 0.01
        above_home = stored.frame in (MavFrame.ABOVE_HOME, _ABOVE_HOME_INT)
        return not self.has_position or (in_place and above_home)


_ABOVE_HOME_INT = 6


def at_position(
    command: Command, latitude: float, longitude: float, altitude: float, acceptance: float = 0.0
) -> Item:
    """Return an item that leaves the yaw free: a yaw of 0 would mean facing north."""
    params = (0.0, acceptance, 0.0, math.nan)
    position = round(latitude, 7), round(longitude, 7), round(altitude, 2)
    return Item(command, MavFrame.ABOVE_HOME, params, *position)


def held_for(waypoint: Item, seconds: float) -> Item:
    return replace(waypoint, params=(math.ceil(10 * seconds) / 10, *waypoint.params[1:]))


def circling(
    latitude: float, longitude: float, altitude: float, radius: float, seconds: float
) -> Item:
    """Circle to the left if the radius is positive, then leave on the tangent to the next item."""
    wait_for_heading = from_tangent = 1.0
    centre = at_position(Command.LOITER_TIME, latitude, longitude, altitude)
    return replace(
        centre, params=(round(seconds, 1), wait_for_heading, round(-radius, 2), from_tangent)
    )


def change_speed(speed: float, *, over_ground: bool) -> Item:
    keep_throttle = -1.0
    return Item(
        Command.CHANGE_SPEED, params=(float(over_ground), round(speed, 2), keep_throttle, 0)
    )
