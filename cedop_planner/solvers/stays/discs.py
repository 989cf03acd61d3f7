"""A problem with stays as the searches can take it: smaller discs, and a price for each."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import HEADING, Floats
from cedop_planner.model.problem import Problem
from cedop_planner.model.stays import Timetable

# Where the moment of closest approach may fall within a stay.
_SHARES_BEFORE = np.linspace(0.1, 0.9, 17)
# A disc grows this much of the way to the radius that the path's present shape would allow.
_GROWTH = 0.7
_HALVINGS = 14
# Sensors are taken to share a wait when they are this many times its room apart, or less.
_SHARING = 1.4


class StayDiscs:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        reach, turn = problem.planned_radii, problem.ground_turn_radius
        self._seconds = np.maximum(problem.dwells - problem.credits, 0.0)
        metres = self._seconds * (problem.airspeed or 0.0)
        #: Marks the stays that a straight pass can serve.
        self.passable: NDArray[np.bool_] = metres <= 2 * reach
        hovers = problem.hover_cost is not None
        # From one turn radius off, a circle round the sensor itself touches the path.
        waiting = reach / 2 if hovers else np.where(reach > turn, np.fmax(turn, reach / 2), 0.0)
        safe = _safe_radii(reach, metres * (1 + problem.wind_ratio) / 2, turn)
        self.radii = self._allowed(np.where(self.passable, safe, waiting))
        self._safe = np.where(self.passable, safe, 0.0)
        waits = (metres - 1.7 * reach) * (problem.hover_cost or 1.0)
        waits += 0.0 if hovers else math.pi * np.minimum(turn, reach)
        #: About what each stay takes of the budget, besides the way there.
        self.prices = np.where(self.passable, 0.0, waits)
        if len(long := np.flatnonzero(~self.passable)):
            room = np.maximum(reach[long] - (0.0 if hovers else turn), 0.0)
            places = problem.positions[long]
            near = cKDTree(places).query_ball_point(places, _SHARING * room, return_length=True)
            self.prices[long] /= near

    def fit(self, path: Path) -> None:
        """Move each disc near the path towards the radius that suits a pass of that shape."""
        problem = self._problem
        chosen = np.flatnonzero(self.passable & (self._seconds > 0))
        if not len(chosen):
            return
        distances, along = path.closest(problem.positions[chosen])
        is_near = distances <= problem.planned_radii[chosen]
        chosen, along = chosen[is_near], along[is_near]
        timetable, poses = Timetable(problem, path), path.poses_at(along)
        here = poses[:, :2] @ (1, 1j)
        inward = problem.positions[chosen] @ (1, 1j) - here
        left = 1j * np.exp(1j * poses[:, HEADING])
        inward = np.where(abs(inward) > problem.tolerance, inward, left)
        seconds = self._seconds[chosen, None]
        begins = timetable.time_at(along)[:, None] - seconds * _SHARES_BEFORE
        ends = path.poses_at(timetable.place_at(np.stack([begins, begins + seconds])))
        # Each end of the stay, ahead of the closest point as seen towards the sensor, and aside.
        ends = (ends[..., :2] @ (1, 1j) - here[:, None]) * (abs(inward) / inward)[:, None]
        reach = problem.planned_radii[chosen]
        room = reach[:, None] ** 2 - ends.imag**2
        farthest = np.where(room >= 0, ends.real + np.sqrt(np.abs(room)), 0.0).min(axis=0)
        enough, safe = np.clip(farthest.max(axis=1), 0.0, reach), self._safe[chosen]
        radii = self.radii.copy()
        radii[chosen] = safe + _GROWTH * np.maximum(enough - safe, 0.0)
        self.radii = self._allowed(radii)

    def _allowed(self, radii: Floats) -> Floats:
        """A disc must not shrink into a zone while its rim is outside."""
        problem, reach = self._problem, self._problem.planned_radii
        if not problem.airspace:
            return radii
        depth = -problem.airspace.margins(problem.positions)
        return np.where(depth > radii, np.minimum((depth + reach) / 2, reach), radii)


def _safe_radii(reach: Floats, half: Floats, turn: float) -> Floats:
    """Even a path that turns away as hard as it can has `half` metres in range either side."""
    if not turn:
        return np.maximum(reach - half, 0.0)
    radii = np.zeros_like(reach)
    for step in 0.5 ** np.arange(1, _HALVINGS):
        tried = radii + step * reach
        # It turns until it points straight away from the sensor, and then flies on.
        angle = np.minimum(half / turn, np.arccos(turn / (tried + turn)))
        turned = np.hypot(turn * np.sin(angle), tried + turn * (1 - np.cos(angle)))
        radii = np.where(turned + half - turn * angle <= reach, tried, radii)
    return np.where(half > 0, radii, reach)
