"""The price of flying through wind.

With k = wind ÷ airspeed and θ the course from downwind, a metre over the ground takes
(√(1 − k² sin² θ) − k cos θ) ÷ (1 − k²) metres of air. The second term adds up to the same `drift`
on every path between two points. The search leaves it out, so a leg costs the same both ways.
"""

import math

import numpy as np

from cedop_planner.geometry.dubins import COS, SIN
from cedop_planner.geometry.segments import CURVATURE, HEADING, LENGTH
from cedop_planner.jit.compiler import step
from cedop_planner.jit.struct import Doubles, DoubleTable, Struct

_STEPS = 2048
_STEP = math.pi / _STEPS


class WindCost(Struct):
    ratio: float
    heading: float
    cos: float
    sin: float
    mean_rate: float
    #: The price of a metre at each course over half a turn, and its integral.
    rates: Doubles
    totals: Doubles

    def __init__(self, ratio: float, heading: float) -> None:
        self.ratio, self.heading = ratio, heading
        self.cos, self.sin = math.cos(heading), math.sin(heading)
        courses = np.linspace(0, math.pi, 2 * _STEPS + 1)
        rates = np.sqrt(1 - (ratio * np.sin(courses)) ** 2) / (1 - ratio**2)
        simpson = (rates[:-1:2] + 4 * rates[1::2] + rates[2::2]) * _STEP / 6
        self.rates, self.totals = rates[::2], np.append(0.0, np.cumsum(simpson))
        self.mean_rate = self.totals[-1] / math.pi

    def drift(self, dx: float, dy: float) -> float:
        """Return what the air distance of a flight with this displacement is above its price."""
        return -self.ratio * (dx * self.cos + dy * self.sin) / (1 - self.ratio**2)


@step
def straight_price(air: WindCost, dx: float, dy: float) -> float:
    across = air.ratio * (dy * air.cos - dx * air.sin)
    return math.sqrt(dx * dx + dy * dy - across * across) / (1 - air.ratio**2)


@step
def rough_price(air: WindCost, dx: float, dy: float, length: float) -> float:
    """Estimate a leg from its chord, as if the rest of it went in all directions alike."""
    return straight_price(air, dx, dy) + air.mean_rate * (length - math.sqrt(dx * dx + dy * dy))


@step
def exact_price(air: WindCost, leg: DoubleTable) -> float:
    price = 0.0
    for row in range(3):
        length, curvature = leg[row, LENGTH], leg[row, CURVATURE]
        if curvature == 0:
            price += length * straight_price(air, leg[row, COS], leg[row, SIN])
        else:
            price += arc_price(air, leg[row, HEADING], length * curvature) / curvature
    return price


@step
def arc_price(air: WindCost, course: float, turn: float) -> float:
    """Return the price of an arc of radius 1. Both are negative for a right turn."""
    return _swept(air, course - air.heading + turn) - _swept(air, course - air.heading)


@step
def _swept(air: WindCost, course: float) -> float:
    """Integrate the rate from downwind to a course, by cubic Hermite interpolation."""
    half_turns = np.floor(course / math.pi)
    place = (course - half_turns * math.pi) / _STEP
    index = min(max(int(place), 0), _STEPS - 1)
    t, rise = place - index, air.totals[index + 1] - air.totals[index]
    first, last = air.rates[index] * _STEP - rise, air.rates[index + 1] * _STEP - rise
    within = t * (rise + (1 - t) * ((1 - t) * first - t * last))
    return half_turns * air.totals[_STEPS] + air.totals[index] + within
