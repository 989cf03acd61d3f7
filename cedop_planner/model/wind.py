"""A steady wind, and what it makes a ground-fixed path cost."""

import math
from dataclasses import dataclass

import numpy as np

from cedop_planner.geometry.segments import CURVATURE, HEADING, LENGTH, Floats
from cedop_planner.model.values import finite, non_negative


@dataclass(frozen=True)
class Wind:
    """The velocity of the air over the ground, in m/s."""

    east: float = 0.0
    north: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "east", finite("the wind's east component", self.east))
        object.__setattr__(self, "north", finite("the wind's north component", self.north))

    @classmethod
    def from_direction(cls, speed: float, from_degrees: float) -> "Wind":
        """Build a wind as forecasts give it: where it comes from, clockwise from north."""
        speed = non_negative("the wind speed", speed)
        bearing = math.radians(finite("the wind direction", from_degrees))
        return cls(-speed * math.sin(bearing), -speed * math.cos(bearing))

    def __bool__(self) -> bool:
        return self.speed > 0

    @property
    def speed(self) -> float:
        return math.hypot(self.east, self.north)

    @property
    def from_degrees(self) -> float:
        return math.degrees(math.atan2(-self.east, -self.north)) % 360

    @property
    def heading(self) -> float:
        """Where the air moves to, in radians counter-clockwise from east."""
        return math.atan2(self.north, self.east)


def air_distances(segments: Floats, wind: Wind, airspeed: float | None) -> Floats:
    """Return the distance through the air, airspeed × time, of each segment.

    With k = wind ÷ airspeed and θ the course from downwind, a metre over the ground takes
    (√(1 − k² sin² θ) − k cos θ) ÷ (1 − k²) metres of air. Over an arc that is an elliptic integral.
    """
    length = segments[..., LENGTH]
    if not wind or airspeed is None:
        return length
    from scipy.special import ellipeinc

    ratio = wind.speed / airspeed
    curvature = segments[..., CURVATURE]
    begin = segments[..., HEADING] - wind.heading
    end = begin + curvature * length
    middle = (begin + end) / 2
    straight = length * (np.sqrt(1 - (ratio * np.sin(middle)) ** 2) - ratio * np.cos(middle))
    swept = ellipeinc(end, ratio**2) - ellipeinc(begin, ratio**2)
    swept -= ratio * (np.sin(end) - np.sin(begin))
    # The difference of two integrals loses its digits on an arc that hardly turns.
    turns = np.abs(end - begin) > 1e-5
    return np.where(turns, swept / np.where(turns, curvature, 1.0), straight) / (1 - ratio**2)
