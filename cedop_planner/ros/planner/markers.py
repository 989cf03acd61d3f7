"""What RViz draws. Each array is complete, so that one latched message is enough.

All is drawn flat. RViz turns its lines and spheres to a camera 500 m up, even in the view from
above, so away from the middle of a wide field they are seen edge-on.
"""

import math
import textwrap
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import shapely
from geometry_msgs.msg import Vector3
from numpy.typing import ArrayLike, NDArray
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from cedop_planner.geometry.airspace import Airspace, Circle
from cedop_planner.geometry.path import Path, Pose
from cedop_planner.model.heights import Heights
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor, over_ground
from cedop_planner.model.wind import Wind
from cedop_planner.ros.common.conversions import point
from cedop_planner.ros.planner import relief

#: A larger field is drawn as lists of squares without labels, which RViz can keep up with.
MAX_DISCS = 300

Position = tuple[float, float]
Colour = tuple[float, float, float]

_WHITE, _GREY, _GROUND = (1.0, 1.0, 1.0), (0.6, 0.6, 0.6), (0.16, 0.17, 0.19)
_GREEN, _RED, _BLUE, _CYAN = (0.2, 0.9, 0.4), (1.0, 0.35, 0.3), (0.35, 0.7, 1.0), (0.1, 1.0, 1.0)
# From the lowest reward to the highest. Green and red have other meanings.
_REWARD_COLOURS = np.array([(0.25, 0.3, 0.9), (0.8, 0.3, 0.7), (1.0, 0.8, 0.1)])
_IN_PLAN, _LEFT_OUT = 0.55, 0.2
_HEADING_ARROWS = 30
_MOST_LARGE_LABELS = 60
_LETTER_WIDTH = 0.42  # Of the height of text.
_MOST_ROUTE_SAMPLES = 10_000
# Two triangles that point along x, as complex numbers.
_DART = np.array([0.6, -0.4 + 0.4j, -0.2, 0.6, -0.2, -0.4 - 0.4j])


class MapContents(NamedTuple):
    sensors: Sequence[Sensor]
    collected: Collection[str]
    plan: Plan | None
    start: Position
    goal: Position
    altitude: float
    airspace: Airspace
    wind: Wind
    rally_points: Sequence[Position] = ()
    withdrawn: str | None = None
    slant_height: float = 0.0


