"""Which discs each piece of a belt crosses, and what a change of pieces gains.

Discs come in tiles of neighbours, whose answers are bits of one word.
"""

import math

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.jit.compiler import step, vector_step
from cedop_planner.jit.lanes import lowest_bit
from cedop_planner.jit.struct import Doubles, DoubleTable, Integers, IntegerTable, Struct
from cedop_planner.solvers.core.discs import Box, block_order

TILE = 16
#: A set of tiles is one word too.
MOST_DISCS = 63 * TILE
_CELLS = 64

# The centre, the signed radius, the directions in and out, the straight's length, and the sweep.
Piece = tuple[float, float, float, float, float, float, float, float, float]


class Coverage(Struct):
    count: int
    x: Doubles
    y: Doubles
    radius: Doubles
    weight: Doubles
    #: Rows of x, y, and the squares of each disc's reach and of the least and greatest distance
    #: at which a turning circle's centre has it in reach. The last tile is filled up with none.
    tests: DoubleTable
    west: float
    south: float
    #: For each cell along an axis, the tiles that reach its east, north, west or south.
    tiles_beyond: IntegerTable
    cells_a_metre: float
    tile_size: int

    #: How many pieces cross each disc, and a bit for each that any does.
    crossings: Integers
    covered: Integers

    def __init__(self, table: Floats, turn_radius: float, tolerance: float) -> None:
        """Take rows of x, y, radius and weight. A disc is crossed this far beyond its rim."""
        table, tiles = table[block_order(table[:, :2], TILE)], -(-len(table) // TILE)
        self.count, self.tile_size = len(table), TILE
        self.x, self.y, self.radius, self.weight = table.T.copy()
        low, high = table[:, :2] - table[:, 2:3], table[:, :2] + table[:, 2:3]
        corner = low.min(axis=0)
        size = float((high - corner).max()) + 2 * turn_radius
        self.west, self.south, self.cells_a_metre = corner[0], corner[1], _CELLS / size

        reach = self.radius + tolerance
        rings = np.maximum(turn_radius - reach, 0.0) ** 2, (turn_radius + reach) ** 2
        self.tests = np.full((5, tiles * TILE), -1.0)
        self.tests[:, : len(table)] = self.x, self.y, reach**2, *rings
        firsts, cells = np.arange(0, len(table), TILE), np.arange(_CELLS)[:, None, None]
        first = (np.minimum.reduceat(low, firsts) - corner) * self.cells_a_metre - 1.001
        last = (np.maximum.reduceat(high, firsts) - corner) * self.cells_a_metre + 0.001
        reached = np.concatenate([last >= cells, first <= cells], axis=2)
        self.tiles_beyond = ((1 << np.arange(tiles)) @ reached).T
        self.crossings, self.covered = np.zeros(len(table)), np.zeros(tiles)


@step
def tiles_in(cover: Coverage, box: Box) -> int:
    """Return a bit for each tile that may reach into a box."""
    beyond = cover.tiles_beyond
    tiles = (
        beyond[0, _cell(cover, box[0] - cover.west)] & beyond[1, _cell(cover, box[1] - cover.south)]
    )
    return (
        tiles
        & beyond[2, _cell(cover, box[2] - cover.west)]
        & beyond[3, _cell(cover, box[3] - cover.south)]
    )


@step
def _cell(cover: Coverage, metres: float) -> int:
    return min(max(int(metres * cover.cells_a_metre), 0), _CELLS - 1)


@vector_step
def crossed_by(cover: Coverage, tile: int, piece: Piece) -> int:
    """Return a bit for each disc of a tile that an arc, or the straight after it, crosses."""
    x, y, side, in_x, in_y, out_x, out_y, straight, sweep = piece
    change_x, change_y, sum_x, sum_y = in_x - out_x, in_y - out_y, in_x + out_x, in_y + out_y
    tests, half, either, word = cover.tests, straight / 2, 1.0 if sweep > math.pi else -1.0, 0
    # The loop vectorises only if its length is unknown.
    for index in range(cover.tile_size):
        disc = np.uint64(tile * TILE + index)
        dx, dy = tests[0, disc] - x, tests[1, disc] - y
        beyond, aside = (
            max(abs(dx * out_x + dy * out_y - half) - half, 0.0),
            dy * out_x - dx * out_y + side,
        )
        margin = tests[2, disc] - beyond * beyond - aside * aside
        if side != 0:
            squared = dx * dx + dy * dy
            in_sector = dx * change_x + dy * change_y + either * abs(dx * sum_x + dy * sum_y)
            on_ring = min(squared - tests[3, disc], tests[4, disc] - squared)
            margin = max(margin, min(on_ring, in_sector))
        word |= (margin > 0) << index
    return word


@step
def count_crossings(cover: Coverage, tile: int, old: int, new: int) -> None:
    """Note that a piece crosses the `new` discs of a tile in place of the `old`."""
    changed = old ^ new
    while changed:
        bit = lowest_bit(changed)
        disc = np.uint64(tile * TILE + bit)
        cover.crossings[disc] += 2 * (new >> bit & 1) - 1
        cover.covered[tile] = cover.covered[tile] & ~(1 << bit) | (cover.crossings[disc] > 0) << bit
        changed &= changed - 1
