"""From an order of nodes to a route, and from an order to flyable states."""

import math

from cedop_planner.geometry.dubins import State, write_state
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.lanes import overwrite
from cedop_planner.jit.struct import DoubleTable, Integers, ShortTable
from cedop_planner.solvers.core.legs import leg_cost
from cedop_planner.solvers.sampled.nodes import GOAL, START
from cedop_planner.solvers.sampled.pairs import (
    PairCosts,
    advance,
    find_pair,
    reset_pair,
    sampled_state,
    way_state,
)
from cedop_planner.solvers.sampled.route import (
    ADDED,
    AFTER,
    BEFORE,
    SampledRoute,
    commit,
    link,
    settle,
    unlink,
)

#: In place of a node: a waypoint that only leads round a wall.
WAY = -1
#: What `trace` returns if a leg was not as estimated, and if no states can fly the order.
MISJUDGED, IMPOSSIBLE = -1, -2

_ANY_WORK = 1 << 62


@kernel
def extend(route: SampledRoute, nodes: Integers) -> None:
    """Add nodes before the goal, leaving out those that cannot be flown to."""
    route.pairs.detour_work_limit = _ANY_WORK
    node = first = route.links[GOAL, BEFORE]
    for added in nodes:
        link(route, added, route.links[GOAL, BEFORE])
    settle(route, first, len(nodes) + 1)
    while node != GOAL:
        node = route.links[node, AFTER]
        if node != GOAL and route.marks[node, ADDED] >= route.pairs.blocked:
            node = unlink(route, node)
            settle(route, node, 1)
    commit(route)


@step
def copy_order(route: SampledRoute, order: Integers) -> int:
    """Write the nodes from the start to the goal. Returns how many there are."""
    order[0], size = START, 1
    while order[size - 1] != GOAL:
        order[size], size = route.links[order[size - 1], AFTER], size + 1
    route.pairs.model.work += 3 * size
    return size


@kernel
def read_order(route: SampledRoute, order: Integers) -> int:
    return copy_order(route, order)


@kernel
def trace(
    route: SampledRoute, order: Integers, costs: ShortTable, states: DoubleTable, nodes: Integers
) -> int:
    """Fill the end of `states` and `nodes` with an order's waypoints. Returns the first's row."""
    pairs, last, state = route.pairs, len(order) - 1, 0
    pairs.detour_work_limit = _ANY_WORK
    if not route.is_straight:
        overwrite(costs[0], route.costs[2 * START])
        for place in range(last):
            cost = advance(pairs, order[place], costs[place], order[place + 1], costs[place + 1])
            if cost >= pairs.blocked:
                return IMPOSSIBLE
        while costs[last, state]:
            state += 1
    row, misjudged = len(states) - 1, False
    there = sampled_state(pairs, GOAL, state)
    write_state(states, row, there)
    nodes[row] = GOAL
    for place in range(last - 1, -1, -1):
        source, target, estimated = order[place], order[place + 1], 0.0
        if not route.is_straight:
            state, estimated = _best_source(route, source, costs[place], target, state)
        here = sampled_state(pairs, source, state)
        if len(pairs.model.walls.edges):
            ways = _ways_needed(pairs, source, target, here, there, estimated)
            if ways >= row - place:
                return IMPOSSIBLE
            misjudged |= ways == MISJUDGED
            for way in range(ways - 1, -1, -1):
                row, pair = row - 1, find_pair(pairs, source, target)
                write_state(states, row, way_state(pairs, pair, way, source > target))
                nodes[row] = WAY
        row, there = row - 1, here
        write_state(states, row, here)
        nodes[row] = source
    return MISJUDGED if misjudged else row


@step
def _best_source(
    route: SampledRoute, source: int, costs: Integers, target: int, state: int
) -> tuple[int, float]:
    """Return the state that leads best to the target's, and the cost of that leg."""
    pairs = route.pairs
    # The rows may have been forgotten since the way forward.
    advance(pairs, source, costs, target, route.scratch[0])
    pair = find_pair(pairs, source, target)
    row_of, best, least = pairs.row_of[2 * pair + (source > target)], 0, 1 << 20
    for other in range(len(costs)):
        if row_of[other] and costs[other] <= pairs.beam:
            total = int(costs[other]) + int(pairs.rows[row_of[other], state])
            best, least = (other, total) if total < least else (best, least)
    return best, pairs.base[pair] + (least - costs[best]) * pairs.unit


@step
def _ways_needed(
    pairs: PairCosts, source: int, target: int, here: State, there: State, estimated: float
) -> int:
    """Return how many waypoints round walls a leg takes. A misjudged pair turns exact."""
    model, pair, is_reversed = pairs.model, find_pair(pairs, source, target), source > target
    size, direct, around = pairs.way_size[pair], leg_cost(model, here, there), math.inf
    if size:
        around = (
            leg_cost(model, here, way_state(pairs, pair, 0, is_reversed)) + pairs.way_cost[pair]
        )
        around += leg_cost(model, way_state(pairs, pair, size - 1, is_reversed), there)
    if (
        min(direct, around) > estimated + 2 * model.turn_radius + 100 * pairs.unit
        and not pairs.is_exact[pair]
    ):
        pairs.is_exact[pair] = 1
        if size == 0:
            reset_pair(pairs, pair, min(source, target), max(source, target), True)
        for state in range(len(pairs.followed)):
            pairs.row_of[2 * pair, state] = pairs.row_of[2 * pair + 1, state] = 0
        return MISJUDGED
    return size if around < direct else 0
