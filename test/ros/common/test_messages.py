import math

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from cedop_msgs.action import PlanMission
from cedop_msgs.msg import ErrorCode, FlightPlan
from cedop_msgs.srv import Replan
from nav_msgs.msg import Path as PathMessage
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header

from cedop_planner import Airspace, Circle, InputError, Path, Plan, Polygon, Problem, Sensor, Wind
from cedop_planner.flight import errors
from cedop_planner.geometry.projection import Origin
from cedop_planner.ros.common.conversions import plan_from_message, plan_message, seconds
from cedop_planner.ros.common.path_message import path_message, serialized_path, timed_samples


@pytest.mark.parametrize("count", [1, 2, 7])
@pytest.mark.parametrize("frame", ["m" * length for length in range(10)] + ["kärtchen"])
def test_a_serialized_path_is_the_path_message(frame, count):
    samples = np.random.default_rng(count).uniform(-3, 3, (count, 4))
    header = Header(frame_id=frame, stamp=Time(sec=12, nanosec=34))
    expected = path_message(samples, 50.0, header)
    assert deserialize_message(serialized_path(samples, 50.0, header), PathMessage) == expected
    spare = path_message(np.ones((3, 4)), 9.0, Header()).poses
    assert path_message(samples, 50.0, header, spare) == expected


def test_each_pose_is_stamped_with_the_time_at_which_it_is_due():
    def stamps(along=0.0, **aircraft):
        problem = Problem([], start=(0, 0), goal=(0, 20), budget=900, turn_radius=10, **aircraft)
        out_and_back = [
            (0, 0, 0, 100, 0),
            (100, 0, 0, 10 * math.pi, 0.1),
            (100, 20, math.pi, 100, 0),
        ]
        plan = Plan(problem, Path(out_and_back))
        samples = timed_samples(plan, 10, along)
        poses = path_message(samples, 50, Header(stamp=Time(sec=1000))).poses
        return plan, np.array([seconds(pose.header.stamp) - 1000 for pose in poses])

    plan, due = stamps(airspeed=15, wind=Wind(5, 0))
    assert np.diff(due[:11]) == pytest.approx(10 / 20)
    assert np.diff(due[-11:]) == pytest.approx(10 / 10)
    assert (due[0], due[-1]) == pytest.approx((0, plan.flight_time))
    assert stamps(along=40, airspeed=15, wind=Wind(5, 0))[1] == pytest.approx(due - 2)
    assert not stamps()[1].any()


def test_a_plan_survives_the_wire_with_its_whole_problem():
    square = [(0, 200), (90, 200), (90, 290), (0, 290)]
    zones = [Circle(50, -90, 10, "mast"), Polygon(square, [[(5, 205), (20, 205), (5, 220)]])]
    problem = Problem(
        [Sensor("a", 50, 5, 2, 10, True), Sensor("b", 50, 80, 3, 10)],
        start=(0, 0),
        goal=(100, 0),
        budget=300,
        turn_radius=10,
        tracking_margin=1,
        airspeed=15,
        wind=Wind(2, -1),
        airspace=Airspace(zones, [Circle(0, 0, 900)], clearance=3),
        origin=Origin(47.1, 8.2),
    )
    plan = Plan(problem, Path([(0, 0, 0, 100, 0)]), solver="som", seed=3, iterations=9)
    message = deserialize_message(serialize_message(plan_message(plan, Header(), 50)), FlightPlan)
    assert (message.collected_ids, message.reward, message.length) == (["a"], 2, 100)
    assert message.flight_time == pytest.approx(message.air_distance / 15)
    assert plan_from_message(message) == plan


def test_a_message_without_sound_segments_is_not_a_plan():
    problem = Problem([], start=(0, 0), goal=(9, 0), budget=10, turn_radius=1)
    message = plan_message(Plan(problem, Path([(0, 0, 0, 9, 0)])), Header(), 50)
    message.segments[0].curvature = math.nan
    for bad in (FlightPlan(), message):
        with pytest.raises(InputError, match="segments"):
            plan_from_message(bad)


def test_the_error_codes_are_distinct_and_are_the_supervisors():
    codes = {name: getattr(ErrorCode, name) for name in dir(ErrorCode) if name.isupper()}
    del codes["SLOT_TYPES"]
    codes = {name: code for name, code in codes.items() if not name.startswith("_")}
    assert codes == {code.name: code.value for code in errors.ErrorCode}
    assert len(set(codes.values())) == len(codes)


def test_the_action_and_the_service_have_the_same_fields():
    for action, service in (
        (PlanMission.Goal, Replan.Request),
        (PlanMission.Result, Replan.Response),
    ):
        assert action.get_fields_and_field_types() == service.get_fields_and_field_types()
