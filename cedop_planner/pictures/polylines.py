"""Paths and zones as lists of points, and the part of the field worth showing."""

import math

import numpy as np

from cedop_planner.geometry.airspace import Circle, Zone
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats
from cedop_planner.model.problem import Problem

_ARC_STEP = math.radians(4)
_CIRCLE_CORNERS = 120
# A flight smaller than this share of its field would be a smudge, so the view closes in on it.
_SMALL_FLIGHT = 0.25


def path_distances(path: Path, longest: float = math.inf) -> Floats:
    """Return distances along the path, dense enough on arcs for a line through them to be round."""
    lengths = path.array[:, LENGTH]
    turns = np.minimum(np.abs(path.array[:, CURVATURE]) * lengths, 100.0)
    counts = np.ceil(np.maximum(turns / _ARC_STEP, lengths / longest)).astype(int)
    pieces = [
        np.linspace(begin, begin + length, max(count, 1), endpoint=False)
        for begin, length, count in zip(path.offsets, lengths, counts, strict=False)
    ]
    return np.concatenate([*pieces, [path.length]])


def path_points(path: Path, longest: float = math.inf) -> Floats:
    return path.poses_at(path_distances(path, longest))[:, :2]


def rings(zone: Zone) -> list[Floats]:
    """Return closed rings: the shell counter-clockwise, then the holes clockwise."""
    if isinstance(zone, Circle):
        angles = np.linspace(0, math.tau, _CIRCLE_CORNERS, endpoint=False)
        opened = [
            (zone.x, zone.y) + zone.radius * np.column_stack([np.cos(angles), np.sin(angles)])
        ]
    else:
        opened = [np.array(ring) for ring in (zone.shell, *zone.holes)]
    closed = [np.vstack([ring, ring[:1]]) for ring in opened]
    return [
        ring if _is_counter_clockwise(ring) == (index == 0) else ring[::-1]
        for index, ring in enumerate(closed)
    ]


def view_bounds(problem: Problem, flown: Floats | None = None) -> tuple[Floats, Floats]:
    """Return the lower left and upper right corners of a view that holds all that was flown."""
    ends = np.array([problem.start, problem.goal])
    flight = ends if flown is None else np.vstack([ends, flown])
    radii = np.array([sensor.radius for sensor in problem.sensors]).reshape(-1, 1)
    points = np.vstack([flight, problem.positions - radii, problem.positions + radii])
    low, high = points.min(axis=0), points.max(axis=0)
    flight_size = np.ptp(flight, axis=0).max()
    if flown is not None and 0 < flight_size < _SMALL_FLIGHT * (high - low).max():
        middle = (flight.min(axis=0) + flight.max(axis=0)) / 2
        low, high = np.maximum(low, middle - flight_size), np.minimum(high, middle + flight_size)
    size = (high - low).max() or 10.0
    for limit in problem.airspace.limits():
        shell = rings(limit.zone)[0]
        wider = np.minimum(low, shell.min(axis=0)), np.maximum(high, shell.max(axis=0))
        if (wider[1] - wider[0]).max() < 1.4 * size:
            low, high = wider
    return low - 0.04 * size, high + 0.04 * size


def _is_counter_clockwise(ring: Floats) -> bool:
    x, y = (ring - ring[0]).T
    return bool((x[:-1] * y[1:] - x[1:] * y[:-1]).sum() > 0)
