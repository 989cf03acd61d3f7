"""The node that flies the planner's plans on PX4, and publishes the aircraft's state."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from cedop_msgs.msg import Airspace, FlightPlan
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import BatteryState, NavSatFix
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger

from cedop_planner.autopilot.bridge.clearance import Offer
from cedop_planner.autopilot.bridge.machine import Bridge
from cedop_planner.autopilot.bridge.settings import BridgeSettings
from cedop_planner.autopilot.bridge.states import BridgeState, BridgeStatus
from cedop_planner.autopilot.link.connection import DEFAULT_ADDRESS, Link
from cedop_planner.autopilot.link.state import Motion, VehicleState
from cedop_planner.flight.status import Level
from cedop_planner.formats.gis.globe import checked_origin
from cedop_planner.mission import settings as mission
from cedop_planner.model.check import check_flyable
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning import schema
from cedop_planner.planning.schema import Setting
from cedop_planner.ros.bridge.following import Following
from cedop_planner.ros.bridge.messages import battery_message, odometry_message, wind_message
from cedop_planner.ros.common.conversions import airspace_from, plan_from_message
from cedop_planner.ros.common.diagnostics import Diagnostics
from cedop_planner.ros.common.height_profile import ProfileInbox
from cedop_planner.ros.common.inbox import subscribe_to_state
from cedop_planner.ros.common.message_frames import Frames
from cedop_planner.ros.common.parameters import Parameters
from cedop_planner.ros.common.qos import LATCHED
from cedop_planner.ros.common.spin import header, spin, steady_timer
from cedop_planner.ros.common.stays import StaysInbox
from cedop_planner.ros.common.transform import AircraftTransform

_TELEMETRY_PERIOD = 0.05

_OWN = {
    "address": Setting(DEFAULT_ADDRESS, "HOST:PORT to listen on over UDP, or a MAVSDK URL."),
    "mode": Setting("mission", "mission uploads waypoints; offboard streams setpoints."),
    "at_end": Setting("land", "What ends an offboard flight: land at the goal, or return."),
    "auto_start": Setting(False, "Arm and fly the first plan without a call to start."),
    "airframe": Setting("fixed_wing", "fixed_wing or multicopter."),
    "frame_id": Setting("map", "The planner's frame."),
    "child_frame_id": Setting("base_link", "The aircraft's frame."),
    "origin": Setting([], "[latitude, longitude] of (0, 0). Empty takes the planner's, else home."),
}
# The bridge builds and judges missions by these, so they must be what the planner has paid for.
_FOLLOWED = {
    name: parameter
    for name, parameter in schema.PARAMETERS.items()
    if name in ("airspeed", "clearance", *mission.PARAMETERS) or name.startswith("battery.")
}
SPECS = {name: spec._replace(read_only=True) for name, spec in _OWN.items()} | _FOLLOWED


class BridgeNode(Node):
    def __init__(self) -> None:
        super().__init__("px4_bridge")
        self._values = Parameters(self, SPECS, self._on_parameters)
        values, settings = self._values.values, _settings(self._values.values)
        if len(values["origin"]) not in (0, 2):
            raise InputError(f"origin is {values['origin']}: give [latitude, longitude]")
        origin = checked_origin(*values["origin"]) if values["origin"] else None
        self._link = Link(values["address"])
        self._bridge = Bridge(self._link, settings, origin)
        self._published = VehicleState()
        self._following = Following(self, {n: spec.default for n, spec in _FOLLOWED.items()})
        self._frames = Frames(self, values["frame_id"], origin)
        self._transform = AircraftTransform(self)
        self._zones: Airspace | None = None
        self._on_path: bool | None = None
        self._phase = ""
        self._logged: BridgeStatus | None = None

        self._odom = self.create_publisher(Odometry, "odom", 10)
        self._battery = self.create_publisher(BatteryState, "battery_state", 10)
        self._wind = self.create_publisher(TwistWithCovarianceStamped, "wind", LATCHED)
        self._on_path_topic = self.create_publisher(Bool, "on_path", LATCHED)
        self._phase_topic = self.create_publisher(String, "flight_phase", LATCHED)
        subscribe_to_state(self, Airspace, "airspace", self._on_zones)
        self._stays = StaysInbox(self, self._on_plan)
        self._profiles = ProfileInbox(self, self._on_plan)
        self.create_subscription(NavSatFix, "origin", self._on_origin, LATCHED)
        self._serve("start", self._bridge.start)
        self._serve("hold", self._bridge.hold)
        self._serve("return", self._bridge.return_home)
        steady_timer(self, _TELEMETRY_PERIOD, self._publish_telemetry)
        Diagnostics(self, self._report)

    def destroy_node(self) -> None:
        self._bridge.close()
        self._link.close()
        super().destroy_node()

    def _serve(self, name: str, action: Callable[[], str]) -> None:
        """Each call gets a thread, so that neither telemetry nor `hold` waits for an upload."""

        def work(done: Future) -> None:
            answer = (False, "the bridge failed: see its log")
            try:
                answer = (True, action())
            except CedopError as error:
                answer = (False, str(error))
            finally:
                done.set_result(answer)

        async def serve(_: Any, response: Trigger.Response) -> Trigger.Response:
            done = Future()
            threading.Thread(target=work, args=(done,), daemon=True).start()
            response.success, response.message = await done
            return response

        self.create_service(Trigger, name, serve, callback_group=ReentrantCallbackGroup())

    def _on_parameters(self, values: dict[str, Any]) -> None:
        if not self._following.is_copying:
            raise InputError(
                "the budget depends on it: set it on the planner, and the bridge follows"
            )
        self._bridge.retune(_settings(values))

    def _on_plan(self, message: FlightPlan) -> None:
        self._stays.forget_plan()
        if not message.segments:
            self._bridge.withdraw(
                f"the plan is withdrawn: {message.reason or 'no reason was given'}"
            )
            return
        try:
            if (frame := message.header.frame_id) not in ("", self._values["frame_id"]):
                raise InputError(f"it is in the frame {frame!r}: set frame_id to match")
            plan = self._stays.added_to(plan_from_message(message), message)
            plan = self._profiles.added_to(plan, message)
            check_flyable(plan.problem, plan.path)
        except CedopError as error:
            self._bridge.withdraw(f"the flight plan was refused: {error}")
            return
        altitude = plan.problem.terrain.altitude if plan.problem.terrain else message.altitude
        self._bridge.offer(Offer(plan, altitude, message.set_aside))

    def _on_origin(self, message: NavSatFix) -> None:
        with suppress(InputError):
            self._bridge.loader.origin = checked_origin(message.latitude, message.longitude)

    def _on_zones(self, message: Airspace) -> None:
        """Zones that cannot be placed are left to the planner, whose plan carries them."""
        loader = self._bridge.loader
        self._zones, self._frames.origin = message, loader.origin
        try:
            loader.zones = airspace_from(
                message, self._frames.find(message.header.frame_id, "zones")
            )
        except InputError:
            loader.zones = None

    def _publish_telemetry(self) -> None:
        """Only what is new, so that a lost link shows as silence."""
        state, last = self._link.telemetry.state, self._published
        origin = self._bridge.loader.origin
        if self._zones and origin != self._frames.origin:
            self._on_zones(self._zones)
        self._published, stamped = state, header(self, self._values["frame_id"])
        for pack in state.batteries.values():
            if pack is not last.batteries.get(pack.id):
                self._battery.publish(battery_message(pack, stamped))
        if state.fix and origin:
            motion = Motion.of(state.fix, origin)
            if state.fix is not last.fix:
                body = self._values["child_frame_id"]
                odometry = odometry_message(state, motion, stamped, body)
                self._odom.publish(odometry)
                self._transform.publish(odometry)
            if state.wind_ned and state.wind_ned is not last.wind_ned:
                self._wind.publish(wind_message(state.wind_ned, motion.turn, stamped))
        on_path = self._bridge.controls.phase is BridgeState.FOLLOWING
        if on_path != self._on_path:
            self._on_path = on_path
            self._on_path_topic.publish(Bool(data=on_path))
        # Until PX4 has spoken, nothing is known of the phase.
        if state.heartbeats and (phase := self._bridge.flight_phase().value) != self._phase:
            self._phase = phase
            self._phase_topic.publish(String(data=phase))

    def _report(self) -> tuple[int, str, dict[str, str]]:
        status = self._bridge.status()
        if status != self._logged:
            self._logged = status
            # rclpy ties a severity to the line that logs it.
            if status.level is Level.OK:
                self.get_logger().info(status.message)
            elif status.level is Level.WARN:
                self.get_logger().warning(status.message)
            else:
                self.get_logger().error(status.message)
        state = self._link.telemetry.state
        values = {
            "phase": self._bridge.controls.phase.name.lower(),
            "connected": state.connected,
            "armed": state.armed,
            "px4_mode": state.mode,
        }
        return *status, {key: str(value).lower() for key, value in values.items()}


def _settings(values: dict[str, Any]) -> BridgeSettings:
    return BridgeSettings(
        **{name: values[name] for name in ("mode", "at_end", "auto_start", "clearance")},
        vehicle=Vehicle.from_parameters(values),
        mission=mission.MissionSettings.from_parameters(values),
        battery_id=values["battery.id"],
    )


def main() -> None:
    spin(BridgeNode)
