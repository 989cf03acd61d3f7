"""A route whose length is always that of its best sampled states, and whose edits can be undone.

Each node on it holds the least cost of each of its states from the start, and from the goal, as
steps above the best. These soon forget their past, so an edit changes only a few nodes' worth.
The costs from the goal are of states flown in reverse: state s + half is state s turned about.
"""

import numpy as np

from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.lanes import LANES, SATURATED, least_sum, overwrite
from cedop_planner.jit.struct import (
    DoubleTable,
    Integers,
    IntegerTable,
    Shorts,
    ShortTable,
    Struct,
)
from cedop_planner.solvers.sampled.nodes import GOAL, START, Nodes, distance
from cedop_planner.solvers.sampled.pairs import PairCosts, advance

ABSENT = -1
# The columns of `links`, and of `marks`: the cost that the leg into a node adds, a number that
# rises along the route, and the straight distance to the next node.
BEFORE, AFTER = 0, 1
ADDED, RANK, SPAN = 0, 1, 2
_FORWARD, _BACKWARD = 0, 1


class SampledRoute(Struct):
    pairs: PairCosts
    nodes: Nodes
    #: With one state a node, a leg is its straight distance.
    is_straight: bool
    half: int
    #: A change of at most this many steps is not passed on.
    settled: int

    length: float
    weight: float
    size: int
    links: IntegerTable
    marks: DoubleTable
    #: Rows 2n and 2n + 1 are node n's costs from the start and from the goal.
    costs: ShortTable
    scratch: ShortTable

    #: The sensors on the route as of the last commit, in no order.
    members: Integers
    member_count: int
    member_place: Integers

    edit: int
    touched: Integers
    touched_count: int
    touched_in: Integers
    saved_links: IntegerTable
    saved_marks: DoubleTable
    saved_costs: ShortTable
    saved_length: float
    saved_weight: float

    def __init__(self, pairs: PairCosts) -> None:
        """The route is unusable until it is cleared."""
        self.pairs, self.nodes = pairs, pairs.nodes
        count, states = pairs.nodes.discs.count, pairs.samples.shape[1]
        self.is_straight, self.half = states == 1, states // 2 if pairs.model.turn_radius else 0
        self.links, self.saved_links = np.full((2, count, 2), ABSENT, dtype=np.int64)
        self.marks, self.saved_marks = np.zeros((2, count, 3))
        shape = (2, 2 * count, states // LANES * LANES)
        self.costs, self.saved_costs = np.zeros(shape, dtype=np.uint16)
        self.scratch = np.zeros((2, states), dtype=np.uint16)
        self.members, self.touched, self.touched_in = np.zeros((3, count), dtype=np.int64)
        self.member_place, self.edit = np.full(count, ABSENT), 1
        for end, row in ((START, 2 * START), (GOAL, 2 * GOAL + 1)):
            headings = pairs.samples[5 * end]
            if np.ptp(headings) == 0 or not pairs.model.turn_radius:
                self.costs[row, 1:] = SATURATED

    def clear(self) -> None:
        """Leave the start and the goal, with their leg still to be settled."""
        self.links[:], self.member_place[:], self.marks[:] = ABSENT, ABSENT, 0.0
        self.links[START], self.links[GOAL] = (START, GOAL), (START, GOAL)
        discs = self.nodes.discs
        self.marks[GOAL, RANK], self.marks[START, SPAN] = (
            1.0,
            np.hypot(discs.x[GOAL], discs.y[GOAL]),
        )
        self.length = self.weight = self.size = self.member_count = self.touched_count = 0
        self.edit += 1


@step
def is_on(route: SampledRoute, node: int) -> bool:
    return route.links[node, BEFORE] != ABSENT


@step
def straight_detour(route: SampledRoute, node: int, before: int) -> float:
    through = distance(route.nodes, before, node) + distance(
        route.nodes, node, route.links[before, AFTER]
    )
    return through - route.marks[before, SPAN]


@kernel
def insertion_cost(route: SampledRoute, node: int, before: int) -> float:
    """Return what a node adds after `before`, with every state chosen anew."""
    if route.is_straight:
        return straight_detour(route, node, before)
    after, costs, scratch = route.links[before, AFTER], route.costs, route.scratch
    cost = advance(route.pairs, before, costs[2 * before], node, scratch[_FORWARD])
    cost += advance(route.pairs, after, costs[2 * after + 1], node, scratch[_BACKWARD])
    cost += _joined(route, scratch[_FORWARD], scratch[_BACKWARD])
    return cost - route.marks[after, ADDED] - _slack(route, after)


@kernel
def removal_saving(route: SampledRoute, node: int) -> float:
    before, after, costs = route.links[node, BEFORE], route.links[node, AFTER], route.costs
    through = route.marks[node, ADDED] + route.marks[after, ADDED]
    if route.is_straight:
        return through - distance(route.nodes, before, after)
    past = advance(route.pairs, before, costs[2 * before], after, route.scratch[_FORWARD])
    if after != GOAL:
        past += _joined(route, route.scratch[_FORWARD], costs[2 * after + 1])
    return through + _slack(route, after) - past


@kernel
def link(route: SampledRoute, node: int, before: int) -> None:
    """Put a node on the route. The legs into and out of it are then to be settled."""
    links, marks, after = route.links, route.marks, route.links[before, AFTER]
    if marks[after, RANK] - marks[before, RANK] < 1e-9:
        _renumber(route)
    _touch(route, node)
    _join(route, before, node)
    _join(route, node, after)
    marks[node, ADDED], marks[node, RANK] = 0.0, (marks[before, RANK] + marks[after, RANK]) / 2
    links[node, BEFORE], route.size = before, route.size + 1
    route.weight += route.nodes.discs.weight[node]


@kernel
def unlink(route: SampledRoute, node: int) -> int:
    """Take a node off the route. Returns the one before it, whose leg is then to be settled."""
    before = route.links[node, BEFORE]
    _touch(route, node)
    _join(route, before, route.links[node, AFTER])
    route.links[node, BEFORE], route.size = ABSENT, route.size - 1
    route.length -= route.marks[node, ADDED]
    route.weight -= route.nodes.discs.weight[node]
    return before


@kernel
def reverse(route: SampledRoute, before: int, last: int) -> None:
    """Fly the nodes after `before`, up to `last`, in the opposite order."""
    links, marks, costs = route.links, route.marks, route.costs
    first, after = links[before, AFTER], links[last, AFTER]
    ranks, node, count = marks[first, RANK] + marks[last, RANK], first, 0
    while node != after:
        _touch(route, node)
        following, count = links[node, AFTER], count + 1
        links[node, BEFORE], links[node, AFTER] = following, links[node, BEFORE]
        marks[node, RANK] = ranks - marks[node, RANK]
        marks[node, SPAN] = distance(route.nodes, node, links[node, AFTER])
        node = following
    _join(route, before, last)
    _join(route, first, after)
    route.pairs.model.work += (30 if len(costs[0]) else 20) * count
    settle(route, before, count + 1)


@kernel
def settle(route: SampledRoute, before: int, legs: int) -> None:
    """Bring the costs up to date after a change to this many legs, from `before` on."""
    links, marks, costs, scratch = route.links, route.marks, route.costs, route.scratch[0]
    node, last, left = before, before, legs
    while node != GOAL:
        source, node = node, links[node, AFTER]
        last, left, change = node if left > 0 else last, left - 1, 0
        _touch(route, node)
        if route.is_straight:
            added = marks[source, SPAN]
        else:
            added = advance(route.pairs, source, costs[2 * source], node, scratch)
            change = overwrite(costs[2 * node], scratch)
        route.length += added - marks[node, ADDED]
        marks[node, ADDED] = added
        if left <= 0 and change <= route.settled:
            break
    node, left = last, legs
    while not route.is_straight and links[node, BEFORE] != START:
        source, node, left = node, links[node, BEFORE], left - 1
        _touch(route, node)
        advance(route.pairs, source, costs[2 * source + 1], node, scratch)
        if overwrite(costs[2 * node + 1], scratch) <= route.settled and left <= 0:
            break


@step
def commit(route: SampledRoute) -> None:
    members, member_place = route.members, route.member_place
    for node in route.touched[: route.touched_count]:
        place = member_place[node]
        if node > GOAL and is_on(route, node) and place == ABSENT:
            members[route.member_count], member_place[node] = node, route.member_count
            route.member_count += 1
        elif not is_on(route, node) and place != ABSENT:
            route.member_count -= 1
            members[place] = members[route.member_count]
            member_place[members[place]], member_place[node] = place, ABSENT
    route.saved_length, route.saved_weight = route.length, route.weight
    route.edit, route.touched_count = route.edit + 1, 0


@step
def roll_back(route: SampledRoute) -> None:
    for node in route.touched[: route.touched_count]:
        _copy_node(route.saved_links, route.saved_marks, route.links, route.marks, node)
        overwrite(route.costs[2 * node], route.saved_costs[2 * node])
        overwrite(route.costs[2 * node + 1], route.saved_costs[2 * node + 1])
    route.length, route.weight, route.size = (
        route.saved_length,
        route.saved_weight,
        route.member_count,
    )
    route.edit, route.touched_count = route.edit + 1, 0


@step
def _joined(route: SampledRoute, forward: Shorts, backward: Shorts) -> float:
    half = route.half
    if half == 0:
        return least_sum(forward, backward) * route.pairs.unit
    least = min(
        least_sum(forward[:half], backward[half:]), least_sum(forward[half:], backward[:half])
    )
    return least * route.pairs.unit


@step
def _slack(route: SampledRoute, node: int) -> float:
    """Return how much worse than its best the route passes a node, for the sake of the rest."""
    return 0.0 if node == GOAL else _joined(route, route.costs[2 * node], route.costs[2 * node + 1])


@step
def _join(route: SampledRoute, first: int, second: int) -> None:
    _touch(route, first)
    _touch(route, second)
    route.links[first, AFTER], route.links[second, BEFORE] = second, first
    route.marks[first, SPAN] = distance(route.nodes, first, second)


@step
def _renumber(route: SampledRoute) -> None:
    node, rank = START, 0.0
    while node != GOAL:
        node, rank = route.links[node, AFTER], rank + 1
        _touch(route, node)
        route.marks[node, RANK] = rank


@step
def _touch(route: SampledRoute, node: int) -> None:
    if route.touched_in[node] != route.edit:
        route.touched_in[node], route.touched[route.touched_count] = route.edit, node
        route.touched_count += 1
        _copy_node(route.links, route.marks, route.saved_links, route.saved_marks, node)
        overwrite(route.saved_costs[2 * node], route.costs[2 * node])
        overwrite(route.saved_costs[2 * node + 1], route.costs[2 * node + 1])


@step
def _copy_node(
    links: IntegerTable,
    marks: DoubleTable,
    to_links: IntegerTable,
    to_marks: DoubleTable,
    node: int,
) -> None:
    to_links[node, BEFORE], to_links[node, AFTER] = links[node, BEFORE], links[node, AFTER]
    for column in range(3):
        to_marks[node, column] = marks[node, column]
