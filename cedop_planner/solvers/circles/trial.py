"""What a tight trial collects, whether walls allow it, and its acceptance."""

import numpy as np

from cedop_planner.geometry.dubins import COS, SIN
from cedop_planner.geometry.segments import CURVATURE, LENGTH
from cedop_planner.jit.compiler import kernel, step, vector_loop
from cedop_planner.jit.lanes import lowest_bit
from cedop_planner.solvers.circles.belt import (
    IN_X,
    IN_Y,
    OUT_X,
    OUT_Y,
    SIDE,
    STRAIGHT,
    SWEEP,
    Belt,
    X,
    Y,
    row_at,
    trial_row,
)
from cedop_planner.solvers.circles.coverage import (
    TILE,
    Piece,
    count_crossings,
    crossed_by,
    tiles_in,
)
from cedop_planner.solvers.core.discs import including
from cedop_planner.solvers.core.legs import is_clear

_NEW, _OLD, _TWICE = range(3)


@kernel
def trial_gain(belt: Belt) -> float:
    """Return how much the trial adds to the weight."""
    cover, unions, tiles, gained = belt.cover, belt.unions, 0, 0.0
    for index in range(belt.trial_size):
        tiles |= _mark(belt, trial_row(belt, index))
    for place in range(belt.first, belt.last + 1):
        row = row_at(belt, place)
        left = belt.tiles[row]
        tiles |= left
        while left:
            tile, left = lowest_bit(left), left & left - 1
            word = belt.crossed[row, tile]
            unions[tile, _TWICE] |= unions[tile, _OLD] & word
            unions[tile, _OLD] |= word
    while tiles:
        tile, tiles = lowest_bit(tiles), tiles & tiles - 1
        new, old, twice = unions[tile, _NEW], unions[tile, _OLD], unions[tile, _TWICE]
        unions[tile, _NEW] = unions[tile, _OLD] = unions[tile, _TWICE] = 0
        changed = new & ~cover.covered[tile] | old & ~new
        belt.model.work += 15
        while changed:
            bit, changed = lowest_bit(changed), changed & changed - 1
            disc, own = np.uint64(tile * TILE + bit), old >> bit & 1
            if twice >> bit & 1 and cover.crossings[disc] > 2:
                own = _crossings_replaced(belt, tile, bit)
            else:
                own += twice >> bit & 1
            gained += (
                cover.weight[disc] * (2 * (new >> bit & 1) - 1) * (cover.crossings[disc] == own)
            )
            belt.model.work += 6
    return gained


@step
def _crossings_replaced(belt: Belt, tile: int, bit: int) -> int:
    count = 0
    for place in range(belt.first, belt.last + 1):
        count += _crossed(belt, row_at(belt, place), tile) >> bit & 1
    return count


@step
def _crossed(belt: Belt, row: int, tile: int) -> int:
    return belt.crossed[row, np.uint64(tile)] & -(belt.tiles[row] >> tile & 1)


@step
def _piece(belt: Belt, row: int) -> Piece:
    circles = belt.circles
    x, y, side = circles[row, X], circles[row, Y], circles[row, SIDE]
    ways = circles[row, IN_X], circles[row, IN_Y], circles[row, OUT_X], circles[row, OUT_Y]
    return x, y, side, *ways, circles[row, STRAIGHT], circles[row, SWEEP]


@vector_loop
def _mark(belt: Belt, row: int) -> int:
    """Find the discs that a piece crosses. Returns a bit for each tile that has some."""
    x, y, side, in_x, in_y, out_x, out_y, straight, sweep = piece = _piece(belt, row)
    bulge = abs(side) * min(sweep * sweep / 8, 2.0)
    from_x, from_y = x + side * in_y, y - side * in_x
    box = (from_x - bulge, from_y - bulge, from_x + bulge, from_y + bulge)
    x, y = x + side * out_y, y - side * out_x
    box = including(including(box, x, y, bulge), x + straight * out_x, y + straight * out_y, 0.0)
    near, tiles = tiles_in(belt.cover, box), 0
    while near:
        tile = lowest_bit(near)
        near &= near - 1
        belt.crossed[row, np.uint64(tile)] = word = crossed_by(belt.cover, tile, piece)
        belt.unions[np.uint64(tile), _NEW] |= word
        tiles |= (word != 0) << tile
        belt.model.work += 20
    belt.tiles[row] = tiles
    return tiles


@kernel
def trial_is_clear(belt: Belt) -> bool:
    leg = belt.model.leg
    for index in range(belt.trial_size if len(belt.model.walls.edges) else 0):
        x, y, side, in_x, in_y, out_x, out_y, straight, sweep = _piece(belt, trial_row(belt, index))
        # The last straight is as it was.
        straight *= index < belt.trial_size - 1
        leg[0, X], leg[0, Y], leg[0, COS], leg[0, SIN] = (
            x + side * in_y,
            y - side * in_x,
            in_x,
            in_y,
        )
        leg[1, X], leg[1, Y], leg[1, COS], leg[1, SIN] = (
            x + side * out_y,
            y - side * out_x,
            out_x,
            out_y,
        )
        leg[2, X], leg[2, Y] = leg[1, X] + straight * out_x, leg[1, Y] + straight * out_y
        leg[0, LENGTH], leg[1, LENGTH], leg[2, LENGTH] = abs(side) * sweep, straight, 0.0
        leg[0, CURVATURE], leg[1, CURVATURE] = 1 / side if side else 0.0, 0.0
        if not is_clear(belt.model, leg):
            return False
    return True


@kernel
def accept_trial(belt: Belt, added: float, gained: float) -> None:
    old_size, new_size = belt.last - belt.first + 1, belt.trial_size
    for index in range(max(old_size, new_size)):
        old = row_at(belt, belt.first + min(index, old_size - 1))
        new, is_old, is_new = trial_row(belt, index), index < old_size, index < new_size
        belt.replaced[index] = old
        tiles = belt.tiles[old] * is_old | belt.tiles[new] * is_new
        while tiles:
            tile = lowest_bit(tiles)
            tiles &= tiles - 1
            words = _crossed(belt, old, tile) * is_old, _crossed(belt, new, tile) * is_new
            count_crossings(belt.cover, tile, words[0], words[1])
    _make_room(belt, new_size - old_size)
    for index in range(new_size):
        row, place = trial_row(belt, index), np.uint64(belt.first + index)
        x, y, side, _, _, out_x, out_y, _, _ = _piece(belt, row)
        belt.order[place] = row
        belt.points[0, place] = x + side * out_y - belt.cover.west
        belt.points[1, place] = y - side * out_x - belt.cover.south
    # The rows that were replaced become spare, and the spare rows stay side by side.
    spare = len(belt.circles) - belt.size
    for index in range(max(old_size, new_size)):
        if index >= old_size:
            belt.trial[index] = belt.trial[spare - 1 - (index - old_size)]
        else:
            belt.trial[index if index < new_size else spare + index - new_size] = belt.replaced[
                index
            ]
    belt.size += new_size - old_size
    belt.cost, belt.weight = belt.cost + added, belt.weight + gained
    belt.model.work += 30 * new_size


@step
def _make_room(belt: Belt, growth: int) -> None:
    """Move the places after the trial's by this many."""
    order, points, count = belt.order, belt.points, belt.size - 1 - belt.last
    for done in range(count if growth else 0):
        place = belt.size - 1 - done if growth > 0 else belt.last + 1 + done
        source, target = np.uint64(place), np.uint64(place + growth)
        order[target] = order[source]
        points[0, target], points[1, target] = points[0, source], points[1, source]
    belt.model.work += count if growth else 0
