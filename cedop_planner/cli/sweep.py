"""`cedop sweep`: what a larger battery would buy."""

import argparse
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedop_planner.cli import arguments, output_options, summary, terminal
from cedop_planner.cli.problem_options import add_problem_options, input_files, read_request
from cedop_planner.cli.solver_options import add_solver_options, ready_solver
from cedop_planner.formats.plans import sweeps
from cedop_planner.formats.plans.sweeps import Sweep, SweepPoint
from cedop_planner.model.errors import BudgetTooSmallError, InputError, RequiredSensorsError
from cedop_planner.model.problem import Problem
from cedop_planner.pictures import wording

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
    output_options.add_output_option(parser, sweeps.SUFFIXES)
    add_problem_options(parser)
    add_solver_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    output_options.check_outputs(args.output, input_files(args), sweeps.SUFFIXES)
    request = read_request(args, fallback_budget=0.0 if args.budgets else None)
    present = request.problem.budget
    if not args.budgets and not present:
        raise InputError("there is nothing to sweep around a budget of 0: give --budgets")
    budgets = args.budgets or [present * quarter / 4 for quarter in range(1, 9)]
    options = ready_solver(args)
    with terminal.interruptible() as stopped:
        points = tuple(_solve_each(request.problem, budgets, options, stopped))
        if stopped.is_set():
            terminal.announce("interrupted: keeping the budgets solved so far")
        sweep = Sweep(request.field.name, request.problem, request.vehicle, points)
        terminal.say_rows(summary.field_rows(request.field))
        terminal.say("\n" + _table(sweep))
        for path in args.output:
            sweeps.write_sweep(sweep, path)
    if args.output:
        terminal.say("\nWrote " + ", ".join(args.output))
    return 0


def _budgets(text: str) -> list[float]:
    if text.count(":") != 2:
        return sorted({arguments.non_negative(part) for part in text.split(",")})
    *ends, spacing = text.split(":")
    (first, last), step = map(arguments.non_negative, ends), arguments.positive(spacing)
    if not 0 <= (last - first) / step < _MOST_STEPS:
        raise argparse.ArgumentTypeError(f"{text!r} must rise, in at most {_MOST_STEPS:,} steps")
    return (first + step * np.arange(int((last - first) / step + 1e-9) + 1)).round(9).tolist()


def _solve_each(
    problem: Problem, budgets: Sequence[float], options: dict[str, Any], stopped: threading.Event
) -> Iterator[SweepPoint]:
    """Solve each budget. Raises only if even the largest has no plan."""
    from cedop_planner import solve

    plan, began = None, time.monotonic()
    with terminal.progress_bar() as show:
        for index, budget in enumerate(budgets):
            show(time.monotonic() - began, index / len(budgets), f"budget {wording.metres(budget)}")
            try:
                limited = replace(problem, budget=budget)
                found = solve(limited, initial=plan, cancel=stopped.is_set, **options)
            except (BudgetTooSmallError, RequiredSensorsError):
                if budget == budgets[-1] and plan is None:
                    raise
            else:
                # A plan that fits a smaller budget fits this one, whichever solver made it.
                plan = max(found, plan or found, key=lambda p: (p.reward, -p.air_distance))
            if stopped.is_set() and index:
                return  # A solve that was cut short would understate its budget.
            yield SweepPoint(budget, plan)


def _table(sweep: Sweep) -> str:
    rows = [list(row.values()) for row in sweep.rows()]
    cells = [[_HEADINGS.get(name, name) for name in sweep.rows()[0]]]
    cells += [["-" if v is None else wording.amount(v) for v in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ("  ".join(map(str.rjust, row, widths)) for row in cells)
    return "\n".join(line + "  no plan fits" * line.endswith("-") for line in lines)
