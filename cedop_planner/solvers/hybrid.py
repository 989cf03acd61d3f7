"""The default solver: the SOM's first plan, then two annealing searches in turn."""

import math
from collections.abc import Iterator

from cedop_planner.geometry.path import Path
from cedop_planner.solvers.anchors.search import AnchorSearch
from cedop_planner.solvers.sampled.graph import merged_sensors
from cedop_planner.solvers.sampled.search import SampledSearch
from cedop_planner.solvers.som import first_plan
from cedop_planner.solvers.team import Team
from cedop_planner.solvers.worker import Search, Worker

_SOM_SENSORS = 300
A_HEAT, B_HEAT = (1.0, 0.1), (0.3, 0.03)
ROUNDS, B_SHARE = 1, 0.3
_SHORTENING_WORK, _SHORTENING_GAIN, _IDLE_ROUNDS = 1_000_000, 2e-4, 2


def run_hybrid(team: Team, earlier: Path | None) -> None:
    searches = [Hybrid(worker) for worker in team.workers]
    team.run(search.whole(earlier) for search in searches)


class Hybrid:
    def __init__(self, worker: Worker) -> None:
        self._worker, self._scene = worker, worker.scene
        self._anchor_share = B_SHARE if self._scene.radii.any() else 0.0

    def whole(self, earlier: Path | None) -> Search:
        worker = self._worker
        if worker.sky.is_plain and not self._scene.duty_weight:
            yield from first_plan(worker, _SOM_SENSORS)
        yield from self._prepare(earlier)
        began = worker.fraction
        for number in range(ROUNDS):
            if self._scene.has_all(worker.best):
                break
            yield from self._round(began + (1 - began) * (number + 1) / ROUNDS)
        if self._scene.has_all(worker.best):
            yield from self._shorten(1.0)

    def shortest_through_all(self) -> Search:
        yield from self._prepare(None)
        yield from self._shorten(math.inf)

    def _prepare(self, earlier: Path | None) -> Search:
        sensors = yield from merged_sensors(self._scene)
        self._sampled = SampledSearch(self._worker, sensors)
        yield from self._sampled.begin_at(earlier or self._worker.best)

    def _round(self, until: float) -> Search:
        worker = self._worker
        switch = until - self._anchor_share * (until - worker.fraction)
        had_all = self._scene.has_all(worker.best)
        for _ in self._stages(switch, until):
            yield
            if not had_all and self._scene.has_all(worker.best):
                return

    def _stages(self, switch: float, until: float) -> Iterator[None]:
        yield from self._sampled.cool(switch, *A_HEAT)
        if self._anchor_share:
            yield from AnchorSearch(self._worker, self._worker.best).cool(until, *B_HEAT)

    def _shorten(self, until: float) -> Search:
        """With every sensor collected, run ever longer rounds for as long as they gain."""
        worker, idle = self._worker, 0
        work = _SHORTENING_WORK * (3 + self._scene.discs.count) / 2
        while worker.fraction < until and idle < _IDLE_ROUNDS:
            before = worker.best
            yield from self._round(min(worker.fraction + worker.clock.share(work), until))
            is_shorter = worker.best.cost < before.cost * (1 - _SHORTENING_GAIN)
            idle, work = (
                0 if is_shorter or worker.best.weight > before.weight else idle + 1,
                1.5 * work,
            )
