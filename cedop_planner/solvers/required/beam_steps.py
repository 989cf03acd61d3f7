"""The kernels of the beam search: extend partial tours by a point, and price the best exactly."""

import math

import numpy as np

from cedop_planner.geometry.dubins import State, facing, state_at, write_state
from cedop_planner.geometry.dubins_lengths import (
    AHEAD,
    BLOCK_ROWS,
    COS,
    LEFT,
    RESULT,
    SIN,
    double_lengths,
)
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, Struct
from cedop_planner.solvers.core.air import rough_price, straight_price
from cedop_planner.solvers.core.legs import CostModel, fly_blind, fly_within, is_clear
from cedop_planner.solvers.core.roadmap import Roadmap, find_way
from cedop_planner.solvers.required.headings import ARRIVALS, arrival

# A partial tour is a row: its last state, its cost, a bound on the cost to come, a bit for each
# point visited, its last point, its row in the level before, and its rank: lower is better.
HEADING, COST, REST, VISITED, POINT, PARENT, RANK = 2, 5, 6, 7, 8, 9, 10
COLUMNS = 11
#: The bits must fit a float.
MOST_POINTS = 50
#: The roadmap begins with room for this many poses beside each end of a leg.
MANOEUVRES, _MANOEUVRE_TURN = 36, 0.35
# In wind, an estimate may be this much too high.
_ROUGHNESS = 0.95


class Beam(Struct):
    model: CostModel
    roadmap: Roadmap
    budget: float
    #: The most work to spend on one way round the walls.
    detour_work: int
    #: The points and then the goal, and the least cost between each two.
    points: DoubleTable
    least: DoubleTable
    #: Each point's states begin at its `first`. The first few are rewritten for each approach.
    states: DoubleTable
    first: Integers

    children: DoubleTable
    count: int
    block: DoubleTable
    reach: Doubles

    def make_room(self) -> None:
        self.children = np.empty((16 * len(self.states), COLUMNS))
        self.block = np.zeros((BLOCK_ROWS, len(self.states) + 8))
        self.reach = np.empty(len(self.points))


@kernel
def extend_tours(beam: Beam, tours: DoubleTable, parent: int) -> int:
    """Write the children that may fit, of tours from `parent` on. Returns where it stopped."""
    beam.count, goal, stop = 0, len(beam.points) - 1, beam.model.work + 500_000
    while parent < len(tours) and beam.count + len(beam.states) <= len(beam.children):
        here, visited = state_at(tours, parent), int(tours[parent, VISITED])
        rest = _spanning_tree(beam, visited)
        room = beam.budget - tours[parent, COST] - rest
        for point in range(goal + (visited + 1 == 1 << goal)):
            dx, dy = beam.points[point, 0] - here[0], beam.points[point, 1] - here[1]
            if visited >> point & 1 or straight_price(beam.model.air, dx, dy) > room:
                continue
            first = beam.first[point]
            for index in range(_measure(beam, here, point)):
                cost = rough_price(beam.model.air, dx, dy, beam.block[RESULT, index])
                if cost * _ROUGHNESS <= room:
                    child, beam.count = beam.children[beam.count], beam.count + 1
                    write_state(beam.children, beam.count - 1, state_at(beam.states, first + index))
                    child[COST], child[REST] = tours[parent, COST] + cost, rest
                    child[VISITED], child[POINT], child[PARENT] = (
                        visited | 1 << point,
                        point,
                        parent,
                    )
                    child[RANK] = child[COST] + rest + _loops(beam, child, visited | 1 << point)
        parent += 1
        if beam.model.work > stop:
            break
    return parent


