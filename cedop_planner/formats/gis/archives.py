"""The members of a zip file that its reader passes over."""

from pathlib import PurePosixPath

from cedop_planner.formats.gis.layers import PARTS, holds_layers
from cedop_planner.formats.source import Source
from cedop_planner.model.text import printable

_MAPS = ".kml .kmz .zip .geojson .gml .gpx .plan .poly .fen .waypoints .7z .rar .gz .tar"
# Indexes, styles, icons and models, which never hold a zone or a sensor.
_TRIMMINGS = (
    ".sbn .sbx .qix .fix .qpj .qmd .qml .sld .lyr .lyrx .aih .ain .atx .shp.xml .aux.xml .xsl .xsd "
    ".css .png .jpg .jpeg .gif .bmp .svg .ico .dae .ds_store thumbs.db"
)


def unread_members(source: Source) -> tuple[list[str], list[str]]:
    """Return the names of those that are maps or archives, and of those that may be anything."""
    read = PARTS if holds_layers(source) else (".kml",)
    passed, surely = (*read, *_TRIMMINGS.split(), "/"), tuple(_MAPS.split())
    maps: list[str] = []
    others: list[str] = []
    with source.archive() as archive:
        for name in dict.fromkeys(archive.namelist()):
            if name.lower().endswith(passed) or "__MACOSX" in PurePosixPath(name).parts:
                continue
            is_map = name.lower().endswith(surely) or (
                name.lower().endswith(".json") and b'"coordinates"' in archive.read(name)
            )
            (maps if is_map else others).append(printable(name)[-100:])
    return maps, others
