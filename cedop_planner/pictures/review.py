"""A flown track over its plan."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cedop_planner.mission.review import Review
from cedop_planner.pictures import palette
from cedop_planner.pictures.drawing import draw_field, draw_path
from cedop_planner.pictures.polylines import path_points, view_bounds

_FLOWN = "#e8710a"
# In inches.
_MAP_WIDTH, _LEFT, _RIGHT, _ABOVE, _BELOW = 9.0, 0.8, 0.3, 0.9, 1.05


def review_figure(review: Review, heading: str, details: str) -> Figure:
    low, high = view_bounds(review.plan.problem, _in_view(review))
    east, north = high - low
    map_height = _MAP_WIDTH * float(np.clip(north / east + 0.045, 0.42, 1.0))
    width, height = _LEFT + _MAP_WIDTH + _RIGHT, _BELOW + map_height + _ABOVE
    figure = Figure(figsize=(width, height), dpi=150, facecolor="white")
    left = _LEFT / width
    draw_review(
        figure.add_axes((left, _BELOW / height, _MAP_WIDTH / width, map_height / height)), review
    )
    figure.text(left, 1 - 0.42 / height, heading, size=14, weight="bold", color=palette.INK)
    figure.text(left, 1 - 0.7 / height, details, size=9.5, color=palette.MUTED)
    figure.legend(loc="lower center", ncol=9, frameon=False, fontsize=9, columnspacing=1.2)
    return figure


def draw_review(axes: Axes, review: Review) -> None:
    """Sensors show as collected only if the flown track collected them."""
    problem, collected = review.plan.problem, set(review.collected)
    draw_field(
        axes, problem, [sensor in collected for sensor in problem.sensors], also=_in_view(review)
    )
    draw_path(axes, review.plan.path, label="plan", linewidth=1.2)
    axes.plot(*review.points.T, color=_FLOWN, linewidth=1.4, zorder=5.5, label="flown")
    if missed := review.missed + review.too_brief:
        x, y = np.transpose([(sensor.x, sensor.y) for sensor, _ in missed])
        label = "planned, not collected"
        axes.plot(x, y, "x", color=palette.KEEP_OUT, ms=11, mew=2, zorder=9, label=label)


def _in_view(review: Review) -> np.ndarray:
    return np.vstack([review.points, path_points(review.plan.path)])
