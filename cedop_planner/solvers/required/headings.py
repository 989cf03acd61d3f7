"""The headings at a point that its surroundings call for, which evenly spaced samples miss."""

import cmath
import math

import numpy as np

from cedop_planner.geometry.dubins import State, facing
from cedop_planner.geometry.segments import Floats
from cedop_planner.jit.compiler import step

ARRIVALS = 6
_EVEN, _NEIGHBOURS = 24, 3
# Points this many turn radii apart no longer constrain each other's headings.
_APART = 4.0


@step
def arrival(start: State, x: float, y: float, radius: float, kind: int) -> float:
    """Return the heading at a point after a turn and a straight, or two turns; NaN if none.

    The headings that can be reached without a loop lie between those after two turns.
    """
    side = 1.0 - 2 * (kind % 2)
    dx, dy = x - start[0] + side * radius * start[4], y - start[1] - side * radius * start[3]
    squared, bearing = (dx * dx + dy * dy) / radius**2, math.atan2(dy, dx)
    if squared < 1 - 1e-9 or (kind >= 2 and squared > 9):
        return math.nan
    beyond = squared - 1 if squared > 1 + 1e-12 else 0.0
    if kind < 2:
        return bearing + side * math.atan2(1.0, math.sqrt(beyond))
    # The last circle's centre is one radius from the point and two from the first's.
    opening = math.atan2(math.sqrt(beyond * (9 - squared)), squared - 3)
    return bearing + (opening if kind < 4 else -opening) - side * math.pi / 2


def likely_headings(point: Floats, points: Floats, goal: State, radius: float) -> Floats:
    """Return the headings worth trying at a point, however it is approached.

    `points` are all that the tour visits, with the goal last.
    """
    place, places = complex(*point), points @ (1, 1j)
    near = _nearest(place, places, _APART * radius)
    headings = [
        *_along_tightest_arcs(place, places, radius),
        *_along_wider_arcs(places[near] - place),
    ]
    for other in {*near.tolist(), len(points) - 1}:
        is_fixed = other == len(points) - 1 and not math.isnan(goal[2])
        toward = cmath.phase(places[other] - place)
        for heading in (
            [goal[2]] if is_fixed else _along_tightest_arcs(places[other], places, radius)
        ):
            if is_fixed or math.cos(heading - toward) > -0.5:
                back = facing(places[other].real, places[other].imag, heading + math.pi)
                leaving = (
                    arrival(back, place.real, place.imag, radius, k) for k in range(ARRIVALS)
                )
                headings += [h + math.pi for h in leaving if is_fixed or math.cos(h - toward) < 0.5]
    every = np.concatenate([np.arange(_EVEN) * math.tau / _EVEN, headings]) % math.tau
    every = every[np.isfinite(every)]
    return every[np.unique(every.round(9), return_index=True)[1]]


def _nearest(place: complex, places: np.ndarray, reach: float) -> np.ndarray:
    apart = np.abs(places - place)
    order = np.argsort(apart, kind="stable")
    return order[(apart[order] > 0) & (apart[order] <= reach)][:_NEIGHBOURS]


def _along_tightest_arcs(place: complex, places: np.ndarray, radius: float) -> list[float]:
    chords = places[_nearest(place, places, 2 * radius)] - place
    aside = np.arcsin(np.abs(chords) / (2 * radius))
    return [h + way for s in (1, -1) for h in np.angle(chords) + s * aside for way in (0, math.pi)]


def _along_wider_arcs(chords: np.ndarray) -> list[float]:
    """Along the line to each neighbour, and the circle through each two."""
    tangents = [
        *chords,
        *(a * b / (b - a) for n, a in enumerate(chords) for b in chords[:n] if a != b),
    ]
    return [float(np.angle(tangent)) + way for tangent in tangents for way in (0, math.pi)]
