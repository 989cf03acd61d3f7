"""Mend and simplify outlines, always toward more forbidden air."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cedop_planner.geometry.airspace import Polygon
from cedop_planner.geometry.segments import Floats

# A line, or a spike, has no width of its own. It gets this many metres on each side.
_HALF_WIDTH = 1.0
_FINEST = 0.25


def polygons_of(shape: Any, name: str) -> list[Polygon]:
    """Return the areas in a shapely geometry."""
    import shapely

    return [
        Polygon(_corners(part.exterior), [_corners(hole) for hole in part.interiors], name)
        for part in shapely.get_parts(shapely.get_parts(shape))
        if part.area > 0
    ]


def enclosed(rings: Sequence[Floats], is_fence: bool) -> Any:
    """Return what faulty rings forbid, or allow if they are a fence, as a shapely geometry."""
    import shapely

    shell, *holes = rings
    if is_fence:
        return _surely_inside(shell).difference(shapely.union_all(list(map(_filled, holes))))
    area = _filled(shell)
    for hole in map(_surely_inside, holes):
        # What sticks out of its shell may be a second area that was filed as a hole.
        area = area.difference(hole) if area.contains(hole) else area.union(hole)
    return area


def corridor(line: Floats, half_width: float) -> Any:
    """Return the air within this many metres of a line, as a shapely geometry."""
    import shapely

    shape = shapely.LineString(line) if len(line) > 1 else shapely.Point(line[0])
    return shape.buffer(max(half_width, _HALF_WIDTH), cap_style="square", join_style="mitre")


def simpler(shape: Any, inward: bool, most_corners: int, most_error: float) -> tuple[Any, float]:
    """Move a valid shape's outline one way until it has few corners, or would move too far.

    Also returns about how far it moved, not counting the narrow inlets that were closed.
    """
    import shapely

    best, error, tolerance = shape, 0.0, _FINEST
    while shapely.get_num_coordinates(best) > most_corners + 1 and 4 * tolerance <= most_error:
        # The first pass closes the inlets, and the second smooths what that leaves.
        moved = _moved(_moved(shape, tolerance, inward), tolerance, inward)
        outer, inner = (shape, moved) if inward else (moved, shape)
        shapely.prepare(outer)
        if not moved.is_empty and outer.covers(inner):
            best, error = moved, 4 * tolerance
        tolerance *= 2
    return best, error


def nearest_part(shape: Any, point: tuple[float, float]) -> Any:
    import shapely

    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]
    return min(parts, key=shapely.Point(point).distance, default=shapely.Polygon())


def _moved(shape: Any, tolerance: float, inward: bool) -> Any:
    """Thin the corners first, since a buffer of very many takes gigabytes."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(shape))
    lines = [
        shapely.LineString(ring.coords).simplify(tolerance, preserve_topology=False)
        for ring in rings
    ]
    thinned = shapely.simplify(shape, tolerance, preserve_topology=False)
    # Thinning may lose a small ring altogether, but not the line that it collapses to.
    edge = shapely.buffer(
        lines, 1.05 * tolerance, cap_style="square", join_style="mitre", mitre_limit=2
    )
    edge = shapely.union_all(edge)
    return thinned.difference(edge) if inward else thinned.union(edge)


def _filled(ring: Floats) -> Any:
    """Return all that a ring surrounds or touches, however its sides cross."""
    import shapely

    closed = np.concatenate([ring, ring[:1]])
    noded = shapely.get_parts(shapely.union_all(shapely.LineString(closed)))
    area = shapely.union_all(shapely.get_parts(shapely.polygonize(noded)))
    # Lobes that meet in a point are joined too, so that one shape stays one zone.
    if area.geom_type == "Polygon" and area.buffer(1e-6).covers(shapely.LineString(closed)):
        return area
    return area.union(corridor(closed, 0.0))


def _surely_inside(ring: Floats) -> Any:
    import shapely

    shape = (
        shapely.make_valid(shapely.Polygon(ring))
        if len(ring) > 3 or len(np.unique(ring, axis=0)) > 2
        else shapely.Polygon()
    )
    return shapely.union_all([p for p in shapely.get_parts(shapely.get_parts(shape)) if p.area > 0])


def _corners(ring: Any) -> list[tuple[float, float]]:
    return np.asarray(ring.coords).tolist()
