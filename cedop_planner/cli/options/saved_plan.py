"""A saved plan, and the settings that can still change once its path is solved."""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from cedop_planner.cli.options.settings import SettingsOptions
from cedop_planner.formats.fields.placing import check_metres
from cedop_planner.formats.plans.plan_file import read_plan
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import InputError
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning import schema
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.planning.settings import origin_of, wind_of


@dataclass(frozen=True)
class SavedPlanOptions:
    path: str
    settings: SettingsOptions

    @staticmethod
    def add_to(parser: argparse.ArgumentParser) -> None:
        parser.add_argument("plan", metavar="PLAN", help="a .json file from `cedop plan`")
        SettingsOptions.add_to(parser, only=("origin", "airframe", "airspeed", "altitude"))

    @classmethod
    def of(cls, args: argparse.Namespace) -> "SavedPlanOptions":
        return cls(args.plan, SettingsOptions.of(args))

    @property
    def input_files(self) -> list[str]:
        return list(filter(None, (self.path, self.settings.file)))

    def read(self) -> SavedPlan:
        """Return the verified plan with the options applied, unless they would make it unsafe."""
        saved, changes = read_plan(self.path), self.settings.parameters()
        parameters = saved.vehicle.to_parameters() | saved.settings.to_parameters() | changes
        vehicle, problem = Vehicle.from_parameters(parameters), saved.plan.problem
        if problem.origin and origin_of(self.settings.typed) not in (None, problem.origin):
            raise InputError(
                "the plan already has an origin, and another would move it: drop --origin"
            )
        airspeed = (vehicle.airspeed if "airspeed" in changes else 0.0) or problem.airspeed
        if problem.wind and airspeed != problem.airspeed:
            raise InputError(
                f"the plan was made for wind at {problem.airspeed:g} m/s of airspeed: plan again"
            )
        for conflict in _conflicts(saved, vehicle, changes):
            raise InputError(f"{conflict}: plan again with these settings")
        if not problem.origin and (origin := origin_of(changes)):
            check_metres(problem.positions, None, origin, {"x": "x", "y": "y"}, [])
        placed = replace(problem, origin=problem.origin or origin_of(changes), airspeed=airspeed)
        return replace(
            saved,
            plan=replace(saved.plan, problem=placed),
            vehicle=vehicle,
            settings=MissionSettings.from_parameters(parameters),
        )


def _conflicts(saved: SavedPlan, vehicle: Vehicle, changes: dict[str, Any]) -> Iterator[str]:
    """Yield each way in which the saved path does not suit the new settings."""
    problem, used = saved.plan.problem, saved.plan.air_distance - saved.plan.problem.tolerance
    if vehicle != saved.vehicle:
        if (turn := vehicle.planning_turn_radius) > problem.turn_radius + problem.tolerance:
            yield f"this vehicle turns in {turn:.4g} m, and the plan in {problem.turn_radius:.4g} m"
        if vehicle.has_battery_model and (allowed := vehicle.budget(saved.charge)) < used:
            yield f"this vehicle's battery allows {allowed:.0f} m, and the plan needs {used:.0f} m"
    if schema.checked("budget", changes.get("budget", problem.budget)) < used:
        yield f"the plan needs {used:.0f} m, which is over this budget"
    clearance = schema.checked("clearance", changes.get("clearance"))
    if clearance > problem.airspace.clearance and (problem.airspace or problem.terrain):
        yield f"the plan keeps a clearance of only {problem.airspace.clearance:g} m"
    for zone in problem.airspace.overhead:
        if vehicle.altitude > zone.headroom:
            yield f"the plan passes under {zone.name}, and only up to {zone.headroom:.0f} m"
    if terrain := problem.terrain:
        for name in ("altitude", "airframe", "airspeed"):
            planned = problem.airspeed if name == "airspeed" else getattr(saved.vehicle, name)
            if changes.get(name) and getattr(vehicle, name) != planned:
                yield f"the plan's heights were made for another {name}"
        for name in ("ceiling", "climb_rate", "sink_rate"):
            if name in changes and 0 < schema.checked(name, changes[name]) < (
                vars(terrain)[name] or 1e9
            ):
                yield f"the plan's heights were made for a greater {name.replace('_', ' ')}"
    elif changes.get("terrain"):
        yield "the plan is level, and was not made for terrain"
    if (
        problem.has_dwell
        and "airspeed" in changes
        and vehicle.airspeed not in (0, problem.airspeed)
    ):
        yield f"the plan's stays are timed at {problem.airspeed:g} m/s"
    if saved.plan.holds and vehicle.hover_cost != saved.vehicle.hover_cost:
        yield "the plan has holds, which were priced for another aircraft"
    if schema.checked("dwell", changes.get("dwell")) and not problem.has_dwell:
        yield "the plan was made for no dwell"
    is_slant = problem.slant_height or schema.checked("slant_range", changes.get("slant_range"))
    if is_slant and (
        not problem.slant_height
        or vehicle.altitude > max(saved.vehicle.altitude, problem.slant_height)
    ):
        yield "the plan's ranges do not allow for this altitude"
    if (wind := wind_of(changes)) and wind != problem.wind:
        yield "the plan was not made for this wind"
