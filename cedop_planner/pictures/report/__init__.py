"""The pilot's briefing: a plan as one HTML page that needs no network."""

import json
from dataclasses import asdict
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.text import printable
from cedop_planner.pictures import palette, wording
from cedop_planner.pictures.polylines import rings, view_bounds
from cedop_planner.pictures.report import briefing
from cedop_planner.pictures.report.terrain import profile_section, relief_layer
from cedop_planner.pictures.sensor_results import sensor_results
from cedop_planner.pictures.track import Track
from cedop_planner.planning.saved_plan import SavedPlan

_SCRIPTS = ("words.js", "places.js", "tiles.js", "map.js", "budget.js", "table.js", "main.js")
# Enough points along straights for the cursor to slide between the map and the budget chart.
_TRACK_POINTS = 1000


def report_text(saved: SavedPlan) -> str:
    colours = {name.lower(): value for name, value in vars(palette).items() if name.isupper()}
    data = json.dumps(_data(saved) | {"colours": colours}, allow_nan=False, separators=(",", ":"))
    variables = (f"--{name}:{value};" for name, value in colours.items() if name != "rewards")
    conditions = briefing.conditions(saved)
    return Template(_resource("page.html")).substitute(
        title=escape(printable(saved.name) or "Flight plan"),
        style=f":root{{{''.join(variables)}}}\n{_resource('page.css')}",
        totals="".join(_total(label, text) for label, text in briefing.totals(saved).items()),
        conditions="".join(_term(label, text) for label, text in conditions.items()),
        cautions="".join(f"<li>{escape(printable(t))}</li>" for t in briefing.cautions(saved)),
        profile=profile_section(saved.plan),
        # No "<" is left for a sensor's id to close the script element with.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(_resource, _SCRIPTS)),
    )


def _resource(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _total(label: str, text: str) -> str:
    """Set the leading figure large, and what it is measured against small."""
    cuts = [
        text.find(word) for word in (" of ", " at ", " over ", " for ", " above ") if word in text
    ]
    cut = min(cuts, default=len(text))
    figure, rest = escape(text[:cut]), escape(text[cut:])
    return f"<div><dt>{label}</dt><dd><b>{figure}</b>{rest}</dd></div>"


def _term(label: str, text: str) -> str:
    return f"<div><dt>{label}</dt><dd>{escape(printable(text))}</dd></div>"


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
