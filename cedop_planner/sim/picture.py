"""A flown mission as a picture: its plans, its track and what it collected."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cedop_planner.formats.atomic import FilePath, write_atomically
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Problem
from cedop_planner.pictures import palette
from cedop_planner.pictures.drawing import draw_field, draw_path
from cedop_planner.pictures.figure import figure_bytes
from cedop_planner.pictures.polylines import path_points, view_bounds
from cedop_planner.sim.record import FlightRecord

_FIRST_PLAN, _LATER_PLAN = "#8f9baa", "#f08a1d"
# In inches.
_MAP_WIDTH, _LEFT, _RIGHT, _ABOVE, _BELOW = 7.4, 0.75, 0.25, 0.85, 0.95


def write_mission_picture(record: FlightRecord, file: FilePath) -> None:
    """Write a `.png` or `.svg`."""
    if (suffix := Path(file).suffix.lower()) not in (".png", ".svg"):
        raise InputError(f"cannot write {file}: give a name that ends in .png or .svg")
    collected = set(record.collected)
    reward = math.fsum(sensor.reward for sensor in record.sensors if sensor.id in collected)
    figure, axes = mission_canvas(record, dpi=150)
    draw_mission(axes, record, record)
    replans = len(record.plans) - 1
    caption(
        axes,
        f"Collected {len(collected)} of {len(record.sensors)} sensors, reward {reward:g}",
        f"The first plan was for reward {record.plans[0].reward:g} over "
        f"{record.plans[0].length:,.0f} m  ·  {replans} replan{'s' * (replans != 1)} in flight",
    )
    add_legend(axes)
    write_atomically(file, figure_bytes(figure, suffix))


def mission_canvas(record: FlightRecord, dpi: int) -> tuple[Figure, Axes]:
    low, high = view_bounds(_field_of(record), _extent(record))
    east, north = high - low
    map_height = _MAP_WIDTH * float(np.clip(north / east + 0.045, 0.42, 1.0))
    width, height = _LEFT + _MAP_WIDTH + _RIGHT, _BELOW + map_height + _ABOVE
    figure = Figure(figsize=(width, height), dpi=dpi, facecolor="white")
    box = (_LEFT / width, _BELOW / height, _MAP_WIDTH / width, map_height / height)
    return figure, figure.add_axes(box)


def draw_mission(axes: Axes, so_far: FlightRecord, whole: FlightRecord) -> None:
    """Draw a flight up to some moment, in a view that holds the whole of it."""
    collected = set(so_far.collected)
    taken = [sensor.id in collected for sensor in whole.sensors]
    draw_field(axes, _field_of(whole), taken, also=_extent(whole))
    first, *later = so_far.plans
    draw_path(axes, first.path, color=_FIRST_PLAN, label="first plan", linestyle=(0, (4, 2)))
    for plan, following in zip(later, [*later[1:], None], strict=False):
        # Of a plan that was replaced in its turn, only the part that was flown is of interest.
        end = plan.path.closest(following.path.start[:2])[1][0] if following else math.inf
        label = None if following else "replanned"
        style: dict[str, Any] = {"linewidth": 4.5, "alpha": 0.75, "zorder": 5.1}
        draw_path(
            axes, plan.path.slice(0, end), color=_LATER_PLAN, label=label, arrows=False, **style
        )
        axes.plot(*plan.path.start[:2], "o", color=_LATER_PLAN, mec="white", ms=11, zorder=7.5)
    axes.plot(*_track(so_far).T, color=palette.PATH, linewidth=1.5, zorder=5.2, label="flown")


def caption(axes: Axes, heading: str, detail: str) -> None:
    style: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(heading, (0, 1), (0, 30), size=14, weight="bold", color=palette.INK, **style)
    axes.annotate(detail, (0, 1), (0, 11), size=10, color=palette.MUTED, **style)


def add_legend(axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    axes.figure.legend(
        handles,
        labels,
        loc="lower center",
        ncol=min(len(labels), 7),
        frameon=False,
        fontsize=9,
        labelcolor=palette.INK,
        handletextpad=0.5,
        columnspacing=1.3,
    )


def _field_of(record: FlightRecord) -> Problem:
    first, last = record.plans[0].problem, record.plans[-1].problem
    return replace(last, sensors=record.sensors, start=first.start)


def _track(record: FlightRecord) -> Floats:
    track = np.asarray(record.track, dtype=float)
    return track[:, :2] if track.size else np.empty((0, 2))


def _extent(record: FlightRecord) -> Floats:
    return np.vstack([_track(record), *(path_points(plan.path)[:, :2] for plan in record.plans)])
