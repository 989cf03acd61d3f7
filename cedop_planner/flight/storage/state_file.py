"""The file from which a killed planner resumes.

Every later release must read version 1: it may gain keys, but none ever changes its meaning.
"""

import itertools
import json
import math
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from cedop_planner.flight.collection import ActiveField
from cedop_planner.flight.day import Day
from cedop_planner.flight.in_force import PlanInForce
from cedop_planner.flight.phase import Phase
from cedop_planner.flight.request import Current, Request
from cedop_planner.flight.situation import Situation
from cedop_planner.flight.telemetry.gauge import Drain
from cedop_planner.flight.telemetry.navigation import Fix
from cedop_planner.formats.atomic import write_atomically
from cedop_planner.formats.plans.done import STATE_FORMAT, STATE_VERSION
from cedop_planner.formats.plans.plan_file import plan_document, plan_from_document
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.model.check import check_flyable
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Sensor, check_airspace
from cedop_planner.model.values import finite, non_negative, position
from cedop_planner.planning.account import Account
from cedop_planner.planning.saved_plan import SavedPlan
from cedop_planner.planning.settings import Settings

_OVERRIDES = ("start", "start_heading", "goal", "goal_heading", "budget", "solver")
_RANGE = frozenset({"airspeed", "battery.capacity_wh", "battery.cruise_power_w"})


class StateFile:
    def __init__(self, name: str) -> None:
        self.path = Path(name).expanduser()
        self._encoded: dict[str, tuple[object, str]] = {}

    def save(self, situation: Situation) -> None:
        """Replace the file in one step. Raises InputError or OSError if it cannot be written."""
        plan = situation.in_force.current.plan if situation.in_force else None
        parts = {key: json.dumps(value) for key, value in _progress(situation).items()}
        parts["plan"] = self._once("plan", plan, lambda plan: plan_document(SavedPlan(plan)))
        parts["zones"] = self._once("zones", situation.zones, asdict)
        parts["sensors"] = self._once("sensors", situation.own_field, _rows)
        heard = situation.heard_field
        parts["published_sensors"] = self._once(
            "published_sensors", None if heard is situation.own_field else heard, _rows
        )
        parts["request_sensors"] = self._once("request_sensors", situation.standing_field, _rows)
        lines = ",\n".join(f'"{key}": {text}' for key, text in parts.items())
        self.path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self.path, f"{{\n{lines}\n}}\n")

    def load_into(self, situation: Situation) -> dict[str, Any]:
        """Fill in a new situation, and return the parameters that the file was saved under.

        Raises OSError if it cannot be read, and any other error if it is damaged.
        """
        document = json.loads(self.path.read_bytes())
        if not isinstance(document, dict) or document.get("format") != STATE_FORMAT:
            raise InputError("it is not a state file")
        if document["version"] != STATE_VERSION:
            raise InputError(f"it is of version {document['version']}, from a later release")
        if document["frame"] != situation.frame:
            raise InputError(f"it is in frame {document['frame']!r}, not {situation.frame!r}")
        saved = document["parameters"].get("origin")
        origin = situation.settings.parameters["origin"]
        if saved and origin and saved != origin:
            raise InputError(f"its positions are about the origin {saved}, not {origin}")
        _restore_inputs(situation, document)
        _restore_aircraft(situation, document)
        if document["plan"]:
            situation.in_force = _restore_plan(document["plan"], document["progress"])
        for reason in document["changes"]:
            situation.note_change(str(reason))
        return dict(document["parameters"])

    def set_aside(self) -> Path:
        """Rename the file, without replacing one that was set aside before."""
        names = (f"{self.path.name}.damaged{f'-{n}' if n else ''}" for n in itertools.count())
        return self.path.rename(next(p for p in map(self.path.with_name, names) if not p.exists()))

    def _once(self, key: str, source: Any, build: Callable[[Any], Any]) -> str:
        """Large fields take long to encode, and seldom change between two saves."""
        if key not in self._encoded or self._encoded[key][0] is not source:
            self._encoded[key] = (source, json.dumps(None if source is None else build(source)))
        return self._encoded[key][1]


def _rows(field: ActiveField) -> list[tuple[Any, ...]]:
    timed = any(sensor.dwell for sensor in field.given)
    return [
        (s.id, s.x, s.y, s.reward, s.radius, s.required, *[s.dwell] * timed) for s in field.given
    ]


def _progress(situation: Situation) -> dict[str, Any]:
    navigation, in_force, wind = situation.navigation, situation.in_force, situation.wind
    fix, gauge, vehicle = navigation.fix, situation.gauge, situation.settings.vehicle
    phases = situation.phases
    return {
        "format": STATE_FORMAT,
        "version": STATE_VERSION,
        "frame": situation.frame,
        "clock": situation.clock.now,
        "collected": list(situation.collected.items()),
        "changes": list(situation.changes),
        "request": {name: getattr(situation.standing, name) for name in _OVERRIDES},
        "flown": navigation.spent,
        "budget_from": situation.budget_from,
        "request_budget_from": situation.standing_from,
        "charge": gauge.charge(navigation.spent, vehicle) if gauge else None,
        "drain": list(gauge.drain.excesses),
        "drain_from": gauge.drain.mark,
        "wind": [wind.east, wind.north] if situation.measured_wind[0] else None,
        "day": asdict(situation.day) | {"later": sorted(situation.day.later)},
        "home": phases.home,
        "ground": phases.ground,
        "phase": phases.phase.value,
        "phase_from": phases.spent_before,
        "departed": phases.phase.airborne and phases.phase is not Phase.CLIMBING,
        "aircraft": fix
        and {
            "age": situation.clock.time - fix.time,
            "position": [*fix.xy, fix.z],
            "velocity": [fix.velocity.real, fix.velocity.imag],
            "yaw": fix.yaw,
            "flying": phases.phase.airborne,
        },
        "progress": in_force
        and {
            "along": in_force.cursor.along,
            "age": situation.clock.time - in_force.time,
            "altitude": in_force.current.altitude,
            "reserved": in_force.current.reserved,
            "reason": in_force.current.reason,
            "charge": _charge(in_force.account, in_force.account.climb),
            "airborne_charge": _charge(in_force.account, 0.0),
            "slack": in_force.slack,
            "given_up": in_force.given_up,
            "diversion": in_force.diversion,
            "escape": in_force.escape,
            "emptiness": in_force.emptiness,
        },
        "parameters": dict(situation.settings.parameters),
    }


