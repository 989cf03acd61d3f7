"""Anneal a route over sampled states: its schedule, its price of length and its polishing."""

import math

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.sampled.best_tours import BestTours
from cedop_planner.solvers.sampled.graph import Graph
from cedop_planner.solvers.sampled.rebuild import RuinAndRecreate, rebuild
from cedop_planner.solvers.sampled.refill import CandidatePool
from cedop_planner.solvers.sampled.samples import affordable_samples
from cedop_planner.solvers.worker import BATCH_WORK, Search, Worker

# Polishing may take this part of the work, and one polish this part of a cooling.
_POLISHING_SHARE, _ONE_POLISH_SHARE = 0.2, 0.1
_FEWEST_ROUNDS, _MOST_ROUNDS, _ROUND_WORK = 10, 40, 2500
# The price of a metre, as a part of the route's weight a metre.
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE, _PRICE_WITH_ROOM = 0.5, 0.2, 0.9, 1e-4
_PRICE_STEP = 0.05


class SampledSearch:
    def __init__(self, worker: Worker, sensors: Floats, share: float) -> None:
        """The search is to get this `share` of the limit."""
        self._worker, self._scene = worker, worker.scene
        self._graph = Graph(worker, sensors, affordable_samples(worker, len(sensors) / share))
        self._route = self._graph.route
        self._pool = CandidatePool(self._route, worker.rng, self._scene.premium)
        self._search = RuinAndRecreate(self._pool)
        self._typical_weight = float(self._scene.reward_part(sensors[:, 3]).mean()) or 1.0
        self._best_tours = BestTours(worker, self._graph, self._typical_weight)
        self._price = _FIRST_PRICE

    @property
    def best(self) -> Tour:
        """The best tour since `begin_at`."""
        return self._best_tours.best

    def begin_at(self, start: Tour) -> Search:
        path = self._worker.fly(start.states).path()
        self._price = min(self._price, _FIRST_PRICE)
        self._best_tours.restart()
        yield from self._graph.load(self._graph.order_along(path))

    def cool(self, until: float, first_heat: float, last_heat: float) -> Search:
        """Anneal until this much of the limit is spent. Heats are parts of a mean leg's price."""
        worker, search, share = self._worker, self._search, self._worker.deadline.share
        began, first_work, polished, done = worker.fraction, worker.model.work, 0, 0.0
        self._reset_best()
        while done < 1:
            round_work = _ROUND_WORK * (self._route.size + 1)
            rounds = int(_ONE_POLISH_SHARE * (until - began) / share(round_work))
            rounds = min(max(rounds, _FEWEST_ROUNDS), _MOST_ROUNDS)
            polish_work = round_work * (1 if self._route.is_straight else rounds)
            span = max(until - began - share(polish_work), (until - began) / 2, 1e-9)
            done = min((worker.fraction - began) / span, 1.0)

            leg = self._set_terms(first_heat * (last_heat / first_heat) ** done)
            self._adapt_price((search.longest - rebuild(search, BATCH_WORK)) / leg)
            yield

            allowed = _POLISHING_SHARE * (worker.model.work - first_work) - polish_work / 2
            if search.best_size and (polished <= allowed or done == 1):
                work, order = worker.model.work, search.best_order[: search.best_size]
                weight, length = search.best_weight, search.best_length
                yield from self._best_tours.polish(order, weight, length, rounds)
                polished += worker.model.work - work + BATCH_WORK // 5
                self._reset_best()

    def _set_terms(self, heat: float) -> float:
        """Scale the price and the temperature to the route. Returns its mean leg."""
        route, search, scene = self._route, self._search, self._scene
        search.longest = scene.budget * self._best_tours.stretch
        length = max(min(route.length, search.longest), scene.least_length)
        leg = length / (route.size + 1)
        self._pool.mean_rate = max(scene.reward_part(route.weight), self._typical_weight) / length
        search.price = self._price * self._pool.mean_rate
        search.temperature, self._pool.negligible = heat * search.price * leg, 0.1 * leg
        return leg

    def _adapt_price(self, spare_legs: float) -> None:
        """Keep the route a leg or two short of its limit, where it can trade parts of itself."""
        size = min(self._route.size / 100, 2.0)
        change = min(max(2 * min(max(size, 0.3), 1.0) - spare_legs, -3.0), 1.0)
        lowest = min(_LOWEST_PRICE, self._price) if spare_legs < 3 else _PRICE_WITH_ROOM
        price = self._price * math.exp(_PRICE_STEP * change)
        self._price = min(max(price, lowest), _HIGHEST_PRICE + 0.2 * size)

    def _reset_best(self) -> None:
        self._search.best_size = 0
        self._search.best_weight, self._search.best_length = self._best_tours.to_beat
