"""The costs between the sampled states of two nodes, worked out on first use and kept for a while.

A row holds the costs from one state to every state of the other node, in 16-bit steps above the
pair's `base`. Near walls a pair starts out optimistic, and turns exact once a route finds it wrong.
"""

import math

import numpy as np

from cedop_planner.geometry.dubins import State, about_turn, state_at
from cedop_planner.geometry.dubins_lengths import (
    AHEAD,
    BLOCK_ROWS,
    COS,
    LEFT,
    RESULT,
    SIN,
    single_lengths,
)
from cedop_planner.geometry.segments import Floats
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.lanes import SATURATED, relax, take_least
from cedop_planner.jit.struct import (
    Doubles,
    DoubleTable,
    IndexTable,
    Integers,
    Shorts,
    ShortTable,
    SingleTable,
    Struct,
)
from cedop_planner.solvers.core.air import rough_price, straight_price
from cedop_planner.solvers.core.legs import CostModel, leg_cost
from cedop_planner.solvers.core.roadmap import Roadmap, aimed, find_way
from cedop_planner.solvers.core.walls import blocks_sight
from cedop_planner.solvers.sampled.nodes import FIRST_SENSOR, GOAL, Nodes, distance

# The rows of `samples`, for the start, the goal and any sensor in turn. Offsets are in radii.
HEADING, HEADING_COS, HEADING_SIN, OFFSET_X, OFFSET_Y = range(5)
SAMPLE_ROWS = 5

_MOST_PAIRS, _ROW_BYTES = 1 << 16, 96 << 20
_BLOCKED_STEPS = 50_000
_DETOUR_WORK, _LONGEST_WAY = 2_000_000, 64
_SCATTER = 0x9E3779B1


