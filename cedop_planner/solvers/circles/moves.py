"""Random changes to a belt, each written as its trial."""

import math

import numpy as np

from cedop_planner.jit.compiler import kernel, step, vector_loop
from cedop_planner.jit.lanes import lowest_bit
from cedop_planner.jit.struct import Doubles, Indices, Struct
from cedop_planner.solvers.circles.belt import (
    DISC,
    HOLD,
    IN_X,
    IN_Y,
    OUT_X,
    OUT_Y,
    PUSHES,
    SIDE,
    STRAIGHT,
    YIELDS,
    Belt,
    X,
    Y,
    add,
    begin,
    keep,
    row_at,
)
from cedop_planner.solvers.circles.coverage import TILE, Coverage
from cedop_planner.solvers.circles.tangents import MOST_FIXES
from cedop_planner.solvers.core.random_stream import RandomStream, below, spread, uniform

NUDGE, SLIDE, TOUCH, SPLIT, BEND, MERGE, REMOVE, REACH, REVERSE, RELOCATE, ALIGN = range(11)
_SHARES = (12, 10, 22, 3, 5, 4, 12, 28, 4, 6, 8)


class Moves(Struct):
    belt: Belt
    rng: RandomStream
    #: Each kind of move as often as it is to be tried.
    kinds: Indices
    #: The largest nudge, in metres.
    stride: float
    #: How far out of reach each disc was when it was last tried.
    gaps: Doubles
    hold: float

    def __init__(self, belt: Belt, rng: RandomStream, stride: float) -> None:
        self.belt, self.rng, self.stride = belt, rng, stride
        self.kinds, self.gaps = (
            np.repeat(np.arange(len(_SHARES)), _SHARES),
            np.zeros(belt.cover.count),
        )


@kernel
def propose(moves: Moves) -> bool:
    """Write a random change as the trial. Returns False if it does not apply."""
    belt, rng = moves.belt, moves.rng
    kind, goal = moves.kinds[below(rng, len(moves.kinds))], belt.size - 1
    moves.hold = PUSHES if uniform(rng) < 0.5 else YIELDS
    scale = uniform(rng)
    metres, is_full = (
        moves.stride * (0.02 + scale * scale * scale),
        belt.size + MOST_FIXES + 2 > len(belt.order),
    )
    if kind == REACH:
        fits = not is_full and _reach(moves)
    elif kind == BEND:
        fits = not is_full and _bend(moves, below(rng, goal), metres)
    elif goal == 1:
        return False
    else:
        place = 1 + below(rng, goal - 1)
        end = min(place + 1 + int(3 * uniform(rng) * uniform(rng) ** 2), goal)
        if kind == REVERSE:
            fits = _reverse(moves, place - below(rng, 2))
        elif kind == RELOCATE:
            fits = _relocate(moves, place, end)
        elif kind == TOUCH:
            fits = _touch_again(moves, place)
        elif kind == ALIGN:
            fits = place + 1 < goal and _align(moves, place)
        elif kind == SPLIT:
            fits = not is_full and _split(moves, place, metres)
        elif kind == MERGE:
            fits = place + 1 < goal and _merge(moves, place)
        else:
            fits = True
            begin(belt, place - 1, end)
            if kind != REMOVE:
                _shift(moves, place, end, metres, kind == SLIDE)
    if fits:
        keep(belt, belt.last)
    return fits


@step
def _shift(moves: Moves, first: int, end: int, metres: float, slides: bool) -> None:
    belt, circles, rng = moves.belt, moves.belt.circles, moves.rng
    dx, dy = metres * spread(rng), metres * spread(rng)
    if slides:
        # Along the straight into the run or out of it, which then keeps what it collects.
        row = row_at(belt, first - 1 if dy < 0 else end - 1)
        dx, dy = 2 * dx * circles[row, OUT_X], 2 * dx * circles[row, OUT_Y]
    for place in range(first, end):
        row = keep(belt, place)
        circles[row, X] += dx
        circles[row, Y] += dy
        circles[row, HOLD] = moves.hold


@step
def _split(moves: Moves, place: int, metres: float) -> bool:
    """Cut a corner, or widen it."""
    belt, rng, circle = moves.belt, moves.rng, moves.belt.circles[row_at(moves.belt, place)]
    back, on = 2 * metres * (uniform(rng) - 0.2), 2 * metres * (uniform(rng) - 0.2)
    begin(belt, place - 1, place + 1)
    add(
        belt,
        circle[X] - back * circle[IN_X],
        circle[Y] - back * circle[IN_Y],
        circle[SIDE],
        circle[DISC],
        moves.hold,
    )
    add(
        belt,
        circle[X] + on * circle[OUT_X],
        circle[Y] + on * circle[OUT_Y],
        circle[SIDE],
        circle[DISC],
        moves.hold,
    )
    return True


