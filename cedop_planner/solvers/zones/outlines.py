"""The allowed airspace as one polygon, drawn a little inside its exact boundary."""

import math
from functools import lru_cache

import numpy as np
import shapely

from cedop_planner.geometry.airspace import Airspace, Circle, Zone
from cedop_planner.solvers.zones.area import WORLD, Area

# A zone with more corners than this is smoothed in a rough outline, by this part of its size.
_MANY_CORNERS, _SMOOTHING = 24, 0.01
# A large circle gets more sides, to stay within this many metres of the true one.
_CIRCLE_ERROR, _MOST_SIDES = 0.5, 1024


@lru_cache(maxsize=8)
def allowed_area(airspace: Airspace, margin: float, sides: int, rough: bool = False) -> Area:
    """Return the air that is `margin` beyond the clearance.

    Circles and rounded corners get `sides` sides.
    """
    distance = airspace.clearance + margin
    area = shapely.box(-WORLD, -WORLD, WORLD, WORLD)
    for fence in airspace.fences:
        area = area.intersection(_grown(fence, -distance, sides, rough))
    zones = [_grown(zone, distance, sides, rough) for zone in airspace.keep_out]
    return Area(area.difference(shapely.union_all(zones)))


@lru_cache(maxsize=4096)
def _grown(zone: Zone, distance: float, sides: int, rough: bool) -> shapely.Geometry:
    """Move a zone's boundary out by at least `distance`, or in if that is negative."""
    if isinstance(zone, Circle):
        radius, count = max(zone.radius + distance, 0.0), 2 * sides
        if not rough:
            needed = math.ceil(math.pi * math.sqrt(radius / (2 * _CIRCLE_ERROR)))
            count = max(count, min(needed, _MOST_SIDES))
        radius /= math.cos(math.pi / count) if distance > 0 else 1.0
        angles = np.arange(count) * math.tau / count
        ring = (zone.x, zone.y) + radius * np.column_stack([np.cos(angles), np.sin(angles)])
        return shapely.Polygon(ring).buffer(0)
    shape = zone.shape
    reach = abs(distance)
    if rough and shapely.get_num_coordinates(shape) > _MANY_CORNERS:
        smoothing = _SMOOTHING * math.sqrt(shape.area)
        shape, reach = shape.simplify(smoothing), reach + smoothing
    if reach < 1e-3 * math.sqrt(shape.area) and (rough or reach < 1e-3):
        return shape.buffer(math.copysign(reach, distance), join_style="mitre")
    # Shapely's own rounded corners cut inside the true circle. Its sides span up to 1.5 steps.
    reach /= math.cos(1.5 * math.pi / sides)
    return shape.buffer(math.copysign(reach, distance), quad_segs=sides // 4)
