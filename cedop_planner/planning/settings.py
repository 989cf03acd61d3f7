"""The planner's parameters, checked and in SI units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import check_wind
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.model.wind import Wind
from cedop_planner.planning.schema import PARAMETERS
from cedop_planner.solvers import SOLVER_NAMES

Position = tuple[float, float]

# Changing one of these does not call for a new plan.
_NOT_PLANNED_FOR = frozenset(
    {"time_limit", "iterations", "seed", "threads", "state_file", "auto_replan"}
    | {"stray_distance", "telemetry_timeout", "confirm_collection", "wait_for_airspace"}
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Build it with `from_parameters`. PARAMETERS describes each field."""

    #: Every parameter by name, as plain JSON values.
    parameters: Mapping[str, Any]
    vehicle: Vehicle
    #: None unless `mission.enabled` is set.
    mission: MissionSettings | None
    start: Position | None
    goal: Position | None
    start_heading: float | None
    goal_heading: float | None
    origin: Origin | None
    wind: Wind
    radius: float
    budget: float
    budget_margin: float
    clearance: float
    wait_for_airspace: bool
    solver: str
    time_limit: float
    iterations: int
    seed: int
    threads: int
    auto_replan: bool
    stray_distance: float
    telemetry_timeout: float
    confirm_collection: bool
    state_file: str

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> "Settings":
        """Read dotted parameter names, ignoring unknown ones. Raises InputError."""
        given = {name: _checked(name, parameters.get(name)) for name in PARAMETERS}
        vehicle = Vehicle.from_parameters(given)
        vehicle.planning_turn_radius  # noqa: B018 - it raises when the airspeed is missing.
        wind = Wind.from_direction(*given["wind"]) if given["wind"] else Wind()
        check_wind(wind, vehicle.airspeed or None)
        check_solver(given["solver"])
        converted = {
            "parameters": given,
            "vehicle": vehicle,
            "mission": MissionSettings.from_parameters(given) if given["mission.enabled"] else None,
            "start": values.position("start", given["start"]) if given["start"] else None,
            "goal": values.position("goal", given["goal"]) if given["goal"] else None,
            "start_heading": _heading(given["start_heading_deg"]),
            "goal_heading": _heading(given["goal_heading_deg"]),
            "origin": _origin(given["origin"]),
            "wind": wind,
        }
        plain = {name: given[name] for name in cls.__dataclass_fields__.keys() & given.keys()}
        return cls(**{**plain, **converted})

    def changes_from(self, parameters: Mapping[str, Any]) -> list[str]:
        """Return the parameters that differ from these in a way that calls for a new plan."""
        return [
            name
            for name, value in self.parameters.items()
            if name not in _NOT_PLANNED_FOR and parameters.get(name, value) != value
        ]


def check_solver(name: str) -> None:
    if name not in SOLVER_NAMES:
        raise InputError(f"solver is {name!r}: give one of {', '.join(SOLVER_NAMES)}")


def _checked(name: str, value: Any) -> Any:
    default, _, limits, _ = PARAMETERS[name]
    value = default if value is None else value
    if isinstance(default, list):
        if isinstance(value, str) or not hasattr(value, "__len__") or len(value) not in (0, 2):
            raise InputError(f"{name} is {value!r}: give two numbers, such as [10.0, 20.0]")
        return [values.finite(f"a number in {name}", number) for number in value]
    if isinstance(default, bool | str):
        if not isinstance(value, type(default)):
            wanted = "text" if isinstance(default, str) else "true or false"
            raise InputError(f"{name} is {value!r}: give {wanted}")
        return value
    if limits is None:
        return None if value != value else values.finite(name, value)
    number = values.finite(name, value)
    if not limits[0] <= number <= limits[1]:
        raise InputError(f"{name} is {number:g}: give {limits[0]:g} to {limits[1]:g}")
    if isinstance(default, int) and not number.is_integer():
        raise InputError(f"{name} is {number:g}: give a whole number")
    return type(default)(number)


def _heading(bearing_deg: float | None) -> float | None:
    return None if bearing_deg is None else math.radians(90 - bearing_deg)


def _origin(degrees: list[float]) -> Origin | None:
    if degrees and (abs(degrees[0]) > 90 or abs(degrees[1]) > 180):
        raise InputError(f"origin is {degrees}: give a latitude within ±90, then a longitude")
    return Origin(*degrees) if degrees else None
