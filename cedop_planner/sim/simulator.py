"""An aircraft that flies whatever path it is given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cedop_planner.flight.phase import Phase
from cedop_planner.geometry.path import Path
from cedop_planner.model.heights import HeightTable
from cedop_planner.model.stays import Hold
from cedop_planner.sim.follower import Follower
from cedop_planner.sim.model import Demand, FlightModel

_STEP = 0.05
_SPARE_CLIMB = 1.2
# Metres above the ground.
_LOWEST_FLIGHT = 0.01


class Simulator:
    """Flies the cruise only: it is in the air from the start of a path until the end of one."""

    def __init__(self, model: FlightModel) -> None:
        self.model = model
        self.arrived = False
        self._follower: Follower | None = None

    @property
    def phase(self) -> Phase:
        if self.model.airborne:
            return Phase.ON_PATH
        return Phase.LANDED if self.arrived else Phase.ON_GROUND

    def follow(
        self,
        path: Path,
        altitude: float,
        holds: Sequence[Hold] = (),
        heights: HeightTable | None = None,
    ) -> None:
        """Change to this path. The first puts the aircraft at its start, in cruise."""
        model, altitude = self.model, max(altitude, self.model.ground + _LOWEST_FLIGHT)
        if heights:
            altitude, rates = float(heights.z[0]), (heights.climb_rate, heights.sink_rate)
            fastest = max(model.dynamics.climb_rate, _SPARE_CLIMB * max(rates))
            model.dynamics = replace(
                model.dynamics, climb_rate=fastest, climb_cost=heights.climb_cost
            )
        if not model.airborne:
            if not (path.length or holds):
                return
            x, y = path.start[:2] if not model.flight_time else (model.x, model.y)
            model.launch(x, y, altitude, path.pose_at(0.0).heading)
        self._follower, self.arrived = Follower(path, altitude, holds, heights), False

    def drop_battery(self, fraction: float) -> None:
        """Lose this share of a whole battery at once."""
        self.model.charge = max(self.model.charge - fraction, 0.0)

    def step(self, seconds: float) -> None:
        model = self.model
        count = max(round(seconds / _STEP), 1)
        for _ in range(count):
            demand = self._follower.demand(model) if self._follower else Demand()
            if self._follower and (heights := self._follower.heights):
                along = self._follower.cursor.along
                model.ground = float(np.interp(along, heights.along, heights.ground))
            if self._follower and self._follower.finished:
                self._follower, self.arrived, model.z, demand = None, True, model.ground, Demand()
            model.step(seconds / count, demand)
