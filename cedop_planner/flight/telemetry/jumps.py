"""Telling one wild position from a real jump."""

from collections.abc import Iterator

from cedop_planner.flight.telemetry.messages import Odometry
from cedop_planner.flight.telemetry.navigation import Fix

Sample = tuple[float, Odometry]

# Metres of noise, and the factor on its speed, within which an aircraft may have moved.
_NOISE, _SPEED_FACTOR = 20.0, 2.0
# Polls after which a jump that no sample has followed is believed. The clock may be paused.
_PATIENCE = 3


class JumpGuard:
    """Holds a jump back for one sample, and drops it if the aircraft is then where it was.

    Believed, a wild position would collect the sensors on the way to it, and spend the distance.
    """

    def __init__(self) -> None:
        self._held: Sample | None = None
        self._polls = 0

    def admit(self, sample: Sample, last: Fix | None) -> Iterator[Sample]:
        """Yield the samples to believe now, in order."""
        held, self._held = self._held, None
        if last is None or _is_near(sample, last):
            yield sample
        elif held:
            yield from (held, sample)
        else:
            self._held, self._polls = sample, 0

    def overdue(self, *, at_once: bool = False) -> Iterator[Sample]:
        self._polls += 1
        if (held := self._held) and (at_once or self._polls >= _PATIENCE):
            self._held = None
            yield held

    def clear(self) -> None:
        self._held = None


def _is_near(sample: Sample, last: Fix) -> bool:
    time, odometry = sample
    speed = max(abs(last.velocity), abs(odometry.velocity or 0))
    reach = _NOISE + _SPEED_FACTOR * speed * (time - last.time)
    return abs(complex(*odometry.position[:2]) - last.position) <= reach
