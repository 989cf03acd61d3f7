"""Anneal a tour's anchors, the whole tour at once or a window at a time."""

import math

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.anchors.moves import Annealer, anneal
from cedop_planner.solvers.anchors.window import Window
from cedop_planner.solvers.core.discs import Discs
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.worker import BATCH_WORK, Search, Worker

# Nudge, stretch, shift, slide, split, reach, remove, reverse.
_SHARES = (40, 15, 10, 5, 8, 10, 10, 2)
_FINEST = 0.01
# A tour is annealed whole up to this many anchors and discs, and otherwise in windows.
_WHOLE_ANCHORS, _WHOLE_DISCS, _WINDOW_ANCHORS = 150, 400, 16
_WINDOW_WORK = 1_000_000
_PRICE, _FITTING, _CLUTTER, _WINDFALL = 0.3, 0.3, 1.0, 3.0
_METRES = 1.0
_RATE = 0.4
_WORK_A_DEGREE = 2_000_000
_LEEWAY = 2.0


class AnchorSearch:
    def __init__(self, worker: Worker, tour: Tour) -> None:
        self._worker, self._scene = worker, worker.scene
        flight = worker.fly(tour.states)
        self._tour, self._crossings = flight.tour, flight.crossings
        scene, annealer = self._scene, Annealer(worker.dice, np.array(_SHARES))
        rewards = scene.worth(scene.weights)
        self._weight_unit = float(rewards.mean()) or 1.0
        collected = max(float(rewards[self._crossings > 0].sum()), self._weight_unit)
        self._rate = collected / max(tour.cost, 0.2 * min(scene.budget, scene.size))
        annealer.metres = _METRES * (scene.turn_radius + float(scene.radii.mean()))
        annealer.leeway = _LEEWAY * annealer.metres
        annealer.finest = math.log(_FINEST)
        annealer.price, annealer.penalty = _PRICE * self._rate, self._rate
        # Where one stride passes many sensors, a move wins or loses several at once.
        self._weight_unit = max(
            self._weight_unit, math.sqrt(self._weight_unit * self._rate * annealer.metres / 3)
        )
        annealer.windfall = _WINDFALL * max(
            self._weight_unit, float(rewards.max()), self._rate * annealer.metres
        )
        self._annealer, self._next = annealer, 0

    def cool(self, until: float, first_heat: float, last_heat: float) -> Search:
        """Anneal until this much of the limit is spent. Heats are parts of a sensor's weight."""
        worker, annealer, began = self._worker, self._annealer, self._worker.fraction
        # What heat melts, only time mends, so a long tour in a hurry stays cool.
        affordable = (until - began) / worker.clock.share(_WORK_A_DEGREE * len(self._tour.states))
        first_heat = min(first_heat, max(affordable, 0.02))
        last_heat = min(last_heat, first_heat / 4)
        while worker.fraction < until:
            first, last = self._open()
            is_whole = last - first + 1 == len(self._tour.states)
            for _ in range((8 if is_whole else 1) * _WINDOW_WORK // BATCH_WORK):
                if (done := (worker.fraction - began) / (until - began)) >= 1:
                    break
                heat = first_heat * (last_heat / first_heat) ** done
                annealer.temperature = heat * self._weight_unit
                annealer.clutter = _CLUTTER * annealer.temperature
                fitting = anneal(annealer, BATCH_WORK)
                penalty = annealer.penalty * math.exp(_RATE * (_FITTING - fitting))
                annealer.penalty = min(max(penalty, 0.02 * self._rate), 30 * self._rate)
                yield
            self._close(first, last)

    def _open(self) -> tuple[int, int]:
        scene, annealer, tour = self._scene, self._annealer, self._tour
        count, discs = len(tour.states), scene.discs
        first, last = 0, count - 1
        if count > _WHOLE_ANCHORS or (discs.count > _WHOLE_DISCS and count > 1.5 * _WINDOW_ANCHORS):
            if self._next >= last:
                self._next = -int(self._worker.random.integers(_WINDOW_ANCHORS - 4))
            first, last = max(self._next, 0), min(self._next + _WINDOW_ANCHORS, last)
            self._next += _WINDOW_ANCHORS - 4
        states = tour.states[first : last + 1]
        inside = self._worker.fly(states)
        self._crossings -= inside.crossings
        free = self._crossings == 0
        self._outside = Tour(
            tour.states, tour.cost - inside.tour.cost, float(discs.weight[~free].sum())
        )
        if len(states) < count:
            margin = discs.radius + 2 * annealer.metres + inside.tour.cost / len(states)
            for axis, values in enumerate((discs.x, discs.y)):
                free &= (values + margin > states[:, axis].min()) & (
                    values - margin < states[:, axis].max()
                )
        chosen = np.flatnonzero(free)
        if not len(chosen):
            local = Discs(states[:1, :2], np.zeros(1), np.zeros(1))
        else:
            local = Discs(scene.centres[chosen], discs.radius[chosen], discs.weight[chosen])
        capacity = 2 * len(states) + 16
        annealer.window = Window(self._worker.sky, local, states, capacity)
        annealer.start_turns = first == 0 and math.isnan(scene.start[2]) and scene.turn_radius > 0
        annealer.goal_turns = (
            last == count - 1 and math.isnan(scene.goal[2]) and scene.turn_radius > 0
        )
        annealer.room = scene.budget * (1 - 1e-12) - self._outside.cost
        annealer.best_states, annealer.best_size = np.empty((capacity, 5)), 0
        annealer.best_weight = self._worker.best.weight - self._outside.weight
        annealer.best_cost = self._worker.best.cost - self._outside.cost
        self._worker.sky.work += 60_000 + 10 * discs.count
        return first, last

    def _close(self, first: int, last: int) -> None:
        annealer, outside = self._annealer, self._outside

        def spliced(states: Floats) -> Floats:
            return np.concatenate([outside.states[:first], states, outside.states[last + 1 :]])

        if annealer.best_size:
            states = spliced(annealer.best_states[: annealer.best_size])
            cost, weight = outside.cost + annealer.best_cost, outside.weight + annealer.best_weight
            self._worker.offer(Tour(states, cost, weight))
        window = annealer.window
        states = window.chain.states[: window.chain.size]
        if window.cost == 0:
            states = outside.states[first : last + 1]
        inside = self._worker.fly(states)
        self._crossings += inside.crossings
        self._next += len(states) - (last - first + 1)
        weight = float(self._scene.discs.weight[self._crossings > 0].sum())
        self._tour = Tour(spliced(states), outside.cost + inside.tour.cost, weight)
