"""The variable neighbourhood search that the paper compares with: Section IV and Fig. 2."""

import numpy as np

from cedop_planner.solvers.core.tour import SAME_WEIGHT
from cedop_planner.solvers.sampled.graph import Graph, Order
from cedop_planner.solvers.sampled.nodes import FIRST_SENSOR, GOAL, START
from cedop_planner.solvers.sampled.route import ADDED
from cedop_planner.solvers.sampled.samples import rim_samples
from cedop_planner.solvers.vns.moves import local_search
from cedop_planner.solvers.worker import Search, Worker

NEIGHBOURHOODS = 2  # l_max
# Points on the rim, o, and headings, h: of a disc, of a point, and of a disc with no turn radius.
_DISC_SAMPLES, _POINT_SAMPLES, _CORNER_SAMPLES = (8, 8), (1, 16), (16, 1)
_TRIES_A_CALL, _MOST_TRIES = 500, 200_000


def run_vns(worker: Worker) -> Search:
    """Line 2 is done already: the scene holds only the sensors within reach."""
    worker.rounds = 0
    search = _Vns(worker)
    yield from search.graph.load(np.array([START, GOAL]))
    yield from search.improve(exchanges=False)  # 3
    best, weight = search.keep(), search.route.weight
    while worker.fraction < 1:  # 4
        neighbourhood = 1
        while neighbourhood <= NEIGHBOURHOODS:
            yield from search.shake(best, neighbourhood)  # 7
            yield from search.improve(exchanges=neighbourhood == 2)  # 8
            fits = search.route.length <= worker.scene.budget
            if fits and search.route.weight > weight + SAME_WEIGHT:  # 9
                best, weight, neighbourhood = search.keep(), search.route.weight, 1
            else:
                neighbourhood += 1
        worker.rounds += 1


class _Vns:
    def __init__(self, worker: Worker) -> None:
        self._worker, scene = worker, worker.scene
        if scene.radii.any():
            samples = _DISC_SAMPLES if scene.turn_radius else _CORNER_SAMPLES
        else:
            samples = _POINT_SAMPLES if scene.turn_radius else (1, 1)
        self.graph = Graph(worker, scene.table, rim_samples(*samples))
        self.route = self.graph.route

    def keep(self) -> Order:
        """Offer the route as a plan, and return its order."""
        order = self.graph.order()
        if not isinstance(found := self.graph.waypoints(order), int):
            self._worker.offer(self._worker.fly(found[0]).tour)
        return order

    def shake(self, order: Order, neighbourhood: int) -> Search:
        """Move a stretch of all the sensors, visited or not, or exchange two stretches."""
        random = self._worker.random
        unvisited = np.setdiff1d(np.arange(FIRST_SENSOR, len(self.graph.table)), order)
        everything = np.concatenate([order[1:], random.permutation(unvisited)])
        cuts = np.sort(random.integers(len(everything) + 1, size=neighbourhood + 2))
        head, *middle, tail = np.split(everything, cuts)
        shaken = np.concatenate([[START], head, *middle[::-1], tail])
        shaken = shaken[: np.flatnonzero(shaken == GOAL)[0] + 1]
        while True:
            steps = np.diff(self.graph.table[shaken, :2], axis=0)
            least = np.cumsum(np.hypot(*steps.T) - 2 * self.graph.table[shaken[1:], 2])
            yield from self.graph.load(
                np.append(shaken[:-1][: 1 + (least <= self._worker.scene.budget).sum()], GOAL)
            )
            shaken = self.graph.order()
            excess = self.route.length - self._worker.scene.budget
            if excess <= 0 or len(shaken) == 2:
                return
            # The end of a path that is too long is cut off.
            saved = np.cumsum(self.route.marks[shaken[-2:0:-1], ADDED])
            shaken = np.delete(shaken, np.s_[-2 - int((saved[:-1] < excess / 2).sum()) : -1])

    def improve(self, exchanges: bool) -> Search:
        worker = self._worker
        for call in range(1 + min(len(self.graph.table) ** 2, _MOST_TRIES) // _TRIES_A_CALL):
            local_search(self.route, worker.rng, worker.scene.budget, exchanges, _TRIES_A_CALL)
            if call % 16 == 15 and self.route.weight > worker.best.weight:
                self.keep()
            yield
