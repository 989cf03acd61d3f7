"""Results as a table, as CSV and as a plot of reward against time."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from cedop_planner.bench.cases import Case
from cedop_planner.bench.results import Result, Run, references
from cedop_planner.model.text import printable
from cedop_planner.pictures import palette

_HEADINGS = ("instance", "turn radius", "radius", "solver", "cases", "RPE %", "ARPE %", "time (s)")
_COLOURS = {"hybrid": palette.START, "som": palette.WIND, "vns": palette.KEEP_OUT}
_FORMULA_STARTS = ("=", "+", "-", "@")


def table_text(results: Sequence[Result]) -> str:
    rows = [_HEADINGS, *map(_cells, results)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    )


def csv_text(results: Sequence[Result]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Result._fields)
    for name, *cells in map(_cells, results):
        writer.writerow(["'" * name.startswith(_FORMULA_STARTS) + name, *cells])
    return text.getvalue()


def plot_bytes(cases: Sequence[Case], runs: Sequence[Run], suffix: str) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FormatStrFormatter

    from cedop_planner.pictures.figure import figure_bytes

    figure = Figure(figsize=(7.5, 4.2), dpi=130, constrained_layout=True)
    axes, highest = figure.add_subplot(), references(cases, runs)
    longest = max(run.seconds for run in runs)
    times = np.geomspace(longest / 500, longest, 300)
    for solver in dict.fromkeys(run.solver for run in runs):
        own = [run for run in runs if run.solver == solver and highest[run.case]]
        if not own:
            continue
        curve = np.mean([100 * _rewards_at(run, times) / highest[run.case] for run in own], axis=0)
        label = f"{solver}: {curve[-1]:.1f}% in {np.mean([run.seconds for run in own]):.2f} s"
        axes.plot(times, curve, color=_COLOURS[solver], linewidth=2, label=label)
        axes.legend(frameon=False, loc="lower right")
    axes.set(xscale="log", xlim=(times[0], longest), ylim=(50, 101), axisbelow=True)
    axes.set(xlabel="time (s)", ylabel="mean reward, % of the best known")
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    title = f"Reward against time, over {len({run.case for run in runs})} cases"
    axes.set_title(title, loc="left", fontweight="bold", color=palette.INK)
    axes.grid(color=palette.GRID)
    axes.spines[:].set_edgecolor(palette.FRAME)
    return figure_bytes(figure, suffix)


def _cells(result: Result) -> tuple[str, ...]:
    limits = f"{result.turn_radius:g}", f"{result.radius:g}"
    means = f"{result.rpe:.2f}", f"{result.arpe:.2f}", f"{result.seconds:.2f}"
    return printable(result.instance), *limits, result.solver, str(result.cases), *means


def _rewards_at(run: Run, times: np.ndarray) -> np.ndarray:
    seconds, rewards = np.transpose([(0.0, 0.0), *run.history])
    return rewards[np.searchsorted(seconds, times, side="right") - 1]
