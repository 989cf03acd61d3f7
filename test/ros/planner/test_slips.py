"""A user's ordinary slips, through the real executable. Each is answered with its cure."""

import pytest
from cedop_msgs.msg import Airspace, ErrorCode, Zone
from geometry_msgs.msg import Point
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from std_srvs.srv import Trigger
from support.planner_node import NODE, Planner, odometry, sensor

from cedop_planner.ros.common.conversions import plan_from_message

FIELD = [sensor("a", 100, 0, 2)]


def test_degrees_are_taken_where_they_belong_and_caught_elsewhere(ros):
    planner = Planner(ros, {"origin": [47.37, 8.54]})

    def ends_at(*goal):
        planner.plan_where(
            lambda plan: plan_from_message(plan).path.end[:2] == pytest.approx(goal, abs=0.01)
        )

    def shown(name):
        answer = ros.call(GetParameters, f"{NODE}/get_parameters", names=[name])
        return list(answer.values[0].double_array_value)

    planner.plan_for(FIELD)
    assert "goal_geo" in planner.set({"goal": [47.371, 8.54]}).reason
    assert planner.set({"goal_geo": [47.371, 8.54]}).successful
    ends_at(0, 111.18)
    ros.wait_until(lambda: not shown("goal"))
    assert planner.set({"goal": [500.0, 0.0]}).successful
    ends_at(500, 0)
    ros.wait_until(lambda: not shown("goal_geo"))

    degrees = Point(x=8.541, y=47.371)
    answer = planner.replan(use_goal=True, goal=degrees)
    assert answer.error_code == ErrorCode.INVALID_INPUT and "wgs84" in answer.message
    planner.publish([sensor("a", degrees.x, degrees.y)])
    planner.status_with("the sensors look like degrees")
    zones = Airspace(zones=[Zone(name="mast", center=degrees, radius=30.0)])
    ros.publisher(Airspace, "airspace").publish(zones)
    planner.status_with("'mast' look like degrees")


def test_a_misspelt_name_and_a_foreign_frame_are_each_named_once(ros):
    others = {"sim.speed": 1.0, "auto_start": True}
    planner = Planner(ros, {"battery.reserv": 0.4, "zzz": 1, **others})
    assert not ros.call(Trigger, "replan_now").success
    planner.publish([sensor("unrewarded", 100, 0, 0)])
    assert planner.status_with("reward").level == b"\x01"
    planner.plan_for(FIELD)
    answer = ros.call(Trigger, "replan_now")
    assert answer.success and answer.message.startswith("1 of 1 sensors, reward 2,")
    log = planner.process.output
    assert "'battery.reserv', so it is ignored: did you mean 'battery.reserve'?" in log
    assert "'zzz'" in log and log.count("there is no parameter") == 2

    odom = ros.publisher(Odometry, "odom", subscribers=1)
    ros.node.create_timer(0.02, lambda: odom.publish(odometry(50, 0, frame="odom")))
    planner.status_with("frame_id:=odom")
    assert planner.process.output.count("frame_id:=odom") == 1
    count = len(planner.plans)
    planner.publish([*FIELD, sensor("b", 200, 0)])
    assert not planner.replan().success and not any(p.segments for p in planner.plans[count:])
