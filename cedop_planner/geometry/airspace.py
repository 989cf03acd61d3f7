"""Keep-out zones and fences, and the exact distance from a path to their boundaries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import (
    CURVATURE,
    HEADING,
    LENGTH,
    Floats,
    X,
    Y,
    closest_approach,
    distances_at,
    end_poses,
    poses_at,
)

Ring = Sequence[tuple[float, float]]

# A computed crossing is never at exactly zero distance, so this near counts as touching.
TOUCHING = 1e-7
# For up to this many pairs of boxes, trying them all beats building a tree.
_FEW_PAIRS = 2_000_000


@dataclass(frozen=True)
class Circle:
    """A circular zone, in metres."""

    x: float
    y: float
    radius: float
    name: str = ""

    @cached_property
    def boundary(self) -> Floats:
        """The outline as segments."""
        circumference = math.tau * self.radius
        return np.array([[self.x, self.y - self.radius, 0.0, circumference, 1 / self.radius]])

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        x, y, radius = self.x, self.y, self.radius
        return x - radius, y - radius, x + radius, y + radius

    def contains(self, points: Floats) -> NDArray[np.bool_]:
        return np.hypot(points[:, X] - self.x, points[:, Y] - self.y) < self.radius


@dataclass(frozen=True)
class Polygon:
    """A zone with straight sides, in metres. Rings may run either way, closed or not."""

    shell: Ring
    holes: Sequence[Ring] = ()
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "shell", _open_ring(self.shell))
        object.__setattr__(self, "holes", tuple(map(_open_ring, self.holes)))

    @cached_property
    def edges(self) -> Floats:
        """Rows of x1, y1, x2, y2 over all rings."""
        rings = [np.array(ring) for ring in (self.shell, *self.holes)]
        return np.concatenate([np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings])

    @cached_property
    def boundary(self) -> Floats:
        """The outline as segments."""
        x, y, end_x, end_y = self.edges.T
        dx, dy = end_x - x, end_y - y
        return np.column_stack([x, y, np.arctan2(dy, dx), np.hypot(dx, dy), np.zeros_like(x)])

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north."""
        xs, ys = zip(*self.shell, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def shape(self) -> Any:
        """The zone as a shapely polygon."""
        import shapely

        return shapely.polygons(self.shell, [shapely.linearrings(h) for h in self.holes] or None)

    def contains(self, points: Floats) -> NDArray[np.bool_]:
        import shapely

        return shapely.contains_xy(self.shape, *points.T)


Zone = Circle | Polygon


class Breach(NamedTuple):
    """A zone that a path or a point does not respect."""

    zone: Zone
    is_fence: bool
    label: str


class Overhead(NamedTuple):
    """A zone that was left out because a flight up to `headroom` metres is surely below it."""

    name: str
    headroom: float


@dataclass(frozen=True)
class Airspace:
    """Where the aircraft may fly: outside every keep-out zone and inside every fence.

    `clearance` is the distance in metres to keep from all their boundaries.
    """

    keep_out: Sequence[Zone] = ()
    fences: Sequence[Zone] = ()
    clearance: float = 0.0
    overhead: Sequence[Overhead] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "keep_out", tuple(self.keep_out))
        object.__setattr__(self, "fences", tuple(self.fences))
        object.__setattr__(self, "overhead", tuple(self.overhead))

    def __bool__(self) -> bool:
        return bool(self.keep_out or self.fences)

    def limits(self) -> list[Breach]:
        """Return every zone with its role, and a label for messages."""
        kinds = (("keep-out zone", False, self.keep_out), ("fence", True, self.fences))
        return [
            Breach(zone, is_fence, f"{kind} {zone.name!r}" if zone.name else f"{kind} {number}")
            for kind, is_fence, zones in kinds
            for number, zone in enumerate(zones, start=1)
        ]

    @cached_property
    def boxes(self) -> Floats:
        """The bounds of each of the `limits`."""
        return np.array([zone.bounds for zone in (*self.keep_out, *self.fences)]).reshape(-1, 4)

    def margins(self, points: ArrayLike) -> Floats:
        """Return how far each point is from forbidden air, clearance included; negative in it."""
        targets = np.asarray(points, dtype=float).reshape(-1, 2)
        margins = np.full(len(targets), math.inf)
        limits, boxes = self.limits(), self.boxes
        # Nearer zones come first, so that the others are ruled out by their boxes.
        for index in np.argsort(_box_gaps(targets[:1].sum(axis=0), boxes)):
            zone, is_fence, _ = limits[index]
            matters = is_fence | (_box_gaps(targets, boxes[index]) <= np.maximum(margins, 0.0))
            if matters.any():
                distance = Path(zone.boundary).closest(targets[matters])[0]
                allowed = zone.contains(targets[matters]) == is_fence
                margins[matters] = np.minimum(
                    margins[matters], np.where(allowed, distance, -distance)
                )
        return margins - self.clearance

    def breach_at(self, x: float, y: float) -> Breach | None:
        """Return a zone that forbids this position, if there is one."""
        return self.breach(Path([(x, y, 0.0, 0.0, 0.0)]))

    def breach(self, path: Path) -> Breach | None:
        """Return a zone that this continuous path does not respect, judged on its exact arcs."""
        if not self:
            return None
        least, start = max(self.clearance - TOUCHING, TOUCHING), path.array[:1, :2]
        flown_boxes = _boxes(path.array, 2 * least)
        is_fence = np.arange(len(self.boxes)) >= len(self.keep_out)
        for index in np.flatnonzero(is_fence | _overlap(self.boxes, np.tile(start[0], 2))):
            if self._limits[index].zone.contains(start)[0] != is_fence[index]:
                return self._limits[index]
        whole = np.append(flown_boxes[:, :2].min(axis=0), flown_boxes[:, 2:].max(axis=0))
        near = np.flatnonzero(_overlap(self.boxes, whole))
        near = near[np.unique(_overlapping_pairs(flown_boxes, self.boxes[near])[1])]
        if not len(near):
            return None
        outlines = [self._limits[index].zone.boundary for index in near]
        owner = np.repeat(near, [len(outline) for outline in outlines])
        boundary = np.concatenate(outlines)
        flown, side = _nearby_pairs(path.array, flown_boxes, boundary, 2 * least)
        too_near = side[gaps(path.array[flown], boundary[side]) < least]
        return self._limits[owner[too_near[0]]] if len(too_near) else None

    @cached_property
    def _limits(self) -> list[Breach]:
        return self.limits()


