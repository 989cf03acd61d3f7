"""Anneal belts over one set of discs: the schedule, and the scale of the prices."""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.circles.anneal import Annealer, anneal, load
from cedop_planner.solvers.circles.belt import Belt
from cedop_planner.solvers.circles.coverage import Coverage
from cedop_planner.solvers.circles.moves import Moves
from cedop_planner.solvers.circles.tangents import MOST_FIXES
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.worker import BATCH_WORK, Worker

#: The first and last temperature of an annealing, as parts of a sensor's weight.
Heats = tuple[float, float]

# As parts of the weight that a metre collects: the first and least price of length, and its step.
_PRICE, _LEAST_PRICE, _PRICE_STEP = 0.8, 0.02, 0.05
_FITTING, _CIRCLE_PRICE = 0.6, 0.3
# The price doubles this many temperatures' worth of length over the budget.
_SLACK = 10.0
# The largest nudge, in turn radii plus sensor radii.
_STRIDE = 2.0
# How the temperature grows with the number of sensors that a stride passes.
_CROWDING = 0.25
_BATCHES_A_REPORT = 16


class Found(NamedTuple):
    """A belt that fits."""

    weight: float
    cost: float
    circles: Floats


class BeltSearch:
    def __init__(self, worker: Worker, discs: Floats, room: float, most: int) -> None:
        """`discs` are rows of x, y, radius and weight. A belt has at `most` so many circles."""
        self._worker, scene = worker, worker.scene
        cover = Coverage(discs, scene.turn_radius, scene.rim_tolerance)
        self._belt, self._most = Belt(worker.model, cover, most + 2 * MOST_FIXES), most
        self._annealer = Annealer(Moves(self._belt, worker.rng, _STRIDE * scene.stride))
        self._annealer.room = room - 1e-10 * scene.budget
        self._annealer.fitting, self._annealer.circle_price = _FITTING, _CIRCLE_PRICE
        rewards = scene.reward_part(scene.weights)
        self._typical, self._richest = float(rewards.mean()) or 1.0, float(rewards.max())

    def scale_to(self, tour: Tour) -> None:
        """Set the prices by what this tour collects in a metre."""
        annealer, scene = self._annealer, self._worker.scene
        collected = max(float(scene.reward_part(tour.weight)), self._typical)
        rate = self._rate = collected / max(tour.cost, scene.least_length)
        annealer.least_price, annealer.price_step = _LEAST_PRICE * rate, _PRICE_STEP * rate
        annealer.stiffness_by_temperature = rate * rate / _SLACK
        # Where one stride passes many sensors, a move wins or loses several at once.
        in_a_stride = rate * scene.stride
        annealer.largest_gain = 2 * max(self._typical, self._richest, 1.5 * in_a_stride)
        self._unit = self._typical * max(in_a_stride / self._typical / 3, 1.0) ** _CROWDING

    def cool(
        self, circles: Floats, until: float, heats: Heats, report: Callable[[Found], None]
    ) -> Generator[None, None, Found | None]:
        """Anneal until this much of the limit is spent. Returns the best belt, if any fitted."""
        worker, annealer = self._worker, self._annealer
        if len(circles) > self._most or not load(annealer, circles):
            return None
        annealer.price, began = _PRICE * self._rate, worker.fraction
        span, first, cooling = max(until - began, 1e-12), self._unit * heats[0], heats[1] / heats[0]
        done, batches = 0.0, 0
        while done < 1:
            whole = max(worker.work_in(span), BATCH_WORK / 10)
            done = min(max((worker.fraction - began) / span, done), 1.0) if batches else 0.0
            part = min(BATCH_WORK / whole, 1 - done)
            anneal(
                annealer,
                1 + int(part * whole),
                first * cooling**done,
                first * cooling ** (done + part),
            )
            done, batches = done + part + 1e-9, batches + 1
            if annealer.best_size and (done >= 1 or batches % _BATCHES_A_REPORT == 0):
                report(self._best())
            yield
        return self._best() if annealer.best_size else None

    def crossed_by(self, circles: Floats) -> NDArray[np.bool_]:
        load(self._annealer, circles)
        return self._belt.cover.crossings > 0

    def _best(self) -> Found:
        annealer = self._annealer
        return Found(
            annealer.best_weight, annealer.best_cost, annealer.best[: annealer.best_size].copy()
        )
