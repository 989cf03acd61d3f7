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

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.problem import Problem
from cedop_planner.model.text import printable
from cedop_planner.pictures import palette, wording
from cedop_planner.pictures.drawing import draw_field, draw_flight, draw_plan, label_sensors
from cedop_planner.pictures.polylines import path_points, view_bounds
from cedop_planner.pictures.relief import draw_profile, draw_relief
from cedop_planner.planning.saved_flights import SavedFlights
from cedop_planner.planning.saved_plan import SavedPlan

# In inches.
_MAP_WIDTH, _LEFT, _RIGHT, _ABOVE, _BELOW = 8.4, 0.8, 1.0, 0.9, 1.15
_PROFILE = 2.0
# A line fits the page if its letters times its size in points are no more than this.
_LINE_POINTS = 1250
_LEGEND_ORDER = ("path", "start", "start and goal", "goal", "collected", "missed", "required")
_SAVING: dict[str, dict[str, Any]] = {
    # On flat colours, run lengths give as small a file as a full search, in half the time.
    "png": {"pil_kwargs": {"compress_level": 1, "compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None}},
}


def plan_figure(saved: SavedPlan) -> Figure:
    plan, totals = saved.plan, wording.totals(saved.account)
    extent = _extent(saved)
    sheet = _Sheet(plan.problem, extent, _PROFILE if plan.heights else 0.0)
    if scale := draw_plan(sheet.map, plan, extent):
        bar = sheet.figure.colorbar(scale, cax=sheet.add_axes(_LEFT + _MAP_WIDTH + 0.15, 0.13))
        bar.set_label("reward", color=palette.MUTED, fontsize=9)
        bar.ax.tick_params(color=palette.FRAME, labelcolor=palette.MUTED, labelsize=8)
        bar.ax.spines[:].set_visible(False)
    _draw_circuits(sheet.map, saved, palette.PATH)
    if plan.heights:
        draw_relief(sheet.map, plan.heights.terrain.ground)
        box = np.array([_LEFT, _BELOW, _MAP_WIDTH, _PROFILE - 0.85]) / np.tile(sheet.size, 2)
        side = sheet.figure.add_axes(tuple(box))
        draw_profile(side, plan.heights)
        caption = f"{totals.pop('Height')}  ·  climbs of {totals.pop('Climbs')}"
        side.set_title(caption, loc="left", fontsize=9, color=palette.MUTED, pad=4)
    sheet.add_title(saved.name, totals)
    sheet.add_legend(palette.REWARDS[2 if len(set(plan.problem.rewards)) > 1 else 0])
    return sheet.figure


def flights_figure(day: SavedFlights, *, titled: bool = True) -> Figure:
    """Each flight and its sensors have a colour of their own."""
    problem, extent = day.problem, np.vstack([_extent(saved) for saved in day.flights])
    sheet = _Sheet(problem, extent, 0.0, _ABOVE if titled else 0.3)
    colours = [palette.of_flight(n) if n else palette.MUTED for n in day.numbers.tolist()]
    draw_field(sheet.map, problem, day.numbers > 0, also=extent, colours=colours)
    for number, saved in enumerate(day.flights, 1):
        label = f"flight {number}" if number <= len(palette.FLIGHTS) else None
        draw_flight(sheet.map, saved.plan, palette.of_flight(number), label)
        _draw_circuits(sheet.map, saved, palette.of_flight(number))
    label_sensors(sheet.map, problem)
    if problem.terrain:
        draw_relief(sheet.map, problem.terrain.ground)
    if titled:
        totals = wording.totals_of_flights(day)
        totals["Reward"] += f", in {wording.counted(int(totals.pop('Flights')), 'flight')}"
        sheet.add_title(day.flights[0].name, totals)
    sheet.add_legend(palette.MUTED)
    return sheet.figure


class _Sheet:
    """A map, with `between` inches of room between it and its legend."""

    def __init__(
        self, problem: Problem, extent: Floats, between: float, above: float = _ABOVE
    ) -> None:
        low, high = view_bounds(problem, extent)
        east, north = high - low
        self._problem, self._below = problem, _BELOW + between
        self._map_height = _MAP_WIDTH * float(np.clip(north / east + 0.045, 0.42, 1.05))
        self.size = _LEFT + _MAP_WIDTH + _RIGHT, self._below + self._map_height + above
        self.figure = Figure(figsize=self.size, dpi=150, facecolor="white")
        self.map = self.add_axes(_LEFT, _MAP_WIDTH)

    def add_axes(self, left: float, across: float) -> Axes:
        box = np.array([left, self._below, across, self._map_height]) / np.tile(self.size, 2)
        return self.figure.add_axes(tuple(box))

    def add_title(self, name: str, totals: dict[str, str]) -> None:
        title, heading = printable(name), f"eward {totals.pop('Reward')}"
        heading = f"{title[:50]}: r{heading}" if title else f"R{heading}"
        self._write(0.42, heading, fontsize=14, fontweight="bold", color=palette.INK)
        details, positions = list(totals.values()), self._problem.positions
        low, high = np.transpose([self.map.get_xlim(), self.map.get_ylim()])
        if hidden := int(((positions < low) | (positions > high)).any(axis=1).sum()):
            details[0] += f" ({hidden:,} not in view)"
        line = "  ·  ".join(details)
        self._write(0.7, line, fontsize=min(9.5, _LINE_POINTS / len(line)), color=palette.MUTED)

    def add_legend(self, dot_colour: str) -> None:
        handles, (width, height) = _legend_entries(self.map, self._problem, dot_colour), self.size
        rows = -(-len(handles) // 8)
        self.figure.legend(
            handles=handles,
            loc="center",
            bbox_to_anchor=((_LEFT + _MAP_WIDTH / 2) / width, 0.34 / height),
            ncol=-(-len(handles) // rows),
            frameon=False,
            fontsize=9,
            labelcolor=palette.INK,
            handletextpad=0.5,
            columnspacing=1.5,
        )

    def _write(self, inches_down: float, text: str, **style: Any) -> None:
        width, height = self.size
        self.figure.text(_LEFT / width, 1 - inches_down / height, text.replace("$", r"\$"), **style)


def _extent(saved: SavedPlan) -> Floats:
    points, route = path_points(saved.plan.path)[:, :2], saved.account.route
    return np.vstack([points, route.points[:, :2]]) if route else points


def _draw_circuits(axes: Axes, saved: SavedPlan, colour: str) -> None:
    if (route := saved.account.route) and saved.vehicle.airframe == "fixed_wing":
        style: dict[str, Any] = {"color": colour, "linewidth": 1, "dashes": (3, 2)}
        for part in (route.points[: route.start + 1], route.points[route.goal :]):
            axes.plot(*part[:, :2].T, label="climb and landing", zorder=5, **style)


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


def _legend_entries(axes: Axes, problem: Problem, colour: str) -> list[Any]:
    """Return what was drawn, with dots of one size and colour however crowded the field is."""
    entries = {handle.get_label(): handle for handle in axes.get_legend_handles_labels()[0]}
    dots: dict[str, Any] = {
        "collected": {"marker": "o", "color": colour},
        "missed": {"marker": "o", "color": colour, "markerfacecolor": "white"},
        "required": {"marker": "D", "color": palette.INK, "markerfacecolor": "none"},
    }
    for label in dots.keys() & entries.keys():
        entries[label] = Line2D([], [], linestyle="", markersize=7, label=label, **dots[label])
    flights = [label for label in entries if str(label).startswith("flight ")]
    ordered = [entries.pop(label) for label in (*flights, *_LEGEND_ORDER) if label in entries]
    if any(sensor.radius for sensor in problem.sensors):
        ordered.append(Patch(facecolor=palette.DISC, edgecolor=palette.DISC_EDGE, label="range"))
    return [*ordered, *entries.values()]
