"""Draw a trial's belt tight: part the circles that clash, and drop those that it leaves."""

import math

import numpy as np

from cedop_planner.geometry.arctangent import double_atan2
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.solvers.circles.belt import (
    COST,
    FIXED,
    HOLD,
    IN_COURSE,
    IN_X,
    IN_Y,
    OUT_COURSE,
    OUT_X,
    OUT_Y,
    PUSHES,
    SIDE,
    STRAIGHT,
    SWEEP,
    Belt,
    X,
    Y,
    keep,
    row_at,
    trial_row,
)
from cedop_planner.solvers.core.air import arc_price, straight_price

#: The most circles that tightening adds to a trial.
MOST_FIXES = 5
# Circles that touch are a rounding error apart, which a square root makes this much of a turn.
_TOUCHING, _NO_TURN = 1e-9, 1e-6
_NONE = -1


@kernel
def tighten(belt: Belt, more_fixes: int) -> float:
    """Return how much the trial adds to the cost, or infinity if it is no belt."""
    for _ in range(MOST_FIXES + more_fixes):
        belt.model.work += 25 * belt.trial_size if belt.model.turn_radius else 10 * belt.trial_size
        clashing = _draw_tangents(belt)
        if clashing == _NONE:
            slack = _sweep_arcs(belt)
            if slack == _NONE:
                return _price(belt)
            _lift(belt, slack)
        elif not _part(belt, clashing):
            break
    return math.inf


@step
def _draw_tangents(belt: Belt) -> int:
    """Returns the first of two circles that have none."""
    circles, turns = belt.circles, belt.model.turn_radius > 0
    for index in range(belt.trial_size - 1):
        here, there = trial_row(belt, index), trial_row(belt, index + 1)
        dx, dy = circles[there, X] - circles[here, X], circles[there, Y] - circles[here, Y]
        across, apart = circles[there, SIDE] - circles[here, SIDE], dx * dx + dy * dy
        if apart < across * across * (1 - _TOUCHING):
            return index
        straight = math.sqrt(max(apart - across * across, 0.0))
        x, y = circles[here, IN_X], circles[here, IN_Y]
        if apart > 0:
            scale = 1 / apart
            x, y = (straight * dx + across * dy) * scale, (straight * dy - across * dx) * scale
        circles[here, OUT_X] = circles[there, IN_X] = x
        circles[here, OUT_Y] = circles[there, IN_Y] = y
        circles[here, STRAIGHT] = straight
        if turns:
            circles[here, OUT_COURSE] = circles[there, IN_COURSE] = double_atan2(y, x)
    return _NONE


@step
def _sweep_arcs(belt: Belt) -> int:
    """Returns a circle whose arc has shrunk past nothing, and so has become a loop."""
    circles = belt.circles
    for index in range(belt.trial_size if belt.model.turn_radius else 0):
        row = trial_row(belt, index)
        turn = np.sign(circles[row, SIDE]) * (circles[row, OUT_COURSE] - circles[row, IN_COURSE])
        sweep = max(turn - math.tau * np.floor((turn + _NO_TURN) * (1 / math.tau)), 0.0)
        if sweep > circles[row, SWEEP] + math.pi:
            return index
        circles[row, SWEEP] = sweep
    return _NONE


@step
def _price(belt: Belt) -> float:
    circles, model, added = belt.circles, belt.model, 0.0
    for index in range(belt.trial_size):
        row = trial_row(belt, index)
        side, sweep, straight = circles[row, SIDE], circles[row, SWEEP], circles[row, STRAIGHT]
        cost = straight + abs(side) * sweep
        if model.air.ratio:
            cost = straight * straight_price(model.air, circles[row, OUT_X], circles[row, OUT_Y])
            cost += side * arc_price(model.air, circles[row, IN_COURSE], math.copysign(sweep, side))
            model.work += 25
        circles[row, COST] = cost
        added += cost
    for place in range(belt.first, belt.last + 1):
        added -= belt.circles[row_at(belt, place), COST]
    return added + model.corner_price * (belt.trial_size - 1 - belt.last + belt.first)


@step
def _part(belt: Belt, index: int) -> bool:
    """Move one of two circles away from the other, until they touch."""
    circles, fixed, moved = belt.circles, trial_row(belt, index), trial_row(belt, index + 1)
    if circles[fixed, HOLD] < circles[moved, HOLD]:
        fixed, moved = moved, fixed
    else:
        index += 1
    dx, dy = circles[moved, X] - circles[fixed, X], circles[moved, Y] - circles[fixed, Y]
    if circles[moved, HOLD] >= PUSHES or dx * dx + dy * dy == 0:
        return False
    scale = abs(circles[moved, SIDE] - circles[fixed, SIDE]) / math.sqrt(dx * dx + dy * dy)
    scale *= 1 + _TOUCHING
    circles[moved, X], circles[moved, Y] = (
        circles[fixed, X] + scale * dx,
        circles[fixed, Y] + scale * dy,
    )
    circles[moved, HOLD] = PUSHES
    _widen(belt, index)
    return True


@step
def _lift(belt: Belt, index: int) -> None:
    """Drop a circle. An end's is mirrored instead, so that the path turns the other way there."""
    circles, row = belt.circles, trial_row(belt, index)
    if circles[row, HOLD] == FIXED:
        side, course = circles[row, SIDE], OUT_X if index else IN_X
        circles[row, X] += 2 * side * circles[row, course + 1]
        circles[row, Y] -= 2 * side * circles[row, course]
        circles[row, SIDE], circles[row, SWEEP] = -side, math.tau
        return
    index = _widen(belt, index)
    belt.trial_size -= 1
    for later in range(index, belt.trial_size):
        belt.trial[later] = belt.trial[later + 1]
    belt.trial[belt.trial_size] = row


@kernel
def _widen(belt: Belt, index: int) -> int:
    """Bring both neighbours of a circle into the trial. Returns its index then."""
    if index == belt.trial_size - 1:
        belt.last += 1
        keep(belt, belt.last)
    elif index == 0:
        belt.first -= 1
        row = keep(belt, belt.first)
        for later in range(belt.trial_size - 1, 0, -1):
            belt.trial[later] = belt.trial[later - 1]
        belt.trial[0] = row
        return 1
    return index
