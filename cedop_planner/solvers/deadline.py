"""When a solve must stop, and how far it has come."""

import time
from collections.abc import Callable

#: The work of one iteration of `hybrid`, and about how long that takes.
ITERATION_WORK, _ITERATION_SECONDS = 800_000, 1e-3
# Searches aim to be done this early, so that the deadline rarely cuts their last polish short.
_AIM = 0.98


class Deadline:
    """With an iteration limit the schedule follows that alone, so the result is repeatable."""

    def __init__(
        self,
        time_limit: float | None,
        iterations: int | None,
        cancel: Callable[[], bool] | None = None,
    ) -> None:
        self._cancel = cancel
        self.time_limit, self.iterations = time_limit, iterations
        #: Seconds held back to check and return the plan.
        self.reserve = 0.0
        self.cancelled = False
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def is_out(self, grace: float = 0.0) -> bool:
        if self.cancelled or self.time_limit is None:
            return self.cancelled
        return self.seconds >= self._searching + grace

    def poll(self) -> bool:
        """Ask the caller whether to stop, which only the calling thread may. Returns `is_out`."""
        if self._cancel and self._cancel():
            self.cancelled = True
        return self.is_out()

    def fraction(self, iterations: float) -> float:
        """Return how much of the limit is spent, after this many iterations."""
        if self.iterations is not None:
            return iterations / self.iterations
        return self.seconds / (_AIM * self._searching)

    def share(self, work: float) -> float:
        """Return about how much of the limit this work takes."""
        if self.iterations is not None:
            return work / ITERATION_WORK / self.iterations
        return work / ITERATION_WORK * _ITERATION_SECONDS / self._searching

    @property
    def _searching(self) -> float:
        assert self.time_limit is not None
        return max(self.time_limit - self.reserve, self.time_limit / 2)
