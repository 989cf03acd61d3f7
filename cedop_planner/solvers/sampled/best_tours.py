"""Turn the best orders of a sampled search into polished tours."""

import math

from cedop_planner.solvers.core.tour import SAME_WEIGHT
from cedop_planner.solvers.sampled.graph import Graph, Order
from cedop_planner.solvers.sampled.transfer import MISJUDGED
from cedop_planner.solvers.worker import Search, Worker

_RETRACES = 4
_LEARNING_RATE = 0.2


class BestTours:
    def __init__(self, worker: Worker, graph: Graph, typical_weight: float) -> None:
        self._worker, self._graph, self._typical_weight = worker, graph, typical_weight
        #: A route's sampled length over its polished cost. It may run this far over the budget.
        self.stretch, self._polishes = 1.0, 0
        self._too_long: set[int] = set()
        self.restart()

    def restart(self) -> None:
        #: The best tour since the restart, and the weight and length that a route must beat.
        self.best, self.to_beat = self._worker.direct, (-1.0, math.inf)

    def polish(self, order: Order, weight: float, length: float, rounds: int) -> Search:
        worker, graph, budget = self._worker, self._graph, self._worker.scene.budget
        if (key := hash(tuple(order.tolist()))) in self._too_long:
            return
        found, is_as_estimated = graph.waypoints(order), True
        for _ in range(_RETRACES):
            if isinstance(found, int) and found == MISJUDGED:
                # Walls have changed the price of some legs, on the present route too.
                yield from graph.load(graph.order())
                found, is_as_estimated = graph.waypoints(order), False
        if isinstance(found, int):
            return
        (states, discs, weights), cost = found, length
        if not graph.route.is_straight:
            states, cost = yield from worker.polished(states, discs, rounds, budget)
        if is_as_estimated and 0 < cost < math.inf and length > budget / 2:
            self._polishes += 1
            self.stretch += (length / cost - self.stretch) * max(1 / self._polishes, _LEARNING_RATE)
        if cost <= budget:
            self.to_beat = (weight, length)
        else:
            self._too_long.add(key)
            if weight - self._typical_weight > self.best.weight + SAME_WEIGHT and cost < math.inf:
                states = worker.trimmed(states, weights, cost - budget)
        tour = worker.fly(states).tour
        if tour.cost <= budget and tour.beats(self.best):
            self.best = tour
        worker.offer(tour)
