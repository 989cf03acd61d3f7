"""Which of the batteries that report is the one to plan for."""

import re
from collections import defaultdict, deque
from itertools import pairwise

from cedop_planner.flight.telemetry.messages import BatteryReading, ChargeReader

# Readings that jump by this share of a battery, so often within so many seconds, are two packs'.
_APART, _JUMPS, _WINDOW = 0.08, 5, 15.0
# Seconds after which a silent pack has been taken out of an aircraft on the ground.
_REMOVED = 30.0


class Packs:
    """Tells packs apart by their `location`, or failing that by readings that alternate."""

    def __init__(self) -> None:
        self._readers: dict[str, ChargeReader] = defaultdict(ChargeReader)
        self._latest: dict[str, tuple[float, float]] = {}
        self._recent: deque[tuple[float, str, float]] = deque(maxlen=300)
        #: Why the pack to plan for has not given a charge, if it has not.
        self.trouble: str | None = None

    def read(self, battery: BatteryReading, time: float, wanted: int, flying: bool) -> float | None:
        """Return the charge if this is the pack numbered `wanted`, or with −1, the lowest."""
        place = battery.location
        if wanted >= 0 and _number(place) != wanted:
            if wanted not in map(_number, self._readers):
                self.trouble = f"battery.id is {wanted}, and this pack's location is {place!r}"
            return None
        if (charge := self._readers[place].read(battery)) is None:
            self.trouble = "the charge is unknown" if battery.present else "`present` is false"
            return None
        self.trouble, self._latest[place] = None, (time, charge)
        self._recent.append((time, place, charge))
        # In the air a silent pack still counts: a fuller one must not take its place.
        rivals = [last for at, last in self._latest.values() if flying or time - at < _REMOVED]
        if wanted < 0 and charge > min(rivals):
            return None
        own = [value for at, name, value in self._recent if name == place and time - at < _WINDOW]
        if charge > min(own) + _APART:
            jumps = sum(abs(second - first) > _APART for first, second in pairwise(own))
            return None if jumps >= _JUMPS else charge
        return charge


def _number(location: str) -> int | None:
    """MAVROS and the bridge send `id0`, `id1` and so on."""
    return int(digits[-1]) if (digits := re.findall(r"\d{1,9}", location)) else None