@step
def _merge(moves: Moves, place: int) -> bool:
    """Put one circle in place of two, where the straights before and after them would meet."""
    belt, circles = moves.belt, moves.belt.circles
    one, two = circles[row_at(belt, place)], circles[row_at(belt, place + 1)]
    dx, dy, sine = two[X] - one[X], two[Y] - one[Y], one[IN_X] * two[OUT_Y] - one[IN_Y] * two[OUT_X]
    if one[SIDE] != two[SIDE] or abs(sine) < 0.01:
        return False
    ahead, part = (dx * two[OUT_Y] - dy * two[OUT_X]) / sine, min(2 * uniform(moves.rng), 1.0)
    dx, dy = (
        dx / 2 + part * (ahead * one[IN_X] - dx / 2),
        dy / 2 + part * (ahead * one[IN_Y] - dy / 2),
    )
    begin(belt, place - 1, place + 2)
    add(belt, one[X] + dx, one[Y] + dy, one[SIDE], one[DISC], moves.hold)
    return True


@step
def _bend(moves: Moves, place: int, metres: float) -> bool:
    """Press a new circle into a straight."""
    belt, circle = moves.belt, moves.belt.circles[row_at(moves.belt, place)]
    ahead, left = uniform(moves.rng) * circle[STRAIGHT], metres * spread(moves.rng)
    side = -math.copysign(belt.model.turn_radius, left)
    left += side - circle[SIDE]
    x, y = (
        ahead * circle[OUT_X] - left * circle[OUT_Y],
        ahead * circle[OUT_Y] + left * circle[OUT_X],
    )
    begin(belt, place, place + 1)
    add(belt, circle[X] + x, circle[Y] + y, side, -1.0, moves.hold)
    return True


@step
def _touch_again(moves: Moves, place: int) -> bool:
    """Put a circle where it best touches its disc, or another that its piece crosses."""
    belt, rng, row = moves.belt, moves.rng, row_at(moves.belt, place)
    disc = int(belt.circles[row, DISC])
    if disc < 0 or uniform(rng) < 0.3:
        disc = _any_crossed(moves, row)
    return disc >= 0 and _touch(moves, place - 1, place + 1, disc)


@step
def _align(moves: Moves, place: int) -> bool:
    """Lay a straight along the rims of two discs that it crosses, as wide as it can go."""
    belt, cover, circles = moves.belt, moves.belt.cover, moves.belt.circles
    straight = circles[row_at(belt, place)]
    one, two = (
        _any_crossed(moves, row_at(belt, place)),
        _any_crossed(moves, row_at(belt, place + below(moves.rng, 2))),
    )
    if one == two or min(one, two) < 0:
        return False
    dx, dy = cover.x[two] - cover.x[one], cover.y[two] - cover.y[one]
    first, second = _beside(cover, straight, one), _beside(cover, straight, two)
    apart, across = dx * dx + dy * dy, second - first
    if apart <= across * across:
        return False
    along = math.copysign(
        math.sqrt(apart - across * across), dx * straight[OUT_X] + dy * straight[OUT_Y]
    )
    cos, sin = (along * dx + across * dy) / apart, (along * dy - across * dx) / apart
    begin(belt, place - 1, place + 2)
    for index in range(2):
        row = keep(belt, place + index)
        left = (circles[row, Y] - cover.y[one]) * cos - (circles[row, X] - cover.x[one]) * sin
        shift = circles[row, SIDE] - first - left
        circles[row, X] -= shift * sin
        circles[row, Y] += shift * cos
        circles[row, HOLD] = PUSHES
    return True


@step
def _beside(cover: Coverage, straight: Doubles, disc: int) -> float:
    """Return a disc's radius, negative if it is on the right of a circle's straight."""
    dx, dy = cover.x[disc] - straight[X], cover.y[disc] - straight[Y]
    return math.copysign(
        cover.radius[disc], dy * straight[OUT_X] - dx * straight[OUT_Y] + straight[SIDE]
    )


@kernel
def _any_crossed(moves: Moves, row: int) -> int:
    """Return a disc that a piece crosses, or -1."""
    belt = moves.belt
    if not belt.tiles[row]:
        return -1
    tile = _any_bit(moves.rng, belt.tiles[row], len(belt.cover.covered))
    return tile * TILE + _any_bit(moves.rng, belt.crossed[row, tile], TILE)