def gaps(segments: Floats, sides: Floats) -> Floats:
    """Return the least distance between each segment and its side: a straight or a full circle."""
    is_circle = sides[:, CURVATURE] != 0
    result = np.empty(len(segments))
    result[is_circle] = _circle_gaps(segments[is_circle], sides[is_circle])
    result[~is_circle] = _edge_gaps(segments[~is_circle], sides[~is_circle])
    return result


def _box_gaps(points: Floats, boxes: Floats) -> Floats:
    return np.linalg.norm(np.clip(points, boxes[..., :2], boxes[..., 2:]) - points, axis=-1)


def _circle_gaps(segments: Floats, circles: Floats) -> Floats:
    radius = 1 / circles[:, CURVATURE]
    centres = np.column_stack([circles[:, X], circles[:, Y] + radius])
    nearest, _ = closest_approach(segments, centres)
    curvature = segments[:, CURVATURE]
    with np.errstate(divide="ignore", invalid="ignore"):
        # An arc is farthest from a point where it crosses the ray through its own centre.
        arc_x = segments[:, X] - np.sin(segments[:, HEADING]) / curvature
        arc_y = segments[:, Y] + np.cos(segments[:, HEADING]) / curvature
        outward = np.arctan2(arc_y - centres[:, Y], arc_x - centres[:, X])
    heading = np.where(curvature == 0, 0.0, outward + np.sign(curvature) * math.pi / 2)
    stops = np.stack([np.zeros(len(segments)), segments[:, LENGTH], _reaching(segments, heading)])
    farthest = distances_at(segments, stops, centres).max(axis=0)
    return np.maximum(np.maximum(nearest - radius, radius - farthest), 0.0)


