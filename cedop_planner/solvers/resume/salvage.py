"""Salvage what is still feasible of an earlier path, required sensors first."""

import math

import numpy as np

from cedop_planner.geometry.dubins import facing
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats
from cedop_planner.solvers.core.legs import CostModel
from cedop_planner.solvers.core.roadmap import find_way
from cedop_planner.solvers.core.tour import FlownTour, Tour, states_of
from cedop_planner.solvers.resume.shortcuts import Shortcuts, choose_waypoints, with_headings
from cedop_planner.solvers.scene import Scene

# The columns of a waypoint, after its state: how far along the path it comes, what it and the
# leg into it collect, and its group, which is NaN if it stands alone.
_ALONG, _WEIGHT, _LEG_WEIGHT, _GROUP = range(5, 9)
# Between the ends of a longer arc there may be a shorter way, which would collect less.
_LONGEST_TURN = 2.0
# Waypoints stand this many turn radii from where the path begins, for a start beside it to join.
_JOINS = np.array([1.0, 3.0, 8.0])
_VISIT_TURNS = np.arange(6) * math.tau / 6
_DETOURS_WORK, _DETOUR_WORK = 4_000_000, 1_000_000


def salvage(scene: Scene, model: CostModel, path: Path) -> Tour | None:
    """Return the best tour found along a path that fits, which is measured as the scene is.

    The tour joins the path anywhere, skips stretches of it, goes round the walls that block it,
    and turns aside for the required sensors that it lacks.
    """
    nearest = float(path.closest([(0.0, 0.0)])[1][0])
    # What lies before the nearest point has been flown, unless the start has moved.
    paths = [path]
    if nearest > scene.problem.tolerance:
        behind = path.slice(0, nearest).first_within(scene.centres, scene.discs.radius)
        paths = [path.slice(nearest), *(paths if np.isfinite(behind).any() else ())]
    tours = filter(None, (_best_along(scene, model, each) for each in paths))
    return max(tours, key=lambda tour: (tour.weight, -tour.cost), default=None)


def _best_along(scene: Scene, model: CostModel, path: Path) -> Tour | None:
    entries = path.first_within(scene.centres, scene.discs.radius)
    inner = _waypoints_on(scene, path, entries)
    if scene.problem.airspace:
        inner = inner[scene.is_allowed(inner[:, :2])]
        # Neither a waypoint in a zone nor what it would have collected is left.
        is_kept = np.isin(entries + _past_rim(scene), inner[:, _ALONG]) | bool(scene.corner_price)
        entries = np.where(is_kept, entries, math.inf)
    if (missing := np.isinf(entries) & (scene.weights >= scene.premium)).any():
        inner = np.concatenate([inner, _visits(scene, path, missing)])
        inner = inner[np.argsort(inner[:, _ALONG], kind="stable")]
    start, goal = ((*end, 0.0, 0.0, 0.0, math.nan) for end in (scene.start, scene.goal))
    rows = np.vstack([start, inner, goal])
    if scene.problem.airspace:
        rows = _with_detours(scene, model, rows)

    groups = np.where(np.isnan(rows[:, _GROUP]), -1 - np.arange(len(rows)), rows[:, _GROUP])
    cuts = Shortcuts(rows[:, :5], rows[:, _WEIGHT], rows[:, _LEG_WEIGHT], groups)
    collected = float(scene.reward_part(scene.weights[np.isfinite(entries)]).sum())
    rate = max(collected, 1.0) / max(path.length, scene.least_length)
    choose_waypoints(model, cuts, scene.budget, rate, scene.premium)
    if not cuts.best_size:
        return None
    tour = _flown(scene, model, rows[cuts.best[: cuts.best_size], :5]).tour
    return tour if tour.cost <= scene.budget else None


def _past_rim(scene: Scene) -> float:
    """A waypoint this far into a disc has the sensor in spite of rounding."""
    return 0.2 * scene.problem.tolerance


