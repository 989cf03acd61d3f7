"""Sensors in, path out, through the real executable."""

import math
from itertools import pairwise
from pathlib import Path as FilePath

import pytest
from cedop_msgs.msg import ErrorCode, FlightPlan, SensorArray
from nav_msgs.msg import Path
from rcl_interfaces.srv import DescribeParameters, ListParameters
from rclpy.qos import QoSProfile
from sensor_msgs.msg import BatteryState
from support.planner_node import BATTERY, NODE, Planner, battery, field, scattered, sensor
from visualization_msgs.msg import MarkerArray

from cedop_planner.model.check import check_plan
from cedop_planner.ros.common.conversions import plan_from_message
from cedop_planner.ros.common.qos import TELEMETRY


def test_sensors_latched_earlier_give_a_path_that_late_listeners_get(ros):
    ros.publisher(SensorArray, "sensors").publish(field(scattered(), "site"))
    planner = Planner(ros, {"frame_id": "site", "altitude": 70, "sample_step": 3})
    planner.plan_where(lambda plan: plan.reward > 0)

    path = ros.wait_until(ros.listen(Path, "path").copy)[-1]
    plan = ros.wait_until(ros.listen(FlightPlan, "flight_plan").copy)[-1]
    check_plan(plan_from_message(plan))
    assert 1000 < plan.length <= plan.budget == 1500
    assert path.header == plan.header == path.poses[-1].header
    assert path.header.frame_id == "site" and path.header.stamp.sec > 0
    points = [(p.pose.position.x, p.pose.position.y, p.pose.position.z) for p in path.poses]
    assert (points[0], points[-1]) == ((0, 0, 70), (500, 0, 70))
    for (a, b), stamped in zip(pairwise(points), path.poses, strict=False):
        assert math.dist(a, b) <= 3 + 1e-9
        yaw = 2 * math.atan2(stamped.pose.orientation.z, stamped.pose.orientation.w)
        along = (b[0] - a[0]) * math.cos(yaw) + (b[1] - a[1]) * math.sin(yaw)
        assert along == pytest.approx(math.dist(a, b), abs=0.02)

    assert planner.set({"sample_step": 30}).successful
    ros.wait_until(lambda: len(planner.paths[-1].poses) < len(path.poses) / 3)
    assert "path samples" in planner.set({"sample_step": 0.001}).reason
    assert planner.process.interrupt() == 0


def test_every_kind_of_publisher_is_heard_and_removed_sensors_leave_the_markers(ros):
    planner, markers = Planner(ros), ros.listen(MarkerArray, "markers")

    def labels():
        return markers and {m.text.split()[0] for m in markers[-1].markers if m.ns == "labels"}

    for count, qos in ((6, QoSProfile(depth=1)), (3, TELEMETRY), (0, QoSProfile(depth=1))):
        sensors = scattered(count)
        publisher = ros.publisher(SensorArray, "sensors", qos, subscribers=1)
        repeat = ros.node.create_timer(0.1, lambda p=publisher, s=sensors: p.publish(field(s)))
        plan = planner.plan_where(lambda plan, count=count: len(plan.sensors) == count)
        ros.wait_until(lambda sensors=sensors: labels() == {sensor.id for sensor in sensors})
        repeat.cancel()
    assert plan.length == pytest.approx(500)
    assert len(planner.plans) == 3


def test_with_no_parameters_it_says_what_it_waits_for_and_then_uses_the_battery(ros):
    planner = Planner(ros, base={})
    assert planner.replan().error_code == ErrorCode.NO_SENSORS
    ros.wait_for_log(planner.process, "field:=demo")
    planner.publish(scattered())
    ros.wait_until(lambda: planner.replan().error_code == ErrorCode.NO_BUDGET)
    assert planner.status_with("budget").level == b"\x01"

    settings = {"bank_limit_deg": 30, "iterations": 30, "telemetry_timeout": 3600}
    assert planner.set(BATTERY | settings).successful
    gauge = ros.publisher(BatteryState, "battery_state", TELEMETRY, subscribers=1)
    unknown = [battery(math.nan), battery(-0.01), battery(1.0, present=False)]
    repeat = ros.node.create_timer(0.05, lambda: [gauge.publish(message) for message in unknown])
    planner.status_with("ignoring battery_state")
    repeat.cancel()
    assert not planner.plans

    ros.node.create_timer(0.05, lambda: gauge.publish(battery(40.0)))
    plan = planner.plan_where(lambda plan: plan.reward > 0)
    assert plan.budget == pytest.approx((0.4 - 0.2) * 9000)
    assert plan.turn_radius == pytest.approx(39.74, abs=0.01)
    assert planner.set({"budget": 900}).successful
    assert planner.plan_where(lambda plan: plan.budget == 900).length <= 900


