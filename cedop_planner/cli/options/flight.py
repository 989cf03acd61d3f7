"""The options that describe a field and a flight, and the problem that they add up to."""

import argparse
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from cedop_planner.cli import shipped, terminal
from cedop_planner.cli.options import values
from cedop_planner.cli.options.settings import SettingsOptions
from cedop_planner.cli.options.terrain import read_terrain
from cedop_planner.cli.options.zones import ZoneOptions
from cedop_planner.formats.fields.read import Field, read_field
from cedop_planner.formats.plans.done import read_done
from cedop_planner.formats.tables.columns import ROLES
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import GoalBlockedError, InputError, StartBlockedError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.text import some
from cedop_planner.pictures import wording
from cedop_planner.planning import schema
from cedop_planner.planning.account import Account
from cedop_planner.planning.budget import Budget, tightest
from cedop_planner.planning.free_goal import plan_open_flight
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.planning.settings import Settings, origin_of, wind_of
from cedop_planner.planning.solving import Search, plan_flight
from cedop_planner.solvers.solve import MAX_FLIGHTS


@dataclass(frozen=True)
class FlightSetup:
    """What the options ask for, with their files read."""

    field: Field
    settings: Settings
    charge: float
    budget: Budget
    problem: Problem
    search: Search
    #: How the zones' files were read.
    zone_notes: list[str]
    free_goal: bool
    #: One for each flight.
    budgets: list[Budget]

    @property
    def held_back(self) -> float:
        return self.budget.held_back(self.settings.budget_margin)

    def solve(self, problem: Problem, search: Search, **more: Any) -> Account:
        """Plan this problem, or a variation of it, with these settings."""
        planner = plan_open_flight if self.free_goal else plan_flight
        try:
            return planner(problem, self.settings, search, **more)
        except (StartBlockedError, GoalBlockedError) as error:
            if "keep-out" not in str(error):
                raise
            raise type(error)(f"{error}; if you may fly there, pass --permit NAME") from None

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
    zones: ZoneOptions
    free_goal: bool
    charge: float | None
    settings: SettingsOptions
    #: The most flights, if several are asked for. 0 is as many as it takes.
    flights: int | None
    done: list[str]

    @staticmethod
    def add_to(parser: argparse.ArgumentParser, *, several: bool = False) -> None:
        parser.add_argument(
            "field",
            metavar="FIELD",
            help="CSV or other delimited text, xlsx, GeoJSON, KML, KMZ, GPX, YAML, a shapefile or "
            "GeoPackage, an orienteering benchmark, or `demo`",
        )
        add = parser.add_argument_group("this flight").add_argument
        add(
            "--start",
            type=values.pair,
            metavar="A,B",
            help="x,y in metres, or lat,lon for a geographic field",
        )
        add("--goal", type=values.goal, metavar="A,B", help="likewise, or `free` (the start)")
        add("--charge", type=values.share, metavar="0..1", help="the battery at the start (1)")
        add(
            "--done",
            action="append",
            default=[],
            metavar="FILE",
            help="leave out what this plan or node state file has collected; may be repeated",
        )
        if several:
            add(
                "--flights",
                type=values.flights,
                metavar="N|all",
                help="plan at most N flights together, or as few as collect all; --budget may "
                "then list one for each",
            )
        ZoneOptions.add_to(parser)
        SettingsOptions.add_to(parser)
        add = parser.add_argument_group(
            "reading FIELD",
            "Columns are found by their usual names. COLUMN is a name, a number from 1, or `none`.",
        ).add_argument
        for role in ROLES:
            add(f"--{role}-column", metavar="COLUMN")
        add("--crs", metavar="EPSG:N", help="the map grid of x and y, such as a UTM zone")
        add("--skip-unplaced", action="store_true", help="leave out and list rows with no position")
        add("--sheet", "--layer", metavar="NAME", help="of a workbook, or of a GIS file")
        add("--encoding", metavar="NAME", help="if it is neither Unicode nor Windows-1252")

    @classmethod
    def of(cls, args: argparse.Namespace) -> "FlightOptions":
        named = {role: getattr(args, f"{role}_column") for role in ROLES}
        names = ("start", "goal", "sheet", "encoding", "crs", "skip_unplaced")
        reading = {name: getattr(args, name) for name in names}
        if free_goal := args.goal == values.FREE:
            reading["goal"] = None
        reading["columns"] = {role: name for role, name in named.items() if name is not None}
        zones, settings = ZoneOptions.of(args), SettingsOptions.of(args)
        flights = vars(args).get("flights")
        return cls(args.field, reading, zones, free_goal, args.charge, settings, flights, args.done)

    @property
    def input_files(self) -> list[str]:
        terrain = str(self.settings.typed.get("terrain", "")).split(";")
        files = (self.field, self.settings.file, *self.zones.files, *terrain, *self.done)
        return list(filter(None, files))

    def read(
        self,
        *,
        for_mission: bool = False,
        needs_budget: bool = True,
        longest: Callable[[float], float] = float,
    ) -> FlightSetup:
        """`longest` turns the budget into the largest that the problem will be solved for."""
        given = self.settings.parameters() | ({"mission.enabled": True} if for_mission else {})
        if wind_of(given) and not given.get("airspeed"):
            raise InputError("planning in wind needs the airspeed: give --airspeed M/S")
        if not os.path.exists(self.field) and self.field in shipped.files("examples"):
            raise InputError(f"{self.field}: there is no such file: `cedop example` writes one")
        field = read_field(
            self.field,
            radius=given.get("radius"),
            dwell=schema.checked("dwell", given.get("dwell")),
            origin=origin_of(given),
            **self.reading,
        )
        for warning in field.warnings:
            terminal.warn(f"{field.name}: {warning}")
        field = self._without_done(field)
        given = self._completed(given, field)
        settings = Settings.from_parameters(given)
        charge = 1.0 if self.charge is None else self.charge
        budget = self._budget(settings, charge, "budget" in given, field)
        budget = budget or (None if needs_budget else Budget.of_distance(0.0))
        has_turns = "turn_radius" in given or settings.vehicle.bank_limit_deg
        if not (settings.start and budget and has_turns):
            raise _incomplete(field, settings.start, budget, has_turns)
        budgets = self._for_each_flight(budget, self.settings.budgets(given))
        most = max(longest(budget.cautious), budget.cautious)
        ground = read_terrain(field, settings, 2 * most if self.free_goal else most)
        if not ground and self.settings.typed.keys() & {"ceiling", "climb_rate", "sink_rate"}:
            terminal.warn("without --terrain the path is level, whatever the ground does")
        zones, notes = self.zones.read(
            field,
            settings,
            most,
            relief=ground.relief if ground else 0.0,
            has_altitude="altitude" in given,
            **{name: self.reading[name] for name in ("crs", "skip_unplaced")},
        )
        terrain = ground and settings.terrain(ground)
        problem = settings.problem(field.sensors, zones, budget.cautious, terrain=terrain)
        search = Search.of(settings)
        # A typed time limit holds beside iterations, and with neither the solver has its own.
        if "time_limit" in self.settings.typed or "time_limit" not in given:
            search = replace(search, time_limit=given.get("time_limit"))
        return FlightSetup(
            field, settings, charge, budget, problem, search, notes, self.free_goal, budgets
        )

    def _without_done(self, field: Field) -> Field:
        done: set[str] = set()
        for path in self.done:
            earlier = read_done(path)
            same, moved = earlier.split(field.sensors, field.origin)
            if moved:
                terminal.warn(f"{path} collected {some(moved)} at another place, so they stay")
            if unknown := [id for id in earlier.places if id not in same and id not in moved]:
                terminal.warn(f"{path} collected {some(unknown)}, which {field.name} lacks")
            done |= same
        if not self.done:
            return field
        notes = (*field.notes, f"{len(done):,} more are done, and left out")
        return replace(
            field, sensors=tuple(s for s in field.sensors if s.id not in done), notes=notes
        )

    def _for_each_flight(self, largest: Budget, listed: list[float]) -> list[Budget]:
        if len(listed) < 2:
            return [largest] * (1 if self.flights is None else self.flights or MAX_FLIGHTS)
        if self.flights not in (0, len(listed)) or len(listed) > MAX_FLIGHTS:
            raise InputError(
                f"--budget lists {len(listed)} budgets: give `cedop plan --flights` as many, or "
                "write one budget with no comma in it"
            )
        return [tightest(Budget.of_distance(cap), largest) or largest for cap in listed]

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
        if self.free_goal:
            added["goal"] = []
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


def _incomplete(field: Field, start: object, budget: object, turns: object) -> InputError:
    needs = {
        f"a start (--start {'LAT,LON' if field.geographic else 'X,Y'})": start,
        "a budget (--budget M, or the battery: --capacity, --cruise-power, --airspeed)": budget,
        "a turn radius (--turn-radius M, 0 for corners, or --bank-limit, --airspeed)": turns,
    }
    missing = " and ".join(need for need, value in needs.items() if not value)
    return InputError(f"planning {field.name} needs {missing}")
