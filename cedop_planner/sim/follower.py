"""Steering the flight model along a path."""

import math
from collections.abc import Sequence

import numpy as np

from cedop_planner.flight.waits import Waits
from cedop_planner.geometry.cursor import Cursor
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import HEADING, LENGTH, end_poses
from cedop_planner.model.heights import HeightTable
from cedop_planner.model.stays import Hold
from cedop_planner.sim.model import Demand, FlightModel

# A step in heading above this, in radians, is a corner, at which a multicopter slows.
_CORNER = 0.2
# Metres.
_ARRIVED = 0.3
# A multicopter that is twice these metres off its height stops until it is back.
_OFF_HEIGHT = 1.0


class Follower:
    """Follows one path by its tangent and curvature, turning in towards it when off it."""

    def __init__(
        self,
        path: Path,
        altitude: float,
        holds: Sequence[Hold] = (),
        heights: HeightTable | None = None,
    ) -> None:
        self.heights = heights
        self.cursor = Cursor(path)
        self._waits = Waits(holds)
        self.altitude = altitude
        moving = path.array[:, LENGTH] > 0
        rows = path.array[moving]
        turns = (rows[1:, HEADING] - end_poses(rows[:-1])[:, HEADING] + math.pi) % math.tau
        turns = np.abs(turns - math.pi)
        places = path.offsets[:-1][moving][1:]
        corners = zip(
            places[turns > _CORNER].tolist(), turns[turns > _CORNER].tolist(), strict=True
        )
        self._corners = list(corners)[::-1]
        self._last: tuple[float, float] | None = None

    @property
    def finished(self) -> bool:
        return self.cursor.remaining <= _ARRIVED and not self._waits.seconds_left

    def demand(self, model: FlightModel) -> Demand:
        """Move along with the aircraft, and return what it should do now."""
        cursor, dynamics = self.cursor, model.dynamics
        position = (model.x, model.y)
        # A new path may have been solved late, so that it begins some way behind the aircraft.
        moved = math.dist(position, self._last or cursor.path.start[:2])
        self._last = position
        cursor.advance(*position, 1.5 * moved + _ARRIVED + min(cursor.offset, model.airspeed))
        x, y, heading = cursor.pose
        left = (model.y - y) * math.cos(heading) - (model.x - x) * math.sin(heading)
        speed = max(model.ground_speed, 1.0)
        course = heading - math.atan(left / (2.5 * dynamics.response_time * speed))
        # Bank lags its demand, so it is asked for that much ahead.
        ahead = cursor.path.segments[cursor.index_at(cursor.along + speed * dynamics.lag)]
        wanted = model.speed_on(course)
        if not dynamics.fixed_wing:
            self._waits.update(cursor.along, model.time)
            to_stop = max(self._waits.next_stop - cursor.along, 0.0)
            wanted = min(wanted, self._corner_speed(model), to_stop / (2 * dynamics.response_time))
        up = self.altitude - model.z
        if self.heights:
            wanted, up = self._over_terrain(self.heights, model, wanted)
        return Demand(
            wanted * math.cos(course),
            wanted * math.sin(course),
            up,
            ahead.curvature,
        )

    def _over_terrain(
        self, heights: HeightTable, model: FlightModel, speed: float
    ) -> tuple[float, float]:
        """Return the speeds over the ground and upward. A multicopter slows for its height."""
        ahead = max(model.ground_speed * model.dynamics.response_time, 1.0)
        places = self.cursor.along + ahead * np.array([0, 0.2, 1, 2])
        z = np.interp(places, heights.along, heights.z)
        slopes, error = np.diff(z) / np.diff(places), float(z[0]) - model.z
        if not model.dynamics.fixed_wing:
            steepest = max(slopes.max() / heights.climb_rate, -slopes.min() / heights.sink_rate)
            speed = min(speed, 1 / max(float(steepest), 1e-9))
            speed *= min(max(2 - abs(error) / _OFF_HEIGHT, 0.0), 1.0)
        return speed, error + float(slopes[0]) * model.ground_speed

    def _corner_speed(self, model: FlightModel) -> float:
        while self._corners and self._corners[-1][0] <= self.cursor.along:
            self._corners.pop()
        if not self._corners:
            return math.inf
        place, turn = self._corners[-1]
        through = max(model.airspeed * math.cos(min(turn, math.pi / 2)), 1.0)
        return through + (place - self.cursor.along) / (1.5 * model.dynamics.response_time)
