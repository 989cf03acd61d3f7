"""Tell what kind of field file this is, by its content, and read it into a table."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element

from cedop_planner.formats.documents import parse_json, parse_xml, parse_yaml
from cedop_planner.formats.fields.benchmarks import benchmark_table
from cedop_planner.formats.gis.archives import unread_members
from cedop_planner.formats.gis.features import Layer
from cedop_planner.formats.gis.geojson import geojson_layer, is_geojson
from cedop_planner.formats.gis.gpx import gpx_layer
from cedop_planner.formats.gis.kml import kml_layer, kmz_layer
from cedop_planner.formats.gis.layers import gis_layers, holds_layers
from cedop_planner.formats.gis.wkt import cell_layer, sensor_column
from cedop_planner.formats.source import Source
from cedop_planner.formats.tables.columns import listed
from cedop_planner.formats.tables.delimited import text_table
from cedop_planner.formats.tables.table import EAST, NORTH, Table, check_count, record_table
from cedop_planner.formats.tables.workbook import is_workbook, workbook_table
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import some

_SETTINGS = ("start", "goal", "budget", "turn_radius", "radius", "origin")
_LISTS = ("sensors", "nodes", "points", "targets", "waypoints", "locations")
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[{\[\]])')
_XML = re.compile(r"\s*<(?:\?xml|!|(?:\w+:)?kml|gpx)", re.IGNORECASE)


def read_table(source: Source, named: Mapping[str, str], sheet: str | None) -> Table:
    content = _content(source, named, sheet)
    if isinstance(content, Layer):
        return _layer_table(content, named, [])
    if (index := sensor_column(content, named)) is not None:
        layer = cell_layer(content, index, source.warnings)
        return _layer_table(layer, named, content.notes, content.settings)
    return content


def _content(source: Source, named: Mapping[str, str], sheet: str | None) -> Table | Layer:
    if is_workbook(source):
        return workbook_table(source, named, sheet)
    if source.is_zip and (maps := unread_members(source)[0]):
        source.warnings.append(f"files in the archive that were not read: {some(maps)}")
    if holds_layers(source):
        return _choose_layer(gis_layers(source), sheet)
    if sheet is not None:
        source.warnings.append(f"it has no sheets or layers, so {sheet!r} was not looked for")
    if source.is_zip:
        return kmz_layer(source)
    text = source.text()
    if source.suffix in (".kml", ".gpx") or _XML.match(text):
        return _xml_layer(parse_xml(text), source.warnings)
    if source.suffix in (".yaml", ".yml"):
        return _document_table(parse_yaml(text), named)
    if source.suffix in (".json", ".geojson") or _JSON.match(text):
        return _document_table(parse_json(text), named)
    return (None if named else benchmark_table(text)) or text_table(text, named)


def _xml_layer(root: Element, warnings: list[str]) -> Layer:
    if root.tag not in ("kml", "gpx", "document", "folder"):
        raise InputError(f"it is XML with the root <{root.tag}>: give KML or GPX")
    return gpx_layer(root) if root.tag == "gpx" else kml_layer(root, warnings)


def _choose_layer(layers: list[Layer], name: str | None) -> Layer:
    if name is None:
        chosen = [layer for layer in layers if any(f.kind == "Point" for f in layer.features)]
    else:
        chosen = [layer for layer in layers if layer.name.casefold() == name.strip().casefold()]
    if not layers:
        raise InputError("it has no layer of shapes: export the sensors as points")
    if len(chosen) > 1 or (name is not None and not chosen):
        names = listed([layer.name for layer in chosen or layers])
        raise InputError(f"it has the layers {names}: choose one with --layer")
    return (chosen or layers)[0]


def _layer_table(
    layer: Layer, named: Mapping[str, str], notes: list[str], settings: Mapping[str, object] = {}
) -> Table:
    skipped: Counter[str] = Counter()

    def records() -> Iterator[tuple[str, dict[str, Any]]]:
        for place, kind, position, properties in layer.features:
            if kind in ("Polygon", "LineString"):
                skipped["polygons" if kind == "Polygon" else "lines"] += 1
                continue
            east, north = [*(position if isinstance(position, list | tuple) else ()), None, None][
                :2
            ]
            yield place, {EAST: east, NORTH: north} | properties

    table = record_table(records(), _wanted(named) | {EAST, NORTH})
    if skipped and not table.rows:
        raise InputError("it has lines or polygons but no points: give each sensor as a point")
    table.header = table.header or [EAST, NORTH]
    table.crs, table.settings = layer.crs, dict(settings)
    table.notes = notes + [f"{kind} ignored: {count:,}" for kind, count in skipped.items()]
    return table


def _document_table(document: Any, named: Mapping[str, str]) -> Table | Layer:
    if isinstance(document, dict) and document.get("format") == "cedop-plan":
        raise InputError("it is a plan, not a field: use `cedop check` or `cedop export` on it")
    if is_geojson(document) and "sensors" not in document:
        return geojson_layer(document)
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


def _wanted(named: Mapping[str, str]) -> set[str]:
    return {name.strip().casefold() for name in named.values()}
