"""The plan file. A version may gain keys, but none ever changes its meaning."""

import json
from dataclasses import asdict, fields
from typing import Any

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.documents import parse_json
from cedop_planner.formats.gis.globe import checked_origin
from cedop_planner.formats.source import reading
from cedop_planner.formats.terrain.stored import stored_profile, stored_terrain, terrain_keys
from cedop_planner.geometry.airspace import Airspace, Circle, Overhead, Polygon, Zone
from cedop_planner.geometry.path import Path, Segment
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model import values
from cedop_planner.model.check import check_plan
from cedop_planner.model.errors import InputError, InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.model.stays import Hold
from cedop_planner.model.text import printable
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.model.wind import Wind
from cedop_planner.planning.saved_plan import SavedPlan

FORMAT, VERSION = "cedop-plan", 2
# A reader of version 1 would ignore these keys and fly the plan wrongly, so they make it version 2.
_KEYS_OF_VERSION_2 = ("holds", "profile", "forgone")

_LIMITS = ("start", "goal", "budget", "turn_radius")
_OPTIONAL_LIMITS = ("start_heading", "goal_heading", "tracking_margin", "airspeed")
_LIMITS_OF_STAYS = ("slant_height", "hover_cost", "heard_for")
_SENSOR_KEYS = ("id", "x", "y", "reward", "radius", "required")


def read_plan(path: FilePath) -> SavedPlan:
    """Read a plan file and verify it.

    Raises InputError if it is not a plan file, and InvalidPlanError if its path breaks a limit
    of its problem or differs from the figures that it states.
    """
    with reading(path) as source:
        document = parse_json(source.text())
        saved = plan_from_document(document)
    try:
        check_plan(saved.plan)
        _check_claims(document, saved.plan)
    except InvalidPlanError as error:
        raise InvalidPlanError(f"{path} is not a valid plan: {error}; plan again") from None
    return saved


def plan_text(saved: SavedPlan) -> str:
    """Return the file's JSON, with one segment or sensor a line."""
    return _laid_out(plan_document(saved), "") + "\n"


def plan_document(saved: SavedPlan) -> dict[str, Any]:
    document = _document(saved) | terrain_keys(saved.plan)
    return document | {"version": 2 if document.keys() & _KEYS_OF_VERSION_2 else 1}


def _document(saved: SavedPlan) -> dict[str, Any]:
    plan, problem = saved.plan, saved.plan.problem
    document = {"format": FORMAT, "version": VERSION, "name": saved.name, **plan_totals(plan)}
    document |= {
        "solver": plan.solver,
        "seed": int(plan.seed),
        "iterations": int(plan.iterations),
        "solve_seconds": plan.solve_seconds,
    }
    if plan.holds:
        document["holds"] = [hold._asdict() for hold in plan.holds]
    if plan.forgone:
        document["forgone"] = sorted(plan.forgone)
    sensor_keys = (*_SENSOR_KEYS, "dwell") if problem.has_dwell else _SENSOR_KEYS
    if problem.origin:
        document |= {"origin": asdict(problem.origin), "projection": problem.origin.projection}
    return document | {
        "collected": list(plan.collected),
        "segments": [segment._asdict() for segment in plan.segments],
        "parameters": {
            **saved.vehicle.to_parameters(),
            "mission.enabled": saved.for_mission,
            **saved.settings.to_parameters(),
        },
        "charge": saved.charge,
        "problem": {
            **{key: getattr(problem, key) for key in (*_LIMITS, *_OPTIONAL_LIMITS)},
            **{key: given for key in _LIMITS_OF_STAYS if (given := getattr(problem, key))},
            "wind": asdict(problem.wind),
            "clearance": problem.airspace.clearance,
            "keep_out": list(map(_zone_entry, problem.airspace.keep_out)),
            "fences": list(map(_zone_entry, problem.airspace.fences)),
            "overhead": [zone._asdict() for zone in problem.airspace.overhead],
            "sensors": [{key: getattr(s, key) for key in sensor_keys} for s in problem.sensors],
        },
    }


def plan_totals(plan: Plan) -> dict[str, Any]:
    """Return the figures that every written format states."""
    return {
        "reward": int(plan.reward) if plan.reward.is_integer() else plan.reward,
        "length": plan.length,
        "air_distance": plan.air_distance,
        "flight_time": plan.flight_time,
        "budget": plan.problem.budget,
    }


