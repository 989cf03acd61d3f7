"""The terrain and the profile in a plan file, with enough ground to check and to fly the plan."""

import base64
import zlib
from dataclasses import fields
from typing import Any

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.ground import Ground, Sheet
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.slant import surveyed_to
from cedop_planner.model.terrain import Profile, Terrain

# The ground is kept this many metres round the path: enough for a plane's circuits.
_SURROUNDINGS = 2000.0
_MOST_CELLS = 20_000_000
_LIMITS = [field.name for field in fields(Terrain) if field.name != "ground"]


def terrain_keys(plan: Plan) -> dict[str, Any]:
    if not (plan.profile and (terrain := plan.problem.terrain)):
        return {}
    points = plan.path.sample(_SURROUNDINGS / 20)[:, :2]
    margin = _SURROUNDINGS + plan.problem.airspace.clearance
    corners = np.vstack([points - margin, points + margin, *_round_sensors(plan.problem)])
    ground = terrain.ground.cropped((*corners.min(axis=0), *corners.max(axis=0)))
    rows = zip(plan.profile.along, plan.profile.altitude, strict=True)
    return {
        "profile": [{"along": along, "altitude": altitude} for along, altitude in rows],
        "terrain": {
            **{name: getattr(terrain, name) for name in _LIMITS},
            "ground": [
                {
                    "box": list(sheet.box),
                    "lattice": _packed(sheet.lattice, "<f8"),
                    "high": _packed(sheet.high, "<f4"),
                    "low": None if sheet.low is None else _packed(sheet.low, "<f4"),
                }
                for sheet in ground.sheets
            ],
        },
    }


def _round_sensors(problem: Problem) -> tuple[Floats, Floats]:
    """Return the corners of the ground that decides the sensors' ranges, and their fates."""
    assert problem.terrain
    is_known = np.isfinite(problem.terrain.ground.at(problem.positions))
    spans = surveyed_to(problem.terrain.ground, problem.radii[is_known, None])
    return problem.positions[is_known] - spans, problem.positions[is_known] + spans


def stored_profile(document: dict[str, Any]) -> Profile | None:
    if (rows := document.get("profile")) is None:
        return None
    along, altitude = ([float(row[key]) for row in rows] for key in ("along", "altitude"))
    return Profile(tuple(along), tuple(altitude))


def stored_terrain(document: dict[str, Any]) -> Terrain | None:
    if (stored := document.get("terrain")) is None:
        return None
    ground = Ground([_sheet(sheet) for sheet in stored["ground"]])
    if not 0.1 < ground.cell < 1e6:
        raise ValueError("its ground has no grid")
    return Terrain(ground, **{name: stored[name] for name in _LIMITS})


def _sheet(stored: dict[str, Any]) -> Sheet:
    west, south, east, north = (values.coordinate("the ground's box", n) for n in stored["box"])
    lattice, high = _unpacked(stored["lattice"], "<f8"), _unpacked(stored["high"], "<f4")
    low = _unpacked(stored["low"], "<f4") if stored["low"] else None
    is_grid = high.ndim == 2 and high.size and (low is None or low.shape == high.shape)
    if not (is_grid and lattice.ndim == 3 and len(lattice) == 2 and west < east and south < north):
        raise ValueError("its ground has no grid")
    return Sheet(high, low, lattice, (west, south, east, north))


def _packed(array: Any, kind: str) -> dict[str, Any]:
    data = zlib.compress(np.ascontiguousarray(array, kind).tobytes(), 1)
    return {"shape": list(array.shape), "data": base64.b64encode(data).decode()}


def _unpacked(stored: dict[str, Any], kind: str) -> Any:
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(stored["data"]), 4 * _MOST_CELLS)
    except zlib.error as error:
        raise ValueError(error) from None
    return np.frombuffer(data, kind).reshape(stored["shape"])
