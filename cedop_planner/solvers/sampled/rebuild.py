"""Ruin and recreate: the annealing step of the search over sampled states."""

import numpy as np

from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import Integers, Struct
from cedop_planner.solvers.core.random_stream import allowance, below, uniform
from cedop_planner.solvers.core.tour import SAME_WEIGHT
from cedop_planner.solvers.sampled.nodes import FIRST_SENSOR, GOAL, START, distance, neighbours
from cedop_planner.solvers.sampled.refill import (
    CandidatePool,
    best_place,
    insert,
    note_gap,
    offer,
    offer_around,
    recent_gaps,
    refill,
    shed,
)
from cedop_planner.solvers.sampled.route import (
    AFTER,
    BEFORE,
    RANK,
    SPAN,
    commit,
    is_on,
    reverse,
    roll_back,
    settle,
    unlink,
)
from cedop_planner.solvers.sampled.transfer import copy_order

# The chance of each part of a step.
FAR_INSERT, REVERSE, SECOND_RUIN, OVERFILL, REPAIR_CROSSINGS = 0.1, 0.15, 0.3, 0.1, 0.7
_MOST_REMOVED, _MOST_REVERSED, _MOST_REVERSED_STRAIGHT = 10, 50, 1000
# The neighbours of each removed node that may take its place.
OFFERED = 6
# A metre over the limit costs this many times the price.
EXCESS_PRICE = 20.0
# How far past its work a call may go on seeking ways round walls.
_DETOUR_OVERRUN = 1_500_000


class RuinAndRecreate(Struct):
    pool: CandidatePool
    #: The longest route allowed, the weight that a metre costs, and the annealing's temperature.
    longest: float
    price: float
    temperature: float

    #: The best route since it was last reset, if `best_size` is not 0.
    best_order: Integers
    best_size: int
    best_weight: float
    best_length: float

    def __init__(self, pool: CandidatePool) -> None:
        self.pool = pool
        self.best_order = np.zeros(pool.route.nodes.discs.count, dtype=np.int64)


@kernel
def rebuild(search: RuinAndRecreate, work: int) -> float:
    """Take annealing steps for this much work. Returns the route's mean length."""
    route, rng = search.pool.route, search.pool.rng
    model, steps, lengths = route.pairs.model, 0, 0.0
    stop = model.work + work
    route.pairs.detour_work_limit = stop + _DETOUR_OVERRUN
    while model.work < stop:
        before = _value(search)
        _change(search)
        _record_best(search)
        if _value(search) >= before - allowance(rng, search.temperature):
            commit(route)
        else:
            roll_back(route)
        model.work += 2000
        steps, lengths = steps + 1, lengths + route.length
    return lengths / steps


@step
def _value(search: RuinAndRecreate) -> float:
    route = search.pool.route
    excess = max(route.length - search.longest, 0.0)
    return route.weight - search.price * (route.length + EXCESS_PRICE * excess)


@step
def _record_best(search: RuinAndRecreate) -> None:
    route = search.pool.route
    gain = route.weight - search.best_weight
    is_shorter = route.length < search.best_length * (1 - 1e-9)
    if route.length <= search.longest and (
        gain > SAME_WEIGHT or (gain > -SAME_WEIGHT and is_shorter)
    ):
        search.best_size = copy_order(route, search.best_order)
        search.best_weight, search.best_length = route.weight, route.length


@kernel
def _change(search: RuinAndRecreate) -> None:
    pool, route, rng = search.pool, search.pool.route, search.pool.rng
    pool.size = pool.gap_count = 0
    pool.noise = uniform(rng)
    seed = FIRST_SENSOR + below(rng, route.nodes.discs.count - FIRST_SENSOR)
    longest, spared = search.longest, START
    if route.member_count and (is_on(route, seed) or uniform(rng) > FAR_INSERT):
        seed = route.members[below(rng, route.member_count)]
        if uniform(rng) < REVERSE:
            reverse_near(search, seed)
        ruin(search, seed)
        other = route.members[below(rng, route.member_count)]
        if uniform(rng) < SECOND_RUIN:
            ruin(search, other)
    else:
        # An insertion anywhere, paid for afterwards, finds clusters that no one sensor would repay.
        cost, before = best_place(pool, seed)
        if cost > search.longest:
            return
        insert(pool, seed, before)
        offer_around(pool, seed, OFFERED)
        longest, spared = (
            max(longest, route.length + (1 + uniform(rng)) * 20 * pool.negligible),
            seed,
        )
        longest += 2 * cost * uniform(rng)
    if uniform(rng) < OVERFILL:
        longest += 40 * pool.negligible * uniform(rng)
    refill(pool, longest, search.price * uniform(rng))
    if uniform(rng) < REPAIR_CROSSINGS:
        repair_crossings(search)
    shed(pool, search.longest, spared)


