"""Shortest Dubins paths as exact segments, in float64."""

import math

import numpy as np

from cedop_planner.geometry.arctangent import double_atan2
from cedop_planner.geometry.path import Path, Pose
from cedop_planner.geometry.segments import CURVATURE, HEADING, LENGTH, Floats, X, Y
from cedop_planner.jit.compiler import kernel, step
from cedop_planner.jit.struct import DoubleTable

# x, y, heading, and the heading's cosine and sine.
State = tuple[float, float, float, float, float]

# Dubins length jumps by a full turn where two states coincide or share a circle, and searches
# seek those places out. Within this many radians, or turn radii, a state counts as on them.
DEGENERATE = 1e-7

WORDS = ("LSL", "RSR", "LSR", "RSL", "LRL", "RLR")
WORD_COUNT = len(WORDS)
# The turn of each word's three parts: 1 is left.
TURNS = np.array([["RSL".index(letter) - 1.0 for letter in word] for word in WORDS])

# A table of words holds, for each, its parts' lengths, their sum and the headings between them.
FIRST, MIDDLE, LAST, TOTAL, LEAVE, JOIN = range(6)
WORDS_SHAPE = (WORD_COUNT, 6)
# A leg is three segments and the goal, with two more columns than a path has.
COS, SIN = 5, 6
LEG_ROWS, LEG_COLUMNS = 4, 7


def dubins_path(start: Pose, goal: Pose, turn_radius: float) -> Path:
    """Return the shortest path between two poses. With a turn radius of 0 it is straight."""
    leg = np.empty((LEG_ROWS, LEG_COLUMNS))
    begin = facing(0.0, 0.0, float(start[2]))
    end = facing(float(goal[0] - start[0]), float(goal[1] - start[1]), float(goal[2]))
    _write_shortest(begin, end, float(turn_radius), np.empty(WORDS_SHAPE), leg)
    leg[:, :2] += start[:2]
    return Path(without_empty(leg[:3, :5]))


def without_empty(segments: Floats) -> Floats:
    """Drop the segments that go nowhere, but never all of them."""
    length = segments[:, LENGTH]
    kept = (length > 1e-11) | (length * np.abs(segments[:, CURVATURE]) > 1e-11)
    return segments[kept] if kept.any() else segments[:1] * (1, 1, 1, 0, 0)


@kernel
def _write_shortest(
    start: State, goal: State, turn_radius: float, words: DoubleTable, leg: DoubleTable
) -> None:
    measure_words(start, goal, turn_radius, words)
    write_word(start, goal, turn_radius, words, shortest_word(words), leg)


@step
def facing(x: float, y: float, heading: float) -> State:
    return x, y, heading, math.cos(heading), math.sin(heading)


@step
def about_turn(state: State) -> State:
    return state[0], state[1], state[2] + math.pi, -state[3], -state[4]


@step
def sweep(angle: float) -> float:
    """Return an angle as a turn of less than a circle."""
    return max(angle - math.tau * np.floor((angle + DEGENERATE) * (1 / math.tau)), 0.0)


@step
def measure_words(start: State, goal: State, turn_radius: float, words: DoubleTable) -> None:
    """Fill a table of words. One that cannot join the states has an infinite total."""
    dx, dy = goal[0] - start[0], goal[1] - start[1]
    for word in range(WORD_COUNT):
        words[word, TOTAL] = math.inf
    if turn_radius == 0:
        words[0, TOTAL] = math.sqrt(dx * dx + dy * dy)
        return
    dx, dy = dx / turn_radius, dy / turn_radius
    for word in range(WORD_COUNT):
        first, last = TURNS[word, 0], TURNS[word, 2]
        # From the centre of the first circle to the centre of the last, in turn radii.
        x, y = dx - last * goal[4] + first * start[4], dy + last * goal[3] - first * start[3]
        squared = x * x + y * y
        if TURNS[word, 1] != 0:
            if squared > 16 or squared < DEGENERATE**2:
                continue
            spread = double_atan2(math.sqrt(16 - squared), math.sqrt(squared)) + math.pi / 2
            bearing, middle = words[word - 4, LEAVE], 2 * spread
            leave, join = bearing + first * spread, bearing - first * spread
        elif first != last:
            if squared < (2 - DEGENERATE) ** 2:
                continue
            middle = math.sqrt(max(squared - 4, 0.0))
            leave = join = double_atan2(y * middle + 2 * first * x, x * middle - 2 * first * y)
        elif squared < DEGENERATE**2:
            leave, join, middle = start[2], start[2], 0.0
        else:
            leave = join = double_atan2(y, x)
            middle = math.sqrt(squared)
        opening, closing = sweep(first * (leave - start[2])), sweep(last * (goal[2] - join))
        words[word, FIRST], words[word, LAST] = turn_radius * opening, turn_radius * closing
        words[word, MIDDLE] = turn_radius * middle
        words[word, TOTAL] = turn_radius * (opening + middle + closing)
        words[word, LEAVE], words[word, JOIN] = leave, join


