"""A path made of exact arcs and straights."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cedop_planner.geometry.segments import (
    HEADING,
    LENGTH,
    Floats,
    closest_approach,
    end_poses,
    first_entry,
    poses_at,
)

#: For up to this many points, or pairs, trying every segment beats building a tree.
FEW_POINTS, _FEW_PAIRS = 150, 20_000
_MOST_PIECES = 50_000


class Pose(NamedTuple):
    """A position in metres and a heading in radians, counter-clockwise from east."""

    x: float
    y: float
    heading: float


class Segment(NamedTuple):
    """An arc or a straight from a pose. Curvature is in 1/m, positive to the left."""

    x: float
    y: float
    heading: float
    length: float
    curvature: float


class Path:
    """One or more segments in flight order. A flight that goes nowhere is one of length 0."""

    def __init__(self, segments: Iterable[Sequence[float]] | Floats) -> None:
        rows = segments if isinstance(segments, np.ndarray) else list(segments)
        self.array: Floats = np.array(rows, dtype=float).reshape(-1, 5)
        if not len(self.array):
            raise ValueError("a path needs at least one segment")
        self.array.flags.writeable = False
        #: The distance flown before each segment, then the whole length.
        self.offsets: Floats = np.concatenate([[0.0], np.cumsum(self.array[:, LENGTH])])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Path) and np.array_equal(self.array, other.array)

    def __hash__(self) -> int:
        return hash(self.segments)

    def __add__(self, other: "Path") -> "Path":
        return Path(np.concatenate([self.array, other.array]))

    def __repr__(self) -> str:
        return f"<Path of {len(self.array)} segments, {self.length:g} m>"

    @cached_property
    def segments(self) -> tuple[Segment, ...]:
        return tuple(map(Segment._make, self.array.tolist()))

    @property
    def length(self) -> float:
        return float(self.offsets[-1])

    @property
    def start(self) -> Pose:
        return Pose._make(self.array[0, :3].tolist())

    @property
    def end(self) -> Pose:
        x, y, heading = end_poses(self.array[-1]).tolist()
        return Pose(x, y, math.remainder(heading, math.tau))

    def locate(self, along: ArrayLike) -> tuple[NDArray[np.intp], Floats]:
        """Return the segment at each distance along the path, and the distance into it."""
        distance = np.clip(np.asarray(along, dtype=float), 0.0, self.length)
        index = np.searchsorted(self.offsets[1:-1], distance, side="right")
        return index, distance - self.offsets[index]

    def poses_at(self, along: ArrayLike) -> Floats:
        """Return rows of x, y and heading (within ±π). Distances are clamped to the path."""
        index, into = self.locate(along)
        poses = poses_at(self.array[index], into)
        poses[..., HEADING] = (poses[..., HEADING] + math.pi) % math.tau - math.pi
        return poses

    def pose_at(self, along: float) -> Pose:
        return Pose._make(self.poses_at(along).tolist())

    def sample_distances(self, step: float) -> Floats:
        """Return distances at most `step` apart that include both ends of every segment."""
        counts = np.ceil(self.array[:, LENGTH] / step).astype(np.intp)
        index = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(index)) - np.repeat(np.cumsum(counts) - counts, counts)
        inside = self.offsets[index] + self.array[index, LENGTH] * rank / counts[index]
        return np.append(inside, self.length)

    def sample(self, step: float) -> Floats:
        """Return rows of x, y and heading at most `step` metres apart, from start to end."""
        return self.poses_at(self.sample_distances(step))

    def slice(self, begin: float, end: float = math.inf) -> "Path":
        """Return the part between two distances along the path."""
        (first, last), (head, tail) = self.locate([begin, max(begin, end)])
        if last > first and tail == 0:
            last, tail = last - 1, self.array[last - 1, LENGTH]
        rows = self.array[first : last + 1].copy()
        rows[-1, LENGTH] = min(tail, rows[-1, LENGTH])
        rows[0, :3] = poses_at(rows[0], head)
        rows[0, LENGTH] = max(rows[0, LENGTH] - head, 0.0)
        return Path(rows)

    def closest(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """Return each point's distance from the path, and how far along it that is reached."""
        targets = np.asarray(points, dtype=float).reshape(-1, 2)
        segment, target = self._pairs(targets, None)
        distance, into = closest_approach(self.array[segment], targets[target])
        order = np.lexsort((segment, distance, target))
        best = order[np.searchsorted(target[order], np.arange(len(targets)))]
        return distance[best], self.offsets[segment[best]] + into[best]

    def first_within(self, centres: ArrayLike, radii: ArrayLike) -> Floats:
        """Return how far along the path first enters each disc, or infinity if it never does."""
        targets = np.asarray(centres, dtype=float).reshape(-1, 2)
        reach = np.broadcast_to(np.asarray(radii, dtype=float), len(targets))
        segment, target = self._pairs(targets, reach)
        inside = closest_approach(self.array[segment], targets[target])[0] <= reach[target]
        segment, target = segment[inside], target[inside]
        into = first_entry(self.array[segment], targets[target], reach[target])
        entries = np.full(len(targets), math.inf)
        np.minimum.at(entries, target, self.offsets[segment] + into)
        return entries

    def _pairs(
        self, points: Floats, reach: Floats | None
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Pair each point with the segments that may be within reach, or else may be nearest."""
        count = len(self.array)
        if len(points) <= FEW_POINTS or count * len(points) <= _FEW_PAIRS or self.length == 0:
            half = self.array[:, LENGTH, None] / 2
            middles = poses_at(self.array, half[:, 0])
            apart = np.hypot(middles[:, :1] - points[:, 0], middles[:, 1:2] - points[:, 1])
            limit = apart.min(axis=0) if reach is None else reach
            segment, target = np.nonzero(apart - 1.001 * half <= limit + 1e-6)
            return segment, target
        from scipy.spatial import cKDTree

        # Pieces about as long as the points are far apart each have few points near them.
        spacing = np.ptp(points, axis=0).max() / math.sqrt(len(points))
        step = max(min(self.length / count, 4 * spacing), self.length / _MOST_PIECES)
        distances = self.sample_distances(step)
        middles = (distances[:-1] + distances[1:]) / 2
        tree = cKDTree(self.poses_at(middles)[:, :2], balanced_tree=False)
        if reach is None:
            near, radii = np.arange(len(points)), tree.query(points)[0] + step
        else:
            radii = reach + 0.501 * step
            near = np.flatnonzero(tree.query(points, distance_upper_bound=radii.max())[0] <= radii)
            radii = radii[near]
        hits = tree.query_ball_point(points[near], radii, return_sorted=False)
        pieces = np.fromiter(chain.from_iterable(hits), dtype=np.intp)
        sizes = np.fromiter(map(len, hits), dtype=np.intp)
        return self.locate(middles)[0][pieces], np.repeat(near, sizes)
