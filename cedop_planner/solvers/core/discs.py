"""Which discs a leg passes through.

Discs come in blocks of 64 neighbours. A block has a bounding box, and its answer is one word.
"""

import math

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.dubins import COS, SIN
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats, X, Y
from cedop_planner.jit.compiler import kernel, step, vector_loop, vector_step
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, Struct

BLOCK = 64
Box = tuple[float, float, float, float]  # west, south, east, north
# The centre, the radius, the difference and the sum of the end headings, and 1 if over 180° or -1.
Arc = tuple[float, float, float, float, float, float, float, float]
NO_BOX = (math.inf, math.inf, -math.inf, -math.inf)

# An arc that turns less than this is covered by its ends, and has no reliable sector.
_NO_TURN, _NOWHERE = 1e-7, 1e30


class Discs(Struct):
    count: int
    x: Doubles
    y: Doubles
    radius: Doubles
    weight: Doubles
    boxes: DoubleTable

    def __init__(self, centres: Floats, radii: Floats, weights: Floats) -> None:
        self.count = len(radii)
        self.x, self.y = centres.T.copy()
        self.radius, self.weight = radii.copy(), weights.copy()
        self.boxes = np.empty((-(-self.count // BLOCK), 4))
        _fit_boxes(self)


def block_order(centres: Floats, size: int = BLOCK) -> NDArray[np.intp]:
    """Order points so that each run of this size is a compact tile."""
    count = len(centres)
    if count <= size:
        return np.arange(count)
    strip = np.empty(count, dtype=np.intp)
    strip[np.argsort(centres[:, X], kind="stable")] = np.arange(count)
    strip //= size * math.ceil(math.sqrt(count / size))
    return np.lexsort((centres[:, Y], strip))


@step
def block_count(discs: Discs) -> int:
    return (discs.count + BLOCK - 1) // BLOCK


@kernel
def _fit_boxes(discs: Discs) -> None:
    for block in range(block_count(discs)):
        box = NO_BOX
        for disc in range(block * BLOCK, min((block + 1) * BLOCK, discs.count)):
            box = including(box, discs.x[disc], discs.y[disc], discs.radius[disc])
        boxes = discs.boxes
        boxes[block, 0], boxes[block, 1], boxes[block, 2], boxes[block, 3] = box


@step
def including(box: Box, x: float, y: float, margin: float) -> Box:
    west, south = min(box[0], x - margin), min(box[1], y - margin)
    return west, south, max(box[2], x + margin), max(box[3], y + margin)


@step
def overlaps(boxes: DoubleTable, row: int, box: Box) -> bool:
    across = (boxes[row, 0] <= box[2]) & (boxes[row, 2] >= box[0])
    return across & (boxes[row, 1] <= box[3]) & (boxes[row, 3] >= box[1])


@step
def bulge(leg: DoubleTable, row: int) -> float:
    """Return a bound on how far a segment strays from its chord."""
    bend = abs(leg[row, CURVATURE])
    return min(leg[row, LENGTH] ** 2 * bend / 8, 2 / bend) if bend > 0 else 0.0


@step
def _leg_box(leg: DoubleTable) -> Box:
    box = NO_BOX
    for row in range(3):
        margin = bulge(leg, row)
        box = including(box, leg[row, X], leg[row, Y], margin)
        box = including(box, leg[row + 1, X], leg[row + 1, Y], margin)
    return box


@kernel
def mark_crossed(discs: Discs, leg: DoubleTable, words: Integers) -> int:
    """Set a bit for each disc that the leg passes through. Returns how many blocks were tested."""
    box, tested = _leg_box(leg), 0
    for block in range(block_count(discs)):
        near = overlaps(discs.boxes, block, box)
        words[block] = _crossed(discs, block, leg) if near else 0
        tested += near
    return tested


@vector_loop
def _crossed(discs: Discs, block: int, leg: DoubleTable) -> int:
    """A disc beyond an arc's sector is left to the segment beside it, or to the next leg.

    Each test is a number that is 0 or more if it passes: those vectorise better than booleans.
    """
    begin, end = block * BLOCK, min((block + 1) * BLOCK, discs.count)
    xs, ys, radii = discs.x[begin:end], discs.y[begin:end], discs.radius[begin:end]
    x, y, cos, sin, half = leg[1, X], leg[1, Y], leg[1, COS], leg[1, SIN], leg[1, LENGTH] / 2
    start_x, start_y, word = leg[0, X], leg[0, Y], 0
    if leg[1, CURVATURE] != 0:
        middle, half = _arc(leg, 1), 0.0
        for i in range(len(xs)):
            word |= (_on_arc(middle, xs[i], ys[i], radii[i]) >= 0) << i
    first, last, x, y = _arc(leg, 0), _arc(leg, 2), x + half * cos, y + half * sin
    for i in range(len(xs)):
        dx, dy, radius = xs[i] - x, ys[i] - y, radii[i]
        beyond, aside = max(abs(dx * cos + dy * sin) - half, 0.0), dy * cos - dx * sin
        from_start = (xs[i] - start_x) ** 2 + (ys[i] - start_y) ** 2
        on_line = radius * radius - min(beyond * beyond + aside * aside, from_start)
        on_arcs = max(_on_arc(first, xs[i], ys[i], radius), _on_arc(last, xs[i], ys[i], radius))
        word |= (max(on_line, on_arcs) >= 0) << i
    return word


@vector_step
def _arc(leg: DoubleTable, row: int) -> Arc:
    curvature, cos, sin = leg[row, CURVATURE], leg[row, COS], leg[row, SIN]
    turn, end_cos, end_sin = leg[row, LENGTH] * abs(curvature), leg[row + 1, COS], leg[row + 1, SIN]
    if turn <= _NO_TURN:
        return 0.0, 0.0, _NOWHERE, 0.0, 0.0, 0.0, 0.0, 0.0
    x, y = leg[row, X] - sin / curvature, leg[row, Y] + cos / curvature
    either = 1.0 if turn > math.pi else -1.0
    return (
        x,
        y,
        abs(1 / curvature),
        cos - end_cos,
        sin - end_sin,
        cos + end_cos,
        sin + end_sin,
        either,
    )


@vector_step
def _on_arc(arc: Arc, x: float, y: float, reach: float) -> float:
    """A sector is ahead of the arc's start and behind its end; past a half turn, either will do."""
    centre_x, centre_y, radius, change_x, change_y, sum_x, sum_y, either = arc
    dx, dy = x - centre_x, y - centre_y
    on_ring = 2 * radius * reach - abs(dx * dx + dy * dy - radius * radius - reach * reach)
    return min(on_ring, dx * change_x + dy * change_y + either * abs(dx * sum_x + dy * sum_y))
