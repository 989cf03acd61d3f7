"""Missions as QGroundControl `.plan` files and as MAVLink's plain-text `.waypoints`."""

import json
import math
from typing import Any

from cedop_planner.formats.documents import parse_json
from cedop_planner.geometry.frames import enu_to_geodetic
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.build import Mission
from cedop_planner.mission.geofence import geofence_of
from cedop_planner.mission.items import CIRCLES, CORNERS, Item
from cedop_planner.model.errors import InputError

_PX4 = 12  # MAV_AUTOPILOT
_VEHICLE_TYPES = {"fixed_wing": 1, "multicopter": 2}  # MAV_TYPE
_RELATIVE_ALTITUDE = 1  # QGroundControl's altitude mode


def qgc_plan_text(mission: Mission) -> str:
    """Return the mission, with its zones and fences as the geofence."""
    aircraft, problem = mission.aircraft, mission.plan.problem
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "cedop_planner",
        "mission": {
            "version": 2,
            "firmwareType": _PX4,
            "vehicleType": _VEHICLE_TYPES[aircraft.airframe],
            "cruiseSpeed": aircraft.airspeed,
            "hoverSpeed": aircraft.airspeed,
            "globalPlanAltitudeMode": _RELATIVE_ALTITUDE,
            # The ground's elevation is unknown, and no item depends on it.
            "plannedHomePosition": [*_corner(mission.origin, *problem.start), 0],
            "items": [_simple_item(*numbered) for numbered in enumerate(mission.items, start=1)],
        },
        "geoFence": _geofence(mission),
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def qgc_airframe(text: str) -> str:
    """Return the airframe that a QGroundControl file is for."""
    document = parse_json(text)
    mission = document.get("mission") if isinstance(document, dict) else None
    if not isinstance(mission, dict) or document.get("fileType") != "Plan":
        raise InputError("it is not a QGroundControl plan: write one with `-o mission.plan`")
    is_plane = mission.get("vehicleType") == _VEHICLE_TYPES["fixed_wing"]
    return "fixed_wing" if is_plane else "multicopter"


def waypoints_text(mission: Mission) -> str:
    """Return the mission as `QGC WPL 110` text, whose row 0 is the home position.

    Mission Planner cannot read the NaN that leaves a yaw free, and to PX4 a 0 means north. So each
    yaw is the bearing of the leg, which is where PX4 would point the nose anyway.
    """
    latitude, longitude = _corner(mission.origin, *mission.plan.problem.start)
    above_sea_level = 0
    home = Item(16, above_sea_level, latitude=latitude, longitude=longitude)
    lines = ["QGC WPL 110"]
    legs = mission.route.legs.segments
    for index, item in enumerate([home, *mission.items]):
        params = list(item.params)
        if math.isnan(params[3]):
            # A vertical leg has no bearing, and takes the nearest leg's.
            row = mission.row_for(index - 1)
            onward = (leg for leg in (*legs[row - 1 :], *reversed(legs)) if leg.length > 0.1)
            params[3] = round(90 - math.degrees(next(onward, legs[0]).heading)) % 360
        numbers = [f"{value:g}" for value in params]
        numbers += [f"{item.latitude:.7f}", f"{item.longitude:.7f}", f"{item.altitude:.2f}"]
        cells = [index, int(index == 0), int(item.frame), int(item.command), *numbers, 1]
        lines.append("\t".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def _simple_item(number: int, item: Item) -> dict[str, Any]:
    params = [None if math.isnan(value) else value for value in item.params]
    entry = {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": int(item.command),
        "frame": int(item.frame),
        "autoContinue": True,
        "params": [*params, item.latitude, item.longitude, item.altitude],
    }
    if item.has_position:
        entry |= {
            "Altitude": item.altitude,
            "AltitudeMode": _RELATIVE_ALTITUDE,
            "AMSLAltAboveTerrain": None,
        }
    return entry


def _geofence(mission: Mission) -> dict[str, Any]:
    circles, polygons = [], []
    for shape in geofence_of(mission).shapes:
        corners = [[item.latitude, item.longitude] for item in shape]
        entry = {"version": 1, "inclusion": shape[0].command in (CORNERS[0], CIRCLES[0])}
        if shape[0].command in CIRCLES:
            circles.append(
                {**entry, "circle": {"center": corners[0], "radius": shape[0].params[0]}}
            )
        else:
            polygons.append({**entry, "polygon": corners})
    return {"version": 2, "circles": circles, "polygons": polygons}


def _corner(origin: Origin, x: float, y: float) -> list[float]:
    return [round(degrees, 7) for degrees in enu_to_geodetic(origin, x, y)]
