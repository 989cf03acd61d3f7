"""A whole flight as points, from take-off to touchdown, with what the account charges for it."""

from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.pictures.polylines import path_distances
from cedop_planner.planning.saved_plan import SavedPlan


class Track(NamedTuple):
    """Rows of x, y, height above the launch and the budget used so far.

    Only a mission has a climb and a landing.
    """

    climb: Floats
    path: Floats
    landing: Floats
    #: How far along the plan's path each row of `path` is.
    along: Floats

    @classmethod
    def of(cls, saved: SavedPlan, longest: float) -> "Track":
        """No two rows of the path are more than `longest` metres apart."""
        account, along = saved.account, path_distances(saved.plan.path, longest)
        if heights := saved.plan.heights:
            along = np.union1d(along, heights.along)
        points = saved.plan.path.poses_at(along)
        points[:, 2] = heights.at(along) - heights.launch if heights else saved.vehicle.altitude
        path = np.column_stack([points, account.used_by(along)])
        if (route := account.route) is None:
            return cls(np.empty((0, 4)), path, np.empty((0, 4)), along)
        climb = _charged(np.vstack([route.points[: route.start], points[:1]]), 0.0, account.climb)
        landing = np.vstack([points[-1:], route.points[route.goal + 1 :]])
        return cls(climb, path, _charged(landing, path[-1, 3], account.total), along)


def _charged(points: Floats, first: float, last: float) -> Floats:
    flown = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    return np.column_stack([points, first + (last - first) * flown / (flown[-1] or 1.0)])
