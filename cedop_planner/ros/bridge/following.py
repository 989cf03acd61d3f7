"""Keeping the bridge's parameters equal to those that the planner plans by."""

from collections.abc import Mapping
from typing import Any

from rcl_interfaces.msg import ParameterEvent
from rcl_interfaces.srv import GetParameters
from rclpy.client import Client
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.task import Future

from cedop_planner.ros.common.qos import LOSSLESS
from cedop_planner.ros.common.spin import steady_timer

_PERIOD = 1.0


class Following:
    """Copies each value that the publisher of `flight_plan` has changed, since then or earlier.

    One that it leaves at its default is not copied, so a value given to the bridge alone stays.
    """

    def __init__(self, node: Node, defaults: Mapping[str, Any]) -> None:
        #: Whether the change that is being made is a copy.
        self.is_copying = False
        self._node, self._seen = node, dict(defaults)
        self._planner = ""
        self._client: Client | None = None
        self._asked: Future | None = None
        node.create_subscription(ParameterEvent, "/parameter_events", self._on_event, LOSSLESS)
        steady_timer(node, _PERIOD, self._ask)

    def _on_event(self, event: ParameterEvent) -> None:
        """The timer alone would be later than the plan that a change leads to."""
        if event.node == self._planner:
            self._ask()

    def _ask(self) -> None:
        node = self._node
        publishers = node.get_publishers_info_by_topic(node.resolve_topic_name("flight_plan"))
        # Discovery tells of a publisher before it tells whose that is.
        known = [info for info in publishers if not info.node_name.startswith("_")]
        if not known:
            return
        planner = f"{known[0].node_namespace.rstrip('/')}/{known[0].node_name}"
        if planner != self._planner:
            self._planner, self._asked = planner, None
            self._client = node.create_client(GetParameters, f"{planner}/get_parameters")
        if self._client and self._client.service_is_ready():
            if self._asked and not self._asked.done():
                self._client.remove_pending_request(self._asked)
            self._asked = self._client.call_async(GetParameters.Request(names=list(self._seen)))
            self._asked.add_done_callback(self._copy)

    def _copy(self, answer: Future) -> None:
        if len(values := answer.result().values) != len(self._seen):
            return  # Another program's plans, with no such parameters.
        now = {name: _number(value) for name, value in zip(self._seen, values, strict=True)}
        changed = {name: v for name, v in now.items() if v is not None and v != self._seen[name]}
        if changed:
            self._seen |= changed
            self.is_copying = True
            try:
                self._node.set_parameters_atomically(
                    [Parameter(name, value=value) for name, value in changed.items()]
                )
            finally:
                self.is_copying = False


def _number(value: Any) -> float | int | None:
    kinds = {
        Parameter.Type.INTEGER.value: value.integer_value,
        Parameter.Type.DOUBLE.value: value.double_value,
    }
    return kinds.get(value.type)
