"""Ruin and recreate across flights: the annealing step that moves sensors between routes."""

import numpy as np

from cedop_planner.jit.addresses import addresses_of, struct_at
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import Integers, Struct
from cedop_planner.solvers.core.random_stream import allowance, below, uniform
from cedop_planner.solvers.core.tour import SAME_WEIGHT
from cedop_planner.solvers.sampled.nodes import FIRST_SENSOR, GOAL, START, neighbours
from cedop_planner.solvers.sampled.rebuild import (
    EXCESS_PRICE,
    FAR_INSERT,
    OFFERED,
    OVERFILL,
    REPAIR_CROSSINGS,
    REVERSE,
    SECOND_RUIN,
    RuinAndRecreate,
    repair_crossings,
    reverse_near,
    ruin,
)
from cedop_planner.solvers.sampled.refill import (
    best_place,
    insert,
    offer,
    offer_around,
    refill,
    shed,
)
from cedop_planner.solvers.sampled.route import (
    ABSENT,
    SampledRoute,
    commit,
    is_on,
    roll_back,
)
from cedop_planner.solvers.sampled.transfer import copy_order

# The chance of ruining one more flight nearby, and the most flights that a step changes.
_ONE_MORE, _MOST_CHANGED = 0.3, 4


class Fleet(Struct):
    """The routes of the flights, over one set of nodes. No node is on two of them."""

    first: RuinAndRecreate
    addresses: Integers
    #: How many flights are in use, and the one that each node is on.
    size: int
    owner: Integers
    temperature: float

    #: The flights that this step has changed, and their worth before it.
    changed: Integers
    changed_count: int
    worth: float

    #: The best routes since `best_weight` was reset, one after another.
    best_orders: Integers
    best_weight: float
    best_length: float

    def __init__(self, flights: list[RuinAndRecreate], owner: Integers) -> None:
        self.first, self.addresses, self.owner = flights[0], addresses_of(flights), owner
        self.size = len(flights)
        self.changed = np.zeros(_MOST_CHANGED, dtype=np.int64)
        self.best_orders = np.zeros(len(owner) + 2 * len(flights), dtype=np.int64)


@kernel
def exchange(fleet: Fleet, work: int) -> float:
    """Take annealing steps for this much work. Returns the mean length of all the routes."""
    pairs, rng = fleet.first.pool.route.pairs, fleet.first.pool.rng
    stop, steps, lengths = pairs.model.work + work, 0, 0.0
    pairs.detour_work_limit = stop + 3 * work
    length = _record_best(fleet)
    while pairs.model.work < stop:
        fleet.changed_count, fleet.worth = 0, 0.0
        _change(fleet)
        gain = -fleet.worth
        for number in fleet.changed[: fleet.changed_count]:
            gain += _worth(_flight(fleet, number))
        changed_length = _record_best(fleet)
        is_kept = gain >= -allowance(rng, fleet.temperature)
        for number in fleet.changed[: fleet.changed_count]:
            route, count = _route(fleet, number), _route(fleet, number).touched_count
            if is_kept:
                commit(route)
            else:
                roll_back(route)
                _claim(fleet, number, count)
        pairs.model.work += 2000 * max(fleet.changed_count, 1)
        length = changed_length if is_kept else length
        steps, lengths = steps + 1, lengths + length
    return lengths / steps


@kernel
def grow(search: RuinAndRecreate, nodes: Integers) -> int:
    """Put as many of these nodes on a route as fit. Returns how many nodes it gained."""
    pool, route, size = search.pool, search.pool.route, search.pool.route.size
    route.pairs.detour_work_limit = 1 << 62
    pool.size = pool.gap_count = 0
    for node in nodes:
        offer(pool, node)
    refill(pool, search.longest, 1e-300)
    repair_crossings(search)
    if route.length > search.longest:
        roll_back(route)
    commit(route)
    return route.size - size


@step
def _flight(fleet: Fleet, number: int) -> RuinAndRecreate:
    return struct_at(fleet.addresses[number], fleet.first)


@step
def _route(fleet: Fleet, number: int) -> SampledRoute:
    return _flight(fleet, number).pool.route


@step
def _worth(search: RuinAndRecreate) -> float:
    route = search.pool.route
    excess = max(route.length - search.longest, 0.0)
    # A required sensor must not pay for a route that is too long.
    penalty = route.weight if excess and route.weight >= search.pool.premium else 0.0
    return route.weight - penalty - search.price * (route.length + EXCESS_PRICE * excess)


@step
def _record_best(fleet: Fleet) -> float:
    """Returns the length of all the routes."""
    weight, length, all_fit = 0.0, 0.0, True
    for number in range(fleet.size):
        route = _route(fleet, number)
        weight, length = weight + route.weight, length + route.length
        all_fit &= route.length <= _flight(fleet, number).longest
    gain, is_shorter = weight - fleet.best_weight, length < fleet.best_length * (1 - 1e-9)
    if all_fit and (gain > SAME_WEIGHT or (gain > -SAME_WEIGHT and is_shorter)):
        fleet.best_weight, fleet.best_length, place = weight, length, 0
        for number in range(fleet.size):
            place += copy_order(_route(fleet, number), fleet.best_orders[place:])
    return length