def _charge(account: Account, climb: float) -> tuple[float, float]:
    """Return the share of the budget that corners take, and the metres off the path."""
    whole = account.total - account.climb
    return account.corners / whole if whole else 0.0, climb + account.landing


def _restore_inputs(situation: Situation, document: dict[str, Any]) -> None:
    def field(rows: list[Any] | None) -> ActiveField | None:
        return (
            None
            if rows is None
            else ActiveField.of((Sensor(*row) for row in rows), situation.settings)
        )

    def zones(stored: list[dict[str, Any]]) -> list[Circle | Polygon]:
        return [Circle(**zone) if "radius" in zone else Polygon(**zone) for zone in stored]

    situation.own_field = field(document["sensors"])
    situation.heard_field = field(document["published_sensors"]) or situation.own_field
    situation.standing_field = field(document["request_sensors"])
    situation.standing = Request(**{n: document["request"][n] for n in _OVERRIDES}).checked()
    situation.collected = {
        str(id): finite("a reward", value) for id, value in document["collected"]
    }
    if stored := document["zones"]:
        clearance = non_negative("clearance", stored["clearance"])
        situation.zones = Airspace(zones(stored["keep_out"]), zones(stored["fences"]), clearance)
        check_airspace(situation.zones)
    for smoothed, speed in zip(situation.measured_wind, document["wind"] or (), strict=False):
        smoothed.add(-math.inf, finite("the wind", speed))


def _restore_aircraft(situation: Situation, document: dict[str, Any]) -> None:
    vehicle, flown = situation.settings.vehicle, non_negative("flown", document["flown"])
    # The first reading of the clock then accounts for the time that the planner was down.
    situation.clock.now = finite("clock", document["clock"])
    situation.budget_from = finite("budget_from", document["budget_from"])
    situation.standing_from = finite("request_budget_from", document["request_budget_from"])
    if document["charge"] is not None:
        situation.gauge.add(-math.inf, non_negative("charge", document["charge"]), flown, vehicle)
    situation.gauge.drain = _restore_drain(document, situation.settings)
    if day := document.get("day"):
        later, lowest = frozenset(map(str, day["later"])), non_negative("lowest", day["lowest"])
        situation.day = Day(int(day["flown"]), later, bool(day["awaits_battery"]), lowest)
    fix = None
    if aircraft := document["aircraft"]:
        fix = Fix(
            time=-finite("age", aircraft["age"]),
            position=complex(*position("position", aircraft["position"][:2])),
            z=finite("z", aircraft["position"][2]),
            velocity=complex(*position("velocity", aircraft["velocity"])),
            yaw=finite("yaw", aircraft["yaw"]),
        )
    phase = Phase.ON_GROUND
    if aircraft and (aircraft["flying"] or document["departed"]):
        phase = Phase.ON_PATH if document["departed"] else Phase.CLIMBING
    phase = Phase(document.get("phase", phase.value))
    situation.phases.resume(
        phase,
        fix,
        home=document["home"] and position("home", document["home"]),
        ground=finite(
            "ground", document.get("ground", 0.0 if phase.airborne or not fix else fix.z)
        ),
        spent_before=finite("phase_from", document.get("phase_from", 0.0)),
    )
    situation.navigation.resume(fix, flown, phase.airborne, vehicle)


def _restore_drain(document: dict[str, Any], settings: Settings) -> Drain:
    excesses = [finite("drain", value) for value in document.get("drain", ())]
    mark = document.get("drain_from")
    # The mark is in shares of the range, so it holds only while that does.
    if not mark or _RANGE.intersection(settings.changes_from(document["parameters"])):
        return Drain(excesses)
    flown, level = (finite("drain_from", value) for value in mark)
    return Drain(excesses, (flown, level))


def _restore_plan(document: dict[str, Any], progress: dict[str, Any]) -> PlanInForce:
    def number(key: str) -> float:
        return finite(key, progress[key])

    plan = plan_from_document(document).plan
    check_flyable(plan.problem, plan.path)
    (share, metres), (_, landing) = (
        [non_negative(key, value) for value in progress[key]]
        for key in ("charge", "airborne_charge")
    )
    corners = non_negative("charge", (plan.air_distance + landing) * share / (1 - share))
    added = np.array([[0.0, 0.0], [plan.length, corners]])
    in_force = PlanInForce(
        Current(plan, number("reserved"), number("altitude"), str(progress["reason"])),
        Account(plan, max(metres - landing, 0.0), landing, added),
        slack=number("slack"),
        given_up=tuple(map(str, progress["given_up"])),
        diversion=str(progress.get("diversion", "")),
        escape=non_negative("escape", progress.get("escape", 0.0)),
        emptiness=str(progress.get("emptiness", "")),
        time=-number("age"),
    )
    in_force.cursor.along = min(max(number("along"), 0.0), plan.length)
    return in_force
