"""The float64 check that every plan passes. It shares no code with the solvers' kernels."""

import math

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, HEADING, LENGTH, end_poses
from cedop_planner.model.errors import InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import TOLERANCE, Problem


def check_plan(plan: Plan) -> None:
    """Raise InvalidPlanError unless the plan is flyable, within budget and has all it must."""
    problem = plan.problem
    check_flyable(problem, plan.path)
    check_holds(plan)
    check_heights(plan)
    if plan.over_budget:
        raise InvalidPlanError(
            f"the path needs {plan.air_distance:.8g} m, over the budget of {problem.budget:.8g} m"
        )
    if missed := missed_required(plan):
        raise InvalidPlanError(f"the path misses required sensors: {', '.join(missed)}")


def check_holds(plan: Plan) -> None:
    problem = plan.problem
    if plan.holds and (problem.hover_cost is None or not problem.airspeed):
        raise InvalidPlanError("it has holds, which need an airspeed and an aircraft that hovers")
    for index, (along, seconds) in enumerate(plan.holds):
        if not (0 <= along <= plan.length and 0 <= seconds < math.inf):
            raise InvalidPlanError(f"hold {index} is off the path, or lasts no finite time")


def check_heights(plan: Plan) -> None:
    """Raise InvalidPlanError unless a plan over terrain keeps its heights and its rates."""
    if (plan.profile is None) != (plan.problem.terrain is None):
        raise InvalidPlanError("it has terrain but no profile, or a profile but no terrain")
    if plan.heights and (fault := plan.heights.fault()):
        raise InvalidPlanError(fault)


def missed_required(plan: Plan) -> list[str]:
    missed = np.flatnonzero(plan.problem.required & np.isinf(plan.arrivals))
    return [plan.problem.sensors[index].id for index in missed.tolist()]


def check_flyable(problem: Problem, path: Path) -> None:
    """Raise InvalidPlanError unless the path joins start to goal smoothly, in allowed airspace."""
    segments = path.array
    broken = ~np.isfinite(segments).all(axis=1) | (segments[:, LENGTH] < 0)
    _refuse(broken, "is not finite, or has a negative length")
    ends = end_poses(segments)
    expected = np.vstack([problem.start, ends[:-1, :2]])
    jumps = np.hypot(*(segments[:, :2] - expected).T)
    _refuse(jumps > problem.tolerance, "does not start where the path was")
    if math.dist(ends[-1, :2], problem.goal) > problem.tolerance:
        raise InvalidPlanError("the path does not end at the goal")
    if problem.turn_radius > 0:
        tightness = np.abs(segments[:, CURVATURE]) * problem.ground_turn_radius
        _refuse(tightness > 1 + TOLERANCE, "turns tighter than the turn radius")
        first = segments[0, HEADING] if problem.start_heading is None else problem.start_heading
        kinks = segments[:, HEADING] - np.append(first, ends[:-1, HEADING])
        _refuse(np.abs((kinks + math.pi) % math.tau - math.pi) > TOLERANCE, "starts with a kink")
        last = ends[-1, HEADING] if problem.goal_heading is None else problem.goal_heading
        if abs(math.remainder(ends[-1, HEADING] - last, math.tau)) > TOLERANCE:
            raise InvalidPlanError("the path does not end on the goal's heading")
    if breach := problem.airspace.breach(path):
        verb = "leaves" if breach.is_fence else "enters"
        raise InvalidPlanError(f"the path {verb} {breach.label}, or comes within its clearance")


def _refuse(faulty: np.ndarray, fault: str) -> None:
    if faulty.any():
        raise InvalidPlanError(f"segment {int(faulty.argmax())} {fault}")
