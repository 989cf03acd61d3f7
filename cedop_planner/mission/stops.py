"""A plan's holds and whole circles, as PX4 waits for them, and the stays that its tracks keep."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import TOLERANCE, Sensor

# PX4 waits for the course to the next waypoint only if that is clear of the circle by a twentieth.
_CLEAR_OF_CIRCLE = 1.3
# A multicopter's waypoint within these metres of a hold would only slow it.
_CLEAR_OF_HOLD = 3.0


class Stop(NamedTuple):
    """A hold, or whole laps of a circle, at a place on the path without its laps."""

    along: float
    seconds: float
    centre: tuple[float, float]
    #: Positive to the left, and 0 for a hold.
    radius: float = 0.0
    laps: int = 0

    @property
    def length(self) -> float:
        return self.laps * math.tau * abs(self.radius)


def without_laps(plan: Plan, aircraft: Aircraft) -> tuple[Path, list[Stop]]:
    """Return the path less the circles that PX4 can fly by itself, and the stops on that path."""
    path = plan.path
    # A loiter is level, so over terrain a circle stays a ring of waypoints.
    if plan.heights or not (aircraft.is_fixed_wing and plan.problem.has_dwell):
        return path, [Stop(at, seconds, path.pose_at(at)[:2]) for at, seconds in plan.holds]
    rows, stops = path.array.copy(), []
    turns = np.abs(rows[:, CURVATURE]) * rows[:, LENGTH] / math.tau
    for index in np.flatnonzero(turns >= 1 - TOLERANCE).tolist():
        laps, radius = int(turns[index] + TOLERANCE), 1 / float(rows[index, CURVATURE])
        length = laps * math.tau * abs(radius)
        seconds = (
            aircraft.air_distances(np.array([0, 0, 0, length, 1 / radius])) / aircraft.airspeed
        )
        x, y, heading = rows[index, :3].tolist()
        centre = x - radius * math.sin(heading), y + radius * math.cos(heading)
        rows[index, LENGTH] = max(rows[index, LENGTH] - length, 0.0)
        stops.append(
            Stop(float(rows[: index + 1, LENGTH].sum()), float(seconds), centre, radius, laps)
        )
    return Path(rows), stops


def with_stops(path: Path, along: Floats, stops: Sequence[Stop]) -> tuple[Floats, list[int]]:
    """Return the waypoints' places with one for each stop, and which of them those are."""
    if not stops:
        return along, []
    inner = along[1:-1]
    for stop in stops:
        if stop.laps:
            radius = abs(stop.radius)
            ahead = stop.along + np.linspace(0, 2 * math.tau * radius, 200)
            is_clear = (
                np.hypot(*(path.poses_at(ahead)[:, :2] - stop.centre).T)
                >= _CLEAR_OF_CIRCLE * radius
            )
            clear = float(ahead[is_clear.argmax()])
            inner = inner[(inner < stop.along - _CLEAR_OF_HOLD) | (inner > clear)]
            inner = np.append(inner, [clear] if stop.along < clear < path.length else [])
        else:
            inner = inner[np.abs(inner - stop.along) > _CLEAR_OF_HOLD]
    places = np.append(inner, [stop.along for stop in stops])
    order = np.argsort(places, kind="stable")
    rows = 1 + np.argsort(order)[len(inner) :]
    return np.concatenate([[0.0], places[order], [path.length]]), rows.tolist()


def still_needed(sensor: Sensor, stops: Sequence[Stop]) -> Sensor:
    """Return the sensor with the dwell that is left for the legs, once its stops are made."""
    place = sensor.x, sensor.y
    inside = [
        s for s in stops if math.dist(s.centre, place) + abs(s.radius) <= sensor.radius + 1e-3
    ]
    return replace(sensor, dwell=max(sensor.dwell - sum(stop.seconds for stop in inside), 0.0))


def to_pass(sensor: Sensor, aircraft: Aircraft) -> Sensor:
    """Return the disc that a straight leg must touch to give the sensor its time."""
    half = sensor.dwell * (aircraft.airspeed + aircraft.wind.speed) / 2
    if not 0 < half < sensor.radius:
        return sensor
    return replace(sensor, radius=math.sqrt(sensor.radius**2 - half**2))


def too_brief(plan: Plan, sensors: Sequence[Sensor], tracks: Sequence[Path]) -> list[Sensor]:
    """Return the sensors that some of these tracks leaves before their time."""
    if not (timed := [sensor for sensor in sensors if sensor.dwell]):
        return []
    problem = replace(plan.problem, sensors=timed, tracking_margin=0.0, slant_height=0.0)
    is_short = np.any([np.isinf(Plan(problem, track).stays.served) for track in tracks], axis=0)
    return [sensor for sensor, short in zip(timed, is_short, strict=True) if short]
