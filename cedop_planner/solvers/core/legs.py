"""The one place that says how to fly from a state to another, and what that costs."""

import math

import numpy as np

from cedop_planner.geometry.dubins import (
    LEG_COLUMNS,
    LEG_ROWS,
    TOTAL,
    WORDS_SHAPE,
    State,
    measure_words,
    shortest_word,
    write_word,
)
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import DoubleTable, Struct
from cedop_planner.solvers.core.air import WindCost, exact_price
from cedop_planner.solvers.core.walls import Walls, hits_wall


class CostModel(Struct):
    """What a leg costs, with one thread's scratch space.

    `work` adds up roughly how many nanoseconds the kernels have spent. It bounds a call and
    defines an iteration, and unlike a clock it is the same in every run.
    """

    turn_radius: float
    air: WindCost
    walls: Walls
    #: Added to every leg, for the corner at its end.
    corner_price: float
    #: In still, open air a leg costs its Dubins length.
    is_plain: bool
    words: DoubleTable
    leg: DoubleTable
    work: int

    def __init__(
        self, turn_radius: float, air: WindCost, walls: Walls, corner_price: float
    ) -> None:
        self.turn_radius, self.air, self.walls = turn_radius, air, walls
        self.corner_price = corner_price
        self.is_plain = not (air.ratio or len(walls.edges) or corner_price)
        self.words, self.leg = np.empty(WORDS_SHAPE), np.empty((LEG_ROWS, LEG_COLUMNS))


@step
def fly(model: CostModel, start: State, goal: State, leg: DoubleTable) -> float:
    """Write the shortest Dubins word that hits no wall. Returns its cost, or infinity if none."""
    return fly_within(model, start, goal, leg, math.inf)


@kernel
def fly_within(model: CostModel, start: State, goal: State, leg: DoubleTable, most: float) -> float:
    """Like `fly`, but gives up on words that cost more than `most`."""
    cost = fly_blind(model, start, goal, leg)
    while cost <= most:
        if is_clear(model, leg):
            return cost
        model.words[shortest_word(model.words), TOTAL] = math.inf
        if not model.words[shortest_word(model.words), TOTAL] < math.inf:
            break
        cost = _write_shortest(model, start, goal, leg)
    return math.inf


@kernel
def fly_blind(model: CostModel, start: State, goal: State, leg: DoubleTable) -> float:
    """Fly as if there were no walls. If the leg `is_clear`, `fly` would have done the same."""
    measure_words(start, goal, model.turn_radius, model.words)
    model.work += 200
    return _write_shortest(model, start, goal, leg)


@kernel
def _write_shortest(model: CostModel, start: State, goal: State, leg: DoubleTable) -> float:
    word = shortest_word(model.words)
    write_word(start, goal, model.turn_radius, model.words, word, leg)
    cost = exact_price(model.air, leg) if model.air.ratio else model.words[word, TOTAL]
    return cost + model.corner_price


@kernel
def is_clear(model: CostModel, leg: DoubleTable) -> bool:
    if not len(model.walls.edges):
        return True
    is_blocked, leaves = hits_wall(model.walls, leg)
    model.work += 200 + 80 * leaves
    return not is_blocked


@step
def leg_cost(model: CostModel, start: State, goal: State) -> float:
    return fly(model, start, goal, model.leg)
