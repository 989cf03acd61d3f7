"""Draw a field and a path on matplotlib axes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, to_rgba_array
from matplotlib.path import Path as Outline
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike, NDArray

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.text import printable
from cedop_planner.pictures import overlays, palette
from cedop_planner.pictures.polylines import path_points, view_bounds

PATH_COLOUR = palette.PATH
REWARD_COLOURS = LinearSegmentedColormap.from_list("reward", palette.REWARDS)

_ARROW = Outline([(1, 0), (-0.8, 0.72), (-0.35, 0), (-0.8, -0.72), (1, 0)], closed=True)
_MOST_LABELS = 60
_HALO = [patheffects.withStroke(linewidth=2, foreground="white", alpha=0.85)]


def draw_plan(axes: Axes, plan: Plan, extent: ArrayLike) -> ScalarMappable | None:
    """Draw the plan over its field, with `extent` in view. Returns the scale of reward colours."""
    problem = plan.problem
    scale = draw_field(axes, problem, np.isfinite(plan.arrivals), also=extent)
    draw_flight(axes, plan, PATH_COLOUR, "path")
    label_sensors(axes, problem)
    return scale


def draw_flight(axes: Axes, plan: Plan, colour: str, label: str | None) -> None:
    crowding = np.clip(len(plan.collected) / 1000, 0, 1)
    draw_path(axes, plan.path, color=colour, label=label, linewidth=1.8 - 0.8 * crowding)
    if plan.holds:
        x, y, _ = plan.path.poses_at([hold.along for hold in plan.holds]).T
        axes.scatter(x, y, s=30, marker="s", c="white", ec=colour, zorder=6, label="hold")


def draw_field(
    axes: Axes,
    problem: Problem,
    collected: ArrayLike | None = None,
    *,
    also: ArrayLike | None = None,
    colours: Sequence[str] = (),
) -> ScalarMappable | None:
    """Draw sensors, zones, wind, start, goal and a scale, and set the view.

    `collected` holds a truth value for each sensor, and `also` rows of x, y to keep in view.
    Sensors have these `colours`, or else their reward's. Returns that scale, if rewards differ.
    """
    flown = None if also is None else np.asarray(also, dtype=float)[:, :2]
    _set_view(axes, *view_bounds(problem, flown))
    overlays.draw_airspace(axes, problem.airspace)
    taken = np.ones(len(problem.sensors), bool) if collected is None else np.array(collected, bool)
    label = "sensor" if collected is None else "collected"
    scale = _draw_sensors(axes, problem, taken, label, colours)
    _draw_ends(axes, problem)
    overlays.draw_scale(axes)
    if problem.wind:
        overlays.draw_wind(axes, problem.wind)
    return scale


def draw_path(
    axes: Axes,
    path: Path,
    *,
    color: str = PATH_COLOUR,
    label: str | None = None,
    arrows: bool = True,
    **line_style: Any,
) -> None:
    """Draw a path, with arrows in the direction of flight."""
    style: dict[str, Any] = {"linewidth": 1.8, "zorder": 5, "solid_joinstyle": "round"} | line_style
    axes.plot(*path_points(path).T, color=color, label=label, **style)
    if not arrows or not path.length:
        return
    width = max(np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim()))
    count = int(np.clip(8 * path.length / width, 2, 120))
    poses = path.poses_at((np.arange(count) + 0.5) * path.length / count)
    heads = axes.scatter(
        x=poses[:, 0],
        y=poses[:, 1],
        s=(4 + 3.2 * style["linewidth"]) ** 2,
        color=color,
        alpha=style.get("alpha"),
        linewidths=0,
        zorder=style["zorder"],
    )
    turned = (Affine2D().scale(0.5).rotate(heading) for heading in poses[:, 2])
    heads.set_paths([_ARROW.transformed(turn) for turn in turned])


def _set_view(axes: Axes, low: Floats, high: Floats) -> None:
    """Widen the view to the shape of the axes, with a strip below it for the scale."""
    box = axes.get_window_extent()
    shape = np.array([box.width, box.height])
    low = low - (0, 0.045 * (high - low).max())
    half = shape * ((high - low) / shape).max() / 2
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", axisbelow=True)
    in_kilometres = half.max() >= 5000
    unit, name = (1000, "km") if in_kilometres else (1, "m")
    for axis, direction, pixels in zip(
        (axes.xaxis, axes.yaxis), ("east", "north"), shape, strict=True
    ):
        ticks = max(2, round(8 * pixels / shape.max()))
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda v, _: f"{round(v / unit, 9) + 0:,.10g}"))
        axis.set_label_text(f"{direction} ({name})", color=palette.MUTED, fontsize=9)
    axes.tick_params(color=palette.FRAME, labelcolor=palette.MUTED, labelsize=8)
    axes.grid(color=palette.GRID, linewidth=0.7)
    for spine in axes.spines.values():
        spine.set_edgecolor(palette.FRAME)


def _draw_sensors(
    axes: Axes, problem: Problem, taken: NDArray[np.bool_], label: str, given: Sequence[str]
) -> ScalarMappable | None:
    if not problem.sensors:
        return None
    points, rewards = problem.positions, problem.rewards
    radii = problem.ground_radii
    _draw_discs(axes, points[~taken], radii[~taken], palette.MISSED_DISC, palette.MISSED_DISC_EDGE)
    _draw_discs(axes, points[taken], radii[taken], palette.DISC, palette.DISC_EDGE)
    scale = ScalarMappable(Normalize(rewards.min(), rewards.max()), REWARD_COLOURS)
    varied = rewards.min() < rewards.max()
    colours = scale.to_rgba(rewards) if varied else REWARD_COLOURS(np.zeros(len(rewards)))
    colours = to_rgba_array(given) if given else colours
    size = _dot_size(axes, points, radii)
    if not taken.all():
        axes.scatter(
            x=points[~taken, 0],
            y=points[~taken, 1],
            s=(0.82 * size) ** 2,
            facecolors="white",
            edgecolors=colours[~taken].tolist(),
            linewidths=0.19 * size,
            zorder=4,
            label="missed",
        )
    if taken.any():
        axes.scatter(
            x=points[taken, 0],
            y=points[taken, 1],
            s=(1.1 * size) ** 2,
            facecolors=colours[taken],
            edgecolors="white",
            linewidths=0.08 * size,
            zorder=6,
            label=label,
        )
    if problem.required.any():
        axes.scatter(
            x=points[problem.required, 0],
            y=points[problem.required, 1],
            s=(1.1 * size + 4.5) ** 2,
            marker="D",
            facecolors="none",
            edgecolors=palette.INK,
            linewidths=1.1,
            zorder=7,
            label="required",
        )
    return scale if varied else None


def _dot_size(axes: Axes, centres: Floats, radii: Floats) -> float:
    """Return a diameter in points that suits the crowd, and leaves the discs showing."""
    roomy = 110 / math.sqrt(max(_in_view(axes, centres).sum(), 1))
    points_per_metre = axes.bbox.width * 72 / axes.figure.dpi / np.ptp(axes.get_xlim())
    within_disc = 1.1 * np.median(radii) * points_per_metre or math.inf
    return float(np.clip(min(roomy, within_disc, 8.0), min(4.0, 1.6 * roomy + 0.5), None))


def _draw_discs(axes: Axes, centres: Floats, radii: Floats, face: str, edge: str) -> None:
    """All edges go over all faces, so that overlapping discs stay distinct and never darken."""
    # Rendering a disc takes time by its size, however little of it is in view.
    widths = np.minimum(2 * radii[radii > 0], 1e4 * np.ptp(axes.get_xlim()))
    centres = centres[radii > 0]
    if not len(centres):
        return
    thin = 0.7 if len(centres) < 300 else 0.3
    for style in ({"facecolors": face}, {"facecolors": "none", "edgecolors": edge}):
        discs = EllipseCollection(widths, widths, 0, units="xy", offsets=centres, **style)
        discs.set(offset_transform=axes.transData, linewidth=thin, zorder=2)
        discs.set_rasterized(len(centres) > 5000)
        axes.add_collection(discs, autolim=False)


def _draw_ends(axes: Axes, problem: Problem) -> None:
    style: dict[str, Any] = {
        "linestyle": "",
        "markeredgecolor": "white",
        "markeredgewidth": 1.2,
        "zorder": 8,
    }
    round_trip = problem.start == problem.goal
    label = "start and goal" if round_trip else "start"
    if not round_trip:
        axes.plot(
            *problem.goal, marker="s", markersize=11, color=palette.GOAL, label="goal", **style
        )
    axes.plot(*problem.start, marker="^", markersize=13, color=palette.START, label=label, **style)


def label_sensors(axes: Axes, problem: Problem) -> None:
    """Name the sensors of a small field, leaving out each name that would cover another."""
    shown = np.flatnonzero(_in_view(axes, problem.positions))
    if len(shown) > _MOST_LABELS:
        return
    points = axes.transData.transform(problem.positions[shown]) * 72 / axes.figure.dpi
    boxes: list[tuple[float, float, float]] = []
    for index, (x, y) in zip(shown.tolist(), points, strict=True):
        name = printable(problem.sensors[index].id)
        name = name if len(name) <= 14 else f"{name[:6]}…{name[-7:]}"
        half = 2.2 * len(name)
        if any(abs(y - top) < 8 and abs(x - middle) < half + other for middle, top, other in boxes):
            continue
        boxes.append((x, y, half))
        axes.annotate(
            name.replace("$", r"\$"),
            problem.positions[index],
            xytext=(0, -11 if problem.required[index] else -7),
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize=6.5,
            color=palette.MUTED,
            path_effects=_HALO,
            zorder=4.5,
        )


def _in_view(axes: Axes, points: Floats) -> NDArray[np.bool_]:
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    return ((low <= points) & (points <= high)).all(axis=1)
