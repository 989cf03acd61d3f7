"""Choose, among waypoints in a fixed order, those that give most weight within a budget.

At a given price of length, that is a shortest path over legs that skip waypoints. Bisection finds
the price, and every path on the way is also tried cut short, for the required waypoints
that remain and the goal.
"""

import math

import numpy as np

from cedop_planner.geometry.arctangent import double_atan2
from cedop_planner.geometry.dubins import State, about_turn, facing, state_at
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, Struct
from cedop_planner.solvers.core.air import straight_price
from cedop_planner.solvers.core.legs import CostModel, fly_blind, leg_cost

# How many waypoints back a leg may begin. The last is always the start.
_SKIPS = np.array([*range(1, 13), 16, 24, 36, 54, 81, 1 << 40])
_SKIP_COUNT = len(_SKIPS)
_BISECTIONS, _PRICE_RANGE = 11, 1e3


class Shortcuts(Struct):
    #: The start, the waypoints and the goal. A free end's heading is NaN.
    states: DoubleTable
    #: What a waypoint collects, and what the leg from the one just before it does besides.
    weights: Doubles
    leg_weights: Doubles
    #: Waypoints of one group stand together, and at most one of them is flown.
    groups: Integers

    #: The cost of each skip into a waypoint. NaN is not yet known, and a negative one has not
    #: been tried against the walls.
    legs: DoubleTable
    #: From each waypoint, the next that is required, and the cost and weight of going on by those.
    onward: Integers
    rest_costs: Doubles
    rest_gains: Doubles
    costs: Doubles
    gains: Doubles
    came_from: Integers

    #: The best choice that fits, if `best_size` is not 0.
    best: Integers
    best_size: int
    best_weight: float
    best_cost: float

    def __init__(
        self, states: DoubleTable, weights: Doubles, leg_weights: Doubles, groups: Integers
    ) -> None:
        self.states, self.groups = states, groups
        self.weights, self.leg_weights = weights, leg_weights
        self.legs = np.full((len(states), _SKIP_COUNT), math.nan)
        self.costs, self.gains, self.rest_costs, self.rest_gains = np.zeros((4, len(states)))
        self.came_from, self.onward, self.best = np.zeros((3, len(states)), dtype=np.int64)
        self.best_weight = -1.0


@kernel
def choose_waypoints(
    model: CostModel, cuts: Shortcuts, budget: float, rate: float, premium: float
) -> None:
    """`rate` is about the weight that a metre collects. A required waypoint has the `premium`."""
    _find_ways_home(model, cuts, premium)
    if _keeps_all_at(model, cuts, budget, 1e-9 * rate):
        return
    low, high = rate / _PRICE_RANGE, rate * _PRICE_RANGE
    for _ in range(_BISECTIONS):
        price = math.sqrt(low * high)
        low, high = (low, price) if _keeps_all_at(model, cuts, budget, price) else (price, high)


@kernel
def _keeps_all_at(model: CostModel, cuts: Shortcuts, budget: float, price: float) -> bool:
    """Note the best choice that fits. Returns whether that is the best of all at this price."""
    costs, gains, goal = cuts.costs, cuts.gains, len(cuts.states) - 1
    most, fits = -math.inf, False
    for target in range(1, goal):
        _arrive(model, cuts, target, price)
    for last in range(goal - 1, -1, -1):
        gain, cost = gains[last] + cuts.rest_gains[last], costs[last] + cuts.rest_costs[last]
        if gain - price * cost > most:
            most, fits = gain - price * cost, cost <= budget
        is_shorter = gain == cuts.best_weight and cost < cuts.best_cost
        if cost <= budget and (gain > cuts.best_weight or is_shorter):
            _remember(cuts, last)
            cuts.best_weight, cuts.best_cost = gain, cost
    model.work += 100 * goal
    return fits


