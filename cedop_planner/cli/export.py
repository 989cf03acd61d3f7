"""`cedop export`: convert a saved plan without solving again."""

from dataclasses import replace
from typing import Any

from cedop_planner.cli import terminal
from cedop_planner.cli.options.outputs import OutputOptions
from cedop_planner.cli.options.saved_plan import SavedPlanOptions
from cedop_planner.formats.plans.write import SUFFIXES


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "export",
        help="convert a saved plan to other formats",
        description="Verify a saved plan and write it in other formats. The path stays as it is, "
        "and the vehicle's settings default to those saved with it.",
    )
    SavedPlanOptions.add_to(parser)
    OutputOptions.add_to(parser, SUFFIXES, required=True)
    parser.set_defaults(run=lambda args: run(SavedPlanOptions.of(args), OutputOptions.of(args)))


def run(source: SavedPlanOptions, outputs: OutputOptions) -> int:
    outputs.check(source.input_files)
    saved = source.read()
    if outputs.has_mission:
        # The files that go with a mission show its climb and landing too.
        saved = replace(saved, for_mission=True)
    outputs.check_suits(saved.plan.problem, saved.plan.length)
    written, failure = outputs.write_all(saved)
    if written:
        terminal.say_rows(written)
    for warning in outputs.without_holds(saved.plan):
        terminal.warn(warning)
    if failure:
        raise failure
    return 0
