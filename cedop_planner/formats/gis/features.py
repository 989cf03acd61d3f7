"""The points, polygons and properties in GeoJSON, KML and GPX."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from cedop_planner.formats.tables import cells
from cedop_planner.model.errors import InputError

_AROUND_COMMA = re.compile(r" ?, ?")
_WGS84 = re.compile(r"CRS:?84|\b4326\b|\b4979\b")


class Feature(NamedTuple):
    """One shape. Positions are x, y or longitude, latitude, as the file spells them.

    `kind` is `Point`, `Polygon` (a list of rings), `LineString`, or empty if there is no geometry.
    """

    place: str
    kind: str
    coordinates: Any
    properties: dict[str, Any]


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and isinstance(document.get("type"), str)


def geojson_crs(document: dict[str, Any]) -> str | None:
    """Return the name of the coordinate system that it declares, unless that is WGS 84."""
    crs = document.get("crs")
    properties = crs.get("properties") if isinstance(crs, dict) else None
    name = properties.get("name") if isinstance(properties, dict) else None
    return name if isinstance(name, str) and not _WGS84.search(name) else None


def geojson_features(document: dict[str, Any]) -> Iterator[Feature]:
    kind = document["type"]
    if kind == "FeatureCollection":
        entries = document.get("features")
    else:
        entries = [document if kind == "Feature" else {"geometry": document}]
    for number, entry in enumerate(_list(entries, "`features`"), start=1):
        place = f"feature {number}"
        if not isinstance(entry, dict):
            raise InputError(f"{place} is not a GeoJSON feature: export the file again")
        own = entry.get("properties")
        properties = {"id": entry["id"]} if "id" in entry else {}
        properties |= own if isinstance(own, dict) else {}
        for kind, coordinates in _geometries(entry.get("geometry"), place):
            yield Feature(place, kind, coordinates, properties)


def kml_features(root: Element) -> Iterator[Feature]:
    for number, mark in enumerate(root.iter("placemark"), start=1):
        properties: dict[str, Any] = {}
        if name := cells.text(mark.findtext("name")):
            properties["name"] = name
        for data in mark.iter("data"):
            properties[data.get("name", "")] = data.findtext("value")
        for data in mark.iter("simpledata"):
            properties[data.get("name", "")] = data.text
        place = f"placemark {number}" + (f" ({name[:40]})" if name else "")
        shapes = list(_kml_shapes(mark)) or [("", None)]
        for kind, coordinates in shapes:
            yield Feature(place, kind, coordinates, properties)


def gpx_features(root: Element) -> Iterator[Feature]:
    """Yield the waypoints or, if there are none, the points of the routes."""
    points = list(root.iter("wpt")) or list(root.iter("rtept"))
    for number, point in enumerate(points, start=1):
        properties = {leaf.tag: leaf.text for leaf in point.iter() if not len(leaf) and leaf.text}
        yield Feature(
            f"waypoint {number}", "Point", [point.get("lon"), point.get("lat")], properties
        )
    for number, _ in enumerate(root.iter("trk"), start=1):
        yield Feature(f"track {number}", "LineString", [], {})


def _geometries(geometry: Any, place: str) -> Iterator[tuple[str, Any]]:
    kind = str(geometry.get("type")) if isinstance(geometry, dict) else ""
    if kind == "GeometryCollection":
        for part in _list(geometry.get("geometries"), f"{place}: `geometries`"):
            yield from _geometries(part, place)
    elif kind.startswith("Multi"):
        for part in _list(geometry.get("coordinates"), f"{place}: `coordinates`"):
            yield kind.removeprefix("Multi"), part
    elif kind in ("Point", "Polygon", "LineString"):
        yield kind, geometry.get("coordinates")
    else:
        yield "", None


def _list(value: Any, name: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{name} is not a list: export the file again as GeoJSON")
    return value


def _kml_shapes(parent: Element) -> Iterator[tuple[str, Any]]:
    for child in parent:
        if child.tag == "multigeometry":
            yield from _kml_shapes(child)
        elif child.tag == "point":
            positions = _kml_positions(child)
            yield "Point", positions[0] if len(positions) == 1 else None
        elif child.tag == "polygon":
            rings = [*child.findall("outerboundaryis/*"), *child.findall("innerboundaryis/*")]
            yield "Polygon", [_kml_positions(ring) for ring in rings if ring.tag == "linearring"]
        elif child.tag == "linearring":
            yield "Polygon", [_kml_positions(child)]
        elif child.tag in ("linestring", "track", "multitrack", "model"):
            yield "LineString", _kml_positions(child)


def _kml_positions(shape: Element) -> list[list[str]]:
    spelled = _AROUND_COMMA.sub(",", " ".join(shape.findtext("coordinates", "").split()))
    return [position.split(",") for position in spelled.split()]
