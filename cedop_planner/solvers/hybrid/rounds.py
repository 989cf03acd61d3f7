"""The default solver: the SOM's first plan, then rounds of two annealing searches in turn.

The search over sampled states finds the order of the visits. The search over anchors then uses
the overlap of the discs, and gets more of each round the more they overlap.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.hybrid.anchor_search import AnchorSearch
from cedop_planner.solvers.resume.salvage import salvage
from cedop_planner.solvers.sampled.graph import merged_sensors
from cedop_planner.solvers.sampled.search import SampledSearch
from cedop_planner.solvers.som.epochs import first_plan, sketch
from cedop_planner.solvers.threads import SearchThreads
from cedop_planner.solvers.worker import Search, Worker


class Heats(NamedTuple):
    """The first and last heat of each search in a round."""

    sampled: tuple[float, float]
    anchors: tuple[float, float]


_EXPLORING = Heats((2.0, 0.2), (0.7, 0.07))
_REFINING = Heats((0.5, 0.1), (0.25, 0.03))
_SHORTENING = Heats((1.2, 0.1), (0.25, 0.03))

# The first part of the limit goes on fresh starts, each worth this much work a sensor squared.
# Where only one start fits, it gets more of the limit. The rest refines the best tour.
_STARTS_SHARE, _ONE_START_SHARE, _START_WORK, _MOST_STARTS = 0.6, 0.8, 15_000, 30
_REFINING_ROUNDS = 2
# The anchors' share of a round, against how much the discs overlap.
_OVERLAPS, _ANCHOR_SHARES = (0.6, 1.75), (0.12, 0.7)
# Above this share, discs crowd so that sampled states cannot follow a tour of anchors.
_CROWDED = 0.5
# Among zones an anchor's move costs more, so the anchors get less of a round.
_AMONG_ZONES = 0.8
# With every sensor collected: the first round's work a sensor, and what counts as shorter.
_SHORTENING_WORK, _SHORTER, _IDLE_ROUNDS = 400_000, 1 - 2e-4, 2


def run_hybrid(threads: SearchThreads, resumes: bool) -> None:
    """Threads search apart, and all take up the best tour between stages."""
    searches = [Hybrid(worker) for worker in threads.workers]
    threads.run(search.explore(resumes) for search in searches)
    for until in np.linspace(searches[0].explored, 1, _REFINING_ROUNDS + 1)[1:]:
        threads.share_best()
        threads.run(search.refine(until) for search in searches)
    threads.share_best()
    if threads.scene.has_all(threads.leader.best):
        threads.run(search.shorten(1.0) for search in searches)


class Hybrid:
    def __init__(self, worker: Worker) -> None:
        self._worker, self._scene = worker, worker.scene
        share = float(np.interp(self._scene.overlap, _OVERLAPS, _ANCHOR_SHARES))
        share *= _AMONG_ZONES if self._scene.problem.airspace else 1.0
        # Sampled states price a corner at every visit. Only anchors see that a leg needs none.
        share = max(share, _ANCHOR_SHARES[1]) if self._scene.corner_price else share
        self._anchor_share = share if self._scene.radii.any() else 0.0
        each = worker.deadline.share(_START_WORK * (10 + self._scene.discs.count) ** 2)
        self._starts = int(min(max(_STARTS_SHARE / each, 1), _MOST_STARTS))
        #: How much of the limit is spent when the starts end.
        self.explored = _STARTS_SHARE if self._starts > 1 else _ONE_START_SHARE

    def explore(self, resumes: bool) -> Search:
        """Anneal from several starts, since each settles early which clusters it serves."""
        worker, scene = self._worker, self._scene
        bare = worker.best if scene.required_weight else worker.direct
        if worker.model.is_plain and not scene.required_weight:
            yield from first_plan(worker)
        yield from self._prepare()
        # A tour grown from the direct path seldom gets behind a zone. A sketch begins there.
        sketches = bool(scene.problem.airspace) and not scene.required_weight
        ends = np.linspace(worker.fraction, self.explored, self._starts + 1)[1:]
        for number, until in enumerate(ends):
            start: Tour | Path = bare if number else worker.best
            if sketches and (number or not resumes) and not scene.has_all(worker.best):
                start = yield from sketch(worker)
                worker.offer(salvage(scene, worker.model, start) or bare)
                yield
            yield from self._until_all(self._round(start, until, _EXPLORING))

    def refine(self, until: float) -> Search:
        yield from self._until_all(self._round(self._worker.best, until, _REFINING))

    def shortest_through_all(self) -> Search:
        yield from self._prepare()
        yield from self.shorten(math.inf)

    def shorten(self, until: float) -> Search:
        """With every sensor wanted, run ever longer rounds for as long as they gain."""
        worker, idle = self._worker, 0
        work = _SHORTENING_WORK * (3.0 + self._scene.discs.count)
        while worker.fraction < until and idle < _IDLE_ROUNDS:
            before, end = worker.best, min(worker.fraction + worker.deadline.share(work), until)
            yield from self._round(before, end, _SHORTENING)
            gained = worker.best.cost < before.cost * _SHORTER or worker.best.weight > before.weight
            idle, work = 0 if gained else idle + 1, 1.5 * work

    def _prepare(self) -> Search:
        sensors = yield from merged_sensors(self._scene)
        self._sampled = SampledSearch(self._worker, sensors, 1 - self._anchor_share)

    def _until_all(self, search: Iterable[None]) -> Search:
        if not self._scene.has_all(self._worker.best):
            for _ in search:
                yield
                if self._scene.has_all(self._worker.best):
                    return

    def _round(self, start: Tour | Path, until: float, heats: Heats) -> Search:
        worker, sampled = self._worker, self._sampled
        # The first round always runs, so that even the least limit gets past the direct path.
        if worker.fraction >= until and len(worker.found) > 1:
            return
        if heats is not _REFINING or self._anchor_share <= _CROWDED:
            switch = until - self._anchor_share * (until - worker.fraction)
            yield from sampled.begin_at(start)
            yield from sampled.cool(switch, *heats.sampled)
        is_fresh = heats is _EXPLORING and self._scene.has_required(sampled.best)
        if self._anchor_share and worker.fraction < until:
            anchors = AnchorSearch(worker, sampled.best if is_fresh else worker.best)
            yield from anchors.cool(until, *heats.anchors)
