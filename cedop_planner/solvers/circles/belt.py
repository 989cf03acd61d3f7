"""A path as a belt round turning circles, and the trial of a change to a stretch of it.

Each circle is flown one way round, and a tangent leads to the next. A piece is a circle's arc and
that straight. With no turn radius, and at an end whose heading is free, the circle is a point.
"""

import numpy as np

from cedop_planner.jit.compiler import step
from cedop_planner.jit.struct import (
    DoubleTable,
    Indices,
    Integers,
    IntegerTable,
    SingleTable,
    Struct,
)
from cedop_planner.solvers.circles.coverage import Coverage
from cedop_planner.solvers.core.legs import CostModel

# The columns of a circle. SIDE is its radius, negative for a right turn. DISC is one that it was
# placed to touch, or -1. Of two circles that clash in a trial, the one with less HOLD gives way.
X, Y, SIDE, DISC, SWEEP, HOLD = range(6)
IN_X, IN_Y, IN_COURSE, OUT_X, OUT_Y, OUT_COURSE, STRAIGHT, COST = range(6, 14)
COLUMNS = 14
YIELDS, STANDS, PUSHES, FIXED = 0.0, 1.0, 2.0, 3.0


class Belt(Struct):
    model: CostModel
    cover: Coverage
    circles: DoubleTable
    #: The discs that each row's piece crosses in each tile. Only its `tiles` are up to date.
    crossed: IntegerTable
    tiles: Integers

    #: The rows in flight order, and the x and y at which the path leaves each.
    order: Indices
    size: int
    points: SingleTable
    cost: float
    weight: float

    #: The rows not in use. The first `trial_size` are to stand in for `first` to `last`, included.
    trial: Indices
    trial_size: int
    first: int
    last: int
    replaced: Indices
    #: For each tile, what the trial crosses, what it replaces does, and what that does twice.
    unions: IntegerTable

    def __init__(self, model: CostModel, cover: Coverage, most: int) -> None:
        """The belt is two empty pieces until circles are loaded. It can hold `most`."""
        self.model, self.cover = model, cover
        self.circles = np.zeros((2 * most, COLUMNS))
        self.crossed = np.zeros((2 * most, len(cover.covered)), dtype=np.int64)
        self.tiles, self.points = np.zeros(2 * most, dtype=np.int64), np.zeros((3, most))
        self.order, self.replaced = np.arange(most), np.arange(most)
        self.trial = np.arange(2, 2 * most + 2)
        self.size, self.cost = 2, model.corner_price
        self.unions = np.zeros((len(cover.covered), 4), dtype=np.int64)


# Unsigned indices spare the test for a negative one.
@step
def row_at(belt: Belt, place: int) -> int:
    return np.int64(belt.order[np.uint64(place)])  # type: ignore[return-value]


@step
def trial_row(belt: Belt, index: int) -> int:
    return np.int64(belt.trial[np.uint64(index)])  # type: ignore[return-value]


@step
def copy_circle(source: DoubleTable, index: int, target: DoubleTable, row: int) -> None:
    for column in range(COLUMNS):
        target[np.uint64(row), column] = source[np.uint64(index), column]


@step
def begin(belt: Belt, first: int, last: int) -> None:
    """Begin a trial that keeps the circles at two places, and replaces those between."""
    belt.first, belt.last, belt.trial_size = first, last, 0
    keep(belt, first)


@step
def keep(belt: Belt, place: int) -> int:
    """Add a copy of a circle to the trial. Returns its row."""
    circles, source, row = belt.circles, row_at(belt, place), trial_row(belt, belt.trial_size)
    copy_circle(circles, source, circles, row)
    circles[row, HOLD] = FIXED if place == 0 or place == belt.size - 1 else STANDS
    belt.trial_size += 1
    return row


@step
def add(belt: Belt, x: float, y: float, side: float, disc: float, hold: float) -> None:
    circles, row = belt.circles, trial_row(belt, belt.trial_size)
    circles[row, X], circles[row, Y], circles[row, SIDE], circles[row, DISC] = x, y, side, disc
    # A new circle may be flown most of the way round.
    circles[row, SWEEP], circles[row, HOLD] = 2.0, hold
    belt.trial_size += 1
