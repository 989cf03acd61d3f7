"""Tell what kind of zone file this is, by its content, and read its shapes."""

import re
from collections.abc import Iterable
from typing import Any

from cedop_planner.formats.documents import parse_json, parse_xml
from cedop_planner.formats.gis.archives import unread_members
from cedop_planner.formats.gis.features import Feature, Layer
from cedop_planner.formats.gis.geojson import geojson_layer, is_geojson
from cedop_planner.formats.gis.grids import Grid
from cedop_planner.formats.gis.kml import kml_layer, kmz_layer
from cedop_planner.formats.gis.layers import gis_layers, holds_layers
from cedop_planner.formats.gis.wkt import cell_layer
from cedop_planner.formats.source import Source
from cedop_planner.formats.tables.columns import role_of, unit_in
from cedop_planner.formats.tables.delimited import text_table
from cedop_planner.formats.tables.rows import RowReader
from cedop_planner.formats.tables.table import NoHeaderError, Table
from cedop_planner.formats.tables.units import as_metres, remark_doubt
from cedop_planner.formats.tables.workbook import is_workbook, workbook_tables
from cedop_planner.formats.zones import ground_stations
from cedop_planner.formats.zones.circles import circle_features
from cedop_planner.formats.zones.coordinates import Units
from cedop_planner.formats.zones.ed269 import ed269_features, ed269_zones
from cedop_planner.formats.zones.openair import is_openair, openair_features
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import some

_JSON = re.compile(r"\s*(?:\{|\[\s*[{\[\]])")
_UNKNOWN = (
    "it is in no known format of zones: give GeoJSON, KML, ED-269, ED-318, OpenAir, a ground "
    "station's fence, a GIS layer, or a table with the columns name,lat,lon,radius"
)


def read_layers(source: Source, grid: Grid | None) -> list[tuple[Layer, Units]]:
    try:
        if is_workbook(source):
            return [_table_layer(table, source, grid) for table in workbook_tables(source)]
        if source.is_zip:
            _check_members(source)
        if holds_layers(source):
            return [(layer, Units.OF_THE_FIELD) for layer in gis_layers(source)]
        if source.is_zip:
            return [(kmz_layer(source, unlinked_too=True), Units.LIKELY_DEGREES)]
        return [_text_layer(source, grid)]
    except NoHeaderError:
        raise InputError(_UNKNOWN) from None


def _check_members(source: Source) -> None:
    maps, others = unread_members(source)
    if maps:
        raise InputError(
            f"the archive holds {some(maps)}, whose zones would be lost: unzip it, and give each "
            "file of zones"
        )
    if others:
        source.warnings.append(
            f"files in the archive that were not read: {some(others)}; if one holds zones, unzip "
            "it and give it too"
        )


def _text_layer(source: Source, grid: Grid | None) -> tuple[Layer, Units]:
    text = source.text()
    head = text[:1000].lstrip()
    if head.startswith("<"):
        return kml_layer(parse_xml(text), source.warnings), Units.LIKELY_DEGREES
    if _JSON.match(text) or source.suffix in (".json", ".geojson", ".plan"):
        return _document_layer(parse_json(text))
    if re.search(r"^QGC WPL", head, re.MULTILINE):
        return _in_degrees(ground_stations.waypoint_features(text))
    if is_openair(text):
        return _in_degrees(openair_features(text))
    if source.suffix in (".poly", ".fen") or head.startswith("#saved by"):
        return _in_degrees(ground_stations.polygon_features(text, source.suffix == ".fen"))
    return _table_layer(text_table(text, {}), source, grid)


def _document_layer(document: Any) -> tuple[Layer, Units]:
    if isinstance(document, dict) and "geoFence" in document:
        return _in_degrees(ground_stations.qgroundcontrol_features(document["geoFence"]))
    if zones := ed269_zones(document):
        return _in_degrees(ed269_features(zones))
    if not is_geojson(document):
        raise InputError(_UNKNOWN)
    return geojson_layer(document), Units.OF_THE_FIELD


def _table_layer(table: Table, source: Source, grid: Grid | None) -> tuple[Layer, Units]:
    # Rows that were passed over are only a note for a field, but here each may be a zone.
    source.warnings += [note.replace("sensors", "zones") for note in table.notes]
    if layer := cell_layer(table, {}, source.warnings):
        if doubt := remark_doubt(table.remarks):
            bare = (h for h in map(str, table.header) if role_of(h) == "radius" and not unit_in(h))
            source.warnings += [f"column {as_metres(heading, doubt)}" for heading in bare]
        return layer, Units.OF_THE_FIELD
    table.notes.clear()
    doubts: list[str] = []
    reader = RowReader(table, {"reward": "none", "required": "none"}, grid, doubts)
    # A table in degrees has no use for the field's grid, and that is no cause for a warning.
    source.warnings += [doubt for doubt in (*doubts, *table.notes) if "not used for" not in doubt]
    features = circle_features(table, reader, source.warnings)
    return Layer(features), Units.DEGREES if reader.in_degrees or reader.grid else Units.METRES


def _in_degrees(features: Iterable[Feature]) -> tuple[Layer, Units]:
    return Layer(list(features)), Units.DEGREES