def _edge_gaps(segments: Floats, edges: Floats) -> Floats:
    """The least gap is at an end of either, where the two are parallel, or at a crossing."""
    direction = edges[:, HEADING]
    dx, dy = segments[:, X] - edges[:, X], segments[:, Y] - edges[:, Y]
    left = dy * np.cos(direction) - dx * np.sin(direction)
    relative = segments[:, HEADING] - direction
    crossing = np.arccos(np.clip(np.cos(relative) + left * segments[:, CURVATURE], -1.0, 1.0))
    with np.errstate(divide="ignore", invalid="ignore"):
        line_crossing = np.clip(np.nan_to_num(-left / np.sin(relative)), 0.0, segments[:, LENGTH])
    turns = (0.0, math.pi, crossing, -crossing)
    stops = [np.zeros(len(segments)), segments[:, LENGTH], line_crossing]
    stops += [_reaching(segments, direction + turn) for turn in turns]
    from_segment, _ = closest_approach(edges, poses_at(segments, np.stack(stops)))
    from_edge, _ = closest_approach(segments, np.stack([edges[:, :3], end_poses(edges)]))
    return np.minimum(from_segment.min(axis=0), from_edge.min(axis=0))


def _reaching(segments: Floats, heading: Floats) -> Floats:
    """Return how far along each arc has this heading, or its end if it never does."""
    curvature = segments[:, CURVATURE]
    turn = (np.sign(curvature) * (heading - segments[:, HEADING])) % math.tau
    return np.minimum(turn / np.where(curvature == 0, 1.0, np.abs(curvature)), segments[:, LENGTH])


def _boxes(rows: Floats, margin: float) -> Floats:
    middle = poses_at(rows, rows[:, LENGTH] / 2)
    half = rows[:, LENGTH] / 2
    is_straight = rows[:, CURVATURE] == 0
    dx = margin + half * np.where(is_straight, np.abs(np.cos(rows[:, HEADING])), 1.0)
    dy = margin + half * np.where(is_straight, np.abs(np.sin(rows[:, HEADING])), 1.0)
    x, y = middle[:, X], middle[:, Y]
    return np.column_stack([x - dx, y - dy, x + dx, y + dy])


def _overlap(boxes: Floats, others: Floats) -> NDArray[np.bool_]:
    across = (boxes[..., 0] <= others[..., 2]) & (boxes[..., 2] >= others[..., 0])
    return across & (boxes[..., 1] <= others[..., 3]) & (boxes[..., 3] >= others[..., 1])


def _overlapping_pairs(boxes: Floats, others: Floats) -> NDArray[np.intp]:
    if len(boxes) * len(others) <= _FEW_PAIRS:
        return np.array(np.nonzero(_overlap(boxes[:, None], others)))
    import shapely

    return shapely.STRtree(shapely.box(*others.T)).query(shapely.box(*boxes.T))


def _nearby_pairs(segments: Floats, boxes: Floats, sides: Floats, reach: float) -> NDArray[np.intp]:
    """Pair segments, which lie in `boxes`, with the sides that they may come within reach of."""
    pairs = _overlapping_pairs(boxes, _boxes(sides, 0.0))
    halves = sides[:, LENGTH] / 2
    apart, _ = closest_approach(segments[pairs[0]], poses_at(sides, halves)[pairs[1]])
    return pairs[:, apart <= halves[pairs[1]] + reach]


def _open_ring(ring: Ring) -> tuple[tuple[float, float], ...]:
    corners = [(float(x), float(y)) for x, y in ring]
    following = corners[1:] + corners[:1]
    return tuple(here for here, after in zip(corners, following, strict=True) if here != after)
