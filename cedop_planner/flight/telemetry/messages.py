"""Telemetry as it arrives, and what can be believed of it."""

import math
from typing import NamedTuple

from cedop_planner.geometry.frames import is_rotation, rotated, yaw_of
from cedop_planner.model.values import MAX_COORDINATE

# Gauges overshoot a full battery by up to this factor.
_OVERSHOOT = 1.05
# m/s. Anything faster is a placeholder for unknown.
_FASTEST = 1000.0


class BatteryReading(NamedTuple):
    """The fields of a sensor_msgs/BatteryState. The stamp is in seconds, and 0 if there is none."""

    stamp: float
    percentage: float
    present: bool = True
    charge: float = math.nan
    capacity: float = math.nan
    location: str = ""


class Odometry(NamedTuple):
    """The fields of a nav_msgs/Odometry whose pose is in the planner's frame."""

    stamp: float
    position: tuple[float, float, float]
    #: x, y, z and w.
    orientation: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 1.0)
    twist: tuple[float, float, float] = (math.nan, math.nan, math.nan)
    twist_in_body: bool = True

    @property
    def has_position(self) -> bool:
        return all(abs(value) <= MAX_COORDINATE for value in self.position[:2])

    @property
    def velocity(self) -> complex | None:
        """East + i north over the ground, if that is known."""
        x, y, up = self.twist
        if self.twist_in_body:
            if not (is_rotation(self.orientation) and math.hypot(x, y) < _FASTEST):
                return None
            x, y, _ = rotated((x, y, up if abs(up) < _FASTEST else 0.0), self.orientation)
        return complex(x, y) if math.hypot(x, y) < _FASTEST else None

    @property
    def yaw(self) -> float | None:
        return yaw_of(self.orientation) if is_rotation(self.orientation) else None


class ChargeReader:
    """Reads a charge from 0 to 1, from a publisher that may send its percentage as 0 to 100."""

    def __init__(self) -> None:
        self.sends_percent = False
        self._last: float | None = None

    def read(self, battery: BatteryReading) -> float | None:
        """Return None where the charge is unknown, which is neither full nor empty."""
        if not battery.present:
            return None
        charge = self._from_percentage(battery.percentage)
        has_capacity = 0 < battery.capacity < math.inf
        if charge is None and has_capacity and 0 <= battery.charge <= _OVERSHOOT * battery.capacity:
            charge = battery.charge / battery.capacity
        if charge is None:
            return None
        self._last = min(charge, 1.0)
        return self._last

    def _from_percentage(self, value: float) -> float | None:
        if not 0 <= value <= 100 * _OVERSHOOT:
            return None
        last = self._last
        if value > _OVERSHOOT:
            self.sends_percent = True
        elif last is None:
            return value if value <= 1 else None
        elif self.sends_percent and value != 1 and value:
            # Either the last percent of a battery, or a new publisher that sends fractions.
            self.sends_percent = abs(value / 100 - last) <= abs(value - last)
        return value / 100 if self.sends_percent else value
