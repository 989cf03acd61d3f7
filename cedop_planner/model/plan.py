"""A path, and everything that follows from flying it over a problem."""

import math
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from cedop_planner.geometry.path import Path, Segment
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Problem

MAX_SAMPLES = 1_000_000


@dataclass(frozen=True)
class Plan:
    """An answer to a problem. Every figure derives from the path's exact segments."""

    problem: Problem = field(repr=False)
    path: Path
    _: KW_ONLY
    solver: str = ""
    seed: int = 0
    iterations: int = 0
    solve_seconds: float = field(default=0.0, compare=False)

    @property
    def segments(self) -> tuple[Segment, ...]:
        return self.path.segments

    @property
    def length(self) -> float:
        """Metres over the ground."""
        return self.path.length

    @cached_property
    def air_distance(self) -> float:
        """Metres through the air: what the plan uses of the budget."""
        return self.problem.air_distance(self.path)

    @property
    def flight_time(self) -> float | None:
        """Seconds, if the problem has an airspeed."""
        return self.air_distance / self.problem.airspeed if self.problem.airspeed else None

    @property
    def over_budget(self) -> bool:
        """Never true of a plan from `solve`; only of the emergency path from `direct_plan`."""
        return self.air_distance > self.problem.budget + self.problem.tolerance

    @cached_property
    def arrivals(self) -> Floats:
        """For each sensor, the metres along the path at which it is collected, or infinity."""
        problem = self.problem
        return self.path.first_within(problem.positions, problem.planned_radii + problem.tolerance)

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
