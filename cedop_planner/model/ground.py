"""The elevation of the ground, in the plan's own metres. Ground that is not known is NaN."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import InputError

#: West, south, east and north.
Box = tuple[float, float, float, float]

_LONGEST_STEP = 10.0
_POINTS_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Sheet:
    """A window of one elevation file, on the file's own grid, read bilinearly."""

    #: The top of each cell. `low` is given too where one cell stands for many of the file's.
    high: NDArray[np.float32]
    low: NDArray[np.float32] | None
    #: The row and the column at evenly spaced places over `box`, from south and from west.
    lattice: Floats
    box: Box

    def cells(self, points: Floats) -> Floats:
        """Return the rows and the columns of these points. They are NaN outside the box."""
        corner, size = self.box[:2], np.subtract(self.box[2:], self.box[:2])
        shares = ((points - corner) / size).T[::-1]
        places = shares * (self.lattice.shape[1] - 1)
        cells = np.array([_bilinear(grid, places) for grid in self.lattice])
        cells[:, (np.abs(shares - 0.5) > 0.5).any(axis=0)] = math.nan
        return cells

    def bounds_at(self, points: Floats, rim: float = 0.501) -> Floats:
        """Return the least and the greatest ground, out to `rim` cells beyond the last nodes."""
        return self.bounds_in(self.cells(points), rim)

    def bounds_in(self, cells: Floats, rim: float) -> Floats:
        half = np.array(self.high.shape)[:, None] / 2
        inside = (np.abs(cells + 0.5 - half) <= half - 0.5 + rim).all(axis=0)
        bounds, cells = np.full(cells.shape, math.nan), cells[:, inside]
        bounds[:, inside] = _bilinear(self.high, cells)
        if self.low is not None:
            bounds[0, inside] = _bilinear(self.low, cells)
        return bounds

    @cached_property
    def axes(self) -> Floats:
        """The metres east and north of one step in rows, and of one in columns."""
        middle = np.add(self.box[:2], self.box[2:]) / 2
        cells = self.cells(middle + np.array([[0, 0], [0.01, 0], [0, 0.01]]))
        return np.linalg.inv(100 * (cells[:, 1:] - cells[:, :1])).T.round(6).astype(float)

    def nodes_near(self, cells: Floats, reach: float) -> Floats:
        """Return offsets to the grid's nodes near each place. Those out of reach are drawn in."""
        spans = np.ceil(reach / np.hypot(*self.axes.T)).astype(int)
        steps = np.mgrid[1 - spans[0] : spans[0] + 1, 1 - spans[1] : spans[1] + 1].reshape(2, -1).T
        offsets = (steps - (cells.T % 1)[:, None]) @ self.axes
        lengths = np.hypot(offsets[..., :1], offsets[..., 1:])
        return offsets * (reach / np.maximum(lengths, reach))

    def cropped(self, box: Box) -> "Sheet":
        west, south, east, north = np.clip(box, self.box[:2] * 2, self.box[2:] * 2)
        cells = self.cells(grid_points(np.linspace(west, east, 9), np.linspace(south, north, 9)))
        shape = np.array(self.high.shape)
        first = np.clip(np.nanmin(cells, axis=1) - 2, 0, shape - 1).astype(int)
        last = np.clip(np.nanmax(cells, axis=1) + 3, first + 1, shape).astype(int)
        part = tuple(map(slice, first, last))
        low = None if self.low is None else self.low[part]
        lattice = self.lattice - first[:, None, None]
        return replace(self, high=self.high[part], low=low, lattice=lattice)


class Survey(NamedTuple):
    """The lowest and the highest ground in a corridor, at evenly spaced distances along it."""

    along: Floats
    lowest: Floats
    highest: Floats


