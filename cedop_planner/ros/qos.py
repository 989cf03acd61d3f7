"""Qualities of service, and a subscription that hears every kind of publisher."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy

#: The last message also reaches those who subscribe later.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

#: As a subscription, this matches reliable and best-effort publishers alike.
TELEMETRY = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)

#: For requests and events, of which none may be dropped.
LOSSLESS = QoSProfile(history=HistoryPolicy.KEEP_LAST, depth=1000)


def subscribe_to_state(node: Node, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
    """Hear a latched publisher that spoke earlier, and also a volatile one.

    No one subscription matches both, so a latched publisher's later messages arrive twice.
    """
    node.create_subscription(kind, topic, callback, LATCHED)
    node.create_subscription(kind, topic, callback, QoSProfile(depth=1))
