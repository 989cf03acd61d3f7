"""The planner's subscriptions."""

from collections.abc import Callable
from typing import Any

from cedop_msgs.msg import Airspace, Dwell, DwellArray, SensorArray
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool, String

from cedop_planner.flight.errors import ForeignFrameError
from cedop_planner.flight.supervisor import Supervisor
from cedop_planner.flight.telemetry import messages as telemetry
from cedop_planner.model.errors import InputError
from cedop_planner.model.text import some
from cedop_planner.ros.common.conversions import airspace_from, seconds, sensors_from
from cedop_planner.ros.common.inbox import subscribe_to_events, subscribe_to_state
from cedop_planner.ros.common.message_frames import Frame, Frames
from cedop_planner.ros.common.qos import TELEMETRY
from cedop_planner.ros.common.spin import now
from cedop_planner.ros.common.stays import check_dwells, with_dwells


class Inputs:
    """Hands each message to the supervisor as plain values in the planner's frame."""

    def __init__(
        self, node: Node, supervisor: Supervisor, frames: Frames, on_change: Callable[[], None]
    ) -> None:
        self._node, self._supervisor, self._frames = node, supervisor, frames
        self._on_change = on_change
        self._handlers: dict[str, Callable[[Any, Frame], None]] = {
            "sensors": self._sensors,
            "airspace": self._airspace,
            "odom": self._odometry,
            "wind": self._wind,
        }
        self._latest: dict[str, Any] = {}
        self._untransformed: set[str] = set()
        self._dwells: list[Dwell] = []

        # Zones and dwells come first, so that when all are waiting no plan is made without them.
        subscribe_to_state(node, Airspace, "airspace", lambda m: self._state("airspace", m))
        subscribe_to_state(node, DwellArray, "dwells", self._set_dwells)
        subscribe_to_state(node, SensorArray, "sensors", lambda m: self._state("sensors", m))
        subscribe_to_state(node, String, "flight_phase", lambda m: supervisor.set_phase(m.data))
        subscribe_to_state(node, Bool, "on_path", lambda m: supervisor.set_on_path(m.data))
        subscribe_to_state(
            node, TwistWithCovarianceStamped, "wind", lambda m: self._receive("wind", m)
        )
        node.create_subscription(Odometry, "odom", lambda m: self._receive("odom", m), TELEMETRY)
        node.create_subscription(BatteryState, "battery_state", self._battery, TELEMETRY)
        subscribe_to_events(node, String, "confirm", lambda m: supervisor.confirm(m.data))

    def retry(self) -> None:
        """Try again with sensors and zones that came before their transform did."""
        for topic in sorted(self._untransformed):
            self._receive(topic, self._latest[topic])

    def reframe(self) -> None:
        """Convert the sensors and zones anew, since the planner's frame or origin has changed."""
        self._untransformed.update(self._latest)
        self.retry()

    def _state(self, topic: str, message: Any) -> None:
        self._latest[topic] = message
        self._receive(topic, message)
        self._on_change()

    def _set_dwells(self, message: DwellArray) -> None:
        try:
            check_dwells(message.dwells)
        except InputError as error:
            self._supervisor.refuse("dwells", error)
            return
        self._supervisor.accept("dwells")
        self._dwells = message.dwells
        if "sensors" in self._latest:
            self._state("sensors", self._latest["sensors"])

    def _receive(self, topic: str, message: Any) -> None:
        self._untransformed.discard(topic)
        try:
            self._handlers[topic](message, self._frames.find(message.header.frame_id, topic))
        except InputError as error:
            self._supervisor.refuse(topic, error)
            if isinstance(error, ForeignFrameError) and topic in self._latest:
                self._untransformed.add(topic)

    def _sensors(self, message: SensorArray, frame: Frame) -> None:
        places = ((sensor.position.x, sensor.position.y) for sensor in message.sensors)
        self._frames.check_metres(frame, places, "the sensors")
        self._supervisor.set_sensors(
            with_dwells(sensors_from(message.sensors, frame), self._dwells)
        )
        ids = {sensor.id for sensor in message.sensors}
        if unknown := [dwell.id for dwell in self._dwells if dwell.id not in ids]:
            self._node.get_logger().warning(f"dwells names {some(unknown)}, which sensors lacks")

    def _airspace(self, message: Airspace, frame: Frame) -> None:
        for zone in message.zones:
            corners = ((corner.x, corner.y) for corner in zone.outline.points or [zone.center])
            self._frames.check_metres(frame, corners, f"the zone {zone.name!r}")
        self._supervisor.set_airspace(airspace_from(message, frame))

    def _wind(self, message: TwistWithCovarianceStamped, frame: Frame) -> None:
        east, north, _ = frame.vector(message.twist.twist.linear)
        self._supervisor.set_wind(east, north, seconds(message.header.stamp), now(self._node))

    def _odometry(self, message: Odometry, frame: Frame) -> None:
        pose, linear = message.pose.pose, message.twist.twist.linear
        in_body = not message.child_frame_id or message.child_frame_id != message.header.frame_id
        odometry = telemetry.Odometry(
            stamp=seconds(message.header.stamp),
            position=frame.position(pose.position),
            orientation=frame.orientation(pose.orientation),
            twist=(linear.x, linear.y, linear.z) if in_body else frame.vector(linear),
            twist_in_body=in_body,
        )
        self._supervisor.set_odometry(odometry, now(self._node))

    def _battery(self, message: BatteryState) -> None:
        battery = telemetry.BatteryReading(
            stamp=seconds(message.header.stamp),
            percentage=message.percentage,
            present=message.present,
            charge=message.charge,
            capacity=message.capacity,
            location=message.location,
        )
        self._supervisor.set_battery(battery, now(self._node))
