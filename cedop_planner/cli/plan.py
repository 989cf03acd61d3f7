"""`cedop plan`: solve a field and write the result."""

import threading
from dataclasses import replace
from typing import Any

from cedop_planner.cli import summary, terminal
from cedop_planner.cli.options.flight import FlightOptions, FlightSetup
from cedop_planner.cli.options.outputs import OutputOptions
from cedop_planner.cli.picture_process import drawing_for
from cedop_planner.formats.plans.write import SUFFIXES
from cedop_planner.pictures import wording
from cedop_planner.planning.account import Account
from cedop_planner.planning.explain import why_empty
from cedop_planner.planning.solving import Search
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.warm_up import get_ready_for


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "plan",
        help="plan a flight over a field of sensors",
        usage="cedop plan FIELD --budget M --turn-radius M --radius M --start A,B [options] "
        "[-o FILE]...",
        description="Choose the sensors that bring the most reward within the budget, and a path "
        "over them that the aircraft can fly. Defaults are in brackets.",
        epilog="Exit status: 0 planned, 2 bad input, 3 no feasible plan. Ctrl-C stops the solve "
        "and keeps the best plan so far.",
    )
    OutputOptions.add_to(parser, SUFFIXES)
    FlightOptions.add_to(parser)
    parser.set_defaults(run=lambda args: run(FlightOptions.of(args), OutputOptions.of(args)))


def run(flight: FlightOptions, outputs: OutputOptions) -> int:
    outputs.check(flight.input_files)
    with drawing_for(outputs.paths) as draw:
        setup = flight.read(for_mission=outputs.has_mission)
        outputs.check_suits(setup.problem, setup.problem.budget)
        get_ready_for(setup.problem, setup.settings.solver, on_compile=terminal.announce)
        with terminal.interruptible() as stopped:
            account = _solve(setup, stopped)
            if stopped.is_set():
                terminal.announce("interrupted: keeping the best plan so far")
            written, failure = outputs.write_all(setup.saved(account.plan), draw)
    rows = summary.field_rows(setup) | summary.budget_rows(setup)
    if setup.free_goal:
        problem = account.plan.problem
        rows["Goal"] = f"free, and ends at {wording.place(problem.goal, problem.origin)}"
    terminal.say_rows(rows | summary.plan_rows(account) | written)
    for warning in (*wording.unserved(account.plan), *outputs.without_holds(account.plan)):
        terminal.warn(warning)
    if not stopped.is_set() and (reason := _why_empty(setup, account)):
        terminal.warn(f"the plan collects nothing: {reason}")
    if failure:
        raise failure
    return 0


def _why_empty(setup: FlightSetup, account: Account) -> str | None:
    """The budget that it names covers the climb, the landing and the margin too."""
    return why_empty(
        account.plan,
        lambda problem: setup.solve(problem, Search(iterations=20), held_back=setup.held_back),
    )


def _solve(setup: FlightSetup, stopped: threading.Event) -> Account:
    with terminal.progress_bar() as show:

        def on_progress(best: Progress) -> None:
            text = f"reward {wording.amount(best.reward)} in {wording.metres(best.air_distance)}"
            show(best.seconds, best.fraction, text)

        search = replace(setup.search, on_progress=on_progress, cancel=stopped.is_set)
        return setup.solve(setup.problem, search, held_back=setup.held_back)
