"""Shorten a tour by moving its waypoints continuously, or by dropping the poorest."""

import math

import numpy as np

from cedop_planner.geometry.dubins import State, facing, state_at, write_state
from cedop_planner.geometry.dubins_lengths import (
    AHEAD,
    BLOCK_ROWS,
    COS,
    LEFT,
    RESULT,
    SIN,
    double_lengths,
)
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, IntegerTable, Struct
from cedop_planner.solvers.core.air import rough_price
from cedop_planner.solvers.core.legs import CostModel, fly_blind, is_clear, leg_cost
from cedop_planner.solvers.core.random_stream import RandomStream, spread

#: The states tried for each waypoint in a round. The first is the one it has.
CHOICES = 8
#: As a radius: a waypoint that may go anywhere, and one that may not even turn.
ANYWHERE, PINNED = math.inf, -1.0

_WIDEST, _GROW, _SHRINK = 0.4, 1.2, 0.65


class Polish(Struct):
    states: DoubleTable
    #: The x, y and radius of the disc that each waypoint must stay in.
    discs: DoubleTable
    #: How far each waypoint's choices reach, in radians, and the metres that go with a radian.
    reach: Doubles
    metres: float

    choices: DoubleTable
    totals: DoubleTable
    came_from: IntegerTable
    chosen: Integers
    #: Whether every choice of the leg into a waypoint is checked against the walls.
    checks_walls: Integers
    block: DoubleTable

    def __init__(
        self, states: DoubleTable, discs: DoubleTable, reach: float, metres: float
    ) -> None:
        count = len(states)
        self.states, self.discs = states.copy(), discs
        self.reach, self.metres = np.full(count, reach), metres
        self.choices, self.totals = np.empty((count * CHOICES, 5)), np.zeros((count, CHOICES))
        self.came_from = np.zeros((count, CHOICES), dtype=np.int64)
        self.chosen, self.checks_walls = np.zeros((2, count), dtype=np.int64)
        self.block = np.empty((BLOCK_ROWS, CHOICES * CHOICES))


@kernel
def polish_round(model: CostModel, polish: Polish, rng: RandomStream) -> float:
    """Give every waypoint the best of a few nearby states, all at once.

    Returns the tour's cost, or NaN if a wall spoilt the round and nothing has changed.
    """
    count = len(polish.states)
    for waypoint in range(count):
        for choice in range(CHOICES):
            state = _nearby(polish, rng, waypoint) if choice else state_at(polish.states, waypoint)
            write_state(polish.choices, waypoint * CHOICES + choice, state)
        if waypoint:
            _extend(model, polish, waypoint)
    choice = 0
    for other in range(CHOICES):
        if polish.totals[count - 1, other] < polish.totals[count - 1, choice]:
            choice = other
    cost = polish.totals[count - 1, choice]
    for waypoint in range(count - 1, -1, -1):
        polish.chosen[waypoint], choice = choice, polish.came_from[waypoint, choice]
    if _meets_new_wall(model, polish):
        return math.nan
    for waypoint, choice in enumerate(polish.chosen):
        write_state(polish.states, waypoint, state_at(polish.choices, waypoint * CHOICES + choice))
        reach = polish.reach[waypoint] * (_GROW if choice else _SHRINK)
        polish.reach[waypoint] = min(reach, _WIDEST)
    return cost


@step
def _nearby(polish: Polish, rng: RandomStream, waypoint: int) -> State:
    """A visit is its point of closest approach: a heading, and an offset to the side."""
    state = state_at(polish.states, waypoint)
    x, y, radius = polish.discs[waypoint, 0], polish.discs[waypoint, 1], polish.discs[waypoint, 2]
    if radius == PINNED:
        return state
    reach = polish.reach[waypoint]
    _, _, heading, cos, sin = facing(x, y, state[2] + reach * spread(rng))
    aside = reach * polish.metres * spread(rng)
    if radius == ANYWHERE:
        ahead = reach * polish.metres * spread(rng)
        x, y = state[0] + ahead * cos, state[1] + ahead * sin
    else:
        offset = (state[1] - y) * state[3] - (state[0] - x) * state[4]
        aside = min(max(offset + aside, -radius), radius)
    return x - aside * sin, y + aside * cos, heading, cos, sin


