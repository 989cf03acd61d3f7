"""Anneal a tour over a large field a window at a time."""

import math

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.circles.convert import circles_of, states_along
from cedop_planner.solvers.circles.coverage import MOST_DISCS
from cedop_planner.solvers.circles.search import BeltSearch, Heats
from cedop_planner.solvers.core.tour import Tour
from cedop_planner.solvers.worker import Search, Worker

_WAYPOINTS = 80
# Each pass over the tour gives a waypoint this much work, at least and at most.
_LEAST_WORK, _MOST_WORK = 20_000, 300_000


def cool_windows(worker: Worker, until: float, heats: Heats) -> Search:
    """Improve the best tour until this much of the limit is spent."""
    flown, first = worker.fly(worker.best.states), 0
    tour, crossings = flown.tour, flown.crossings
    work = min(
        max(worker.work_in(until - worker.fraction) / len(tour.states) / 2, _LEAST_WORK), _MOST_WORK
    )
    while worker.fraction < until:
        goal = len(tour.states) - 1
        if first >= goal:
            first = -int(worker.random.integers(_WAYPOINTS // 2))
        first, last = max(first, 0), min(first + _WAYPOINTS, goal)
        window = _Window(worker, tour, crossings, first, last)
        end = worker.fraction + work * (last - first + 1) / worker.work_in(1.0)
        yield from window.cool(min(end, until), heats)
        tour, crossings = window.tour, window.crossings
        first = last + len(tour.states) - 1 - goal
        yield


class _Window:
    def __init__(
        self, worker: Worker, tour: Tour, crossings: NDArray[np.int64], first: int, last: int
    ) -> None:
        self._worker, self._first, self._last = worker, first, last
        #: The whole tour, and how often it crosses each disc.
        self.tour, self.crossings = tour, crossings
        self._inside = worker.fly(tour.states[first : last + 1])
        self._outside = crossings - self._inside.crossings
        worker.model.work += 600_000 + 30 * worker.scene.discs.count

    def cool(self, until: float, heats: Heats) -> Search:
        worker, scene, states = self._worker, self._worker.scene, self.tour.states
        free_start = self._first == 0 and math.isnan(scene.start[2])
        free_goal = self._last == len(states) - 1 and math.isnan(scene.goal[2])
        circles = circles_of(self._inside, scene.turn_radius, free_start, free_goal)
        rest = self.tour.cost - self._inside.tour.cost
        search = BeltSearch(worker, self._discs_near(), scene.budget - rest, 2 * len(circles) + 64)
        search.scale_to(self.tour)
        if belt := (yield from search.cool(circles, until, heats, lambda _: None)):
            inside = worker.fly(states_along(belt.circles, states[[self._first, self._last]]))
            crossings = self._outside + inside.crossings
            states = np.concatenate(
                [states[: self._first], inside.tour.states, states[self._last + 1 :]]
            )
            tour = Tour(states, rest + inside.tour.cost, float(scene.weights[crossings > 0].sum()))
            if tour.cost <= scene.budget and tour.beats(self.tour):
                self.tour, self.crossings = tour, crossings
                worker.offer(tour)

    def _discs_near(self) -> Floats:
        """Return the discs that the window could reach and that the rest of the tour does not."""
        scene, window = self._worker.scene, self._inside.tour
        points, centres = window.states[:, :2], scene.centres
        outward = np.maximum(points.min(axis=0) - centres, centres - points.max(axis=0))
        beyond = np.maximum(*outward.T) - scene.radii - 3 * scene.stride - window.cost / len(points)
        near = np.flatnonzero((self._outside == 0) & (beyond < 0))
        if len(near) >= MOST_DISCS:
            # Those that the window collects come first, or it would seem free to leave them.
            rank = (self.crossings[near] == 0) + self._worker.random.random(len(near))
            near = near[np.argsort(rank)[: MOST_DISCS - 1]]
        # One that weighs nothing gives even an empty window some extent.
        return np.vstack([scene.table[near], (*points[0], scene.stride, 0.0)])
