"""The local search of the variable neighbourhood search: random one-point moves and exchanges."""

from cedop_planner.jit.compiler import kernel, step
from cedop_planner.solvers.core.random_stream import RandomStream, below
from cedop_planner.solvers.core.tour import SAME_WEIGHT
from cedop_planner.solvers.sampled.nodes import FIRST_SENSOR, START
from cedop_planner.solvers.sampled.route import (
    ABSENT,
    BEFORE,
    SampledRoute,
    commit,
    is_on,
    link,
    roll_back,
    settle,
    straight_detour,
    unlink,
)


@kernel
def local_search(
    route: SampledRoute, rng: RandomStream, budget: float, exchanges: bool, tries: int
) -> None:
    """Keep each random change that fits and gains reward, or shortens the path for the same."""
    sensors = route.nodes.discs.count - FIRST_SENSOR
    for _ in range(tries):
        weight, length = route.weight, route.length
        node = FIRST_SENSOR + below(rng, sensors)
        place = below(rng, route.member_count + 1)
        other = route.members[place] if place < route.member_count else START
        route.pairs.model.work += 50
        if (
            node == other
            or (exchanges and other == START)
            or _cannot_gain(route, node, other, exchanges, budget)
        ):
            continue
        if exchanges:
            _exchange(route, node, other)
        else:
            _move(route, node, other)
        gain = route.weight - weight
        if route.length <= budget and (
            gain > SAME_WEIGHT or (gain > -SAME_WEIGHT and route.length < length)
        ):
            commit(route)
        else:
            roll_back(route)


@step
def _cannot_gain(
    route: SampledRoute, node: int, other: int, exchanges: bool, budget: float
) -> bool:
    """Rule a change out by straight distances, before its Dubins paths are priced."""
    discs = route.nodes.discs
    room = 4 * (route.pairs.model.turn_radius + discs.radius[node]) + budget - route.length
    if exchanges and not is_on(route, node):
        return discs.weight[node] < discs.weight[other]
    return not is_on(route, node) and straight_detour(route, node, other) > room


@step
def _move(route: SampledRoute, node: int, before: int) -> None:
    if is_on(route, node):
        settle(route, unlink(route, node), 1)
    link(route, node, before)
    settle(route, before, 2)


@step
def _exchange(route: SampledRoute, node: int, other: int) -> None:
    """Swap two nodes, of which the first may be off the route."""
    place = route.links[node, BEFORE]
    if place == other:
        node, other, place = other, node, route.links[other, BEFORE]
    is_next = route.links[other, BEFORE] == node
    if not is_next:
        _move(route, node, other)
    if place != ABSENT:
        _move(route, other, place)
    else:
        settle(route, unlink(route, other), 1)
