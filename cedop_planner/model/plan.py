"""A path, and everything that follows from flying it over a problem."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from cedop_planner.geometry.path import Path, Segment
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.heights import Heights
from cedop_planner.model.problem import Problem
from cedop_planner.model.stays import Hold, Stays, Timetable, measure_stays
from cedop_planner.model.terrain import Profile

MAX_SAMPLES = 1_000_000


@dataclass(frozen=True)
class Plan:
    """An answer to a problem. Every figure derives from the path's exact segments."""

    problem: Problem = field(repr=False)
    path: Path
    _: KW_ONLY
    #: Where a multicopter waits, in the order of flight.
    holds: Sequence[Hold] = ()
    #: The heights, if the problem has terrain.
    profile: Profile | None = field(default=None, repr=False)
    #: The ids that it does not claim, since a mission's cut corners could end their stays too soon.
    forgone: frozenset[str] = frozenset()
    solver: str = ""
    seed: int = 0
    iterations: int = 0
    solve_seconds: float = field(default=0.0, compare=False)
    #: Whether the search had to go round ground that no profile fitted.
    met_steep_ground: bool = field(default=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        vars(self)["holds"] = tuple(sorted(Hold(float(at), float(s)) for at, s in self.holds))

    @property
    def segments(self) -> tuple[Segment, ...]:
        return self.path.segments

    @property
    def length(self) -> float:
        """Metres over the ground."""
        return self.path.length

    @cached_property
    def air_distance(self) -> float:
        """Metres through the air, and what holds and climbs are worth: its use of the budget."""
        level = self.problem.air_distance(self.path) + self.hold_seconds * self.problem.hold_rate
        return level + self.heights.cost if self.heights else level

    @cached_property
    def heights(self) -> Heights | None:
        """The altitude and the ground along the path, if the problem has terrain."""
        if self.profile is None or self.problem.terrain is None:
            return None
        return Heights(self.problem, self.path, self.profile)

    @property
    def hold_seconds(self) -> float:
        return math.fsum(hold.seconds for hold in self.holds)

    @property
    def timetable(self) -> Timetable:
        return Timetable(self.problem, self.path, self.holds)

    @cached_property
    def stays(self) -> Stays:
        """Each sensor's time in range. It means nothing without an airspeed."""
        return measure_stays(self.timetable)

    @property
    def flight_time(self) -> float | None:
        """Seconds, if the problem has an airspeed."""
        if not (airspeed := self.problem.airspeed):
            return None
        flown = self.air_distance - self.hold_seconds * self.problem.hold_rate
        if self.heights:
            return (flown - self.heights.cost) / airspeed + self.hold_seconds + self.heights.wait
        return flown / airspeed + self.hold_seconds

    @property
    def over_budget(self) -> bool:
        """Never true of a plan from `solve`; only of the emergency path from `direct_plan`."""
        return self.air_distance > self.problem.budget + self.problem.tolerance

    @cached_property
    def arrivals(self) -> Floats:
        """For each sensor, the metres along the path at which it is collected, or infinity."""
        problem = self.problem
        along = self.path.first_within(problem.positions, problem.planned_radii + problem.tolerance)
        if problem.has_dwell:
            is_served = np.isfinite(self.stays.served)
            ends = self.timetable.place_at(np.where(is_served, self.stays.served, 0.0))
            along = np.where(problem.dwells > 0, np.where(is_served, ends, math.inf), along)
        if self.forgone:
            along = np.where([s.id in self.forgone for s in problem.sensors], math.inf, along)
        return np.where(problem.too_high, math.inf, along) if problem.slant_height else along

    @cached_property
    def collected(self) -> tuple[str, ...]:
        """The ids of the collected sensors, in the order of arrival."""
        order = np.argsort(self.arrivals, kind="stable")[: np.isfinite(self.arrivals).sum()]
        return tuple(self.problem.sensors[index].id for index in order.tolist())

    @cached_property
    def reward(self) -> float:
        return math.fsum(self.problem.rewards[np.isfinite(self.arrivals)].tolist())

    def sample(self, step: float) -> Floats:
        """Return rows of x, y and heading at most `step` metres apart, ending on the goal."""
        step = values.positive("the sample step", step)
        room = MAX_SAMPLES - len(self.path.array) - 1
        if self.length / step > room:
            raise InputError(
                f"a sample step of {step:g} m gives more than {MAX_SAMPLES:,} path samples: "
                f"use {values.rounded_up(self.length / room)} m or more"
            )
        samples = self.path.sample(step)
        samples[0, :2], samples[-1, :2] = self.problem.start, self.problem.goal
        return samples
