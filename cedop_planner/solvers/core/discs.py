"""Which discs a leg passes through.

Discs come in blocks of 64 neighbours. A block has a bounding box, and its answer is one word.
"""

import math

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.dubins import COS, SIN
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats, X, Y
from cedop_planner.jit.compiler import kernel, step, vector_loop
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, Struct

BLOCK = 64
Box = tuple[float, float, float, float]  # west, south, east, north
NO_BOX = (math.inf, math.inf, -math.inf, -math.inf)

# An arc that turns less than this is covered by its ends, and has no reliable sector.
_NO_TURN = 1e-7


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


def block_order(centres: Floats) -> NDArray[np.intp]:
    """Order points so that each run of 64 is a compact tile."""
    count = len(centres)
    if count <= BLOCK:
        return np.arange(count)
    strip = np.empty(count, dtype=np.intp)
    strip[np.argsort(centres[:, X], kind="stable")] = np.arange(count)
    strip //= BLOCK * math.ceil(math.sqrt(count / BLOCK))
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
    begin, end = block * BLOCK, min((block + 1) * BLOCK, discs.count)
    xs, ys, radii = discs.x[begin:end], discs.y[begin:end], discs.radius[begin:end]
    word = 0
    for row in range(3):
        x, y, cos, sin = leg[row, X], leg[row, Y], leg[row, COS], leg[row, SIN]
        length, curvature = leg[row, LENGTH], leg[row, CURVATURE]
        if curvature == 0:
            for i in range(len(xs)):
                dx, dy = xs[i] - x, ys[i] - y
                ahead, aside = dx * cos + dy * sin, dy * cos - dx * sin
                ahead = -ahead if ahead < 0 else ahead - length if ahead > length else 0.0
                word |= (ahead * ahead + aside * aside <= radii[i] * radii[i]) << i
        elif length * abs(curvature) > _NO_TURN:
            radius, wide = abs(1 / curvature), length * abs(curvature) > math.pi
            x, y = x - sin / curvature, y + cos / curvature
            end_cos, end_sin = leg[row + 1, COS], leg[row + 1, SIN]
            for i in range(len(xs)):
                dx, dy = xs[i] - x, ys[i] - y
                squared, inner, outer = dx * dx + dy * dy, radius - radii[i], radius + radii[i]
                on_ring = (squared <= outer * outer) & (squared >= inner * abs(inner))
                begun, ended = dx * cos + dy * sin >= 0, dx * end_cos + dy * end_sin <= 0
                word |= (on_ring & (begun | ended if wide else begun & ended)) << i
    # A disc beyond an arc's sector can reach only its ends. A straight includes its own.
    for row in range(0, 4, 3 if leg[1, CURVATURE] == 0 else 1):
        x, y = leg[row, X], leg[row, Y]
        for i in range(len(xs)):
            word |= ((xs[i] - x) ** 2 + (ys[i] - y) ** 2 <= radii[i] * radii[i]) << i
    return word
