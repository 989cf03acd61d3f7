"""The fences that QGroundControl and Mission Planner save. Both write the latitude first."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from cedop_planner.formats.gis.features import RADIUS, Feature
from cedop_planner.formats.tables import cells
from cedop_planner.formats.tables.delimited import split_rows
from cedop_planner.model.errors import InputError

#: MAVLink's fence commands, and whether each is one to stay inside.
_CORNERS, _CIRCLES = {5001: True, 5002: False}, {5003: True, 5004: False}


def qgroundcontrol_features(fence: Any) -> Iterator[Feature]:
    try:
        polygons = fence.get("polygons", [])
        if fence.get("polygon"):  # The first version had one, to stay inside.
            polygons = [*polygons, {"polygon": fence["polygon"], "inclusion": True}]
        for number, entry in enumerate(polygons, start=1):
            ring = [corner[1::-1] for corner in entry["polygon"]]
            yield Feature(f"polygon {number}", "Polygon", [ring], {"inclusion": entry["inclusion"]})
        for number, entry in enumerate(fence.get("circles", []), start=1):
            properties = {RADIUS: entry["circle"]["radius"], "inclusion": entry["inclusion"]}
            yield Feature(f"circle {number}", "Point", entry["circle"]["center"][1::-1], properties)
    except (KeyError, TypeError, AttributeError):
        raise InputError("its geoFence is damaged: save it again from QGroundControl") from None


def waypoint_features(text: str) -> Iterator[Feature]:
    """Read the fence items of a `QGC WPL` list. Home, return and rally points are no zones."""
    items = iter(_numbers(text.partition("QGC WPL")[2].partition("\n")[2], 12, text))
    for place, (_, _, _, command, size, _, _, _, north, east, *_) in items:
        if command in _CIRCLES:
            properties = {RADIUS: size, "inclusion": _CIRCLES[int(command)]}
            yield Feature(place, "Point", [east, north], properties)
        elif command in _CORNERS:
            rest = [item for _, item in islice(items, int(min(max(size - 1, 0), 1e6)))]
            if len(rest) != size - 1 or any(item[3:5] != [command, size] for item in rest):
                raise InputError(
                    f"{place} starts a polygon of {size:g} corners, which do not all "
                    "follow: save the fence again"
                )
            ring = [[east, north], *([item[9], item[8]] for item in rest)]
            yield Feature(place, "Polygon", [ring], {"inclusion": _CORNERS[int(command)]})


def polygon_features(text: str, is_fence_file: bool) -> Iterator[Feature]:
    """Read a `.poly`, or a `.fen`, whose first position is its return point."""
    ring = [[east, north] for _, (north, east, *_) in _numbers(text, 2, text)]
    has_return_point = is_fence_file or (len(ring) > 4 and ring[0] != ring[1] == ring[-1])
    yield Feature("its polygon", "Polygon", [ring[has_return_point:]], {})


def _numbers(body: str, count: int, text: str) -> Iterator[tuple[str, list[float]]]:
    # Blank lines stand in for the header, so that rows keep their numbers.
    body = "\n" * (text.count("\n") - body.count("\n")) + body
    for row in split_rows(body if "." not in body else body.replace(",", " "), " "):
        if row.is_comment:
            continue
        try:
            numbers = [0.0 if cell == "nan" else cells.number(cell, ",.") for cell in row.cells]
        except cells.CellError as error:
            raise InputError(f"{row.place} has a value that {error}") from None
        if not count <= len(numbers) <= count + 1:
            raise InputError(
                f"{row.place} has {len(numbers)} numbers: give {count}, as Mission Planner does"
            )
        yield row.place, numbers
