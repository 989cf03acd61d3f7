"""The bridge's executable between the stand-in and the real planner."""

import math

import pytest
from cedop_msgs.msg import FlightPlan, SensorArray
from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, NavSatFix
from std_msgs.msg import String
from std_srvs.srv import Trigger
from support.px4 import earth, rules
from support.px4.bench import CONFIG, HOME, Bench, flown_reward

from cedop_planner.model import fields
from cedop_planner.model.errors import InputError
from cedop_planner.model.wind import Wind
from cedop_planner.ros.common.conversions import sensor_messages
from cedop_planner.ros.common.qos import TELEMETRY
from cedop_planner.ros.launching.bridge_bringup import bridge_parameters


@pytest.fixture
def bench():
    with Bench() as bench:
        yield bench


def test_telemetry_arrives_in_the_planners_frame(ros, bench):
    odometry = ros.listen(Odometry, "odom", TELEMETRY)
    batteries = ros.listen(BatteryState, "battery_state", TELEMETRY)
    winds = ros.listen(TwistWithCovarianceStamped, "wind", TELEMETRY)
    statuses = ros.diagnostics("px4_bridge")
    latitude, longitude = earth.to_degrees(HOME, -300, -400)
    ros.publisher(NavSatFix, "origin").publish(NavSatFix(latitude=latitude, longitude=longitude))
    node = ros.start("px4_bridge", {"address": bench.address})
    ros.wait_until(lambda: statuses and "no heartbeat" in statuses[-1].message)
    assert statuses[-1].level == b"\x02"

    px4 = bench.px4(wind=Wind(3, -1), speed=5)
    px4.model.heading, px4.model.charge = 2.0, math.nan
    ros.wait_until(lambda: batteries and winds and odometry and odometry[-1].pose.pose.position.x)
    pose, wind = odometry[-1].pose.pose, winds[-1].twist.twist.linear
    assert (pose.position.x, pose.position.y) == pytest.approx((300, 400), abs=0.1)
    assert 2 * math.atan2(pose.orientation.z, pose.orientation.w) == pytest.approx(2.0, abs=1e-3)
    assert (wind.x, wind.y) == pytest.approx((3, -1), abs=1e-3)
    assert math.isnan(batteries[-1].percentage)

    px4.model.launch(0, 0, 40, 1.0)
    px4.switch("hold")
    px4.armed = True

    def flies_forward_while_facing_north():
        turn, twist = odometry[-1].pose.pose.orientation, odometry[-1].twist.twist.linear
        return 2 * turn.z * turn.w > 0.9 and twist.x > 10 and abs(twist.y) < 5

    ros.wait_until(flies_forward_while_facing_north)
    refusal = ros.call(Trigger, "start")
    assert (refusal.success, "no plan yet" in refusal.message) == (False, True)
    assert ros.call(Trigger, "return").success
    assert ros.call(Trigger, "hold").success
    assert px4.requests == ["return", "hold"]
    assert node.interrupt() == 0


def test_the_planner_and_the_bridge_bring_a_plane_home_after_a_battery_drop(ros, bench):
    plans, sensors = ros.listen(FlightPlan, "flight_plan"), fields.demo_sensors()
    px4, config = bench.px4(speed=40), CONFIG / "gz_rc_cessna.yaml"
    ros.publisher(SensorArray, "sensors").publish(SensorArray(sensors=sensor_messages(sensors)))
    ros.start("planner_node", config, {"iterations": 30})
    bridge = ros.start("px4_bridge", config, {"address": bench.address})
    ros.wait_for_log(bridge, "waiting for start")
    assert not px4.requests

    px4.slow_after(70, 1.0)
    assert ros.call(Trigger, "start").success
    ros.wait_until(lambda: px4.speed == 1)
    first = plans[-1]
    px4.model.charge -= 0.25
    ros.wait_until(lambda: plans[-1].length < first.length - 1000, "a shorter plan")
    ros.wait_until(lambda: px4.store.items[0].command != rules.TAKEOFF, "its mission")
    px4.speed = 40
    ros.wait_for_log(bridge, "landed")
    assert px4.requests == ["arm", "mission"]
    assert px4.model.charge >= 0.2
    assert flown_reward(px4.track, sensors) > 0.3 * first.reward
    assert math.hypot(px4.model.x, px4.model.y) < 50


def test_the_bridge_follows_the_planner_on_the_ground(ros, bench):
    phases = ros.listen(String, "flight_phase")
    batteries = ros.listen(BatteryState, "battery_state", TELEMETRY)
    px4, config = bench.px4(speed=5), CONFIG / "gz_rc_cessna.yaml"
    px4.other_packs = {2: 0.95}
    sensors = sensor_messages(fields.demo_sensors())
    ros.publisher(SensorArray, "sensors").publish(SensorArray(sensors=sensors))
    ros.start("planner_node", config, {"iterations": 30, "mission.runway_heading_deg": 90})
    ros.start("px4_bridge", config, {"address": bench.address})

    def takes_off_towards(bearing):
        first = next(iter(px4.store.items), None)
        east, north = earth.to_metres(HOME, first.x / 1e7, first.y / 1e7) if first else (0, 1)
        return abs(math.degrees(math.atan2(east, north)) % 360 - bearing) < 1

    ros.wait_until(lambda: takes_off_towards(90), "the heading that was set before it ran")
    assert ros.set_parameters("cedop_planner", {"mission.runway_heading_deg": 250}).successful
    ros.wait_until(lambda: takes_off_towards(250), "the heading that was set while it ran")
    refusal = ros.set_parameters("px4_bridge", {"mission.runway_heading_deg": 10})
    assert "set it on the planner" in refusal.reason
    assert {battery.location: battery.percentage > 0.97 for battery in batteries} == {
        "id0": True,
        "id2": False,
    }
    assert [phase.data for phase in phases] == ["on_ground"]

    px4.other_packs = {2: 0.25}
    ros.wait_until(lambda: not px4.store.items, "the mission's removal")
    answer = ros.call(Trigger, "start")
    assert (answer.success, answer.message.startswith("the plan is withdrawn: ")) == (False, True)
    assert not px4.requests


@pytest.mark.needs_launch
def test_one_launch_command_flies_a_field(ros, bench):
    px4 = bench.px4("multicopter", speed=5)
    transforms = ros.listen(pytest.importorskip("tf2_msgs.msg").TFMessage, "/tf", TELEMETRY)
    launch = ros.launch("px4.launch.py", field="demo", address=bench.address, auto_start="true")
    ros.wait_for_log(launch, "flying the plan")
    assert px4.model.airborne
    (last,) = transforms[-1].transforms
    assert (last.header.frame_id, last.child_frame_id) == ("map", "base_link")
    assert last.transform.translation.z > 10


def test_the_bridge_gets_the_settings_that_the_planner_charges_for(tmp_path):
    file = tmp_path / "mine.yaml"
    file.write_text("cedop_planner: {ros__parameters: {mission: {climb_rate: 4.0}}}")
    given = {"params_file": str(file), "origin": "47,8", "mode": "offboard", "auto_start": "True"}
    _, values = bridge_parameters(given)
    wanted = {"mission.climb_rate": 4, "origin": [47, 8], "mode": "offboard", "auto_start": True}
    assert {name: values[name] for name in wanted} == wanted
    for name in ("model", "address", "auto_start"):
        with pytest.raises(InputError, match=f"{name} is 'wrong'"):
            bridge_parameters({name: "wrong"})
