"""`cedop plan`: solve a field and write the result."""

import argparse
import threading
from dataclasses import replace
from typing import Any

from cedop_planner.cli import output_options, summary, terminal
from cedop_planner.cli.picture_process import painter_for
from cedop_planner.cli.problem_options import (
    Request,
    add_problem_options,
    input_files,
    read_request,
)
from cedop_planner.cli.solver_options import add_solver_options, ready_solver
from cedop_planner.formats.plans.write import SUFFIXES, Painter, check_placed
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.pictures import wording
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.solvers.progress import Progress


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
    output_options.add_output_option(parser, SUFFIXES)
    add_problem_options(parser)
    add_solver_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    output_options.check_outputs(args.output, input_files(args), SUFFIXES)
    with painter_for(args.output) as paint:
        return _plan(args, paint)


def _plan(args: argparse.Namespace, paint: Painter) -> int:
    request = read_request(args)
    for path in args.output:
        check_placed(path, request.problem)
    output_options.check_sample_step(args, request.problem.budget)
    for_mission = request.for_mission or output_options.wants_mission(args)
    options = ready_solver(args)
    with terminal.interruptible() as stopped:
        plan = _solve(request, options, for_mission, stopped)
        if stopped.is_set():
            terminal.announce("interrupted: keeping the best plan so far")
        saved = SavedPlan(plan, request.vehicle, request.settings, request.field.name)
        written, failure = output_options.write_outputs(saved, args, paint)
    rows = summary.field_rows(request.field)
    if request.budget_source:
        rows["Budget"] = request.budget_source
    rows |= summary.plan_rows(plan)
    if for_mission:
        rows["Mission"] = "climb and landing are kept back from the budget"
    work = wording.counted(plan.iterations, "iteration")
    rows["Solver"] = f"{plan.solver}, seed {plan.seed}, {work} in {plan.solve_seconds:.2f} s"
    terminal.say_rows(rows | written)
    if failure:
        raise failure
    return 0


def _solve(
    request: Request, options: dict[str, Any], for_mission: bool, stopped: threading.Event
) -> Plan:
    from cedop_planner import solve

    seconds = 0.0

    def solve_shown(problem: Problem, initial: Plan | None = None) -> Plan:
        nonlocal seconds
        with terminal.progress_bar() as show:

            def on_progress(best: Progress) -> None:
                text = (
                    f"reward {wording.amount(best.reward)} in {wording.metres(best.air_distance)}"
                )
                show(best.seconds, best.fraction, text)

            plan = solve(
                problem, initial=initial, on_progress=on_progress, cancel=stopped.is_set, **options
            )
        seconds += plan.solve_seconds
        return plan

    if not for_mission:
        return solve_shown(request.problem)
    from cedop_planner.mission.cost import solve_for_mission

    plan = solve_for_mission(request.problem, request.vehicle, request.settings, solve_shown)
    return replace(plan, solve_seconds=seconds)
