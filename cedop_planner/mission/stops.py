"""A plan's holds and whole circles, as PX4 waits for them, and the stays that its tracks keep."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.over_ground import with_room
from cedop_planner.mission.placement import Push
from cedop_planner.model.heights import Heights
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import TOLERANCE, Sensor
from cedop_planner.model.terrain import Profile

# PX4 waits for the course to the next waypoint only if that is clear of the circle by a twentieth.
_CLEAR_OF_CIRCLE = 1.3
# A multicopter's waypoint within these metres of a hold would only slow it.
_CLEAR_OF_HOLD = 3.0
# A hold's clock starts at the acceptance radius. From there it takes these seconds to be overhead.
_SETTLING = 2.0
# Waypoints move until a stay has these seconds to spare, since an item rounds its position.
_SPARE_SECONDS = 0.01
# Metres of rounding in a profile.
_LEVEL_ERROR = 0.01


class Stop(NamedTuple):
    """A hold, or whole laps of a circle, at a place on the path without its laps."""

    along: float
    seconds: float
    centre: tuple[float, float]
    #: Positive to the left, and 0 for a hold.
    radius: float = 0.0
    laps: int = 0
    #: The seconds by which a mission holds for longer than its plan.
    settling: float = 0.0

    @property
    def length(self) -> float:
        return self.laps * math.tau * abs(self.radius)


def without_laps(plan: Plan, aircraft: Aircraft) -> tuple[Path, Heights | None, list[Stop]]:
    """Return the path less the circles that PX4 can fly by itself, its heights, and its stops."""
    path, heights = plan.path, plan.heights
    if not (aircraft.is_fixed_wing and plan.problem.has_dwell):
        return path, heights, [_hold(plan, aircraft, *hold) for hold in plan.holds]
    rows, stops, profile = path.array.copy(), [], None
    spans: list[tuple[float, float]] = []
    turns = np.abs(rows[:, CURVATURE]) * rows[:, LENGTH] / math.tau
    for index in np.flatnonzero(turns >= 1 - TOLERANCE).tolist():
        laps, radius = int(turns[index] + TOLERANCE), 1 / float(rows[index, CURVATURE])
        length = laps * math.tau * abs(radius)
        if heights:
            span = path.offsets[index + 1] - length, path.offsets[index + 1]
            if not (level := _levelled(plan, aircraft, [*spans, span])):
                continue  # A loiter is level, so this circle stays a ring of waypoints.
            spans, profile = [*spans, span], level
        seconds = (
            aircraft.air_distances(np.array([0, 0, 0, length, 1 / radius])) / aircraft.airspeed
        )
        x, y, heading = rows[index, :3].tolist()
        centre = x - radius * math.sin(heading), y + radius * math.cos(heading)
        rows[index, LENGTH] = max(rows[index, LENGTH] - length, 0.0)
        stops.append(
            Stop(float(rows[: index + 1, LENGTH].sum()), float(seconds), centre, radius, laps)
        )
    path = Path(rows)
    return path, Heights(plan.problem, path, profile) if profile else heights, stops


def _hold(plan: Plan, aircraft: Aircraft, along: float, seconds: float) -> Stop:
    problem, place = plan.problem, plan.path.pose_at(along)[:2]
    inside = problem.ground_radii - np.hypot(*(problem.positions - place).T)
    is_tight = (problem.dwells > 0) & (inside > -1e-3) & (inside < aircraft.switch_distance - 1e-3)
    return Stop(along, seconds, place, settling=_SETTLING * bool(is_tight.any()))


def _levelled(plan: Plan, aircraft: Aircraft, laps: list[tuple[float, float]]) -> Profile | None:
    """Return the profile of the path without these laps, if they can be flown level.

    Each is flown at its greatest height, so the plane climbs sooner and sinks later.
    """
    problem, heights = plan.problem, plan.heights
    assert heights
    terrain, (stations, lowest, highest) = heights.terrain, heights.survey
    along = np.union1d(np.union1d(stations, heights.along), laps)
    begins, ends = np.array(laps).T

    def less_laps(measure: Callable[[Floats], Floats]) -> Floats:
        flown = measure(along)
        return flown - (
            np.clip(flown[:, None], measure(begins), measure(ends)) - measure(begins)
        ).sum(axis=1)

    def seconds_to(places: Floats) -> Floats:
        return problem.air_distances_to(plan.path, places) / aircraft.airspeed

    seconds, planned = less_laps(seconds_to), heights.at(along)
    sunk, climbed = terrain.sink_rate * seconds, terrain.climb_rate * seconds
    level = np.maximum(
        np.maximum.accumulate(planned + sunk) - sunk,
        np.maximum.accumulate((planned - climbed)[::-1])[::-1] + climbed,
    )
    first = lowest[0], highest[0]
    roof = with_room(terrain, aircraft).limits(lowest, highest, seconds_to(stations), first)[1]
    most = np.maximum(np.interp(along, stations, np.minimum(roof, 1e9)), planned)
    most[[0, -1]] = planned[[0, -1]]
    if (level > most + _LEVEL_ERROR).any():
        return None
    places, kept = np.unique(less_laps(np.asarray).round(6), return_index=True)
    return Profile(tuple(places.tolist()), tuple(level[kept].tolist()))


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


class Timing:
    """The stays that a mission's legs must give these sensors."""

    def __init__(self, plan: Plan, sensors: Sequence[Sensor]) -> None:
        timed = [sensor for sensor in sensors if sensor.dwell]
        self._problem = replace(plan.problem, sensors=timed, tracking_margin=0.0, slant_height=0.0)

    def too_brief(self, tracks: Sequence[Path]) -> list[Sensor]:
        """Return the sensors that some of these tracks leaves before their time."""
        if not (sensors := self._problem.sensors):
            return []
        served = [Plan(self._problem, track).stays.served for track in tracks]
        return [sensors[index] for index in np.flatnonzero(np.isinf(served).any(axis=0)).tolist()]

    def shortfalls(self, track: Path) -> Iterator[Push]:
        """Yield for each stay that is too brief the move sideways that lengthens it."""
        problem = self._problem
        if not problem.sensors:
            return
        stays = Plan(problem, track).stays
        wanted = problem.dwells + _SPARE_SECONDS
        for index in np.flatnonzero((stays.seconds > 0) & (stays.seconds < wanted)):
            begin, end, radius = stays.begin[index], stays.end[index], problem.radii[index]
            lack = (end - begin) * (wanted[index] / stays.seconds[index] - 1)
            middle, centre = (begin + end) / 2, problem.positions[index]
            entry, (*here, heading), leaving = track.poses_at(np.array([begin, middle, end]))
            left = np.array([-math.sin(heading), math.cos(heading)])
            aside = float((centre - here) @ left)
            bulge = float((here - (entry + leaving)[:2] / 2) @ left)
            if end - begin + lack < 2 * radius:
                halves = np.array([end - begin, end - begin + lack]) / 2
                now, enough = np.sqrt(radius**2 - halves**2)
                push = min(max(now - enough, lack / 2), abs(aside))
                yield middle, math.copysign(1.0, aside) * left, push
            elif end - begin + lack < math.pi * radius:
                # No chord is long enough, so the turn swings wider. A ring would only be bent.
                outward = math.copysign(1.0, bulge) * left
                room = radius + float((centre - here) @ outward)
                yield middle, outward, min(lack / 2, room / 2)