@step
def _any_bit(rng: RandomStream, word: int, width: int) -> int:
    higher = word & -(1 << below(rng, width))
    return lowest_bit(higher if higher else word)


@step
def _reach(moves: Moves) -> bool:
    """Bend the path to a disc that it misses, most often a near one."""
    belt, cover, rng = moves.belt, moves.belt.cover, moves.rng
    disc, best = -1, math.inf
    for _ in range(1 + below(rng, 6)):
        tile = below(rng, len(cover.covered))
        missed = ~cover.covered[tile] & (1 << min(TILE, cover.count - tile * TILE)) - 1
        if missed:
            other = tile * TILE + _any_bit(rng, missed, TILE)
            if moves.gaps[other] < best * cover.weight[other]:
                disc, best = other, moves.gaps[other] / cover.weight[other]
    if disc < 0:
        return False
    x, y, blur = cover.x[disc], cover.y[disc], moves.gaps[disc] * uniform(rng)
    place, apart = _nearest_piece(
        belt, x + blur * spread(rng), y + blur * spread(rng), 0, belt.size - 1
    )
    moves.gaps[disc] = abs(apart - cover.radius[disc])
    # A circle close by would hold the path back, so it often makes way.
    way = uniform(rng)
    first = max(place - (0.35 < way <= 0.6 or way > 0.85) - (way > 0.97), 0)
    last = min(place + 1 + (way > 0.6) + (0.85 < way < 0.88), belt.size - 1)
    if last - first == 2 and belt.model.turn_radius and uniform(rng) < 0.4:
        return _pull(moves, first + 1, disc)
    return _touch(moves, first, last, disc)


@kernel
def _touch(moves: Moves, first: int, last: int, disc: int) -> bool:
    """Put one circle between two others, where the way past a disc's rim is about shortest."""
    belt, cover, rng = moves.belt, moves.belt.cover, moves.rng
    one, two = belt.circles[row_at(belt, first)], belt.circles[row_at(belt, last)]
    x, y, radius, turn_radius = (
        cover.x[disc],
        cover.y[disc],
        cover.radius[disc],
        belt.model.turn_radius,
    )
    from_x, from_y = one[X] + one[SIDE] * one[OUT_Y] - x, one[Y] - one[SIDE] * one[OUT_X] - y
    to_x, to_y = two[X] + two[SIDE] * two[IN_Y] - x, two[Y] - two[SIDE] * two[IN_X] - y
    behind, ahead = math.sqrt(from_x**2 + from_y**2), math.sqrt(to_x**2 + to_y**2)
    side = math.copysign(turn_radius, from_y * to_x - from_x * to_y)
    # The bisector at the rim leans toward the nearer neighbour.
    behind, ahead = max(behind - 0.5 * radius, 0.3 * behind), max(ahead - 0.5 * radius, 0.3 * ahead)
    dx, dy, twist = (
        from_x * ahead + to_x * behind,
        from_y * ahead + to_y * behind,
        spread(rng) * uniform(rng),
    )
    dx, dy = dx - twist * dy, dy + twist * dx
    if dx * dx + dy * dy == 0:
        return False
    scale = (turn_radius + radius) / math.sqrt(dx * dx + dy * dy)
    begin(belt, first, last)
    add(belt, x + scale * dx, y + scale * dy, side, float(disc), moves.hold)
    belt.model.work += 30
    return True


@step
def _pull(moves: Moves, place: int, disc: int) -> bool:
    """Move a circle the least way that has it touch a disc."""
    belt, cover, circles = moves.belt, moves.belt.cover, moves.belt.circles
    begin(belt, place - 1, place + 1)
    row, turn_radius = keep(belt, place), belt.model.turn_radius
    dx, dy = circles[row, X] - cover.x[disc], circles[row, Y] - cover.y[disc]
    apart = math.sqrt(dx * dx + dy * dy)
    if apart == 0:
        return False
    scale = (turn_radius + math.copysign(cover.radius[disc], apart - turn_radius)) / apart
    circles[row, X], circles[row, Y] = cover.x[disc] + scale * dx, cover.y[disc] + scale * dy
    circles[row, DISC], circles[row, HOLD] = disc, moves.hold
    return True


