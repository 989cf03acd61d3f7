"""Which coordinates a file's shapes are in, where its format leaves room for doubt."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from cedop_planner.formats.gis import globe
from cedop_planner.formats.gis.features import Feature
from cedop_planner.formats.tables import cells
from cedop_planner.geometry.projection import Origin
from cedop_planner.geometry.segments import Floats

# In degrees this is 500 km, and nobody's smallest zone is that wide.
_WIDEST_DEGREES = 5.0
_NEAR_DEGREES = 1.0


def cannot_be_degrees(shapes: Sequence[Feature]) -> bool:
    outlines = _outlines(shapes)
    if any((np.abs(points) > (360, 90)).any() for points in outlines):
        return True
    widths = [np.ptp(points, axis=0).max() for points in outlines if len(points) > 1]
    return min(widths, default=0.0) > _WIDEST_DEGREES


def are_degrees_near(shapes: Sequence[Feature], origin: Origin) -> bool:
    """Tell whether these can be degrees, with a shape close to the origin if they are.

    One such shape decides: a national file has zones all over the country.
    """
    outlines = _outlines(shapes)
    if any((np.abs(points) > (360, 90)).any() for points in outlines):
        return False
    for points in outlines:
        east, north = (points - (origin.longitude, origin.latitude)).T
        east = (east + 180) % 360 - 180
        offsets = np.column_stack([east * math.cos(math.radians(origin.latitude)), north])
        gap = max(offsets.min(axis=0).max(), -offsets.max(axis=0).min())
        width = max(np.ptp(east), np.ptp(north))
        # In metres, (0, 0) is the usual centre of a circle.
        if gap < _NEAR_DEGREES and width <= _WIDEST_DEGREES and points.any():
            return True
    return False


def in_degrees(shapes: Sequence[Feature], crs: str) -> list[Feature]:
    convert = globe.to_degrees(crs)
    return [shape._replace(coordinates=_converted(shape.coordinates, convert)) for shape in shapes]


def _converted(nested: Any, convert: Callable[[float, float], tuple[float, float]]) -> Any:
    if not isinstance(nested, list):
        return nested
    if position := _position(nested):
        return list(convert(*position))
    return [_converted(part, convert) for part in nested]


def _outlines(shapes: Sequence[Feature]) -> list[Floats]:
    outlines = (list(_positions(shape.coordinates)) for shape in shapes)
    return [np.array(outline) for outline in outlines if outline]


def _positions(nested: Any) -> Iterator[tuple[float, float]]:
    """Damaged coordinates are passed over here: reading the shape reports them."""
    if not isinstance(nested, list):
        return
    if position := _position(nested):
        yield position
        return
    for part in nested:
        yield from _positions(part)


def _position(parts: list[Any]) -> tuple[float, float] | None:
    with suppress(cells.CellError, IndexError):
        return cells.number(parts[0]), cells.number(parts[1])
    return None
