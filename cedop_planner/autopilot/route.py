"""The waypoints of a whole flight, in the plan's own metres."""

from dataclasses import dataclass

import numpy as np

from cedop_planner.autopilot import circuits
from cedop_planner.autopilot.aircraft import Aircraft
from cedop_planner.autopilot.chords import chord_ends, polyline
from cedop_planner.autopilot.placement import Faults, faults, place
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor


@dataclass(frozen=True, eq=False)
class Route:
    """Rows of x, y and height. The first is where the flight begins, and the last its touchdown."""

    points: Floats
    #: The rows at which the plan starts and ends.
    start: int
    goal: int
    faults: Faults

    @property
    def legs(self) -> Path:
        return polyline(self.points)

    def air_distances(self, aircraft: Aircraft) -> Floats:
        """Return the budget that each leg uses."""
        level = aircraft.air_distances(self.legs.array)
        rise = np.diff(self.points[:, 2])
        if aircraft.is_fixed_wing:
            return np.hypot(level, rise)
        vertical = np.where(rise > 0, aircraft.climb_distance, -aircraft.descent_distance)
        return level + vertical * rise / aircraft.altitude


def lay_out(plan: Plan, aircraft: Aircraft, *, airborne: bool) -> Route:
    """Return the route that climbs to the plan (unless airborne), flies it and lands."""
    problem, path = plan.problem, plan.path
    before = np.empty((0, 3)) if airborne else _climb(plan, aircraft)
    after = _approach(plan, aircraft)
    collected = set(plan.collected)
    sensors = [sensor for sensor in problem.sensors if sensor.id in collected]
    limits = (sensors, problem.airspace, aircraft.switch_distance)

    def through(along: Floats) -> Floats:
        cruise = path.poses_at(along)
        cruise[:, 2] = aircraft.altitude
        return np.vstack([before, cruise, after])

    def placed(along: Floats) -> Route:
        points = through(along)
        movable = np.ones(len(points), bool)
        # The take-off and the final stay on the runway's line.
        movable[: 1 if airborne else 2] = movable[-2:] = False
        points[:, :2], left = place(points[:, :2], movable, *limits)
        return Route(points, len(before), len(before) + len(along) - 1, left)

    along = chord_ends(path, aircraft.settings.chord_error)
    route = placed(along)
    if not (route.faults.missed or route.faults.breach):
        return route
    # A long leg that threads between sensors or zones has too few waypoints to bend it by.
    route = placed(_with_handles(path, along, route.faults.missed, aircraft.switch_distance))
    if not (route.faults.missed or route.faults.breach):
        return route
    # Waypoints that were pushed about in vain are worse than those on the plan's own path.
    points = through(along)
    movable = np.ones(len(points), bool)
    movable[: 1 if airborne else 2] = movable[-2:] = False
    points[:, :2], _ = place(points[:, :2], movable, [], *limits[1:])
    return Route(points, len(before), len(before) + len(along) - 1, faults(points, *limits))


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


def _approach(plan: Plan, aircraft: Aircraft) -> Floats:
    problem = plan.problem
    ground = np.array([[*problem.goal, 0.0]])
    if not aircraft.is_fixed_wing:
        return ground
    circuit = circuits.approach(aircraft, problem.goal, plan.path.end.heading, problem.airspace)
    points = _ramp(circuit.turn, aircraft, aircraft.altitude, circuit.height)
    return np.vstack([points[1:], ground])


def _ramp(path: Path, aircraft: Aircraft, first: float, last: float) -> Floats:
    """Return waypoints along the path whose height changes evenly from first to last."""
    along = chord_ends(path, aircraft.settings.chord_error)
    points = path.poses_at(along)
    points[:, 2] = first + (last - first) * along / path.length
    return points
