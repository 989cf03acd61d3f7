"""The part of the terrain files that a flight can use."""

from collections.abc import Sequence

import numpy as np

from cedop_planner.formats.terrain.read import read_ground
from cedop_planner.model.errors import InputError
from cedop_planner.model.ground import Box, Ground
from cedop_planner.model.problem import Sensor
from cedop_planner.planning.settings import Position, Settings

# Metres: room for a plane's circuits, and the least room for a way round an obstacle.
_CIRCUITS, _DETOUR = 1500.0, 3000.0
_FARTHEST = 500_000.0


def box_in_reach(sensors: Sequence[Sensor], ends: Sequence[Position], flown: float) -> Box:
    """Return a box round every useful flight of this many metres between any of the ends."""
    places, reach = np.array(ends), min(flown / 2, _FARTHEST)
    first, last = places.min(axis=0) - reach, places.max(axis=0) + reach
    points = np.array([*ends, *((sensor.x, sensor.y) for sensor in sensors)])
    is_near = ((points >= first - _DETOUR) & (points <= last + _DETOUR)).all(axis=1)
    points = points[is_near]
    detour = max(_DETOUR, float(np.ptp(points, axis=0).max()) / 2)
    corners = [
        np.maximum(first, points.min(axis=0) - detour) - _CIRCUITS,
        np.minimum(last, points.max(axis=0) + detour) + _CIRCUITS,
    ]
    # A sensor that is heard from afar needs its own elevation.
    centres = np.reshape([(sensor.x, sensor.y) for sensor in sensors], (-1, 2))
    radii = np.array([sensor.radius for sensor in sensors])[:, None]
    heard = centres[((centres + radii >= first) & (centres - radii <= last)).all(axis=1)]
    held = np.vstack([*corners, heard - 1.0, heard + 1.0])
    west, south, east, north = np.append(held.min(axis=0), held.max(axis=0)).tolist()
    return west, south, east, north


def ground_in(box: Box, settings: Settings, clearance: float) -> Ground:
    if settings.origin is None:
        raise InputError(
            "terrain is on Earth, and this field is in local metres: give the origin, where "
            "(0, 0) lies"
        )
    west, south, east, north = box
    wider = (west - clearance, south - clearance, east + clearance, north + clearance)
    return read_ground(settings.terrain_files, settings.origin, wider, clearance=clearance)
