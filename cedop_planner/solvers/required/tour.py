"""Find a tour through all the required sensors, or the budget that one would need."""

import math
from collections.abc import Sequence

import numpy as np

from cedop_planner.model.errors import RequiredSensorsError
from cedop_planner.model.values import rounded_up
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.hybrid.rounds import Hybrid
from cedop_planner.solvers.required.beam import tour_within
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.worker import Search, Worker

_NAMES_SHOWN = 12
# The search has no limit, but samples as finely as one of this many iterations would.
_PACE = 300
# Each round is half as long again, and there may be no time limit to end them.
_MOST_ROUNDS = 8


class RequiredTour:
    """The first search heeds neither seed, budget nor deadline, so always finds the same tours.

    A budget that it reports is therefore enough when it is given back.
    """

    def __init__(self, main: Worker) -> None:
        self._main, problem = main, main.scene.problem
        self._scene = Scene(problem, problem.required, math.inf, main.scene.corner_price)
        self.is_unreachable = bool(self._scene.out_of_bounds.any())
        direct = main.direct._replace(weight=0.0)
        self._worker = Worker(self._scene, Deadline(None, _PACE), direct, 0, 0)
        self._worker.offer(self._worker.fly(direct.states).tour)

    def search(self) -> Search:
        """Offer the main worker the first tour that fits."""
        if self.is_unreachable:
            return
        work = self._main.model.work
        for _ in Hybrid(self._worker).shorten(math.inf, _MOST_ROUNDS):
            self._main.model.work = work + self._worker.model.work
            best = self._worker.best
            if self._scene.has_all(best) and best.cost <= self._main.scene.budget:
                self._main.offer(self._main.fly(best.states).tour)
                return
            yield
        budget = self._main.scene.budget
        if (states := (yield from tour_within(self._scene, self._main.model, budget))) is not None:
            self._main.offer(self._main.fly(states).tour)

    def failure(self) -> RequiredSensorsError:
        scene, problem, best = self._scene, self._scene.problem, self._worker.best
        if self.is_unreachable:
            ids = self._ids(np.flatnonzero(scene.out_of_bounds))
            cause = "cannot be reached from the allowed airspace: change the zones"
        elif not scene.has_all(best):
            ids = self._ids(scene.sensors[self._worker.fly(best.states).crossings == 0])
            cause = "were on no flyable path found: allow more time"
            cause += ", or change the zones" if problem.airspace else ""
        else:
            ids, needed = self._ids(np.flatnonzero(problem.required)), best.cost + scene.drift
            needed *= 1 + 1e-8
            return RequiredSensorsError(
                f"no flight through the required sensors ({_listed(ids)}) was found within a "
                f"budget of {problem.budget:g} m: give {rounded_up(needed)} m, which the shortest "
                "one found needs, or require fewer",
                ids,
                needed,
            )
        message = f"required sensors ({_listed(ids)}) {cause}, or do not require them"
        return RequiredSensorsError(message, ids, math.inf)

    def _ids(self, sensors: np.ndarray) -> list[str]:
        return [self._scene.problem.sensors[index].id for index in sorted(sensors.tolist())]


def _listed(ids: Sequence[str]) -> str:
    more = f" and {len(ids) - _NAMES_SHOWN} more" if len(ids) > _NAMES_SHOWN else ""
    return ", ".join(ids[:_NAMES_SHOWN]) + more
