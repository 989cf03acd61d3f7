"""Keeping the markers up to date without holding up the planner."""

import time

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.ros.common.message_frames import Frames
from cedop_planner.ros.common.qos import LATCHED
from cedop_planner.ros.common.spin import header, steady_timer
from cedop_planner.ros.planner.markers import Drawing, MapContents

_PERIOD = 0.2
# Drawing a large field is slow, so it is followed by a pause of this many times its duration.
_REST = 10
_MOST_TRACK_POINTS = 500


class Display:
    """Publishes `markers` when the field or the plan changes, and `flight_markers` in flight."""

    def __init__(self, node: Node, supervisor: Supervisor, frames: Frames) -> None:
        self._node, self._supervisor, self._frames = node, supervisor, frames
        self._field = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._flight = node.create_publisher(MarkerArray, "flight_markers", LATCHED)
        self._drawn_field: object = None
        self._drawn_pose: object = None
        self._resting_until = 0.0
        self._drawing: Drawing | None = None
        steady_timer(node, _PERIOD, self._draw)

    def _draw(self) -> None:
        supervisor, begun = self._supervisor, time.monotonic()
        if begun < self._resting_until:
            return
        stamped, spent = header(self._node, self._frames.name), time.thread_time()
        field = (supervisor.revision, round(supervisor.wind.east), round(supervisor.wind.north))
        if field != self._drawn_field:
            self._drawn_field, self._drawing = field, Drawing(self._scene(), stamped)
            self._field.publish(self._drawing.field())
        if self._drawing and supervisor.pose and supervisor.pose != self._drawn_pose:
            self._drawn_pose, track = supervisor.pose, list(supervisor.track)
            track = track[:: len(track) // _MOST_TRACK_POINTS + 1]
            self._flight.publish(self._drawing.flight(supervisor.pose, track, stamped))
        self._resting_until = begun + _REST * (time.thread_time() - spent)

    def _scene(self) -> MapContents:
        supervisor, current = self._supervisor, self._supervisor.current
        problem = current.plan.problem if current else None
        return MapContents(
            sensors=supervisor.sensors,
            collected=supervisor.collected,
            plan=current.plan if current else None,
            start=supervisor.start,
            goal=problem.goal if problem else supervisor.goal,
            altitude=current.altitude if current else supervisor.settings.vehicle.altitude,
            airspace=supervisor.airspace,
            wind=supervisor.wind,
            rally_points=supervisor.settings.rally_points,
            withdrawn=supervisor.withdrawn,
            slant_height=supervisor.settings.slant_height,
        )
