"""A plan as GeoJSON, KML and GPX, for GIS tools, Google Earth and handheld receivers."""

import io
import json
import math
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from cedop_planner.formats.gis.features import Feature
from cedop_planner.formats.plans.plan_file import plan_totals
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.problem import Sensor
from cedop_planner.model.text import printable
from cedop_planner.pictures import palette
from cedop_planner.pictures.polylines import rings
from cedop_planner.pictures.sensor_results import COLLECTED, LEFT_OUT, OUT_OF_REACH, sensor_results
from cedop_planner.pictures.track import Track
from cedop_planner.planning.saved_flights import SavedFlights
from cedop_planner.planning.saved_plan import SavedPlan

# A longer straight, drawn straight in degrees, would visibly leave the path.
_LONGEST_LEG = 500.0
_KML_COLOURS = {
    "path": palette.WIND,
    "climb": palette.START,
    "landing": palette.START,
    "start": palette.START,
    "goal": "#ffffff",
    "collected": palette.DISC_EDGE,
    "missed": palette.MUTED,
    "keep_out": palette.KEEP_OUT,
    "fence": palette.FENCE,
}


def geojson_text(shown: SavedPlan | SavedFlights) -> str:
    """Return a FeatureCollection in longitude and latitude, or in metres if there is no origin."""
    lines = []
    for _, kind, coordinates, properties in _all_features(shown):
        if kind == "LineString" and _flights(shown)[0].plan.problem.origin:
            parts = _cut_at_antimeridian(coordinates)
            kind, coordinates = (kind, parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
        geometry = {"type": kind, "coordinates": coordinates}
        feature = {"type": "Feature", "properties": properties, "geometry": geometry}
        lines.append(json.dumps(feature, allow_nan=False))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n"


def kml_text(shown: SavedPlan | SavedFlights) -> str:
    saved = _flights(shown)[0]
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    SubElement(document, "name").text = printable(saved.name) or "Flight plan"
    for name, colour in _KML_COLOURS.items():
        _add_style(document, name, colour)
    for number in range(1, 1 + len(shown.flights) if isinstance(shown, SavedFlights) else 0):
        _add_style(document, f"flight-{number}", palette.of_flight(number))
    folders: dict[str, Element] = {}
    launch = saved.plan.heights.launch if saved.plan.heights else None
    for folder, kind, coordinates, properties in _all_features(shown, with_heights=True):
        if folder not in folders:
            folders[folder] = SubElement(document, "Folder")
            SubElement(folders[folder], "name").text = folder
        _add_placemark(folders[folder], kind, coordinates, properties, launch)
    return _xml_text(root)


def kmz_bytes(shown: SavedPlan | SavedFlights) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), kml_text(shown), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def gpx_text(saved: SavedPlan) -> str:
    """Return the sensors as waypoints, and the flight as a track."""
    root = Element(
        "gpx", version="1.1", creator="cedop_planner", xmlns="http://www.topografix.com/GPX/1/1"
    )
    track = Element("trk")
    SubElement(track, "name").text = printable(saved.name) or "Flight plan"
    segment = SubElement(track, "trkseg")

    def add_point(parent: Element, tag: str, east: float, north: float, *_: float) -> Element:
        return SubElement(parent, tag, lat=f"{north:.9f}", lon=f"{(east + 180) % 360 - 180:.9f}")

    lines = {}
    for _, kind, coordinates, properties in _features(saved, with_heights=True):
        if kind == "LineString":
            lines[properties["role"]] = coordinates
        elif properties["role"] == "sensor":
            point = add_point(root, "wpt", *coordinates)
            SubElement(point, "name").text = printable(properties["id"])
            SubElement(point, "type").text = properties["status"]
    for role in ("climb", "path", "landing"):
        for position in lines.get(role, ()):
            add_point(segment, "trkpt", *position)
    root.append(track)
    return _xml_text(root)


def _xml_text(root: Element) -> str:
    indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


def _flights(shown: SavedPlan | SavedFlights) -> tuple[SavedPlan, ...]:
    return shown.flights if isinstance(shown, SavedFlights) else (shown,)


def _all_features(shown: SavedPlan | SavedFlights, with_heights: bool = False) -> Iterator[Feature]:
    """Each of several flights is a group, with its sensors. Viewers know the names of colours."""
    if isinstance(shown, SavedPlan):
        yield from _features(shown, with_heights)
        return
    shared = []
    for number, saved in enumerate(shown.flights, 1):
        for place, kind, coordinates, properties in _features(saved, with_heights):
            if kind == "LineString" or place == "Collected":
                colour = {
                    "marker-color" if kind == "Point" else "stroke": palette.of_flight(number)
                }
                properties |= {"flight": number, **colour}
                yield Feature(f"Flight {number}", kind, coordinates, properties)
            elif number == 1 and place != "Missed":
                place = place.replace("Flight", "Start and goal")
                shared.append(Feature(place, kind, coordinates, properties))
    yield from shared
    places = _positions(shown.problem.positions[shown.numbers == 0], shown.problem.origin)
    for (sensor, is_beyond), position in zip(shown.missed.items(), places, strict=True):
        properties = _sensor_properties(sensor, OUT_OF_REACH if is_beyond else LEFT_OUT)
        yield Feature("Missed", "Point", position, properties)


