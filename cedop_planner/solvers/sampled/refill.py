"""Fill a route greedily from a pool of nodes, and shed nodes from one that is too long."""

import math

import numpy as np

from cedop_planner.jit.compiler import kernel, step, view
from cedop_planner.jit.struct import Doubles, Integers, Struct
from cedop_planner.solvers.core.random_stream import RandomStream, below, uniform
from cedop_planner.solvers.sampled.nodes import GOAL, START, neighbours
from cedop_planner.solvers.sampled.route import (
    ABSENT,
    AFTER,
    BEFORE,
    SampledRoute,
    insertion_cost,
    is_on,
    link,
    removal_saving,
    settle,
    straight_detour,
    unlink,
)

POOL_SIZE = 64
_PLACES, _GAPS = 2, 32
_ANCHORING_NEIGHBOURS, _SHED_SAMPLES = 4, 10
# A refill ends once this many nodes in a row were priced in vain.
_MOST_MISSES = 4
# Each node that goes in brings this many of its neighbours into the pool.
_GROWTH = 3
_UNPRICED = -1


class CandidatePool(Struct):
    route: SampledRoute
    rng: RandomStream
    #: How far each node's weight is blurred.
    noise: float
    #: A cost this small is as good as none.
    negligible: float
    #: Nodes that weigh this much are never shed.
    premium: float
    #: A node that gives this weight a metre goes in without waiting for the others' prices.
    mean_rate: float
    #: Among several flights: this one's number, and the flight that each node is on, or ABSENT.
    flight: int
    owner: Integers

    size: int
    node: Integers
    noisy_weight: Doubles
    #: An estimate of each node's cost, or the cost and place that were found at `priced_at`.
    cost: Doubles
    place: Integers
    priced_at: Integers
    detour: Doubles
    offered_in: Integers

    #: The nodes after which the route has just changed.
    gaps: Integers
    gap_count: int
    places: Integers
    detours: Doubles

    def __init__(self, route: SampledRoute, rng: RandomStream, premium: float) -> None:
        self.route, self.rng, self.premium = route, rng, premium
        self.node, self.place, self.priced_at = np.zeros((3, POOL_SIZE), dtype=np.int64)
        self.noisy_weight, self.cost, self.detour = np.zeros((3, POOL_SIZE))
        self.offered_in = np.zeros(route.nodes.discs.count, dtype=np.int64)
        self.owner = np.full(route.nodes.discs.count, ABSENT)
        self.gaps, self.places = np.zeros(_GAPS, np.int64), np.zeros(_PLACES, np.int64)
        self.detours = np.zeros(_PLACES)


@step
def note_gap(pool: CandidatePool, before: int) -> None:
    pool.gaps[pool.gap_count % _GAPS] = before
    pool.gap_count += 1


@view
def recent_gaps(pool: CandidatePool) -> Integers:
    return pool.gaps[: min(pool.gap_count, _GAPS)]


@step
def offer(pool: CandidatePool, node: int) -> None:
    route, slot = pool.route, pool.size
    if slot == POOL_SIZE or pool.offered_in[node] == route.edit or is_on(route, node):
        return
    if pool.owner[node] == ABSENT or pool.owner[node] == pool.flight:
        pool.offered_in[node], pool.node[slot], pool.size = route.edit, node, slot + 1
        blur = 1 + pool.noise * uniform(pool.rng)
        pool.noisy_weight[slot] = route.nodes.discs.weight[node] * blur * blur
        pool.priced_at[slot], pool.detour[slot] = _UNPRICED, math.nan


@step
def offer_around(pool: CandidatePool, node: int, count: int) -> None:
    for other in neighbours(pool.route.nodes, node)[:count]:
        offer(pool, int(other))


@kernel
def refill(pool: CandidatePool, longest: float, price: float) -> None:
    """Insert the pool's nodes, most weight a metre first, while they fit and pay this price."""
    route, inserted, misses = pool.route, 0, 0
    while pool.size and misses < _MOST_MISSES:
        best, most = 0, -1.0
        for slot in range(pool.size):
            if math.isnan(pool.detour[slot]):
                _find_places(pool, pool.node[slot])
                _estimate(pool, slot, pool.detours[0])
            ratio = pool.noisy_weight[slot] / (max(pool.cost[slot], 0.0) + pool.negligible)
            best, most = (slot, ratio) if ratio > most else (best, most)
        route.pairs.model.work += 40 + 6 * pool.size
        node, cost = pool.node[best], pool.cost[best]
        weight = route.nodes.discs.weight[node]
        limit = min(longest - route.length, weight / price)
        if cost <= limit and pool.priced_at[best] != inserted:
            cost, pool.place[best] = best_place(pool, node)
            pool.cost[best], pool.priced_at[best] = cost, inserted
            misses += cost > limit
            if weight < pool.mean_rate * cost and cost <= limit:
                continue
        before = pool.place[best]
        _drop(pool, best)
        if cost <= limit:
            insert(pool, node, before)
            inserted, misses = inserted + 1, 0
            for slot in range(pool.size):
                other = pool.node[slot]
                detour = min(
                    straight_detour(route, other, before), straight_detour(route, other, node)
                )
                if detour < pool.detour[slot]:
                    _estimate(pool, slot, detour)
            route.pairs.model.work += 200 + 25 * pool.size
            offer_around(pool, node, _GROWTH)


