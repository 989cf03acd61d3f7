"""One limit of time or work, handed out in parts to the searches that make several flights."""

from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.progress import Progress

#: However late it is, a search gets this share of the limit, up to these seconds.
LEAST_SHARE, _LEAST_SECONDS = 0.02, 0.01
_BRIEF_WORK = 10


class Schedule:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.deadline = Deadline(options.time_limit, options.iterations, options.cancel)
        #: The work of the searches that have ended, and the most reward that has been seen.
        self.iterations, self.reward = 0, 0.0
        self._parts = 0

    @property
    def done(self) -> float:
        """The share of the limit that is spent."""
        return 1.0 if self.is_cancelled else self.deadline.fraction(self.iterations)

    @property
    def is_cancelled(self) -> bool:
        self.deadline.poll()
        return self.deadline.cancelled

    def after(self, share_of_the_rest: float) -> float:
        return (done := self.done) + share_of_the_rest * (1 - done)

    def part(self, until: float) -> Options:
        """Return the options for a search that is to end at this share of the limit."""
        options, share = self.options, until - self.done
        seconds, self._parts = options.time_limit, self._parts + 1
        if seconds:
            seconds = max(share * seconds, min(LEAST_SHARE * seconds, _LEAST_SECONDS))
        return options._replace(
            time_limit=seconds,
            iterations=options.iterations and max(round(share * options.iterations), 1),
            seed=(options.seed * 1000 + self._parts) % 2**64,
            on_progress=options.on_progress and self._report,
        )

    def brief(self) -> Options:
        """Return the options for a short search that no clock cuts off."""
        return self.options._replace(time_limit=None, iterations=_BRIEF_WORK, on_progress=None)

    def _report(self, inner: Progress) -> None:
        assert self.options.on_progress
        iterations, seconds = self.iterations + inner.iterations, self.deadline.seconds
        fraction = min(self.deadline.fraction(iterations), 1.0)
        self.options.on_progress(
            Progress(self.reward, inner.air_distance, seconds, iterations, fraction)
        )
