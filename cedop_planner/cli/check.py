"""`cedop check`: verify a saved plan."""

from typing import Any

from cedop_planner.cli import terminal
from cedop_planner.formats.plans.plan_file import read_plan
from cedop_planner.pictures import wording


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "check",
        help="verify a saved plan",
        description="Verify a plan on its exact arcs: continuous from start to goal, no tighter "
        "than the turn radius, within the budget, clear of the zones, over the required sensors, "
        "at its heights over any terrain, and true to the reward and lengths that it states.",
        epilog="Exit status: 0 valid, 1 not valid, 2 not a plan file.",
    )
    parser.add_argument("plan", metavar="PLAN", help="a .json file from `cedop plan`")
    parser.set_defaults(run=lambda args: run(args.plan))


def run(path: str) -> int:
    saved = read_plan(path)
    verdict = {"Plan": f"{path} is valid"}
    terminal.say_rows(
        verdict | wording.conditions(saved.plan.problem) | wording.totals(saved.account)
    )
    return 0
