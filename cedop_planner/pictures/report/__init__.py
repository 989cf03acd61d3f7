"""A plan as one HTML page that needs no network."""

import json
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.text import printable
from cedop_planner.pictures import palette, wording
from cedop_planner.pictures.polylines import path_distances, rings, view_bounds
from cedop_planner.pictures.sensor_results import sensor_results
from cedop_planner.planning.account import Account
from cedop_planner.planning.saved_plan import SavedPlan

_SCRIPTS = ("words.js", "map.js", "budget.js", "table.js", "main.js")
# Enough points along straights for the cursor to slide between the map and the budget chart.
_TRACK_POINTS = 1000


def report_text(saved: SavedPlan) -> str:
    plan = saved.plan
    colours = {name.lower(): value for name, value in vars(palette).items() if name.isupper()}
    data = json.dumps(
        _data(saved.account) | {"colours": colours}, allow_nan=False, separators=(",", ":")
    )
    variables = (f"--{name}:{value};" for name, value in colours.items() if name != "rewards")
    return Template(_resource("page.html")).substitute(
        title=escape(printable(saved.name) or "Flight plan"),
        style=f":root{{{''.join(variables)}}}\n{_resource('page.css')}",
        totals="".join(_total(label, text) for label, text in _totals(saved.account).items()),
        conditions="".join(_term(label, text) for label, text in wording.conditions(plan).items()),
        # No "<" is left for a sensor's id to close the script element with.
        data=data.replace("<", "\\u003c"),
        script="\n".join(map(_resource, _SCRIPTS)),
    )


def _resource(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _totals(account: Account) -> dict[str, str]:
    spare, end = round(account.spare, 3), "touchdown" if account.extra else "the goal"
    left = (
        f"{wording.metres(spare)} at {end}" if spare >= 0 else f"over by {wording.metres(-spare)}"
    )
    return wording.totals(account) | {"Budget left": left}


def _total(label: str, text: str) -> str:
    """Set the leading figure large, and what it is measured against small."""
    cuts = [text.find(word) for word in (" of ", " at ", " over ") if word in text]
    cut = min(cuts, default=len(text))
    figure, rest = escape(text[:cut]), escape(text[cut:])
    return f"<div><dt>{label}</dt><dd><b>{figure}</b>{rest}</dd></div>"


def _term(label: str, text: str) -> str:
    return f"<div><dt>{label}</dt><dd>{escape(printable(text))}</dd></div>"


def _data(account: Account) -> dict[str, Any]:
    plan = account.plan
    problem, path = plan.problem, plan.path
    along = path_distances(path, path.length / _TRACK_POINTS or np.inf)
    points = path.poses_at(along)[:, :2]
    left = problem.budget - account.used_by(along)
    results = sensor_results(plan)
    sensors = [
        {
            "id": printable(result.sensor.id),
            "x": round(result.sensor.x, 4),
            "y": round(result.sensor.y, 4),
            "reward": result.sensor.reward,
            "radius": result.sensor.radius,
            "required": result.sensor.required,
            "status": result.status,
            "order": result.order,
            "along": result.arrival,
            "time": result.arrival_time,
            "closest": round(result.closest, 4),
        }
        for result in results
    ]
    if problem.origin:
        degrees = np.column_stack(problem.origin.to_geographic(*problem.positions.T))
        for sensor, (north, east) in zip(sensors, degrees.tolist(), strict=True):
            sensor["place"] = f"{north:.6f}, {east:.6f}"
    wind = problem.wind
    return {
        "sensors": sensors,
        "track": _rounded(np.column_stack([points, along, left])),
        "view": _rounded(np.array(view_bounds(problem, points))),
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


def _rounded(rows: Floats) -> list[list[float]]:
    return rows.round(4).tolist()
