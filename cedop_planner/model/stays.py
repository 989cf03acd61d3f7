"""Time in range: where a flight waits, and how long it stays with each sensor."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.geometry.stretches import stretches_within
from cedop_planner.model.problem import TOLERANCE, Problem, Sensor
from cedop_planner.model.terrain import unknown_ground

# Each step of the search for the place of a time gains about a digit, even in a strong wind.
_PLACE_STEPS = 6
#: Why a plan forgoes a sensor that its path would serve.
CUT_SHORT = "PX4 cuts a mission's corners, and could leave the range too soon"


class Hold(NamedTuple):
    """A multicopter's wait, so many metres along its path."""

    along: float
    seconds: float


def seconds_held(holds: Sequence[Hold], along: ArrayLike, *, leaving: bool = False) -> Floats:
    """Return the seconds of the holds before each place, and with `leaving`, of one right there."""
    places, seconds = np.array(holds, float).reshape(-1, 2).T
    passed = np.searchsorted(places, along, side="right" if leaving else "left")
    return np.append(0.0, np.cumsum(seconds))[passed]


class Timetable(NamedTuple):
    """When a flight is at each place on its path. The problem must have an airspeed."""

    problem: Problem
    path: Path
    holds: Sequence[Hold] = ()

    def time_at(self, along: Floats, *, leaving: bool = False) -> Floats:
        flown = self.problem.air_distances_to(self.path, along) / (self.problem.airspeed or 1.0)
        return flown + seconds_held(self.holds, along, leaving=leaving)

    def place_at(self, times: Floats) -> Floats:
        """Return the metres along the path at each time."""
        path, places = self.path, np.array([hold.along for hold in self.holds])
        if self.holds:
            ends = np.column_stack([self.time_at(places), self.time_at(places, leaving=True)])
            held = [seconds_held(self.holds, places, leaving=side) for side in (False, True)]
            times = times - np.interp(times, ends.ravel(), np.column_stack(held).ravel())
        if not self.problem.wind:
            return np.clip(times * (self.problem.airspeed or 1.0), 0.0, path.length)
        moving = Timetable(self.problem, path)
        knots = path.sample_distances(max(self.problem.turn_radius / 2, path.length / 2000, 1e-3))
        known, wanted = moving.time_at(knots), times
        for _ in range(_PLACE_STEPS):
            along = np.interp(wanted, known, knots)
            wanted = wanted + times - moving.time_at(along)
        return along


class Stays(NamedTuple):
    """For each sensor, its first stay that is long enough, or else its longest.

    Places are metres along the path, and infinite for a sensor that is never in range.
    """

    begin: Floats
    end: Floats
    seconds: Floats
    #: When its dwell is over, in seconds from the start, or infinity if it never is.
    served: Floats


def measure_stays(timetable: Timetable) -> Stays:
    problem, count = timetable.problem, len(timetable.problem.sensors)
    heard = np.flatnonzero(~problem.too_high)
    reach = problem.planned_radii[heard] + problem.tolerance
    disc, begin, end = stretches_within(
        timetable.path, problem.positions[heard], reach, TOLERANCE * problem.tolerance
    )
    sensor = heard[disc]
    credit = np.where(begin == 0, problem.credits[sensor], 0.0)
    entered = timetable.time_at(begin) - credit
    seconds = timetable.time_at(end, leaving=True) - entered
    is_enough = seconds >= problem.dwells[sensor] - TOLERANCE
    order = np.lexsort((np.where(is_enough, begin, -seconds), ~is_enough, sensor))
    chosen = order[np.unique(sensor[order], return_index=True)[1]]
    served = np.where(is_enough, np.maximum(entered + problem.dwells[sensor], 0.0), math.inf)
    columns = np.full((4, count), math.inf)
    columns[2] = 0.0
    columns[:, sensor[chosen]] = np.array([begin, end, seconds, served])[:, chosen]
    return Stays(*columns)


def longest_stays(problem: Problem) -> Floats:
    """Return for each sensor the seconds in range that no flight can exceed."""
    radii, turn = problem.planned_radii, problem.ground_turn_radius
    if problem.hover_cost is not None or not problem.airspeed:
        return np.full(len(radii), math.inf)
    # In a disc too small to circle in, the longest way is the tightest arc across its diameter.
    across = 2 * turn * np.arcsin(np.minimum(radii / turn, 1.0)) if turn else 0.0 * radii
    seconds = across / (problem.airspeed - problem.wind.speed) + problem.credits
    return np.where(radii > turn, math.inf, seconds)


def unservable(problem: Problem) -> dict[int, str]:
    """Return, by index, why each sensor that this aircraft can never serve cannot be."""
    reasons, longest = {}, longest_stays(problem)
    for index in np.flatnonzero(problem.too_high | (problem.dwells > longest + TOLERANCE)).tolist():
        sensor = problem.sensors[index]
        if problem.too_high[index]:
            reasons[index] = _why_unheard(problem, sensor)
        else:
            reasons[index] = (
                f"it needs {sensor.dwell:g} s in range, and a turn of "
                f"{problem.ground_turn_radius:.4g} m cannot circle within "
                f"{problem.planned_radii[index]:.4g} m of it, which leaves {longest[index]:.3g} s "
                "at most: turn tighter, or fly a multicopter"
            )
    return reasons


def _why_unheard(problem: Problem, sensor: Sensor) -> str:
    short, place = f"its range of {sensor.radius:g} m does not reach up to", (sensor.x, sensor.y)
    if not problem.terrain:
        return f"{short} {problem.slant_height:g} m: fly lower"
    if sensor.radius < problem.slant_height:
        return f"{short} the ceiling of {problem.slant_height:g} m: lower that"
    if np.isnan(problem.terrain.ground.at(place)[0]):
        way = math.dist(problem.start, place) + math.dist(place, problem.goal) - 2 * sensor.radius
        # The ground is read only as far as the budget reaches.
        if way > problem.budget:
            return "it is too far for the budget"
        return unknown_ground(place, problem.origin)
    return f"{short} where the aircraft may be, over the slopes round it: lower the ceiling"
