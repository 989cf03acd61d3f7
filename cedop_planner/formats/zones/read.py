"""Read keep-out zones and fences from GeoJSON, KML and QGroundControl plans."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cedop_planner.formats.atomic import FilePath
from cedop_planner.formats.documents import parse_json, parse_kmz, parse_xml
from cedop_planner.formats.gis import features, globe
from cedop_planner.formats.gis.features import Feature
from cedop_planner.formats.source import Source, reading
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.columns import find_columns, role_of
from cedop_planner.formats.zones import coordinates
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon, Zone
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats
from cedop_planner.model import values
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import check_airspace

MAX_CORNERS = 100_000
# A side that is straight in degrees bows in metres. At this length it does so by under 0.1 m.
_LONGEST_SIDE = 1000.0
_FENCE_WORDS = ("fence", "geofence", "inclusion")


def read_airspace(
    keep_out: Iterable[FilePath] | FilePath = (),
    fences: Iterable[FilePath] | FilePath = (),
    *,
    origin: Origin | None = None,
    geographic: bool | None = None,
    clearance: float = 0.0,
) -> Airspace:
    """Read files of zones to stay out of, and of fences to stay inside. Raises InputError.

    GeoJSON is in longitude and latitude if `geographic`, which defaults to having an origin, and
    otherwise in metres. Files in degrees need the origin. A shape that its file marks as a fence
    or as a keep-out zone is one, whichever list names the file.
    """
    in_degrees = origin is not None if geographic is None else geographic
    zones: dict[bool, list[Zone]] = {False: [], True: []}
    for paths, is_fence in ((keep_out, False), (fences, True)):
        for path in (
            paths if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
        ):
            with reading(path) as source:
                found = _read_zones(source, origin, in_degrees, is_fence)
            zones[False] += found.keep_out
            zones[True] += found.fences
    return Airspace(zones[False], zones[True], values.non_negative("the clearance", clearance))


def _read_zones(source: Source, origin: Origin | None, in_degrees: bool, fence: bool) -> Airspace:
    shapes, in_degrees, subdivide = _shapes(source, origin, in_degrees)
    if in_degrees and origin is None:
        raise InputError(
            "it is in latitude and longitude, and the field is in local metres: give the origin "
            "with --origin LAT,LON, or give the zones as GeoJSON in metres"
        )
    frame = origin if in_degrees else None
    zones: dict[bool, list[Zone]] = {False: [], True: []}
    corners = 0
    for shape in shapes:
        try:
            zone = _zone(shape, frame, subdivide)
            is_fence = _is_fence(shape.properties, fence)
        except cells.CellError as error:
            raise InputError(f"{shape.place} has a value that {error}") from None
        if zone is None:
            continue
        zones[is_fence].append(zone)
        corners += 1 if isinstance(zone, Circle) else sum(map(len, (zone.shell, *zone.holes)))
        if corners > MAX_CORNERS:
            raise InputError(f"it has more than the limit of {MAX_CORNERS:,} corners: simplify it")
    airspace = Airspace(zones[False], zones[True])
    if not airspace:
        raise InputError("it has no zones: draw polygons, or points with a `radius` in metres")
    check_airspace(airspace)
    _check_placement(airspace, frame)
    return airspace


def _shapes(
    source: Source, origin: Origin | None, geographic: bool
) -> tuple[list[Feature], bool, bool]:
    """Return the shapes, whether they are in degrees, and whether sides are straight in them."""
    text = "<" if source.is_zip else source.text()
    if text.lstrip().startswith("<"):
        root = parse_kmz(source) if source.is_zip else parse_xml(text)
        shapes = _without_labels(features.kml_features(root))
        return shapes, origin is not None or not coordinates.cannot_be_degrees(shapes), False
    document: Any = parse_json(text) if text.lstrip().startswith(("{", "/")) else None
    if isinstance(document, dict) and "geoFence" in document:
        return _fence_features(document["geoFence"]), True, False
    if not features.is_geojson(document):
        raise InputError("it is not GeoJSON, KML or a QGroundControl plan: export it as one")
    shapes = _without_labels(features.geojson_features(document))
    if origin is None:
        return shapes, geographic, True
    if crs := features.geojson_crs(document):
        return coordinates.in_degrees(shapes, crs), True, False
    return shapes, geographic or coordinates.are_degrees_near(shapes, origin), True


def _without_labels(shapes: Iterable[Feature]) -> list[Feature]:
    """A point with no radius, in the same feature as a polygon, only carries its label."""
    shapes = list(shapes)
    areas = {shape.place for shape in shapes if shape.kind == "Polygon"}
    return [
        shape
        for shape in shapes
        if shape.kind != "Point" or shape.place not in areas or _radius(shape) is not None
    ]


def _fence_features(fence: Any) -> list[Feature]:
    """QGroundControl writes latitude first."""
    try:
        shapes: list[tuple[str, Any, Any, dict[str, Any]]] = [
            ("Polygon", [[corner[1::-1] for corner in entry["polygon"]]], entry, {})
            for entry in fence.get("polygons", [])
        ] + [
            (
                "Point",
                entry["circle"]["center"][1::-1],
                entry,
                {"radius": entry["circle"]["radius"]},
            )
            for entry in fence.get("circles", [])
        ]
        return [
            Feature(f"fence item {number}", kind, where, more | {"inclusion": entry["inclusion"]})
            for number, (kind, where, entry, more) in enumerate(shapes, start=1)
        ]
    except (KeyError, TypeError, AttributeError):
        raise InputError("its geoFence is damaged: save it again from QGroundControl") from None


def _zone(shape: Feature, frame: Origin | None, subdivide: bool) -> Zone | None:
    """Return the shape as a zone. One that cannot be is refused: dropping it would be unsafe."""
    place, kind, coordinates, properties = shape
    name = next((cells.text(v) for key, v in properties.items() if key.lower() == "name"), "")
    if properties.get("role") in ("path", "start", "goal", "sensor"):
        return None  # A map written by this package: only its zones count.
    if kind == "Point":
        if (radius := _radius(shape)) is None:
            raise InputError(f"{place} is a point with no `radius`: give it one, or delete it")
        ((x, y),) = _corners([coordinates], place, frame, False).tolist()
        return Circle(x, y, cells.length(radius[0], None, radius[1]), name)
    is_line = kind == "LineString" and isinstance(coordinates, list) and len(coordinates) > 3
    if is_line and coordinates[0] == coordinates[-1]:
        kind, coordinates = "Polygon", [coordinates]
    if kind != "Polygon" or not isinstance(coordinates, list) or not coordinates:
        raise InputError(f"{place} encloses no area: draw it as a polygon, or delete it")
    shell, *holes = (_corners(ring, place, frame, subdivide).tolist() for ring in coordinates)
    return Polygon(shell, holes, name)


def _radius(shape: Feature) -> tuple[object, float] | None:
    """Return a shape's radius as written, and the metres in its unit."""
    headings = [key for key in shape.properties if role_of(key) == "radius"]
    column = find_columns(headings, {}).get("radius")
    if column is None or cells.is_missing(cell := shape.properties[headings[column.index]]):
        return None
    return cell, column.unit


