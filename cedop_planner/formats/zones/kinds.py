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
from cedop_planner.formats.source import Source
from cedop_planner.formats.tables.delimited import text_table
from cedop_planner.formats.tables.table import NoHeaderError
from cedop_planner.formats.tables.workbook import is_workbook, workbook_tables
from cedop_planner.formats.zones import ground_stations
from cedop_planner.formats.zones.coordinates import Units
from cedop_planner.formats.zones.ed269 import ed269_features, ed269_zones
from cedop_planner.formats.zones.openair import is_openair, openair_features
from cedop_planner.formats.zones.rows import table_layers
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
            tables = workbook_tables(source)
            return [layer for t in tables for layer in table_layers(t, grid, source.warnings)]
        if source.is_zip:
            _check_members(source)
        if holds_layers(source):
            return [(layer, Units.OF_THE_FIELD) for layer in gis_layers(source)]
        if source.is_zip:
            return [(kmz_layer(source, unlinked_too=True), Units.LIKELY_DEGREES)]
        text = source.text()
        if layer := _text_layer(text, source):
            return [layer]
        return table_layers(text_table(text, {}), grid, source.warnings)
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


def _text_layer(text: str, source: Source) -> tuple[Layer, Units] | None:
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
    return None


def _document_layer(document: Any) -> tuple[Layer, Units]:
    if isinstance(document, dict) and "geoFence" in document:
        return _in_degrees(ground_stations.qgroundcontrol_features(document["geoFence"]))
    if zones := ed269_zones(document):
        return _in_degrees(ed269_features(zones))
    if not is_geojson(document):
        raise InputError(_UNKNOWN)
    return geojson_layer(document), Units.OF_THE_FIELD


def _in_degrees(features: Iterable[Feature]) -> tuple[Layer, Units]:
    return Layer(list(features)), Units.DEGREES
