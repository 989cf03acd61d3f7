"""The options that describe a field and a flight, and the problem that they add up to."""

import argparse
from dataclasses import dataclass, replace
from typing import Any

from cedop_planner.cli import terminal
from cedop_planner.cli.options import values
from cedop_planner.cli.options.settings import SettingsOptions
from cedop_planner.formats.fields.read import Field, read_field
from cedop_planner.formats.tables.columns import ROLES
from cedop_planner.formats.zones.read import read_airspace
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import InputError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.pictures import wording
from cedop_planner.planning.budget import Budget, tightest
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.planning.settings import Settings, origin_of, wind_of
from cedop_planner.planning.solving import Search


@dataclass(frozen=True)
class FlightSetup:
    """What the options ask for, with their files read."""

    field: Field
    settings: Settings
    charge: float
    budget: Budget
    problem: Problem
    search: Search

    def saved(self, plan: Plan) -> SavedPlan:
        settings = self.settings
        mission = MissionSettings.from_parameters(settings.parameters)
        for_mission = bool(settings.mission)
        return SavedPlan(plan, settings.vehicle, mission, self.field.name, for_mission, self.charge)


@dataclass(frozen=True)
class FlightOptions:
    field: str
    #: More arguments for `read_field`.
    reading: dict[str, Any]
    keep_out: list[str]
    fences: list[str]
    charge: float | None
    settings: SettingsOptions

    @staticmethod
    def add_to(parser: argparse.ArgumentParser) -> None:
        parser.add_argument(
            "field",
            metavar="FIELD",
            help="CSV or other delimited text, xlsx, GeoJSON, KML, KMZ, GPX, YAML, a classic "
            "orienteering file, or `demo`",
        )
        add = parser.add_argument_group("this flight").add_argument
        point: dict[str, Any] = {"type": values.pair, "metavar": "A,B"}
        files: dict[str, Any] = {"action": "append", "default": [], "metavar": "FILE"}
        add("--start", help="x,y in metres, or lat,lon for a geographic field", **point)
        add("--goal", help="likewise (the start)", **point)
        add("--charge", type=values.fraction, metavar="0..1", help="the battery at the start (1)")
        add("--keep-out", help="zones to stay out of: GeoJSON, KML or QGroundControl", **files)
        add("--fence", help="areas to stay inside, in the same formats", **files)
        SettingsOptions.add_to(parser)
        add = parser.add_argument_group(
            "reading FIELD",
            "Columns are found by their usual names. COLUMN is a name, a number from 1, or `none`.",
        ).add_argument
        for role in ROLES:
            add(f"--{role}-column", metavar="COLUMN")
        add("--sheet", metavar="NAME", help="the sheet of a workbook")
        add("--encoding", metavar="NAME", help="if it is neither Unicode nor Windows-1252")

    @classmethod
    def of(cls, args: argparse.Namespace) -> "FlightOptions":
        named = {role: getattr(args, f"{role}_column") for role in ROLES}
        reading = {name: getattr(args, name) for name in ("start", "goal", "sheet", "encoding")}
        reading["columns"] = {role: name for role, name in named.items() if name is not None}
        settings = SettingsOptions.of(args)
        return cls(args.field, reading, args.keep_out, args.fence, args.charge, settings)

    @property
    def input_files(self) -> list[str]:
        return list(filter(None, (self.field, self.settings.file, *self.keep_out, *self.fences)))

    def read(self, *, for_mission: bool = False, needs_budget: bool = True) -> FlightSetup:
        given = self.settings.parameters() | ({"mission.enabled": True} if for_mission else {})
        if wind_of(given) and not given.get("airspeed"):
            raise InputError("planning in wind needs the airspeed: give --airspeed M/S")
        field = read_field(
            self.field, radius=given.get("radius"), origin=origin_of(given), **self.reading
        )
        for warning in field.warnings:
            terminal.warn(f"{field.name}: {warning}")
        given = self._completed(given, field)
        settings = Settings.from_parameters(given)
        charge = 1.0 if self.charge is None else self.charge
        budget = self._budget(settings, charge, "budget" in given, field)
        budget = budget or (None if needs_budget else Budget.of_distance(0.0))
        has_turns = "turn_radius" in given or settings.vehicle.bank_limit_deg
        if not (settings.start and budget and has_turns):
            raise _incomplete(field, settings.start, budget, has_turns)
        zones = read_airspace(
            self.keep_out, self.fences, origin=field.origin, geographic=field.geographic
        )
        problem = settings.problem(field.sensors, zones, budget.cautious)
        _warn_of_distant_zones(problem)
        search = Search.of(settings)
        # A typed time limit holds beside iterations, and with neither the solver has its own.
        if "time_limit" in self.settings.typed or "time_limit" not in given:
            search = replace(search, time_limit=given.get("time_limit"))
        return FlightSetup(field, settings, charge, budget, problem, search)

    def _completed(self, given: dict[str, Any], field: Field) -> dict[str, Any]:
        """Options win over the parameter file, and that over what the field's file says."""
        added: dict[str, Any] = {}
        for name, end in (("start", field.start), ("goal", field.goal)):
            if end and (self.reading[name] or name not in given):
                added[name] = end
        if field.origin:
            added["origin"] = [field.origin.latitude, field.origin.longitude]
        if not ("turn_radius" in given or given.get("bank_limit_deg") or field.turn_radius is None):
            added["turn_radius"] = field.turn_radius
        return given | added

    def _budget(
        self, settings: Settings, charge: float, is_capped: bool, field: Field
    ) -> Budget | None:
        cap = Budget.of_distance(settings.budget if is_capped else None)
        if not (battery := Budget.of_battery(settings.vehicle, charge)):
            figures = {"battery.capacity_wh", "battery.cruise_power_w"}
            if self.charge is not None or any(map(self.settings.typed.get, figures)):
                raise InputError(
                    "a budget from the battery needs --capacity, --cruise-power and --airspeed: "
                    "give all three, or only --budget"
                )
            return cap or Budget.of_distance(field.budget)
        if battery.cautious <= 0:
            terminal.warn(
                f"a charge of {charge:.0%} leaves no budget above the reserve: charge the battery, "
                "or lower --reserve"
            )
        if "budget" in self.settings.typed and battery.cautious < settings.budget:
            allowed = wording.metres(battery.cautious)
            terminal.warn(f"the battery allows only {allowed}, less than --budget")
        return tightest(battery, cap)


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


def _incomplete(field: Field, start: object, budget: object, turns: object) -> InputError:
    needs = {
        f"a start (--start {'LAT,LON' if field.geographic else 'X,Y'})": start,
        "a budget (--budget M, or the battery: --capacity, --cruise-power, --airspeed)": budget,
        "a turn radius (--turn-radius M, 0 for corners, or --bank-limit, --airspeed)": turns,
    }
    missing = " and ".join(need for need, value in needs.items() if not value)
    return InputError(f"planning {field.name} needs {missing}")
