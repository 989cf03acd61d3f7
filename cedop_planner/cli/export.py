"""`cedop export`: convert a saved plan without solving again."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from cedop_planner.cli import output_options, terminal
from cedop_planner.cli.problem_options import add_origin_option
from cedop_planner.cli.vehicle_options import (
    add_vehicle_options,
    chosen_parameters,
    stored_origin,
    stored_wind,
)
from cedop_planner.formats.plans.plan_file import read_plan
from cedop_planner.formats.plans.write import SUFFIXES, check_placed
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning.saved_plan import SavedPlan


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "export",
        help="convert a saved plan to other formats",
        description="Verify a saved plan and write it in other formats. The path stays as it is, "
        "and the vehicle's settings default to those saved with it.",
    )
    add_saved_plan_options(parser)
    output_options.add_output_option(parser, SUFFIXES, required=True)
    parser.set_defaults(run=run)


def add_saved_plan_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="a .json file from `cedop plan`")
    add_origin_option(parser.add_argument)
    add_vehicle_options(parser, solved=True)


def run(args: argparse.Namespace) -> int:
    inputs = [path for path in (args.plan, args.params) if path]
    output_options.check_outputs(args.output, inputs, SUFFIXES)
    saved = read_saved_plan(args)
    for path in args.output:
        check_placed(path, saved.plan.problem)
    written, failure = output_options.write_outputs(saved, args)
    if written:
        terminal.say_rows(written)
    if failure:
        raise failure
    return 0


def read_saved_plan(args: argparse.Namespace) -> SavedPlan:
    """Return the verified plan with the options applied, unless they would make it unsafe."""
    saved, changes = read_plan(args.plan), chosen_parameters(args)
    parameters = saved.vehicle.to_parameters() | saved.settings.to_parameters() | changes
    vehicle, problem = Vehicle.from_parameters(parameters), saved.plan.problem
    if args.origin and problem.origin not in (None, args.origin):
        raise InputError("the plan already has an origin, and another would move it: drop --origin")
    airspeed = (vehicle.airspeed if "airspeed" in changes else 0.0) or problem.airspeed
    if problem.wind and airspeed != problem.airspeed:
        raise InputError(
            f"the plan was made for wind at {problem.airspeed:g} m/s of airspeed: plan again"
        )
    for conflict in _conflicts(saved, vehicle, changes):
        raise InputError(f"{conflict}: plan again with these settings")
    origin = problem.origin or args.origin or stored_origin(changes)
    plan = replace(saved.plan, problem=replace(problem, origin=origin, airspeed=airspeed))
    return SavedPlan(plan, vehicle, MissionSettings.from_parameters(parameters), saved.name)


def _conflicts(saved: SavedPlan, vehicle: Vehicle, changes: dict[str, Any]) -> Iterator[str]:
    """Yield each way in which the saved path does not suit the new settings."""
    problem, used = saved.plan.problem, saved.plan.air_distance - saved.plan.problem.tolerance
    if vehicle != saved.vehicle:
        if (turn := vehicle.planning_turn_radius) > problem.turn_radius + problem.tolerance:
            yield f"this vehicle turns in {turn:.4g} m, and the plan in {problem.turn_radius:.4g} m"
        if vehicle.has_battery_model and (allowed := vehicle.budget(1.0)) < used:
            yield f"this vehicle's battery allows {allowed:.0f} m, and the plan needs {used:.0f} m"
    if values.non_negative("the budget", changes.get("budget", problem.budget)) < used:
        yield f"the plan needs {used:.0f} m, which is over this budget"
    clearance = values.non_negative("the clearance", changes.get("clearance", 0.0))
    if clearance > problem.airspace.clearance and problem.airspace:
        yield f"the plan keeps a clearance of only {problem.airspace.clearance:g} m"
    if (wind := stored_wind(changes)) and wind != problem.wind:
        yield "the plan was not made for this wind"
