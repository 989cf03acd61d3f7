"""Flyable ways around walls, by A* over a set of poses."""

import math

import numpy as np

from cedop_planner.geometry.arctangent import double_atan2
from cedop_planner.geometry.dubins import State, state_at
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, Struct
from cedop_planner.solvers.core.air import straight_price
from cedop_planner.solvers.core.legs import Sky, leg_cost

_START, _DONE = -1, -1.0


class Roadmap(Struct):
    poses: DoubleTable
    #: Only legs this many metres long or less are tried between poses.
    longest_leg: float
    #: Skip the legs whose poses face away from each other. They rarely help.
    forward_only: bool
    #: The poses of the last way found, in flight order.
    way: Integers
    way_size: int

    # One entry for each pose that the search considers.
    pose: Integers
    parent: Integers
    reached: Doubles
    remaining: Doubles

    def __init__(self, poses: DoubleTable, longest_leg: float, forward_only: bool) -> None:
        self.poses, self.longest_leg, self.forward_only = poses, longest_leg, forward_only
        self.way, self.pose, self.parent = np.zeros((3, len(poses)), dtype=np.int64)
        self.reached, self.remaining = np.zeros((2, len(poses)))


@kernel
def find_way(
    sky: Sky, roadmap: Roadmap, start: State, goal: State, longest: float, work: int
) -> float:
    """Return the cost of the best way through one or more poses, or infinity.

    An end whose heading is NaN is free, and points along its leg. The search widens an ellipse
    round the ends up to `longest`, and gives up after `work`.
    """
    stop = sky.work + work
    shortest = straight_price(sky.air, goal[0] - start[0], goal[1] - start[1])
    excess = 0.3 * shortest + 3 * sky.turn_radius + 1e-4 * longest
    while True:
        cost = _search(sky, roadmap, start, goal, min(shortest + excess, longest), stop)
        if cost < math.inf or shortest + excess >= longest or sky.work > stop:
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
def _search(
    sky: Sky, roadmap: Roadmap, start: State, goal: State, bound: float, stop: int
) -> float:
    poses, reached, remaining = roadmap.poses, roadmap.reached, roadmap.remaining
    count = 0
    for pose in range(len(poses)):
        x, y = poses[pose, 0], poses[pose, 1]
        remaining[count] = straight_price(sky.air, goal[0] - x, goal[1] - y)
        roadmap.pose[count], reached[count] = pose, math.inf
        count += straight_price(sky.air, x - start[0], y - start[1]) + remaining[count] <= bound
    sky.work += 8 * len(poses)
    best, last, current, here, cost = math.inf, _START, _START, start, 0.0
    while True:
        following, least = _START, min(best, 2 * bound)
        for other in range(count):
            if remaining[other] == _DONE:
                continue
            there = state_at(poses, roadmap.pose[other])
            floor = cost + straight_price(sky.air, there[0] - here[0], there[1] - here[1])
            promising = floor < min(reached[other], best - remaining[other])
            if promising and _worth_trying(sky, roadmap, here, there):
                offered = cost + leg_cost(sky, aimed(here, there, 1.0), there)
                if offered < reached[other]:
                    reached[other], roadmap.parent[other] = offered, current
            if reached[other] + remaining[other] < least:
                following, least = other, reached[other] + remaining[other]
        sky.work += 8 * count
        if following == _START or sky.work > stop:
            break
        current, cost, remaining[following] = following, reached[following], _DONE
        here = state_at(poses, roadmap.pose[current])
        finished = cost + leg_cost(sky, here, aimed(goal, here, -1.0))
        if finished < best:
            best, last = finished, current
    _trace(roadmap, last)
    return best


@step
def _worth_trying(sky: Sky, roadmap: Roadmap, here: State, there: State) -> bool:
    dx, dy = there[0] - here[0], there[1] - here[1]
    distance = math.sqrt(dx * dx + dy * dy)
    if roadmap.forward_only:
        leaving = (
            1.0 if math.isnan(here[2]) or sky.turn_radius == 0 else dx * here[3] + dy * here[4]
        )
        return leaving > 0 and dx * there[3] + dy * there[4] > 0.2 * distance
    return distance <= roadmap.longest_leg


@step
def _trace(roadmap: Roadmap, last: int) -> None:
    size, entry = 0, last
    while entry != _START:
        size, entry = size + 1, roadmap.parent[entry]
    roadmap.way_size, entry = size, last
    for place in range(size - 1, -1, -1):
        roadmap.way[place], entry = roadmap.pose[entry], roadmap.parent[entry]
