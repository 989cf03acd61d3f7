"""Subscribing to a topic that is not telemetry, so that no publisher's message is lost unseen."""

import inspect
import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from cedop_planner.ros.common.qos import LATCHED, LOSSLESS
from cedop_planner.ros.common.spin import steady_timer

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_POLL_SECONDS = 0.25
_COPY_SECONDS = 1.0
# A publisher that stays no longer than this came to say one thing.
_VISIT_SECONDS = 1.0
_REPORTS_MATCHES = "matched" in inspect.signature(SubscriptionEventCallbacks).parameters


def subscribe_to_state(node: Node, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
    """Hear the latest message of any publisher, even a latched one that spoke earlier.

    That takes several subscriptions, so a message may come several times. The copies are dropped.
    """
    last, last_time = b"", 0.0

    def receive(data: bytes) -> None:
        nonlocal last, last_time
        if data != last or time.monotonic() - last_time > _COPY_SECONDS:
            callback(deserialize_message(data, kind))
            last, last_time = data, time.monotonic()

    _Inbox(node, kind, topic, receive, depth=1).subscribe(LATCHED)


def subscribe_to_events(
    node: Node, kind: type, topic: str, callback: Callable[[Any], None]
) -> None:
    """Hear every message from now on. With a best-effort publisher about, some may come twice."""
    _Inbox(node, kind, topic, lambda raw: callback(deserialize_message(raw, kind)), LOSSLESS.depth)


class _Inbox:
    """A reliable subscription, joined by a best-effort one only when a publisher needs that.

    `ros2 topic pub --once` sends at its first match. Were that a best-effort subscription, nothing
    would send the message again.
    """

    def __init__(
        self, node: Node, kind: type, topic: str, receive: Callable[[bytes], None], depth: int
    ) -> None:
        self._node, self._kind, self._topic = node, kind, topic
        self._receive, self._depth = receive, depth
        self._came = self._heard = self._left = -math.inf
        self._hears_best_effort = False
        events = {"matched": self._matched} if _REPORTS_MATCHES else {}
        self._name = self.subscribe(QoSProfile(depth=depth), **events).topic_name
        steady_timer(node, _POLL_SECONDS, self._poll)

    def subscribe(self, qos: QoSProfile, **events: Any) -> Any:
        # By default, each would warn of the publishers that only the others hear.
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False, **events)
        return self._node.create_subscription(
            self._kind, self._topic, self._hear, qos, raw=True, event_callbacks=quiet
        )

    def _hear(self, data: bytes) -> None:
        self._heard = time.monotonic()
        self._receive(data)

    def _matched(self, status: Any) -> None:
        now = time.monotonic()
        if status.total_count_change:
            self._came = now
        if status.current_count_change < status.total_count_change:
            self._left = now

    def _poll(self) -> None:
        if 0 <= self._left - self._came < _VISIT_SECONDS:
            if self._heard < self._came - _POLL_SECONDS:
                self._node.get_logger().warning(
                    f"a publisher on {self._name} left before a message arrived: send it again, "
                    "and keep the publisher alive for longer (ros2 topic pub --keep-alive 2)"
                )
            self._left = -math.inf
        if not self._hears_best_effort and any(
            publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
            for publisher in self._node.get_publishers_info_by_topic(self._name)
        ):
            self._hears_best_effort = True
            self.subscribe(QoSProfile(depth=self._depth, reliability=ReliabilityPolicy.BEST_EFFORT))
