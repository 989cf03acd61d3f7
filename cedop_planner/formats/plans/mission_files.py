"""Missions as QGroundControl `.plan` files and as MAVLink's plain-text `.waypoints`."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from cedop_planner.formats.documents import parse_json
from cedop_planner.geometry.airspace import Airspace, Circle, Ring
from cedop_planner.geometry.frames import enu_to_geodetic
from cedop_planner.geometry.projection import Origin
from cedop_planner.mission.build import Mission
from cedop_planner.mission.items import Item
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
        "geoFence": _geofence(problem.airspace, mission.origin),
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
    """Return the mission as `QGC WPL 110` text, whose row 0 is the home position."""
    latitude, longitude = _corner(mission.origin, *mission.plan.problem.start)
    above_sea_level = 0
    home = Item(16, above_sea_level, latitude=latitude, longitude=longitude)
    lines = ["QGC WPL 110"]
    for index, item in enumerate([home, *mission.items]):
        numbers = [f"{value:g}" for value in item.params]
        numbers += [f"{item.latitude:.7f}", f"{item.longitude:.7f}", f"{item.altitude:.2f}"]
        row = [index, int(index == 0), int(item.frame), int(item.command), *numbers, 1]
        lines.append("\t".join(map(str, row)))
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


def _geofence(airspace: Airspace, origin: Origin) -> dict[str, Any]:
    """The zones as drawn. With the clearance added, a flight along its edge would set PX4 off."""
    circles, polygons = [], []
    for zone, is_fence, _ in airspace.limits():
        if isinstance(zone, Circle):
            circle = {"center": _corner(origin, zone.x, zone.y), "radius": zone.radius}
            circles.append({"version": 1, "inclusion": is_fence, "circle": circle})
            continue
        # A geofence has no holes. One in a fence is a zone, and a zone with one is cut in pieces.
        if is_fence:
            rings = [(zone.shell, True), *((hole, False) for hole in zone.holes)]
        else:
            rings = [(piece, False) for piece in _without_holes(zone.shell, list(zone.holes))]
        for ring, inclusion in rings:
            corners = [_corner(origin, x, y) for x, y in ring]
            polygons.append({"version": 1, "inclusion": inclusion, "polygon": corners})
    return {"version": 2, "circles": circles, "polygons": polygons}


def _without_holes(shell: Ring, holes: list[Ring]) -> Iterator[Ring]:
    """Cut a polygon from north to south through each of its holes."""
    if not holes:
        yield shell
        return
    import shapely

    shape = shapely.Polygon(shell, holes)
    west, south, east, north = shape.bounds
    cuts = np.unique([west, east, *(shapely.Polygon(hole).centroid.x for hole in holes)])
    for left, right in pairwise(cuts):
        for piece in shapely.get_parts(shape & shapely.box(left, south, right, north)):
            if piece.area > 0:
                yield piece.exterior.coords[:-1]


def _corner(origin: Origin, x: float, y: float) -> list[float]:
    return [round(degrees, 7) for degrees in enu_to_geodetic(origin, x, y)]