class PairCosts(Struct):
    model: CostModel
    nodes: Nodes
    roadmap: Roadmap
    samples: DoubleTable
    #: Metres in a step, and how many steps behind the best a state may be and still be followed.
    unit: float
    beam: int
    #: No route may cost more than `longest`. One that cannot be flown costs `blocked`.
    longest: float
    blocked: float
    #: Past this much work, no new way round a wall is sought.
    detour_work_limit: int

    keys: Integers
    pair_at: Integers
    count: int
    base: Doubles
    is_exact: Integers
    #: The way round the walls from the lower node: its place in `ways`, its size and inner cost.
    way_first: Integers
    way_size: Integers
    way_cost: Doubles
    ways: Integers
    ways_used: int

    #: For each pair and direction, the row of each state, then the row from the way's end.
    row_of: IndexTable
    rows: ShortTable
    rows_used: int
    block: SingleTable
    followed: Integers

    def __init__(self, model: CostModel, nodes: Nodes, roadmap: Roadmap, samples: Floats) -> None:
        self.model, self.nodes, self.roadmap, self.samples = model, nodes, roadmap, samples
        states = samples.shape[1]
        most = min(nodes.discs.count**2 // 2 + 4, _MOST_PAIRS) if states > 1 else 1
        self.keys, self.pair_at = np.zeros((2, 2 << most.bit_length()), dtype=np.int64)
        self.base, self.way_cost = np.full((2, most), math.inf)
        self.is_exact, self.way_first, self.way_size = np.zeros((3, most), dtype=np.int64)
        self.ways = np.empty(4 * most + 2 * _LONGEST_WAY, dtype=np.int64)
        self.row_of = np.empty((2 * most, states + 1), dtype=np.int32)
        rows = min(_ROW_BYTES // (2 * states), 4 * (most + 1) * (states + 1))
        self.rows = np.empty((rows, states), dtype=np.uint16)
        self.block = np.empty((BLOCK_ROWS, states), dtype=np.float32)
        self.followed = np.empty(states + 1, dtype=np.int64)
        self.count = self.rows_used = 1


@step
def sampled_state(pairs: PairCosts, node: int, state: int) -> State:
    discs, samples, row = pairs.nodes.discs, pairs.samples, SAMPLE_ROWS * min(node, FIRST_SENSOR)
    x = discs.x[node] + discs.radius[node] * samples[row + OFFSET_X, state]
    y = discs.y[node] + discs.radius[node] * samples[row + OFFSET_Y, state]
    cos, sin = samples[row + HEADING_COS, state], samples[row + HEADING_SIN, state]
    return x, y, samples[row + HEADING, state], cos, sin


@kernel
def advance(pairs: PairCosts, source: int, costs: Shorts, target: int, result: Shorts) -> float:
    """Find the least cost of each state of `target`, given those of `source`.

    Returns the least of them in metres, and leaves the rest in `result` as steps above it.
    """
    pair = find_pair(pairs, source, target)
    row_of, followed, count = pairs.row_of[2 * pair + (source > target)], pairs.followed, 0
    for state in range(len(result)):
        result[state] = SATURATED
    if pairs.base[pair] < math.inf:
        beam = pairs.beam
        for state in range(len(costs)):
            followed[count] = state
            count += costs[state] <= beam
    for state in followed[:count]:
        if row_of[state] == 0:
            row_of[state] = _new_row(pairs, pair, source, state, target)
        relax(result, pairs.rows[row_of[state]], costs[state])
    pairs.model.work += 40 + len(costs) + count * (3 + len(costs) // 16)
    least = take_least(result)
    return pairs.base[pair] + least * pairs.unit if least < _BLOCKED_STEPS else pairs.blocked


@kernel
def find_pair(pairs: PairCosts, source: int, target: int) -> int:
    """Return the number of a pair. Number 0 stands for any that is not to be flown."""
    if pairs.rows_used + len(pairs.followed) >= len(pairs.rows):
        _forget(pairs)
    low, high = min(source, target), max(source, target)
    key, mask = low * pairs.nodes.discs.count + high, len(pairs.keys) - 1
    place = (key * _SCATTER >> 12) & mask
    while pairs.keys[place]:
        if pairs.keys[place] == key:
            return pairs.pair_at[place]
        place = (place + 1) & mask
    if pairs.count == len(pairs.base) or pairs.ways_used + 2 * _LONGEST_WAY > len(pairs.ways):
        _forget(pairs)
        place = (key * _SCATTER >> 12) & mask
    pair, hidden = pairs.count, _is_hidden(pairs, low, high)
    if hidden and pairs.model.work > pairs.detour_work_limit:
        return 0
    pairs.keys[place], pairs.pair_at[place], pairs.count = key, pair, pair + 1
    pairs.is_exact[pair] = pairs.way_size[pair] = 0
    reset_pair(pairs, pair, low, high, hidden)
    return pair


@step
def _is_hidden(pairs: PairCosts, first: int, second: int) -> bool:
    """Whether walls block the line between two discs' centres, and those along both sides."""
    discs, apart = pairs.nodes.discs, max(distance(pairs.nodes, first, second), pairs.unit)
    x, y, to_x, to_y = discs.x[first], discs.y[first], discs.x[second], discs.y[second]
    for side in (0.0, 1.0, -1.0):
        dx, dy = side * (y - to_y) / apart, side * (to_x - x) / apart
        near, far = discs.radius[first], discs.radius[second]
        if not blocks_sight(
            pairs.model.walls, x + near * dx, y + near * dy, to_x + far * dx, to_y + far * dy
        ):
            return False
    return True


@kernel
def reset_pair(pairs: PairCosts, pair: int, low: int, high: int, hidden: bool) -> None:
    """Drop a pair's rows and set its base, by a way round the walls if it is `hidden`."""
    model, discs, roadmap = pairs.model, pairs.nodes.discs, pairs.roadmap
    for state in range(len(pairs.followed)):
        pairs.row_of[2 * pair, state] = pairs.row_of[2 * pair + 1, state] = 0
    cost = straight_price(model.air, discs.x[high] - discs.x[low], discs.y[high] - discs.y[low])
    model.work += 150
    if hidden and pairs.way_size[pair] == 0:
        start, goal = _loose_state(pairs, low, low == GOAL), _loose_state(pairs, high, False)
        around = find_way(model, roadmap, start, goal, pairs.longest, _DETOUR_WORK)
        if around < math.inf and roadmap.way_size <= _LONGEST_WAY:
            _store_way(pairs, pair, start, goal, around)
            least = around - 8 * model.turn_radius - model.corner_price
            cost = cost if pairs.is_exact[pair] else max(cost, least)
        elif not pairs.is_exact[pair]:
            cost = math.inf
    cost += model.corner_price
    pairs.base[pair] = cost - (discs.radius[low] + discs.radius[high]) / (1 - model.air.ratio**2)


@step
def way_state(pairs: PairCosts, pair: int, place: int, is_reversed: bool) -> State:
    place = pairs.way_size[pair] - 1 - place if is_reversed else place
    state = state_at(pairs.roadmap.poses, pairs.ways[pairs.way_first[pair] + place])
    return about_turn(state) if is_reversed else state


@step
def _loose_state(pairs: PairCosts, node: int, is_reversed: bool) -> State:
    """Return a node's centre, with its heading if all its states share one, and otherwise NaN."""
    discs, row = pairs.nodes.discs, SAMPLE_ROWS * min(node, FIRST_SENSOR)
    if node >= FIRST_SENSOR or pairs.samples[row + HEADING, 0] != pairs.samples[row + HEADING, 1]:
        return discs.x[node], discs.y[node], math.nan, math.nan, math.nan
    state = sampled_state(pairs, node, 0)
    return about_turn(state) if is_reversed else state


@step
def _store_way(pairs: PairCosts, pair: int, start: State, goal: State, cost: float) -> None:
    roadmap, size = pairs.roadmap, pairs.roadmap.way_size
    pairs.way_first[pair], pairs.way_size[pair] = pairs.ways_used, size
    for place in range(size):
        pairs.ways[pairs.ways_used + place] = roadmap.way[place]
    pairs.ways_used += size
    first, last = (
        state_at(roadmap.poses, roadmap.way[0]),
        state_at(roadmap.poses, roadmap.way[size - 1]),
    )
    cost -= leg_cost(pairs.model, aimed(start, first, 1.0), first)
    pairs.way_cost[pair] = cost - leg_cost(pairs.model, last, aimed(goal, last, -1.0))


@step
def _forget(pairs: PairCosts) -> None:
    for place in range(len(pairs.keys)):
        pairs.keys[place] = 0
    pairs.count, pairs.rows_used, pairs.ways_used = 1, 1, 0


@kernel
def _new_row(pairs: PairCosts, pair: int, source: int, state: int, target: int) -> int:
    here = sampled_state(pairs, source, state)
    here = about_turn(here) if source == GOAL else here
    size, is_reversed = pairs.way_size[pair], source > target
    row = _measure_row(
        pairs, pair, here, target, pairs.base[pair], size == 0 or pairs.is_exact[pair]
    )
    if size:
        row_of, discs = pairs.row_of[2 * pair + is_reversed], pairs.nodes.discs
        last = way_state(pairs, pair, size - 1, is_reversed)
        rest = straight_price(pairs.model.air, discs.x[target] - last[0], discs.y[target] - last[1])
        rest -= discs.radius[target] / (1 - pairs.model.air.ratio**2)
        rest += pairs.model.corner_price
        tail = len(row_of) - 1
        if row_of[tail] == 0:
            row_of[tail] = _measure_row(pairs, pair, last, target, rest, True)
        cost = leg_cost(pairs.model, here, way_state(pairs, pair, 0, is_reversed))
        steps = (cost + pairs.way_cost[pair] + rest - pairs.base[pair]) / pairs.unit
        relax(pairs.rows[row], pairs.rows[row_of[tail]], np.uint16(min(max(steps, 0), SATURATED)))
    return row


@kernel
def _measure_row(
    pairs: PairCosts, pair: int, here: State, target: int, base: float, is_open: bool
) -> int:
    model, block, discs, row = (
        pairs.model,
        pairs.block,
        pairs.nodes.discs,
        pairs.rows[pairs.rows_used],
    )
    pairs.rows_used += 1
    if not is_open:
        for state in range(len(row)):
            row[state] = SATURATED
        return pairs.rows_used - 1
    first = SAMPLE_ROWS * min(target, FIRST_SENSOR)
    offset_x, offset_y = pairs.samples[first + OFFSET_X], pairs.samples[first + OFFSET_Y]
    cosines, sines = pairs.samples[first + HEADING_COS], pairs.samples[first + HEADING_SIN]
    x, y, radius = discs.x[target] - here[0], discs.y[target] - here[1], discs.radius[target]
    cos, sin, costs = here[3], here[4], block[RESULT]
    for state in range(len(row)):
        dx, dy = x + radius * offset_x[state], y + radius * offset_y[state]
        block[AHEAD, state], block[LEFT, state] = dx * cos + dy * sin, dy * cos - dx * sin
    for state in range(len(row)):
        block[COS, state] = cosines[state] * cos + sines[state] * sin
        block[SIN, state] = sines[state] * cos - cosines[state] * sin
    single_lengths(block, len(row), model.turn_radius)
    model.work += 100 + (10 if model.turn_radius else 2) * len(row)
    if model.air.ratio:
        for state in range(len(row)):
            dx, dy = x + radius * offset_x[state], y + radius * offset_y[state]
            costs[state] = rough_price(model.air, dx, dy, costs[state])
    for state in range(len(row) if model.corner_price else 0):
        costs[state] += model.corner_price
    if pairs.is_exact[pair]:
        _verify(pairs, here, target)
    scale = 1 / pairs.unit
    for state in range(len(row)):
        row[state] = np.int32(min(max((costs[state] - base) * scale + 0.5, 0.0), float(SATURATED)))
    return pairs.rows_used - 1


@step
def _verify(pairs: PairCosts, here: State, target: int) -> None:
    """Fly the legs in the block that may matter, and rule out the others."""
    costs, estimated, margin = (
        pairs.block[RESULT],
        pairs.block[AHEAD],
        0.5 * pairs.beam * pairs.unit,
    )
    least = math.inf
    for state in range(len(costs)):
        least = min(least, costs[state])
        estimated[state], costs[state] = costs[state], math.inf
    for _ in range(2):
        limit, least = least + margin, math.inf
        for state in range(len(costs)):
            if estimated[state] <= limit:
                costs[state] = leg_cost(pairs.model, here, sampled_state(pairs, target, state))
                estimated[state] = math.nan
            least = min(least, costs[state])
