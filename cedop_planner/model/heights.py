"""Everything that follows from flying a profile: its heights, its cost and its faults."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.ground import Survey
from cedop_planner.model.problem import Problem
from cedop_planner.model.terrain import Profile, unknown_ground

_TOLERANCE = 1e-3


class HeightTable(NamedTuple):
    """A profile for whatever flies it: z and the ground's z at distances along the path."""

    along: Floats
    z: Floats
    ground: Floats
    climb_rate: float
    sink_rate: float
    climb_cost: float


class Heights:
    """Altitudes and the ground are in metres above the elevation file's sea level."""

    def __init__(self, problem: Problem, path: Path, profile: Profile) -> None:
        assert problem.terrain
        self._problem, self._path, self.terrain = problem, path, problem.terrain
        self.along, self.altitude = np.array(profile.along), np.array(profile.altitude)

    def at(self, along: ArrayLike) -> Floats:
        return np.interp(self._seconds_to(along), self._seconds, self.altitude)

    def ground_at(self, along: ArrayLike) -> Floats:
        return self.terrain.ground.at(self._path.poses_at(along)[..., :2])

    @cached_property
    def launch(self) -> float:
        """The elevation that heights above the launch count from."""
        given = self.terrain.launch
        return float(self.ground_at(0.0)[0]) if given is None else given

    @cached_property
    def survey(self) -> Survey:
        return self.terrain.ground.survey(self._path, self._problem.airspace.clearance)

    @property
    def starts_upward(self) -> bool:
        """Whether it begins with a multicopter's vertical climb."""
        return bool(len(self.along) > 2 and not self.along[1] and np.diff(self.altitude)[0] > 0)

    def table(self) -> HeightTable:
        is_vertical = int(len(self.along) > 2 and self.along[1] == 0)
        along = np.append([0.0] * is_vertical, np.union1d(self.along, self.survey.along))
        z, ground = self.at(along) - self.launch, self.ground_at(along) - self.launch
        z[0] = self.altitude[0] - self.launch
        terrain = self.terrain
        return HeightTable(
            along, z, ground, terrain.climb_rate, terrain.sink_rate, terrain.climb_cost
        )

    @property
    def climbed(self) -> float:
        """The metres of all the climbs together."""
        return float(np.maximum(np.diff(self.altitude), 0.0).sum())

    @property
    def wait(self) -> float:
        """The seconds that a multicopter loses by slowing down."""
        return float(self._waits.sum())

    @property
    def cost(self) -> float:
        """The metres of budget that the profile takes, beyond level flight."""
        return float(self._costs.sum())

    def cost_by(self, along: ArrayLike) -> Floats:
        return self._sum_by(self._costs, along)

    def wait_by(self, along: ArrayLike) -> Floats:
        return self._sum_by(self._waits, along)

    def fault(self) -> str | None:
        """Return a limit that the profile breaks."""
        along, altitude, terrain = self.along, self.altitude, self.terrain
        if len(along) < 2 or along.shape != altitude.shape or not np.isfinite(altitude).all():
            return "the profile has no finite heights"
        gaps = np.abs(along[[0, -1]] - (0.0, self._path.length))
        if not ((np.diff(along) >= 0).all() and (gaps < _TOLERANCE).all()):
            return "the profile does not run from the start of the path to its end"
        is_flying = terrain.start_altitude is not None
        if is_flying and altitude[0] != terrain.start_altitude:
            return "the profile does not start at the aircraft's height"
        if not terrain.may_slow and (steep := self._waits > _TOLERANCE).any():
            return f"the profile is steeper than the rates allow from {along[steep.argmax()]:.0f} m"
        stations, lowest, highest = self.survey
        if (unknown := np.isnan(highest)).any():
            x, y, _ = self._path.pose_at(stations[unknown.argmax()])
            return unknown_ground((x, y), self._problem.origin)
        first = lowest[0], highest[0]
        limits = terrain.limits(lowest, highest, self._seconds_to(stations), first)
        places = np.append(stations, along[is_flying:])
        heights = np.append(self.at(stations), altitude[is_flying:])
        under = np.interp(places, stations, limits[0]) - heights
        over = heights - np.interp(places, stations, np.minimum(limits[1], 1e9))
        for misses, side in ((under, "below the altitude"), (over, "above the ceiling")):
            if misses.max() > _TOLERANCE:
                return f"the path is {misses.max():.1f} m {side} at {places[misses.argmax()]:.0f} m"
        return None

    @cached_property
    def _seconds(self) -> Floats:
        return self._seconds_to(self.along)

    @cached_property
    def _waits(self) -> Floats:
        return self.terrain.waits(np.diff(self.altitude), np.diff(self._seconds))

    @cached_property
    def _costs(self) -> Floats:
        climbs = np.maximum(np.diff(self.altitude), 0.0)
        return self.terrain.climb_cost * climbs + self._problem.hold_rate * self._waits

    def _sum_by(self, amounts: Floats, along: ArrayLike) -> Floats:
        return np.interp(self._seconds_to(along), self._seconds, np.append(0.0, amounts.cumsum()))

    def _seconds_to(self, along: ArrayLike) -> Floats:
        """In level flight at the airspeed."""
        flown = self._problem.air_distances_to(self._path, np.asarray(along, dtype=float))
        return flown / (self._problem.airspeed or 1.0)
