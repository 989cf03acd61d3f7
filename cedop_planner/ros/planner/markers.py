"""What RViz draws. Each array is complete, so that one latched message is enough."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from cedop_planner.geometry.airspace import Airspace, Circle
from cedop_planner.geometry.path import Path, Pose
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Sensor
from cedop_planner.model.wind import Wind
from cedop_planner.ros.common.conversions import point, quaternion

#: A larger field is drawn as lists of points without labels, which RViz can keep up with.
MAX_DISCS = 300

Position = tuple[float, float]
Colour = tuple[float, float, float]

_WHITE, _GREY, _GROUND = (1.0, 1.0, 1.0), (0.6, 0.6, 0.6), (0.16, 0.17, 0.19)
_GREEN, _RED, _BLUE, _AMBER = (0.2, 0.9, 0.4), (1.0, 0.25, 0.2), (0.35, 0.7, 1.0), (1.0, 0.7, 0.1)
# From the lowest reward to the highest. Green and red have other meanings.
_REWARD_COLOURS = np.array([(0.25, 0.3, 0.9), (0.8, 0.3, 0.7), (1.0, 0.9, 0.2)])
_HEADING_ARROWS = 40


class MapContents(NamedTuple):
    sensors: Sequence[Sensor]
    collected: Collection[str]
    plan: Plan | None
    start: Position
    goal: Position
    altitude: float
    airspace: Airspace
    wind: Wind


class Drawing:
    """Makes markers whose lines and text suit the size of the scene."""

    def __init__(self, scene: MapContents, header: Header) -> None:
        self._scene, self._header = scene, header
        corners = [scene.start, scene.goal, *((sensor.x, sensor.y) for sensor in scene.sensors)]
        reach = max((sensor.radius for sensor in scene.sensors), default=0.0)
        self._low, self._high = np.min(corners, axis=0) - reach, np.max(corners, axis=0) + reach
        self._unit = (float(np.max(self._high - self._low)) or 1000.0) / 100

    def field(self) -> MarkerArray:
        """Return all but the aircraft, after an order to delete what was drawn before."""
        markers = [Marker(header=self._header, action=Marker.DELETEALL), self._ground()]
        many = len(self._scene.sensors) > MAX_DISCS
        markers += [*(self._dots() if many else self._discs()), *self._zones(), *self._ends()]
        markers += [*self._wind(), *self._headings(), self._totals()]
        counts: dict[str, int] = defaultdict(int)
        for marker in markers:
            marker.id = counts[marker.ns]
            counts[marker.ns] += 1
        return MarkerArray(markers=markers)

    def flight(self, pose: Pose, track: Sequence[Sequence[float]], header: Header) -> MarkerArray:
        """Return the aircraft and its track."""
        z = track[-1][2] if track else self._scene.altitude
        aircraft = self._arrow("aircraft", _AMBER, pose.x, pose.y, z + self._unit, pose.heading, 4)
        line = self._line("track", _AMBER, [*track, (pose.x, pose.y, z)], 0.25)
        if len(line.points) < 2:
            line.action = Marker.DELETE
        aircraft.header = line.header = header
        return MarkerArray(markers=[aircraft, line])

    def _ground(self) -> Marker:
        """RViz's Publish Point works only over a surface."""
        x, y = (self._low + self._high) / 2
        side = 300 * self._unit
        return self._marker("ground", Marker.CUBE, _GROUND, (x, y, -self._unit), (side, side, 0.01))

    def _discs(self) -> Iterable[Marker]:
        for sensor, (ns, colour, alpha) in zip(self._scene.sensors, self._styles(), strict=True):
            width = max(2 * sensor.radius, self._unit)
            at = (sensor.x, sensor.y, 0.0)
            yield self._marker(ns, Marker.CYLINDER, colour, at, (width, width, 0.01), alpha)
            label = f"{sensor.id[:40]}{'!' * sensor.required} ({sensor.reward:g})"
            yield self._text("labels", label, _WHITE, sensor.x, sensor.y, 1.2)

    def _dots(self) -> Iterable[Marker]:
        lists: dict[tuple[str, float], Marker] = {}
        for sensor, (ns, colour, alpha) in zip(self._scene.sensors, self._styles(), strict=True):
            width = float(f"{max(2 * sensor.radius, self._unit / 2):.2g}")
            if (ns, width) not in lists:
                size = (width, width, width)
                lists[ns, width] = self._marker(ns, Marker.SPHERE_LIST, colour, (0, 0, 0), size)
            lists[ns, width].points.append(point(sensor.x, sensor.y))
            lists[ns, width].colors.append(_rgba(colour, alpha))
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
                yield "collected", _GREEN, 0.6
            else:
                yield "sensors", colour, 0.6 if sensor.id in planned else 0.2

    def _zones(self) -> Iterable[Marker]:
        for zone, is_fence, _ in self._scene.airspace.limits():
            ns, colour = ("fences", _BLUE) if is_fence else ("keep_out", _RED)
            if isinstance(zone, Circle):
                rings: Any = [Path(zone.boundary).sample(zone.radius / 10)[:-1, :2].tolist()]
            else:
                rings = [zone.shell, *zone.holes]
            for ring in rings:
                yield self._line(ns, colour, [(x, y, 0.0) for x, y in (*ring, ring[0])], 0.5)
            if zone.name:
                x, y = rings[0][0]
                yield self._text(ns, zone.name[:40], colour, x, y - 2 * self._unit, 1.5)

    def _ends(self) -> Iterable[Marker]:
        scene, size = self._scene, (2 * self._unit,) * 3
        ends = (("start", Marker.SPHERE, _GREEN, -3), ("goal", Marker.CUBE, _RED, 3))
        for (ns, shape, colour, offset), (x, y) in zip(
            ends, (scene.start, scene.goal), strict=True
        ):
            yield self._marker(ns, shape, colour, (x, y, scene.altitude), size, 0.8)
            yield self._text(ns, ns, colour, x, y + offset * self._unit, 2)

    def _wind(self) -> Iterable[Marker]:
        if wind := self._scene.wind:
            x, y = (self._low[0] + self._high[0]) / 2, self._low[1] - 8 * self._unit
            yield self._arrow("wind", _BLUE, x, y, 0.0, wind.heading, 6)
            text = f"wind {wind.speed:.1f} m/s from {wind.from_degrees:.0f} deg"
            yield self._text("wind", text, _BLUE, x, y - 8 * self._unit, 2)

    def _headings(self) -> Iterable[Marker]:
        """Yield chevrons, which show the direction of flight from any distance."""
        if not (plan := self._scene.plan) or not plan.length:
            return
        corners, z = [], self._scene.altitude
        along = (np.arange(_HEADING_ARROWS) + 0.5) / _HEADING_ARROWS * plan.length
        for x, y, heading in plan.path.poses_at(along).tolist():
            for back in (heading - 2.6, heading + 2.6):
                dx, dy = 1.5 * self._unit * math.cos(back), 1.5 * self._unit * math.sin(back)
                corners += [(x, y, z), (x + dx, y + dy, z)]
        chevrons = self._line("headings", _RED if plan.over_budget else _WHITE, corners, 0.3)
        chevrons.type = Marker.LINE_LIST
        yield chevrons

    def _totals(self) -> Marker:
        scene, plan = self._scene, self._scene.plan
        done = [sensor.reward for sensor in scene.sensors if sensor.id in scene.collected]
        text = f"collected {len(done)} of {len(scene.sensors)}, reward {sum(done):g} | "
        if plan is None:
            text, colour = text + "no plan", _GREY
        else:
            text += f"plan: {len(plan.collected)} sensors, reward {plan.reward:g}, "
            text += f"{plan.air_distance:.0f} of {plan.problem.budget:.0f} m"
            text, colour = (text + " OVER BUDGET", _RED) if plan.over_budget else (text, _WHITE)
        x = (self._low[0] + self._high[0]) / 2
        return self._text("totals", text, colour, x, self._high[1] + 6 * self._unit, 2.5)

    def _text(self, ns: str, text: str, colour: Colour, x: float, y: float, size: float) -> Marker:
        height, at = size * self._unit, (x, y, self._scene.altitude + self._unit)
        # For text, RViz takes the scale's x as the width of a space.
        marker = self._marker(ns, Marker.TEXT_VIEW_FACING, colour, at, (height / 2, 0, height))
        marker.text = text
        return marker

    def _arrow(
        self, ns: str, colour: Colour, x: float, y: float, z: float, heading: float, length: float
    ) -> Marker:
        size = (length * self._unit, self._unit, self._unit)
        marker = self._marker(ns, Marker.ARROW, colour, (x, y, z), size)
        marker.pose.orientation = quaternion(heading)
        return marker

    def _line(
        self, ns: str, colour: Colour, corners: Iterable[Sequence[float]], width: float
    ) -> Marker:
        marker = self._marker(ns, Marker.LINE_STRIP, colour, (0, 0, 0), (width * self._unit, 0, 0))
        marker.points = [point(*corner) for corner in corners]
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


def _rgba(colour: Colour, alpha: float) -> ColorRGBA:
    return ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=alpha)