@dataclass(frozen=True, eq=False)
class Ground:
    """Metres above sea level. The first sheet that knows a place speaks for it."""

    sheets: Sequence[Sheet]

    @classmethod
    def from_grid(cls, heights: ArrayLike, west: float, south: float, cell: float) -> "Ground":
        """`heights[row][column]` is at (west + column × cell, south + row × cell)."""
        grid, cell = np.array(heights, np.float32), values.positive("the cell", cell)
        if grid.ndim != 2 or min(grid.shape) < 2 or np.isinf(grid).any():
            raise InputError("the heights are no grid: give 2 × 2 or more, with NaN for voids")
        rows, columns = grid.shape[0] - 1, grid.shape[1] - 1
        lattice = np.array(np.meshgrid([0.0, rows], [0.0, columns], indexing="ij"))
        box = (west, south, west + columns * cell, south + rows * cell)
        return cls([Sheet(grid, None, lattice, box)])

    @cached_property
    def cell(self) -> float:
        """The metres between the nodes of the finest sheet."""
        return min((float(np.hypot(*s.axes.T).min()) for s in self.sheets), default=math.inf)

    @property
    def step(self) -> float:
        """The metres between the places at which a path is surveyed."""
        return min(self.cell / 2, _LONGEST_STEP)

    @cached_property
    def relief(self) -> float:
        """The metres from the lowest ground to the highest."""
        grids = [g.ravel() for s in self.sheets for g in (s.low, s.high) if g is not None]
        heights = np.concatenate([[math.nan], *grids])
        return float(np.nan_to_num(np.fmax.reduce(heights) - np.fmin.reduce(heights)))

    def at(self, points: ArrayLike) -> Floats:
        """Return the elevation at each row of x and y."""
        return self.bounds_at(np.asarray(points, dtype=float).reshape(-1, 2))[1]

    def bounds_at(self, points: Floats) -> Floats:
        bounds = np.full((2, len(points)), math.nan)
        # A sheet's outer half cell is read as flat, so its neighbour is asked first.
        for rim, sheet in itertools.product((1e-3, 0.501), self.sheets):
            if not (unknown := np.isnan(bounds[1])).any():
                break
            bounds[:, unknown] = sheet.bounds_at(points[unknown], rim)
        return bounds

    def around(self, points: Floats, reach: float) -> Floats:
        """Return the lowest and the highest ground within reach of each point.

        On a bilinear surface those are at a node of the grid, or else on the rim.
        """
        bounds = self.bounds_at(points)
        if not reach:
            return bounds
        count = int(np.clip(math.tau * reach / self.step, 16, 48))
        angles = np.arange(count) * math.tau / count
        rim = reach / math.cos(math.pi / count) * np.column_stack([np.cos(angles), np.sin(angles)])
        batch = max(int(_POINTS_AT_ONCE / (count + (2 * reach / self.cell + 2) ** 2)), 1)
        waiting = np.arange(len(points))
        for sheet in self.sheets:
            is_known = np.isfinite(sheet.bounds_at(points[waiting])[1])
            own, waiting = waiting[is_known], waiting[~is_known]
            for begin in range(0, len(own), batch):
                centres = points[part := own[begin : begin + batch]]
                cells = sheet.cells(centres)
                both = [np.tile(rim, (len(part), 1, 1)), sheet.nodes_near(cells, reach)]
                offsets = np.concatenate(both, axis=1)
                near = cells.T[:, None] + offsets @ np.linalg.inv(sheet.axes)
                found = sheet.bounds_in(near.reshape(-1, 2).T, 0.0)
                if (beyond := np.isnan(found[1])).any():
                    places = (centres[:, None] + offsets).reshape(-1, 2)
                    found[:, beyond] = self.bounds_at(places[beyond])
                low, high = found.reshape(2, len(part), -1)
                bounds[0, part] = np.minimum(bounds[0, part], low.min(axis=1))
                bounds[1, part] = np.maximum(bounds[1, part], high.max(axis=1))
        return bounds

    def survey(self, path: Path, reach: float) -> Survey:
        along = np.linspace(0.0, path.length, max(math.ceil(path.length / self.step), 1) + 1)
        lowest, highest = self.around(path.poses_at(along)[:, :2], reach)
        return Survey(along, lowest - _hidden_crests(-lowest), highest + _hidden_crests(highest))

    def cropped(self, box: Box) -> "Ground":
        return Ground([sheet.cropped(box) for sheet in self.sheets])


def grid_points(xs: Floats, ys: Floats) -> Floats:
    """Return rows of x and y, with x running fastest."""
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)


def _hidden_crests(heights: Floats) -> Floats:
    """Return how far a crest on either side of each sample may stand above the samples' line."""
    bends = np.pad(np.fmax(-np.diff(heights, 2), 0.0), 1)
    crests = np.pad(bends[:-1] * bends[1:] / np.maximum(bends[:-1] + bends[1:], 1e-9), 1)
    return np.maximum(crests[:-1], crests[1:])


def _bilinear(grid: NDArray[Any], places: Floats) -> Floats:
    from scipy.ndimage import map_coordinates

    return map_coordinates(grid, places, float, order=1, mode="nearest")
