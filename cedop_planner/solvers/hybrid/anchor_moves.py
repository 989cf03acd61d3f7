"""The annealing of a window's anchors."""

import math

import numpy as np

from cedop_planner.geometry.dubins import (
    COS,
    SIN,
    State,
    about_turn,
    closest_along,
    facing,
    state_along,
    state_at,
    write_state,
)
from cedop_planner.geometry.segments import LENGTH
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import DoubleTable, Struct
from cedop_planner.solvers.core.discs import BLOCK
from cedop_planner.solvers.core.random_stream import RandomStream, allowance, below, spread, uniform
from cedop_planner.solvers.core.tour import SAME_WEIGHT
from cedop_planner.solvers.hybrid.anchor_window import (
    Window,
    accept_trial,
    leg_of,
    trial_cost,
    trial_is_clear,
    trial_weight,
)

NUDGE, STRETCH, SHIFT, SLIDE, SPLIT, REACH, REMOVE, REVERSE = range(8)
_MOVE_SHARES = np.array([30, 12, 6, 3, 6, 22, 14, 5])
_MOVE_ENDS = np.cumsum(_MOVE_SHARES) / _MOVE_SHARES.sum()
# The smallest nudge, as a part of the largest.
_LOG_FINEST = math.log(0.02)
# Each anchor costs this many temperatures, or idle ones would pile up and pin the path.
_ANCHOR_PRICE = 0.5
_LONGEST_RUN, _LONGEST_REVERSAL = 3, 12


class Annealer(Struct):
    window: Window
    rng: RandomStream
    #: The largest nudge, in metres.
    stride: float
    start_turns: bool
    goal_turns: bool

    #: The most that the window may cost; the weight that a metre costs, and a metre beyond that.
    room: float
    price: float
    penalty: float
    temperature: float
    #: The most that one move is expected to gain.
    largest_gain: float

    #: The best that has fitted since it was last reset, if `best_size` is not 0.
    best_states: DoubleTable
    best_size: int
    best_weight: float
    best_cost: float

    def __init__(self, rng: RandomStream) -> None:
        self.rng = rng


@kernel
def anneal(annealer: Annealer, work: int) -> float:
    """Try moves for this much work. Returns the part of them after which the window fitted."""
    window, model = annealer.window, annealer.window.model
    stop, moves, fitted = model.work + work, 0, 0
    is_new = window.is_new
    while model.work < stop:
        model.work += 250
        moves, fitted = moves + 1, fitted + (window.cost <= annealer.room)
        if not is_new and not _propose(annealer):
            continue
        added = trial_cost(window, is_new)
        excess = _excess(annealer, window.cost + added) - _excess(annealer, window.cost)
        growth = window.trial.size - (window.last - window.first + 1)
        needed = (
            annealer.price * added
            + annealer.penalty * excess
            + _ANCHOR_PRICE * annealer.temperature * growth
        )
        needed -= allowance(annealer.rng, annealer.temperature)
        if is_new or needed < annealer.largest_gain:
            gained = trial_weight(window)
            if is_new or (gained >= needed and trial_is_clear(window)):
                accept_trial(window, added, gained)
                _remember(annealer)
        is_new = window.is_new = False
    return fitted / moves


@step
def _excess(annealer: Annealer, cost: float) -> float:
    """The penalty steepens, so that the path cannot drift far over its budget."""
    over = max(cost - annealer.room, 0.0)
    return over * (1 + over / (1.5 * annealer.stride))


@step
def _remember(annealer: Annealer) -> None:
    window, chain = annealer.window, annealer.window.chain
    gain, is_shorter = window.weight - annealer.best_weight, window.cost < annealer.best_cost
    if window.cost <= annealer.room and (
        gain > SAME_WEIGHT or (gain > -SAME_WEIGHT and is_shorter)
    ):
        for index in range(chain.size):
            write_state(annealer.best_states, index, state_at(chain.states, index))
        annealer.best_size, annealer.best_weight = chain.size, window.weight
        annealer.best_cost = window.cost


