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
# A lowered wall takes the ground with this share of the slope that blocked a path, within these
# metres. Each further lowering keeps a share of those.
_AS_STEEP, _EXTENT, _EXTENT_KEPT = 0.9, 500.0, 0.7


class Barriers:
    """A wall is raised only once a path has met its obstacle, since each one slows the search."""

    def __init__(self, problem: Problem, terrain: Terrain) -> None:
        self._problem, self._terrain = problem, terrain
        self._turn = 0.0 if terrain.may_slow else circle_radius(problem)
        self._clearance = problem.airspace.clearance
        self._shape: Any = shapely.Polygon()
        self._voids: list[Any] = []
        self._patches = 0
        #: How often the walls round steep ground were taken down, and whether any stand now.
        self.lowerings, self.has_cliffs = 0, False
        self.airspace: Airspace = problem.airspace
        #: A place where a path met ground that is not known.
        self.void: tuple[float, float] | None = None

    def covers(self, points: Floats) -> bool:
        """Whether these points are walled off already, but too near an end for that to bind."""
        return bool(shapely.contains_xy(self._shape, points).all())

    def raise_at(self, points: Floats) -> None:
        """Wall off each obstacle at these points, or else a patch round the first."""
        ground = self._terrain.ground
        is_void = np.isnan(ground.around(points, self._clearance)[1])
        if is_void.any():
            self.void = tuple(points[is_void][is_void.sum() // 2].tolist())
        voids, cliffs = self._obstacles
        self._voids += (added := self._take(voids, points, 0.0))
        found = len(added)
        if not self.lowerings:
            # The search adds the clearance, which a cliff's outline has already.
            added += self._take(cliffs, points, self._clearance)
        elif not (added or is_void.any() or self.covers(points)):
            added += self._as_steep_as(points[len(points) // 2])
        self.has_cliffs |= len(added) > found or not is_void.any()
        if not added:
            self._patches += 1
            radius = max(self._turn, 2 * ground.step) * (1 + self._patches / 4)
            added.append(shapely.Point(points[0]).buffer(radius, quad_segs=2))
        self._build([self._shape, *added])

    def lower(self) -> None:
        """Take down the walls round steep ground, and from now on raise smaller ones.

        A whole cliff is gone round in one try, but much of it can often be crossed aslant.
        """
        self.lowerings, self.has_cliffs, self._patches = self.lowerings + 1, False, 0
        self._build(self._voids)

    @property
    def met_cliffs(self) -> bool:
        return self.has_cliffs or self.lowerings > 0

    def dear_ground(self, points: Floats, top: float) -> list[Polygon]:
        """Return the steep slopes, and the ground above `top`, that these points are on."""
        is_dear = (self._relief(_DEAR_RUN) > _DEAR_RISE) | (self._grid[3] > top)
        return self._zones(shapely.union_all(self._take(_numbered(is_dear), points, 0.0)))

    def _build(self, parts: list[Any]) -> None:
        self._shape, airspace = shapely.union_all(parts), self._problem.airspace
        self.airspace = replace(airspace, keep_out=[*airspace.keep_out, *self._zones(self._shape)])

    def _as_steep_as(self, point: Floats) -> list[Any]:
        """Return the outlines of this place, and of the slope near it that is as steep."""
        corner, cell, *_ = self._grid
        place, here = (
            tuple(np.round((point - corner) / cell).astype(int)[::-1]),
            shapely.Point(point),
        )
        near = here.buffer(_EXTENT * _EXTENT_KEPT ** (self.lowerings - 1), quad_segs=2)
        labels = _numbered(self._slopes >= _AS_STEEP * self._slopes[place])
        slope = _outline(labels == labels[place], corner, cell).simplify(cell / 2)
        return [slope.intersection(near), here.buffer(max(self._turn, cell), quad_segs=1)]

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

    @cached_property
    def _slopes(self) -> Floats:
        """The steepness of the ground, over about the width of a circle."""
        _, cell, _, high = self._grid
        slopes = np.nan_to_num(np.hypot(*np.gradient(high, cell)))
        return ndimage.gaussian_filter(slopes, (self._turn + self._clearance) / 2 / cell)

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
