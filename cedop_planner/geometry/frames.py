"""Every rotation, and every conversion between the planner's frame and PX4's.

The planner's frame is ENU metres about an origin, with z above home, and its body axes are forward,
left and up. PX4 gives WGS 84 positions and NED vectors, and its body axes are forward, right, down.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from transforms3d.euler import euler2quat
from transforms3d.quaternions import qmult, quat2mat

from cedop_planner.geometry.projection import Origin

Vector = tuple[float, float, float]
#: x, y, z and w.
Quaternion = tuple[float, float, float, float]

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
    """Convert a vector at a place whose convergence is `turn`. The same turn converts it back."""
    return rotated(vector, quaternion(Attitude(math.pi, 0.0, math.pi / 2 + turn)))


enu_to_ned = ned_to_enu


def flip_yaw(yaw: float, turn: float = 0.0) -> float:
    """Convert a yaw from NED to ENU, or back."""
    return math.remainder(math.pi / 2 + turn - yaw, math.tau)


def attitude_ned_to_enu(attitude: Attitude, turn: float = 0.0) -> Attitude:
    return Attitude(attitude.roll, -attitude.pitch, flip_yaw(attitude.yaw, turn))


def frd_to_flu(vector: Vector) -> Vector:
    forward, right, down = vector
    return forward, -right, -down


def quaternion(attitude: Attitude) -> Quaternion:
    return _scalar_last(euler2quat(*attitude))


def is_rotation(turn: Quaternion) -> bool:
    """False of the zeros or NaNs that stand for an unknown orientation."""
    return 1e-3 < math.hypot(*turn) < 1e3


def rotated(vector: Vector, turn: Quaternion) -> Vector:
    x, y, z = (quat2mat(_scalar_first(turn)) @ vector).tolist()
    return x, y, z


def composed(outer: Quaternion, inner: Quaternion) -> Quaternion:
    return _scalar_last(qmult(_scalar_first(outer), _scalar_first(inner)))


def yaw_of(turn: Quaternion) -> float:
    x, y, _ = rotated((1.0, 0.0, 0.0), turn)
    return math.atan2(y, x)


def enu_to_body(vector: Vector, attitude: Attitude) -> Vector:
    x, y, z, w = quaternion(attitude)
    return rotated(vector, (-x, -y, -z, w))


def _scalar_first(turn: Quaternion) -> Quaternion:
    """transforms3d puts w first, and ROS last."""
    return turn[3], turn[0], turn[1], turn[2]


def _scalar_last(turn: Iterable[float]) -> Quaternion:
    w, x, y, z = map(float, turn)
    return x, y, z, w


def ground_distance(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Return the metres between two latitudes and longitudes, as PX4 measures them."""
    (lat_1, lon_1), (lat_2, lon_2) = (map(math.radians, place) for place in (first, second))
    across = math.cos(lat_1) * math.cos(lat_2) * math.sin((lon_2 - lon_1) / 2) ** 2
    haversine = math.sin((lat_2 - lat_1) / 2) ** 2 + across
    return 2 * _PX4_EARTH_RADIUS * math.asin(math.sqrt(min(haversine, 1.0)))
