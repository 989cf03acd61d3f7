"""Leave out the keep-out zones that no flight comes near, as most in a national file."""

import copy
import itertools
import math
from collections import deque
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.airspace import Airspace
from cedop_planner.model.problem import Problem
from cedop_planner.solvers.reach import straight_flight

_FEW_ZONES = 30
# The latest choices: all the zones, which of them were kept, and those alone.
_RECENT: deque[tuple[Airspace, NDArray[np.bool_], Airspace]] = deque(maxlen=4)


def without_distant_zones(problem: Problem, *, reuse: bool = False) -> Problem:
    """Drop the zones that are twice as far as any flight goes.

    The flights that an error quotes, to the goal and to the required sensors, are allowed for.
    With `reuse`, an earlier choice that holds enough zones is kept, since its outlines are drawn
    already. The plan then depends on earlier solves, which a repeatable one may not.
    """
    airspace = problem.airspace
    if len(airspace.keep_out) <= _FEW_ZONES:
        return problem
    is_near = _are_near(problem)
    for whole, kept, near in tuple(_RECENT) if reuse else ():
        if whole == airspace and kept[is_near].all():
            return _among(problem, near)
    near = replace(airspace, keep_out=list(itertools.compress(airspace.keep_out, is_near)))
    _RECENT.appendleft((airspace, is_near, near))
    return _among(problem, near)


def _are_near(problem: Problem) -> NDArray[np.bool_]:
    airspace = problem.airspace
    visits = np.concatenate([[problem.goal], problem.positions[problem.required]])
    needed = straight_flight(problem, visits).max() + math.tau * problem.ground_turn_radius
    reach = max(problem.budget, needed) * (1 + problem.wind_ratio) + airspace.clearance
    middle, boxes = (
        np.add(problem.start, problem.goal) / 2,
        airspace.boxes[: len(airspace.keep_out)],
    )
    return np.hypot(*(np.clip(middle, boxes[:, :2], boxes[:, 2:]) - middle).T) <= reach


def _among(problem: Problem, airspace: Airspace) -> Problem:
    """Unlike `replace`, this does not check every sensor and zone again."""
    changed = copy.copy(problem)
    vars(changed)["airspace"] = airspace
    return changed
