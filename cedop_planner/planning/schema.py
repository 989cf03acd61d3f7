"""The planner's parameters: their defaults, descriptions and ranges."""

import math
from typing import Any, NamedTuple

from cedop_planner.mission import settings as mission
from cedop_planner.model.values import MAX_COORDINATE
from cedop_planner.model.vehicle import MAX_BANK_LIMIT_DEG, Vehicle


class Parameter(NamedTuple):
    """A parameter has the type of its default. An empty list stands for two numbers, not given."""

    default: Any
    description: str
    range: tuple[float, float] | None = None
    read_only: bool = False


_METRES = (0.0, MAX_COORDINATE)
_COMPASS = "in degrees clockwise from north. NaN leaves it free."
_VEHICLE = Vehicle()

PARAMETERS = {
    "start": Parameter(
        [], "[x, y] in metres: where plans start until there is odometry. Empty is (0, 0)."
    ),
    "goal": Parameter(
        [], "[x, y] in metres. Empty is `start`, or without that, where the aircraft took off."
    ),
    "start_heading_deg": Parameter(math.nan, f"The course at take-off, {_COMPASS}"),
    "goal_heading_deg": Parameter(math.nan, f"The course at the goal, {_COMPASS}"),
    "origin": Parameter([], "[latitude, longitude] of (0, 0), in WGS 84 degrees."),
    "airframe": Parameter(_VEHICLE.airframe, "fixed_wing or multicopter."),
    "airspeed": Parameter(0.0, "The cruise airspeed in m/s. 0 is not given.", (0.0, 1000.0)),
    "turn_radius": Parameter(
        0.0, "The tightest turn in still air, in metres. 0 takes it from the bank limit.", _METRES
    ),
    "bank_limit_deg": Parameter(
        0.0,
        "The steepest bank to plan for. With no turn radius either, legs are straight.",
        (0.0, MAX_BANK_LIMIT_DEG),
    ),
    "altitude": Parameter(_VEHICLE.altitude, "The z of the path, in metres.", (-1e5, 1e5)),
    "radius": Parameter(0.0, "The range in metres of sensors that give none.", _METRES),
    "tracking_margin": Parameter(
        0.0, "Metres taken off each radius, so that an aircraft off its path collects.", _METRES
    ),
    "budget": Parameter(
        0.0,
        "The most metres to fly through the air, from when it is set. 0 leaves it to the battery.",
        (0.0, 1e12),
    ),
    "budget_margin": Parameter(
        0.0,
        "The share of a full budget that plans leave unused, for tracking and gauge errors. "
        "In flight it is at least 0.01.",
        (0.0, 0.5),
    ),
    "battery.capacity_wh": Parameter(0.0, "A full battery in Wh. 0 is not given.", (0.0, 1e9)),
    "battery.cruise_power_w": Parameter(0.0, "The power in cruise. 0 is not given.", (0.0, 1e9)),
    "battery.reserve": Parameter(
        _VEHICLE.reserve, "The share of the battery to arrive with.", (0.0, 1.0)
    ),
    "wind": Parameter(
        [], "[m/s, degrees clockwise from north that it comes from], until the topic gives it."
    ),
    "clearance": Parameter(0.0, "Metres to keep from every zone and fence.", _METRES),
    "wait_for_airspace": Parameter(False, "Make no plan until the zones have arrived."),
    "solver": Parameter("hybrid", "hybrid, som or vns."),
    "time_limit": Parameter(1.0, "Seconds for each solve.", (0.001, 86400.0)),
    "iterations": Parameter(
        0, "Above 0, stop after this many instead, which makes plans repeatable.", (0, 2**32 - 1)
    ),
    "seed": Parameter(0, "Seeds the solver's random choices.", (0, 2**32 - 1)),
    "threads": Parameter(1, "Threads for each solve.", (1, 64)),
    "auto_replan": Parameter(True, "False plans only on request, even when the battery is low."),
    "stray_distance": Parameter(
        25.0, "Replan when the aircraft stays this many metres off its path.", (0.1, MAX_COORDINATE)
    ),
    "telemetry_timeout": Parameter(
        3.0, "Odometry and battery readings older than this many seconds are stale.", (0.1, 3600.0)
    ),
    "confirm_collection": Parameter(
        False, "Count a sensor as collected only when its id is confirmed, not when it is passed."
    ),
    "state_file": Parameter(
        "", "Keep the plan and the collected sensors here, and resume from it.", read_only=True
    ),
    "mission.enabled": Parameter(False, "Leave room in the budget for a PX4 climb and landing."),
    **{
        name: Parameter(default, mission.PARAMETERS[name], mission.RANGES[name])
        for name, default in mission.MissionSettings().to_parameters().items()
    },
}
