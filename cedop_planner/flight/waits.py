"""An aircraft's progress through the holds of its plan."""

import math
from collections.abc import Sequence

from cedop_planner.model.stays import Hold

# A hold begins within these metres of its place, and is given up this far beyond it.
_ARRIVED, _PASSED = 2.0, 25.0


class Waits:
    def __init__(self, holds: Sequence[Hold] = ()) -> None:
        self._ahead = list(reversed(holds))
        self._began: float | None = None
        self._waited = 0.0
        #: How many holds the aircraft flew through.
        self.skipped = 0

    @property
    def next_stop(self) -> float:
        """The metres along the path that the aircraft must not yet fly beyond."""
        return self._ahead[-1].along if self._ahead else math.inf

    @property
    def seconds_left(self) -> float:
        return sum(hold.seconds for hold in self._ahead) - self._waited

    def update(self, along: float, time: float) -> None:
        while self._ahead and along >= self.next_stop - _ARRIVED:
            self._began = time if self._began is None else self._began
            self._waited = time - self._began
            if self._waited < self._ahead[-1].seconds and along < self.next_stop + _PASSED:
                return
            hold = self._ahead.pop()
            self.skipped += 0 < self._waited < hold.seconds / 2
            self._began, self._waited = None, 0.0
