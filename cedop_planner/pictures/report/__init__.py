"""The pilot's briefing: a plan as one HTML page that needs no network."""

import json
from dataclasses import asdict
from html import escape
from string import Template
from typing import Any

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.text import printable
from cedop_planner.pictures import wording
from cedop_planner.pictures.polylines import rings, view_bounds
from cedop_planner.pictures.report import briefing, markup
from cedop_planner.pictures.report.terrain import profile_section, relief_layer
from cedop_planner.pictures.sensor_results import sensor_results
from cedop_planner.pictures.track import Track
from cedop_planner.planning.saved_plan import SavedPlan

_SCRIPTS = ("words.js", "places.js", "tiles.js", "map.js", "budget.js", "table.js", "main.js")
# Enough points along straights for the cursor to slide between the map and the budget chart.
_TRACK_POINTS = 1000


def report_text(saved: SavedPlan) -> str:
    data = _data(saved) | {"colours": markup.COLOURS}
    return Template(markup.resource("page.html")).substitute(
        title=escape(printable(saved.name) or "Flight plan"),
        style=markup.style(),
        totals=markup.totals(briefing.totals(saved)),
        conditions=markup.terms(briefing.conditions(saved)),
        cautions=markup.items(briefing.cautions(saved)),
        profile=profile_section(saved.plan),
        # No "<" is left for a sensor's id to close the script element with.
        data=json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script="\n".join(map(markup.resource, _SCRIPTS)),
    )


def _data(saved: SavedPlan) -> dict[str, Any]:
    plan, problem, vehicle = saved.plan, saved.plan.problem, saved.vehicle
    track = Track.of(saved, plan.length / _TRACK_POINTS or np.inf)
    rows = np.vstack(track[:3])
    climb, landing = (_ground_covered(part) for part in (track.climb, track.landing))
    lead = climb.max(initial=0.0)
    along = np.concatenate([climb, lead + track.along, lead + plan.length + landing])
    account = saved.account
    added = account.climb + np.interp(np.minimum(plan.arrivals, plan.length), *account.added.T)
    results, airspeed = sensor_results(plan), problem.airspeed or 1.0
    sensors = [
        {
            "id": printable(result.sensor.id),
            "x": round(result.sensor.x, 4),
            "y": round(result.sensor.y, 4),
            "reward": result.sensor.reward,
            "radius": reach,
            "dwell": result.sensor.dwell,
            "inRange": result.in_range,
            "reason": result.reason,
            "required": result.sensor.required,
            "status": result.status,
            "order": result.order,
            "along": None if result.arrival is None else lead + result.arrival,
            "time": None if result.arrival_time is None else result.arrival_time + air / airspeed,
            "closest": round(result.closest, 4),
        }
        for result, air, reach in zip(
            results, added.tolist(), problem.ground_radii.tolist(), strict=True
        )
    ]
    if problem.origin:
        degrees = np.column_stack(problem.origin.to_geographic(*problem.positions.T))
        for sensor, (north, east) in zip(sensors, degrees.tolist(), strict=True):
            sensor["place"] = f"{north:.6f}, {east:.6f}"
    wind = problem.wind
    battery = {"charge": saved.charge, "reserve": vehicle.reserve}
    battery["range"] = vehicle.full_range if vehicle.has_battery_model else 0.0
    return {
        "sensors": sensors,
        "track": _rounded(
            np.column_stack([rows[:, :2], along, problem.budget - rows[:, 3], rows[:, 2]])
        ),
        "onPath": [len(track.climb), len(track.climb) + len(track.path)],
        "battery": battery if vehicle.has_battery_model else None,
        "origin": problem.origin and asdict(problem.origin),
        "places": briefing.places(saved),
        "view": _rounded(np.array(view_bounds(problem, rows[:, :2]))),
        "relief": relief_layer(plan, *view_bounds(problem, rows[:, :2])),
        "holds": _rounded(plan.path.poses_at([hold.along for hold in plan.holds])[:, :2]),
        "start": problem.start,
        "goal": problem.goal,
        "budget": problem.budget,
        "airspeed": problem.airspeed,
        "wind": {"heading": wind.heading, "text": wording.wind_text(wind)} if wind else None,
        "clearance": problem.airspace.clearance,
        "zones": [
            {
                "label": printable(label),
                "fence": is_fence,
                "rings": list(map(_rounded, rings(zone))),
            }
            for zone, is_fence, label in problem.airspace.limits()
        ],
    }


def _ground_covered(rows: Floats) -> Floats:
    return np.cumsum(np.hypot(*np.diff(rows[:, :2], axis=0, prepend=rows[:1, :2]).T))


def _rounded(rows: Floats) -> list[list[float]]:
    return rows.round(4).tolist()
