"""The settings, checked and in SI units, and the problem that they make of a field."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.aircraft import CRUISE_SPEEDS
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.ground import Ground
from cedop_planner.model.problem import Problem, Sensor, check_wind
from cedop_planner.model.terrain import CLIMB_COSTS, Terrain
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.model.wind import Wind
from cedop_planner.planning import schema

Position = tuple[float, float]

# Changing one of these does not call for a new plan.
_NOT_PLANNED_FOR = {"time_limit", "iterations", "seed", "threads", *schema.NODE_ONLY} - {
    "flights",
    "rally_points",
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Build it with `from_parameters`. The schema describes each field."""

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
    dwell: float
    slant_range: bool
    budget: float
    budget_margin: float
    clearance: float
    terrain_files: tuple[str, ...]
    solver: str
    time_limit: float
    iterations: int
    seed: int
    threads: int
    wait_for_airspace: bool
    auto_replan: bool
    flights: int
    rally_points: tuple[Position, ...]
    battery_id: int
    stray_distance: float
    telemetry_timeout: float
    confirm_collection: bool
    state_file: str

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> "Settings":
        """Read dotted parameter names, ignoring unknown ones. Raises InputError."""
        given = {name: schema.checked(name, parameters.get(name)) for name in schema.PARAMETERS}
        vehicle = Vehicle.from_parameters(given)
        vehicle.planning_turn_radius  # noqa: B018 - it raises when the airspeed is missing.
        check_wind(wind := wind_of(given), vehicle.airspeed or None)
        vehicle.hover_cost  # noqa: B018 - it raises when the cruise power is missing.
        if given["dwell"] and not vehicle.airspeed:
            raise InputError("a dwell needs the airspeed, to time the path by: give it too")
        rally = zip(given["rally_points"][::2], given["rally_points"][1::2], strict=True)
        converted = {
            "parameters": given,
            "vehicle": vehicle,
            "mission": MissionSettings.from_parameters(given) if given["mission.enabled"] else None,
            "start": values.position("start", given["start"]) if given["start"] else None,
            "goal": values.position("goal", given["goal"]) if given["goal"] else None,
            "start_heading": _heading(given["start_heading_deg"]),
            "goal_heading": _heading(given["goal_heading_deg"]),
            "origin": origin_of(given),
            "wind": wind,
            "rally_points": tuple(values.position("a rally point's", xy) for xy in rally),
            "terrain_files": tuple(filter(None, map(str.strip, given["terrain"].split(";")))),
            "battery_id": given["battery.id"],
        }
        plain = {name: given[name] for name in cls.__dataclass_fields__.keys() & given.keys()}
        settings = cls(**{**plain, **converted})
        if settings.terrain_files:
            # These raise when the limits conflict.
            settings.terrain(Ground([])).check_suits(1.0, settings.slant_height)
        elif 0 < given["ceiling"] < vehicle.altitude:
            raise InputError("the altitude is above the ceiling: lower it, or raise the ceiling")
        return settings

    def changes_from(self, parameters: Mapping[str, Any]) -> list[str]:
        """Return the parameters that differ from these in a way that calls for a new plan."""
        return [
            name
            for name, value in self.parameters.items()
            if name not in _NOT_PLANNED_FOR and parameters.get(name, value) != value
        ]

    @property
    def slant_height(self) -> float:
        """Over terrain the height varies, so the greatest is taken."""
        ceiling = self.parameters["ceiling"] if self.terrain_files else 0.0
        return max(abs(self.vehicle.altitude), ceiling) if self.slant_range else 0.0

    def airspace(self, zones: Airspace) -> Airspace:
        """Return the zones with the wider of their own clearance and this one."""
        return (
            zones if zones.clearance >= self.clearance else replace(zones, clearance=self.clearance)
        )

    def terrain(self, ground: Ground) -> Terrain:
        given, airframe = self.parameters, self.vehicle.airframe
        return Terrain(
            ground,
            altitude=self.vehicle.altitude,
            ceiling=given["ceiling"] or None,
            climb_rate=given["climb_rate"],
            sink_rate=given["sink_rate"],
            climb_cost=given["climb_cost"] or CLIMB_COSTS[airframe],
            may_slow=airframe == "multicopter",
        )

    def problem(
        self, sensors: Sequence[Sensor], zones: Airspace, budget: float, **in_flight: Any
    ) -> Problem:
        """The one way to a Problem. `in_flight` holds what telemetry or a request knows better."""
        airspeed = self.vehicle.airspeed or None
        if self.terrain_files:
            if not in_flight.get("terrain"):
                raise InputError("the terrain files have not been read: give the Terrain")
            airspeed = airspeed or CRUISE_SPEEDS[self.vehicle.airframe]
        limits: dict[str, Any] = {
            "start": self.start or (0.0, 0.0),
            "goal": self.goal or self.start,
            "start_heading": self.start_heading,
            "goal_heading": self.goal_heading,
            "wind": self.wind,
        }
        return Problem(
            sensors,
            budget=budget,
            turn_radius=self.vehicle.planning_turn_radius,
            tracking_margin=self.vehicle.tracking_margin,
            airspeed=airspeed,
            airspace=self.airspace(zones),
            origin=self.origin,
            slant_height=self.slant_height,
            hover_cost=self.vehicle.hover_cost if any(s.dwell for s in sensors) else None,
            **limits | in_flight,
        )


def wind_of(parameters: Mapping[str, Any]) -> Wind:
    given = schema.checked("wind", parameters.get("wind"))
    return Wind.from_direction(*given) if given else Wind()


def origin_of(parameters: Mapping[str, Any]) -> Origin | None:
    degrees = schema.checked("origin", parameters.get("origin"))
    if degrees and (abs(degrees[0]) > 90 or abs(degrees[1]) > 180):
        raise InputError(f"origin is {degrees}: give a latitude within ±90, then a longitude")
    return Origin(*degrees) if degrees else None


def _heading(bearing_deg: float | None) -> float | None:
    """Turn degrees clockwise from north into radians counter-clockwise from east."""
    return None if bearing_deg is None else math.remainder(math.radians(90 - bearing_deg), math.tau)
