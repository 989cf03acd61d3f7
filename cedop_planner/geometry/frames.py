"""Every conversion between the planner's frame and PX4's.

The planner's frame is ENU metres about an origin, with z above home, and its body axes are forward,
left and up. PX4 gives WGS 84 positions and NED vectors, and its body axes are forward, right, down.
"""

import math
from typing import Any, NamedTuple

from cedop_planner.geometry.projection import Origin

Vector = tuple[float, float, float]

# The sphere on which PX4 measures distances and projects its local frame, in metres.
_PX4_EARTH_RADIUS = 6_371_000.0
# Degrees of latitude over which the direction of north is measured: about a metre.
_NORTH_STEP = 1e-5


class Attitude(NamedTuple):
    """Radians, applied as yaw, then pitch, then roll."""

    roll: float
    pitch: float
    yaw: float


def enu_to_geodetic(origin: Origin, x: float, y: float) -> tuple[float, float]:
    latitude, longitude = origin.to_geographic(x, y)
    return float(latitude), float(longitude)


def geodetic_to_enu(origin: Origin, latitude: float, longitude: float) -> tuple[float, float]:
    x, y = origin.to_local(latitude, longitude)
    return float(x), float(y)


def convergence(origin: Origin, latitude: float, longitude: float) -> float:
    """Return the radians, counter-clockwise, from the planner's y axis to true north here."""
    step = math.copysign(_NORTH_STEP, -latitude)  # Towards the equator, never over a pole.
    x, y = origin.to_local([latitude, latitude + step], [longitude, longitude])
    return math.atan2(-(x[1] - x[0]) / step, (y[1] - y[0]) / step)


def ned_to_enu(vector: Vector, turn: float = 0.0) -> Vector:
    """Convert a vector at a place whose convergence is `turn`."""
    north, east, down = vector
    cos, sin = math.cos(turn), math.sin(turn)
    return east * cos - north * sin, east * sin + north * cos, -down


def enu_to_ned(vector: Vector, turn: float = 0.0) -> Vector:
    x, y, z = vector
    cos, sin = math.cos(turn), math.sin(turn)
    return y * cos - x * sin, x * cos + y * sin, -z


def flip_yaw(yaw: float, turn: float = 0.0) -> float:
    """Convert a yaw from NED to ENU, or back."""
    return math.remainder(math.pi / 2 + turn - yaw, math.tau)


def attitude_ned_to_enu(attitude: Attitude, turn: float = 0.0) -> Attitude:
    return Attitude(attitude.roll, -attitude.pitch, flip_yaw(attitude.yaw, turn))


def frd_to_flu(vector: Vector) -> Vector:
    forward, right, down = vector
    return forward, -right, -down


def quaternion(attitude: Attitude) -> tuple[float, float, float, float]:
    """Return x, y, z and w."""
    x, y, z, w = _rotation(attitude).as_quat().tolist()
    return x, y, z, w


def enu_to_body(vector: Vector, attitude: Attitude) -> Vector:
    forward, left, up = _rotation(attitude).apply(vector, inverse=True).tolist()
    return forward, left, up


def _rotation(attitude: Attitude) -> Any:
    from scipy.spatial.transform import Rotation

    return Rotation.from_euler("xyz", attitude)


def ground_distance(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Return the metres between two latitudes and longitudes, as PX4 measures them."""
    (lat_1, lon_1), (lat_2, lon_2) = (map(math.radians, place) for place in (first, second))
    across = math.cos(lat_1) * math.cos(lat_2) * math.sin((lon_2 - lon_1) / 2) ** 2
    haversine = math.sin((lat_2 - lat_1) / 2) ** 2 + across
    return 2 * _PX4_EARTH_RADIUS * math.asin(math.sqrt(min(haversine, 1.0)))
