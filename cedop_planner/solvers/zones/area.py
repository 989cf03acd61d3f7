"""A region of allowed air, and the questions that a search asks of it."""

import math
import threading
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.polygon import orient

from cedop_planner.geometry.segments import Floats

#: Open air ends this far from the origin, beyond any position.
WORLD = 1e9


class Area:
    def __init__(self, shape: shapely.Geometry) -> None:
        self._shape = shape
        shapely.prepare(shape)
        # Solves on several threads share an area, and GEOS builds its indexes unguarded.
        self._lock = threading.Lock()

    def contains(self, points: Floats) -> NDArray[np.bool_]:
        with self._lock:
            return shapely.contains_xy(self._shape, *points.T)

    def ways_in(self, points: Floats) -> Floats:
        """Return the step from each point outside to the nearest that is inside."""
        with self._lock:
            lines = shapely.shortest_line(self._shape, shapely.points(points))
        ends = shapely.get_coordinates(lines).reshape(-1, 2, 2)
        return ends[:, 0] - ends[:, 1]

    def including(self, points: Floats, reach: float) -> "Area":
        with self._lock:
            return Area(self._shape.union(shapely.multipoints(points).buffer(reach, quad_segs=2)))

    def part_at(self, point: Floats) -> "Area":
        """Return the connected part that holds a point of the area."""
        return next(part for part in self._parts if part.contains(point[None])[0])

    @cached_property
    def edges(self) -> Floats:
        """Rows of x1, y1, x2, y2."""
        edges = [np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in self._rings]
        joined = np.concatenate([np.empty((0, 4)), *edges])
        return joined[np.abs(joined[:, 0]) < WORLD]

    def corner_poses(self, lift: float) -> tuple[Floats, Floats]:
        """Return x, y and heading both ways round each corner that juts into the area.

        The first poses are halfway round. The second are along the sides of the sharp corners.
        """
        x, y, before, turn = self._corners.T
        outward = before + turn / 2 + math.pi / 2
        x, y = x + lift * np.cos(outward), y + lift * np.sin(outward)

        def poses(part: float, chosen: NDArray[np.bool_]) -> list[Floats]:
            return [np.column_stack([x, y, before + part * turn + w])[chosen] for w in (0, math.pi)]

        sharp = turn < -math.pi / 3
        halfway, along = poses(0.5, turn < 0), poses(0, sharp) + poses(1, sharp)
        return np.concatenate(halfway), np.concatenate(along)

    @cached_property
    def _corners(self) -> Floats:
        """Rows of x, y, the heading into the corner, and its turn to the right."""
        corners = [np.empty((0, 4))]
        for ring in self._rings:
            arriving = ring - np.roll(ring, 1, axis=0)
            before = np.arctan2(arriving[:, 1], arriving[:, 0])
            turn = (np.roll(before, -1) - before + math.pi) % math.tau - math.pi
            corners.append(np.column_stack([ring, before, turn])[turn < -1e-3])
        return np.concatenate(corners)

    @cached_property
    def _rings(self) -> list[Floats]:
        """Every outline as its corners, with the area on its left."""
        rings = shapely.get_rings(np.array(list(map(orient, self._polygons)), dtype=object))
        return [shapely.get_coordinates(ring)[:-1] for ring in rings]

    @cached_property
    def _parts(self) -> list["Area"]:
        return [self] if len(self._polygons) == 1 else list(map(Area, self._polygons))

    @cached_property
    def _polygons(self) -> list[shapely.Polygon]:
        with self._lock:
            parts = shapely.get_parts(self._shape)
        return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]
