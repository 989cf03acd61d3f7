"""The states that a visit may take, as the rows that `PairCosts` reads."""

import math

import numpy as np

from cedop_planner.geometry.dubins import State
from cedop_planner.geometry.segments import Floats
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.worker import Worker

# Each finer sampling needs this much work a sensor.
_SAMPLING_WORK = (700_000, 3_000_000)


def affordable_samples(worker: Worker, count: float) -> Floats:
    """Sample as finely as the limit allows, if `count` sensors were to share all of it."""
    scene = worker.scene
    if not scene.turn_radius:
        is_straight = worker.model.is_plain and not scene.radii.any()
        return passing_samples(scene, 1 if is_straight else 16, 1)
    fineness = sum(worker.deadline.share(work * count) < 1 for work in _SAMPLING_WORK)
    if scene.radii.any():
        return passing_samples(scene, 16, (1, 3, 5)[fineness])
    return passing_samples(scene, (16, 16, 32)[fineness], 1)


def passing_samples(scene: Scene, headings: int, offsets: int) -> Floats:
    """Sample a visit as its point of closest approach: a heading, and an offset to the side."""
    turns = _row_direction(scene) + np.arange(headings) * math.tau / headings
    if not scene.turn_radius:
        return _samples(turns, turns + math.pi / 2, np.ones(headings))
    heading = np.repeat(turns, offsets)
    aside = np.linspace(-1, 1, offsets) if offsets > 1 else np.zeros(1)
    # The second half passes through the same points as the first, the other way.
    sides = np.tile(heading[: len(heading) // 2], 2) + math.pi / 2
    return _samples(heading, sides, np.tile(aside, headings))


def rim_samples(positions: int, headings: int) -> Floats:
    """Sample a visit as the VNS does: each of some points on the rim with each heading."""
    heading = np.repeat(np.arange(headings) * math.tau / headings, positions)
    bearing = np.tile(np.arange(positions) * math.tau / positions, headings)
    return _samples(heading, bearing, np.ones(len(heading)))


def _samples(heading: Floats, bearing: Floats, offset: Floats) -> Floats:
    offsets = offset * np.cos(bearing), offset * np.sin(bearing)
    return np.array([heading, np.cos(heading), np.sin(heading), *offsets])


def end_samples(end: State, heading: float, count: int) -> Floats:
    headings = heading + np.arange(count) * (math.tau / count if math.isnan(end[2]) else 0.0)
    return _samples(headings, headings, np.zeros(count))


def _row_direction(scene: Scene) -> float:
    """Return the direction of a field's rows, so that turning the field turns the samples too."""
    return float(np.angle(np.exp(4j * np.angle(scene.spacings)).sum())) / 4