@kernel
def ruin(search: RuinAndRecreate, seed: int) -> None:
    """Remove a run of nodes through the seed, or those nearest to it."""
    pool, route, rng = search.pool, search.pool.route, search.pool.rng
    if not is_on(route, seed):
        return
    count, first = 1 + int(_MOST_REMOVED * uniform(rng) * uniform(rng) ** 0.5), pool.size
    if uniform(rng) < 0.5:
        for _ in range(below(rng, count)):
            seed = seed if route.links[seed, BEFORE] == START else route.links[seed, BEFORE]
        before = route.links[seed, BEFORE]
        while count and route.links[before, AFTER] != GOAL:
            _remove(pool, route.links[before, AFTER])
            count -= 1
    else:
        _remove(pool, seed)
        for other in neighbours(route.nodes, seed):
            if count > 1 and other > GOAL and is_on(route, other):
                _remove(pool, int(other))
                count -= 1
    # Each removed node still names the one that was before it.
    for slot in range(first, pool.size):
        before = pool.place[slot]
        if is_on(route, before) and (slot == first or before != pool.place[slot - 1]):
            settle(route, before, 1)
            note_gap(pool, before)
    for slot in range(first, pool.size):
        offer_around(pool, pool.node[slot], OFFERED)


@step
def _remove(pool: CandidatePool, node: int) -> None:
    before, slot = unlink(pool.route, node), pool.size
    pool.offered_in[node] = 0
    offer(pool, node)
    if pool.size > slot:
        pool.place[slot] = before
    else:
        settle(pool.route, before, 1)


@step
def reverse_near(search: RuinAndRecreate, node: int) -> None:
    """Make a neighbour of the node its next, or its previous."""
    route, rng = search.pool.route, search.pool.rng
    nearest = neighbours(route.nodes, node)
    other = int(nearest[int(len(nearest) * uniform(rng) * uniform(rng))])
    if is_on(route, other):
        if uniform(rng) < 0.5:
            node, other = route.links[node, BEFORE], route.links[other, BEFORE]
        _two_opt(search, node, other)


@kernel
def repair_crossings(search: RuinAndRecreate) -> None:
    """Apply the reversals that shorten the straight distances around the latest changes."""
    route, nodes = search.pool.route, search.pool.route.nodes
    for before in recent_gaps(search.pool):
        for side in range(2):
            if before == GOAL or not is_on(route, before):
                break
            after, span = route.links[before, AFTER], route.marks[before, SPAN]
            node, partner = (after, before) if side else (before, after)
            for near in neighbours(nodes, node):
                joined = distance(nodes, node, near)
                route.pairs.model.work += 10
                if joined >= span:
                    break
                if not is_on(route, near) or near == (START if side else GOAL):
                    continue
                other = route.links[near, BEFORE] if side else int(near)
                far = other if side else route.links[near, AFTER]
                gain = span + route.marks[other, SPAN] - joined - distance(nodes, partner, far)
                if gain > 1e-9 * span + route.pairs.model.turn_radius / 2:
                    _two_opt(search, before, other)
                    break


@step
def _two_opt(search: RuinAndRecreate, first: int, second: int) -> None:
    """Replace the legs out of two nodes with a leg between them and one between their next."""
    route = search.pool.route
    if route.marks[first, RANK] > route.marks[second, RANK]:
        first, second = second, first
    node = route.links[first, AFTER]
    if second in (GOAL, first, node):
        return
    most = _MOST_REVERSED_STRAIGHT if route.is_straight else _MOST_REVERSED
    for count in range(most):
        if node == second:
            note_gap(search.pool, first)
            note_gap(search.pool, route.links[first, AFTER])
            reverse(route, first, second)
            route.pairs.model.work += 2 * count
            return
        node = route.links[node, AFTER]
    route.pairs.model.work += 2 * most