@step
def insert(pool: CandidatePool, node: int, before: int) -> None:
    link(pool.route, node, before)
    settle(pool.route, before, 2)
    note_gap(pool, before)
    note_gap(pool, node)


@kernel
def best_place(pool: CandidatePool, node: int) -> tuple[float, int]:
    """Price the places that straight distance favours. Returns the best cost and its place."""
    _find_places(pool, node)
    route, least, best = pool.route, math.inf, START
    leeway = 2 * (route.nodes.discs.radius[node] + route.pairs.model.turn_radius)
    for rank in range(1 if route.is_straight else _PLACES):
        if pool.detours[rank] - leeway < least:
            cost = insertion_cost(route, node, pool.places[rank])
            least, best = (cost, pool.places[rank]) if cost < least else (least, best)
    return least, best


@kernel
def shed(pool: CandidatePool, longest: float, spared: int) -> None:
    """Remove the poorest of a few nodes, again and again, until the route is short enough."""
    route, beside = pool.route, START
    for _ in range(POOL_SIZE):
        if route.length <= longest or route.member_count == 0:
            return
        poorest, least = START, math.inf
        for sample in range(_SHED_SAMPLES):
            # The end of a spur is worth less once its tip has gone.
            node = route.members[below(pool.rng, route.member_count)]
            node = beside if sample == 0 else route.links[beside, AFTER] if sample == 1 else node
            weight = route.nodes.discs.weight[node]
            if node > GOAL and node != spared and is_on(route, node) and weight < pool.premium:
                saving = min(removal_saving(route, node), route.length - longest + pool.negligible)
                ratio = weight / (max(saving, 0.0) + pool.negligible)
                poorest, least = (node, ratio) if ratio < least else (poorest, least)
        route.pairs.model.work += 200
        if poorest == START:
            return
        beside = unlink(route, poorest)
        settle(route, beside, 1)
        note_gap(pool, beside)


@step
def _estimate(pool: CandidatePool, slot: int, detour: float) -> None:
    radius = pool.route.nodes.discs.radius[pool.node[slot]]
    pool.detour[slot], pool.cost[slot] = detour, max(detour - 2 * radius, 0.3 * detour)


@step
def _drop(pool: CandidatePool, slot: int) -> None:
    pool.size -= 1
    last = pool.size
    pool.node[slot], pool.noisy_weight[slot] = pool.node[last], pool.noisy_weight[last]
    pool.cost[slot], pool.place[slot] = pool.cost[last], pool.place[last]
    pool.priced_at[slot], pool.detour[slot] = pool.priced_at[last], pool.detour[last]


@kernel
def _find_places(pool: CandidatePool, node: int) -> None:
    """Rank the legs beside the node's neighbours and the fresh gaps, or else all of them."""
    route, anchors, tried = pool.route, 0, 0
    for rank in range(_PLACES):
        pool.detours[rank], pool.places[rank] = math.inf, GOAL
    for other in neighbours(route.nodes, node):
        if is_on(route, other):
            _consider(pool, node, int(other))
            _consider(pool, node, route.links[other, BEFORE])
            anchors += 1
            if anchors == _ANCHORING_NEIGHBOURS:
                break
    for before in recent_gaps(pool)[: _GAPS if anchors < 2 else 3]:
        if is_on(route, before):
            _consider(pool, node, before)
            tried += 1
    if anchors + tried == 0:
        before = START
        while before != GOAL:
            _consider(pool, node, before)
            before, tried = route.links[before, AFTER], tried + 1
    route.pairs.model.work += 100 + 20 * (2 * anchors + tried)


@step
def _consider(pool: CandidatePool, node: int, before: int) -> None:
    places, detours = pool.places, pool.detours
    if before in (GOAL, places[0], places[1]):
        return
    detour, rank = straight_detour(pool.route, node, before), _PLACES - 1
    if detour < detours[rank]:
        while rank and detours[rank - 1] > detour:
            detours[rank], places[rank] = detours[rank - 1], places[rank - 1]
            rank -= 1
        detours[rank], places[rank] = detour, before
