"""`cedop plan`: solve a field and write the result."""

from typing import Any

from cedop_planner.cli import flights, summary, terminal
from cedop_planner.cli.options.flight import FlightOptions
from cedop_planner.cli.options.outputs import OutputOptions
from cedop_planner.cli.picture_process import drawing_for
from cedop_planner.formats.plans.write import SUFFIXES
from cedop_planner.pictures import wording
from cedop_planner.planning.steep_ground import left_by_steep_ground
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
    FlightOptions.add_to(parser, several=True)
    parser.set_defaults(run=lambda args: run(FlightOptions.of(args), OutputOptions.of(args)))


def run(flight: FlightOptions, outputs: OutputOptions) -> int:
    if flight.flights is not None:
        return flights.run(flight, outputs)
    outputs.check(flight.input_files)
    with drawing_for(outputs.paths) as draw:
        setup = flight.read(for_mission=outputs.has_mission)
        outputs.check_suits(setup.problem, setup.problem.budget)
        get_ready_for(setup.problem, setup.settings.solver, on_compile=terminal.announce)
        with terminal.interruptible() as stopped:
            with summary.watched(setup.search, stopped) as search:
                account = setup.solve(setup.problem, search, held_back=setup.held_back)
            if stopped.is_set():
                terminal.announce("interrupted: keeping the best plan so far")
            written, failure = outputs.write_all(setup.saved(account.plan), draw)
    rows = summary.field_rows(setup) | summary.budget_rows(setup)
    if setup.free_goal:
        problem = account.plan.problem
        rows["Goal"] = f"free, and ends at {wording.place(problem.goal, problem.origin)}"
    terminal.say_rows(rows | summary.plan_rows(account) | written)
    for warning in (*wording.unserved(setup.problem), *outputs.without_holds(account.plan)):
        terminal.warn(warning)
    if reason := left_by_steep_ground(account):
        terminal.warn(reason)
    if not stopped.is_set() and (reason := summary.why_nothing(setup, account)):
        terminal.warn(f"the plan collects nothing: {reason}")
    if failure:
        raise failure
    return 0
