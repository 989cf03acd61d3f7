"""The options that describe a field and a flight, and the problem that they add up to."""

import argparse
from dataclasses import dataclass
from typing import Any

from cedop_planner.cli import arguments, terminal
from cedop_planner.cli.vehicle_options import (
    add_vehicle_options,
    chosen_parameters,
    stored_origin,
    stored_wind,
)
from cedop_planner.formats.fields.read import Field, read_field
from cedop_planner.formats.tables.columns import ROLES
from cedop_planner.formats.zones.read import read_airspace
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Problem
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.pictures import wording


@dataclass(frozen=True)
class Request:
    """What the options ask for. `budget_source` says where a budget that was not typed is from."""

    field: Field
    problem: Problem
    vehicle: Vehicle
    settings: MissionSettings
    budget_source: str
    for_mission: bool


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "field",
        metavar="FIELD",
        help="CSV or other delimited text, xlsx, GeoJSON, KML, KMZ, GPX, YAML, a classic "
        "orienteering file, or `demo`",
    )
    add = parser.add_argument_group("flight").add_argument
    metres: dict[str, Any] = {"type": arguments.non_negative, "metavar": "M"}
    point: dict[str, Any] = {"type": arguments.pair, "metavar": "A,B"}
    heading: dict[str, Any] = {"type": arguments.compass_heading, "metavar": "DEGREES"}
    add("--budget", help="the most distance to fly through the air", **metres)
    add("--radius", help="the radio range of sensors that have none (0: fly over them)", **metres)
    add("--start", help="x,y in metres, or lat,lon for a geographic field", **point)
    add("--goal", help="likewise (the start)", **point)
    add("--start-heading", help="the course at the start, clockwise from north (free)", **heading)
    add("--goal-heading", help="the course at the goal, clockwise from north (free)", **heading)
    add_origin_option(add)

    add = parser.add_argument_group("sky").add_argument
    files: dict[str, Any] = {"action": "append", "default": [], "metavar": "FILE"}
    add(
        "--wind",
        type=arguments.wind,
        metavar="M/S,FROM_DEGREES",
        help="the wind's speed and where it comes from, clockwise from north; needs --airspeed",
    )
    add("--keep-out", help="zones to stay out of: GeoJSON, KML or a QGroundControl plan", **files)
    add("--fence", help="areas to stay inside, in the same formats", **files)
    add("--clearance", help="the distance to keep from zones and fences (0)", **metres)

    add_vehicle_options(parser).add_argument(
        "--charge", type=arguments.fraction, metavar="0..1", help="the charge at the start (1)"
    )

    add = parser.add_argument_group(
        "reading FIELD",
        "Columns are found by their usual names. COLUMN is a name, a number from 1, or `none`.",
    ).add_argument
    for role in ROLES:
        add(f"--{role}-column", metavar="COLUMN")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="if it is neither Unicode nor Windows-1252")


def add_origin_option(add: Any) -> None:
    text = "where (0, 0) lies; a field in metres needs it for KML and missions"
    add("--origin", type=arguments.origin, metavar="LAT,LON", help=text)


def input_files(args: argparse.Namespace) -> list[str]:
    return [path for path in (args.field, args.params, *args.keep_out, *args.fence) if path]


def read_request(args: argparse.Namespace, fallback_budget: float | None = None) -> Request:
    parameters = chosen_parameters(args)
    vehicle = Vehicle.from_parameters(parameters)
    wind = args.wind if args.wind is not None else stored_wind(parameters)
    origin = args.origin or stored_origin(parameters)
    named = {role: getattr(args, f"{role}_column") for role in ROLES}
    field = read_field(
        args.field,
        radius=parameters.get("radius"),
        origin=origin,
        start=args.start,
        goal=args.goal,
        columns={role: name for role, name in named.items() if name is not None},
        sheet=args.sheet,
        encoding=args.encoding,
    )
    for warning in field.warnings:
        terminal.warn(f"{field.name}: {warning}")
    budget, source = _budget(args, parameters, vehicle, field)
    budget = fallback_budget if budget is None else budget
    turns_given = "turn_radius" in parameters or vehicle.bank_limit_deg
    turn_radius = vehicle.planning_turn_radius if turns_given else field.turn_radius
    if field.start is None or budget is None or turn_radius is None:
        raise _incomplete(field, budget, turn_radius)
    if wind and not vehicle.airspeed:
        raise InputError("planning in wind needs the airspeed: give --airspeed M/S")
    problem = Problem(
        field.sensors,
        start=field.start,
        goal=field.goal or field.start,
        budget=budget,
        turn_radius=turn_radius,
        start_heading=args.start_heading,
        goal_heading=args.goal_heading,
        tracking_margin=vehicle.tracking_margin,
        airspeed=vehicle.airspeed or None,
        wind=wind,
        airspace=read_airspace(
            args.keep_out,
            args.fence,
            origin=field.origin,
            geographic=field.geographic,
            clearance=parameters.get("clearance", 0.0),
        ),
        origin=field.origin,
    )
    _warn_of_distant_zones(problem)
    settings = MissionSettings.from_parameters(parameters)
    for_mission = parameters.get("mission.enabled") is True and field.origin is not None
    return Request(field, problem, vehicle, settings, source, for_mission)


def _warn_of_distant_zones(problem: Problem) -> None:
    """Zones in another grid than the field's would protect nothing, and nobody would notice."""
    airspace = problem.airspace
    if airspace.keep_out and not airspace.fences:
        nearest = float(airspace.margins([problem.start])[0])
        if nearest > 10 * problem.budget > 0:
            terminal.warn(
                f"the nearest zone is {wording.metres(nearest)} from the start: check that the "
                "zones are in the field's coordinates"
            )


def _budget(
    args: argparse.Namespace, parameters: dict[str, Any], vehicle: Vehicle, field: Field
) -> tuple[float | None, str]:
    """As in the node, the battery gives the budget, and a stated budget caps it."""
    cap = parameters.get("budget")
    cap = None if cap is None else values.non_negative("the budget", cap)
    typed = (args.charge, *(vars(args)[f"battery.{n}"] for n in ("capacity_wh", "cruise_power_w")))
    if not vehicle.has_battery_model:
        if any(value is not None for value in typed):
            raise InputError(
                "a budget from the battery needs --capacity, --cruise-power and --airspeed: "
                "give all three, or only --budget"
            )
        return (field.budget if cap is None else cap), ""
    charge = 1.0 if args.charge is None else args.charge
    available = vehicle.budget(charge)
    if available <= 0:
        terminal.warn(
            f"a charge of {charge:.0%} leaves no budget above the reserve: charge the battery, or "
            "lower --reserve"
        )
    if cap is not None and cap <= available:
        return cap, ""
    if args.budget is not None:
        terminal.warn(f"the battery allows only {wording.metres(available)}, less than --budget")
    return available, (
        f"{wording.metres(available)}, from {vehicle.capacity_wh:g} Wh at "
        f"{vehicle.cruise_power_w:g} W, flown from {charge:.0%} down to {vehicle.reserve:.0%}"
    )


def _incomplete(field: Field, budget: float | None, turn_radius: float | None) -> InputError:
    needs = {
        f"a start (--start {'LAT,LON' if field.geographic else 'X,Y'})": field.start,
        "a budget (--budget M, or the battery: --capacity, --cruise-power, --airspeed)": budget,
        "a turn radius (--turn-radius M, 0 for corners, or --bank-limit, --airspeed)": turn_radius,
    }
    missing = " and ".join(need for need, value in needs.items() if value is None)
    return InputError(f"planning {field.name} needs {missing}")