@step
def _claim(fleet: Fleet, number: int, touched_count: int) -> None:
    route = _route(fleet, number)
    for node in route.touched[:touched_count]:
        if node > GOAL and is_on(route, node):
            fleet.owner[node] = number
        elif fleet.owner[node] == number:
            fleet.owner[node] = ABSENT


@kernel
def _open(fleet: Fleet, number: int) -> bool:
    """Make a flight part of this step, if it has room for one more."""
    for other in fleet.changed[: fleet.changed_count]:
        if other == number:
            return True
    if number == ABSENT or fleet.changed_count == _MOST_CHANGED:
        return False
    search = _flight(fleet, number)
    fleet.changed[fleet.changed_count] = number
    fleet.changed_count, fleet.worth = fleet.changed_count + 1, fleet.worth + _worth(search)
    search.pool.size = search.pool.gap_count = 0
    search.pool.noise = uniform(search.pool.rng)
    return True


@kernel
def _ruin_at(fleet: Fleet, node: int) -> None:
    number = fleet.owner[node]
    if _open(fleet, number):
        ruin(_flight(fleet, number), node)
        _claim(fleet, number, _route(fleet, number).touched_count)


@kernel
def _change(fleet: Fleet) -> None:
    pool = fleet.first.pool
    rng, nodes = pool.rng, pool.route.nodes
    number = below(rng, fleet.size)
    search, route = _flight(fleet, number), _route(fleet, number)
    seed, spared, extra = FIRST_SENSOR + below(rng, nodes.discs.count - FIRST_SENSOR), START, 0.0
    _open(fleet, number)
    if route.member_count and (is_on(route, seed) or uniform(rng) > FAR_INSERT):
        _ruin_near(fleet, number, route.members[below(rng, route.member_count)])
    else:
        # An insertion anywhere, paid for afterwards, finds clusters that no one sensor would repay.
        cost, before = best_place(search.pool, seed)
        if cost > search.longest:
            return
        _ruin_at(fleet, seed)
        insert(search.pool, seed, before)
        offer_around(search.pool, seed, OFFERED)
        extra = route.length + (1 + uniform(rng)) * 20 * pool.negligible - search.longest
        spared, extra = seed, max(extra, 0.0) + 2 * cost * uniform(rng)
        _recreate(fleet, number, extra, spared)
    turn = below(rng, fleet.changed_count)
    for place in range(fleet.changed_count):
        other = fleet.changed[(turn + place) % fleet.changed_count]
        if spared == START or other != number:
            _recreate(fleet, other, 0.0, START)


@step
def _ruin_near(fleet: Fleet, number: int, seed: int) -> None:
    """Ruin the seed's flight there, and often the flights that pass near it."""
    search = _flight(fleet, number)
    rng, nodes = search.pool.rng, search.pool.route.nodes
    if uniform(rng) < REVERSE:
        reverse_near(search, seed)
    last = number
    for near in neighbours(nodes, seed):
        if fleet.owner[near] in (ABSENT, number, last):
            continue
        if uniform(rng) > _ONE_MORE:
            break
        last = fleet.owner[near]
        _ruin_at(fleet, int(near))
    _ruin_at(fleet, seed)
    route = _route(fleet, fleet.changed[below(rng, fleet.changed_count)])
    if route.member_count and uniform(rng) < SECOND_RUIN:
        _ruin_at(fleet, route.members[below(rng, route.member_count)])


@kernel
def _recreate(fleet: Fleet, number: int, extra: float, spared: int) -> None:
    """Refill a flight, from what this step has taken off any of them."""
    search = _flight(fleet, number)
    pool, rng = search.pool, search.pool.rng
    for other in fleet.changed[: fleet.changed_count]:
        route = _route(fleet, other)
        for node in route.touched[: route.touched_count if other != number else 0]:
            if node > GOAL:
                offer(pool, node)
    # An earlier flight of this step may have taken some of the pool.
    kept = 0
    for slot in range(pool.size):
        if fleet.owner[pool.node[slot]] == ABSENT:
            pool.node[kept], pool.noisy_weight[kept] = pool.node[slot], pool.noisy_weight[slot]
            kept += 1
    pool.size = kept
    if uniform(rng) < OVERFILL:
        extra += 40 * pool.negligible * uniform(rng)
    refill(pool, search.longest + extra, search.price * uniform(rng))
    if uniform(rng) < REPAIR_CROSSINGS:
        repair_crossings(search)
    shed(pool, search.longest, spared)
    _claim(fleet, number, pool.route.touched_count)
