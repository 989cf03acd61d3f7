"""The default solver: annealing over sampled states, and a population of belts.

The search over sampled states finds the order of the visits. Belts then use the room that the
discs give, and get more of the limit the wider those are.
"""

import math
from collections.abc import Generator, Iterable

import numpy as np

from cedop_planner.solvers.circles.coverage import MOST_DISCS
from cedop_planner.solvers.circles.population import Population
from cedop_planner.solvers.circles.search import Heats
from cedop_planner.solvers.circles.windows import cool_windows
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.resume.salvage import salvage
from cedop_planner.solvers.sampled.graph import merged_sensors
from cedop_planner.solvers.sampled.search import SampledSearch
from cedop_planner.solvers.som.epochs import sketch
from cedop_planner.solvers.threads import SearchThreads
from cedop_planner.solvers.worker import Search, Worker

# The heats of the search over sampled states.
_EXPLORING, _REFINING, _SHORTENING = (2.0, 0.2), (0.5, 0.1), (1.2, 0.1)
# Over discs a step costs more, so a start has fewer of them to cool in.
_EXPLORING_DISCS = (1.0, 0.25)
# A start with this much work a sensor has the time to melt whole clusters and choose anew.
_MELTING_WORK, _EXPLORING_LONG = 3_000_000, (5.0, 0.25)
# The heats of belts: from a sketch, from a good tour, and at the very end.
_MELTING, _WARMING, _SETTLING = (0.5, 0.07), (0.25, 0.07), (0.17, 0.03)

# Fresh starts over sampled states are each worth this much work a sensor squared.
_START_WORK, _MOST_STARTS = 15_000, 30
# With no belts, the starts get this part of the limit, or more if only one fits.
_STARTS_SHARE, _ONE_START_SHARE = 0.6, 0.85
# The sampled states' share of the limit, against how much the discs overlap.
_OVERLAPS, _SAMPLED_SHARES = (0.75, 1.25), (0.8, 0.0)
# A smaller share than this is not worth its set-up. With few belts or none, it is at least this.
_NO_SAMPLED, _LEAST_SAMPLED, _FEW_MEMBERS = 0.15, 0.3, 3
# The parts of the belts' share that go on the first members, and on the best one at the end.
_FOUNDING, _FINISHING = 0.4, 0.1
# A first member is worth this much work a waypoint, and each has this many children.
_MEMBER_WORK, _MOST_MEMBERS, _CHILDREN = 100_000, 24, 3
_STAGES = 3
# With every sensor collected: the first round's work a sensor, and what counts as shorter.
_SHORTENING_WORK, _SHORTER, _IDLE_ROUNDS = 400_000, 1 - 2e-4, 2


def run_hybrid(threads: SearchThreads, resumes: bool) -> None:
    """Threads search apart, and share what they have found between stages."""
    searches = [Hybrid(worker) for worker in threads.workers]
    threads.run(search.until_all(search.explore(resumes)) for search in searches)
    for stage in range(_STAGES):
        threads.share_best()
        _share_members(searches)
        threads.run(search.until_all(search.refine(stage)) for search in searches)
    threads.share_best()
    if threads.scene.has_all(threads.leader.best):
        threads.run(search.shorten(1.0) for search in searches)


def _share_members(searches: list["Hybrid"]) -> None:
    populations = [search.population for search in searches if search.population]
    members = {id(member): member for each in populations for member in each.members}
    for each in populations:
        each.members = sorted(members.values(), key=lambda member: member.rank)


