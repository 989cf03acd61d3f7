"""Reward against budget, as a table and a plot."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from cedop_planner.formats.atomic import FilePath, write_atomically
from cedop_planner.formats.plans.write import PICTURES, suffix_of
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.pictures import palette, wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (*PICTURES, ".csv")


class SweepPoint(NamedTuple):
    """A budget in metres, the best plan found within it if any, and what its flight uses."""

    budget: float
    plan: Plan | None = None
    used: float | None = None


@dataclass(frozen=True)
class Sweep:
    """Plans of one problem at rising budgets. The problem's own budget is the present one."""

    name: str
    problem: Problem
    vehicle: Vehicle
    points: tuple[SweepPoint, ...]

    @property
    def watt_hours_per_metre(self) -> float | None:
        """The capacity that each metre of budget takes, on a full battery with its reserve kept."""
        full = self.vehicle.budget(1.0) if self.vehicle.has_battery_model else 0.0
        return self.vehicle.capacity_wh / full if full else None

    def rows(self) -> list[dict[str, float | None]]:
        rate = self.watt_hours_per_metre
        return [
            {
                "budget": budget,
                **({"battery_wh": budget * rate} if rate else {}),
                "reward": plan.reward if plan else None,
                "collected": len(plan.collected) if plan else None,
                "air_distance": used,
            }
            for budget, plan, used in self.points
        ]


def write_sweep(sweep: Sweep, path: FilePath) -> None:
    suffix = suffix_of(path, SUFFIXES)
    if suffix in PICTURES:
        from cedop_planner.pictures.figure import figure_bytes

        write_atomically(path, figure_bytes(_figure(sweep), suffix))
        return
    rows = sweep.rows()
    lines = [",".join("" if v is None else f"{v:.10g}" for v in row.values()) for row in rows]
    write_atomically(path, "\n".join([",".join(rows[0]), *lines]) + "\n")


def _figure(sweep: Sweep) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.8), dpi=150, constrained_layout=True)
    axes = figure.add_subplot()
    budgets = [point.budget for point in sweep.points]
    rewards = [plan.reward if plan else math.nan for _, plan, _ in sweep.points]
    axes.fill_between(budgets, rewards, color=palette.WIND, alpha=0.08, linewidth=0)
    axes.plot(budgets, rewards, "o-", color=palette.WIND, markersize=5, label="best plan found")
    for budget, plan, _ in sweep.points if len(budgets) <= 16 else ():
        if plan:
            place: dict[str, Any] = {
                "xytext": (-3, 6),
                "textcoords": "offset points",
                "ha": "right",
            }
            axes.annotate(wording.amount(plan.reward), (budget, plan.reward), fontsize=8, **place)
    total = float(sweep.problem.rewards.sum())
    best = max((plan.reward for _, plan, _ in sweep.points if plan), default=0.0)
    if total <= 2 * best:
        axes.axhline(total, color=palette.MUTED, linewidth=1, dashes=(4, 3), label="every sensor")
    if present := sweep.problem.budget:
        axes.axvline(present, color=palette.START, linewidth=1, label="present budget")
    axes.set(xlabel="budget (m)", ylabel="reward", axisbelow=True)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.1 * (total if total <= 2 * best else best) or 1.0)
    if rate := sweep.watt_hours_per_metre:
        to_and_from: Any = (lambda metres: metres * rate, lambda capacity: capacity / rate)
        battery = axes.secondary_xaxis("top", functions=to_and_from)
        battery.set_xlabel("battery capacity (Wh)")
    title = f"{sweep.name[:50]}: reward against budget".replace("$", r"\$")
    axes.set_title(title, loc="left", fontweight="bold", color=palette.INK)
    axes.grid(color=palette.GRID)
    axes.spines[:].set_edgecolor(palette.FRAME)
    axes.legend(frameon=False, loc="lower right")
    return figure
