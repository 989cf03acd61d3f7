"""Every conversion between the planner's frame and PX4's.

The planner's frame is ENU metres about an origin, with z above home, and its body axes are forward,
left and up. PX4 gives WGS 84 positions and NED vectors, and its body axes are forward, right, down.
"""

import math
from typing import NamedTuple

from cedop_planner.geometry.projection import Origin

Vector = tuple[float, float, float]

# The sphere on which PX4 measures distances and projects its local frame, in metres.
_PX4_EARTH_RADIUS = 6_371_000.0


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


def ground_distance(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Return the metres between two latitudes and longitudes, as PX4 measures them."""
    (lat_1, lon_1), (lat_2, lon_2) = (map(math.radians, place) for place in (first, second))
    across = math.cos(lat_1) * math.cos(lat_2) * math.sin((lon_2 - lon_1) / 2) ** 2
    haversine = math.sin((lat_2 - lat_1) / 2) ** 2 + across
    return 2 * _PX4_EARTH_RADIUS * math.asin(math.sqrt(min(haversine, 1.0)))
