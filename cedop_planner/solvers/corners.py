"""The corners of a path without a turn radius, at each of which a multicopter brakes."""

import math

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import HEADING, LENGTH, end_poses
from cedop_planner.model.errors import InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import TOLERANCE


def count_corners(path: Path) -> int:
    """Count the joints at which the course jumps. The start and the goal are not corners."""
    segments = path.array[path.array[:, LENGTH] > 0]
    jumps = segments[1:, HEADING] - end_poses(segments[:-1])[:, HEADING]
    return int((np.abs((jumps + math.pi) % math.tau - math.pi) > TOLERANCE).sum())


def check_corners(plan: Plan, corner_price: float) -> None:
    """Raise InvalidPlanError unless the budget pays for the corners as well as the path."""
    problem = plan.problem
    used = plan.air_distance + corner_price * count_corners(plan.path)
    if used > problem.budget + problem.tolerance:
        raise InvalidPlanError(
            f"the path and its corners need {used:.8g} m, over the budget of {problem.budget:.8g} m"
        )
