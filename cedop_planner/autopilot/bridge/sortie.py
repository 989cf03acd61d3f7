"""A mission, and how far through it the aircraft is."""

import math
import threading

from cedop_planner.autopilot.link.state import GlobalFix, Motion, VehicleState
from cedop_planner.flight.waits import Waits
from cedop_planner.geometry.airspace import Airspace, Breach
from cedop_planner.mission.build import Mission
from cedop_planner.mission.chords import polyline
from cedop_planner.model.problem import Problem

# Metres of path that are searched beyond what the aircraft's own movement explains.
_SEARCH = 0.5
# A multicopter that is these metres below its first waypoint has yet to climb to it.
_LOW = 2.0


class Sortie:
    """Progress only ever grows, and never jumps to a later leg that crosses this one."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        #: Metres along the plan's path.
        self.along = 0.0
        #: The row of the route that the aircraft is heading for.
        self.row = 1
        self._last = mission.plan.path.start[:2]
        self._offset = 0.0
        self.waits = Waits(mission.plan.holds)
        self._lock = threading.Lock()

    @property
    def is_climbing(self) -> bool:
        return self.row <= self.mission.route.start

    @property
    def is_landing(self) -> bool:
        return self.row > self.mission.route.goal

    @property
    def remaining(self) -> float:
        return self.mission.plan.length - self.along

    def locate(self, fix: GlobalFix) -> Motion:
        """Move the progress along the path up to this fix."""
        motion = Motion.of(fix, self.mission.origin)
        if not self.is_climbing:
            position = motion.position[:2]
            with self._lock:
                # The more a corner is cut, the more of the path goes by for each metre flown.
                reach = 2 * (math.dist(position, self._last) + self._offset) + _SEARCH
                ahead = self.mission.plan.path.slice(self.along, self.along + reach)
                (offset,), (gain,) = ahead.closest(position)
                self.along += float(gain)
                self.waits.update(self.along, fix.time)
                self._last = position
                self._offset = min(float(offset), self.mission.aircraft.switch_distance)
        return motion

    def resume(self, fix: GlobalFix) -> None:
        """Go on from where the flight was interrupted: the way flown since is not progress."""
        with self._lock:
            self._last = Motion.of(fix, self.mission.origin).position[:2]

    def follow_index(self, state: VehicleState) -> None:
        """Take the row from PX4, if it speaks of this mission."""
        if state.mission_index is not None and state.mission_size in (0, len(self.mission.items)):
            self.row = self.mission.row_for(state.mission_index)

    def next_item(self, fix: GlobalFix | None) -> int:
        """Return the first item that the aircraft has not passed."""
        if fix and not self.is_climbing:
            route, height = self.mission.route, self.locate(fix).position[2]
            if route.climbs_first and self.row == 1 and height < route.points[1, 2] - _LOW:
                return self.mission.first_item_for(self.row)
            ahead = self.along + self.mission.aircraft.switch_distance
            self.row = max(self.row, self.mission.route.row_beyond(ahead))
        return self.mission.first_item_for(self.row)

    def entry(self, fix: GlobalFix) -> tuple[float, Breach | None]:
        """Return the metres added by being here rather than on the route, and a zone in the way."""
        mission, points = self.mission, self.mission.route.points.copy()
        here = Motion.of(fix, mission.origin).position
        planned = math.dist(points[self.row - 1, :2], points[self.row, :2])
        points[self.row - 1] = here
        leg = polyline(points[self.row - 1 : self.row + 1])
        airspace = mission.plan.problem.airspace
        # An aircraft that is in a zone already must be allowed to leave.
        breach = None if airspace.breach_at(*here[:2]) else airspace.breach(leg)
        return max(leg.length - planned, 0.0), breach

    def still_suits(self, problem: Problem) -> bool:
        """Return whether the rest of it keeps to this problem's zones and budget."""
        mission = self.mission
        needed = mission.route.air_distances(mission.aircraft)[self.row - 1 :].sum()
        return needed <= problem.budget and not self.breach_ahead(problem.airspace)

    def breach_ahead(self, airspace: Airspace) -> Breach | None:
        return airspace.breach(polyline(self.mission.route.points[self.row - 1 :]))