@step
def _find_ways_home(model: CostModel, cuts: Shortcuts, premium: float) -> None:
    first = last = len(cuts.states) - 1
    for source in range(last - 1, -1, -1):
        if cuts.groups[source] != cuts.groups[source + 1] and cuts.weights[source + 1] >= premium:
            first = last = source + 1
            while cuts.groups[last + 1] == cuts.groups[first]:
                last += 1
        least, best = math.inf, first
        for target in range(first, last + 1):
            cost = _leg(model, cuts, source, target, True) + cuts.rest_costs[target]
            least, best = (cost, target) if cost < least else (least, best)
        cuts.onward[source], cuts.rest_costs[source] = best, least
        on_leg = cuts.leg_weights[best] if best == source + 1 else 0.0
        cuts.rest_gains[source] = cuts.rest_gains[best] + cuts.weights[best] + on_leg


@step
def _arrive(model: CostModel, cuts: Shortcuts, target: int, price: float) -> None:
    costs, gains, most = cuts.costs, cuts.gains, -math.inf
    costs[target], gains[target] = math.inf, 0.0
    for skip in range(_SKIP_COUNT):
        source = max(target - _SKIPS[skip], 0)
        gain = gains[source] + cuts.weights[target] + (0.0 if skip else cuts.leg_weights[target])
        least = costs[source] + _floor(model, cuts, source, target)
        if gain - price * least > most and cuts.groups[source] != cuts.groups[target]:
            if math.isnan(cuts.legs[target, skip]):
                cuts.legs[target, skip] = -_leg(model, cuts, source, target, False)
            cost = costs[source] + abs(cuts.legs[target, skip])
            if gain - price * cost > most and cuts.legs[target, skip] < 0 < len(model.walls.edges):
                cuts.legs[target, skip] = _leg(model, cuts, source, target, True)
                cost = costs[source] + cuts.legs[target, skip]
            if gain - price * cost > most:
                most, cuts.came_from[target] = gain - price * cost, source
                costs[target], gains[target] = cost, gain
        if source == 0:
            break


@step
def _remember(cuts: Shortcuts, last: int) -> None:
    size, waypoint = 1, last
    while waypoint:
        size, waypoint = size + 1, cuts.came_from[waypoint]
    waypoint = last
    for place in range(size - 1, -1, -1):
        cuts.best[place], waypoint = waypoint, cuts.came_from[waypoint]
    while cuts.best[size - 1] < len(cuts.states) - 1:
        cuts.best[size], size = cuts.onward[cuts.best[size - 1]], size + 1
    cuts.best_size = size


@step
def _floor(model: CostModel, cuts: Shortcuts, source: int, target: int) -> float:
    states = cuts.states
    dx, dy = states[target, 0] - states[source, 0], states[target, 1] - states[source, 1]
    return straight_price(model.air, dx, dy)


@kernel
def _leg(model: CostModel, cuts: Shortcuts, source: int, target: int, heeds_walls: bool) -> float:
    here, there = state_at(cuts.states, source), state_at(cuts.states, target)
    here, there = with_headings(here, there, model.turn_radius)
    return leg_cost(model, here, there) if heeds_walls else fly_blind(model, here, there, model.leg)


@step
def with_headings(here: State, there: State, turn_radius: float) -> tuple[State, State]:
    """Give each free end of a leg a heading that needs no turn at that end."""
    if math.isnan(here[2]) and math.isnan(there[2]):
        bearing = double_atan2(there[1] - here[1], there[0] - here[0])
        return facing(here[0], here[1], bearing), facing(there[0], there[1], bearing)
    if math.isnan(here[2]):
        return about_turn(_arrival(about_turn(there), here, turn_radius)), there
    return here, (_arrival(here, there, turn_radius) if math.isnan(there[2]) else there)


@step
def _arrival(start: State, point: State, turn_radius: float) -> State:
    """Turn toward a point, or away if it lies within that turn, and then fly straight to it."""
    dx, dy = point[0] - start[0], point[1] - start[1]
    ahead, left = dx * start[3] + dy * start[4], dy * start[3] - dx * start[4]
    radius, apart = math.copysign(turn_radius, left), dx * dx + dy * dy
    if apart <= (1e-7 * turn_radius) ** 2:
        return point[0], point[1], start[2], start[3], start[4]
    if apart - 2 * left * radius < -1e-9 * radius * radius:
        radius = -radius
    straight, left = math.sqrt(max(apart - 2 * left * radius, 0.0)), left - radius
    turn = double_atan2(left * straight + ahead * radius, ahead * straight - left * radius)
    return facing(point[0], point[1], start[2] + turn)
