"""Anneal a route over sampled states, and turn its best orders into polished tours."""

import math

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.tour import SAME_WEIGHT, Tour
from cedop_planner.solvers.sampled.graph import Graph, passing_samples
from cedop_planner.solvers.sampled.rebuild import Rebuild, rebuild
from cedop_planner.solvers.sampled.refill import Pool
from cedop_planner.solvers.sampled.transfer import MISJUDGED
from cedop_planner.solvers.worker import BATCH_WORK, Search, Worker

T = dict(
    most_removed=10,
    offered=6,
    growth=3,
    noise=1.0,
    leap_chance=0.1,
    reverse_chance=0.15,
    untangle_chance=0.7,
    overfill_chance=0.1,
    second_chance=0.3,
    thrift=1.0,
)
_TRIES = 2
_POLISH_SHARE, _POLISH_ROUNDS = 0.2, 40
_LOWEST_PRICE, _HIGHEST_PRICE = 0.2, 0.9
_SLACK = 2.0
_BOLD = 1.0
_FEWEST_ROUNDS = 10
_BARGAIN, _MISSES = 1.0, 4
_SAMPLING_WORK = (700_000, 3_000_000)


class SampledSearch:
    def __init__(self, worker: Worker, sensors: Floats, share: float) -> None:
        """The search is to get this `share` of the limit."""
        self._worker, self._scene = worker, worker.scene
        self._graph = Graph(worker, sensors, self._samples(len(sensors) / share))
        self._route = self._graph.route
        self._pool = Pool(self._route, worker.dice)
        self._pool.tries, self._pool.duty = (
            1 if self._route.is_straight else _TRIES,
            self._scene.duty,
        )
        self._search = Rebuild(self._pool)
        for name, value in T.items():
            setattr(self._search, name, value)
        self._search.most_reversed = 1000 if self._route.is_straight else 50
        self._total_weight = float(sensors[:, 3].sum())
        self._least_weight = float(self._scene.worth(sensors[:, 3]).mean()) or 1.0
        #: A sampled route's length over that of its polished tour.
        self._stretch, self._stretches = 1.0, 0
        self._price = 0.5
        self._polish_work, self._tried = 0, set[bytes]()
        self._bar = (-1.0, math.inf)
        #: The best tour since `begin_at`.
        self.best = worker.direct

    def begin_at(self, start: Tour | Path) -> Search:
        path = self._worker.fly(start.states).path() if isinstance(start, Tour) else start
        self._bar, self.best = (-1.0, math.inf), self._worker.direct
        self._price = min(self._price, 0.5)
        yield from self._graph.load(self._graph.order_along(path))

    def cool(self, until: float, first_heat: float, last_heat: float) -> Search:
        """Anneal until this much of the limit is spent. Heats are parts of a mean leg's price."""
        worker, search, began = self._worker, self._search, self._worker.fraction
        first_work, self._polish_work = worker.sky.work, 0
        self._lower_bar()
        while True:
            spare = 0.1 * (until - began) / worker.clock.share(2500 * (self._route.size + 1))
            rounds = int(min(max(spare, _FEWEST_ROUNDS), _POLISH_ROUNDS))
            harvest = self._route.size * (1000 if self._route.is_straight else 2500 * rounds)
            end = max(until - worker.clock.share(harvest), (began + until) / 2)
            done = min((worker.fraction - began) / max(end - began, 1e-9), 1.0)
            leg = self._set_terms(first_heat * (last_heat / first_heat) ** done)
            length = rebuild(search, BATCH_WORK)
            yield
            self._adapt_price((search.longest - length) / leg)
            affordable = self._polish_work + harvest / 2 <= _POLISH_SHARE * (
                worker.sky.work - first_work
            )
            if search.champion_size and (affordable or done == 1):
                work = worker.sky.work
                yield from self._harvest(rounds)
                self._polish_work += worker.sky.work - work + 50_000
            if done == 1:
                return

    def _samples(self, count: float) -> Floats:
        scene = self._scene
        has_radii = scene.radii.max() > 0
        if not scene.turn_radius:
            is_straight = not has_radii and self._worker.sky.is_plain
            return passing_samples(scene, 1 if is_straight else 16, 1)
        # Finer samples take longer to price, so they need more time for each sensor.
        plenty = sum(self._worker.clock.share(work * count) < 1 for work in _SAMPLING_WORK)
        if has_radii:
            return passing_samples(scene, 16, (1, 3, 5)[plenty])
        return passing_samples(scene, (16, 16, 32)[plenty], 1)

    def _set_terms(self, heat: float) -> float:
        """Scale the price and the temperature to the route. Returns its mean leg."""
        route, search, scene = self._route, self._search, self._scene
        search.longest = scene.budget * self._stretch
        length = min(max(route.length, 0.1 * min(scene.budget, scene.size)), search.longest)
        leg = length / (route.size + 1)
        search.price = self._price * max(scene.worth(route.weight), self._least_weight) / length
        search.temperature, self._pool.trifle = heat * search.price * leg, 0.1 * leg
        self._pool.bargain, self._pool.most_misses = _BARGAIN * search.price / self._price, _MISSES
        return leg

    def _adapt_price(self, spare_legs: float) -> None:
        """Keep the route just short of its limit, where it can trade one part for another."""
        change = min(
            max(_SLACK * min(max(self._route.size / 100, 0.3), 1.0) - spare_legs, -3.0), 1.0
        )
        lowest = _LOWEST_PRICE if spare_legs < 3 else 1e-4
        self._price = min(
            max(self._price * math.exp(0.05 * change), min(lowest, self._price)),
            _HIGHEST_PRICE + 0.4 * min(self._route.size / 200, 1.0),
        )

    def _lower_bar(self) -> None:
        self._search.champion_size = 0
        self._search.champion_weight, self._search.champion_length = self._bar

    def _harvest(self, rounds: int) -> Search:
        worker, search, budget = self._worker, self._search, self._scene.budget
        order = search.champion[: search.champion_size].copy()
        weight, length = search.champion_weight, search.champion_length
        if order.tobytes() in self._tried:
            return self._lower_bar()
        found = self._graph.waypoints(order)
        for _ in range(4):
            if not isinstance(found, int) or found != MISJUDGED:
                break
            yield from self._graph.load(self._graph.order())
            found, length = self._graph.waypoints(order), math.nan
        if isinstance(found, int):
            return self._lower_bar()
        states, discs, weights = found
        cost = length
        if not self._route.is_straight:
            states, cost = yield from worker.polished(states, discs, rounds, budget)
        if 0 < cost < math.inf and length > 0.5 * budget:
            self._stretches += 1
            aim = length / cost if cost > budget else 1 + (length / cost - 1) * _BOLD
            self._stretch += (aim - self._stretch) * max(1 / self._stretches, 0.2)
        if cost <= budget:
            self._bar = (weight, length if length == length else cost)
        else:
            self._tried.add(order.tobytes())
            if weight - self._least_weight > self.best.weight + SAME_WEIGHT and cost < math.inf:
                states = states[worker.trimmed(states, weights, cost)]
        tour = worker.fly(states).tour
        if tour.cost <= budget and tour.beats(self.best):
            self.best = tour
        worker.offer(tour)
        self._lower_bar()
