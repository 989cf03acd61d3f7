"""A node's state on /diagnostics, once a second (REP 107)."""

from collections.abc import Callable, Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from cedop_planner.ros.common.spin import header, steady_timer


class Diagnostics:
    """`status` returns a level (0 OK, 1 warning, 2 error), a message and named values."""

    def __init__(
        self, node: Node, status: Callable[[], tuple[int, str, Mapping[str, str]]]
    ) -> None:
        self._node, self._status = node, status
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        steady_timer(node, 1.0, self.publish)

    def publish(self) -> None:
        level, message, values = self._status()
        name = self._node.get_fully_qualified_name()
        status = DiagnosticStatus(
            level=bytes([level]),
            name=name,
            hardware_id=name,
            message=message,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        self._publisher.publish(DiagnosticArray(header=header(self._node, ""), status=[status]))
