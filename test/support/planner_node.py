"""Driving planner_node by its public names."""

import math
import random

from cedop_msgs.msg import FlightPlan, Sensor, SensorArray
from cedop_msgs.srv import Replan
from geometry_msgs.msg import Point
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header

from cedop_planner.ros.common.conversions import quaternion

NODE = "cedop_planner"
SETTINGS = {"budget": 1500, "turn_radius": 20, "radius": 25, "goal": [500, 0], "iterations": 30}
#: 9 km on a whole battery.
BATTERY = {"airspeed": 15, "battery.capacity_wh": 20, "battery.cruise_power_w": 120}


def sensor(name, x, y, reward=1.0, radius=0.0, required=False):
    position = Point(x=float(x), y=float(y))
    return Sensor(
        id=name, position=position, reward=float(reward), radius=float(radius), required=required
    )


def scattered(count=20, seed=0, size=500):
    draw = random.Random(seed)
    return [
        sensor(f"s{n}", draw.uniform(0, size), draw.uniform(0, size), draw.randint(1, 9))
        for n in range(count)
    ]


def field(sensors, frame="map"):
    return SensorArray(header=Header(frame_id=frame), sensors=sensors)


def battery(percentage, present=True):
    return BatteryState(percentage=percentage, present=present, charge=math.nan, capacity=math.nan)


def odometry(x, y, yaw=0.0, speed=15.0, frame="map"):
    message = Odometry(header=Header(frame_id=frame), child_frame_id="base_link")
    message.pose.pose.position = Point(x=float(x), y=float(y), z=50.0)
    message.pose.pose.orientation = quaternion(yaw)
    message.twist.twist.linear.x = speed
    return message


class Planner:
    """A running planner_node, and all that it has published."""

    def __init__(self, ros, parameters=(), *, base=SETTINGS):
        self.ros, self.parameters = ros, base | dict(parameters)
        self.process = ros.start("planner_node", self.parameters)
        self.paths = ros.listen(Path, "path")
        self.plans = ros.listen(FlightPlan, "flight_plan")
        self.statuses = ros.diagnostics(NODE)
        self.sensors = None

    def publish(self, sensors, frame="map"):
        self.sensors = self.sensors or self.ros.publisher(SensorArray, "sensors")
        self.sensors.publish(field(sensors, frame))

    def plan_for(self, sensors, frame="map"):
        """Publish sensors, and return the plan that they cause."""
        self.publish(sensors, frame)
        ids = {sensor.id for sensor in sensors}
        return self.plan_where(lambda plan: {sensor.id for sensor in plan.sensors} == ids)

    def plan_where(self, condition):
        self.ros.wait_until(lambda: self.plans and condition(self.plans[-1]), "a certain plan")
        return self.plans[-1]

    def status_with(self, text):
        def latest():
            return self.statuses and text in self.statuses[-1].message and self.statuses[-1]

        return self.ros.wait_until(latest, f"{text!r} on diagnostics")

    def replan(self, **fields):
        return self.ros.call(Replan, "replan", **fields)

    def set(self, values):
        return self.ros.set_parameters(NODE, values)
