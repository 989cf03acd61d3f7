"""Where the aircraft is, and how much budget it has flown."""

import math
from collections import deque
from typing import NamedTuple

from cedop_planner.flight.telemetry.messages import Odometry
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.model.wind import Wind

# Distances are taken over strides of this many metres, since summed jitter would pass for flight.
_STRIDE = 30.0
# Without a twist, the velocity is the last this many metres, if they took under so many seconds.
_BASELINE, _BASELINE_SECONDS = 15.0, 8.0
# m/s over the ground from which an aircraft is moving.
_MOVING = 2.0
_TRACK_SPACING, _TRACK_POINTS = 5.0, 5000


class Fix(NamedTuple):
    """A believed sample. Position and velocity are east + i north."""

    time: float
    position: complex
    z: float
    velocity: complex
    yaw: float

    @property
    def xy(self) -> tuple[float, float]:
        return self.position.real, self.position.imag

    @property
    def course(self) -> float:
        return math.atan2(self.velocity.imag, self.velocity.real)


class Navigation:
    def __init__(self) -> None:
        self.fix: Fix | None = None
        #: Whether it has a course to keep to. A hovering aircraft is flying, but not moving.
        self.moving = False
        #: Where the nose points, and whether the speed was given, in the last sample.
        self.yaw: float | None = None
        self.knows_speed = True
        self.track: deque[tuple[float, float, float]] = deque(maxlen=_TRACK_POINTS)
        #: Metres of budget a second, at the last fix.
        self.spending = 0.0
        self._joined = False
        self._recent: deque[Fix] = deque(maxlen=100)
        self._has_twist = False
        self._stride_from, self._drift = 0j, 0j
        self._by_clock = self._by_track = 0.0

    @property
    def spent(self) -> float:
        """Metres through the air up to the last fix: by the clock, unless the track shows more."""
        stride = 0.0
        if self.fix and self.moving:
            stride = abs(self.fix.position - self._stride_from - self._drift)
        return max(self._by_clock, self._by_track + stride)

    def spend(self, metres: float) -> None:
        """Count budget that neither the clock nor the track shows."""
        self._by_clock += metres
        self._by_track += metres

    def resume(self, fix: Fix | None, spent: float, flying: bool, vehicle: Vehicle) -> None:
        self._by_clock = self._by_track = spent
        if fix:
            self._take(fix, vehicle)
            self.count(None, flying, vehicle, Wind())

    def interrupt(self) -> None:
        """The clock jumped, so the next fix says nothing of what was flown since the last."""
        self._joined = False
        self._recent.clear()

    @property
    def joinable(self) -> Fix | None:
        """The fix that the next one will follow on from."""
        return self.fix if self._joined else None

    def is_out_of_order(self, time: float) -> bool:
        return self.joinable is not None and time < self.joinable.time

    def locate(self, time: float, odometry: Odometry, vehicle: Vehicle) -> tuple[Fix, Fix | None]:
        """Take a sample that has a position. Return it, and the one that it follows on from."""
        before = self.joinable
        x, y, z = odometry.position
        position = complex(x, y)
        if not math.isfinite(z):
            z = self.fix.z if self.fix else 0.0
        velocity = self._velocity(time, position, odometry.velocity)
        self.yaw = yaw = odometry.yaw
        self.knows_speed = odometry.velocity is not None
        fix = Fix(time, position, z, velocity, 0.0 if yaw is None else yaw)
        self._take(fix, vehicle)
        self._remember(fix)
        return fix, before

    def count(self, before: Fix | None, flying: bool, vehicle: Vehicle, wind: Wind) -> None:
        """Charge the way from `before` to the last fix. Being carried is free."""
        fix, was_spending = self.fix, self.spending
        assert fix
        self.spending = (vehicle.airspeed or abs(fix.velocity)) if flying else 0.0
        self.spending *= 1.0 if self.moving else vehicle.hover_cost or 1.0
        if before is None or not (flying or was_spending):
            self._stride_from, self._drift = fix.position, 0j
            return
        if spending := min(was_spending, self.spending):
            seconds = max(fix.time - before.time, 0.0)
            self._by_clock += spending * seconds
            self._drift += complex(wind.east, wind.north) * seconds
        if abs(stride := fix.position - self._stride_from) >= _STRIDE:
            self._by_track += abs(stride - self._drift)
            self._stride_from, self._drift = fix.position, 0j

    def _take(self, fix: Fix, vehicle: Vehicle) -> None:
        self.fix, self._joined = fix, True
        self.moving = abs(fix.velocity) > min(_MOVING, 0.3 * vehicle.airspeed or _MOVING)

    def _velocity(self, time: float, position: complex, twist: complex | None) -> complex:
        # A publisher that does not fill the twist in leaves it at exactly zero.
        self._has_twist |= bool(twist)
        if twist is not None and self._has_twist:
            return twist
        for earlier in reversed(self._recent):
            if time - earlier.time > _BASELINE_SECONDS:
                break
            if abs(position - earlier.position) >= _BASELINE and time > earlier.time:
                return (position - earlier.position) / (time - earlier.time)
        return 0j

    def _remember(self, fix: Fix) -> None:
        last = self._recent[-1] if self._recent else None
        if not last or fix.time - last.time >= 0.1 or abs(fix.position - last.position) > _BASELINE:
            self._recent.append(fix)
        point = (*fix.xy, fix.z)
        if not self.track or math.dist(self.track[-1], point) >= _TRACK_SPACING:
            self.track.append(point)
