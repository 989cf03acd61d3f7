"""`cedop bench`: compare the solvers."""

import argparse
import time
from typing import Any, NamedTuple

from cedop_planner.cli import terminal
from cedop_planner.cli.options import values
from cedop_planner.cli.options.outputs import OutputOptions
from cedop_planner.formats.atomic import write_atomically
from cedop_planner.formats.plans.write import PICTURES, suffix_of
from cedop_planner.solvers import SOLVER_NAMES
from cedop_planner.solvers.solve import DEFAULT_TIME_LIMIT
from cedop_planner.solvers.warm_up import warm_up

_SUFFIXES = (*PICTURES, ".csv")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bench",
        help="compare the solvers",
        description="Run solvers over instances for several seeds. RPE is how far the best run "
        "falls below the best known reward, and ARPE how far the mean run does. A picture "
        "plots reward against time.",
    )
    add = parser.add_argument
    add(
        "table",
        nargs="?",
        default="quick",
        metavar="TABLE",
        help="quick (the default), lattices, generated, or a CSV file with the columns instance, "
        "budget, turn_radius, radius and, optionally, reward",
    )
    add("--solver", action="append", choices=SOLVER_NAMES, help="may be repeated (all three)")
    add("--seeds", type=values.whole(1, 1000), default=3, metavar="N", help="runs a case (3)")
    add("--every", type=values.whole(1, 10**6), default=1, metavar="N", help="take each Nth row")
    add("--time-limit", type=values.positive, metavar="S", help="for each run (1 s)")
    add("--iterations", type=values.whole(1, 10**12), metavar="N", help="instead of the time")
    add("--threads", type=values.whole(1, 64), default=1, metavar="N", help="(1)")
    OutputOptions.add_to(parser, _SUFFIXES)
    parser.set_defaults(run=lambda args: run(BenchOptions.of(args), OutputOptions.of(args)))


class BenchOptions(NamedTuple):
    table: str
    solver: list[str] | None
    seeds: int
    every: int
    time_limit: float | None
    iterations: int | None
    threads: int

    @classmethod
    def of(cls, args: argparse.Namespace) -> "BenchOptions":
        return cls(*(getattr(args, name) for name in cls._fields))


def run(bench: BenchOptions, outputs: OutputOptions) -> int:
    from cedop_planner.bench import report
    from cedop_planner.bench.cases import read_cases
    from cedop_planner.bench.results import summarise, timed_run

    outputs.check([bench.table], _SUFFIXES)
    cases, solvers = read_cases(bench.table)[:: bench.every], bench.solver or SOLVER_NAMES
    limit = bench.time_limit or (None if bench.iterations else DEFAULT_TIME_LIMIT)
    options = {"time_limit": limit, "iterations": bench.iterations, "threads": bench.threads}
    jobs = [
        (case, solver, seed)
        for case in range(len(cases))
        for solver in dict.fromkeys(solvers)
        for seed in range(bench.seeds)
    ]
    warm_up(on_compile=terminal.announce)
    terminal.announce(f"solving {len(cases)} cases in {len(jobs)} runs")
    runs, began = [], time.monotonic()
    with terminal.interruptible() as stopped, terminal.progress_bar() as show:
        for number, (case, solver, seed) in enumerate(jobs):
            show(time.monotonic() - began, number / len(jobs), f"{solver}, case {case + 1}")
            finished = timed_run(cases, case, solver, stopped.is_set, seed=seed, **options)
            if stopped.is_set():
                break
            runs.append(finished)
    if not runs:
        raise KeyboardInterrupt
    if stopped.is_set():
        terminal.announce("interrupted: keeping the runs that finished")
    results = summarise(cases, runs)
    terminal.say(report.table_text(results))
    for path in outputs.paths:
        suffix = suffix_of(path, _SUFFIXES)
        is_csv = suffix == ".csv"
        write_atomically(
            path, report.csv_text(results) if is_csv else report.plot_bytes(cases, runs, suffix)
        )
    if outputs.paths:
        terminal.say("\nWrote " + ", ".join(outputs.paths))
    else:
        terminal.announce("add -o bench.csv -o bench.png for this table as CSV, and a plot")
    return 0
