"""Salvage what is still feasible of an earlier path."""

import math
from bisect import bisect_left

import numpy as np

from cedop_planner.geometry.dubins import State, facing
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats
from cedop_planner.solvers.core.tour import Tour, states_of
from cedop_planner.solvers.direct import single_legs
from cedop_planner.solvers.worker import Worker

# Between the ends of a longer arc there may be a shorter way, which would collect less.
_LONGEST_TURN = 2.0
_JOINS = (0.0, 1.0, 3.0, 8.0)


class WarmStart:
    """An earlier path, to be joined from the present start and left for the present goal."""

    def __init__(self, worker: Worker, path: Path) -> None:
        self._worker, scene = worker, worker.scene
        segments = path.array - (*scene.shift, 0, 0, 0)
        #: The path as the scene measures it.
        self.path = Path(segments)
        pieces = np.ceil(segments[:, LENGTH] * np.abs(segments[:, CURVATURE]) / _LONGEST_TURN)
        splits = [
            np.linspace(
                path.offsets[index], path.offsets[index + 1], int(min(pieces[index], 8)) + 1
            )
            for index in np.flatnonzero(pieces > 1)
        ]
        self._anchors = np.unique(np.concatenate([path.offsets, *splits]))
        entries = self.path.first_within(scene.centres, scene.discs.radius)
        # Just past the rim, so that a path cut there has the sensor in spite of rounding.
        self._entries = np.sort(entries[np.isfinite(entries)]) + scene.problem.tolerance

    def best_tour(self) -> Tour:
        """Return the best tour along it that fits the budget, or else the direct one."""
        scene, length = self._worker.scene, self.path.length
        nearest = float(self.path.closest([(0.0, 0.0)])[1][0])
        joins = {0.0, *(min(nearest + turns * scene.turn_radius, length) for turns in _JOINS)}
        joins |= set(self._entries[self._entries > nearest][:1].tolist())
        whole = {join: self._tour(join, length) for join in sorted(joins)}
        found = [self._worker.direct, *(t for t in whole.values() if t.cost <= scene.budget)]
        if len(found) <= len(whole):
            for join in {min(whole, key=lambda d: whole[d].cost + d), min(joins)}:
                found += self._cut_short(join)
        return max(found, key=lambda tour: (tour.weight, -tour.cost))

    def _cut_short(self, join: float) -> list[Tour]:
        """The later a path is left for the goal, the more it costs, so bisection finds the last."""
        cuts, budget = self._entries[self._entries >= join].tolist(), self._worker.scene.budget
        fitting = bisect_left(cuts, True, key=lambda cut: self._tour(join, cut).cost > budget)
        tours = [self._tour(join, cut) for cut in cuts[:fitting][-1:]]
        return [tour for tour in tours if tour.cost <= budget]

    def _tour(self, join: float, cut: float) -> Tour:
        scene, anchors = self._worker.scene, self._anchors
        along = np.concatenate([[join], anchors[(anchors > join) & (anchors < cut)], [cut]])
        states = states_of(self.path.poses_at(along))
        start = self._end(scene.start, states[0], 1.0)
        goal = self._end(scene.goal, states[-1], -1.0)
        near = scene.problem.tolerance
        first, last = (
            math.dist(start[:2], states[0, :2]) < near,
            math.dist(goal[:2], states[-1, :2]) < near,
        )
        inner = states[int(first) : len(states) - last]
        return self._worker.fly(np.vstack([start, inner, goal])).tour

    def _end(self, end: State, beside: Floats, toward: float) -> State:
        """Give a free end the heading of the cheapest leg to or from the state beside it."""
        scene = self._worker.scene
        if not math.isnan(end[2]):
            return end
        if math.dist(end[:2], beside[:2]) < scene.problem.tolerance or not scene.turn_radius:
            return facing(end[0], end[1], float(beside[2]))
        ends = (end, tuple(beside)) if toward > 0 else (tuple(beside), end)
        legs = single_legs(ends[0], ends[1], scene.turn_radius)
        best = min(legs, key=lambda leg: self._worker.fly(np.array(leg)).tour.cost)
        return best[0] if toward > 0 else best[1]
