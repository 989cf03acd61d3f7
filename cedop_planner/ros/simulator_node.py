"""A node that flies `flight_plan` on the flight model, and publishes its telemetry."""

import math
import time
from typing import Any

from cedop_msgs.msg import FlightPlan
from geometry_msgs.msg import TwistWithCovarianceStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger

from cedop_planner.model import values, vehicle
from cedop_planner.model.errors import CedopError, InputError
from cedop_planner.model.wind import Wind
from cedop_planner.ros.common.conversions import plan_from_message, point, quaternion
from cedop_planner.ros.common.height_profile import ProfileInbox
from cedop_planner.ros.common.node_settings import SIMULATOR
from cedop_planner.ros.common.parameters import Parameters
from cedop_planner.ros.common.qos import LATCHED
from cedop_planner.ros.common.spin import header, spin, steady_timer
from cedop_planner.ros.common.stays import StaysInbox
from cedop_planner.ros.common.transform import AircraftTransform
from cedop_planner.sim.model import Dynamics, FlightModel
from cedop_planner.sim.simulator import Simulator

_PERIOD = 0.02
# When the machine stalls, simulated time stalls with it.
_LONGEST_TICK = 2 * _PERIOD
_SLOW_TELEMETRY_SECONDS = 0.5


class SimulatorNode(Node):
    """With use_sim_time, this node keeps the time and publishes /clock."""

    def __init__(self) -> None:
        super().__init__("cedop_simulator")
        self._keeps_time = self.get_parameter("use_sim_time").value
        self._values = Parameters(self, SIMULATOR, self._reconfigure)
        self._vehicle = vehicle.Vehicle.from_parameters(self._values.values)
        start = values.position("start", self._values["start"] or (0, 0))
        self._model = FlightModel(
            Dynamics.of(self._vehicle), *start, charge=self._values["sim.charge"]
        )
        self._simulator = Simulator(self._model)
        self._reconfigure(self._values.values)
        self._plan: FlightPlan | None = None
        self._asked_to_start, self._refusal = False, ""
        self._published_phase = ""
        self._ticked, self._slow_telemetry_due = time.monotonic(), 0.0
        self._odometry = self.create_publisher(Odometry, "odom", 10)
        self._transform = AircraftTransform(self)
        self._battery = self.create_publisher(BatteryState, "battery_state", 10)
        self._wind = self.create_publisher(TwistWithCovarianceStamped, "wind", LATCHED)
        self._phase = self.create_publisher(String, "flight_phase", LATCHED)
        self._time = self.create_publisher(Clock, "/clock", 10) if self._keeps_time else None
        self._stays = StaysInbox(self, self._receive)
        self._profiles = ProfileInbox(self, self._receive)
        self.create_service(Trigger, "start", self._start)
        self.create_service(Trigger, "swap_battery", self._swap_battery)
        steady_timer(self, _PERIOD, self._tick)

    def _reconfigure(self, new: dict[str, Any]) -> None:
        if new["sim.speed"] != 1 and not self._keeps_time:
            raise InputError("sim.speed other than 1 needs use_sim_time, here and on the planner")
        for name in ("sim.battery_drop", "sim.wind", "wind"):
            if len(new[name]) not in (0, 2):
                raise InputError(f"{name} is {new[name]}: give two numbers")
        for number in new["sim.battery_drop"]:
            values.non_negative("a part of sim.battery_drop", number)
        self._model.wind = Wind.from_direction(*(new["sim.wind"] or new["wind"] or (0, 0)))
        if new["sim.charge"] != self._values["sim.charge"]:
            self._model.charge = new["sim.charge"]

    def _start(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = not self._refusal, self._refusal
        self._asked_to_start |= response.success
        return response

    def _swap_battery(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = not self._model.airborne
        response.message = "the battery is full" if response.success else "it is flying: wait"
        if response.success:
            self._model.charge = 1.0
        return response

    def _receive(self, plan: FlightPlan) -> None:
        self._plan, self._refusal = plan, ""
        self._stays.forget_plan()
        if not plan.segments:
            self._plan, self._refusal = None, f"the plan was withdrawn: {plan.reason}"
            self.get_logger().error(self._refusal)

    def _tick(self) -> None:
        model, simulator = self._model, self._simulator
        if self._plan and (self._asked_to_start or self._values["sim.auto_start"]):
            self._follow(self._plan)
        elapsed, self._ticked = time.monotonic() - self._ticked, time.monotonic()
        if self._time:
            elapsed = min(elapsed, _LONGEST_TICK) * self._values["sim.speed"]
        if not elapsed:
            return
        flown, had_arrived = model.flight_time, simulator.arrived
        simulator.step(elapsed)
        if (drop := self._values["sim.battery_drop"]) and flown <= drop[0] < model.flight_time:
            simulator.drop_battery(drop[1])
            self.get_logger().info(f"the battery loses {drop[1]:.0%} of its capacity")
        if simulator.arrived and not had_arrived:
            self.get_logger().info(
                f"arrived after {model.flight_time:.0f} s, at {model.charge:.1%}"
            )
        self._publish()

    def _follow(self, plan: FlightPlan) -> None:
        self._plan = None
        try:
            if plan.header.frame_id != self._values["frame_id"]:
                raise InputError(f"it is in the frame {plan.header.frame_id!r}: set `frame_id`")
            timed = self._stays.added_to(plan_from_message(plan), plan)
            heights = self._profiles.table_for(plan)
            self._simulator.follow(timed.path, plan.altitude, timed.holds, heights)
        except CedopError as error:
            self.get_logger().error(f"flight_plan is ignored: {error}")

    def _publish(self) -> None:
        model, stamped = self._model, header(self, self._values["frame_id"])
        if self._time:
            # A stamp of 0 means none.
            stamped.stamp = Time(nanoseconds=round((1 + model.time) * 1e9)).to_msg()
            self._time.publish(Clock(clock=stamped.stamp))
        if (phase := self._simulator.phase.value) != self._published_phase:
            self._published_phase = phase
            self._phase.publish(String(data=phase))
        odometry = Odometry(header=stamped, child_frame_id="base_link")
        odometry.pose.pose.position = point(model.x, model.y, model.z)
        odometry.pose.pose.orientation = quaternion(model.heading)
        forward, left, up = map(float, model.body_velocity)
        odometry.twist.twist.linear = Vector3(x=forward, y=left, z=up)
        self._odometry.publish(odometry)
        self._transform.publish(odometry)
        if model.time >= self._slow_telemetry_due:
            self._slow_telemetry_due = model.time + _SLOW_TELEMETRY_SECONDS
            self._publish_battery_and_wind(stamped)

    def _publish_battery_and_wind(self, stamped: Header) -> None:
        if self._vehicle.has_battery_model:
            unmeasured = ("voltage", "temperature", "current", "charge", "capacity")
            battery = BatteryState(header=stamped, **dict.fromkeys(unmeasured, math.nan))
            battery.present, battery.percentage = True, float(self._model.charge)
            self._battery.publish(battery)
        if self._values["sim.wind"]:
            wind = TwistWithCovarianceStamped(header=stamped)
            wind.twist.twist.linear = Vector3(x=self._model.wind.east, y=self._model.wind.north)
            self._wind.publish(wind)


def main() -> None:
    spin(SimulatorNode)
