"""KML, and KMZ archives with the files that they link to."""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from cedop_planner.formats.documents import parse_xml
from cedop_planner.formats.gis.features import Feature, Layer
from cedop_planner.formats.source import Source
from cedop_planner.formats.tables import cells
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import some

_AROUND_COMMA = re.compile(r" ?, ?")


def kml_layer(root: Element, warnings: list[str]) -> Layer:
    _warn_of_links(_links(root), warnings)
    _warn_of_overlays([root], warnings)
    return Layer(list(_features([root])))


def kmz_layer(source: Source, unlinked_too: bool = False) -> Layer:
    """Read the main file and those that it links to. Nothing outside the archive is opened."""
    with source.archive() as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        names = [name for name in names if not name.startswith("__MACOSX")]
        if not names:
            raise InputError("the archive holds no KML file: unzip it and give the file inside")
        names.sort(key=lambda name: (name.count("/"), name.lower() != "doc.kml"))
        members = {name.casefold(): name for name in names}
        queue, roots, outside = names[:] if unlinked_too else names[:1], [], []
        for name in queue:
            inner = Source(archive.read(name), ".kml", source.encoding, source.warnings)
            roots.append(parse_xml(inner.text()))
            for link in _links(roots[-1]):
                path = posixpath.join(posixpath.dirname(name), unquote(link).replace("\\", "/"))
                if (member := members.get(posixpath.normpath(path).casefold())) is None:
                    outside.append(link)
                elif member not in queue:
                    queue.append(member)
    _warn_of_links(outside, source.warnings)
    _warn_of_overlays(roots, source.warnings)
    return Layer(list(_features(roots)))


def _links(root: Element) -> list[str]:
    return [cells.text(link.findtext(".//href")) for link in root.iter("networklink")]


def _warn_of_links(links: list[str], warnings: list[str]) -> None:
    if links:
        warnings.append(
            f"it links to {some([link[:200] for link in links], 5)}, and links are not followed: "
            "save what they hold as a file, and give that too"
        )


def _warn_of_overlays(roots: list[Element], warnings: list[str]) -> None:
    overlays = (overlay for root in roots for overlay in root.iter("groundoverlay"))
    if names := [cells.text(overlay.findtext("name"))[:40] or "unnamed" for overlay in overlays]:
        warnings.append(
            f"a GroundOverlay is a picture, and is not read: {some(names, 5)}; draw what matters "
            "in it as placemarks"
        )


def _features(roots: list[Element]) -> Iterator[Feature]:
    marks = (mark for root in roots for mark in root.iter("placemark"))
    for number, mark in enumerate(marks, start=1):
        properties: dict[str, Any] = {}
        if name := cells.text(mark.findtext("name")):
            properties["name"] = name
        for data in mark.iter("data"):
            properties[data.get("name", "")] = data.findtext("value")
        for data in mark.iter("simpledata"):
            properties[data.get("name", "")] = data.text
        place = f"placemark {number}" + (f" ({name[:40]})" if name else "")
        for kind, coordinates in list(_shapes(mark)) or [("", None)]:
            yield Feature(place, kind, coordinates, properties)


def _shapes(parent: Element) -> Iterator[tuple[str, Any]]:
    for child in parent:
        if child.tag == "multigeometry":
            yield from _shapes(child)
        elif child.tag == "point":
            positions = _positions(child)
            yield "Point", list(positions[0]) if len(positions) == 1 else None
        elif child.tag == "polygon":
            holes = [_positions(ring) for ring in child.findall("innerboundaryis/linearring")]
            for shell in child.findall("outerboundaryis/linearring") or [child]:
                yield "Polygon", [_positions(shell), *holes]
        elif child.tag == "linearring":
            yield "Polygon", [_positions(child)]
        elif child.tag in ("linestring", "track", "multitrack", "model"):
            yield "LineString", _positions(child)


def _positions(shape: Element) -> Any:
    """Return an array, which is far smaller than lists, unless the numbers are untidy."""
    spelled = " ".join(shape.findtext("coordinates", "").split())
    if " ," in spelled or ", " in spelled:
        spelled = _AROUND_COMMA.sub(",", spelled)
    positions = spelled.split()
    if len(positions) > 1:
        with suppress(ValueError):
            return np.loadtxt(positions, delimiter=",", comments=None, ndmin=2)
    return [position.split(",") for position in positions]