def plan_from_document(document: Any) -> SavedPlan:
    """Rebuild a plan without checking its path. Keys that are not known are ignored."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("it is not a plan file: give one written by `cedop plan -o NAME.json`")
    if document.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"it is a plan of version {document.get('version')!r}, and this release reads up to "
            f"version {VERSION}: upgrade cedop_planner"
        )
    try:
        plan = Plan(
            _problem(document),
            Path([[float(row[key]) for key in Segment._fields] for row in document["segments"]]),
            holds=[Hold(row["along"], row["seconds"]) for row in document.get("holds", [])],
            forgone=frozenset(map(str, document.get("forgone", []))),
            profile=stored_profile(document),
            solver=printable(str(document.get("solver", ""))),
            seed=int(document.get("seed", 0)),
            iterations=int(document.get("iterations", 0)),
            solve_seconds=values.finite("solve_seconds", document.get("solve_seconds", 0.0)),
        )
        parameters = dict(document.get("parameters", {}))
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"the plan lacks the key {error}: plan again") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"the plan is damaged ({error}): plan again") from None
    return SavedPlan(
        plan,
        Vehicle.from_parameters(parameters),
        MissionSettings.from_parameters(parameters),
        printable(str(document.get("name", ""))),
        for_mission=parameters.get("mission.enabled") is True,
        charge=min(values.non_negative("charge", document.get("charge", 1.0)), 1.0),
    )


def _problem(document: dict[str, Any]) -> Problem:
    stored, origin = document["problem"], document.get("origin")
    return Problem(
        [_sensor(row) for row in stored["sensors"]],
        **{key: stored[key] for key in _LIMITS_OF_STAYS if key in stored},
        **{key: stored[key] for key in (*_LIMITS, *_OPTIONAL_LIMITS)},
        wind=Wind(stored["wind"]["east"], stored["wind"]["north"]),
        airspace=Airspace(
            [_zone(zone) for zone in stored["keep_out"]],
            [_zone(zone) for zone in stored["fences"]],
            float(stored["clearance"]),
            [
                Overhead(printable(str(zone["name"])), values.finite("headroom", zone["headroom"]))
                for zone in stored.get("overhead", [])
            ],
        ),
        origin=checked_origin(origin["latitude"], origin["longitude"]) if origin else None,
        terrain=stored_terrain(document),
    )


def _sensor(stored: dict[str, Any]) -> Sensor:
    return Sensor(**{key: stored[key] for key in _SENSOR_KEYS}, dwell=stored.get("dwell", 0.0))


def _zone_entry(zone: Zone) -> dict[str, Any]:
    """`asdict` would copy every corner."""
    return {part.name: getattr(zone, part.name) for part in fields(zone)}


def _zone(stored: dict[str, Any]) -> Zone:
    name = str(stored["name"])
    if "radius" in stored:
        return Circle(float(stored["x"]), float(stored["y"]), float(stored["radius"]), name)
    return Polygon(stored["shell"], stored["holes"], name)


def _check_claims(document: dict[str, Any], plan: Plan) -> None:
    for key, actual in plan_totals(plan).items():
        stated: Any = document.get(key)
        if stated == actual:
            continue
        slack = 1e-12 * (actual or 0.0) + (0.0 if key == "reward" else plan.problem.tolerance)
        are_numbers = isinstance(stated, int | float) and actual is not None
        if not are_numbers or not actual - slack <= stated <= actual + slack:
            raise InvalidPlanError(f"it states {key} {stated!r}, but the true value is {actual}")
    listed = document.get("collected")
    named = set(map(str, listed)) if isinstance(listed, list) else set()
    if false := named - set(plan.collected):
        raise InvalidPlanError(f"it lists {min(false)!r} as collected, but the path misses it")
    if unlisted := set(plan.collected) - named:
        raise InvalidPlanError(f"the path collects {min(unlisted)!r}, which it does not list")


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        rows = (inner + _ENCODE(row) for row in value)
        return "[\n" + ",\n".join(rows) + f"\n{indent}]"
    if isinstance(value, dict) and len(value) > 2:
        rows = (f"{inner}{_ENCODE(key)}: {_laid_out(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    return _ENCODE(value)


_ENCODE = json.JSONEncoder(allow_nan=False, default=float).encode
