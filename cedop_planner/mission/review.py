"""A flight as the autopilot logged it, judged against its plan."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cedop_planner.geometry.airspace import Breach
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats
from cedop_planner.geometry.stretches import stretches_within
from cedop_planner.mission.chords import polyline
from cedop_planner.mission.route import OVERHEAD
from cedop_planner.model.errors import InputError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor

# Farther from the plan than this, in seconds of flight, is another route and not an error on this.
_LEFT_THE_PLAN = 4.0
_ANOTHER_PLACE = 10_000.0  # Metres.
# A turn counts once it has been held for this many seconds.
_HELD = 2.0
# A radius to plan with leaves this much more than the tightest turn, to correct errors with.
_TURN_ROOM = 1.2


@dataclass(frozen=True, eq=False)
class LoggedFlight:
    """One flight, from take-off to touchdown or to the end of the log."""

    #: Rows of seconds, latitude, longitude, and metres above the take-off.
    fixes: Floats
    #: The lowest battery at the end, from 0 to 1, or NaN.
    charge: float
    landed: bool
    disarmed: bool
    failsafe: bool

    @property
    def seconds(self) -> float:
        return float(self.fixes[-1, 0] - self.fixes[0, 0])


@dataclass(frozen=True, eq=False)
class Review:
    """A plan with no origin is taken to start where the flight did."""

    plan: Plan
    airframe: str
    flight: LoggedFlight

    def __post_init__(self) -> None:
        distance = float(self.track.closest(self.plan.problem.start)[0][0])
        if distance > _ANOTHER_PLACE:
            raise InputError(
                f"the flight was {distance / 1000:,.0f} km from the plan's start: give this "
                "plan's own log, or the origin that it was flown about"
            )

    @cached_property
    def points(self) -> Floats:
        """The track, as rows of x and y in the plan's frame."""
        problem, (_, latitudes, longitudes, _) = self.plan.problem, self.flight.fixes.T
        origin = problem.origin or Origin(latitudes[0], longitudes[0])
        points = np.column_stack(origin.to_local(latitudes, longitudes))
        return points if problem.origin else points + problem.start

    @cached_property
    def track(self) -> Path:
        return polyline(self.points)

    @cached_property
    def shortfalls(self) -> Floats:
        """For each sensor, the metres by which the track stayed out of its range."""
        problem = self.plan.problem
        return np.maximum(self.track.closest(problem.positions)[0] - self._reaches, 0.0)

    @cached_property
    def stays(self) -> Floats:
        """For each sensor, its longest unbroken time in range, by the log's own clock."""
        problem, track = self.plan.problem, self.track
        sensor, begin, end = stretches_within(track, problem.positions, self._reaches, 1e-9)
        entered, left = np.interp([begin, end], track.offsets, self.flight.fixes[:, 0])
        longest = np.zeros(len(problem.sensors))
        np.maximum.at(longest, sensor, left - entered)
        return np.where(problem.too_high, 0.0, longest)

    @property
    def too_brief(self) -> list[tuple[Sensor, float]]:
        """The planned sensors that were reached but left too soon, each with its time in range."""
        rows = zip(self.plan.problem.sensors, self.shortfalls, self.stays.tolist(), strict=True)
        planned = set(self.plan.collected)
        return [
            (s, stay) for s, short, stay in rows if not short and stay < s.dwell and s.id in planned
        ]

    @cached_property
    def _reaches(self) -> Floats:
        problem = self.plan.problem
        return np.where(problem.radii > 0, problem.ground_radii, OVERHEAD[self.airframe])

    @property
    def collected(self) -> list[Sensor]:
        problem = self.plan.problem
        is_served = (self.shortfalls == 0) & ~problem.too_high & (self.stays >= problem.dwells)
        return [problem.sensors[index] for index in np.flatnonzero(is_served).tolist()]

    @property
    def missed(self) -> list[tuple[Sensor, float]]:
        """The planned sensors that were not collected, each with its shortfall."""
        planned = set(self.plan.collected)
        pairs = zip(self.plan.problem.sensors, self.shortfalls.tolist(), strict=True)
        return [(sensor, short) for sensor, short in pairs if short and sensor.id in planned]

    @property
    def reward(self) -> float:
        return math.fsum(sensor.reward for sensor in self.collected)

    @property
    def breach(self) -> Breach | None:
        """A zone that was entered. The clearance is there to be used up, so it does not count."""
        return replace(self.plan.problem.airspace, clearance=0.0).breach(self.track)

    @property
    def distance_from_goal(self) -> float:
        return math.dist(self.points[-1], self.plan.problem.goal)

    @property
    def followed(self) -> float:
        """The share of the path that was flown, rather than left for another."""
        return len(self.errors) / len(self._distances)

    @cached_property
    def errors(self) -> Floats:
        """The metres from the track to each point of the path that was followed."""
        far = self._distances > _LEFT_THE_PLAN * self._speed
        if not far.any():
            return self._distances
        # The way off the path and the way back are no errors either.
        near = self._distances <= np.median(self._distances[~far]) if not far.all() else ~far
        stretches = np.cumsum(near)
        return self._distances[near | ~np.isin(stretches, stretches[far])]

    @property
    def margin(self) -> float:
        """The tracking margin that would have covered every error."""
        return float(math.ceil(self.errors.max(initial=0.0)))

    @cached_property
    def tightest_turn(self) -> float:
        """The radius of the hardest turn that was held, as it would be in still air."""
        times = np.arange(self.flight.fixes[0, 0], self.flight.fixes[-1, 0], _HELD / 4)
        east, north = (np.interp(times, self.flight.fixes[:, 0], axis) for axis in self.points.T)
        wind = self.plan.problem.wind
        air = np.diff(east + 1j * north) / (_HELD / 4) - complex(wind.east, wind.north)
        cruising = np.minimum(np.abs(air[4:]), np.abs(air[:-4])) > 0.7 * self._speed
        turns = np.abs(np.angle(air[4:] * air[:-4].conj()))[cruising]
        return self._speed * _HELD / float(turns.max()) if turns.any() else math.inf

    @property
    def turn_radius(self) -> float:
        """The radius to plan with: the plan's own, unless the aircraft never turned so tightly."""
        planned, segments = self.plan.problem.turn_radius, self.plan.path.array
        asked = (np.abs(segments[:, CURVATURE]) * segments[:, LENGTH]).max() >= math.pi / 2
        if asked and self.followed > 0.5 and planned < self.tightest_turn < math.inf:
            return float(math.ceil(_TURN_ROOM * self.tightest_turn))
        return planned

    @cached_property
    def _speed(self) -> float:
        return self.plan.problem.airspeed or self.track.length / self.flight.seconds

    @cached_property
    def _distances(self) -> Floats:
        samples = self.plan.path.sample(max(self.plan.length / 5000, 1.0))
        return self.track.closest(samples[:, :2])[0]
