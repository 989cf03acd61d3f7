"""RViz's Publish Point and 2D Goal Pose tools."""

import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PointStamped, PoseStamped
from rclpy.node import Node
from rclpy.parameter import Parameter

from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.geometry.frames import yaw_of
from cedop_planner.model.errors import InputError
from cedop_planner.ros.common.message_frames import Frame, Frames
from cedop_planner.ros.common.qos import LOSSLESS


class Interactive:
    """Clicks are ignored unless `enabled`, since these topics are any RViz's defaults."""

    def __init__(self, node: Node, supervisor: Supervisor, frames: Frames, enabled: bool) -> None:
        self._node, self._supervisor, self._frames = node, supervisor, frames
        self.enabled = enabled
        self._subscribe(PointStamped, "clicked_point", self._add_sensor)
        self._subscribe(PoseStamped, "goal_pose", self._move_goal)

    def _subscribe(self, kind: type, topic: str, act: Callable[[Any, Frame], None]) -> None:
        def receive(message: Any) -> None:
            try:
                if not self.enabled:
                    raise InputError("set the parameter `interactive` to use it")
                act(message, self._frames.find(message.header.frame_id, "it"))
            except InputError as error:
                self._node.get_logger().warning(f"{topic} is ignored: {error}")

        self._node.create_subscription(kind, topic, receive, LOSSLESS)

    def _add_sensor(self, message: PointStamped, frame: Frame) -> None:
        self._supervisor.add_sensor(*frame.position(message.point)[:2])

    def _move_goal(self, message: PoseStamped, frame: Frame) -> None:
        yaw = yaw_of(frame.orientation(message.pose.orientation))
        result = self._node.set_parameters_atomically(
            [
                Parameter("goal", value=list(frame.position(message.pose.position)[:2])),
                Parameter("goal_heading_deg", value=(90 - math.degrees(yaw)) % 360),
            ]
        )
        if not result.successful:
            raise InputError(result.reason)
