"""Every setting, once. Options, ROS parameters, launch arguments and the manual come from here."""

import difflib
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from cedop_planner.mission import settings as mission
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import MAX_DWELL
from cedop_planner.model.terrain import Terrain
from cedop_planner.model.values import MAX_COORDINATE
from cedop_planner.model.vehicle import AIRFRAMES, MAX_BANK_LIMIT_DEG, Vehicle
from cedop_planner.solvers import SOLVER_NAMES
from cedop_planner.solvers.solve import MAX_FLIGHTS


class Setting(NamedTuple):
    """A setting has the type of its default. An empty list stands for numbers, not given."""

    default: Any
    description: str
    range: tuple[float, float] | None = None
    read_only: bool = False
    unit: str = ""
    #: The command line's name for it. `--set` reaches those that have none.
    option: str = ""
    choices: tuple[str, ...] = ()

    @property
    def help(self) -> str:
        """The description, with the unit or the choices."""
        detail = self.unit or " or ".join(self.choices)
        return f"{self.description} [{detail}]" if detail else self.description


def _amount(option: str, unit: str, text: str, most: float = MAX_COORDINATE) -> Setting:
    return Setting(0.0, text, (0.0, most), unit=unit, option=option)


def _heading(end: str) -> Setting:
    text = f"The course at the {end}, clockwise from north. Unset, it is free."
    return Setting(math.nan, text, unit="degrees", option=f"--{end}-heading")


_PLACES = {
    "start": Setting([], "Where plans start until there is odometry.", unit="x, y in m"),
    "goal": Setting([], "Unset: `start`, or else where this flight takes off.", unit="x, y in m"),
    "start_heading_deg": _heading("start"),
    "goal_heading_deg": _heading("goal"),
    "origin": Setting([], "Where (0, 0) lies, in WGS 84.", unit="lat, lon", option="--origin"),
}

_FLIGHT = {
    "budget": _amount(
        "--budget",
        "m",
        "The most to fly through the air. It caps the battery's budget, or stands in for it.",
        math.inf,
    ),
    "budget_margin": Setting(
        0.0,
        "The share of a full budget that plans leave unused, for tracking and gauge errors.",
        (0.0, 0.5),
    ),
    "radius": _amount("--radius", "m", "The range of sensors that give none. 0 flies over them."),
    "dwell": _amount(
        "--dwell",
        "s",
        "The unbroken time in range that sensors need, if they give none.",
        MAX_DWELL,
    ),
    "slant_range": Setting(
        False,
        "A range is a distance through the air, so the altitude comes off it.",
        option="--slant-range",
    ),
    "wind": Setting(
        [],
        "Its speed, and where it comes from, clockwise from north. Needs the airspeed.",
        unit="m/s, from_degrees",
        option="--wind",
    ),
    "clearance": _amount("--clearance", "m", "The distance to keep from every zone and fence."),
}

_VEHICLE = {
    "airframe": Setting(
        Vehicle.airframe, "The kind of aircraft.", option="--airframe", choices=AIRFRAMES
    ),
    "airspeed": _amount(
        "--airspeed", "m/s", "In cruise. Times, wind and the battery need it.", 1000.0
    ),
    "turn_radius": _amount(
        "--turn-radius",
        "m",
        "The tightest turn in still air. 0 takes it from the bank limit, or else allows corners.",
    ),
    "bank_limit_deg": _amount(
        "--bank-limit",
        "degrees",
        "With the airspeed, it gives a turn radius of airspeed² ÷ (g tan bank).",
        MAX_BANK_LIMIT_DEG,
    ),
    "altitude": Setting(
        Vehicle.altitude,
        "The height of the path above the launch. With terrain, its least above the ground.",
        (-1e5, 1e5),
        unit="m",
        option="--altitude",
    ),
    "tracking_margin": _amount(
        "--tracking-margin", "m", "Taken off each range, so that an aircraft off its path collects."
    ),
    "battery.capacity_wh": _amount("--capacity", "Wh", "A full battery.", 1e9),
    "battery.cruise_power_w": _amount("--cruise-power", "W", "The power drawn in cruise.", 1e9),
    "battery.hover_power_w": _amount(
        "--hover-power", "W", "A multicopter's, while it waits. 0 takes the cruise power.", 1e9
    ),
    "battery.reserve": Setting(
        Vehicle.reserve, "The share of the battery to land with.", (0.0, 1.0), option="--reserve"
    ),
}

