"""Make zones of a shape. Where it is faulty or too intricate, more is forbidden, never less."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cedop_planner.formats.zones.coordinates import ZoneFrame
from cedop_planner.formats.zones.shapes import Shape
from cedop_planner.geometry import outlines
from cedop_planner.geometry.airspace import Circle, Polygon, Zone
from cedop_planner.model.errors import InputError

# An outline with more corners than the first is simplified to the second, or by so many metres.
_INTRICATE, _SIMPLE, _MOST_ERROR = 1000, 300, 16.0
# A label of the same name may stand this many metres beside its area.
_BESIDE = 100.0


def zones_of(
    shape: Shape,
    frame: ZoneFrame,
    start: tuple[float, float],
    simplify: bool,
    warn: Callable[[str], object],
) -> list[Zone]:
    """`warn` is given what was done to the shape, in words that continue its label."""
    import shapely

    rings = [frame.to_metres(ring, closed=shape.kind == "Polygon") for ring in shape.rings]
    if shape.kind == "Point":
        x, y = rings[0][0].tolist()
        return [Circle(x, y, shape.radius or 0.0, shape.name)]
    is_open = shape.kind == "LineString" and not np.array_equal(*shape.rings[0][[0, -1]])
    is_sound = all(len(ring) > 3 or len(np.unique(ring, axis=0)) == 3 for ring in rings)
    if is_open and shape.radius:
        area = outlines.corridor(rings[0], shape.radius)
    elif is_sound and (area := shapely.Polygon(rings[0], rings[1:])).is_valid:
        if is_open:
            warn("is an open line, so it was closed")
    else:
        area = outlines.enclosed(rings, shape.is_fence)
        fault = "is an open line" if is_open else "has sides that cross or enclose nothing"
        cure = (
            "only its part at the start is allowed"
            if shape.is_fence
            else "all that it encloses is forbidden"
        )
        warn(f"{fault}, so {cure}")
    if simplify and shapely.get_num_coordinates(area) > _INTRICATE:
        area, error = outlines.simpler(area, shape.is_fence, _SIMPLE, _MOST_ERROR)
        if error:
            way = "inward" if shape.is_fence else "outward"
            warn(f"has very many corners, so it was simplified {way}, by up to {error:g} m")
    if shape.radius and not is_open and not _is_circle(area, shape.radius):
        if shape.is_fence:
            warn("is a fence with a `radius`, which was not added to it")
        else:
            area = area.buffer(shape.radius, join_style="mitre", mitre_limit=1.5)
            warn("is an area with a `radius`, so it was widened by that")
    if shape.is_fence:
        area = outlines.nearest_part(area, start)
    if not (zones := outlines.polygons_of(area, shape.name)):
        raise InputError(f"{shape.label} encloses no area: draw it as a polygon, or delete it")
    return list(zones)


def _is_circle(area: Any, radius: float) -> bool:
    """Maps save a circle as a polygon, and keep its radius."""
    import shapely

    is_filled = area.area > 0.8 * math.pi * radius**2
    return bool(is_filled and shapely.minimum_bounding_radius(area) < 1.1 * radius)


def labels_among(
    pins: list[Shape], others: list[tuple[Shape, list[Zone]]], frame: ZoneFrame
) -> list[bool]:
    """Tell which points without a radius only name an area. Those left out have no zones."""
    import shapely

    places = {shape.place for shape, _ in others}
    names = {shape.name for shape, _ in others if shape.name}
    forbidden = shapely.STRtree(
        [
            zone.shape
            for shape, zones in others
            for zone in zones
            if isinstance(zone, Polygon) and not shape.is_fence
        ]
        if pins
        else []
    )

    def is_label(pin: Shape) -> bool:
        x, y = frame.to_metres(pin.rings[0])[0]
        if pin.place in places or len(forbidden.query(shapely.Point(x, y), "intersects")):
            return True
        namesakes = (
            [shape for shape, _ in others if shape.name == pin.name] if pin.name in names else []
        )
        return bool((frame.gaps(namesakes, (x, y)) < _BESIDE).any())

    return list(map(is_label, pins))
