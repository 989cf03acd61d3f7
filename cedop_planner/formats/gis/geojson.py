"""GeoJSON, with the circles and vertical layers that ED-318 adds to it."""

import re
from collections.abc import Iterator
from typing import Any

from cedop_planner.formats.gis.features import RADIUS, Feature, Layer
from cedop_planner.model.errors import InputError

_WGS84 = re.compile(r"CRS:?84|\b4326\b|\b4979\b")


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and isinstance(document.get("type"), str)


def geojson_layer(document: dict[str, Any]) -> Layer:
    kind = document["type"]
    if kind == "FeatureCollection":
        entries = document.get("features")
    else:
        entries = [document if kind == "Feature" else {"geometry": document}]
    features: list[Feature] = []
    for number, entry in enumerate(_list(entries, "`features`"), start=1):
        place = f"feature {number}"
        if not isinstance(entry, dict):
            raise InputError(f"{place} is not a GeoJSON feature: export the file again")
        own = entry.get("properties")
        properties = {"id": entry["id"]} if "id" in entry else {}
        properties |= own if isinstance(own, dict) else {}
        features += geometry_features(entry.get("geometry"), place, properties)
    return Layer(features, _crs(document))


def geometry_features(geometry: Any, place: str, properties: dict[str, Any]) -> list[Feature]:
    """Return a feature for each part of a geometry, or an empty one if it has none."""
    return list(_parts(geometry, place, properties)) or [Feature(place, "", None, properties)]


def _parts(geometry: Any, place: str, properties: dict[str, Any]) -> Iterator[Feature]:
    if not isinstance(geometry, dict):
        return
    kind = str(geometry.get("type"))
    if isinstance(extent := geometry.get("extent"), dict):
        properties = properties | {RADIUS: extent.get("radius")}
    if isinstance(layer := geometry.get("layer"), dict):
        properties = properties | {"uom": "m"} | layer
    if kind == "GeometryCollection":
        for part in _list(geometry.get("geometries"), f"{place}: `geometries`"):
            yield from geometry_features(part, place, properties)
    elif kind.startswith("Multi"):
        for part in _list(geometry.get("coordinates"), f"{place}: `coordinates`"):
            yield Feature(place, kind.removeprefix("Multi"), part, properties)
    elif kind in ("Point", "Polygon", "LineString"):
        yield Feature(place, kind, geometry.get("coordinates"), properties)


def _crs(document: dict[str, Any]) -> str | None:
    crs = document.get("crs")
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(properties, dict):
        return None
    name = f"EPSG:{properties['code']}" if "code" in properties else properties.get("name")
    return name if isinstance(name, str) and not _WGS84.search(name) else None


def _list(value: Any, name: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{name} is not a list: export the file again as GeoJSON")
    return list(value)