_TERRAIN = {
    "terrain": Setting("", "Elevation files, GeoTIFF or SRTM, with ; between.", read_only=True),
    "ceiling": _amount("--ceiling", "m", "The most above the ground. 0 is no limit.", 1e5),
    "climb_rate": Setting(
        Terrain.climb_rate, "The fastest climb.", (0.05, 50.0), unit="m/s", option="--climb-rate"
    ),
    "sink_rate": Setting(
        Terrain.sink_rate, "The fastest descent.", (0.05, 50.0), unit="m/s", option="--sink-rate"
    ),
    "climb_cost": Setting(
        0.0,
        "The metres of budget that a metre of climb takes. 0 is 8, or for a multicopter 2.",
        (0.0, 1000.0),
    ),
}

_MISSION = {
    "mission.enabled": Setting(False, "Charge a PX4 mission's climb, corners and landing."),
    **{
        name: Setting(default, mission.PARAMETERS[name], mission.RANGES[name])
        for name, default in mission.MissionSettings().to_parameters().items()
    },
}

_SOLVER = {
    "solver": Setting("hybrid", "The method.", option="--solver", choices=SOLVER_NAMES),
    "time_limit": Setting(1.0, "For each solve.", (1e-6, 1e9), unit="s", option="--time-limit"),
    "iterations": Setting(
        0,
        "Above 0, stop after this much work instead, which makes plans repeatable.",
        (0, 10**12),
        option="--iterations",
    ),
    "seed": Setting(0, "Seeds the solver's random choices.", (0, 2**32 - 1), option="--seed"),
    "threads": Setting(1, "For each solve.", (1, 64), option="--threads"),
}

#: Those that only the planner node has a use for.
NODE_ONLY = {
    "wait_for_airspace": Setting(False, "Make no plan until the zones have arrived."),
    "auto_replan": Setting(True, "False plans only on request, even when the battery is low."),
    "flights": Setting(
        1,
        "Plan this many flights together, and publish them in turn. 0 is as many as it takes.",
        (0, MAX_FLIGHTS),
    ),
    "rally_points": Setting(
        [], "Other places to land, for when the goal is blocked or too far.", unit="x, y, … in m"
    ),
    "battery.id": Setting(
        -1, "The number of the pack that powers the flight. −1 takes the lowest.", (-1, 255)
    ),
    "stray_distance": Setting(
        25.0, "Replan when the aircraft stays this far off its path.", (0.1, 1e8), unit="m"
    ),
    "telemetry_timeout": Setting(
        3.0, "Older odometry and battery readings are stale.", (0.1, 3600.0), unit="s"
    ),
    "confirm_collection": Setting(
        False, "Count a sensor as collected only when its id is confirmed, not when it is passed."
    ),
    "state_file": Setting(
        "", "Keep the plan and the collected sensors here, and resume from it.", read_only=True
    ),
}

GROUPS = {
    "places": _PLACES,
    "flight": _FLIGHT,
    "vehicle": _VEHICLE,
    "terrain": _TERRAIN,
    "mission": _MISSION,
    "solver": _SOLVER,
    "node only": NODE_ONLY,
}
PARAMETERS = {name: setting for group in GROUPS.values() for name, setting in group.items()}


def checked(name: str, value: Any) -> Any:
    """Return a setting's value as plain JSON of its own type, or for None, its default."""
    setting = PARAMETERS[name]
    default, value = setting.default, setting.default if value is None else value
    if isinstance(default, list):
        return _pairs(name, value, many="…" in setting.unit)
    if setting.choices and value not in setting.choices:
        raise InputError(f"{name} is {value!r}: give one of {', '.join(setting.choices)}")
    if isinstance(default, bool | str):
        if not isinstance(value, type(default)):
            wanted = "text" if isinstance(default, str) else "true or false"
            raise InputError(f"{name} is {value!r}: give {wanted}")
        return value
    if setting.range is None:
        return None if value != value else values.finite(name, value)
    number, (least, most) = values.finite(name, value), setting.range
    if number < 0 == least:
        raise InputError(f"{name} is {number:g}: give a number that is not negative")
    if not least <= number <= most:
        raise InputError(f"{name} is {number:g}: give {least:g} to {most:g}")
    if isinstance(default, int) and not number.is_integer():
        raise InputError(f"{name} is {number:g}: give a whole number")
    return type(default)(number)


def nearest_name(name: str, known: Iterable[str] = PARAMETERS, likeness: float = 0.0) -> str:
    """Return what a misspelt name may have been meant for, or "" if none is so alike."""
    return "".join(difflib.get_close_matches(name, list(known), 1, likeness))


def _pairs(name: str, value: Any, many: bool) -> list[float]:
    is_list = hasattr(value, "__len__") and not isinstance(value, str | dict)
    if not is_list or len(value) % 2 or (len(value) > 2 and not many):
        wanted = "pairs of numbers" if many else "two numbers"
        raise InputError(f"{name} is {value!r}: give {wanted}, such as [10.0, 20.0]")
    return [values.finite(f"a number in {name}", number) for number in value]
