"""The annealing of a belt, at a price of length that keeps it near its budget."""

import math

import numpy as np

from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import DoubleTable, Struct
from cedop_planner.solvers.circles.belt import (
    COLUMNS,
    FIXED,
    HOLD,
    STANDS,
    copy_circle,
    row_at,
    trial_row,
)
from cedop_planner.solvers.circles.moves import Moves, propose
from cedop_planner.solvers.circles.tangents import tighten
from cedop_planner.solvers.circles.trial import accept_trial, trial_gain, trial_is_clear
from cedop_planner.solvers.core.random_stream import allowance
from cedop_planner.solvers.core.tour import SAME_WEIGHT

_MOVES_A_STEP = 32


class Annealer(Struct):
    moves: Moves
    #: The most that the belt may cost.
    room: float
    #: The weight that a metre costs with the room just used, and how that rises with each metre
    #: more. It never falls below `least_price`.
    price: float
    stiffness: float
    least_price: float
    #: As it cools, the belt is held nearer to its room.
    stiffness_by_temperature: float
    #: The price moves by this much a step, so that the belt fits its room this part of the time.
    price_step: float
    fitting: float
    #: What a circle costs, in temperatures, or idle ones would pile up and pin the path.
    circle_price: float
    #: The most that one move is expected to gain.
    largest_gain: float

    #: The best that has fitted since it was last reset, if `best_size` is not 0.
    best: DoubleTable
    best_size: int
    best_weight: float
    best_cost: float

    def __init__(self, moves: Moves) -> None:
        self.moves, self.best = moves, np.empty((len(moves.belt.order), COLUMNS))


@kernel
def load(annealer: Annealer, circles: DoubleTable) -> bool:
    """Make these circles the belt, if they make one that the walls allow."""
    belt = annealer.moves.belt
    belt.first, belt.last, belt.trial_size = 0, belt.size - 1, len(circles)
    for index in range(len(circles)):
        row = trial_row(belt, index)
        copy_circle(circles, index, belt.circles, row)
        belt.circles[row, HOLD] = STANDS if 0 < index < len(circles) - 1 else FIXED
    added = tighten(belt, len(circles))
    if added == math.inf or not trial_is_clear(belt):
        return False
    accept_trial(belt, added, trial_gain(belt))
    annealer.best_size, annealer.best_weight, annealer.best_cost = 0, -math.inf, math.inf
    _remember(annealer)
    return True


@kernel
def anneal(annealer: Annealer, work: int, first: float, last: float) -> None:
    """Try moves for this much work, while the temperature falls from `first` to `last`."""
    belt, model = annealer.moves.belt, annealer.moves.belt.model
    began, cooling = model.work, math.log(last / first) / work
    while model.work < began + work:
        temperature = first * math.exp(cooling * (model.work - began))
        annealer.stiffness = annealer.stiffness_by_temperature / temperature
        for _ in range(_MOVES_A_STEP):
            _try_move(annealer, temperature)
        change = annealer.price_step * (annealer.fitting - (belt.cost <= annealer.room))
        annealer.price = max(annealer.price + change, annealer.least_price)
        model.work += 50 * _MOVES_A_STEP


@step
def _try_move(annealer: Annealer, temperature: float) -> None:
    belt = annealer.moves.belt
    added = tighten(belt, 0) if propose(annealer.moves) else math.inf
    if added == math.inf:
        return
    growth = belt.trial_size - (belt.last - belt.first + 1)
    needed = _charge(annealer, belt.cost + added) - _charge(annealer, belt.cost)
    needed += annealer.circle_price * temperature * growth - allowance(
        annealer.moves.rng, temperature
    )
    if needed < annealer.largest_gain:
        gained = trial_gain(belt)
        if gained >= needed and trial_is_clear(belt):
            accept_trial(belt, added, gained)
            _remember(annealer)


@step
def _charge(annealer: Annealer, cost: float) -> float:
    """Return the weight that a cost is worth, less some constant."""
    over = cost - annealer.room
    above_least = max(annealer.price - annealer.least_price + annealer.stiffness * over, 0.0)
    return annealer.least_price * over + above_least * above_least / (2 * annealer.stiffness)


@step
def _remember(annealer: Annealer) -> None:
    belt = annealer.moves.belt
    gain, is_shorter = belt.weight - annealer.best_weight, belt.cost < annealer.best_cost
    if belt.cost <= annealer.room and (gain > SAME_WEIGHT or (gain > -SAME_WEIGHT and is_shorter)):
        for place in range(belt.size):
            copy_circle(belt.circles, row_at(belt, place), annealer.best, place)
        annealer.best_size, annealer.best_weight, annealer.best_cost = (
            belt.size,
            belt.weight,
            belt.cost,
        )
        belt.model.work += 4 * belt.size
