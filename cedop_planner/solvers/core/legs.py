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
from cedop_planner.solvers.core.air import Air, exact_price
from cedop_planner.solvers.core.walls import Walls, hits_wall


class Sky(Struct):
    """The rules of flight, with one thread's scratch space.

    `work` adds up roughly how many nanoseconds the kernels have spent. It bounds a call and
    defines an iteration, and unlike a clock it is the same in every run.
    """

    turn_radius: float
    air: Air
    walls: Walls
    #: In still, open air a leg costs its Dubins length.
    is_plain: bool
    words: DoubleTable
    leg: DoubleTable
    work: int

    def __init__(self, turn_radius: float, air: Air, walls: Walls) -> None:
        self.turn_radius, self.air, self.walls = turn_radius, air, walls
        self.is_plain = air.ratio == 0 and not len(walls.edges)
        self.words, self.leg = np.empty(WORDS_SHAPE), np.empty((LEG_ROWS, LEG_COLUMNS))


@kernel
def fly(sky: Sky, start: State, goal: State, leg: DoubleTable) -> float:
    """Write the shortest Dubins word that hits no wall. Returns its cost, or infinity if none."""
    measure_words(start, goal, sky.turn_radius, sky.words)
    sky.work += 130
    while True:
        word = shortest_word(sky.words)
        length = sky.words[word, TOTAL]
        if not length < math.inf:
            return math.inf
        write_word(start, goal, sky.turn_radius, sky.words, word, leg)
        if len(sky.walls.edges):
            is_blocked, leaves = hits_wall(sky.walls, leg)
            sky.work += 200 + 80 * leaves
            if is_blocked:
                sky.words[word, TOTAL] = math.inf
                continue
        return exact_price(sky.air, leg) if sky.air.ratio else length


@step
def leg_cost(sky: Sky, start: State, goal: State) -> float:
    return fly(sky, start, goal, sky.leg)
