"""Leave the path for a longer chord of a disc, or a turn inside it, and join the path again."""

import math

import numpy as np

from cedop_planner.geometry.dubins import dubins_path
from cedop_planner.geometry.path import Path, Pose
from cedop_planner.geometry.segments import CURVATURE, HEADING, LENGTH, Floats, end_poses, poses_at
from cedop_planner.model.problem import Problem
from cedop_planner.model.wind import air_distances

# The courses tried at the middle of the stay, from the path's own.
_COURSES = np.radians(
    [0, *(side * a for a in (8, 20, 45, 70, 90, 120, 150) for side in (1, -1)), 180]
)
# The path is left and joined this many times the radius and the turn radius from the sensor.
_REACHES = np.array([0.0, 0.6, 1.2, 2.5, 5.0])
_WIND_STEPS, _TRIED = 5, 4


def best_detour(
    problem: Problem, path: Path, sensor: int, along: float, free: tuple[float, float]
) -> tuple[float, float, Path] | None:
    """Return where to leave and join the path, within `free`, and the way between."""
    turn, reach = problem.ground_turn_radius, float(problem.planned_radii[sensor])
    stays = _stays(problem, sensor, path.pose_at(along))
    if not len(stays):
        return None
    leaves, joins = (np.clip(along + side * (reach + turn) * _REACHES, *free) for side in (-1, 1))
    ends = end_poses(stays)
    ways_in = leaves + _lengths(path.poses_at(leaves), stays[:, None, :3], turn)
    ways_out = _lengths(ends[:, None], path.poses_at(joins), turn) - joins
    costs = ways_in.min(axis=1) + stays[:, LENGTH] + ways_out.min(axis=1)
    for best in np.argsort(costs)[:_TRIED]:
        leave, join = float(leaves[ways_in[best].argmin()]), float(joins[ways_out[best].argmin()])
        way = dubins_path(path.pose_at(leave), Pose(*stays[best, :3]), turn) + Path(stays[best])
        way += dubins_path(Pose(*ends[best]), path.pose_at(join), turn)
        if not problem.airspace.breach(way):
            return leave, join, way
    return None


def _stays(problem: Problem, sensor: int, near: Pose) -> Floats:
    """Return arcs and straights that last the dwell within the disc, as near this pose as fits."""
    turn, reach = problem.ground_turn_radius, float(problem.planned_radii[sensor])
    radii = {turn or reach / 2, max(turn, 0.999 * reach), max(2 * turn, reach)} - {0.0}
    bends = [0.0, *(side / radius for radius in sorted(radii) for side in (1, -1))]
    course, bend = (grid.ravel() for grid in np.meshgrid(near.heading + _COURSES, bends))
    metres = float(problem.dwells[sensor]) * (problem.airspeed or 0.0)
    rows = np.zeros((len(course), 5))
    rows[:, LENGTH], rows[:, CURVATURE] = metres, bend
    for _ in range(_WIND_STEPS if problem.wind else 0):
        rows[:, HEADING] = course - bend * rows[:, LENGTH] / 2
        rows[:, LENGTH] *= 1.002 * metres / air_distances(rows, problem.wind, problem.airspeed)
    rows[:, HEADING] = course - bend * rows[:, LENGTH] / 2
    is_long = air_distances(rows, problem.wind, problem.airspeed) >= metres

    # The stay is symmetric about the sensor, so its middle and its far point are its extremes.
    rows[:, HEADING] = 0.0
    half = np.minimum(rows[:, LENGTH] / 2, math.pi / np.maximum(np.abs(bend), 1e-300))
    ahead, aside, _ = poses_at(rows, half).T
    room = np.sqrt(np.maximum(reach**2 - ahead**2, 0.0))
    least, most = np.maximum(-aside - room, -reach), np.minimum(room - aside, reach)
    left = np.column_stack([-np.sin(course), np.cos(course)])
    offsets = np.clip(left @ (near[:2] - problem.positions[sensor]), least, most)
    rows[:, :2], rows[:, HEADING] = problem.positions[sensor] + offsets[:, None] * left, course
    rows[:, :3] = poses_at(rows, -rows[:, LENGTH] / 2)
    return rows[is_long & (ahead <= reach) & (least <= most)]


def _lengths(starts: Floats, goals: Floats, turn: float) -> Floats:
    """Rank many ways at once, by the shortest of turn, straight and turn between their poses."""
    apart = (goals[..., :2] - starts[..., :2]) @ (1, 1j)
    if not turn:
        return np.abs(apart)
    first, last = np.array([[1, -1, 1, -1], [1, -1, -1, 1]])[..., None, None]
    leaving, joining = starts[..., HEADING], goals[..., HEADING]
    apart = apart / turn + 1j * (last * np.exp(1j * joining) - first * np.exp(1j * leaving))
    squared = np.abs(apart) ** 2 - (first - last) ** 2
    straight = np.sqrt(np.abs(squared))
    course = np.angle(apart) + np.arctan2(first - last, straight)
    turns = (first * (course - leaving) + 1e-9) % math.tau
    turns += (last * (joining - course) + 1e-9) % math.tau
    return turn * np.where(squared >= 0, straight + turns, math.inf).min(axis=0)