@kernel
def _propose(annealer: Annealer) -> bool:
    """Write a random change as the window's trial. Returns False if it does not apply."""
    window, chain, rng = annealer.window, annealer.window.chain, annealer.rng
    move, drawn, last = 0, uniform(rng), chain.size - 1
    while drawn > _MOVE_ENDS[move]:
        move += 1
    scale, index = math.exp(_LOG_FINEST * uniform(rng)), below(rng, chain.size)
    if move in (SPLIT, REACH) and chain.size == len(chain.states):
        return False
    if move == REACH:
        return _reach(annealer)
    if move == SPLIT:
        index = below(rng, last)
        leg = leg_of(chain, index)
        state = state_along(leg, uniform(rng) * _length(leg))
        return _replace(window, index, index + 1, _nudged(annealer, state, scale))
    if index in (0, last):
        return _turn_end(annealer, index, scale)
    state = state_at(chain.states, index)
    if move == NUDGE:
        return _replace(window, index - 1, index + 1, _nudged(annealer, state, scale))
    if move == SLIDE:
        onward, distance = below(rng, 2), scale * annealer.stride * uniform(rng)
        leg = leg_of(chain, index - 1 + onward)
        state = state_along(leg, distance if onward else _length(leg) - distance)
        return distance < _length(leg) and _replace(window, index - 1, index + 1, state)
    longest = _LONGEST_REVERSAL if move == REVERSE else _LONGEST_RUN
    end = min(index + 1 + int(longest * uniform(rng) ** 2), last)
    _begin(window, index - 1, end)
    if move == REVERSE:
        for inner in range(end - 1, index - 1, -1):
            _append(window, about_turn(state_at(chain.states, inner)))
    elif move != REMOVE:
        dx, dy = scale * annealer.stride * spread(rng), scale * annealer.stride * spread(rng)
        if move == STRETCH:
            # Along the straight into the run or out of it, which then keeps what it collects.
            leg = leg_of(chain, index - 1 if uniform(rng) < 0.5 else end - 1)
            dx, dy = dx * leg[1, COS], dx * leg[1, SIN]
        for inner in range(index, end):
            x, y, heading, cos, sin = state_at(chain.states, inner)
            _append(window, (x + dx, y + dy, heading, cos, sin))
    _append(window, state_at(chain.states, end))
    return True


@step
def _turn_end(annealer: Annealer, index: int, scale: float) -> bool:
    window, states = annealer.window, annealer.window.chain.states
    if not (annealer.goal_turns if index else annealer.start_turns):
        return False
    x, y, heading, _, _ = state_at(states, index)
    turned = facing(x, y, heading + 2 * scale * spread(annealer.rng))
    _begin(window, max(index - 1, 0), max(index, 1))
    _append(window, state_at(states, max(index, 1)))
    write_state(window.trial.states, min(index, 1), turned)
    return True


@step
def _reach(annealer: Annealer) -> bool:
    """Bend the path to the rim of a disc that it misses."""
    window, chain, discs, rng = (
        annealer.window,
        annealer.window.chain,
        annealer.window.discs,
        annealer.rng,
    )
    disc = below(rng, discs.count)
    for _ in range(8):
        disc = (
            below(rng, discs.count) if window.covered[disc // BLOCK] >> disc % BLOCK & 1 else disc
        )
    x, y, states = discs.x[disc], discs.y[disc], chain.states
    index, least, behind = 0, math.inf, math.sqrt((states[0, 0] - x) ** 2 + (states[0, 1] - y) ** 2)
    for leg in range(chain.size - 1):
        ahead = math.sqrt((states[leg + 1, 0] - x) ** 2 + (states[leg + 1, 1] - y) ** 2)
        chord = math.sqrt(
            (states[leg + 1, 0] - states[leg, 0]) ** 2 + (states[leg + 1, 1] - states[leg, 1]) ** 2
        )
        detour = (behind + ahead - chord) * (1 + uniform(rng))
        index, least, behind = (leg, detour, ahead) if detour < least else (index, least, ahead)
    window.model.work += 150 + 10 * chain.size
    distance, along = closest_along(leg_of(chain, index), x, y)
    if distance <= discs.radius[disc]:
        return False
    near = state_along(leg_of(chain, index), along)
    inward = discs.radius[disc] / distance * (1 - 1e-9 - 0.2 * uniform(rng) ** 3)
    x, y = x + inward * (near[0] - x), y + inward * (near[1] - y)
    state = facing(x, y, near[2] + spread(rng) * uniform(rng))
    first, last = index, index + 1
    # An anchor close by would hold the path back, so it often makes way.
    if uniform(rng) < 0.6:
        if 2 * along < _length(leg_of(chain, index)):
            first = max(first - 1, 0)
        else:
            last = min(last + 1, chain.size - 1)
    return _replace(window, first, last, state)


@step
def _nudged(annealer: Annealer, state: State, scale: float) -> State:
    rng, metres = annealer.rng, scale * annealer.stride
    kind, (x, y, heading, cos, sin) = uniform(rng), state
    if kind < 0.75:
        x, y = x + metres * spread(rng), y + metres * spread(rng)
    return facing(x, y, heading + scale * spread(rng)) if kind > 0.4 else (x, y, heading, cos, sin)


@step
def _length(leg: DoubleTable) -> float:
    return leg[0, LENGTH] + leg[1, LENGTH] + leg[2, LENGTH]


@step
def _replace(window: Window, first: int, last: int, state: State) -> bool:
    """Try one anchor in place of all those between two."""
    _begin(window, first, last)
    _append(window, state)
    _append(window, state_at(window.chain.states, last))
    return True


@step
def _begin(window: Window, first: int, last: int) -> None:
    window.first, window.last, window.trial.size = first, last, 0
    _append(window, state_at(window.chain.states, first))


@step
def _append(window: Window, state: State) -> None:
    write_state(window.trial.states, window.trial.size, state)
    window.trial.size += 1
