"""The nearest allowed air: ways out of a zone, and places to land beside one."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.ops import nearest_points

from cedop_planner.geometry.airspace import Circle, Zone
from cedop_planner.geometry.path import Path
from cedop_planner.model.problem import Problem
from cedop_planner.planning.settings import Position

_DIRECTIONS, _SAMPLES = 24, 400
# A polygon's corners lie on its circle, so a keep-out zone's is drawn this much larger.
_SIDES, _OUTWARD = 32, 1.0004
# Among ways out that are as short in the zone, a metre in the open counts this much.
_OPEN_AIR = 0.05


class OpenAir:
    """The area that a problem's zones allow, as far as its flight could go."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        ends = shapely.MultiPoint([problem.start, problem.goal]).envelope
        reach = max(problem.budget, 20 * problem.ground_turn_radius, 1000.0)
        # A zone may cover all that the battery can reach.
        for _ in range(4):
            window = ends.buffer(reach).envelope
            zones = problem.airspace
            near = [z for z in zones.keep_out if window.intersects(shapely.box(*z.bounds))]
            inside = shapely.intersection_all([window, *(_shape(z, 1.0) for z in zones.fences)])
            self._area = inside - shapely.union_all([_shape(zone, _OUTWARD) for zone in near])
            if not self._with_room(0.0).is_empty:
                break
            reach *= 5
        shapely.prepare(self._area)

    def places_near_goal(self, room: float) -> Iterator[Position]:
        """Yield the allowed place nearest to the goal, then the last on the straight way there."""
        start, goal = shapely.Point(self._problem.start), shapely.Point(self._problem.goal)
        if (area := self._with_room(room)).is_empty:
            return
        part = min(shapely.get_parts(area), key=start.distance)
        way = part & shapely.LineString([start, goal])
        for shape, target in ((part, goal), (way, goal), (part, start)):
            if not shape.is_empty and not (target is start and part.contains(start)):
                nearest = nearest_points(shape, target)[0]
                yield nearest.x, nearest.y

    def ways_out(self) -> list[Path]:
        """Return paths from the start to where there is room to turn, the least in zones first."""
        problem, radius = self._problem, self._problem.ground_turn_radius
        start = shapely.Point(problem.start)
        for room in dict.fromkeys((radius, 0.0)):
            if (area := self._with_room(room + 1.0)).is_empty:
                continue
            shapely.prepare(area)
            nearest = nearest_points(area, start)[0]
            bearing = math.atan2(nearest.y - start.y, nearest.x - start.x)
            run = 4 * start.distance(area) + 8 * radius + 2 * math.dist(problem.start, problem.goal)
            found = [self._cut(way, area, room) for way in self._fan(bearing, run + 10.0)]
            if ranked := sorted(filter(None, found), key=lambda each: each[0]):
                return list(dict.fromkeys(way for _, way in ranked))
        return []

    def _with_room(self, room: float) -> Any:
        return self._area.buffer(-(1.002 * (self._problem.airspace.clearance + room) + 0.01))

    def _fan(self, bearing: float, run: float) -> Iterator[Path]:
        """Yield a turn and a straight for each direction, starting with `bearing`."""
        problem, radius = self._problem, self._problem.ground_turn_radius
        (x, y), heading = problem.start, problem.start_heading
        directions = [bearing + math.tau * step / _DIRECTIONS for step in range(_DIRECTIONS)]
        if heading is None or not radius:
            yield from (Path([(x, y, direction, run, 0.0)]) for direction in directions)
            return
        for direction in (heading, *directions):
            for side in (1, -1):
                angle = side * (direction - heading) % math.tau
                turn = Path([(x, y, heading, radius * angle, side / radius)])
                yield turn + Path([(*turn.end, run, 0.0)])

    def _cut(self, way: Path, area: Any, room: float) -> tuple[float, Path] | None:
        """End a way where a turning circle first fits in the area, and return its cost too."""
        along = way.length * np.linspace(0.0, 1.0, _SAMPLES) ** 2
        x, y, heading = way.poses_at(along).T
        east, north = -room * np.sin(heading), room * np.cos(heading)
        fits = shapely.contains_xy(area, x + east, y + north)
        fits |= shapely.contains_xy(area, x - east, y - north)
        if not fits[1:].any():
            return None
        end = 1 + int(fits[1:].argmax())
        forbidden = ~shapely.contains_xy(self._area, x[:end], y[:end])
        cost = np.diff(along[: end + 1])[forbidden].sum() + _OPEN_AIR * along[end]
        return float(cost), way.slice(0.0, float(along[end]))


def _shape(zone: Zone, scale: float) -> Any:
    if isinstance(zone, Circle):
        return shapely.Point(zone.x, zone.y).buffer(scale * zone.radius, quad_segs=_SIDES)
    return shapely.Polygon(zone.shell, zone.holes)
