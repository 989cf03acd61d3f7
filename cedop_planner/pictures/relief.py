"""The ground from above as shaded relief, and from the side below the flight."""

from typing import Any, NamedTuple

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.ground import Ground, grid_points
from cedop_planner.model.heights import Heights
from cedop_planner.pictures import palette

_LOW, _HIGH, _UNKNOWN = np.array([(0.9, 0.95, 0.87), (0.86, 0.76, 0.62), (0.96, 0.8, 0.82)])
_MOST_SIDE_POINTS = 1500


class Relief(NamedTuple):
    """A grid from the south-west. Each colour is red, green and blue, from 0 to 1."""

    xs: Floats
    ys: Floats
    elevation: Floats
    colours: Floats

    @classmethod
    def of(cls, ground: Ground, low: Floats, high: Floats, side: int = 300) -> "Relief":
        xs, ys = np.linspace(low, high, side).T
        elevation = ground.at(grid_points(xs, ys)).reshape(side, side).round(2)
        above = elevation - np.fmin.reduce(elevation, axis=None)
        shares = np.nan_to_num(above / np.fmax(np.fmax.reduce(above, axis=None), 30.0))
        north, east = np.nan_to_num(np.gradient(elevation, ys, xs))
        # Lit from the north-west, as maps are.
        light = 1 + 0.17 * np.tanh(1.5 * (east - north))
        colours = np.minimum((_LOW + shares[..., None] * (_HIGH - _LOW)) * light[..., None], 1.0)
        colours[np.isnan(elevation)] = _UNKNOWN
        return cls(xs, ys, elevation, colours)


def draw_relief(axes: Any, ground: Ground) -> None:
    """Draw under whatever is in view."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    xs, ys, elevation, colours = Relief.of(ground, low, high)
    extent = (low[0], high[0], low[1], high[1])
    axes.imshow(colours, extent=extent, origin="lower", interpolation="bilinear", zorder=0)
    axes.grid(False)
    if np.nan_to_num(np.fmax.reduce(elevation, None) - np.fmin.reduce(elevation, None)) > 1:
        lines = axes.contour(
            xs, ys, elevation, 7, colors=palette.GROUND, linewidths=0.4, zorder=0.5
        )
        axes.clabel(lines, fmt="%d", fontsize=6)
    if np.isnan(elevation).any():
        axes.fill([], [], color=_UNKNOWN, label="unknown ground")


def draw_profile(axes: Any, heights: Heights) -> None:
    """Draw the flight's altitude over the ground, in the band that it must keep."""
    along, lowest, highest = heights.survey
    along, lowest, highest = np.array([along, lowest, highest])[
        :, :: len(along) // _MOST_SIDE_POINTS + 1
    ]
    terrain, altitude, ground = heights.terrain, heights.at(along), heights.ground_at(along)
    margin = 0.08 * (altitude.max() - ground.min())
    bottom, top = ground.min() - margin, altitude.max() + margin
    roof = np.minimum(lowest + terrain.altitude + terrain.band, top)
    axes.fill_between(along, highest + terrain.altitude, roof, color=palette.WIND, alpha=0.13, lw=0)
    axes.fill_between(along, bottom, ground, color=palette.GROUND, alpha=0.6, lw=0)
    axes.plot(along, altitude, color=palette.PATH, linewidth=1.4)
    axes.set(xlim=(0, along[-1] or 1.0), ylim=(bottom, top))
    axes.set_xlabel("along the path (m); blue is the allowed band", color=palette.MUTED, fontsize=9)
    axes.set_ylabel("above the sea (m)", color=palette.MUTED, fontsize=9)
    axes.tick_params(color=palette.FRAME, labelcolor=palette.MUTED, labelsize=8)
    axes.spines[:].set_color(palette.FRAME)
