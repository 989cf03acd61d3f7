"""Several flights over one field, with all that is needed to show them together."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.solvers.reach import never_collected


@dataclass(frozen=True)
class SavedFlights:
    #: The whole field, with the largest of the budgets.
    problem: Problem
    flights: tuple[SavedPlan, ...]
    #: The reward that each further battery would add, as far as that was worked out.
    further: tuple[float, ...] = ()
    #: Whether a further flight was tried, and could collect nothing.
    is_exhausted: bool = False

    @property
    def reward(self) -> float:
        return math.fsum(saved.plan.reward for saved in self.flights)

    @cached_property
    def numbers(self) -> NDArray[np.int64]:
        """For each sensor, the number from 1 of the flight that collects it, or 0."""
        found = {id: n for n, saved in enumerate(self.flights, 1) for id in saved.plan.collected}
        return np.array([found.get(sensor.id, 0) for sensor in self.problem.sensors], np.int64)

    @cached_property
    def missed(self) -> dict[Sensor, bool]:
        """The sensors that no flight collects, each with whether that is for being out of reach."""
        problem = self.problem
        beyond = never_collected(problem) | (self.is_exhausted & (problem.rewards > 0))
        return dict(compress(zip(problem.sensors, beyond.tolist(), strict=True), self.numbers == 0))
