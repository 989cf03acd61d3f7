"""A problem with stays or terrain, as the search that shares it out between flights can take it."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.solvers.corners import count_corners

_LEAST_WAY = 0.05


def level_problem(problem: Problem, wanted: Container[str]) -> Problem:
    """Return the wanted sensors as discs to touch, over level ground."""
    radii = problem.planned_radii
    if problem.has_dwell:
        from cedop_planner.solvers.stays.discs import StayDiscs

        radii = StayDiscs(problem).radii
    sensors = [
        Sensor(sensor.id, sensor.x, sensor.y, sensor.reward, radius, sensor.required)
        for sensor, radius in zip(problem.sensors, radii.tolist(), strict=True)
        if sensor.id in wanted
    ]
    return replace(problem, sensors=sensors, tracking_margin=0, slant_height=0, terrain=None)


def share_for_the_way(plan: Plan, guessed: float, corner_price: float) -> float:
    """Return the share of a guessed budget that this flight shows to be left for the way.

    The way is what remains without the climbs, the holds and the circles.
    """
    problem = plan.problem
    way = problem.air_distance(plan.path) + corner_price * count_corners(plan.path)
    whole = way + plan.air_distance - problem.air_distance(plan.path)
    if problem.has_dwell and problem.hover_cost is None:
        from cedop_planner.solvers.stays.discs import StayDiscs

        way -= float(StayDiscs(problem).prices[np.isfinite(plan.arrivals)].sum())
    # A flight that falls short of the guess may only have run out of sensors.
    return max(way / min(whole, guessed), _LEAST_WAY) if min(whole, guessed) else 1.0
