"""The real nodes over a made-up hill, judged by the formula that it was made from."""

import numpy as np
import pytest
from cedop_msgs import msg
from cedop_msgs.msg import SensorArray
from nav_msgs.msg import Odometry
from std_msgs.msg import String
from support import hills
from support.planner_node import Planner, sensor
from support.px4 import earth
from support.px4.bench import CONFIG, HOME, Bench
from visualization_msgs.msg import MarkerArray

from cedop_planner import Origin

pytest.importorskip("rasterio")

TOP = [sensor("top", 800, 0, radius=30)]


@pytest.fixture
def site(tmp_path):
    path = hills.geotiff(tmp_path / "hill.tif", hills.hill, Origin(*HOME))
    return {"terrain": str(path), "origin": list(HOME), "ceiling": 120, "iterations": 1}


def above_ground(points):
    x, y, z = np.transpose([(point.x, point.y, point.z) for point in points])
    return z + hills.hill(0, 0) - hills.hill(x, y)


def test_every_output_clears_the_hill_and_the_simulator_flies_the_profile(ros, site):
    aircraft = {"airspeed": 15, "turn_radius": 40, "budget": 9000, "goal": [900, 100]}
    timing = {"use_sim_time": True, "telemetry_timeout": 60, "sim.speed": 40, "auto_replan": False}
    planner = Planner(ros, site | aircraft, base=timing)
    profiles = ros.listen(msg.HeightProfile, "height_profile")
    markers, odometry = ros.listen(MarkerArray, "markers"), ros.listen(Odometry, "odom", 100)
    phases = ros.listen(String, "flight_phase")
    planner.publish(TOP)
    ros.wait_until(lambda: planner.replan().success)
    ros.start("simulator_node", planner.parameters)
    ros.wait_until(lambda: phases and phases[-1].data == "landed", "the landing")

    plan, profile, poses = planner.plans[-1], profiles[-1], planner.paths[-1].poses
    assert np.abs(above_ground(pose.pose.position for pose in poses) - 85).max() < 35.3
    top = max(hills.hill(pose.pose.position.x, pose.pose.position.y) for pose in poses)
    assert plan.altitude >= top - hills.hill(0, 0) + 50
    assert (profile.header, max(profile.z)) == (plan.header, pytest.approx(plan.altitude))
    flown = [message.pose.pose.position for message in odometry if message.twist.twist.linear.x]
    assert np.abs(above_ground(flown) - 85).max() < 38
    drawn = {marker.ns: marker for marker in markers[-1].markers}
    assert np.abs(above_ground(drawn["terrain"].points)).max() < 1
    assert above_ground(drawn["route"].points).min() > 45


def test_the_bridge_stores_a_mission_at_the_profiles_heights(ros, site):
    with Bench() as bench:
        px4, config = bench.px4("multicopter", speed=5), CONFIG / "gz_x500.yaml"
        ros.publisher(SensorArray, "sensors").publish(SensorArray(sensors=TOP))
        ros.start("planner_node", config, site, {"battery.capacity_wh": 100})
        bridge = ros.start("px4_bridge", config, {"address": bench.address})
        ros.wait_for_log(bridge, "waiting for start")
        ros.wait_until(lambda: px4.store.items, "the upload")
        stops = [item for item in px4.store.items if item.x][:-1]
    x, y = np.transpose([earth.to_metres(HOME, item.x / 1e7, item.y / 1e7) for item in stops])
    above = np.array([item.z for item in stops]) + hills.hill(0, 0) - hills.hill(x, y)
    assert x.max() > 700
    assert (above.min() > 20, above.max() < 120) == (True, True)