class Drawing:
    """Makes markers whose lines and text suit the size of the scene."""

    def __init__(self, scene: MapContents, header: Header) -> None:
        radii = over_ground(np.array([s.radius for s in scene.sensors]), scene.slant_height)
        if scene.slant_height:
            if scene.plan and (problem := scene.plan.problem).terrain and problem.slant_height:
                radii = replace(problem, sensors=scene.sensors).ground_radii
            pairs = zip(scene.sensors, radii.tolist(), strict=True)
            scene = scene._replace(sensors=[replace(s, radius=radius) for s, radius in pairs])
        self._scene, self._header = scene, header
        corners = [scene.start, scene.goal, *((sensor.x, sensor.y) for sensor in scene.sensors)]
        reach = max((sensor.radius for sensor in scene.sensors), default=0.0)
        self._low, self._high = np.min(corners, axis=0) - reach, np.max(corners, axis=0) + reach
        self._unit = (float(np.max(self._high - self._low)) or 1000.0) / 100
        # What lies on top is raised by this, which must not take it behind the camera.
        self._lift = min(self._unit / 4, 10.0)
        self._heights = scene.plan.heights if scene.plan else None

    def field(self) -> MarkerArray:
        """Return all but the aircraft, after an order to delete what was drawn before."""
        markers = [Marker(header=self._header, action=Marker.DELETEALL), self._ground()]
        many = len(self._scene.sensors) > MAX_DISCS
        markers += [*(self._dots() if many else self._discs()), *self._zones(), *self._ends()]
        markers += [*self._wind(), *self._route(), *self._holds(), self._totals()]
        if self._heights:
            markers.append(self._relief(self._heights, markers))
        counts: dict[str, int] = defaultdict(int)
        for marker in markers:
            marker.id = counts[marker.ns]
            counts[marker.ns] += 1
        return MarkerArray(markers=markers)

    def flight(self, pose: Pose, track: Sequence[Sequence[float]], header: Header) -> MarkerArray:
        """Return the aircraft and its track."""
        z = track[-1][2] if track else self._scene.altitude
        aircraft = self._darts("aircraft", _CYAN, [pose], z + 3 * self._lift, 4.5)
        if self._heights:
            line = self._line("track", _CYAN, [*track, (*pose[:2], z)], self._lift, 0.4)
        else:
            flown = [*(place[:2] for place in track), pose[:2]]
            line = self._line("track", _CYAN, flown, z + self._lift, 0.4)
        if not line.points:
            line.action = Marker.DELETE
        aircraft.header = line.header = header
        return MarkerArray(markers=[aircraft, line])

    def _ground(self) -> Marker:
        """RViz's Publish Point works only over a surface."""
        x, y = (self._low + self._high) / 2
        # RViz lights a slab black if it is a million times wider than it is thick.
        at, side = (x, y, -self._lift - self._unit / 2), 1000 * self._unit
        return self._marker("ground", Marker.CUBE, _GROUND, at, (side, side, self._unit))

    def _relief(self, heights: Heights, markers: list[Marker]) -> Marker:
        """Return the terrain, having lifted onto it or over it what was drawn on level ground."""
        ground, margin = heights.terrain.ground, 10 * self._unit
        west, south, east, north = map(float, (*self._low - margin, *self._high + margin))
        marker = self._marker("terrain", Marker.TRIANGLE_LIST, _WHITE, (0, 0, 0), (1, 1, 1))
        marker.points, marker.colors = relief.surface(
            ground, (west, south, east, north), heights.launch
        )
        lying: list[Any] = []
        for each in markers:
            if each.ns == "ground":
                each.pose.position.z += min((at.z for at in marker.points), default=0.0)
            elif each.ns in ("sensors", "collected"):
                lying += each.points or [each.pose.position]
            elif each.type == Marker.TRIANGLE_LIST and each.ns in ("keep_out", "fences", "wind"):
                each.pose.position.z += self._scene.altitude
        # The surface is coarse, and must not cover them.
        places = np.array([(at.x, at.y) for at in lying]).reshape(-1, 1, 2)
        steps = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]) * 100 / relief.SIDE
        near = ground.at(places + self._unit * steps).reshape(-1, len(steps))
        for at, z in zip(lying, np.fmax.reduce(near, axis=1) - heights.launch, strict=True):
            at.z = float(np.nan_to_num(z)) + self._lift
        return marker

    def _discs(self) -> Iterable[Marker]:
        size = 1.9 if len(self._scene.sensors) <= _MOST_LARGE_LABELS else 1.5
        labels = []
        for sensor, (ns, colour, alpha) in zip(self._scene.sensors, self._styles(), strict=True):
            width = max(2 * sensor.radius, self._unit)
            at = (sensor.x, sensor.y, 0.0)
            yield self._marker(ns, Marker.CYLINDER, colour, at, (width, width, 0.01), alpha)
            text = f"{sensor.id[:40]}{'!' * sensor.required} ({sensor.reward:g})"
            text += f" {sensor.dwell:g} s" if sensor.dwell else ""
            ink = _WHITE if alpha == _IN_PLAN else _GREY
            # Beside a small disc, so as not to hide it.
            above = 0.0 if width > 3.5 * self._unit else width / 2 + size * self._unit / 2
            label = self._text("labels", text, ink, sensor.x, sensor.y + above, size)
            labels.append(((sensor.required, alpha, sensor.reward), label))
        yield from _apart([label for _, label in sorted(labels, key=itemgetter(0), reverse=True)])

    def _dots(self) -> Iterable[Marker]:
        lists: dict[tuple[str, float], Marker] = {}
        for sensor, (ns, colour, alpha) in zip(self._scene.sensors, self._styles(), strict=True):
            width = float(f"{max(math.sqrt(2) * sensor.radius, self._unit / 2):.2g}")
            if (ns, width) not in lists:
                size = (width, width, 0.01)
                lists[ns, width] = self._marker(ns, Marker.CUBE_LIST, colour, (0, 0, 0), size)
            lists[ns, width].points.append(point(sensor.x, sensor.y))
            # RViz shades a list's cubes darker.
            lists[ns, width].colors.append(_rgba(colour, min(2 * alpha, 1.0)))
        return lists.values()

    def _styles(self) -> Iterable[tuple[str, Any, float]]:
        """Yield each sensor's namespace, colour and opacity."""
        scene = self._scene
        rewards = np.array([sensor.reward for sensor in scene.sensors])
        shares = rewards / (rewards.max(initial=0.0) or 1.0)
        colours = np.transpose([np.interp(shares, (0, 0.5, 1), c) for c in _REWARD_COLOURS.T])
        planned = set(scene.plan.collected if scene.plan else ())
        for sensor, colour in zip(scene.sensors, colours.tolist(), strict=True):
            if sensor.id in scene.collected:
                yield "collected", _GREEN, _IN_PLAN
            else:
                yield "sensors", colour, _IN_PLAN if sensor.id in planned else _LEFT_OUT

    def _zones(self) -> Iterable[Marker]:
        for zone, is_fence, _ in self._scene.airspace.limits():
            ns, colour = ("fences", _BLUE) if is_fence else ("keep_out", _RED)
            if isinstance(zone, Circle):
                rings: Any = [Path(zone.boundary).sample(zone.radius / 10)[:-1, :2].tolist()]
            else:
                rings = [zone.shell, *zone.holes]
            for ring in rings:
                yield self._line(ns, colour, [*ring, ring[0]], self._lift, 0.4)
            if zone.name:
                (left, _), (right, top) = np.min(rings[0], axis=0), np.max(rings[0], axis=0)
                x, y = (left + right) / 2, top + 1.5 * self._unit
                yield self._text(ns, zone.name[:40], colour, x, y, 2)

    def _ends(self) -> Iterable[Marker]:
        scene, unit = self._scene, self._unit
        together = math.dist(scene.start, scene.goal) < 3 * unit
        places = [
            ("goal", "" if together else "goal", Marker.CUBE, _RED, scene.goal, 2.4),
            (
                "start",
                "start, goal" if together else "start",
                Marker.CYLINDER,
                _GREEN,
                scene.start,
                2,
            ),
            *(("rally_points", "rally", Marker.CUBE, _BLUE, xy, 1.6) for xy in scene.rally_points),
        ]
        for ns, label, shape, colour, (x, y), width in places:
            z = scene.altitude + self._lift * (2.0 if ns == "start" else 1.5)
            yield self._marker(ns, shape, colour, (x, y, z), (width * unit, width * unit, 0.01))
            if label:
                yield self._text(ns, label, colour, x, y - 3 * unit, 2.2)

    def _wind(self) -> Iterable[Marker]:
        if wind := self._scene.wind:
            x, y = (self._low[0] + self._high[0]) / 2, self._low[1] - 4 * self._unit
            yield self._darts("wind", _BLUE, [(x - 16 * self._unit, y, wind.heading)], 0.0, 4)
            text = f"wind {wind.speed:.1f} m/s from {wind.from_degrees:.0f} deg"
            yield self._text("wind", text, _BLUE, x, y, 2.2)

    def _route(self) -> Iterable[Marker]:
        """Yield the path and its direction, wide enough to see from any distance."""
        if not (plan := self._scene.plan) or not plan.length:
            return
        colour, z = _RED if plan.over_budget else _WHITE, self._scene.altitude
        corners = plan.path.sample(max(self._unit / 4, plan.length / _MOST_ROUTE_SAMPLES))[:, :2]
        if heights := self._heights:
            along = np.union1d(plan.path.sample_distances(plan.length / 400), heights.along)
            corners = plan.path.poses_at(along)
            corners[:, 2] = heights.at(along) - heights.launch
        yield self._line("route", colour, corners, 0.0 if heights else z, 0.25)
        along = (np.arange(_HEADING_ARROWS) + 0.5) / _HEADING_ARROWS * plan.length
        spaced = along[:: math.ceil(6 * self._unit * _HEADING_ARROWS / plan.length)]
        darts = self._darts("headings", colour, plan.path.poses_at(spaced), z, 1.8)
        if heights:
            _raise(darts, np.repeat(heights.at(spaced) - heights.launch - z, len(_DART)))
        yield darts

    def _holds(self) -> Iterable[Marker]:
        plan, size = self._scene.plan, (1.2 * self._unit, 1.2 * self._unit, 0.01)
        for along, seconds in plan.holds[:MAX_DISCS] if plan else ():
            assert plan
            x, y, _ = plan.path.pose_at(along)
            at = (x, y, self._scene.altitude + self._lift)
            yield self._marker("holds", Marker.CUBE, _WHITE, at, size)
            yield self._text("holds", f"wait {seconds:.0f} s", _WHITE, x, y - 2 * self._unit, 1.5)

    def _totals(self) -> Marker:
        scene, plan = self._scene, self._scene.plan
        done = [sensor.reward for sensor in scene.sensors if sensor.id in scene.collected]
        text = f"collected {len(done)} of {len(scene.sensors)}, reward {sum(done):g} | "
        if scene.withdrawn:
            text, colour = (
                textwrap.fill(f"plan withdrawn: {scene.withdrawn}", 90, max_lines=2),
                _RED,
            )
        elif plan is None:
            text, colour = text + "no plan", _GREY
        else:
            text += f"plan: {len(plan.collected)} sensors, reward {plan.reward:g}, "
            text += f"{plan.air_distance:.0f} of {plan.problem.budget:.0f} m"
            text, colour = (text + " OVER BUDGET", _RED) if plan.over_budget else (text, _WHITE)
        x = (self._low[0] + self._high[0]) / 2
        return self._text("totals", text, colour, x, self._high[1] + 5 * self._unit, 2.5)

    def _text(self, ns: str, text: str, colour: Colour, x: float, y: float, size: float) -> Marker:
        height, at = size * self._unit, (x, y, self._scene.altitude + 4 * self._lift)
        # For text, RViz takes the scale's x as the width of a space.
        marker = self._marker(ns, Marker.TEXT_VIEW_FACING, colour, at, (height / 2, 0, height))
        marker.text = text
        return marker

    def _darts(self, ns: str, colour: Colour, poses: ArrayLike, z: float, length: float) -> Marker:
        x, y, heading = np.transpose(poses)[..., None]
        corners = x + 1j * y + _DART * np.exp(1j * heading) * length * self._unit
        return self._triangles(ns, colour, corners, z)

    def _line(self, ns: str, colour: Colour, corners: ArrayLike, z: float, width: float) -> Marker:
        """Return a ribbon, without the corners that are too slight to see.

        Corners that have a height of their own are all kept.
        """
        given = np.asarray(corners, dtype=float)
        if len(given) > 2 and given.shape[1] == 2:
            line = shapely.simplify(
                shapely.linestrings(given), self._unit / 40, preserve_topology=False
            )
            given = shapely.get_coordinates(line)
        places = given[:, :2] @ (1, 1j)
        begin, end = places[:-1][np.diff(places) != 0], places[1:][np.diff(places) != 0]
        ahead = (end - begin) / abs(end - begin) * width * self._unit / 2
        begin, end, left = begin - ahead / 2, end + ahead / 2, 1j * ahead
        quads = [begin - left, end - left, end + left, begin - left, end + left, begin + left]
        ribbon = self._triangles(ns, colour, np.transpose(quads), z)
        if given.shape[1] > 2:
            _raise(ribbon, given[np.flatnonzero(np.diff(places))[:, None] + (0, 1, 1, 0, 1, 0), 2])
        return ribbon

    def _triangles(self, ns: str, colour: Colour, corners: NDArray[Any], z: float) -> Marker:
        """`corners` are complex, and counter-clockwise, so that their lit side is up."""
        marker = self._marker(ns, Marker.TRIANGLE_LIST, colour, (0, 0, z), (1, 1, 1))
        marker.points = [point(corner.real, corner.imag) for corner in corners.ravel().tolist()]
        return marker

    def _marker(
        self,
        ns: str,
        shape: int,
        colour: Colour,
        at: Sequence[float],
        size: Sequence[float],
        alpha: float = 1.0,
    ) -> Marker:
        x, y, z = map(float, size)
        marker = Marker(header=self._header, ns=ns, type=shape, color=_rgba(colour, alpha))
        marker.pose.position, marker.scale = point(*at), Vector3(x=x, y=y, z=z)
        return marker


def _raise(marker: Marker, heights: NDArray[Any]) -> None:
    for corner, z in zip(marker.points, heights.ravel().tolist(), strict=True):
        corner.z = z


def _apart(labels: Sequence[Marker]) -> Iterable[Marker]:
    """Yield the labels that overlap no earlier one. They grow with the zoom, so none would part."""
    boxes = np.empty((0, 3))
    for label in labels:
        at, height = label.pose.position, label.scale.z
        half = len(label.text) * _LETTER_WIDTH * height / 2
        beside = abs(boxes[:, 0] - at.x) > boxes[:, 2] + half
        if (beside | (abs(boxes[:, 1] - at.y) > 0.8 * height)).all():
            boxes = np.vstack([boxes, (at.x, at.y, half)])
            yield label


def _rgba(colour: Colour, alpha: float) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=alpha)
