"""The zones as a PX4 geofence, within the points that it stores."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from cedop_planner.geometry.airspace import Airspace, Breach, Circle, Zone
from cedop_planner.geometry.frames import enu_to_geodetic
from cedop_planner.mission.build import Mission
from cedop_planner.mission.items import CIRCLES, CORNERS, Item, MavFrame

#: The corners and circles that PX4 stores, in all.
MOST_POINTS = 64

# A breach ends the mission in a failsafe, so a boundary stays this many metres from the route.
_TRACKING = {"fixed_wing": 10.0, "multicopter": 3.0}
# A zone that is this many metres beyond the whole flight is not worth its points.
_NEAR = 1000.0
# The metres by which outlines may be simplified, in the order in which they are tried.
_TOLERANCES = (0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0)

#: The corners of one polygon, or one circle.
Shape = tuple[Item, ...]


class Geofence(NamedTuple):
    shapes: list[Shape]
    #: What it lacks of the zones, for the user to know, or ''.
    warning: str = ""


def geofence_of(mission: Mission, room: int = MOST_POINTS) -> Geofence:
    """Return the fences and the nearby zones, less clearance, and drawn back where they are grazed.

    Too many points are cured by simpler outlines, and then by leaving out the farthest zones.
    """
    limits, tracking = _nearest_first(mission), _TRACKING[mission.aircraft.airframe]
    best, cost = Geofence([]), len(limits) + 1
    for tolerance in _TOLERANCES:
        shapes: list[Shape] = []
        left_out = []
        for gap, (zone, is_fence, label) in limits:
            free = room - sum(map(len, shapes))
            parts = (
                list(_shapes(mission, zone, is_fence, tolerance, gap - tracking)) if free else []
            )
            if free and sum(map(len, parts)) <= free:
                shapes += parts
            else:
                left_out.append(label)
        if len(left_out) < cost:
            best, cost = Geofence(shapes, _warning(room, tolerance, left_out)), len(left_out)
        if not cost:
            break
    return best


def geofence_from(items: Sequence[Item], room: int) -> Geofence:
    """Return those shapes of a ready geofence that fit."""
    shapes: list[Shape] = []
    left_out = []
    for number, shape in enumerate(shapes_in(items), start=1):
        if sum(map(len, shapes)) + len(shape) <= room:
            shapes.append(shape)
        else:
            left_out.append(f"shape {number}")
    return Geofence(shapes, _warning(room, 0.0, left_out))


def shapes_in(items: Sequence[Item]) -> list[Shape]:
    """Group a geofence's items, of which each corner says how many its polygon has."""
    shapes, index = [], 0
    while index < len(items):
        count = max(int(items[index].params[0]), 1) if items[index].command in CORNERS else 1
        shapes.append(tuple(items[index : index + count]))
        index += count
    return shapes


def _nearest_first(mission: Mission) -> list[tuple[float, Breach]]:
    """Return the limits that matter, each with its distance from the route."""
    samples = mission.route.legs.sample(2.0)[:, :2]
    low, high = samples.min(axis=0) - _NEAR, samples.max(axis=0) + _NEAR
    found = []
    for limit in mission.plan.problem.airspace.limits():
        zone, is_fence = limit.zone, limit.is_fence
        if is_fence or ((zone.bounds[:2] < high).all() and (zone.bounds[2:] > low).all()):
            alone = Airspace(fences=[zone]) if is_fence else Airspace([zone])
            found.append((float(alone.margins(samples).min()), limit))
    return sorted(found, key=lambda pair: pair[0])


def _shapes(
    mission: Mission, zone: Zone, is_fence: bool, tolerance: float, slack: float
) -> Iterator[Shape]:
    """The boundary may come `slack` metres nearer to the route, or if that is negative, must go."""
    import shapely

    def item(commands: tuple[int, int], inside: bool, size: float, x: float, y: float) -> Item:
        latitude, longitude = enu_to_geodetic(mission.origin, x, y)
        params = (float(size), 0.0, 0.0, 0.0)
        place = round(latitude, 7), round(longitude, 7)
        return Item(commands[not inside], MavFrame.GLOBAL, params, *place)

    outward = 1 if is_fence else -1
    if isinstance(zone, Circle):
        if (radius := round(zone.radius + outward * max(-slack, 0.0), 2)) > 0:
            yield (item(CIRCLES, is_fence, radius, zone.x, zone.y),)
        return
    area = shapely.make_valid(shapely.Polygon(zone.shell, zone.holes))
    # A simpler outline strays to either side, so it is first drawn back by what the route lacks.
    if inset := max(tolerance - slack, 0.0):
        area = area.buffer(outward * inset, join_style="mitre")
    # A geofence has no holes. One in a fence is a zone, and a zone with one is cut in pieces.
    for part in shapely.get_parts(area.simplify(tolerance)):
        if not part.area:
            continue
        if is_fence:
            rings = [(part.exterior, True), *((hole, False) for hole in part.interiors)]
        else:
            rings = [(piece.exterior, False) for piece in _without_holes(part)]
        for ring, inside in rings:
            corners = ring.coords[:-1]
            yield tuple(item(CORNERS, inside, len(corners), x, y) for x, y in corners)


def _without_holes(area: Any) -> list[Any]:
    """Cut a polygon from north to south through each of its holes."""
    import shapely

    if not area.interiors:
        return [area]
    west, south, east, north = area.bounds
    cuts = np.unique([west, east, *(shapely.Polygon(hole).centroid.x for hole in area.interiors)])
    strips = [area & shapely.box(left, south, right, north) for left, right in pairwise(cuts)]
    return [piece for piece in shapely.get_parts(strips) if piece.area > 0]


def _warning(room: int, tolerance: float, left_out: list[str]) -> str:
    more = f" and {len(left_out) - 3} more" * (len(left_out) > 3)
    faults = [f"its outlines are simplified by up to {tolerance:g} m"] * bool(tolerance)
    faults += [f"it leaves out {', '.join(left_out[:3])}{more}"] * bool(left_out)
    lead = f"PX4's geofence has room for {room} points, so "
    return lead + ", and ".join(faults) if faults else ""
