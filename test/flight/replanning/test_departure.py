import math

import pytest
from support.supervised import SPEED, Rig, flying

from cedop_planner import Plan
from cedop_planner.flight.replanning.departure import DELIVERY
from cedop_planner.flight.request import Request
from cedop_planner.flight.telemetry.messages import Odometry
from cedop_planner.model.check import check_plan


@pytest.mark.parametrize("seconds", [1.0, 0.3, 0.0])
def test_a_replan_starts_on_the_old_path_where_the_aircraft_is_when_it_ends(seconds):
    rig = flying(seconds=12)
    expected = rig.plan.path.pose_at(rig.along + SPEED * (seconds + DELIVERY))
    plan = rig.request(seconds).plan
    assert plan.path.pose_at(0) == pytest.approx(expected, abs=1e-6)
    assert plan.problem.budget == pytest.approx(2500 - SPEED * (12 + seconds + DELIVERY), abs=0.1)
    check_plan(plan)


def test_a_replan_is_no_worse_than_the_rest_of_the_plan():
    rig = flying({"budget_margin": 0.02, "iterations": 200}, seconds=20)
    rest = rig.plan.path.slice(rig.along + SPEED * (1 + DELIVERY))
    plan = rig.request(1.0, iterations=1).plan
    assert plan.reward >= Plan(plan.problem, rest).reward > 0


def test_off_the_path_it_starts_straight_ahead():
    rig = Rig(budget=2500)
    rig.at(100, 100, course=math.pi / 2)
    start = rig.request(1.0).plan.path.pose_at(0)
    assert start == pytest.approx((100, 100 + SPEED * (1 + DELIVERY), math.pi / 2))


@pytest.mark.parametrize("twist", [(0.0, 0.0, 0.0), (math.nan,) * 3])
def test_without_a_twist_the_course_comes_from_the_positions(twist):
    rig = Rig(budget=2500)
    for step in range(30):
        rig.now += 0.1
        rig.planner.set_odometry(Odometry(0, (0, -1.5 * step, 50), twist=twist), rig.now)
    assert rig.request(1.0).plan.problem.start_heading == pytest.approx(-math.pi / 2)


def test_on_the_ground_it_starts_from_the_aircraft_and_comes_back_there():
    rig = Rig(budget=2500, start=[], goal=[])
    rig.at(50, 60, course=1.0, speed=0, z=0)
    problem = rig.request().plan.problem
    assert (problem.start, problem.goal, problem.start_heading) == ((50, 60), (50, 60), None)
    rig.fly(20)
    assert rig.request().plan.problem.goal == (50, 60)


def test_with_odometry_lost_it_reckons_along_the_plan():
    rig = flying(seconds=10)
    rig.wait(20)
    expected = rig.plan.path.pose_at(SPEED * (31 + DELIVERY))
    assert rig.request(1.0).plan.path.pose_at(0) == pytest.approx(expected, abs=1e-3)


def test_a_fast_clock_lengthens_the_lead():
    wall = 0.0
    rig = Rig(budget=2500, wall=lambda: wall, auto_replan=False)
    for _ in range(10):
        wall, rig.now = wall + 0.1, rig.now + 0.5
        rig.at(0, 0)
    problem = rig.planner.begin(Request(), rig.now).task.problem
    assert problem.start == pytest.approx((5 * SPEED * (1 + DELIVERY), 0))


@pytest.mark.parametrize(("speed", "z"), [(0.0, 50), (math.nan, 50), (math.nan, 0)])
@pytest.mark.parametrize(("airframe", "heading"), [("fixed_wing", 2.0), ("multicopter", None)])
def test_a_plane_that_may_be_flying_starts_along_its_nose(airframe, heading, speed, z):
    rig = Rig(budget=2500, airframe=airframe)
    rig.at(50, 60, course=2.0, speed=speed, z=z)
    assert rig.request().plan.problem.start_heading == pytest.approx(heading)