def test_bad_input_is_named_and_leaves_the_last_good_plan(ros):
    planner = Planner(ros)
    planner.plan_for(scattered())
    invalid = {
        "finite": [sensor("a", math.nan, 0)],
        "reward is negative": [sensor("a", 0, 0, -1)],
        "radius is negative": [sensor("a", 0, 0, 1, -1)],
        "duplicate id": [sensor("a", 0, 0), sensor("a", 1, 1)],
    }
    for words, sensors in invalid.items():
        response = planner.replan(sensors=sensors)
        assert (response.success, response.error_code) == (False, ErrorCode.INVALID_INPUT)
        assert words in response.message
    planner.publish(invalid["duplicate id"])
    assert planner.status_with("duplicate id").level == b"\x02"
    planner.publish(scattered(3), "elsewhere")
    planner.status_with("'elsewhere'")
    planner.publish(scattered())

    for request, code in (
        ({"budget": -1.0}, ErrorCode.INVALID_INPUT),
        ({"budget": math.nan}, ErrorCode.INVALID_INPUT),
        ({"time_limit": math.inf}, ErrorCode.INVALID_INPUT),
        ({"solver": "best"}, ErrorCode.INVALID_INPUT),
        ({"frame_id": "elsewhere", "use_goal": True}, ErrorCode.FOREIGN_FRAME),
    ):
        assert planner.replan(**request).error_code == code
    short = planner.replan(budget=100.0)
    assert short.error_code == ErrorCode.BUDGET_TOO_SMALL
    assert short.needed_budget == pytest.approx(500) and "500" in short.message
    far = planner.replan(sensors=[sensor("far", 0, 5000, required=True)])
    assert (far.error_code, far.required_ids) == (ErrorCode.REQUIRED_SENSORS, ["far"])

    for name, value in (
        ("budget", -5),
        ("budget", math.nan),
        ("budget", "lots"),
        ("battery.reserve", 2),
        ("seed", 1.5),
        ("goal", [1.0, 2.0, 3.0]),
        ("solver", "best"),
        ("frame_id", ""),
    ):
        result = planner.set({name: value})
        assert not result.successful and name in result.reason
    assert len(planner.plans) == len(planner.paths) == 1


def test_every_parameter_is_described_and_documented(ros):
    process = Planner(ros).process
    names = ros.call(ListParameters, f"{NODE}/list_parameters").result.names
    own = [name for name in names if name not in ("use_sim_time", "start_type_description_service")]
    described = ros.call(DescribeParameters, f"{NODE}/describe_parameters", names=own).descriptors
    assert len(described) > 20 and all(descriptor.description for descriptor in described)
    (limits,) = described[own.index("battery.reserve")].floating_point_range
    assert (limits.from_value, limits.to_value) == (0, 1)
    assert process.interrupt() == 0  # While it is still loading the solver.
    docs = FilePath(__file__).parents[3] / "docs"
    manual = (docs / "ros.md").read_text() + (docs / "settings.md").read_text()
    assert not [name for name in own if f"`{name}`" not in manual]


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"battery.reserve": 1.5}, "battery.reserve"),
        ({"turn_radius": -1}, "turn_radius"),
        ({"start": [0, 0.5]}, "[0.0, 0.5]"),
    ],
)
def test_a_bad_parameter_stops_the_node_with_its_name(ros, parameters, words):
    process = ros.start("planner_node", parameters)
    ros.wait_until(lambda: not process.running)
    assert process.popen.returncode == 2 and words in process.output
