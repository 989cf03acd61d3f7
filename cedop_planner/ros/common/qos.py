"""Qualities of service."""

from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy

#: The last message also reaches those who subscribe later.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

#: As a subscription, this matches reliable and best-effort publishers alike.
TELEMETRY = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)

#: For requests and events, of which none may be dropped.
LOSSLESS = QoSProfile(history=HistoryPolicy.KEEP_LAST, depth=1000)
