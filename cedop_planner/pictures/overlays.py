"""What a picture shows beside sensors and paths: zones, the wind and a scale."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.offsetbox import AnchoredOffsetbox, DrawingArea, HPacker, TextArea
from matplotlib.patches import FancyArrow, PathPatch
from matplotlib.path import Path as Outline

from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.wind import Wind
from cedop_planner.pictures import palette, wording
from cedop_planner.pictures.polylines import rings


def draw_airspace(axes: Axes, airspace: Airspace) -> None:
    red = palette.KEEP_OUT
    for number, zone in enumerate(airspace.keep_out):
        label = None if number else "keep out"
        _patch(axes, rings(zone), facecolor=to_rgba(red, 0.13), edgecolor=red, label=label)
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    for number, fence in enumerate(airspace.fences):
        inside = rings(fence)
        points = np.vstack([low, high, inside[0]])
        (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
        everything = np.array([(left, bottom), (left, top), (right, top), (right, bottom)] * 2)[:5]
        _patch(axes, [everything, *inside], facecolor=to_rgba(palette.MUTED, 0.12), linewidth=0)
        for index, ring in enumerate(inside):
            label = None if number or index else "fence"
            axes.plot(*ring.T, color=palette.FENCE, linewidth=1.4, dashes=(5, 2), label=label)
    if airspace and airspace.clearance:
        _draw_clearance(axes, airspace)


def draw_wind(axes: Axes, wind: Wind) -> None:
    """Draw an arrow that points the way the air moves."""
    dx, dy = 20 * math.cos(wind.heading), 20 * math.sin(wind.heading)
    dial = DrawingArea(22, 22)
    shape: dict[str, Any] = {
        "width": 2.2,
        "head_width": 8,
        "head_length": 8,
        "length_includes_head": True,
    }
    dial.add_artist(FancyArrow(11 - dx / 2, 11 - dy / 2, dx, dy, color=palette.WIND, lw=0, **shape))
    text = TextArea(
        f"wind {wording.wind_text(wind)}", textprops={"color": palette.WIND, "fontsize": 9}
    )
    box = AnchoredOffsetbox(
        "lower right", child=HPacker(children=[dial, text], align="center", pad=0, sep=5), pad=0.2
    )
    box.patch.set(edgecolor="none", alpha=0.8)
    box.set_zorder(9)
    axes.add_artist(box)


def draw_scale(axes: Axes) -> None:
    width = float(np.ptp(axes.get_xlim()))
    decade = 10 ** math.floor(math.log10(width / 5))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= width / 4.999)
    left, right, height = 0.025, 0.025 + length / width, 0.03
    style: dict[str, Any] = {"transform": axes.transAxes, "color": palette.INK, "zorder": 9}
    axes.plot([left, right], [height, height], marker="|", markersize=7, linewidth=1.3, **style)
    text = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    axes.text(right + 0.01, height, text, va="center", fontsize=9, **style)


def _draw_clearance(axes: Axes, airspace: Airspace) -> None:
    import shapely

    label: str | None = "clearance"
    for zone, is_fence, _ in airspace.limits():
        shell, *holes = rings(zone)
        grown = shapely.Polygon(shell, holes).buffer(airspace.clearance * (-1 if is_fence else 1))
        for ring in shapely.get_rings(shapely.get_parts(grown)):
            colour = palette.FENCE if is_fence else palette.KEEP_OUT
            axes.plot(*ring.xy, color=colour, linewidth=0.7, dashes=(1.5, 2), zorder=3, label=label)
            label = None


def _patch(axes: Axes, outline: list[Floats], **style: Any) -> None:
    shape = Outline.make_compound_path(*(Outline(ring, closed=True) for ring in outline))
    axes.add_patch(PathPatch(shape, zorder=3, **style))
