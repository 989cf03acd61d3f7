"""Qualities of service, and a subscription that hears every kind of publisher."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

#: The last message also reaches those who subscribe later.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

#: As a subscription, this matches reliable and best-effort publishers alike.
TELEMETRY = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)

#: For requests and events, of which none may be dropped.
LOSSLESS = QoSProfile(history=HistoryPolicy.KEEP_LAST, depth=1000)

_COPY_SECONDS = 1.0


def subscribe_to_state(node: Node, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
    """Hear every publisher: a latched one that spoke earlier, a volatile one, a best-effort one.

    That takes three subscriptions, so a message may come three times. The copies are dropped.
    """
    last, last_time = b"", 0.0

    def receive(data: bytes) -> None:
        nonlocal last, last_time
        if data != last or time.monotonic() - last_time > _COPY_SECONDS:
            callback(deserialize_message(data, kind))
            last, last_time = data, time.monotonic()

    best_effort = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
    for qos in (best_effort, QoSProfile(depth=1), LATCHED):
        # By default, each would warn of the publishers that only the others hear.
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        node.create_subscription(kind, topic, receive, qos, raw=True, event_callbacks=quiet)
