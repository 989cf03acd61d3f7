"""Tell what kind of field file this is, by its content, and read it into a table."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element

from cedop_planner.formats.documents import parse_json, parse_kmz, parse_xml, parse_yaml
from cedop_planner.formats.gis import features, globe
from cedop_planner.formats.gis.features import Feature
from cedop_planner.formats.source import Source
from cedop_planner.formats.tables.delimited import text_table
from cedop_planner.formats.tables.table import Table, check_count, record_table
from cedop_planner.formats.tables.workbook import workbook_table
from cedop_planner.model.errors import InputError

#: The headings that a point's own coordinates get, beside its properties.
_EAST, _NORTH = "geometry[0]", "geometry[1]"
_SETTINGS = ("start", "goal", "budget", "turn_radius", "radius", "origin")
_LISTS = ("sensors", "nodes", "points", "targets", "waypoints", "locations")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[{\[\]])')
_XML = re.compile(r"\s*<(?:\?xml|!|(?:\w+:)?kml|gpx)", re.IGNORECASE)


def read_table(source: Source, named: Mapping[str, str], sheet: str | None) -> Table:
    if source.data.startswith(_OLD_OFFICE):
        raise InputError("it is an old or password-protected workbook: save it as xlsx or CSV")
    if source.is_zip:
        with source.archive() as archive:
            names = archive.namelist()
        if any(name.startswith("xl/") for name in names):
            return workbook_table(source, named, sheet)
        if "content.xml" in names:
            raise InputError("it is an OpenDocument file: save it as xlsx or CSV")
        return _xml_table(parse_kmz(source), named)
    text = source.text()
    if source.suffix in (".kml", ".gpx") or _XML.match(text):
        return _xml_table(parse_xml(text), named)
    if source.suffix in (".yaml", ".yml"):
        return _document_table(parse_yaml(text), named)
    if source.suffix in (".json", ".geojson") or _JSON.match(text):
        return _document_table(parse_json(text), named)
    return text_table(text, named)


def _xml_table(root: Element, named: Mapping[str, str]) -> Table:
    if root.tag not in ("kml", "gpx", "document", "folder"):
        raise InputError(f"it is XML with the root <{root.tag}>: give KML or GPX")
    read = features.gpx_features if root.tag == "gpx" else features.kml_features
    return _feature_table(read(root), named)


def _feature_table(shapes: Iterable[Feature], named: Mapping[str, str]) -> Table:
    skipped: Counter[str] = Counter()

    def records() -> Iterator[tuple[str, dict[str, Any]]]:
        for place, kind, position, properties in shapes:
            if kind in ("Polygon", "LineString"):
                skipped["polygons" if kind == "Polygon" else "lines"] += 1
                continue
            east, north = [*position, None, None][:2] if isinstance(position, list) else [None] * 2
            yield place, {_EAST: east, _NORTH: north} | properties

    table = record_table(records(), _wanted(named) | {_EAST, _NORTH})
    if skipped and not table.rows:
        raise InputError("it has lines or polygons but no points: give each sensor as a point")
    table.header = table.header or [_EAST, _NORTH]
    table.fixed = {"lat": _NORTH, "lon": _EAST}
    table.notes += [f"{kind} ignored: {count:,}" for kind, count in skipped.items()]
    return table


def _document_table(document: Any, named: Mapping[str, str]) -> Table:
    if isinstance(document, dict) and document.get("format") == "cedop-plan":
        raise InputError("it is a plan, not a field: use `cedop check` or `cedop export` on it")
    if features.is_geojson(document) and "sensors" not in document:
        table = _feature_table(features.geojson_features(document), named)
        if crs := features.geojson_crs(document):
            _convert_to_degrees(table, crs)
        return table
    top = (
        {key.strip().lower(): v for key, v in document.items()}
        if isinstance(document, dict)
        else {}
    )
    key = next((key for key in _LISTS if key in top), None)
    table = record_table(_records(top[key] or [] if key else document), _wanted(named))
    table.header = table.header or ["x", "y"]
    table.settings = {name: top[name] for name in _SETTINGS if key and top.get(name, "") != ""}
    return table


def _records(entries: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """Read a list of sensors, or a mapping from id to sensor."""
    if isinstance(entries, dict) and all(isinstance(entry, dict) for entry in entries.values()):
        entries = [{"id": key} | entry for key, entry in entries.items()]
    if not isinstance(entries, list):
        raise InputError("it has no list of sensors: write `sensors:` and then `- {id, lat, lon}`")
    check_count(len(entries))
    for number, entry in enumerate(entries, start=1):
        if not isinstance(entry, dict):
            raise InputError(f"sensor {number} has no names: write it like {{x: 10, y: 20}}")
        record = dict(entry)
        for name, value in entry.items():
            if name.lower() in ("position", "location") and isinstance(value, dict):
                record |= value
            elif name.lower() == "position" and isinstance(value, list):
                record |= dict(zip("xy", value, strict=False))
        yield f"sensor {number}", record


def _convert_to_degrees(table: Table, crs: str) -> None:
    """GIS tools write a layer in its own system, such as a national grid, and name it."""
    to_degrees = globe.to_degrees(crs)
    for index, row in enumerate(table.rows):
        east, north, *rest = row.cells
        if isinstance(east, int | float) and isinstance(north, int | float):
            table.rows[index] = row._replace(cells=[*to_degrees(east, north), *rest])
    table.notes.append(f"converted from {crs}")


def _wanted(named: Mapping[str, str]) -> set[str]:
    return {name.strip().casefold() for name in named.values()}
