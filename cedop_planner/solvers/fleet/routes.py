"""The flights' routes over sampled states: how they are filled, annealed and polished."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.tour import SAME_WEIGHT, FlownTour
from cedop_planner.solvers.fleet.exchange import Fleet, exchange, grow
from cedop_planner.solvers.sampled.graph import Graph, Order
from cedop_planner.solvers.sampled.nodes import FIRST_SENSOR, GOAL, START
from cedop_planner.solvers.sampled.rebuild import RuinAndRecreate
from cedop_planner.solvers.sampled.refill import CandidatePool
from cedop_planner.solvers.sampled.route import ABSENT
from cedop_planner.solvers.sampled.samples import affordable_samples
from cedop_planner.solvers.sampled.transfer import MISJUDGED
from cedop_planner.solvers.worker import BATCH_WORK, Search, Worker

EMPTY = np.array([START, GOAL])
# The price of a metre, as a part of the routes' weight a metre.
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE, _PRICE_WITH_ROOM = 0.5, 0.2, 1.1, 1e-4
_PRICE_STEP = 0.05
_POLISH_ROUNDS, _POLISH_WORK, _RETRACES, _LEARNING_RATE = 12, 30_000, 4, 0.2
_FILLED_AT_ONCE = 8


class Routes:
    def __init__(self, worker: Worker, sensors: Floats, limits: Sequence[float]) -> None:
        """`limits` are the most that each flight may cost, the largest first."""
        self._worker, self._scene, self._limits = worker, worker.scene, limits
        self.graph = Graph(worker, sensors, affordable_samples(worker, 2 * len(sensors)))
        self._weights = self.graph.table[:, 3]
        self._typical_weight = float(self._scene.reward_part(sensors[:, 3]).mean()) or 1.0
        self._owner = np.full(len(self._weights), ABSENT)
        self._made: list[RuinAndRecreate] = []
        self.flights: list[RuinAndRecreate] = []
        #: Marks the nodes that a flight of their own has been seen not to reach.
        self.unreachable = np.arange(len(self._weights)) < FIRST_SENSOR
        #: How far short of its limit the price keeps a route. More lets it change its clusters.
        self.spare_legs = 0.6
        #: A route's sampled length over its polished cost.
        self._stretch, self._polishes, self._price = 1.0, 0, _FIRST_PRICE

    def orders(self) -> list[Order]:
        return [self.graph.order(flight.pool.route) for flight in self.flights]

    def load(self, orders: Sequence[Order]) -> Search:
        self.flights, self._owner[:] = [], ABSENT
        self._price = min(self._price, _FIRST_PRICE)
        for order in orders:
            flight = self._next_flight()
            yield from self.graph.load(order[self._owner[order] == ABSENT], flight.pool.route)
            self._add(flight)

    def add_flight(self, *, farthest: bool) -> Generator[None, None, bool]:
        """Begin a flight with one free node, and fill it with those nearest. False if none fits."""
        places, flight = self.graph.table[:, :2] @ (1, 1j), self._next_flight()
        route, free = flight.pool.route, self._free()
        rank = abs(places) + abs(places - places[GOAL]) if farthest else self._weights
        rank = rank[free] * (1.0 if farthest else self._worker.random.random(len(free)))
        is_required = self._weights[free] >= self._scene.premium
        yield from self.graph.load(EMPTY, route)
        for seed in free[np.lexsort((-rank, ~is_required))]:
            if grow(flight, np.array([seed])):
                break
            self.unreachable[seed] |= self._limits[len(self.flights)] == self._limits[0]
            yield
        else:
            return False
        nearest, misses = free[np.argsort(abs(places[free] - places[seed]))], 0
        for begin in range(0, len(nearest), _FILLED_AT_ONCE):
            misses = 0 if grow(flight, nearest[begin : begin + _FILLED_AT_ONCE]) else misses + 1
            yield
            if misses > route.size / _FILLED_AT_ONCE + 2:
                break
        self._add(flight)
        return True

    def cool(
        self, until: float, heats: tuple[float, float], *, to_fill: bool
    ) -> Generator[None, None, list[Order]]:
        """Anneal until this much of the limit is spent, or `to_fill`, until no node is left out.

        Returns the best orders.
        """
        worker, (first, last) = self._worker, heats
        fleet = Fleet(self.flights, self._owner)
        fleet.best_weight, began, done = -1.0, worker.fraction, 0.0
        everything = self._weights[~self.unreachable].sum() * (1 - 1e-12) - SAME_WEIGHT
        routes = [flight.pool.route for flight in self.flights]
        polishing = 0 if routes[0].is_straight else sum(route.size + 1 for route in routes)
        span = until - began - worker.deadline.share(_POLISH_WORK * polishing)
        span, limit = max(span, (until - began) / 2, 1e-9), sum(self._limits[: fleet.size])
        while done < 1 and not (to_fill and fleet.best_weight >= everything):
            done = min((worker.fraction - began) / span, 1.0)
            legs = sum(route.size + 1 for route in routes)
            length = min(sum(route.length for route in routes), limit * self._stretch)
            length = max(length, self._scene.least_length)
            weight = self._scene.reward_part(sum(route.weight for route in routes))
            rate, leg = max(weight, self._typical_weight) / length, length / legs
            for flight in self.flights:
                flight.price, flight.pool.mean_rate = self._price * rate, rate
                flight.pool.negligible = 0.1 * leg
            fleet.temperature = first * (last / first) ** done * self._price * rate * leg
            spare = limit * self._stretch - exchange(fleet, 2 * BATCH_WORK)
            self._adapt_price(spare / leg / fleet.size, legs / fleet.size)
            yield
        if fleet.best_weight < 0:
            return self.orders()
        ends = np.flatnonzero(fleet.best_orders == GOAL)[: fleet.size] + 1
        return np.split(fleet.best_orders, ends)[:-1]

    def flown(self, order: Order, limit: float) -> Generator[None, None, FlownTour]:
        """Polish an order, and trim it to the limit."""
        worker, graph = self._worker, self.graph
        for _ in range(_RETRACES):
            yield from graph.load(order)
            found = graph.waypoints(graph.order())
            if not (isinstance(found, int) and found == MISJUDGED):
                break
        if isinstance(found, int):
            return worker.fly(worker.direct.states)
        (states, discs, weights), cost = found, graph.route.length
        if not graph.route.is_straight:
            states, cost = yield from worker.polished(states, discs, _POLISH_ROUNDS)
        if limit / 2 < cost < math.inf:
            self._polishes += 1
            change = graph.route.length / cost - self._stretch
            self._stretch += change * max(1 / self._polishes, _LEARNING_RATE)
        if limit < cost < math.inf:
            states = worker.trimmed(states, weights, cost - limit)
        return worker.fly(states)

    def leaves_out(self, orders: Sequence[Order]) -> Generator[None, None, bool]:
        """Whether a node that some flight could reach is on none of these."""
        left = ~self.unreachable
        left[np.concatenate([EMPTY, *orders])] = False
        for node in np.flatnonzero(left):
            yield from self.graph.load(np.array([START, node, GOAL]))
            route = self.graph.route
            if route.size and route.length <= self._limits[0] * self._stretch:
                return True
            self.unreachable[node] = True
        return False

    def _free(self) -> Order:
        return np.flatnonzero((self._owner == ABSENT) & ~self.unreachable)

    def _next_flight(self) -> RuinAndRecreate:
        number = len(self.flights)
        if number == len(self._made):
            pool = CandidatePool(self.graph.new_route(), self._worker.rng, self._scene.premium)
            pool.flight, pool.owner = number, self._owner
            pool.negligible = 0.01 * self._scene.least_length
            self._made.append(RuinAndRecreate(pool))
        self._made[number].longest = self._limits[number] * self._stretch
        return self._made[number]

    def _add(self, flight: RuinAndRecreate) -> None:
        self._owner[self.graph.order(flight.pool.route)[1:-1]] = len(self.flights)
        self.flights.append(flight)

    def _adapt_price(self, spare_legs: float, legs: float) -> None:
        """Keep the routes a little short of their limits, where they can trade parts."""
        change = min(max(self.spare_legs * max(1.0, legs / 30) - spare_legs, -3.0), 1.0)
        lowest = min(_LOWEST_PRICE, self._price) if spare_legs < 3 else _PRICE_WITH_ROOM
        self._price = min(max(self._price * math.exp(_PRICE_STEP * change), lowest), _HIGHEST_PRICE)
