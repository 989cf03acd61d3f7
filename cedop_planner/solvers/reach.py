"""Which sensors no flight within the budget can reach."""

import math

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.problem import Problem
from cedop_planner.model.stays import unservable

_RIM_SAMPLES = 64


def never_collected(problem: Problem) -> NDArray[np.bool_]:
    """Mark the sensors that are out of reach, or that this aircraft cannot serve."""
    marks = out_of_reach(problem)
    marks[list(unservable(problem))] = True
    return marks


def out_of_reach(problem: Problem) -> NDArray[np.bool_]:
    """Mark the sensors that even straight flight would not reach, or that lie deep in a zone."""
    depth = -problem.airspace.margins(problem.positions)
    return beyond_budget(problem) | (depth > problem.planned_radii + problem.tolerance)


def beyond_budget(problem: Problem) -> NDArray[np.bool_]:
    radii = problem.planned_radii + problem.tolerance
    through_centre = straight_flight(problem, problem.positions)
    too_far = through_centre - _steepest(problem) * radii > problem.budget
    unsure = np.flatnonzero(~too_far & (through_centre > problem.budget))
    # Of a disc that the direct line misses, the best point is on the rim.
    angles = np.arange(_RIM_SAMPLES) * math.tau / _RIM_SAMPLES
    rim = radii[unsure, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    through_rim = straight_flight(problem, problem.positions[unsure, None] + rim).min(axis=1)
    between_samples = _steepest(problem) * radii[unsure] * math.pi / _RIM_SAMPLES
    holds_start = np.hypot(*(problem.positions[unsure] - problem.start).T) <= radii[unsure]
    too_far[unsure] = (through_rim - between_samples > problem.budget) & ~holds_start
    return too_far


def _steepest(problem: Problem) -> float:
    """The most air distance that moving a turning point by a metre can save."""
    return 2 / (1 - problem.wind_ratio**2)


def straight_flight(problem: Problem, points: Floats) -> Floats:
    """Return the air distance from the start through each point to the goal."""
    ratio, heading = problem.wind_ratio, problem.wind.heading
    total = np.zeros(points.shape[:-1])
    for leg in (points - problem.start, problem.goal - points):
        along = leg[..., 0] * math.cos(heading) + leg[..., 1] * math.sin(heading)
        across = leg[..., 1] * math.cos(heading) - leg[..., 0] * math.sin(heading)
        total += np.sqrt(along**2 + across**2 * (1 - ratio**2)) - ratio * along
    return total / (1 - ratio**2)
