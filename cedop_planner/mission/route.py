"""The waypoints of a whole flight, in the plan's own metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import HEADING, LENGTH, Floats
from cedop_planner.mission import circuits
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.chords import chord_ends, polyline
from cedop_planner.mission.over_ground import ground_fault, with_bends
from cedop_planner.mission.placement import Faults, faults, place, tracks
from cedop_planner.mission.stops import Stop, Timing, still_needed, with_stops, without_laps
from cedop_planner.model.errors import InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor

#: A sensor with no range is to be flown over, which for a real aircraft means within these metres.
OVERHEAD = {"fixed_wing": 5.0, "multicopter": 1.0}
# A leg of fewer metres than this goes straight up or down.
_STILL = 0.01
# PX4's MPC_LAND_SPEED, in m/s.
_LANDING_SPEED = 0.7


@dataclass(frozen=True, eq=False)
class Route:
    """Rows of x, y and height. The first is where the flight begins, and the last its touchdown."""

    points: Floats
    #: The rows at which the plan starts and ends.
    start: int
    goal: int
    #: How far along the plan's path each of the rows from `start` to `goal` is.
    along: Floats
    faults: Faults
    #: The holds and circles, by the row at which each is flown.
    stops: Mapping[int, Stop] = field(default_factory=dict)
    #: Whether a multicopter in the air is too low, and must go straight up to row 1.
    climbs_first: bool = False

    @property
    def legs(self) -> Path:
        return polyline(self.points)

    def air_distances(self, aircraft: Aircraft) -> Floats:
        """Return the budget that each leg uses."""
        legs, rise = self.legs.array, np.diff(self.points[:, 2])
        if aircraft.is_fixed_wing:
            used = np.hypot(aircraft.air_distances(legs), rise)
            used[-1] = aircraft.final_distance(*legs[-1, [HEADING, LENGTH]])
        else:
            vertical = np.where(rise > 0, aircraft.climb_distance, -aircraft.descent_distance)
            used = vertical * rise / aircraft.altitude
            for run in np.split(np.arange(len(legs)), sorted(self.stops)):
                if len(moving := run[legs[run, LENGTH] > _STILL]):
                    used[moving] += aircraft.leg_distances(legs[moving])
        if terrain := aircraft.terrain:
            on_path = slice(self.start, self.goal)
            if not aircraft.is_fixed_wing:
                # On the path it climbs as it flies. Below home, PX4 lands at its slowest.
                level = (used - vertical * rise / aircraft.altitude)[on_path]
                waits = terrain.waits(rise[on_path], level / aircraft.airspeed)
                used[on_path] = level + aircraft.airspeed * waits
                below = np.clip(-self.points[-1, 2], 0.0, -rise[-1])
                slower = max(1 / _LANDING_SPEED - 1 / aircraft.settings.descent_rate, 0.0)
                used[-1] += aircraft.airspeed * below * slower
            used[on_path] += terrain.climb_cost * np.maximum(rise[on_path], 0.0)
        for row, stop in self.stops.items():
            used[row - 1] += (
                (stop.seconds + stop.settling) * aircraft.airspeed * aircraft.hover_cost
            )
        used[0] += aircraft.takeoff_loss if self.start else 0.0
        return used

    def extras(self, plan: Plan, aircraft: Aircraft) -> tuple[float, Floats, float]:
        """Return what the climb takes, what corners have added by each row, and the landing."""
        used = np.append(0.0, np.cumsum(self.air_distances(aircraft)))
        climb, on_path = float(used[self.start]), used[self.start : self.goal + 1]
        added = on_path - climb - plan.problem.air_distances_to(plan.path, self.along)
        if heights := plan.heights:
            added -= heights.cost_by(self.along) - heights.cost_by(0.0) * (not self.climbs_first)
        for row, stop in self.stops.items():
            added[row - self.start :] -= 0.0 if stop.laps else stop.seconds * plan.problem.hold_rate
        if heights and any(stop.laps for stop in self.stops.values()):
            added = np.minimum(added, added[-1])  # A level loiter's climb is sooner, but no more.
        # Chords are shorter than their arcs, but Offboard flies the arcs.
        added = np.maximum.accumulate(np.maximum(added, 0.0))
        return climb, added, float(used[-1] - used[self.goal])

    def climbing_from(self, height: float, aircraft: Aircraft) -> "Route":
        """Lower the first waypoints for a low plane, which would circle to reach them."""
        slope = aircraft.settings.climb_rate / (aircraft.airspeed + aircraft.wind.speed)
        points, reach = self.points.copy(), max(height, circuits.LOWEST_TURN / 2)
        points[:, 2] = np.minimum(points[:, 2], reach + slope * self.legs.offsets)
        return replace(self, points=points)

    def row_beyond(self, along: float) -> int:
        """Return the first row that is farther along the plan's path, or else the goal's."""
        return min(self.start + int(np.searchsorted(self.along, along, side="right")), self.goal)


def lay_out(plan: Plan, aircraft: Aircraft, *, airborne: bool) -> Route:
    """Return the route that climbs to the plan (unless airborne), flies it and lands."""
    route = _lay_out(plan, aircraft, airborne)
    if heights := plan.heights:
        if airborne and heights.starts_upward:
            route = _climbing_first(route, heights.altitude[0] - heights.launch)
        fault = ground_fault(
            route.points, route.start + route.climbs_first, route.goal, heights, aircraft
        )
        return replace(route, faults=route.faults._replace(ground=fault))
    if plan.problem.terrain:
        raise InvalidPlanError("the plan has terrain but no profile: plan again")
    return route


def _climbing_first(route: Route, height: float) -> Route:
    return replace(
        route,
        points=np.vstack([(*route.points[0, :2], height), route.points]),
        goal=route.goal + 1,
        along=np.append(0.0, route.along),
        stops={row + 1: stop for row, stop in route.stops.items()},
        climbs_first=True,
    )


def _at_end(plan: Plan, aircraft: Aircraft, along: float) -> tuple[Aircraft, Floats]:
    """Return the aircraft at its height over an end of the plan, and the lift of that ground."""
    if not (heights := plan.heights):
        return aircraft, np.zeros(3)
    ground = float(heights.ground_at(along)[0])
    above = replace(aircraft, altitude=float(heights.at(along)) - ground)
    return above, np.array([0.0, 0.0, ground - heights.launch])


def _lay_out(plan: Plan, aircraft: Aircraft, airborne: bool) -> Route:
    problem, (path, heights, stops) = plan.problem, without_laps(plan, aircraft)
    (first, first_lift), (last, last_lift) = (
        _at_end(plan, aircraft, at) for at in (0, plan.length)
    )
    before = np.empty((0, 3)) if airborne else _climb(plan, first) + first_lift
    after = _approach(plan, last, airborne) + last_lift
    collected = set(plan.collected)
    overhead = OVERHEAD[aircraft.airframe]
    sensors = [
        replace(sensor, radius=reach or overhead)
        for sensor, reach in zip(problem.sensors, problem.ground_radii.tolist(), strict=True)
        if sensor.id in collected
    ]
    sensors = [still_needed(sensor, stops) if sensor.dwell else sensor for sensor in sensors]
    switch_distance = aircraft.switch_distance

    def placed(along: Floats, sensors_kept: list[Sensor], airspace: Airspace) -> Route:
        along = with_bends(along, heights) if heights and path.length else along
        along, rows = with_stops(path, along, stops)
        stop_at = {len(before) + row: stop for row, stop in zip(rows, stops, strict=True)}
        cruise = path.poses_at(along)
        cruise[:, 2] = heights.at(along) - heights.launch if heights else aircraft.altitude
        points = np.vstack([before, cruise, after])
        movable = np.ones(len(points), bool)
        # The take-off and the final stay on the runway's line.
        movable[: 1 if airborne else 2] = movable[-2:] = False
        switches = np.full(len(points), switch_distance)
        for row, stop in stop_at.items():
            movable[row : row + 1 + bool(stop.laps)] = False
            along[row - len(before) :] += stop.length
            if not stop.laps:  # While it holds, a multicopter flies on to the waypoint itself.
                switches[row] = 0.0
        shortfalls = Timing(plan, sensors_kept).shortfalls
        points[:, :2] = place(points[:, :2], movable, sensors_kept, airspace, switches, shortfalls)
        left = faults(points, sensors, problem.airspace, switches)
        if problem.has_dwell:
            brief = Timing(plan, sensors).too_brief(tracks(points, switches))
            left = left._replace(missed=list(dict.fromkeys([*left.missed, *brief])))
        return Route(points, len(before), len(before) + len(along) - 1, along, left, stop_at)

    along = chord_ends(path, aircraft.settings.chord_error)
    route = placed(along, sensors, problem.airspace)
    if route.faults.missed or route.faults.breach:
        # A long leg that threads between sensors or zones has too few waypoints to bend it by.
        handles = _with_handles(path, along, route.faults.missed, switch_distance)
        route = placed(handles, sensors, problem.airspace)
    # Waypoints that were pushed about in vain are worse than those on the plan's own path.
    if route.faults.missed or route.faults.breach:
        hopeless = set(route.faults.missed)
        route = placed(along, [s for s in sensors if s not in hopeless], problem.airspace)
    if route.faults.breach:
        route = placed(along, [], problem.airspace)
    return placed(along, [], Airspace()) if route.faults.breach else route


def _with_handles(path: Path, along: Floats, missed: list[Sensor], spacing: float) -> Floats:
    nearest = path.closest([(sensor.x, sensor.y) for sensor in missed])[1]
    wanted = np.add.outer(np.append(nearest, along), spacing * np.array([-1, 0, 1, 2])).ravel()
    for distance in wanted[(wanted > 0) & (wanted < path.length)]:
        if np.abs(along - distance).min() > spacing / 2:
            along = np.append(along, distance)
    return np.sort(along)


def _climb(plan: Plan, aircraft: Aircraft) -> Floats:
    problem = plan.problem
    ground = np.array([[*problem.start, 0.0]])
    if not aircraft.is_fixed_wing:
        return ground
    circuit = circuits.climb(aircraft, problem.start, plan.path.start.heading, problem.airspace)
    points = _ramp(circuit.turn, aircraft, circuit.height, aircraft.altitude)
    return np.vstack([ground, points[:-1]])


def _approach(plan: Plan, aircraft: Aircraft, airborne: bool) -> Floats:
    problem = plan.problem
    ground = np.array([[*problem.goal, 0.0]])
    if not aircraft.is_fixed_wing:
        return ground
    heading = plan.path.end.heading
    circuit = circuits.approach(aircraft, problem.goal, heading, problem.airspace, must=airborne)
    points = _ramp(circuit.turn, aircraft, aircraft.altitude, circuit.height)
    return np.vstack([points[1:], ground])


def _ramp(path: Path, aircraft: Aircraft, first: float, last: float) -> Floats:
    """Return waypoints along the path whose height changes evenly from first to last."""
    along = chord_ends(path, aircraft.settings.chord_error)
    points = path.poses_at(along)
    points[:, 2] = first + (last - first) * along / path.length
    return points
