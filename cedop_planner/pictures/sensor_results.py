"""What a plan means for each sensor."""

import math
from typing import NamedTuple

import numpy as np

from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor

COLLECTED, LEFT_OUT, OUT_OF_REACH = "collected", "left out", "out of reach"


class SensorResult(NamedTuple):
    """A sensor's fate. The arrival is in metres along the path, and in seconds if known."""

    sensor: Sensor
    status: str
    closest: float
    order: int | None
    arrival: float | None
    arrival_time: float | None


def sensor_results(plan: Plan) -> list[SensorResult]:
    """Return an outcome for each sensor, in the problem's order."""
    problem = plan.problem
    if not problem.sensors:
        return []
    arrived = np.isfinite(plan.arrivals)
    used = problem.air_distances_to(plan.path, np.where(arrived, plan.arrivals, 0.0))
    if plan.heights and problem.airspeed:
        used += problem.airspeed * plan.heights.wait_by(np.where(arrived, plan.arrivals, 0.0))
    orders = {name: order for order, name in enumerate(plan.collected, start=1)}
    rows = zip(
        problem.sensors,
        statuses(plan),
        plan.path.closest(problem.positions)[0].tolist(),
        plan.arrivals.tolist(),
        used.tolist(),
        strict=True,
    )
    return [
        SensorResult(sensor, status, closest, None, None, None)
        if math.isinf(along)
        else SensorResult(
            sensor,
            status,
            closest,
            orders[sensor.id],
            along,
            air / problem.airspeed if problem.airspeed else None,
        )
        for sensor, status, closest, along, air in rows
    ]


def statuses(plan: Plan) -> list[str]:
    """A missed sensor is out of reach if provably no plan collects it, or else was left out."""
    from cedop_planner.solvers.reach import out_of_reach

    arrived = np.isfinite(plan.arrivals)
    if arrived.all():
        return [COLLECTED] * len(arrived)
    missed = np.where(out_of_reach(plan.problem), OUT_OF_REACH, LEFT_OUT)
    return np.where(arrived, COLLECTED, missed).tolist()
