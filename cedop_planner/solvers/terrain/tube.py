"""The heights that are open along a path, and those that a plane's rates can reach."""

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.problem import Problem
from cedop_planner.model.terrain import SLIGHT_DIP, Terrain
from cedop_planner.model.vehicle import GRAVITY

#: The metres that a profile keeps inside its limits at its bends, so that few bends are needed.
PAD = 0.5
# The pull in the circles of a plane that was given no turn radius: a bank of 35°.
_GENTLE_PULL = 0.7 * GRAVITY


class BlockedError(Exception):
    """No profile passes these rows of x and y."""

    def __init__(self, points: Floats) -> None:
        self.points = points


class Tube:
    """A padded floor and roof, at places that are reached after `seconds`.

    A plane in the air that `may_dip` has all the room that the terrain's limits give it.
    """

    def __init__(
        self,
        terrain: Terrain,
        ends: Floats,
        seconds: Floats,
        lowest: Floats,
        highest: Floats,
        may_dip: bool,
    ) -> None:
        self.terrain, self.ends, self.may_dip = terrain, ends, may_dip
        self.seconds, self.lowest, self.highest = seconds, lowest, highest
        self.floor, self.roof = self.limits(lowest, highest, seconds)
        tops = np.fmax(ends, self.floor[[0, -1]])
        self.roof[[0, -1]] = np.minimum(self.roof[[0, -1]], tops)
        if terrain.start_altitude is not None and not terrain.may_slow:
            self.floor[0] = self.roof[0] = terrain.start_altitude

    def limits(self, lowest: Floats, highest: Floats, seconds: Floats) -> tuple[Floats, Floats]:
        first = self.lowest[0], self.highest[0]
        floor, roof = self.terrain.limits(lowest, highest, seconds, first)
        if (start := self.terrain.start_altitude) is not None and not self.may_dip:
            altitude = self.terrain.altitude
            kept = min(start - first[1], altitude) - SLIGHT_DIP * altitude - PAD
            floor = np.maximum(floor, highest + kept)
        return floor + PAD, roof - PAD

    def reach(self) -> tuple[Floats, Floats]:
        """Return the lowest and the highest that a plane can be at each place."""
        return reach(self.terrain, self.seconds, self.floor, self.roof)

    def first_fault(self) -> tuple[int, bool] | None:
        """Return the first place that a plane cannot make, and whether it is too low there."""
        bottom, top = self.reach()
        too_low, too_high = top < self.floor - 1e-9, bottom > self.roof + 1e-9
        place = int((too_low | too_high).argmax())
        return (place, bool(too_low[place])) if too_low[place] or too_high[place] else None

    def lowest_ends(self) -> tuple[float, float]:
        """Return the first and the last height of the lowest profile."""
        terrain, floor = self.terrain, self.floor
        if terrain.may_slow:
            first = np.clip(terrain.start_altitude or floor[0], floor[0], self.roof[0])
            return float(first), float(floor[-1])
        early = floor - terrain.climb_rate * self.seconds
        first = early.max() if terrain.start_altitude is None else terrain.start_altitude
        return float(first), float(self.reach()[0][-1])


def reach(terrain: Terrain, seconds: Floats, floor: Floats, roof: Floats) -> tuple[Floats, Floats]:
    sunk, climbed = terrain.sink_rate * seconds, terrain.climb_rate * seconds
    bottom = np.maximum.accumulate(floor + sunk, axis=-1) - sunk
    return bottom, np.minimum.accumulate(roof - climbed, axis=-1) + climbed


def circle_radius(problem: Problem) -> float:
    fastest = (problem.airspeed or 0.0) + problem.wind.speed
    return problem.ground_turn_radius or fastest**2 / _GENTLE_PULL


def end_heights(problem: Problem, terrain: Terrain) -> Floats:
    """Return the highest that a flight may start and end: for a plane, high enough to circle."""
    if terrain.may_slow:
        return np.array([terrain.start_altitude or -np.inf, -np.inf])
    span = 2 * circle_radius(problem) + problem.airspace.clearance + terrain.ground.step
    offsets = span * np.outer(np.linspace(0, 1, 5), np.exp(1j * np.linspace(0, 2 * np.pi, 25)))
    near = np.column_stack([offsets.real.ravel(), offsets.imag.ravel()])
    tops = [np.fmax.reduce(terrain.ground.at(near + end)) for end in (problem.start, problem.goal)]
    return np.array(tops) + terrain.altitude + 4 * PAD
