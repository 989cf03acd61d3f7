"""Give a path the profile that climbs least."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.terrain import Profile, Terrain
from cedop_planner.solvers.terrain.circling import with_circles
from cedop_planner.solvers.terrain.tube import PAD, BlockedError, Tube, end_heights

# Circles move the places at which the path is surveyed, which can call for one more.
_MOST_PASSES = 5


def fitted(level: Plan, problem: Problem, terrain: Terrain) -> Plan:
    """Return the level plan as one of this problem, with heights. Raises BlockedError."""
    if terrain.start_altitude is not None and not terrain.may_slow:
        # A plane in the air circles rather than lose height over the ground, where it can.
        with suppress(BlockedError):
            return _fitted(level, problem, terrain, may_dip=False)
    return _fitted(level, problem, terrain, may_dip=True)


def _fitted(level: Plan, problem: Problem, terrain: Terrain, *, may_dip: bool) -> Plan:
    path, ends = level.path, end_heights(problem, terrain)
    for passes_left in reversed(range(_MOST_PASSES)):
        survey = terrain.ground.survey(path, problem.airspace.clearance)
        assert problem.airspeed
        seconds = problem.air_distances_to(path, survey.along) / problem.airspeed
        tube = Tube(terrain, ends, seconds, survey.lowest, survey.highest, may_dip)
        if (closed := ~(tube.floor <= tube.roof)).any():
            raise _blocked(path, survey.along[closed])
        if terrain.may_slow or (fault := tube.first_fault()) is None:
            break
        if not passes_left:
            raise _blocked(path, survey.along[[fault[0]]])
        path = with_circles(problem, path, survey.along, tube)
    knots, heights = _taut(tube)
    along = survey.along[knots]
    if terrain.start_altitude is not None and terrain.start_altitude != heights[0]:
        along, heights = np.append(0.0, along), np.append(terrain.start_altitude, heights)
    profile = Profile(tuple(along.tolist()), tuple(heights.tolist()))
    return replace(level, problem=problem, path=path, profile=profile)


def with_heights(plan: Plan) -> Plan | None:
    """Return the plan with a profile over its own problem's terrain, if one fits its path."""
    assert plan.problem.terrain
    try:
        return fitted(plan, plan.problem, plan.problem.terrain)
    except BlockedError:
        return None


def _blocked(path: Path, along: Floats) -> BlockedError:
    return BlockedError(path.poses_at(along)[:, :2])


def _taut(tube: Tube) -> tuple[list[int], Floats]:
    """Return the bends of a string pulled tight through the tube, to within its padding.

    No other profile climbs less, or less steeply. The string touches the place that a straight
    line misses by most, so that splits it in two.
    """
    seconds, floor, roof, last = tube.seconds, tube.floor, tube.roof, len(tube.seconds) - 1
    heights = dict(zip((0, last), tube.lowest_ends(), strict=True))
    spans = [(0, last)]
    while spans:
        begin, end = spans.pop()
        inner = slice(begin + 1, end)
        line = np.interp(seconds[inner], seconds[[begin, end]], [heights[begin], heights[end]])
        misses = np.maximum(floor[inner] - line, line - roof[inner])
        if misses.max(initial=0.0) > PAD:
            bend = begin + 1 + int(worst := misses.argmax())
            heights[bend] = float(np.clip(line[worst], floor[bend], roof[bend]))
            spans += [(begin, bend), (bend, end)]
    knots = sorted(heights)
    return knots, np.array([heights[knot] for knot in knots])
