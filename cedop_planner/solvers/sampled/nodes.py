"""The places that a route can visit, and which are near each other."""

import math

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.jit.compiler import kernel, step, view
from cedop_planner.jit.struct import Doubles, DoubleTable, IndexTable, Integers, Struct
from cedop_planner.solvers.core.discs import BLOCK, Discs, block_count, overlaps

START, GOAL, FIRST_SENSOR = 0, 1, 2
NEIGHBOURS = 24

# Sensors this near, in radii, become one node whose disc lies inside all of theirs.
_TOGETHER = 0.25
# A sensor with this many others in its disc is in a crowd. A visit to each would need waypoints
# closer than the samples can join, so the crowd becomes one node of about the same radius.
_CROWD, _CROWD_RADIUS = 5, 0.85


class Nodes(Struct):
    discs: Discs
    #: Nearest first. A row is filled when first asked for; until then it starts with -1.
    nearest: IndexTable
    distances: Doubles

    def __init__(self, table: Floats) -> None:
        """Take rows of x, y, radius and weight."""
        self.discs = Discs(table[:, :2], table[:, 2], table[:, 3])
        self.nearest = np.full((len(table), min(NEIGHBOURS, len(table) - 1)), -1, dtype=np.int32)
        self.distances = np.empty(NEIGHBOURS)


@step
def distance(nodes: Nodes, first: int, second: int) -> float:
    xs, ys = nodes.discs.x, nodes.discs.y
    return math.sqrt((xs[first] - xs[second]) ** 2 + (ys[first] - ys[second]) ** 2)


@view
def neighbours(nodes: Nodes, node: int) -> IndexTable:
    if nodes.nearest[node, 0] < 0:
        _find_nearest(nodes, node)
    return nodes.nearest[node]


@kernel
def _find_nearest(nodes: Nodes, node: int) -> None:
    discs, found, distances = nodes.discs, nodes.nearest[node], nodes.distances
    x, y, last = discs.x[node], discs.y[node], len(found) - 1
    for rank in range(len(found)):
        distances[rank] = math.inf
    for turn in range(block_count(discs)):
        block, reach = (node // BLOCK + turn) % block_count(discs), distances[last]
        if not overlaps(discs.boxes, block, (x - reach, y - reach, x + reach, y + reach)):
            continue
        for other in range(block * BLOCK, min((block + 1) * BLOCK, discs.count)):
            apart, rank = distance(nodes, node, other), last
            if other == node or apart >= distances[last]:
                continue
            while rank and distances[rank - 1] > apart:
                distances[rank], found[rank] = distances[rank - 1], found[rank - 1]
                rank -= 1
            distances[rank], found[rank] = apart, other


@kernel
def merge_close(
    table: DoubleTable,
    boxes: DoubleTable,
    first: int,
    premium: float,
    near: Integers,
    gone: Integers,
) -> int:
    """Merge rows of x, y, radius and weight into a block of them from `first` on.

    Marks the rows that are `gone`. A sensor that weighs `premium` or more is never merged roughly.
    """
    last = min(first + 8 * BLOCK, len(table))
    for seed in range(first, last):
        if gone[seed]:
            continue
        x, y, radius, count = table[seed, 0], table[seed, 1], table[seed, 2], 0
        for block in range(seed // BLOCK, len(boxes)):
            if overlaps(boxes, block, (x, y, x, y)):
                for other in range(
                    max(block * BLOCK, seed + 1), min((block + 1) * BLOCK, len(table))
                ):
                    near[count] = other
                    squared = (table[other, 0] - x) ** 2 + (table[other, 1] - y) ** 2
                    count += gone[other] == 0 and squared <= min(radius, table[other, 2]) ** 2
        is_crowd, members = count >= _CROWD and table[seed, 3] < premium, 1
        for other in near[:count]:
            dx, dy, other_radius = table[other, 0] - x, table[other, 1] - y, table[other, 2]
            apart = math.sqrt(dx * dx + dy * dy)
            if is_crowd and table[other, 3] < premium:
                members += 1
                table[seed, 0] += (table[other, 0] - table[seed, 0]) / members
                table[seed, 1] += (table[other, 1] - table[seed, 1]) / members
                table[seed, 2] += (_CROWD_RADIUS * other_radius - table[seed, 2]) / members
            elif not is_crowd and apart <= _TOGETHER * other_radius:
                table[seed, 2] = min(table[seed, 2], other_radius - apart)
            else:
                continue
            table[seed, 3] += table[other, 3]
            gone[other] = 1
    return last
