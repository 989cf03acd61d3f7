"""Bringing positions, directions and orientations into the planner's frame."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Quaternion, Transform, Vector3
from rclpy.node import Node
from rclpy.time import Time

from cedop_planner.flight.errors import ForeignFrameError
from cedop_planner.geometry.frames import composed, is_rotation, rotated
from cedop_planner.geometry.projection import Origin
from cedop_planner.model.errors import InputError
from cedop_planner.ros.common.places import look_like_degrees

#: The frame in which x is longitude and y is latitude, in degrees.
GEOGRAPHIC_FRAME = "wgs84"


class Frame:
    """Where a message's values are expressed. This one is the planner's own."""

    def positions(self, points: Sequence[Point]) -> list[tuple[float, float]]:
        return [self.position(point)[:2] for point in points]

    def position(self, point: Point) -> tuple[float, float, float]:
        return point.x, point.y, point.z

    def vector(self, vector: Vector3) -> tuple[float, float, float]:
        return vector.x, vector.y, vector.z

    def orientation(self, q: Quaternion) -> tuple[float, float, float, float]:
        return q.x, q.y, q.z, q.w

    def heading(self, heading: float) -> float:
        return heading


class _Geographic(Frame):
    def __init__(self, origin: Origin) -> None:
        self._origin = origin

    def position(self, point: Point) -> tuple[float, float, float]:
        if not (abs(point.y) <= 90 and abs(point.x) <= 360):
            raise InputError(
                f"({point.x:g}, {point.y:g}) is not a place on Earth: "
                f"in the frame {GEOGRAPHIC_FRAME!r}, give the longitude as x and the latitude as y"
            )
        x, y = self._origin.to_local(point.y, point.x)
        return float(x), float(y), point.z


class _Transformed(Frame):
    def __init__(self, transform: Transform) -> None:
        self._rotation = super().orientation(transform.rotation)
        self._shift = np.array(super().vector(transform.translation))

    def position(self, point: Point) -> tuple[float, float, float]:
        x, y, z = (self.vector(point) + self._shift).tolist()
        return x, y, z if math.isfinite(point.z) else math.nan

    def vector(self, vector: Vector3 | Point) -> tuple[float, float, float]:
        # An unknown height must not spoil x and y.
        up = vector.z if math.isfinite(vector.z) else 0.0
        return rotated((vector.x, vector.y, up), self._rotation)

    def orientation(self, q: Quaternion) -> tuple[float, float, float, float]:
        given = super().orientation(q)
        return composed(self._rotation, given) if is_rotation(given) else given

    def heading(self, heading: float) -> float:
        if not math.isfinite(heading):
            return heading
        x, y, _ = self.vector(Vector3(x=math.cos(heading), y=math.sin(heading)))
        return math.atan2(y, x)


OWN_FRAME = Frame()


class Frames:
    """Finds the frame of a message: by name, by `origin`, or through tf2 where it is installed."""

    def __init__(self, node: Node, name: str, origin: Origin | None) -> None:
        self.name = name
        self.origin = origin
        self._buffer: Any = None
        try:
            import tf2_ros
        except ImportError:
            return
        self._buffer, self._failure = tf2_ros.Buffer(), tf2_ros.TransformException
        self._listener = tf2_ros.TransformListener(self._buffer, node)

    def check_metres(self, frame: Frame, points: Iterable[Sequence[float]], what: str) -> None:
        """Raise InputError if points that came in the planner's frame were meant as degrees."""
        if frame is OWN_FRAME and look_like_degrees(points, self.origin):
            raise InputError(
                f"the coordinates of {what} look like degrees, but {self.name!r} is in metres: set "
                f"frame_id to {GEOGRAPHIC_FRAME!r}, with the longitude as x and the latitude as y"
            )

    def find(self, frame_id: str, what: str) -> Frame:
        """Raise ForeignFrameError, which names `what` and both frames, if there is no way."""
        source, target = frame_id.lstrip("/"), self.name.lstrip("/")
        if source in ("", target):
            return OWN_FRAME
        if source == GEOGRAPHIC_FRAME:
            if self.origin:
                return _Geographic(self.origin)
            cure = "there is no origin: set the parameter `origin` to [latitude, longitude]"
        elif self._buffer is None:
            cure = f"tf2 is not installed: send it in {target!r}, or set frame_id:={source}"
        else:
            try:
                return _Transformed(self._buffer.lookup_transform(target, source, Time()).transform)
            except self._failure:
                cure = (
                    f"tf2 has no transform between them: publish one, or set frame_id:={source}. "
                    "If they are the same frame: ros2 run tf2_ros static_transform_publisher "
                    f"--frame-id {target} --child-frame-id {source}"
                )
        raise ForeignFrameError(f"{what} is in the frame {source!r}, not {target!r}, and {cure}")
