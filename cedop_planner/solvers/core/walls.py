"""Whether a leg crosses the outline of the allowed airspace."""

import math

import numpy as np

from cedop_planner.geometry.dubins import COS, SIN
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats, X, Y
from cedop_planner.jit.compiler import step
from cedop_planner.jit.struct import DoubleTable, Struct
from cedop_planner.solvers.core.discs import NO_BOX, bulge, including, overlaps

Chord = tuple[float, float, float, float]  # x1, y1, x2, y2

_LEAF_EDGES = 4
_NO_TURN = 1e-7
# An edge is this fraction longer at each end, so that nothing slips between two.
_OVERLAP = 1e-9
_ROUNDING = 1 + 1e-9


class Walls(Struct):
    """Edges as rows of x1, y1, x2, y2, under a binary tree of boxes in heap order."""

    edges: DoubleTable
    boxes: DoubleTable

    def __init__(self, edges: Floats) -> None:
        self.edges = edges
        leaves = 1 << (max(len(edges) - 1, 0) // _LEAF_EDGES).bit_length()
        level = np.tile(NO_BOX, (leaves * _LEAF_EDGES, 1))
        starts, ends = edges[:, :2], edges[:, 2:]
        level[: len(edges)] = np.hstack([np.minimum(starts, ends), np.maximum(starts, ends)])
        self.boxes = np.zeros((2 * leaves, 4))
        # With the far sides negated, the box round two boxes is their minimum.
        level[:, 2:] *= -1
        while len(level) > 1:
            level = np.minimum(level[::2], level[1::2])
            if len(level) <= leaves:
                self.boxes[len(level) : 2 * len(level)] = level
        self.boxes[:, 2:] *= -1


@step
def next_leaf(walls: Walls, chord: Chord, margin: float, previous: int) -> int:
    """Return the next leaf that may be within `margin` of a chord. 0 begins and ends the walk."""
    x, y, to_x, to_y = chord
    box = including(including(NO_BOX, x, y, margin), to_x, to_y, margin)
    dx, dy, boxes = to_x - x, to_y - y, walls.boxes
    reach = 2 * margin * (abs(dx) + abs(dy))
    node, descend = max(previous, 1), previous == 0
    while True:
        if descend and overlaps(boxes, node, box):
            # Both are doubled, and scaled by the chord's length.
            west, south, east, north = (
                boxes[node, 0],
                boxes[node, 1],
                boxes[node, 2],
                boxes[node, 3],
            )
            aside = dx * (south + north - 2 * y) - dy * (west + east - 2 * x)
            if (
                abs(aside)
                <= (abs(dx) * (north - south) + abs(dy) * (east - west)) * _ROUNDING + reach
            ):
                if 2 * node >= len(boxes):
                    return node
                node *= 2
                continue
        while node & 1:
            node >>= 1
        if node == 0:
            return 0
        node, descend = node + 1, True


@step
def hits_wall(walls: Walls, leg: DoubleTable) -> tuple[bool, int]:
    """Return whether a leg crosses a wall, and how many leaves it took to find out."""
    leaves = 0
    for row in range(3):
        chord, margin = (
            (leg[row, X], leg[row, Y], leg[row + 1, X], leg[row + 1, Y]),
            bulge(leg, row),
        )
        leaf = next_leaf(walls, chord, margin, 0) if leg[row, LENGTH] > 0 else 0
        while leaf:
            first, leaves = (leaf - len(walls.boxes) // 2) * _LEAF_EDGES, leaves + 1
            for edge in range(first, min(first + _LEAF_EDGES, len(walls.edges))):
                if _crosses(walls.edges, edge, leg, row):
                    return True, leaves
            leaf = next_leaf(walls, chord, margin, leaf)
    return False, leaves


@step
def _crosses(edges: DoubleTable, edge: int, leg: DoubleTable, row: int) -> bool:
    x, y = edges[edge, 0] - leg[row, X], edges[edge, 1] - leg[row, Y]
    dx, dy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
    cos, sin = leg[row, COS], leg[row, SIN]
    length, curvature = leg[row, LENGTH], leg[row, CURVATURE]
    if curvature == 0:
        along_edge = (x * sin - y * cos) / (dy * cos - dx * sin)
        if not -_OVERLAP <= along_edge <= 1 + _OVERLAP:
            return False
        return 0 <= (x + along_edge * dx) * cos + (y + along_edge * dy) * sin <= length
    turn = length * abs(curvature)
    x, y = x + sin / curvature, y - cos / curvature
    squared = dx * dx + dy * dy
    room = squared / curvature**2 - (x * dy - y * dx) ** 2
    if room < 0 or turn < _NO_TURN:
        return False
    for side in (-1.0, 1.0):
        along_edge = (side * math.sqrt(room) - x * dx - y * dy) / squared
        if -_OVERLAP <= along_edge <= 1 + _OVERLAP:
            at_x, at_y = x + along_edge * dx, y + along_edge * dy
            begun = at_x * cos + at_y * sin >= 0
            ended = at_x * leg[row + 1, COS] + at_y * leg[row + 1, SIN] <= 0
            if (begun or ended) if turn > math.pi else (begun and ended):
                return True
    return False


@step
def blocks_sight(walls: Walls, x: float, y: float, to_x: float, to_y: float) -> bool:
    """Whether a wall crosses the straight line between two points."""
    chord = (x, y, to_x, to_y)
    leaf, edges, dx, dy = next_leaf(walls, chord, 0.0, 0), walls.edges, to_x - x, to_y - y
    while leaf:
        first = (leaf - len(walls.boxes) // 2) * _LEAF_EDGES
        for edge in range(first, min(first + _LEAF_EDGES, len(edges))):
            x1, y1, x2, y2 = (
                edges[edge, 0] - x,
                edges[edge, 1] - y,
                edges[edge, 2] - x,
                edges[edge, 3] - y,
            )
            before, after = dx * y1 - dy * x1, dx * y2 - dy * x2
            if (before > 0) != (after > 0) and 0 <= (x2 * y1 - x1 * y2) / (before - after) <= 1:
                return True
        leaf = next_leaf(walls, chord, 0.0, leaf)
    return False