@step
def shortest_word(words: DoubleTable) -> int:
    best = 0
    for word in range(1, WORD_COUNT):
        best = word if words[word, TOTAL] < words[best, TOTAL] else best
    return best


@step
def write_word(
    start: State, goal: State, turn_radius: float, words: DoubleTable, word: int, leg: DoubleTable
) -> None:
    """Write a measured word as a leg."""
    if turn_radius == 0:
        length = words[0, TOTAL]
        dx, dy = (goal[0] - start[0], goal[1] - start[1]) if length > 0 else (start[3], start[4])
        scale = 1 / length if length > 0 else 1.0
        course = (double_atan2(dy, dx), dx * scale, dy * scale)
        _write_segment(leg, 0, start[:2] + course, 0.0, 0.0)
        _write_segment(leg, 1, start[:2] + course, length, 0.0)
        _write_segment(leg, 2, goal[:2] + course, 0.0, 0.0)
        _write_segment(leg, 3, goal[:2] + course, 0.0, 0.0)
        return
    first, middle, last, bend = TURNS[word, 0], TURNS[word, 1], TURNS[word, 2], 1 / turn_radius
    leave = facing(0.0, 0.0, words[word, LEAVE])
    join = leave if middle == 0 else facing(0.0, 0.0, words[word, JOIN])
    leave, join = (
        _turned(start, first * turn_radius, leave),
        _turned(goal, last * turn_radius, join),
    )
    _write_segment(leg, 0, start, words[word, FIRST], first * bend)
    _write_segment(leg, 1, leave, words[word, MIDDLE], middle * bend)
    _write_segment(leg, 2, join, words[word, LAST], last * bend)
    _write_segment(leg, 3, goal, 0.0, 0.0)


@step
def state_along(leg: DoubleTable, distance: float) -> State:
    """Return the state at a distance along a leg."""
    row = 0
    while row < 2 and distance > leg[row, LENGTH]:
        distance -= leg[row, LENGTH]
        row += 1
    x, y, heading, cos, sin = (
        leg[row, X],
        leg[row, Y],
        leg[row, HEADING],
        leg[row, COS],
        leg[row, SIN],
    )
    curvature = leg[row, CURVATURE]
    if curvature == 0:
        return x + distance * cos, y + distance * sin, heading, cos, sin
    turned = facing(0.0, 0.0, heading + distance * curvature)
    return _turned((x, y, heading, cos, sin), 1 / curvature, turned)


@step
def closest_along(leg: DoubleTable, x: float, y: float) -> tuple[float, float]:
    """Return a point's distance from a leg, and how far along the leg that is."""
    least, best, flown = math.inf, 0.0, 0.0
    for row in range(3):
        dx, dy, cos, sin = x - leg[row, X], y - leg[row, Y], leg[row, COS], leg[row, SIN]
        ahead, left, curvature = dx * cos + dy * sin, dy * cos - dx * sin, leg[row, CURVATURE]
        along, distance = ahead, abs(left)
        if curvature != 0:
            forward, outward = ahead * abs(curvature), 1 - left * curvature
            along = sweep(double_atan2(forward, outward)) / abs(curvature)
            distance = abs(math.sqrt(forward**2 + outward**2) - 1) / abs(curvature)
        if not 0 <= along <= leg[row, LENGTH]:
            along, distance = 0.0, math.sqrt(dx * dx + dy * dy)
        if distance < least:
            least, best = distance, flown + along
        flown += leg[row, LENGTH]
    to_end = math.sqrt((x - leg[3, X]) ** 2 + (y - leg[3, Y]) ** 2)
    return (to_end, flown) if to_end < least else (least, best)


@step
def state_at(states: DoubleTable, row: int) -> State:
    return states[row, 0], states[row, 1], states[row, 2], states[row, 3], states[row, 4]


@step
def write_state(states: DoubleTable, row: int, state: State) -> None:
    states[row, 0], states[row, 1], states[row, 2], states[row, 3], states[row, 4] = state


@step
def _turned(state: State, radius: float, course: State) -> State:
    """Return where a state's turning circle has the heading of `course`. Left is positive."""
    x, y = state[0] + radius * (course[4] - state[4]), state[1] - radius * (course[3] - state[3])
    return x, y, course[2], course[3], course[4]


@step
def _write_segment(
    leg: DoubleTable, row: int, state: State, length: float, curvature: float
) -> None:
    leg[row, X], leg[row, Y], leg[row, HEADING], leg[row, COS], leg[row, SIN] = state
    leg[row, LENGTH], leg[row, CURVATURE] = length, curvature
