"""Run the workers' searches side by side, and report on them from the calling thread."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait

from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.worker import Search, Worker

_REPORT_SECONDS = 0.05


class SearchThreads:
    def __init__(
        self,
        workers: list[Worker],
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        self.workers, self.scene, self.deadline = workers, workers[0].scene, workers[0].deadline
        self._on_progress = on_progress
        self._reported = (-1.0, self.leader.best)

    @property
    def leader(self) -> Worker:
        """The worker with the best tour; of equals, the first."""
        leader = self.workers[0]
        for worker in self.workers[1:]:
            leader = worker if worker.best.beats(leader.best) else leader
        return leader

    def run(self, searches: Iterable[Search], grace: float = 0.0) -> None:
        """Run a search for each worker, until they end or the time does."""
        own, *others = searches
        self._attend()
        with ThreadPoolExecutor(max(len(others), 1), "cedop-solver") as pool:
            running = [pool.submit(self._drive, search, grace, lambda: None) for search in others]
            try:
                self._drive(own, grace, self._attend)
                while wait(running, timeout=0.005).not_done:
                    self._attend()
            except BaseException:
                self.deadline.cancelled = True
                raise
        for future in running:
            future.result()

    def share_best(self) -> None:
        best = self.leader.best
        for worker in self.workers:
            worker.offer(best)

    def _drive(self, search: Search, grace: float, attend: Callable[[], None]) -> None:
        if not self.deadline.is_out(grace):
            for _ in search:
                attend()
                if self.deadline.is_out(grace):
                    return

    def _attend(self) -> None:
        self.deadline.poll()
        if not self._on_progress:
            return
        (then, before), now, best = self._reported, self.deadline.seconds, self.leader.best
        # News comes sooner than a heartbeat, and soonest at the start.
        if now - then >= (min(_REPORT_SECONDS, now / 4) if best is not before else _REPORT_SECONDS):
            self._reported, first = (now, best), self.workers[0]
            reward, used = self.scene.reward_of(best.weight), best.cost + self.scene.drift
            fraction = min(first.fraction, 1.0)
            self._on_progress(Progress(reward, used, now, int(first.iterations), fraction))
