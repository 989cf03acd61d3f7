"""Flyable ways around walls, by A* over a set of poses."""

import math

import numpy as np

from cedop_planner.geometry.arctangent import double_atan2
from cedop_planner.geometry.dubins import State, state_at
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, Struct
from cedop_planner.solvers.core.air import straight_price
from cedop_planner.solvers.core.legs import CostModel, fly_blind, fly_within
from cedop_planner.solvers.core.walls import blocks_sight

_START, _DONE = -1, -1.0


class Roadmap(Struct):
    poses: DoubleTable
    #: If not 0, this many poses are enough to find a way by straight lines. Only the poses near
    #: that way are then flown, and only forwards: much quicker, but it can miss a way.
    outline_count: int
    #: Otherwise every leg is tried that is no longer than this.
    longest_leg: float
    #: The poses of the last way found, in flight order.
    way: Integers
    way_size: int

    # One entry for each pose that a search considers.
    count: int
    pose: Integers
    parent: Integers
    reached: Doubles
    remaining: Doubles

    def __init__(self, poses: DoubleTable, outline_count: int, longest_leg: float) -> None:
        self.poses, self.outline_count, self.longest_leg = poses, outline_count, longest_leg
        self.way, self.pose, self.parent = np.zeros((3, len(poses)), dtype=np.int64)
        self.reached, self.remaining = np.zeros((2, len(poses)))


@kernel
def find_way(
    model: CostModel, roadmap: Roadmap, start: State, goal: State, longest: float, work: int
) -> float:
    """Return the cost of the best way through one or more poses, or infinity.

    An end whose heading is NaN is free, and points along its leg. The search widens an ellipse
    round the ends up to `longest`, and gives up after `work`.
    """
    stop, is_quick = model.work + work, roadmap.outline_count > 0
    shortest = straight_price(model.air, goal[0] - start[0], goal[1] - start[1])
    excess = 0.3 * shortest + (1 if is_quick else 3) * model.turn_radius + 1e-4 * longest
    while True:
        bound = min(shortest + excess, longest)
        _consider_ellipse(model, roadmap, start, goal, bound)
        most = 2 * bound if is_quick else min(2 * bound, longest)
        cost = _search(model, roadmap, start, goal, is_quick, most, stop)
        if cost < math.inf and is_quick and model.turn_radius:
            _consider_way(model, roadmap)
            return _search(model, roadmap, start, goal, False, math.inf, stop)
        if cost < math.inf or bound == longest or model.work > stop:
            return cost
        excess *= 3


@step
def aimed(end: State, pose: State, toward: float) -> State:
    """Give a free end the heading to a pose (`toward` is 1) or from it (-1)."""
    if not math.isnan(end[2]):
        return end
    dx, dy = toward * (pose[0] - end[0]), toward * (pose[1] - end[1])
    distance = math.sqrt(dx * dx + dy * dy)
    if distance == 0:
        return pose
    return end[0], end[1], double_atan2(dy, dx), dx / distance, dy / distance


@step
def _consider_ellipse(
    model: CostModel, roadmap: Roadmap, start: State, goal: State, bound: float
) -> None:
    roadmap.count, total = 0, roadmap.outline_count or len(roadmap.poses)
    for pose in range(total):
        x, y = roadmap.poses[pose, 0], roadmap.poses[pose, 1]
        through = straight_price(model.air, x - start[0], y - start[1])
        roadmap.pose[roadmap.count] = pose
        roadmap.count += through + straight_price(model.air, goal[0] - x, goal[1] - y) <= bound
    model.work += 10 * total


@step
def _consider_way(model: CostModel, roadmap: Roadmap) -> None:
    poses, roadmap.count = roadmap.poses, 0
    for pose in range(len(poses)):
        for on_way in roadmap.way[: roadmap.way_size]:
            dx, dy = poses[pose, 0] - poses[on_way, 0], poses[pose, 1] - poses[on_way, 1]
            if dx * dx + dy * dy <= (0.5 * model.turn_radius) ** 2:
                roadmap.pose[roadmap.count], roadmap.count = pose, roadmap.count + 1
                break
    model.work += 2 * len(poses) * roadmap.way_size


@kernel
def _search(
    model: CostModel,
    roadmap: Roadmap,
    start: State,
    goal: State,
    by_sight: bool,
    bound: float,
    stop: int,
) -> float:
    poses, reached, remaining = roadmap.poses, roadmap.reached, roadmap.remaining
    for entry in range(roadmap.count):
        there = state_at(poses, roadmap.pose[entry])
        reached[entry] = math.inf
        remaining[entry] = straight_price(model.air, goal[0] - there[0], goal[1] - there[1])
        if not (by_sight or math.isnan(goal[2])):
            remaining[entry] = fly_blind(model, there, goal, model.leg)
    best, last, current, here, cost = math.inf, _START, _START, start, 0.0
    while True:
        following, least = _START, min(best, bound)
        for other in range(roadmap.count):
            if remaining[other] == _DONE:
                continue
            there = state_at(poses, roadmap.pose[other])
            floor = cost + straight_price(model.air, there[0] - here[0], there[1] - here[1])
            most = min(reached[other], min(best, bound) - remaining[other])
            if floor < most and _worth_trying(roadmap, here, there, current == _START):
                offered = cost + _cost(model, aimed(here, there, 1.0), there, by_sight, most - cost)
                if offered < reached[other]:
                    reached[other], roadmap.parent[other] = offered, current
            if reached[other] + remaining[other] < least:
                following, least = other, reached[other] + remaining[other]
        model.work += 10 * roadmap.count
        if following == _START or model.work > stop:
            break
        current, cost, remaining[following] = following, reached[following], _DONE
        here = state_at(poses, roadmap.pose[current])
        finished = cost + _cost(
            model, here, aimed(goal, here, -1.0), by_sight, min(best, bound) - cost
        )
        if finished < best:
            best, last = finished, current
    _trace(roadmap, last)
    return best


@step
def _cost(model: CostModel, here: State, there: State, by_sight: bool, most: float) -> float:
    if not by_sight:
        return fly_within(model, here, there, model.leg, most)
    model.work += 150
    if blocks_sight(model.walls, here[0], here[1], there[0], there[1]):
        return math.inf
    return straight_price(model.air, there[0] - here[0], there[1] - here[1])


@step
def _worth_trying(roadmap: Roadmap, here: State, there: State, is_first: bool) -> bool:
    dx, dy = there[0] - here[0], there[1] - here[1]
    if roadmap.outline_count:
        return (is_first or dx * here[3] + dy * here[4] > 0) and dx * there[3] + dy * there[4] > 0
    return dx * dx + dy * dy <= roadmap.longest_leg**2


@step
def _trace(roadmap: Roadmap, last: int) -> None:
    size, entry = 0, last
    while entry != _START:
        size, entry = size + 1, roadmap.parent[entry]
    roadmap.way_size, entry = size, last
    for place in range(size - 1, -1, -1):
        roadmap.way[place], entry = roadmap.pose[entry], roadmap.parent[entry]
