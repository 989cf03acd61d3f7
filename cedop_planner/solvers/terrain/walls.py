"""Keep-out zones that steer a level search round cliffs and unknown ground."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from cedop_planner.geometry.airspace import Airspace, Polygon
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.ground import grid_points
from cedop_planner.model.problem import Problem
from cedop_planner.model.terrain import Terrain
from cedop_planner.solvers.terrain.tube import PAD, circle_radius

_CELLS_A_SIDE = 300
# Ground that rises by this many metres within this many is dear to cross.
_DEAR_RISE, _DEAR_RUN = 60.0, 100.0


class Barriers:
    """A wall is raised only once a path has met its obstacle, since each one slows the search."""

    def __init__(self, problem: Problem, terrain: Terrain) -> None:
        self._problem, self._terrain = problem, terrain
        self._turn = 0.0 if terrain.may_slow else circle_radius(problem)
        self._clearance = problem.airspace.clearance
        self._shape: Any = shapely.Polygon()
        self._patches = 0
        self.airspace: Airspace = problem.airspace
        #: A place where a path met ground that is not known.
        self.void: tuple[float, float] | None = None

    def raise_at(self, points: Floats) -> None:
        """Wall off the whole of each obstacle at these points, or else a patch round the first."""
        ground = self._terrain.ground
        is_void = np.isnan(ground.around(points, self._clearance)[1])
        if is_void.any():
            self.void = tuple(points[is_void][is_void.sum() // 2].tolist())
        voids, cliffs = self._obstacles
        # The search adds the clearance, which a cliff's outline has already.
        added = self._take(voids, points, 0.0) + self._take(cliffs, points, self._clearance)
        if not added:
            self._patches += 1
            radius = max(self._turn, 2 * ground.step) * (1 + self._patches / 4)
            added.append(shapely.Point(points[0]).buffer(radius, quad_segs=2))
        self._shape = shapely.union_all([self._shape, *added])
        airspace = self._problem.airspace
        self.airspace = replace(airspace, keep_out=[*airspace.keep_out, *self._zones(self._shape)])

    def dear_ground(self, points: Floats, top: float) -> list[Polygon]:
        """Return the steep slopes, and the ground above `top`, that these points are on."""
        is_dear = (self._relief(_DEAR_RUN) > _DEAR_RISE) | (self._grid[3] > top)
        return self._zones(shapely.union_all(self._take(_numbered(is_dear), points, 0.0)))

    def _take(self, labels: Any, points: Floats, shrunk: float) -> list[Any]:
        """Return the outlines of the numbered areas near these points, and strike those out."""
        corner, cell, *_ = self._grid
        span, found = math.ceil((self._clearance + 2 * self._turn) / cell) + 1, set()
        for column, row in np.unique(np.round((points - corner) / cell).astype(int), axis=0):
            near = tuple(slice(max(at - span, 0), max(at + span + 1, 0)) for at in (row, column))
            found.update(labels[near].ravel().tolist())
        outlines = []
        for label in sorted(found - {0}):
            outline = _outline(mask := labels == label, corner, cell).simplify(cell)
            outlines.append(
                outline.buffer(1.5 * cell - shrunk, join_style="mitre", mitre_limit=1.5)
            )
            labels[mask] = 0
        return outlines

    def _zones(self, shape: Any) -> list[Polygon]:
        ends = shapely.MultiPoint([self._problem.start, self._problem.goal])
        room = 1.1 * (self._clearance + 2 * self._turn) + self._terrain.ground.step
        return [
            Polygon(part.exterior.coords, [ring.coords for ring in part.interiors], "steep ground")
            for part in shapely.get_parts(shape.difference(ends.buffer(room, quad_segs=2)))
            if part.area > 1.0
        ]

    @cached_property
    def _grid(self) -> tuple[Floats, float, Floats, Floats]:
        """A coarse grid's corner and cell, and on it the least and the greatest ground."""
        ground = self._terrain.ground
        boxes = np.array([sheet.box for sheet in ground.sheets])
        first, last = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        cell = max(ground.step, float((last - first).max()) / _CELLS_A_SIDE)
        xs, ys = (np.arange(first[axis] - cell, last[axis] + 2 * cell, cell) for axis in (0, 1))
        low, high = ground.bounds_at(grid_points(xs, ys)).reshape(2, len(ys), len(xs))
        return np.array([xs[0], ys[0]]), cell, low, high

    @cached_property
    def _obstacles(self) -> tuple[Any, Any]:
        """The voids, and the cliffs that are higher than the band within a circle's width."""
        terrain = self._terrain
        rate = min(terrain.climb_rate, terrain.sink_rate)
        gained = 2 * self._turn * rate / (self._problem.airspeed or 1.0)
        relief = self._relief(2 * (self._clearance + self._turn + terrain.ground.step))
        is_cliff = relief > terrain.band - 2 * PAD + gained
        return _numbered(np.isnan(self._grid[3])), _numbered(is_cliff)

    def _relief(self, width: float) -> Floats:
        _, cell, low, high = self._grid
        size = max(round(width / cell), 1) + 1
        top = ndimage.maximum_filter(np.nan_to_num(high, nan=-1e9), size)
        return top - ndimage.minimum_filter(np.nan_to_num(low, nan=1e9), size)


def _numbered(mask: Any) -> Any:
    return ndimage.label(mask, np.ones((3, 3)))[0]


def _outline(mask: Any, corner: Floats, cell: float) -> Any:
    """Return the marked cells as one shape."""
    rows, edges = np.nonzero(np.diff(mask, axis=1, prepend=False, append=False))
    runs = shapely.box(edges[::2], rows[::2], edges[1::2], rows[::2] + 1)
    return shapely.transform(shapely.union_all(runs), lambda xy: corner + (xy - 0.5) * cell)
