"""One thread's share of a solve.

A search is a generator that yields after each short kernel call. Whoever runs it may stop there,
and finds the best tour so far in the worker.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.polish import Polish, drop_poorest, polish_round
from cedop_planner.solvers.core.random_stream import RandomStream
from cedop_planner.solvers.core.tour import FlownTour, Tour
from cedop_planner.solvers.deadline import ITERATION_WORK, Deadline
from cedop_planner.solvers.scene import Scene

Search = Iterator[None]

#: The work of one kernel call.
BATCH_WORK = 500_000
_FIRST_REACH = 0.25


class Worker:
    def __init__(
        self, scene: Scene, deadline: Deadline, direct: Tour, seed: int, number: int
    ) -> None:
        self.scene, self.deadline, self.direct = scene, deadline, direct
        self.random = np.random.default_rng([seed, number])
        self.rng = RandomStream(self.random)
        self.model = scene.new_cost_model()
        #: Each tour beats the one before. Older ones stand by in case the check fails the last.
        self.found = [direct]
        #: A solver that counts its own iterations sets this.
        self.rounds: int | None = None

    @property
    def best(self) -> Tour:
        return self.found[-1]

    @property
    def iterations(self) -> float:
        return self.model.work / ITERATION_WORK if self.rounds is None else self.rounds

    @property
    def fraction(self) -> float:
        return self.deadline.fraction(self.iterations)

    def work_in(self, share: float) -> float:
        """Return about how much work fits in this much of the limit, at the pace so far."""
        spent = self.deadline.share(self.model.work)
        return share / self.deadline.share(1.0) * (spent + 0.02) / (self.fraction + 0.02)

    def fly(self, states: Floats) -> FlownTour:
        return FlownTour(self.model, self.scene.discs, states)

    def offer(self, tour: Tour) -> None:
        if tour.cost <= self.scene.budget and tour.beats(self.best):
            if len(self.found) > 12:
                del self.found[1:-4:2]
            self.found.append(tour)

    def polished(
        self, states: Floats, discs: Floats, rounds: int, needed: float = math.inf
    ) -> Generator[None, None, tuple[Floats, float]]:
        """Return shorter states and their cost. Gives up early on a cost that is `needed`."""
        finite = discs[np.isfinite(discs[:, 2]), 2]
        metres = self.scene.turn_radius + 2 * max(finite.mean(), 0.0)
        if len(finite) < len(discs):
            metres += 0.01 * self.scene.size / len(discs)
        polish, costs = Polish(states, discs, _FIRST_REACH, metres), [math.inf] * 6
        for _ in range(2 * rounds if metres else 1):
            cost = polish_round(self.model, polish, self.rng)
            yield
            if not math.isnan(cost):
                costs.append(cost)
                gained = costs[-7] - cost
                if gained < 1e-7 * cost or cost - 2 * gained > needed or len(costs) == 6 + rounds:
                    break
        return polish.states, costs[-1]

    def trimmed(self, states: Floats, weights: Floats, excess: float) -> Floats:
        """Drop the poorest waypoints until a tour costs this much less, if it can."""
        places = np.arange(len(states))
        links, dropped = np.column_stack([places - 1, places + 1]), np.zeros_like(places)
        savings = np.full(len(states), math.nan)
        drop_poorest(self.model, states, weights, excess, links, savings, dropped)
        return states[dropped == 0]