def _is_fence(properties: dict[str, Any], default: bool) -> bool:
    for key, value in properties.items():
        if key.lower() in _FENCE_WORDS and not cells.is_missing(value):
            return cells.truth(value)
    return default


def _corners(ring: Any, place: str, frame: Origin | None, subdivide: bool) -> Floats:
    if not ring or not isinstance(ring, list) or not all(map(_is_position, ring)):
        raise InputError(f"{place} has missing or damaged coordinates: export it again")
    if len(ring) > MAX_CORNERS:
        raise InputError(f"{place} has more than the limit of {MAX_CORNERS:,} corners: simplify it")
    points = np.array([[cells.number(part) for part in corner[:2]] for corner in ring])
    if frame is None:
        return points
    for east, north in points.tolist():
        globe.checked_degrees(place, north, east)
    if subdivide:
        points = np.array(list(_subdivided(points)))
    return np.column_stack(frame.to_local(points[:, 1], points[:, 0]))


def _is_position(corner: Any) -> bool:
    return isinstance(corner, list) and len(corner) >= 2


def _subdivided(points: Floats) -> Iterator[Floats]:
    following = np.roll(points, -1, axis=0)
    steps = following - points
    steps[:, 0] = (steps[:, 0] + 180) % 360 - 180
    lengths = globe.distances(points[:, ::-1], following[:, ::-1])
    for point, step, length in zip(points, steps, lengths, strict=True):
        pieces = int(np.clip(np.ceil(length / _LONGEST_SIDE), 1, 100))
        yield from (point + step * piece / pieces for piece in range(pieces))


def _check_placement(airspace: Airspace, frame: Origin | None) -> None:
    """Zones in the wrong coordinates would lie far from the flight, and so be silently ignored."""
    zones = [limit.zone for limit in airspace.limits()]
    outlines = [
        np.array([(zone.x, zone.y)] if isinstance(zone, Circle) else zone.shell) for zone in zones
    ]
    points = np.concatenate(outlines)
    if frame is None:
        if any(globe.look_like_degrees(part, width=0.2) for part in (points, *outlines)):
            raise InputError(
                "its coordinates look like degrees, and the field is in metres: give the zones "
                "in metres too, or the origin near them with --origin LAT,LON"
            )
        return
    nearest = np.hypot(*points.T).min()
    if nearest > globe.ACCURATE_RANGE:
        raise InputError(
            f"its nearest zone is {nearest / 1000:,.0f} km from the field: check that it belongs "
            "to this field, and that its positions are longitude first"
        )