@step
def _extend(model: CostModel, polish: Polish, waypoint: int) -> None:
    """Find the cheapest way to each choice of a waypoint from those of the one before."""
    choices, totals, block = polish.choices, polish.totals, polish.block
    sources, targets = (waypoint - 1) * CHOICES, waypoint * CHOICES
    measure_choices(model, choices[sources:targets], choices[targets:], block)
    # The leg as it stands is priced exactly, so that a round never makes the tour worse.
    block[RESULT, 0] = leg_cost(model, state_at(choices, sources), state_at(choices, targets))
    polish.checks_walls[waypoint] |= block[RESULT, 0] == math.inf
    is_exact = model.air.ratio == 0 and not polish.checks_walls[waypoint]
    for target in range(CHOICES):
        costs, priced = block[RESULT, target * CHOICES :], 1 if target == 0 else 0
        while True:
            best = 0
            for source in range(1, CHOICES):
                total = totals[waypoint - 1, source] + costs[source]
                best = source if total < totals[waypoint - 1, best] + costs[best] else best
            if is_exact or priced >> best & 1:
                break
            priced |= 1 << best
            here, there = state_at(choices, sources + best), state_at(choices, targets + target)
            costs[best] = leg_cost(model, here, there)
        totals[waypoint, target] = totals[waypoint - 1, best] + costs[best]
        polish.came_from[waypoint, target] = best


@kernel
def measure_choices(
    model: CostModel, sources: DoubleTable, targets: DoubleTable, block: DoubleTable
) -> None:
    """Estimate the legs between two sets of choices, a run of sources for each target."""
    for index in range(CHOICES * CHOICES):
        here, there = state_at(sources, index % CHOICES), state_at(targets, index // CHOICES)
        dx, dy, cos, sin = there[0] - here[0], there[1] - here[1], here[3], here[4]
        block[AHEAD, index], block[LEFT, index] = dx * cos + dy * sin, dy * cos - dx * sin
        block[COS, index] = there[3] * cos + there[4] * sin
        block[SIN, index] = there[4] * cos - there[3] * sin
    double_lengths(block, CHOICES * CHOICES, model.turn_radius)
    model.work += 2000 if model.turn_radius else 700
    if model.air.ratio or model.corner_price:
        for index in range(CHOICES * CHOICES):
            here, there = state_at(sources, index % CHOICES), state_at(targets, index // CHOICES)
            dx, dy = there[0] - here[0], there[1] - here[1]
            length = block[RESULT, index]
            block[RESULT, index] = rough_price(model.air, dx, dy, length) + model.corner_price


@step
def _meets_new_wall(model: CostModel, polish: Polish) -> bool:
    """Fly the chosen legs that were taken on trust, and mark those that a wall blocks."""
    chosen, found = polish.chosen, False
    for waypoint in range(1, len(chosen) if len(model.walls.edges) else 0):
        if not polish.checks_walls[waypoint] and (chosen[waypoint - 1] or chosen[waypoint]):
            here = state_at(polish.choices, (waypoint - 1) * CHOICES + chosen[waypoint - 1])
            fly_blind(
                model,
                here,
                state_at(polish.choices, waypoint * CHOICES + chosen[waypoint]),
                model.leg,
            )
            if not is_clear(model, model.leg):
                polish.checks_walls[waypoint], found = 1, True
    return found


@kernel
def drop_poorest(
    model: CostModel, states: DoubleTable, weights: Doubles, excess: float, links: IntegerTable,
    savings: Doubles, dropped: Integers,
) -> None:  # fmt: skip
    """Mark the waypoints that give least for their cost, until `excess` has been saved.

    `links` holds each waypoint's neighbours. A saving of NaN is not yet known.
    """
    count = len(states)
    while excess > 0:
        poorest, least = 0, math.inf
        for waypoint in range(1, count - 1):
            if dropped[waypoint]:
                continue
            if math.isnan(savings[waypoint]):
                before, after = (
                    state_at(states, links[waypoint, 0]),
                    state_at(states, links[waypoint, 1]),
                )
                here = state_at(states, waypoint)
                through = leg_cost(model, before, here) + leg_cost(model, here, after)
                savings[waypoint] = through - leg_cost(model, before, after)
            if savings[waypoint] > -math.inf:
                # Saving more than is needed is worth nothing.
                ratio = weights[waypoint] / min(max(savings[waypoint], 1e-9 * excess), excess)
                if ratio < least:
                    poorest, least = waypoint, ratio
        model.work += 2 * count
        if poorest == 0:
            return
        previous, following = links[poorest, 0], links[poorest, 1]
        links[previous, 1], links[following, 0] = following, previous
        savings[previous] = savings[following] = math.nan
        dropped[poorest], excess = 1, excess - savings[poorest]
