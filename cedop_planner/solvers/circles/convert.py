"""From a tour to the circles of a belt, and back."""

import math

import numpy as np

from cedop_planner.geometry.dubins import facing, write_state
from cedop_planner.geometry.segments import CURVATURE, HEADING, LENGTH, Floats
from cedop_planner.jit.compiler import kernel
from cedop_planner.jit.struct import DoubleTable
from cedop_planner.solvers.circles.belt import (
    COLUMNS,
    DISC,
    IN_COURSE,
    IN_X,
    IN_Y,
    OUT_COURSE,
    OUT_X,
    OUT_Y,
    SIDE,
    SWEEP,
    X,
    Y,
)
from cedop_planner.solvers.core.tour import FlownTour

# An arc that turns less than this is none, and centres this many radii apart are one.
_NEGLIGIBLE = 1e-7
# Between states that are no more than this far round a circle, the belt is the shortest way.
_LONGEST_ARC = 2.0


def circles_of(flown: FlownTour, radius: float, free_start: bool, free_goal: bool) -> Floats:
    states = flown.tour.states
    centres, sides = states[:, :2] @ (1, 1j), np.zeros(len(states))
    if radius:
        segments = flown.segments()
        arcs = segments[np.abs(segments[:, LENGTH] * segments[:, CURVATURE]) > _NEGLIGIBLE]
        turns = np.copysign(radius, arcs[:, CURVATURE]) if len(arcs) else np.array([radius])
        ends = [0.0 if free_start else turns[0]], [0.0 if free_goal else turns[-1]]
        sides = np.concatenate([ends[0], turns[: len(arcs)], ends[1]])
        poses = np.vstack([states[0, :3], arcs[:, :3], states[-1, :3]])
        centres = poses[:, :2] @ (1, 1j) + 1j * sides * np.exp(1j * poses[:, HEADING])
    is_new = np.append(
        True, np.abs(np.diff(centres)) + np.abs(np.diff(sides)) > _NEGLIGIBLE * radius
    )
    # Of circles that are one, an end's stays.
    is_new[max(np.flatnonzero(is_new)[-1], 1) :] = False
    is_new[-1] = True
    circles = np.zeros((int(is_new.sum()), COLUMNS))
    circles[:, X], circles[:, Y], circles[:, SIDE] = (
        centres.real[is_new],
        centres.imag[is_new],
        sides[is_new],
    )
    circles[:, DISC], circles[:, SWEEP] = -1, math.tau
    circles[0, [IN_COURSE, IN_X, IN_Y]], circles[-1, [OUT_COURSE, OUT_X, OUT_Y]] = states[
        [0, -1], 2:
    ]
    return circles


def states_along(circles: Floats, ends: Floats) -> Floats:
    """Return states whose Dubins legs are the belt. `ends` are the states that it was given."""
    states = np.empty((5 * len(circles), 5))
    count = _write_states(circles, states)
    for index in (0, -1):
        kept = 5 if circles[index, SIDE] else 2
        states[index % count, :kept] = ends[index, :kept]
    return states[:count]


@kernel
def _write_states(circles: DoubleTable, states: DoubleTable) -> int:
    count, goal = 0, len(circles) - 1
    for row in range(len(circles)):
        x, y, side, sweep = (
            circles[row, X],
            circles[row, Y],
            circles[row, SIDE],
            circles[row, SWEEP],
        )
        first = OUT_X if side == 0 and row < goal else IN_X
        course = math.atan2(circles[row, first + 1], circles[row, first])
        is_end = row in (0, goal)
        parts = 1 + int((2 if is_end else 1) * sweep / _LONGEST_ARC) if side else 1
        parts = min(parts, 5)
        for part in range(parts):
            # An end's own state comes first or last. The others are in the middle of their arcs.
            share = (part + (0.0 if row == 0 else 1.0 if row == goal else 0.5)) / parts
            _, _, heading, cos, sin = facing(x, y, course + np.sign(side) * sweep * share)
            write_state(states, count, (x + side * sin, y - side * cos, heading, cos, sin))
            count += 1
    return count
