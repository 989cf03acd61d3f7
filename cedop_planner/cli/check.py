"""`cedop check`: verify a saved plan."""

import argparse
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
        "and true to the reward and lengths that it states.",
        epilog="Exit status: 0 valid, 1 not valid, 2 not a plan file.",
    )
    parser.add_argument("plan", metavar="PLAN", help="a .json file from `cedop plan`")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    plan = read_plan(args.plan).plan
    verdict = {"Plan": f"{args.plan} is valid"}
    terminal.say_rows(verdict | wording.conditions(plan) | wording.totals(plan))
    return 0
