"""Odometry, confirmations, wind, zones, frames and clicks, through the real executable."""

import math

import pytest
from cedop_msgs.msg import Airspace, CollectedSensors, ErrorCode, Zone
from geometry_msgs.msg import (
    Point,
    PointStamped,
    PoseStamped,
    TransformStamped,
    TwistWithCovarianceStamped,
)
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, NavSatFix, NavSatStatus
from std_msgs.msg import String
from std_srvs.srv import Trigger
from support.planner_node import BATTERY, Planner, battery, odometry, scattered, sensor
from visualization_msgs.msg import MarkerArray

from cedop_planner.ros.common.conversions import plan_from_message, quaternion
from cedop_planner.ros.common.qos import LOSSLESS, TELEMETRY

ROW = [sensor("a", 100, 0, 2), sensor("b", 250, 0, 3), sensor("c", 400, 0, 4)]


def test_what_was_flown_past_stays_collected_after_a_kill_until_it_is_reset(ros, tmp_path):
    settings = {"state_file": str(tmp_path / "state.json"), "telemetry_timeout": 3600}
    planner, collected = Planner(ros, settings), ros.listen(CollectedSensors, "collected")
    flight = ros.listen(MarkerArray, "flight_markers")
    planner.plan_for(ROW)
    odom = ros.publisher(Odometry, "odom", LOSSLESS, subscribers=1)
    ros.wait_until(lambda: odom.publish(odometry(70, 0)) or flight)
    odom.publish(odometry(math.nan, 0))
    ros.wait_until(lambda: odom.publish(odometry(130, 0)) or collected[-1].ids == ["a"])
    assert [marker.ns for marker in flight[-1].markers] == ["aircraft", "track"]

    plan = planner.replan().plan
    assert plan.collected_ids == ["b", "c"]
    assert plan.segments[0].x >= 130 and plan.segments[0].heading == pytest.approx(0, abs=0.01)
    planner.process.kill()

    planner.plan_where(lambda last: last.segments == plan.segments)
    planner.plans.clear()
    collected.clear()
    ros.start("planner_node", planner.parameters)
    assert ros.wait_until(planner.plans.copy)[0].segments == plan.segments
    assert ros.wait_until(collected.copy)[0].ids == ["a"]
    assert ros.call(Trigger, "reset_collected").success
    ros.wait_until(lambda: collected[-1].ids == [])


def test_confirmations_and_clicks_count_even_while_simulated_time_stands_still(ros):
    planner = Planner(ros, {"confirm_collection": True, "use_sim_time": True})
    collected = ros.listen(CollectedSensors, "collected")
    planner.plan_for(ROW)
    confirm = ros.publisher(String, "confirm", TELEMETRY, subscribers=1)
    ros.wait_until(lambda: confirm.publish(String(data="b")) or (collected and collected[-1].ids))
    assert (collected[-1].ids, collected[-1].reward) == (["b"], 3)
    planner.status_with("planned")

    clicks = ros.publisher(PointStamped, "clicked_point", subscribers=1)
    click = PointStamped(point=Point(x=200.0, y=150.0))
    clicks.publish(click)
    ros.wait_for_log(planner.process, "clicked_point is ignored")
    assert planner.set({"interactive": True}).successful
    clicks.publish(click)
    plan = planner.plan_where(lambda plan: any(s.position.y == 150 for s in plan.sensors))
    assert len(plan.collected_ids) == 3

    goal = PoseStamped()
    goal.pose.position, goal.pose.orientation = Point(x=300.0, y=300.0), quaternion(2.0)
    ros.publisher(PoseStamped, "goal_pose", subscribers=1).publish(goal)
    planner.plan_where(
        lambda plan: plan_from_message(plan).path.end == pytest.approx((300, 300, 2))
    )


def test_wind_and_zones_come_from_their_topics(ros):
    planner = Planner(ros, {"airspeed": 15, "wait_for_airspace": True})
    planner.publish(ROW[::2])
    ros.wait_until(lambda: planner.replan().error_code == ErrorCode.NOT_READY)
    zones = ros.publisher(Airspace, "airspace")
    zones.publish(Airspace(zones=[Zone(center=Point(x=250.0), radius=60.0)], clearance=5.0))
    plan = planner.plan_where(lambda plan: plan.reward == 6)
    assert plan_from_message(planner.plans[0]).path.closest([(250, 0)])[0] >= 65 - 1e-6

    wind = TwistWithCovarianceStamped()
    wind.twist.twist.linear.x = -5.0
    estimator = ros.publisher(TwistWithCovarianceStamped, "wind", TELEMETRY)
    ros.node.create_timer(0.1, lambda: estimator.publish(wind))
    ros.wait_until(lambda: planner.replan().plan.wind.x == pytest.approx(-5))
    plan = planner.replan().plan
    assert plan.air_distance > 1.3 * plan.length

    zones.publish(Airspace(zones=[Zone(name="airfield", center=Point(x=500.0), radius=20.0)]))
    planner.status_with("airfield")
    assert planner.replan().error_code == ErrorCode.GOAL_BLOCKED


def test_degrees_are_projected_once_there_is_an_origin(ros):
    planner, origins = Planner(ros), ros.listen(NavSatFix, "origin")
    planner.publish([sensor("north", 8.5, 47.001)], "wgs84")
    planner.status_with("origin")
    assert planner.set({"origin": "[47, 8.5]"}).successful
    plan = planner.plan_where(lambda plan: plan.has_origin and plan.reward == 1)
    position = plan.sensors[0].position
    assert (position.x, position.y) == pytest.approx((0, 111.17), abs=0.01)
    assert ros.wait_until(origins.copy)[0].latitude == plan.origin_latitude == 47
    assert origins[0].status.status == NavSatStatus.STATUS_FIX


def test_another_frame_is_transformed_once_tf2_knows_it(ros):
    tf2_ros = pytest.importorskip("tf2_ros", reason="tf2 is not installed, and has no wheel")
    planner = Planner(ros, {"telemetry_timeout": 3600})
    planner.publish(scattered(1), "site")
    planner.status_with("no transform")
    transform = TransformStamped(child_frame_id="site")
    transform.header.frame_id = "map"
    transform.transform.translation.x, transform.transform.rotation = 600.0, quaternion(math.pi / 2)
    tf2_ros.StaticTransformBroadcaster(ros.node).sendTransform(transform)
    given, placed = scattered(1)[0].position, planner.plan_where(bool).sensors[0].position
    assert (placed.x, placed.y) == pytest.approx((600 - given.y, given.x))

    flight = ros.listen(MarkerArray, "flight_markers")
    odom = ros.publisher(Odometry, "odom", subscribers=1)
    ros.wait_until(lambda: odom.publish(odometry(-200, 0, frame="site")) or flight)
    first = planner.replan().plan.segments[0]
    assert (first.x, first.heading) == pytest.approx((600, math.pi / 2))


def test_the_phase_and_each_batterys_place_reach_the_planner(ros):
    planner = Planner(ros, BATTERY | {"battery.id": 1})
    packs = ros.publisher(BatteryState, "battery_state", LOSSLESS, subscribers=1)

    def charge():
        for location, share in (("id1", 0.75), ("id0", 0.25)):
            reading = battery(share)
            reading.location = location
            packs.publish(reading)
        return {pair.key: pair.value for status in planner.statuses[-1:] for pair in status.values}

    ros.wait_until(lambda: charge().get("charge") == "0.750")
    ros.publisher(String, "flight_phase").publish(String(data="cruising"))
    planner.status_with("on_ground")
