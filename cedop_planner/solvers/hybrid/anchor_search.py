"""Anneal a tour's anchors, the whole tour at once or a window at a time."""

import math

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.core.discs import Discs
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.hybrid.anchor_moves import Annealer, anneal
from cedop_planner.solvers.hybrid.anchor_window import Window
from cedop_planner.solvers.worker import BATCH_WORK, Search, Worker

# A tour is annealed whole up to this many anchors and discs, and otherwise in windows.
_WHOLE_ANCHORS, _WHOLE_DISCS = 150, 400
_WINDOW_ANCHORS, _WINDOW_STRIDE = 16, 12
_WHOLE_BATCHES, _WINDOW_BATCHES = 16, 2
# As parts of the tour's weight a metre: the price of length, and the bounds of the penalty.
_PRICE, _LEAST_PENALTY, _MOST_PENALTY = 0.45, 0.02, 30.0
# The penalty is steered so that the tour fits its budget this often.
_FITTING, _PENALTY_STEP = 0.2, 0.4
# What heat melts only time mends. A heat of 1 needs this much work an anchor.
_WORK_A_HEAT, _LEAST_HEAT = 2_000_000, 0.02


class AnchorSearch:
    def __init__(self, worker: Worker, tour: Tour) -> None:
        self._worker, self._scene, scene = worker, worker.scene, worker.scene
        flight = worker.fly(tour.states)
        self._tour, self._crossings, self._next = flight.tour, flight.crossings, 0

        rewards = scene.reward_part(scene.weights)
        typical = float(rewards.mean()) or 1.0
        collected = max(float(rewards[self._crossings > 0].sum()), typical)
        self._rate = collected / max(tour.cost, scene.least_length)
        annealer = self._annealer = Annealer(worker.rng)
        annealer.stride = 1.5 * (scene.turn_radius + float(scene.radii.mean()))
        annealer.price, annealer.penalty = _PRICE * self._rate, self._rate
        # Where one stride passes many sensors, a move wins or loses several at once.
        in_a_stride = self._rate * annealer.stride
        self._weight_unit = max(typical, math.sqrt(typical * in_a_stride / 4.5))
        annealer.largest_gain = 2 * max(typical, float(rewards.max()), in_a_stride)

    def cool(self, until: float, first_heat: float, last_heat: float) -> Search:
        """Anneal until this much of the limit is spent. Heats are parts of a sensor's weight."""
        worker, annealer, began = self._worker, self._annealer, self._worker.fraction
        affordable = (until - began) / worker.deadline.share(_WORK_A_HEAT * len(self._tour.states))
        first_heat = min(first_heat, max(affordable, _LEAST_HEAT))
        cooling = min(last_heat / first_heat, 0.25)
        while (done := worker.fraction) < until:
            first, last = self._next_window()
            is_whole = last - first + 1 == len(self._tour.states)
            outside = self._open(first, last)
            for _ in range(_WHOLE_BATCHES if is_whole else _WINDOW_BATCHES):
                heat = first_heat * cooling ** ((done - began) / (until - began))
                annealer.temperature = heat * self._weight_unit
                fitting = anneal(annealer, BATCH_WORK)
                penalty = (
                    annealer.penalty / self._rate * math.exp(_PENALTY_STEP * (_FITTING - fitting))
                )
                annealer.penalty = self._rate * min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
                self._offer_best(first, last, outside)
                yield
                if (done := worker.fraction) >= until:
                    break
            self._close(first, last, outside)

    def _next_window(self) -> tuple[int, int]:
        last = len(self._tour.states) - 1
        is_small = self._scene.discs.count <= _WHOLE_DISCS and last < _WHOLE_ANCHORS
        if is_small or last < 2 * _WINDOW_STRIDE:
            return 0, last
        if self._next >= last:
            self._next = -int(self._worker.random.integers(_WINDOW_STRIDE))
        first, self._next = self._next, self._next + _WINDOW_STRIDE
        return max(first, 0), min(max(first + _WINDOW_ANCHORS, 2), last)

    def _open(self, first: int, last: int) -> Tour:
        """Hand a window to the annealer. Returns the cost and the weight of all the rest."""
        scene, annealer, tour, best = self._scene, self._annealer, self._tour, self._worker.best
        states = tour.states[first : last + 1]
        inside = self._worker.fly(states)
        self._crossings -= inside.crossings
        weight = float(scene.weights[self._crossings > 0].sum())
        outside = Tour(tour.states, tour.cost - inside.tour.cost, weight)

        capacity = 2 * len(states) + 16
        discs = self._discs_near(states, inside.tour.cost)
        annealer.window = Window(self._worker.model, discs, states, capacity)
        can_turn = scene.turn_radius > 0
        annealer.start_turns = can_turn and first == 0 and math.isnan(scene.start[2])
        annealer.goal_turns = (
            can_turn and last == len(tour.states) - 1 and math.isnan(scene.goal[2])
        )
        annealer.room = scene.budget * (1 - 1e-12) - outside.cost
        annealer.best_states, annealer.best_size = np.empty((capacity, 5)), 0
        annealer.best_weight, annealer.best_cost = best.weight - weight, best.cost - outside.cost
        self._worker.model.work += 100_000 + 15 * scene.discs.count
        return outside

    def _discs_near(self, states: Floats, cost: float) -> Discs:
        """Return the discs that a window could reach and that the rest of the tour does not."""
        discs, free = self._scene.discs, self._crossings == 0
        if len(states) < len(self._tour.states):
            margin = discs.radius + 2 * self._annealer.stride + cost / len(states)
            for values, flown in ((discs.x, states[:, 0]), (discs.y, states[:, 1])):
                free &= (values + margin > flown.min()) & (values - margin < flown.max())
        if not free.any():
            return Discs(states[:1, :2], np.zeros(1), np.zeros(1))
        return Discs(self._scene.centres[free], discs.radius[free], discs.weight[free])

    def _offer_best(self, first: int, last: int, outside: Tour) -> None:
        annealer = self._annealer
        if annealer.best_size:
            states = _spliced(
                outside.states, first, last, annealer.best_states[: annealer.best_size]
            )
            cost, weight = outside.cost + annealer.best_cost, outside.weight + annealer.best_weight
            self._worker.offer(Tour(states, cost, weight))
            annealer.best_size = 0

    def _close(self, first: int, last: int, outside: Tour) -> None:
        chain = self._annealer.window.chain
        inside = self._worker.fly(chain.states[: chain.size])
        self._crossings += inside.crossings
        self._next += chain.size - (last - first + 1)
        states = _spliced(outside.states, first, last, inside.tour.states)
        weight = float(self._scene.weights[self._crossings > 0].sum())
        self._tour = Tour(states, outside.cost + inside.tour.cost, weight)


def _spliced(states: Floats, first: int, last: int, inner: Floats) -> Floats:
    return np.concatenate([states[:first], inner, states[last + 1 :]])
