"""Checks on latitudes and longitudes, and the choice of an origin among them."""

import numpy as np
from numpy.typing import ArrayLike

from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import InputError

_EARTH_RADIUS = 6_371_000.0
# Within this many metres of the origin, the projection keeps distances to 0.1%.
ACCURATE_RANGE = 450_000.0
# Nearer than this, a start is plausible even if its mirror image would be nearer still.
_PLAUSIBLE_RANGE = 20_000.0
_ABSURD_RANGE = 1_000_000.0


def checked_degrees(name: str, latitude: object, longitude: object) -> tuple[float, float]:
    north = values.finite(f"{name}'s latitude", latitude)
    east = values.finite(f"{name}'s longitude", longitude)
    if abs(north) <= 90 and -180 <= east <= 360:
        return north, east
    cure = "give WGS 84 degrees"
    if max(abs(north), abs(east)) > 20_000:
        cure += ", or name the map grid with --crs EPSG:N"
    elif abs(north) <= 180 and abs(east) <= 90:
        cure = "latitude and longitude look swapped, so exchange them"
    raise InputError(f"{name} has latitude {north:.9g} and longitude {east:.9g}: {cure}")


def checked_origin(latitude: object, longitude: object) -> Origin:
    return Origin(*checked_degrees("the origin", latitude, longitude))


def centre(degrees: Floats) -> Origin:
    """Return the middle of rows of latitude and longitude. A few strays do not move it."""
    x, y, z = np.median(_directions(degrees), axis=0)
    angles = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return Origin(*np.round(angles, 6).tolist())


def distances(degrees: Floats, point: ArrayLike) -> Floats:
    """Return the rough distance in metres from each row of latitude and longitude to a point."""
    chords = np.linalg.norm(_directions(degrees) - _directions(point), axis=-1)
    return 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1.0))


def check_near(name: str, point: tuple[float, float], sensors: Floats) -> None:
    """Refuse a point so far from every sensor that it or they must be mistyped."""
    if not len(sensors):
        return
    nearest = float(distances(sensors, point).min())
    far = f"{name} {point[0]:.9g},{point[1]:.9g} is {nearest / 1000:,.0f} km from every sensor"
    if nearest > _PLAUSIBLE_RANGE and distances(sensors, point[::-1]).min() < nearest / 10:
        raise InputError(
            f"{far}, and latitude and longitude look swapped: give it as "
            f"{point[1]:.9g},{point[0]:.9g} (LAT,LON), or exchange the file's columns"
        )
    if nearest > _ABSURD_RANGE:
        middle = centre(sensors)
        raise InputError(
            f"{far}: give it as LAT,LON near {middle.latitude:.4f},{middle.longitude:.4f}, and "
            "check for a missing minus sign or swapped columns"
        )


def look_like_degrees(positions: Floats, width: float) -> bool:
    """Tell whether, as metres, these would be narrower than `width` and yet far from (0, 0)."""
    if len(positions) < 2 or not 0 < np.ptp(positions, axis=0).max() < width:
        return False
    reach = np.abs(positions).max(axis=0)
    return bool(reach[0] <= 180 and reach[1] <= 90 and reach.max() > 5 and (positions % 0.5).any())


def _directions(degrees: ArrayLike) -> Floats:
    north, east = np.radians(np.asarray(degrees, dtype=float)).T
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)
