"""Where the ground outclimbs a plane, add whole circles to its path."""

import math

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats, poses_at
from cedop_planner.model.problem import Problem
from cedop_planner.model.wind import air_distances
from cedop_planner.solvers.terrain.tube import PAD, BlockedError, Tube, circle_radius, reach

_PLACES_TRIED, _MOST_CIRCLES = 4, 400
# A circle that gains fewer metres than this is not worth its length.
_LEAST_GAIN = 1.0


def with_circles(problem: Problem, path: Path, along: Floats, tube: Tube) -> Path:
    """Return the path with the circles that let a profile through. Raises BlockedError."""
    circles: list[tuple[float, Floats]] = []
    while fault := tube.first_fault():
        found = _best_circle(problem, path, along, tube, *fault)
        if found is None or len(circles) == _MOST_CIRCLES:
            raise BlockedError(path.poses_at(along[[fault[0]]])[:, :2])
        place, circle, seconds, lowest, highest = found
        circles.append((along[place], circle))
        after = place + 1
        tube = Tube(
            tube.terrain,
            tube.ends,
            np.concatenate([tube.seconds[:place], seconds, tube.seconds[after:] + np.ptp(seconds)]),
            np.concatenate([tube.lowest[:place], lowest, tube.lowest[after:]]),
            np.concatenate([tube.highest[:place], highest, tube.highest[after:]]),
            tube.may_dip,
        )
        along = np.insert(along, place, np.full(len(seconds) - 1, along[place]))
    parts, begin = [], 0.0
    for end, circle in sorted(circles, key=lambda found: found[0]):
        parts += [path.slice(begin, end).array, circle[None]] if end > begin else [circle[None]]
        begin = end
    if begin < path.length:
        parts.append(path.slice(begin).array)
    return Path(np.concatenate(parts))


def _best_circle(
    problem: Problem, path: Path, along: Floats, tube: Tube, fault: int, too_low: bool
) -> tuple[int, Floats, Floats, Floats, Floats] | None:
    """Return the place of the circle that helps most, its segment, and its part of the tube."""
    terrain, (bottom, top) = tube.terrain, tube.reach()
    # Upside down, a descent is a climb.
    best, limit = (top, tube.roof) if too_low else (-bottom, -tube.floor)
    rate = terrain.climb_rate if too_low else terrain.sink_rate
    # Height that is gained before the plane last met its limit would be lost again.
    since = np.flatnonzero(best[:fault] >= limit[:fault] - 1e-9).max(initial=0)
    is_on_path = np.append(np.diff(along) > 0, True)
    places = since + np.flatnonzero(is_on_path[since:fault])
    if not len(places):
        return None
    back = np.geomspace(1, len(places), _PLACES_TRIED), np.linspace(1, len(places), _PLACES_TRIED)
    places = np.repeat(places[-np.unique(np.concatenate(back).round().astype(int))], 2)

    radius = circle_radius(problem)
    bends = np.resize([1 / radius, -1 / radius], len(places))
    circles = np.column_stack(
        [path.poses_at(along[places]), np.full(len(places), math.tau * radius), bends]
    )
    into = np.linspace(0, math.tau * radius, math.ceil(math.tau * radius / terrain.ground.step) + 1)
    arcs = np.repeat(circles[:, None], len(into), axis=1)
    arcs[..., 3] = into
    flown = air_distances(arcs, problem.wind, problem.airspeed) / (problem.airspeed or 1.0)
    seconds = tube.seconds[places, None] + flown
    points = poses_at(arcs, arcs[..., 3])[..., :2].reshape(-1, 2)
    bounds = terrain.ground.around(points, problem.airspace.clearance).reshape(2, len(places), -1)
    lowest, highest = bounds[0] - PAD, bounds[1] + PAD
    lowest[:, [0, -1]], highest[:, [0, -1]] = tube.lowest[places, None], tube.highest[places, None]

    floor, roof = tube.limits(lowest, highest, seconds)
    floor[:, 0], roof[:, 0] = bottom[places], top[places]
    low, high = reach(terrain, seconds, floor, roof)
    gains = (high[:, -1] if too_low else -low[:, -1]) - best[places]
    # A limit between the circle and the fault may take some of the gain back.
    room = (limit - rate * tube.seconds)[: fault + 1] - (best[fault] - rate * tube.seconds[fault])
    gains = np.minimum(gains, np.minimum.accumulate(room[::-1])[::-1][places + 1])
    gains[~(low <= high + 1e-9).all(axis=1) | _is_serving(problem, circles[:, :2])] = 0.0
    # Of circles that gain much the same, the latest keeps the plane lowest.
    for index in np.argsort(-np.ceil(gains / _LEAST_GAIN), kind="stable"):
        if gains[index] < _LEAST_GAIN:
            break
        if not problem.airspace.breach(Path(circles[index])):
            return int(places[index]), circles[index], seconds[index], lowest[index], highest[index]
    return None


def _is_serving(problem: Problem, points: Floats) -> NDArray[np.bool_]:
    """Mark the points where a circle would break a sensor's time in range."""
    timed = np.flatnonzero(problem.dwells)
    apart = np.linalg.norm(points[:, None] - problem.positions[timed], axis=-1)
    return (apart < problem.planned_radii[timed]).any(axis=1)
