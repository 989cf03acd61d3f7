"""Transforms for RViz: the aircraft's, so that it can follow, and one that makes a frame known."""

from geometry_msgs.msg import TransformStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node

from cedop_planner.ros.common.node_settings import TRANSFORM
from cedop_planner.ros.common.parameters import Parameters
from cedop_planner.ros.common.qos import LATCHED
from cedop_planner.ros.common.spin import header

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # It has no wheel.
    TFMessage = None


class AircraftTransform:
    """Declares `publish_tf`, and while that is true, repeats each odometry as a transform."""

    def __init__(self, node: Node) -> None:
        self._node, self._values = node, Parameters(node, TRANSFORM)
        self._publisher = node.create_publisher(TFMessage, "/tf", 100) if TFMessage else None

    def publish(self, odometry: Odometry) -> None:
        if not self._values["publish_tf"]:
            return
        if not self._publisher:
            self._node.get_logger().warning("publish_tf needs tf2_msgs: install it", once=True)
            return
        position, orientation = odometry.pose.pose.position, odometry.pose.pose.orientation
        stamped = TransformStamped(header=odometry.header, child_frame_id="base_link")
        stamped.transform.translation = Vector3(x=position.x, y=position.y, z=position.z)
        stamped.transform.rotation = orientation
        self._publisher.publish(TFMessage(transforms=[stamped]))


def announce_frame(node: Node, frame_id: str) -> None:
    """Give the frame a fixed child, since RViz warns of a frame that no transform names."""
    if TFMessage:
        child = f"{frame_id}_origin"
        stamped = TransformStamped(header=header(node, frame_id), child_frame_id=child)
        publisher = node.create_publisher(TFMessage, "/tf_static", LATCHED)
        publisher.publish(TFMessage(transforms=[stamped]))