def _sensor_properties(sensor: Sensor, status: str) -> dict[str, Any]:
    given = {key: getattr(sensor, key) for key in ("id", "reward", "radius", "required")}
    return {"role": "sensor", **given, "collected": status == COLLECTED, "status": status}


def _features(saved: SavedPlan, with_heights: bool = False) -> Iterator[Feature]:
    """Yield each shape, with its group as its place."""
    plan, problem = saved.plan, saved.plan.problem
    origin = problem.origin
    track = Track.of(saved, _LONGEST_LEG if origin else math.inf)
    line = _positions(track.path[:, : 3 if with_heights else 2], origin)
    yield Feature("Flight", "LineString", line, {"role": "path", **plan_totals(plan)})
    for role, rows in (("climb", track.climb), ("landing", track.landing)):
        if with_heights and len(rows):
            yield Feature("Flight", "LineString", _positions(rows[:, :3], origin), {"role": role})
    ends = _positions(np.array([problem.start, problem.goal]), origin)
    for role, position in zip(("start", "goal"), ends, strict=True):
        yield Feature("Flight", "Point", position, {"role": role})
    for outcome, position in zip(
        sensor_results(plan), _positions(problem.positions, origin), strict=True
    ):
        sensor, is_collected = outcome.sensor, outcome.status == COLLECTED
        properties = {
            **_sensor_properties(sensor, outcome.status),
            "order": outcome.order,
            "arrival_time": outcome.arrival_time,
            "closest_distance": round(outcome.closest, 6),
        }
        yield Feature("Collected" if is_collected else "Missed", "Point", position, properties)
    for zone, is_fence, _ in problem.airspace.limits():
        outline = [_unwrapped(_positions(ring, origin), origin) for ring in rings(zone)]
        properties = {"role": "zone", "name": zone.name, "fence": is_fence}
        yield Feature("Airspace", "Polygon", outline, properties)


def _positions(points: Floats, origin: Origin | None) -> list[list[float]]:
    if origin:
        points = np.column_stack([*origin.to_geographic(*points.T[:2])[::-1], points[:, 2:]])
    return points.round(9).tolist()


def _unwrapped(ring: list[list[float]], origin: Origin | None) -> list[list[float]]:
    """Keep a ring that crosses the 180th meridian on one side of the map."""
    if origin is None:
        return ring
    return [[east + 360 * round((origin.longitude - east) / 360), north] for east, north in ring]


def _cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """GeoJSON would otherwise draw the crossing the long way round the world."""
    parts = [[line[0]]]
    for (east, north), (next_east, next_north) in pairwise(line):
        if abs(next_east - east) > 180:
            edge = math.copysign(180, east)
            share = (edge - east) / ((next_east + 2 * edge - east) or 1.0)
            crossing = north + share * (next_north - north)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_east, next_north])
    return parts


def _add_style(document: Element, name: str, colour: str) -> None:
    blue_green_red = colour[5:7] + colour[3:5] + colour[1:3]
    style = SubElement(document, "Style", id=name)
    SubElement(SubElement(style, "IconStyle"), "color").text = f"ff{blue_green_red}"
    line = SubElement(style, "LineStyle")
    SubElement(line, "color").text = f"ff{blue_green_red}"
    SubElement(line, "width").text = "3"
    opacity = "00" if name == "fence" else "55"
    SubElement(SubElement(style, "PolyStyle"), "color").text = opacity + blue_green_red


def _add_placemark(
    folder: Element, kind: str, coordinates: Any, values: dict[str, Any], launch: float | None
) -> None:
    """With the `launch`'s elevation, lines are drawn at their height above the sea."""
    style = role = values["role"]
    if role == "sensor":
        style = "collected" if values["collected"] else "missed"
    elif role == "zone":
        style = "fence" if values["fence"] else "keep_out"
    mark = SubElement(folder, "Placemark")
    SubElement(mark, "name").text = printable(values.get("id") or values.get("name") or style)
    style = f"flight-{values['flight']}" if "flight" in values else style
    SubElement(mark, "styleUrl").text = f"#{style}"
    extended = SubElement(mark, "ExtendedData")
    for key, value in values.items():
        # Viewers render these values as HTML, so the user's own text stays in the name alone.
        if value is not None and key not in ("id", "name"):
            SubElement(SubElement(extended, "Data", name=key), "value").text = str(value).lower()
    shape = SubElement(mark, kind)
    if kind == "Polygon":
        for index, ring in enumerate(coordinates):
            boundary = SubElement(shape, "innerBoundaryIs" if index else "outerBoundaryIs")
            _add_coordinates(SubElement(boundary, "LinearRing"), ring)
        return
    if kind == "LineString":
        SubElement(shape, "extrude").text = "1"
        SubElement(shape, "altitudeMode").text = (
            "relativeToGround" if launch is None else "absolute"
        )
        coordinates = [[east, north, z + (launch or 0.0)] for east, north, z in coordinates]
    _add_coordinates(shape, [coordinates] if kind == "Point" else coordinates)


def _add_coordinates(parent: Element, positions: list[list[float]]) -> None:
    text = " ".join(
        ",".join(
            [f"{math.remainder(east, 360):.9f}", f"{north:.9f}", *(f"{z:.2f}" for z in height)]
        )
        for east, north, *height in positions
    )
    SubElement(parent, "coordinates").text = text
