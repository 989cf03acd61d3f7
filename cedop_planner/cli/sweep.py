"""`cedop sweep`: what a larger battery would buy."""

import argparse
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedop_planner.cli import summary, terminal
from cedop_planner.cli.options import values
from cedop_planner.cli.options.flight import FlightOptions, FlightSetup
from cedop_planner.cli.options.outputs import OutputOptions
from cedop_planner.formats.plans import sweeps
from cedop_planner.formats.plans.sweeps import Sweep, SweepPoint
from cedop_planner.model.errors import BudgetTooSmallError, InputError, RequiredSensorsError
from cedop_planner.pictures import wording
from cedop_planner.planning.account import Account
from cedop_planner.solvers.warm_up import get_ready_for

_MOST_STEPS = 1000
_HEADINGS = {"budget": "budget (m)", "battery_wh": "battery (Wh)", "air_distance": "used (m)"}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "sweep",
        help="plot reward against budget",
        usage="cedop sweep FIELD [the options of cedop plan] [--budgets LIST] [-o FILE]...",
        description="Solve a field at rising budgets, each starting from the plan before, and "
        "show the reward of each. The time limit applies to each solve.",
    )
    parser.add_argument(
        "--budgets",
        type=_budgets,
        metavar="LIST",
        help="metres, as A,B,C or FROM:TO:STEP (a quarter of the budget to twice it, in 8 steps)",
    )
    OutputOptions.add_to(parser, sweeps.SUFFIXES)
    FlightOptions.add_to(parser)
    parser.set_defaults(
        run=lambda args: run(FlightOptions.of(args), args.budgets, OutputOptions.of(args))
    )


def run(flight: FlightOptions, budgets: list[float] | None, outputs: OutputOptions) -> int:
    outputs.check(flight.input_files, sweeps.SUFFIXES)
    setup = flight.read(needs_budget=not budgets, longest=lambda own: max(budgets or [2 * own]))
    present = setup.problem.budget
    if not budgets and not present:
        raise InputError("there is nothing to sweep around a budget of 0: give --budgets")
    budgets = budgets or [present * quarter / 4 for quarter in range(1, 9)]
    get_ready_for(setup.problem, setup.settings.solver, on_compile=terminal.announce)
    with terminal.interruptible() as stopped:
        points = tuple(_solve_each(setup, budgets, stopped))
        if stopped.is_set():
            terminal.announce("interrupted: keeping the budgets solved so far")
        sweep = Sweep(setup.field.name, setup.problem, setup.settings.vehicle, points)
        terminal.say_rows(summary.field_rows(setup))
        terminal.say("\n" + _table(sweep))
        for path in outputs.paths:
            sweeps.write_sweep(sweep, path)
    if outputs.paths:
        terminal.say("\nWrote " + ", ".join(outputs.paths))
    return 0


def _budgets(text: str) -> list[float]:
    if text.count(":") != 2:
        return sorted({_metres(part) for part in text.split(",")})
    *ends, spacing = text.split(":")
    (first, last), step = map(_metres, ends), values.positive(str(_metres(spacing)))
    if not 0 <= (last - first) / step < _MOST_STEPS:
        raise argparse.ArgumentTypeError(f"{text!r} must rise, in at most {_MOST_STEPS:,} steps")
    return (first + step * np.arange(int((last - first) / step + 1e-9) + 1)).round(9).tolist()


def _metres(text: str) -> float:
    return values.non_negative(str(values.quantity(text, "m")))


def _solve_each(
    setup: FlightSetup, budgets: Sequence[float], stopped: threading.Event
) -> Iterator[SweepPoint]:
    """Solve each budget. Raises only if even the largest has no plan."""
    best: Account | None = None
    present, margin, began = setup.budget, setup.settings.budget_margin, time.monotonic()
    # The margin grows with the battery, and at the present budget is what `plan` keeps.
    share = present.held_back(margin) / present.cautious if present.cautious else margin
    with terminal.progress_bar() as show:
        for index, budget in enumerate(budgets):
            show(time.monotonic() - began, index / len(budgets), f"budget {wording.metres(budget)}")
            try:
                found = setup.solve(
                    replace(setup.problem, budget=budget),
                    replace(setup.search, cancel=stopped.is_set),
                    held_back=share * budget,
                    initial=best.plan.path if best else None,
                )
            except (BudgetTooSmallError, RequiredSensorsError):
                if budget == budgets[-1] and best is None:
                    raise
            else:
                # A plan that fits a smaller budget fits this one, whichever solver made it.
                best = max(found, best or found, key=lambda each: (each.plan.reward, -each.total))
            if stopped.is_set() and index:
                return  # A solve that was cut short would understate its budget.
            yield SweepPoint(budget, best.plan, best.total) if best else SweepPoint(budget)


def _table(sweep: Sweep) -> str:
    rows = [list(row.values()) for row in sweep.rows()]
    cells = [[_HEADINGS.get(name, name) for name in sweep.rows()[0]]]
    cells += [["-" if v is None else wording.amount(v) for v in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)) for row in cells)
    return "\n".join(line + "  no plan fits" * line.endswith("-") for line in lines)
