"""A stretch of a tour, with the discs that only it can collect, and the trial of a change to it."""

import numpy as np

from cedop_planner.geometry.dubins import LEG_COLUMNS, LEG_ROWS, state_at, write_state
from cedop_planner.geometry.segments import Floats
from cedop_planner.jit.compiler import step, view
from cedop_planner.jit.lanes import lowest_bit
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, IntegerTable, Struct
from cedop_planner.solvers.core.discs import BLOCK, Discs, mark_crossed
from cedop_planner.solvers.core.legs import CostModel, fly, fly_blind, is_clear


class Chain(Struct):
    """Anchors, and for the leg out of each its segments, its cost and the discs that it crosses."""

    size: int
    states: DoubleTable
    legs: DoubleTable
    costs: Doubles
    crossed: IntegerTable

    def __init__(self, capacity: int, blocks: int) -> None:
        self.states, self.costs = np.empty((capacity, 5)), np.zeros(capacity)
        self.legs = np.empty((capacity, LEG_ROWS * LEG_COLUMNS)).reshape(-1, LEG_COLUMNS)
        self.crossed = np.zeros((capacity, blocks), dtype=np.int64)


class Window(Struct):
    model: CostModel
    discs: Discs
    #: Until its first trial is accepted, the chain is one empty leg.
    is_new: bool
    chain: Chain
    cost: float
    weight: float
    covered: Integers

    #: What is to stand in place of the anchors from `first` to `last`, both included.
    trial: Chain
    first: int
    last: int
    trial_covered: Integers

    def __init__(self, model: CostModel, discs: Discs, states: Floats, capacity: int) -> None:
        self.model, self.discs, blocks = model, discs, len(discs.boxes)
        self.chain, self.trial = Chain(capacity, blocks), Chain(capacity, blocks)
        self.covered, self.trial_covered = np.zeros((2, blocks), dtype=np.int64)
        self.is_new, self.chain.size, self.last = True, 2, 1
        self.trial.states[: len(states)], self.trial.size = states, len(states)


@view
def leg_of(chain: Chain, index: int) -> DoubleTable:
    return chain.legs[index * LEG_ROWS : (index + 1) * LEG_ROWS]


@step
def trial_cost(window: Window, heeds_walls: bool) -> float:
    """Return how much the trial adds to the cost. Most trials fail before walls matter."""
    trial, added = window.trial, 0.0
    for index in range(trial.size - 1):
        here, there = state_at(trial.states, index), state_at(trial.states, index + 1)
        if heeds_walls:
            trial.costs[index] = fly(window.model, here, there, leg_of(trial, index))
        else:
            trial.costs[index] = fly_blind(window.model, here, there, leg_of(trial, index))
        added += trial.costs[index]
    for index in range(window.first, window.last):
        added -= window.chain.costs[index]
    return added


@step
def trial_weight(window: Window) -> float:
    """Return how much the trial, once costed, adds to the weight."""
    trial, chain, discs, gained = window.trial, window.chain, window.discs, 0.0
    for index in range(trial.size - 1):
        tested = mark_crossed(discs, leg_of(trial, index), trial.crossed[index])
        window.model.work += 30 + tested * (30 + 2 * min(discs.count, BLOCK))
    for block in range(len(window.covered)):
        word = 0
        for index in range(trial.size - 1):
            word |= trial.crossed[index, block]
        for index in range(window.first):
            word |= chain.crossed[index, block]
        for index in range(window.last, chain.size - 1):
            word |= chain.crossed[index, block]
        window.trial_covered[block], changed = word, word ^ window.covered[block]
        while changed:
            bit = lowest_bit(changed)
            weight = discs.weight[block * BLOCK + bit]
            gained, changed = gained + (weight if word >> bit & 1 else -weight), changed ^ 1 << bit
    window.model.work += (10 + chain.size) * len(window.covered)
    return gained


@step
def trial_is_clear(window: Window) -> bool:
    for index in range(window.trial.size - 1):
        if not is_clear(window.model, leg_of(window.trial, index)):
            return False
    return True


@step
def accept_trial(window: Window, added: float, gained: float) -> None:
    chain, trial = window.chain, window.trial
    growth = trial.size - (window.last - window.first + 1)
    for count in range(chain.size - window.last if growth else 0):
        index = chain.size - 1 - count if growth > 0 else window.last + count
        _copy(chain, index, chain, index + growth)
    for index in range(trial.size - 1):
        _copy(trial, index, chain, window.first + index)
    write_state(chain.states, window.last + growth, state_at(trial.states, trial.size - 1))
    for block in range(len(window.covered)):
        window.covered[block] = window.trial_covered[block]
    chain.size += growth
    window.cost, window.weight = window.cost + added, window.weight + gained


@step
def _copy(source: Chain, index: int, target: Chain, place: int) -> None:
    write_state(target.states, place, state_at(source.states, index))
    target.costs[place] = source.costs[index]
    for row in range(LEG_ROWS):
        for column in range(LEG_COLUMNS):
            target.legs[place * LEG_ROWS + row, column] = source.legs[
                index * LEG_ROWS + row, column
            ]
    for block in range(source.crossed.shape[1]):
        target.crossed[place, block] = source.crossed[index, block]
