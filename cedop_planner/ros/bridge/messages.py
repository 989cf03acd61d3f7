"""PX4's telemetry as ROS messages."""

import math

from geometry_msgs.msg import Quaternion, TwistWithCovarianceStamped, Vector3
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Header

from cedop_planner.autopilot.link.state import Battery, Motion, VehicleState
from cedop_planner.geometry import frames
from cedop_planner.geometry.frames import Attitude, Vector
from cedop_planner.ros.common.conversions import point


def odometry_message(state: VehicleState, motion: Motion, header: Header, body: str) -> Odometry:
    """The twist is in the body's frame. Until PX4 sends an attitude, that lies along the course."""
    if state.attitude_ned:
        attitude = frames.attitude_ned_to_enu(state.attitude_ned, motion.turn)
    else:
        attitude = Attitude(0.0, 0.0, math.atan2(motion.velocity[1], motion.velocity[0]))
    message = Odometry(header=header, child_frame_id=body)
    message.pose.pose.position = point(*motion.position)
    x, y, z, w = frames.quaternion(attitude)
    message.pose.pose.orientation = Quaternion(x=x, y=y, z=z, w=w)
    message.twist.twist.linear = _vector(frames.enu_to_body(motion.velocity, attitude))
    message.twist.twist.angular = _vector(frames.frd_to_flu(state.rates_frd))
    return message


def battery_message(battery: Battery, header: Header) -> BatteryState:
    unmeasured = dict.fromkeys(("temperature", "charge", "capacity", "design_capacity"), math.nan)
    return BatteryState(
        header=header,
        present=True,
        location=f"id{battery.id}",
        percentage=battery.charge,
        voltage=battery.voltage,
        current=-battery.current,
        **unmeasured,
    )


def wind_message(wind_ned: Vector, turn: float, header: Header) -> TwistWithCovarianceStamped:
    message = TwistWithCovarianceStamped(header=header)
    message.twist.twist.linear = _vector(frames.ned_to_enu(wind_ned, turn))
    return message


def _vector(vector: Vector) -> Vector3:
    x, y, z = map(float, vector)
    return Vector3(x=x, y=y, z=z)
