"""The vehicle's settings, from a parameter file and from options."""

import argparse
import difflib
from typing import Any

from cedop_planner.cli import arguments
from cedop_planner.formats.fields.read import read_point
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission import settings
from cedop_planner.model import vehicle
from cedop_planner.model.errors import InputError
from cedop_planner.model.wind import Wind

#: The node's parameters that the command line uses too.
KNOWN = (
    *vehicle.PARAMETERS.values(),
    *settings.PARAMETERS,
    *("radius", "budget", "clearance", "wind", "origin", "mission.enabled"),
)

_AMOUNT, _POSITIVE = arguments.non_negative, arguments.positive
# Option, parameter, type, unit and help.
_OPTIONS = (
    ("--turn-radius", "turn_radius", _AMOUNT, "M", "the tightest turn; 0 allows corners"),
    (
        "--bank-limit",
        "bank_limit_deg",
        _POSITIVE,
        "DEGREES",
        "with --airspeed, sets the turn radius",
    ),
    ("--airspeed", "airspeed", _POSITIVE, "M/S", "gives times; needed for wind and the battery"),
    ("--capacity", "battery.capacity_wh", _POSITIVE, "WH", "the battery's capacity"),
    ("--cruise-power", "battery.cruise_power_w", _POSITIVE, "W", "the power drawn in cruise"),
    ("--reserve", "battery.reserve", arguments.fraction, "0..1", "the charge to land with (0.2)"),
    ("--tracking-margin", "tracking_margin", _AMOUNT, "M", "taken off each sensor's radius (0)"),
    ("--altitude", "altitude", arguments.finite, "M", "a mission's height above the launch (50)"),
)
#: The options that leave a solved path as valid as it was.
AFTER_SOLVING = ("--airspeed", "--altitude")


def add_vehicle_options(parser: argparse.ArgumentParser, *, solved: bool = False) -> Any:
    """Add the options, or for a plan that is already `solved`, those that can still change."""
    group = parser.add_argument_group("vehicle")
    group.add_argument("--params", metavar="FILE", help="the node's parameter file; options win")
    for option, parameter, kind, unit, text in _OPTIONS:
        if not solved or option in AFTER_SOLVING:
            group.add_argument(option, dest=parameter, type=kind, metavar=unit, help=text)
    group.add_argument("--airframe", choices=vehicle.AIRFRAMES, help="for missions (fixed_wing)")
    group.add_argument(
        "--set",
        action="append",
        default=[],
        type=arguments.assignment,
        metavar="NAME=VALUE",
        help="any of the vehicle's parameters, such as mission.chord_error=4",
    )
    return group


def chosen_parameters(args: argparse.Namespace) -> dict[str, Any]:
    """Return what the file, then `--set`, then the other options give, by parameter name."""
    given = dict(args.set)
    for name in given.keys() - set(KNOWN):
        closest = difflib.get_close_matches(name, KNOWN, 1, 0.0)[0]
        raise InputError(f"--set {name}: the command line has no such parameter; try {closest}")
    given |= {name: value for name, value in vars(args).items() if value is not None}
    stored = read_parameters(args.params) if args.params else {}
    # In a parameter file, as in the node, 0 means that these are not set.
    for name in ("budget", "radius"):
        if not stored.get(name):
            stored.pop(name, None)
    if "bank_limit_deg" in given:
        stored.pop("turn_radius", None)
    if given.get("turn_radius") == 0:
        stored.pop("bank_limit_deg", None)
    return {name: value for name, value in (stored | given).items() if name in KNOWN}


def stored_wind(parameters: dict[str, Any]) -> Wind:
    value = parameters.get("wind") or [0, 0]
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"the parameter wind is {value!r}: give [speed, from_degrees]")
    return Wind.from_direction(*value)


def stored_origin(parameters: dict[str, Any]) -> Origin | None:
    value = parameters.get("origin")
    return Origin(*read_point("the parameter origin", value, geographic=True)) if value else None
