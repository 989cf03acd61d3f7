"""Waypoints joined by legs: the form in which the searches hand plans to each other."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.dubins import LEG_COLUMNS, LEG_ROWS, state_at, without_empty
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.jit.compiler import kernel
from cedop_planner.jit.lanes import lowest_bit
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers
from cedop_planner.solvers.core.discs import BLOCK, Discs, block_count, mark_crossed
from cedop_planner.solvers.core.legs import CostModel, fly

#: Sums of weights that differ by less than this are equal but for rounding.
SAME_WEIGHT = 1e-9


class Tour(NamedTuple):
    states: Floats
    cost: float
    weight: float

    def beats(self, other: "Tour") -> bool:
        """More weight wins, and of equal weights the cheaper."""
        if abs(self.weight - other.weight) < SAME_WEIGHT:
            return self.cost < other.cost
        return self.weight > other.weight


class FlownTour:
    """A sequence of states, flown exactly. A leg that a wall blocks costs infinity."""

    def __init__(self, model: CostModel, discs: Discs, states: Floats) -> None:
        states, count = np.ascontiguousarray(states), len(states) - 1
        self._legs = np.zeros((count * LEG_ROWS, LEG_COLUMNS))
        self.costs: Floats = np.empty(count)
        #: How many legs cross each disc.
        self.crossings: NDArray[np.int64] = np.zeros(discs.count, dtype=np.int64)
        words = np.empty(len(discs.boxes), dtype=np.int64)
        _fly_all(model, discs, states, self._legs, self.costs, words, self.crossings)
        weight = discs.weight[self.crossings > 0].sum()
        self.tour = Tour(states, float(self.costs.sum()), float(weight))

    def segments(self) -> Floats:
        """Return three for each leg, some of which may be empty."""
        return self._legs.reshape(-1, LEG_ROWS, LEG_COLUMNS)[:, :3, :5].reshape(-1, 5).copy()

    def path(self, shift: Floats | float = 0.0) -> Path:
        segments = self.segments()
        segments[:, :2] += shift
        return Path(without_empty(segments))


def states_of(poses: Floats) -> Floats:
    """Add the cosine and sine to rows of x, y and heading."""
    return np.column_stack([poses, np.cos(poses[:, 2]), np.sin(poses[:, 2])])


@kernel
def _fly_all(
    model: CostModel,
    discs: Discs,
    states: DoubleTable,
    legs: DoubleTable,
    costs: Doubles,
    words: Integers,
    crossings: Integers,
) -> None:
    for index in range(len(costs)):
        leg = legs[index * LEG_ROWS : (index + 1) * LEG_ROWS]
        costs[index] = fly(model, state_at(states, index), state_at(states, index + 1), leg)
        if costs[index] == math.inf:
            continue
        model.work += 100 * mark_crossed(discs, leg, words) + 2 * len(words)
        for block in range(block_count(discs)):
            word = words[block]
            while word:
                crossings[block * BLOCK + lowest_bit(word)] += 1
                word ^= 1 << lowest_bit(word)
