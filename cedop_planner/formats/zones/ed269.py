"""EUROCAE ED-269 geographical zones. Their successor, ED-318, is GeoJSON."""

from collections.abc import Iterator
from typing import Any

from cedop_planner.formats.gis.features import DOUBT, RADIUS, Feature
from cedop_planner.formats.gis.geojson import geometry_features


def ed269_zones(document: Any) -> list[Any]:
    """Return the list of zones, which publishers file under several names, or an empty one."""
    lists = document.values() if isinstance(document, dict) else [document]
    for entries in ([document], *lists):
        if isinstance(entries, list) and any(map(_is_zone, entries)):
            return entries
    return []


def ed269_features(zones: list[Any]) -> Iterator[Feature]:
    for number, zone in enumerate(zones, start=1):
        own = zone if isinstance(zone, dict) else {}
        own = own | (own["properties"] if isinstance(own.get("properties"), dict) else {})
        for volume in _volumes(zone) or [{}]:
            shape, properties = volume.get("horizontalProjection"), own | volume
            if isinstance(shape, dict) and str(shape.get("type")).lower() == "circle":
                properties[RADIUS] = shape.get("radius")
                if str(volume.get("uomDimensions")).upper() == "FT":
                    # Some publishers mean the unit for the heights alone.
                    properties[DOUBT] = "has a radius in feet or metres, and metres were taken"
                shape = {"type": "Point", "coordinates": shape.get("center")}
            yield from geometry_features(shape, f"zone {number}", properties)


def _is_zone(entry: Any) -> bool:
    return any("horizontalProjection" in volume for volume in _volumes(entry))


def _volumes(zone: Any) -> list[dict[str, Any]]:
    geometry = zone.get("geometry") if isinstance(zone, dict) else None
    volumes = geometry if isinstance(geometry, list) else [geometry]
    return [volume if isinstance(volume, dict) else {} for volume in volumes]