class Hybrid:
    def __init__(self, worker: Worker) -> None:
        self._worker, scene = worker, worker.scene
        self._scene = scene
        self._sampled_search: SampledSearch | None = None
        self._has_belts = bool(scene.radii.any())
        self._sampled_share = float(np.interp(scene.overlap, _OVERLAPS, _SAMPLED_SHARES))
        if scene.corner_price:
            # Sampled states price a corner at every visit. Only belts see that a leg needs none.
            self._sampled_share = min(self._sampled_share, _LEAST_SAMPLED)
        self._sampled_share = self._sampled_share if self._has_belts else 1.0
        self.population: Population | None = None
        self._explored, self._size = 0.0, 1

    def until_all(self, search: Iterable[None]) -> Search:
        if not self._scene.has_all(self._worker.best):
            for _ in search:
                yield
                if self._scene.has_all(self._worker.best):
                    return

    def explore(self, resumes: bool) -> Search:
        """Search from several starts, since each settles early which clusters it serves."""
        worker, scene = self._worker, self._scene
        bare = worker.best if scene.required_weight else worker.direct
        first = worker.best if resumes else (yield from self._fresh_tour())
        if self._has_belts and scene.discs.count <= MOST_DISCS:
            self.population, self._size = Population(worker), self._affordable_members(first)
        if self._size < _FEW_MEMBERS:
            self._sampled_share = max(self._sampled_share, _LEAST_SAMPLED)
        share = self._sampled_share
        each = worker.deadline.share(_START_WORK * (10 + scene.discs.count) ** 2)
        starts = int(
            min(max((share if self._has_belts else _STARTS_SHARE) / each, 1), _MOST_STARTS)
        )
        if not self._has_belts:
            share = _STARTS_SHARE if starts > 1 else _ONE_START_SHARE
        tours = []
        ends = np.linspace(worker.fraction, max(share, worker.fraction), starts + 1)[1:]
        for number, until in enumerate(ends if share > _NO_SAMPLED else ()):
            start = first if number == 0 else bare
            if number and scene.problem.airspace:
                start = yield from self._fresh_tour()
            heats = _EXPLORING_DISCS if self._has_belts else _EXPLORING
            is_long = worker.deadline.share(_MELTING_WORK * scene.discs.count) < share / starts
            heats = _EXPLORING_LONG if is_long and not self._has_belts else heats
            tours.append((yield from self._order(start, until, heats)))
        self._explored = share
        if self.population:
            self._explored += _FOUNDING * (1 - share)
            yield from self._found_population(self.population, first, tours)

    def refine(self, stage: int) -> Search:
        worker, population = self._worker, self.population
        last = 1 - _FINISHING * (1 - self._sampled_share)
        if not population:
            until = self._explored + (1 - self._explored) * (stage + 1) / _STAGES
            if self._has_belts:
                yield from cool_windows(worker, until, _SETTLING)
            else:
                yield from self._order(worker.best, until, _REFINING)
        elif stage == _STAGES - 1 or not population.members:
            yield from population.add(worker.best, 1.0, _SETTLING)
        else:
            span = last - self._explored
            until = self._explored + span * (stage + 1) / (_STAGES - 1)
            while (done := worker.fraction) < until:
                # The population dwindles, so that the last children come of the best.
                size = max(round(self._size * (last - done) / span), 2)
                end = done + span / (_CHILDREN * self._size if self._size > 1 else 2)
                yield from population.breed(size, min(end, until), _WARMING)
                yield

    def shorten(self, until: float, most_rounds: float = math.inf) -> Search:
        """With every sensor wanted, run ever longer rounds for as long as they gain."""
        worker, idle = self._worker, 0
        work = _SHORTENING_WORK * (3.0 + self._scene.discs.count)
        if self._has_belts and self._scene.discs.count <= MOST_DISCS:
            self.population = self.population or Population(worker)
        while (began := worker.fraction) < until and idle < _IDLE_ROUNDS and most_rounds:
            most_rounds -= 1
            before, end = worker.best, min(began + worker.deadline.share(work), until)
            yield from self._order(
                before, began + max(self._sampled_share, 0.5) * (end - began), _SHORTENING
            )
            if self.population:
                yield from self.population.add(worker.best, end, _SETTLING)
            elif self._has_belts:
                yield from cool_windows(worker, end, _SETTLING)
            gained = worker.best.cost < before.cost * _SHORTER or worker.best.weight > before.weight
            idle, work = 0 if gained else idle + 1, 1.5 * work

    def _affordable_members(self, first: Tour) -> int:
        # Where discs overlap, a belt has far fewer circles than the SOM has waypoints.
        circles = max(min(len(first.states), first.cost / self._scene.stride / 1.5), 10)
        each = self._worker.deadline.share(_MEMBER_WORK * circles)
        return int(min(max(_FOUNDING * (1 - self._sampled_share) / each, 1), _MOST_MEMBERS))

    def _found_population(self, population: Population, first: Tour, ordered: list[Tour]) -> Search:
        """The first members come of the sampled searches' tours, and the others of the SOM's."""
        worker, ordered = self._worker, sorted(ordered, key=lambda tour: -tour.weight)
        for number in range(self._size):
            until = worker.fraction + (self._explored - worker.fraction) / (self._size - number)
            if number < len(ordered):
                yield from population.add(ordered[number], until, _WARMING)
            elif number == len(ordered):
                yield from population.add(first, until, _MELTING)
            elif worker.fraction < self._explored:
                yield from population.add((yield from self._fresh_tour()), until, _MELTING)

    def _fresh_tour(self) -> Generator[None, None, Tour]:
        """Return a tour from the SOM. One grown from the direct path seldom gets behind a zone."""
        worker, scene = self._worker, self._scene
        flown = yield from sketch(worker)
        tour = flown.tour
        if (
            scene.problem.airspace
            or scene.required_weight
            or (scene.air.ratio and tour.cost > scene.budget)
        ):
            tour = salvage(scene, worker.model, flown.path()) or worker.best
        worker.offer(tour)
        yield
        return tour if scene.has_required(tour) else worker.best

    def _order(self, start: Tour, until: float, heats: Heats) -> Generator[None, None, Tour]:
        """Anneal over sampled states. Returns the best tour of this round."""
        if self._sampled_search is None:
            sensors = yield from merged_sensors(self._scene)
            self._sampled_search = SampledSearch(
                self._worker, sensors, max(self._sampled_share, 0.1)
            )
        # The first round always runs, so that even the least limit gets past the direct path.
        if self._worker.fraction >= until and len(self._worker.found) > 1:
            return start
        yield from self._sampled_search.begin_at(start)
        yield from self._sampled_search.cool(until, *heats)
        found = self._sampled_search.best
        return found if self._scene.has_required(found) else self._worker.best