@step
def _reverse(moves: Moves, place: int) -> bool:
    """Cross over to another piece nearby, and fly what lies between the other way."""
    belt, circles = moves.belt, moves.belt.circles
    other = _piece_near(moves, place, place + 1)
    first, last = min(place, other), max(place, other)
    if first < 0:
        return False
    added = _apart(belt, first, last) + _apart(belt, first + 1, last + 1)
    if added - _apart(belt, first, first + 1) - _apart(belt, last, last + 1) > moves.stride:
        return False
    begin(belt, first, last + 1)
    for inner in range(last, first, -1):
        circles[keep(belt, inner), SIDE] *= -1
    belt.model.work += 8 * (last - first)
    return True


@step
def _relocate(moves: Moves, first: int, end: int) -> bool:
    """Move a run of circles into another piece nearby, either way round."""
    belt, circles = moves.belt, moves.belt.circles
    other = _piece_near(moves, first, end)
    if other < 0:
        return False
    onward = _apart(belt, other, first) + _apart(belt, end - 1, other + 1)
    backward = _apart(belt, other, end - 1) + _apart(belt, first, other + 1)
    added = min(onward, backward) + _apart(belt, first - 1, end) - _apart(belt, other, other + 1)
    if added - _apart(belt, first - 1, first) - _apart(belt, end - 1, end) > moves.stride:
        return False
    # A lone circle turns toward the side of the straight that it is not on.
    straight, lone = circles[row_at(belt, other)], circles[row_at(belt, first)]
    left = (lone[Y] - straight[Y]) * straight[OUT_X] - (lone[X] - straight[X]) * straight[OUT_Y]
    turns_back = (
        backward < onward
        if end - first > 1
        else (left + straight[SIDE] - lone[SIDE]) * lone[SIDE] > 0
    )
    begin(belt, min(first - 1, other), max(end, other + 1))
    for place in range(belt.first, belt.last):
        if place > belt.first and not first <= place < end:
            keep(belt, place)
        for index in range(end - first if place == other else 0):
            row = keep(belt, end - 1 - index if turns_back else first + index)
            circles[row, SIDE] *= -1 if turns_back else 1
    belt.model.work += 8 * belt.trial_size
    return True


@step
def _apart(belt: Belt, first: int, second: int) -> float:
    circles, one, two = belt.circles, row_at(belt, first), row_at(belt, second)
    return math.sqrt(
        (circles[one, X] - circles[two, X]) ** 2 + (circles[one, Y] - circles[two, Y]) ** 2
    )


@kernel
def _piece_near(moves: Moves, first: int, end: int) -> int:
    """Return a piece near a run's first, some way before the run or after it, or -1."""
    belt, rng, circle = moves.belt, moves.rng, moves.belt.circles[row_at(moves.belt, first)]
    skipped = int(8 * uniform(rng) ** 2)
    low, high = (
        (0, first - 1 - skipped) if uniform(rng) < 0.5 else (end + 1 + skipped, belt.size - 1)
    )
    ahead = uniform(rng) * circle[STRAIGHT]
    x, y = circle[X] + ahead * circle[OUT_X], circle[Y] + ahead * circle[OUT_Y]
    return _nearest_piece(belt, x, y, low, high)[0] if low < high else -1


@kernel
def _nearest_piece(belt: Belt, x: float, y: float, low: int, high: int) -> tuple[int, float]:
    """Return the place, of those in a range, after which the path comes nearest, and how near."""
    least = _squared_distances(belt, x - belt.cover.west, y - belt.cover.south, low, high)
    belt.model.work += 30 + high - low
    while low < high - 1 and belt.points[2, np.uint64(low)] > least:
        low += 1
    return low, math.sqrt(least)


@vector_loop
def _squared_distances(belt: Belt, to_x: float, to_y: float, low: int, high: int) -> float:
    xs, ys, found = belt.points[0, low:], belt.points[1, low:], belt.points[2, low:]
    x, y, zero, one, least = (
        np.float32(to_x),
        np.float32(to_y),
        np.float32(0),
        np.float32(1),
        np.float32(1e30),
    )
    for index in range(high - low):
        dx, dy = x - xs[index], y - ys[index]
        on_x, on_y = xs[index + 1] - xs[index], ys[index + 1] - ys[index]
        part = (dx * on_x + dy * on_y) / (on_x * on_x + on_y * on_y + np.float32(1e-20))
        part = min(max(part, zero), one)
        found[index] = squared = (dx - part * on_x) * (dx - part * on_x) + (dy - part * on_y) * (
            dy - part * on_y
        )
        least = min(least, squared)
    return float(least)