@step
def _measure(beam: Beam, here: State, point: int) -> int:
    """Fill the block with the lengths to a point's states. Returns how many there are."""
    states, block, radius = beam.states, beam.block, beam.model.turn_radius
    first, count = beam.first[point], beam.first[point + 1] - beam.first[point]
    x, y, cos, sin = beam.points[point, 0], beam.points[point, 1], here[3], here[4]
    # A goal with a fixed heading has only that state.
    for kind in range(ARRIVALS if count > 1 else 0):
        heading = arrival(here, x, y, radius, kind)
        state = facing(x, y, here[2] if math.isnan(heading) else heading)
        states[first + kind, 2], states[first + kind, 3], states[first + kind, 4] = state[2:]
    dx, dy = x - here[0], y - here[1]
    for index in range(count):
        to_cos, to_sin = states[first + index, 3], states[first + index, 4]
        block[AHEAD, index], block[LEFT, index] = dx * cos + dy * sin, dy * cos - dx * sin
        block[COS, index], block[SIN, index] = (
            to_cos * cos + to_sin * sin,
            to_sin * cos - to_cos * sin,
        )
    double_lengths(block, count + -count % 8, radius)
    beam.model.work += 400 + 40 * count
    return count


@step
def _loops(beam: Beam, state: Doubles, visited: int) -> float:
    """Guess the cost of turning back for a point that this state is about to miss."""
    radius, most = beam.model.turn_radius, 0.0
    for point in range(len(beam.points)):
        dx, dy = beam.points[point, 0] - state[0], beam.points[point, 1] - state[1]
        squared = dx * dx + dy * dy
        if squared < 4 * radius * radius and not visited >> point & 1:
            ahead, left = dx * state[3] + dy * state[4], dy * state[3] - dx * state[4]
            if ahead < 0 or squared - 2 * radius * abs(left) < -1e-9 * radius * radius:
                most = math.pi * radius
    beam.model.work += 30 + 3 * len(beam.points)
    return most


@step
def _spanning_tree(beam: Beam, visited: int) -> float:
    """Return the cost of the least tree over the goal and the points still to visit."""
    reach, newest, total = beam.reach, len(beam.points) - 1, 0.0
    for point in range(len(reach)):
        reach[point] = math.inf
    while True:
        nearest, least = -1, math.inf
        for point in range(len(reach) - 1):
            if not visited >> point & 1:
                reach[point] = min(reach[point], beam.least[newest, point])
                nearest, least = (point, reach[point]) if reach[point] < least else (nearest, least)
        beam.model.work += 2 * len(reach)
        if nearest < 0:
            return total
        newest, total, visited = nearest, total + least, visited | 1 << nearest


@kernel
def price_tours(beam: Beam, parents: DoubleTable, tours: DoubleTable, row: int) -> int:
    """Make the costs exact from `row` on, for a while. Returns where it stopped."""
    stop = beam.model.work + 500_000
    while row < len(tours) and beam.model.work < stop:
        parent = int(tours[row, PARENT])
        room = beam.budget - parents[parent, COST] - tours[row, REST]
        cost = join(beam, state_at(parents, parent), state_at(tours, row), room)
        tours[row, COST], row = parents[parent, COST] + cost, row + 1
    return row


@kernel
def join(beam: Beam, here: State, there: State, room: float) -> float:
    """Return a leg's cost. If it goes round a wall, the roadmap is left with the way."""
    model, roadmap = beam.model, beam.roadmap
    cost, roadmap.way_size = fly_blind(model, here, there, model.leg), 0
    if cost > room or is_clear(model, model.leg):
        return cost
    cost = fly_within(model, here, there, model.leg, room)
    _write_manoeuvres(roadmap.poses[:MANOEUVRES], here, model.turn_radius, 1.0)
    _write_manoeuvres(roadmap.poses[MANOEUVRES:], there, model.turn_radius, -1.0)
    around = find_way(model, roadmap, here, there, min(cost, room), beam.detour_work)
    roadmap.way_size *= around < cost
    return min(cost, around)


@step
def _write_manoeuvres(poses: DoubleTable, end: State, radius: float, toward: float) -> None:
    """Write the states that turning, or flying straight, leads to from an end (1) or to it (-1)."""
    x, y, heading, cos, sin = end
    for index in range(MANOEUVRES):
        side, amount = index % 3 - 1, toward * _MANOEUVRE_TURN * (1 + index // 3)
        _, _, turned, to_cos, to_sin = facing(x, y, heading + side * amount)
        dx = side * (to_sin - sin) if side else amount * cos
        dy = side * (cos - to_cos) if side else amount * sin
        write_state(poses, index, (x + radius * dx, y + radius * dy, turned, to_cos, to_sin))
