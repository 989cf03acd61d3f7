"""A steady time, made from a node clock that may pause, race or jump."""

import math
from collections.abc import Callable

# A longer step forward, in seconds, is a change of clock rather than time that was flown.
_LONGEST_STEP = 3600.0
# Real seconds over which the rate is measured.
_RATE_SPAN = 0.5


class SteadyClock:
    """`time` passes as the node clock does, but stands still across its jumps."""

    def __init__(self, wall: Callable[[], float] | None) -> None:
        self.time = 0.0
        #: The node clock's last reading. ROS reads 0 until simulated time has begun.
        self.now = 0.0
        #: Seconds of the node clock in a real second, which is how long a solve takes in flight.
        self.rate = 1.0
        self._wall = wall
        self._mark: tuple[float, float] | None = None
        self._jumped_at = -math.inf

    def advance(self, now: float) -> bool:
        """Take a reading, and return whether the clock jumped."""
        if not 0 < now < math.inf:
            return False
        step = now - self.now if self.now else 0.0
        self.now = now
        if not 0 <= step <= _LONGEST_STEP:
            self._jumped_at, self._mark = self.time, None
            return True
        self.time += step
        if self._wall:
            self._measure_rate(self._wall())
        return False

    def time_of(self, stamp: float, timeout: float) -> float | None:
        """Return when a message was stamped, or None if it is stale. Unstamped means now."""
        age = self.now - stamp if stamp > 0 and self.now else 0.0
        if abs(age) <= timeout:
            return self.time - age
        # Just after a jump back, a stamp from the future was on its way before the jump.
        return None if age > 0 or self.time - self._jumped_at <= timeout else self.time

    def _measure_rate(self, wall: float) -> None:
        if self._mark is not None:
            if (span := wall - self._mark[0]) < _RATE_SPAN:
                return
            self.rate = (self.time - self._mark[1]) / span
        self._mark = (wall, self.time)