def _waypoints_on(scene: Scene, path: Path, entries: Floats) -> Floats:
    """Return the ends of the path's segments, and the places where it enters each disc."""
    turns = path.array[:, LENGTH] * np.abs(path.array[:, CURVATURE])
    pieces = np.clip(np.ceil(turns / _LONGEST_TURN), 1, 8)
    splits = [
        np.linspace(path.offsets[index], path.offsets[index + 1], int(pieces[index]) + 1)
        for index in np.flatnonzero(pieces > 1)
    ]
    joins = _JOINS * scene.turn_radius
    weights = scene.weights[np.isfinite(entries)]
    entries = entries[np.isfinite(entries)] + _past_rim(scene)
    # Where corners are priced, a waypoint in the middle of a straight would pay for one.
    inside = [] if scene.corner_price else [entries, joins[joins < path.length]]
    along = np.unique(np.concatenate([path.offsets, *splits, *inside]))
    places = np.minimum(np.searchsorted(along, entries), len(along) - 1)
    rows = np.zeros((len(along), _GROUP + 1))
    rows[:, :5], rows[:, _ALONG], rows[:, _GROUP] = states_of(path.poses_at(along)), along, math.nan
    column = _LEG_WEIGHT if scene.corner_price else _WEIGHT
    rows[:, column] = np.bincount(places, weights, len(along))
    if scene.corner_price:
        # Nor may a waypoint pay that is the start or the goal itself.
        rows = rows[int(np.hypot(*rows[0, :2]) < scene.problem.tolerance) :]
    return rows


def _visits(scene: Scene, path: Path, chosen: np.ndarray) -> Floats:
    """Return a group of waypoints for each of these discs, where the path comes nearest."""
    centres, discs = scene.centres[chosen], np.flatnonzero(chosen)
    distances, along = path.closest(centres)
    poses = path.poses_at(along)
    inward = np.minimum(0.9 * scene.radii[chosen] / np.maximum(distances, 1e-300), 1.0)
    poses[:, :2] = centres + inward[:, None] * (poses[:, :2] - centres)
    turns = _VISIT_TURNS if scene.turn_radius else _VISIT_TURNS[:1]
    rows = np.column_stack([poses, along, scene.weights[chosen], np.zeros(len(discs)), discs])
    rows = np.repeat(rows, len(turns), axis=0)
    rows[:, 2] += np.tile(turns, len(discs))
    return np.column_stack([states_of(rows[:, :3]), rows[:, 3:]])


def _with_detours(scene: Scene, model: CostModel, rows: Floats) -> Floats:
    """Add the poses of a way round, wherever a wall stands between one waypoint and the next."""
    blocked = np.flatnonzero(np.isinf(_flown(scene, model, rows[:, :5]).costs))
    if not len(blocked):
        return rows
    roadmap, stop, places, poses = scene.new_roadmap(), model.work + _DETOURS_WORK, [], []
    for leg in blocked.tolist():
        if model.work > stop:
            break
        # Only the ends keep their headings, since other waypoints can be skipped.
        here, there = (
            facing(rows[at, 0], rows[at, 1], rows[at, 2] if at in (0, len(rows) - 1) else math.nan)
            for at in (leg, leg + 1)
        )
        if find_way(model, roadmap, here, there, scene.budget, _DETOUR_WORK) < math.inf:
            places += [leg + 1] * roadmap.way_size
            poses += [
                (*roadmap.poses[pose], 0, 0, 0, math.nan)
                for pose in roadmap.way[: roadmap.way_size]
            ]
    return np.insert(rows, places, poses, axis=0) if places else rows


def _flown(scene: Scene, model: CostModel, states: Floats) -> FlownTour:
    states = states.copy()
    states[:2] = with_headings(tuple(states[0]), tuple(states[1]), scene.turn_radius)
    states[-2:] = with_headings(tuple(states[-2]), tuple(states[-1]), scene.turn_radius)
    return FlownTour(model, scene.discs, states)
