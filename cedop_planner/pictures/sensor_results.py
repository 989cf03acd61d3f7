"""What a plan means for each sensor."""

import math
from typing import NamedTuple

import numpy as np

from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor
from cedop_planner.model.stays import CUT_SHORT, seconds_held, unservable
from cedop_planner.model.terrain import unknown_ground

COLLECTED, LEFT_OUT, OUT_OF_REACH = "collected", "left out", "out of reach"


class SensorResult(NamedTuple):
    """A sensor's fate. The arrival is in metres along the path, and in seconds if known."""

    sensor: Sensor
    status: str
    closest: float
    order: int | None
    arrival: float | None
    arrival_time: float | None
    #: The unbroken seconds within its range less the tracking margin, if there is an airspeed.
    in_range: float | None = None
    #: Why this aircraft can never serve it, if it cannot.
    reason: str = ""


def sensor_results(plan: Plan) -> list[SensorResult]:
    """Return an outcome for each sensor, in the problem's order."""
    problem = plan.problem
    if not problem.sensors:
        return []
    arrived = np.isfinite(plan.arrivals)
    used = problem.air_distances_to(plan.path, np.where(arrived, plan.arrivals, 0.0))
    if plan.heights and problem.airspeed:
        used += problem.airspeed * plan.heights.wait_by(np.where(arrived, plan.arrivals, 0.0))
    if problem.has_dwell:
        waited = seconds_held(plan.holds, plan.arrivals)
        used += waited * (problem.airspeed or 0.0)
        used = np.where(problem.dwells > 0, plan.stays.served * (problem.airspeed or 0.0), used)
    orders = {name: order for order, name in enumerate(plan.collected, start=1)}
    rows = zip(
        problem.sensors,
        statuses(plan),
        plan.path.closest(problem.positions)[0].tolist(),
        plan.arrivals.tolist(),
        used.tolist(),
        strict=True,
    )
    results = [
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
    if problem.airspeed:
        stays = zip(results, plan.stays.seconds.tolist(), strict=True)
        results = [result._replace(in_range=seconds) for result, seconds in stays]
    forgone = {
        n: CUT_SHORT for n, sensor in enumerate(problem.sensors) if sensor.id in plan.forgone
    }
    for index, reason in (forgone | _over_voids(plan) | unservable(problem)).items():
        results[index] = results[index]._replace(reason=reason)
    return results


def _over_voids(plan: Plan) -> dict[int, str]:
    """The ground is not read where the budget does not reach, so there it is not to blame."""
    if not (terrain := (problem := plan.problem).terrain):
        return {}
    from cedop_planner.solvers.reach import beyond_budget

    is_lost = np.isnan(terrain.ground.at(problem.positions)) & np.isinf(plan.arrivals)
    lost = np.flatnonzero(is_lost & ~beyond_budget(problem)).tolist()
    return {index: unknown_ground(problem.positions[index], problem.origin) for index in lost}


def statuses(plan: Plan) -> list[str]:
    """A missed sensor is out of reach if provably no plan collects it, or else was left out."""
    from cedop_planner.solvers.reach import never_collected

    arrived = np.isfinite(plan.arrivals)
    if arrived.all():
        return [COLLECTED] * len(arrived)
    missed = np.where(never_collected(plan.problem), OUT_OF_REACH, LEFT_OUT)
    return np.where(arrived, COLLECTED, missed).tolist()
