"""The README's animation: `python -m cedop_planner.sim.animation config/demo.yaml OUT.gif`."""

import argparse
import io
import math
from bisect import bisect_right

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D
from PIL import Image

from cedop_planner.formats.atomic import write_atomically
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.model import fields
from cedop_planner.pictures import palette
from cedop_planner.pictures.figure import figure_bytes
from cedop_planner.planning.settings import Settings
from cedop_planner.sim import picture
from cedop_planner.sim.closed_loop import STEP, ClosedLoop
from cedop_planner.sim.record import FlightRecord

# Milliseconds for a frame, and for one that the reader needs time over.
_FRAME_TIME, _PAUSE = 90, 1600
_AIRCRAFT = [(1, 0), (-0.8, 0.75), (-0.35, 0), (-0.8, -0.75), (1, 0)]


def animation(loop: ClosedLoop, frame_count: int = 110) -> bytes:
    """Return a finished flight as a GIF, which pauses at each plan and at the end."""
    last = len(loop.track)
    pauses = {max(step, 2) for step in loop.planned_at} | {last}
    steps = sorted({*np.linspace(2, last, frame_count).astype(int).tolist(), *pauses})
    frames = [_frame(loop, step) for step in steps]
    # One palette, undithered, lets each frame store only the pixels that changed.
    colours = frames[len(frames) * 3 // 4].quantize(255, method=Image.Quantize.MAXCOVERAGE)
    first, *others = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    durations = [_PAUSE if step in pauses else _FRAME_TIME for step in steps]
    buffer = io.BytesIO()
    first.save(buffer, "GIF", save_all=True, append_images=others, duration=durations, loop=0)
    return buffer.getvalue()


def _frame(loop: ClosedLoop, step: int) -> Image.Image:
    whole, count = loop.record, bisect_right(loop.planned_at, step)
    collected = [id for id, when in loop.passed_at.items() if when < step]
    so_far = FlightRecord(whole.sensors, loop.plans[:count], loop.track[:step], collected)
    figure, axes = picture.mission_canvas(whole, dpi=100)
    picture.draw_mission(axes, whole, whole)
    picture.add_legend(axes)
    axes.clear()
    picture.draw_mission(axes, so_far, whole)
    (x0, y0), (x, y) = loop.track[max(step - 4, 0)], loop.track[step - 1]
    nose = MarkerStyle(_AIRCRAFT, transform=Affine2D().rotate(math.atan2(y - y0, x - x0)))
    axes.plot(x, y, marker=nose, ms=20, color=palette.INK, mec="white", zorder=9)
    heading = "Flying the first plan" if count == 1 else "Battery lost: replanned in flight"
    if step == len(loop.track):
        heading = "At the goal, with its reserve"
    reward = sum(sensor.reward for sensor in whole.sensors if sensor.id in collected)
    detail = f"{step * STEP:.0f} s  ·  {len(collected)} sensors  ·  reward {reward:g}"
    picture.caption(axes, heading, detail)
    _draw_battery(axes, loop.charges[step - 1], loop.settings.vehicle.reserve)
    return Image.open(io.BytesIO(figure_bytes(figure, ".png"))).convert("RGB")


def _draw_battery(axes: Axes, charge: float, reserve: float) -> None:
    bar = axes.inset_axes((0.7, 1.025, 0.3, 0.035), xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])
    bar.axvspan(0, charge, color=palette.START, linewidth=0)
    bar.axvspan(0, min(reserve, charge), color=palette.KEEP_OUT, linewidth=0)
    bar.spines[:].set_edgecolor(palette.FRAME)
    text = f"battery {charge:.0%}, reserve {reserve:.0%}"
    bar.set_title(text, loc="right", size=10, color=palette.MUTED, pad=5)


def main() -> None:
    parser = argparse.ArgumentParser(description="Fly the demo field and write it as a GIF.")
    parser.add_argument("parameters", help="the demo's parameter file")
    parser.add_argument("output")
    args = parser.parse_args()
    ends = {"start": fields.DEMO_START, "goal": fields.DEMO_GOAL, "iterations": 1000}
    settings = Settings.from_parameters(ends | read_parameters(args.parameters))
    simulated = read_parameters(args.parameters, node="cedop_simulator")
    seconds, lost = simulated["sim.battery_drop"]
    loop = ClosedLoop(settings, fields.demo_sensors(), simulated.get("sim.charge", 1.0))
    loop.fly(until=lambda: loop.model.flight_time >= seconds)
    loop.simulator.drop_battery(lost)
    loop.fly()
    write_atomically(args.output, animation(loop))


if __name__ == "__main__":
    main()
