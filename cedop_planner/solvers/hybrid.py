"""The default solver: the SOM's first plan, then rounds of two annealing searches in turn.

The search over sampled states finds the order of the visits. The search over anchors then uses
the overlap of the discs, and gets more of each round the more they overlap.
"""

import math

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.solvers.anchors.search import AnchorSearch
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.sampled.graph import merged_sensors
from cedop_planner.solvers.sampled.search import SampledSearch
from cedop_planner.solvers.som import first_plan
from cedop_planner.solvers.team import Team
from cedop_planner.solvers.worker import Search, Worker

Heats = tuple[float, float]

# The first part of the limit goes on fresh starts, each worth this much work a sensor squared.
# Where only one start fits, it gets more of the limit. The rest refines the best tour.
_EXPLORING, _EXPLORING_ONCE, _START_WORK, _MOST_STARTS = 0.6, 0.8, 15_000, 30
_REFINING_ROUNDS = 2
_EXPLORING_HEATS, _REFINING_HEATS = (2.0, 0.2, 0.7, 0.07), (0.5, 0.1, 0.25, 0.03)
_LEAST_ANCHOR_SHARE, _MOST_ANCHOR_SHARE = 0.12, 0.8
# With every sensor collected: the first round's work for a sensor, and what counts as shorter.
_SHORTENING_WORK, _SHORTER, _IDLE_ROUNDS = 400_000, 1 - 2e-4, 2


def run_hybrid(team: Team, earlier: Path | None) -> None:
    searches = [Hybrid(worker) for worker in team.workers]
    team.run(search.explore(earlier) for search in searches)
    for left in range(_REFINING_ROUNDS, 0, -1):
        team.share_best()
        spent = searches[0].spent
        team.run([search.refine(spent + (1 - spent) / left) for search in searches])
    team.share_best()
    team.run(search.shorten(1.0) for search in searches)


class Hybrid:
    def __init__(self, worker: Worker) -> None:
        self._worker, self._scene = worker, worker.scene
        #: How much of the limit the rounds so far were given.
        self.spent = 0.0
        share = _SLOPE * (self._scene.overlap - 0.4)
        share = float(np.clip(share, _LEAST_ANCHOR_SHARE, _MOST_ANCHOR_SHARE))
        self._anchor_share = share if self._scene.radii.any() else 0.0

    def explore(self, earlier: Path | None) -> Search:
        """Anneal from several starts. Which clusters a route serves is settled early in each."""
        worker, scene = self._worker, self._scene
        bare = worker.best if scene.duty_weight else worker.direct
        if worker.sky.is_plain and not scene.duty_weight:
            yield from first_plan(worker)
        yield from self._prepare()
        began, each = (
            worker.fraction,
            worker.clock.share(_START_WORK * (10 + scene.discs.count) ** 2),
        )
        starts = int(np.clip((_EXPLORING - began) / each, 1, _MOST_STARTS))
        self.spent = _EXPLORING if starts > 1 else _EXPLORING_ONCE
        for number in range(starts):
            until = began + (self.spent - began) * (number + 1) / starts
            start = bare if number else earlier or worker.best
            yield from self._round_until_all(start, until, _EXPLORING_HEATS)

    def refine(self, until: float) -> Search:
        self.spent = until
        yield from self._round_until_all(self._worker.best, until, _REFINING_HEATS)

    def shortest_through_all(self) -> Search:
        yield from self._prepare()
        yield from self.shorten(math.inf)

    def shorten(self, until: float) -> Search:
        """With every sensor collected, run ever longer rounds for as long as they gain."""
        worker, idle = self._worker, 0
        work = _SHORTENING_WORK * (3.0 + self._scene.discs.count)
        while worker.fraction < until and idle < _IDLE_ROUNDS:
            before, end = worker.best, min(worker.fraction + worker.clock.share(work), until)
            yield from self._round(before, end, (1.2, *_REFINING_HEATS[1:]))
            gained = worker.best.cost < before.cost * _SHORTER or worker.best.weight > before.weight
            idle, work = 0 if gained else idle + 1, 1.5 * work

    def _prepare(self) -> Search:
        sensors = yield from merged_sensors(self._scene)
        self._sampled = SampledSearch(self._worker, sensors, 1 - self._anchor_share)

    def _round_until_all(self, start: Tour | Path, until: float, heats: Heats) -> Search:
        if self._worker.fraction >= until or self._scene.has_all(self._worker.best):
            return
        for _ in self._round(start, until, heats):
            yield
            if self._scene.has_all(self._worker.best):
                return

    def _round(self, start: Tour | Path, until: float, heats: Heats) -> Search:
        worker, sampled = self._worker, self._sampled
        # Where discs crowd, sampled states cannot follow a path that anchors have refined.
        is_refined = start is worker.best and heats != _EXPLORING_HEATS and len(worker.found) > 1
        tour = worker.best
        if not (is_refined and self._anchor_share > _SKIP and worker.fraction > _EXPLORING):
            switch = until - self._anchor_share * (until - worker.fraction)
            yield from sampled.begin_at(start)
            yield from sampled.cool(switch, *heats[:2])
            tour = (
                sampled.best
                if not is_refined and self._scene.has_required(sampled.best)
                else worker.best
            )
        if self._anchor_share:
            yield from AnchorSearch(worker, tour).cool(until, *heats[2:])


_SKIP, _SLOPE = 0.5, 0.6
