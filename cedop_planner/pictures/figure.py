"""A plan as a finished picture, with its title, legend and totals."""

import io
import warnings
import zlib
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from cedop_planner.model.plan import Plan
from cedop_planner.model.text import printable
from cedop_planner.pictures import palette, wording
from cedop_planner.pictures.drawing import draw_plan
from cedop_planner.pictures.polylines import path_points, view_bounds
from cedop_planner.pictures.relief import draw_profile, draw_relief
from cedop_planner.planning.saved_plan import SavedPlan

# In inches.
_MAP_WIDTH, _LEFT, _RIGHT, _ABOVE, _BELOW = 8.4, 0.8, 1.0, 0.9, 1.15
_PROFILE = 2.0
_LEGEND_ORDER = ("path", "start", "start and goal", "goal", "collected", "missed", "required")
_SAVING: dict[str, dict[str, Any]] = {
    # On flat colours, run lengths give as small a file as a full search, in half the time.
    "png": {"pil_kwargs": {"compress_level": 1, "compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None}},
}


def plan_figure(saved: SavedPlan) -> Figure:
    plan, title, route = saved.plan, printable(saved.name), saved.account.route
    extent = path_points(plan.path)[:, :2]
    extent = np.vstack([extent, route.points[:, :2]]) if route else extent
    low, high = view_bounds(plan.problem, extent)
    east, north = high - low
    map_height = _MAP_WIDTH * float(np.clip(north / east + 0.045, 0.42, 1.05))
    below = _BELOW + (_PROFILE if plan.heights else 0.0)
    width, height = _LEFT + _MAP_WIDTH + _RIGHT, below + map_height + _ABOVE
    figure = Figure(figsize=(width, height), dpi=150, facecolor="white")

    def add_axes(left: float, across: float) -> Axes:
        return figure.add_axes((left / width, below / height, across / width, map_height / height))

    def write(inches_down: float, text: str, **style: Any) -> None:
        figure.text(_LEFT / width, 1 - inches_down / height, text.replace("$", r"\$"), **style)

    axes = add_axes(_LEFT, _MAP_WIDTH)
    if scale := draw_plan(axes, plan, extent):
        bar = figure.colorbar(scale, cax=add_axes(_LEFT + _MAP_WIDTH + 0.15, 0.13))
        bar.set_label("reward", color=palette.MUTED, fontsize=9)
        bar.ax.tick_params(color=palette.FRAME, labelcolor=palette.MUTED, labelsize=8)
        bar.ax.spines[:].set_visible(False)
    if route and saved.vehicle.airframe == "fixed_wing":
        style: dict[str, Any] = {"color": palette.PATH, "linewidth": 1, "dashes": (3, 2)}
        for part in (route.points[: route.start + 1], route.points[route.goal :]):
            axes.plot(*part[:, :2].T, label="climb and landing", zorder=5, **style)
    totals = wording.totals(saved.account)
    if plan.heights:
        draw_relief(axes, plan.heights.terrain.ground)
        box = np.array([_LEFT, _BELOW, _MAP_WIDTH, _PROFILE - 0.85]) / (
            width,
            height,
            width,
            height,
        )
        side = figure.add_axes(tuple(box))
        draw_profile(side, plan.heights)
        caption = f"{totals.pop('Height')}  ·  climbs of {totals.pop('Climbs')}"
        side.set_title(caption, loc="left", fontsize=9, color=palette.MUTED, pad=4)
    heading = f"eward {totals.pop('Reward')}"
    heading = f"{title[:50]}: r{heading}" if title else f"R{heading}"
    write(0.42, heading, fontsize=14, fontweight="bold", color=palette.INK)
    details = list(totals.values())
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    positions = plan.problem.positions
    if hidden := int(((positions < low) | (positions > high)).any(axis=1).sum()):
        details[0] += f" ({hidden:,} not in view)"
    write(0.7, "  ·  ".join(details), fontsize=9.5, color=palette.MUTED)
    handles = _legend_entries(axes, plan)
    figure.legend(
        handles=handles,
        loc="center",
        bbox_to_anchor=((_LEFT + _MAP_WIDTH / 2) / width, 0.32 / height),
        ncol=len(handles) if len(handles) <= 8 else -(-len(handles) // 2),
        frameon=False,
        fontsize=9,
        labelcolor=palette.INK,
        handletextpad=0.5,
        columnspacing=1.5,
    )
    return figure


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    """Return a figure as `.png` or `.svg`. The same figure gives the same bytes."""
    kind = suffix.lower().lstrip(".")
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "cedop"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(buffer, format=kind, **_SAVING[kind])
    return buffer.getvalue()


def load_fonts() -> None:
    """Draw a little of everything, so that the first real picture is as quick as any other."""
    figure = Figure(figsize=(2, 2), dpi=150)
    figure.add_subplot().set_title("reward", fontweight="bold")
    figure_bytes(figure, ".png")


def _legend_entries(axes: Axes, plan: Plan) -> list[Any]:
    """Return what was drawn, with dots of one size and colour however crowded the field is."""
    entries = {handle.get_label(): handle for handle in axes.get_legend_handles_labels()[0]}
    colour = palette.REWARDS[2 if len(set(plan.problem.rewards)) > 1 else 0]
    dots: dict[str, Any] = {
        "collected": {"marker": "o", "color": colour},
        "missed": {"marker": "o", "color": colour, "markerfacecolor": "white"},
        "required": {"marker": "D", "color": palette.INK, "markerfacecolor": "none"},
    }
    for label in dots.keys() & entries.keys():
        entries[label] = Line2D([], [], linestyle="", markersize=7, label=label, **dots[label])
    ordered = [entries.pop(label) for label in _LEGEND_ORDER if label in entries]
    if any(sensor.radius for sensor in plan.problem.sensors):
        ordered.append(Patch(facecolor=palette.DISC, edgecolor=palette.DISC_EDGE, label="range"))
    return [*ordered, *entries.values()]
