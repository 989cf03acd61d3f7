"""The allowed airspace as one polygon, drawn a little inside its exact boundary."""

import math

import numpy as np
import shapely

from cedop_planner.geometry.airspace import Airspace, Circle, Zone
from cedop_planner.geometry.segments import Floats

# A zone with more corners than this is smoothed in a rough outline, by this part of its size.
_MANY_CORNERS, _SMOOTHING = 24, 0.01
# A large circle gets more sides, to stay within this many metres of the true one.
_CIRCLE_ERROR, _MOST_SIDES = 0.5, 1024


def allowed_area(
    airspace: Airspace, shift: Floats, world: Floats, margin: float, sides: int, rough: bool = False
) -> shapely.Geometry:
    """Return the air within the `world` box that is `margin` beyond the clearance.

    Circles and rounded corners get `sides` sides. Positions are given less `shift`.
    """
    distance = airspace.clearance + margin
    area = shapely.box(*world)
    for fence in airspace.fences:
        area = area.intersection(_grown(fence, shift, -distance, sides, rough))
    zones = [_grown(zone, shift, distance, sides, rough) for zone in airspace.keep_out]
    return area.difference(shapely.union_all(zones))


def rings_of(area: shapely.Geometry) -> list[Floats]:
    """Return every outline as its corners, without the closing one."""
    polygons = [part for part in shapely.get_parts(area) if isinstance(part, shapely.Polygon)]
    rings = shapely.get_rings(np.array(polygons, dtype=object))
    oriented = [shapely.get_coordinates(ring)[:-1] for ring in rings]
    return [ring for ring in oriented if len(ring) >= 3]


def edges_of(area: shapely.Geometry) -> Floats:
    edges = [np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings_of(area)]
    return np.concatenate([np.empty((0, 4)), *edges])


def corner_poses(area: shapely.Geometry, lift: float) -> tuple[Floats, Floats]:
    """Return x, y and heading both ways round each corner that juts into the area.

    The first poses are halfway round. The second are along the sides of the sharp corners.
    """
    halfway, along = [np.empty((0, 3))], [np.empty((0, 3))]
    for ring in rings_of(area):
        arriving, leaving = ring - np.roll(ring, 1, axis=0), np.roll(ring, -1, axis=0) - ring
        before = np.arctan2(arriving[:, 1], arriving[:, 0])
        turn = (np.arctan2(leaving[:, 1], leaving[:, 0]) - before + math.pi) % math.tau - math.pi
        outward = before + turn / 2 - np.sign(turn) * math.pi / 2
        points = ring + lift * np.column_stack([np.cos(outward), np.sin(outward)])
        juts = shapely.contains_xy(area, *points.T) & (np.abs(turn) > 1e-3)
        sharp = juts & (np.abs(turn) > math.pi / 3)
        for poses, chosen, part in ((halfway, juts, 0.5), (along, sharp, 0), (along, sharp, 1)):
            for way in (0.0, math.pi):
                poses.append(np.column_stack([points, before + part * turn + way])[chosen])
    return np.concatenate(halfway), np.concatenate(along)


def _grown(zone: Zone, shift: Floats, distance: float, sides: int, rough: bool) -> shapely.Geometry:
    """Move a zone's boundary out by at least `distance`, or in if that is negative."""
    if isinstance(zone, Circle):
        radius, count = max(zone.radius + distance, 0.0), 2 * sides
        if not rough:
            needed = math.ceil(math.pi * math.sqrt(radius / (2 * _CIRCLE_ERROR)))
            count = max(count, min(needed, _MOST_SIDES))
        radius /= math.cos(math.pi / count) if distance > 0 else 1.0
        return _regular(np.array([[zone.x, zone.y]]) - shift, radius, count)[0].buffer(0)
    shape = shapely.transform(shapely.Polygon(zone.shell, zone.holes), lambda xy: xy - shift)
    reach = abs(distance)
    if rough and shapely.get_num_coordinates(shape) > _MANY_CORNERS:
        smoothing = _SMOOTHING * math.sqrt(shape.area)
        shape, reach = shape.simplify(smoothing), reach + smoothing
    if reach < 1e-3 * math.sqrt(shape.area) and (rough or reach < 1e-3):
        return shape.buffer(math.copysign(reach, distance), join_style="mitre")
    # Shapely's own rounded corners cut inside the true circle. Its sides span up to 1.5 steps.
    reach /= math.cos(1.5 * math.pi / sides)
    return shape.buffer(math.copysign(reach, distance), quad_segs=sides // 4)


def _regular(centres: Floats, radius: float, sides: int) -> np.ndarray:
    angles = np.arange(sides) * math.tau / sides
    return shapely.polygons(centres[:, None] + radius * np.c_[np.cos(angles), np.sin(angles)])
