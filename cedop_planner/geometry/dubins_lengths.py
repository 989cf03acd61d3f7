"""Blocks of Dubins lengths, without branches so that the loop runs on vector instructions."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from cedop_planner.geometry.arctangent import double_atan2, single_atan2
from cedop_planner.geometry.dubins import DEGENERATE
from cedop_planner.jit.compiler import vector_loop, vector_step

# The rows of a block: each goal as its start sees it (ahead, to the left, the heading's change).
AHEAD, LEFT, COS, SIN, RESULT = range(5)
BLOCK_ROWS = 5

# Float32 cannot tell a state on a turning circle from one this near it.
SINGLE_DEGENERATE = 2e-4


def _build(
    real: Any, angle: Any, degree: int, degenerate: float
) -> Callable[[Any, int, float], None]:
    zero, half, one, two, four = (real(value) for value in (0, 0.5, 1, 2, 4))
    pi, tau, never = real(math.pi), real(math.tau), real(1e30)
    tolerance = real(degenerate)
    series = Chebyshev.interpolate(lambda a: np.arccos(a / 4) / np.sqrt(4 - a), degree, (0, 4))
    highest, *others = map(real, series.convert(kind=Polynomial).coef[::-1])
    terms = tuple(others)

    @vector_step
    def wrapped(turn: Any) -> Any:
        return turn - tau * np.floor((turn + tolerance) * (one / tau))

    @vector_step
    def starting_left(x: Any, y: Any, cos: Any, sin: Any, heading: Any) -> Any:
        """Return the shortest of LSL, LRL and LSR, in turn radii."""
        dx, dy = x - sin, y + cos - one
        apart, bearing = np.sqrt(dx * dx + dy * dy), angle(dy, dx)
        bearing = bearing if apart > tolerance else zero
        onward = heading - bearing
        best = apart + wrapped(bearing) + wrapped(onward)

        # acos(a) ÷ √(1 − a) is close to a polynomial, for a = apart ÷ 4.
        room, ratio = four - apart, highest
        for term in terms:
            ratio = ratio * apart + term
        spread = ratio * np.sqrt(room if room > zero else zero) + half * pi
        looped = wrapped(bearing + spread) + two * spread + wrapped(onward + spread)
        looped = looped if room > zero else never
        best = looped if looped < best else best

        dx, dy = x + sin, y - cos - one
        room = dx * dx + dy * dy - four
        straight = np.sqrt(room if room > zero else zero)
        tangent = angle(dy * straight + two * dx, dx * straight - two * dy)
        crossed = wrapped(tangent) + straight + wrapped(tangent - heading)
        crossed = crossed if room > -two * tolerance else never
        return crossed if crossed < best else best

    @vector_loop
    def lengths(block: Any, count: int, turn_radius: float) -> None:
        """Fill the first `count` results of a block. A multiple of 8 leaves no scalar tail."""
        ahead, left, cos, sin, result = block[0], block[1], block[2], block[3], block[4]
        if turn_radius == 0:
            for i in range(count):
                result[i] = np.sqrt(ahead[i] * ahead[i] + left[i] * left[i])
            return
        radius, scale = real(turn_radius), real(1 / turn_radius)
        for i in range(count):
            x, y, heading = ahead[i] * scale, left[i] * scale, angle(sin[i], cos[i])
            first = starting_left(x, y, cos[i], sin[i], heading)
            mirrored = starting_left(x, -y, cos[i], -sin[i], -heading)
            result[i] = radius * (first if first < mirrored else mirrored)

    return lengths


single_lengths = _build(np.float32, single_atan2, 4, SINGLE_DEGENERATE)
# Stricter than the exact path, so that a leg which is short here is short there too.
double_lengths = _build(np.float64, double_atan2, 11, DEGENERATE / 10)
