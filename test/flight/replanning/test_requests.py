import math
import re
from pathlib import Path

import pytest
from support.supervised import GRID, Rig, flying

import cedop_planner
from cedop_planner import Airspace, Circle, Sensor
from cedop_planner.flight.errors import ErrorCode, ForeignFrameError
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.request import Request
from cedop_planner.flight.status import Level


def planned(**parameters):
    rig = Rig(budget=2500, **parameters)
    assert rig.wait()[0].success
    return rig


def test_the_codes_are_those_of_the_message():
    text = (Path(__file__).parents[3] / "cedop_msgs/msg/ErrorCode.msg").read_text()
    declared = {name: int(number) for name, number in re.findall(r"uint16 (\w+)=(\d+)", text)}
    assert declared == {code.name: code.value for code in ErrorCode}


def test_overrides_hold_through_automatic_replans_until_the_next_request():
    rig = planned()
    first = rig.request(start=(9, 9), goal=(500, 0), budget=900, sensors=GRID[:9]).plan.problem
    assert (first.start, first.goal, first.budget) == ((9, 9), (500, 0), 900)
    assert not rig.wait(5)
    rig.configure(altitude=60)
    assert rig.wait()[0].plan.problem == first
    assert rig.planner.current.altitude == 60
    problem = rig.request().plan.problem
    assert (problem.goal, problem.budget, problem.sensors) == ((1000, 0), 2500, GRID)


def test_a_change_to_what_was_overridden_ends_the_override():
    rig = planned()
    rig.request(goal=(500, 0), sensors=GRID[:9])
    rig.configure(goal=[700, 0])
    rig.planner.set_sensors(GRID[9:])
    problem = rig.wait()[0].plan.problem
    assert (problem.goal, problem.sensors) == ((700, 0), GRID[9:])


@pytest.mark.parametrize("overrides", [{"goal": (9000, 0)}, {"start": (9000, 0)}, {"budget": 10}])
def test_a_request_that_cannot_be_met_never_sends_an_aircraft_over_budget(overrides):
    rig = flying(charge=0.7)
    outcome = rig.request(**overrides)
    assert (outcome.code, outcome.published) == (ErrorCode.BUDGET_TOO_SMALL, False)
    assert not rig.fly(2)


def test_the_battery_caps_a_requested_budget():
    assert flying(charge=0.7, seconds=0).request(budget=9000).plan.problem.budget <= 2500


@pytest.mark.parametrize(
    ("overrides", "code"),
    [
        ({"start": (math.nan, 0)}, ErrorCode.INVALID_INPUT),
        ({"goal_heading": math.inf}, ErrorCode.INVALID_INPUT),
        ({"budget": -1}, ErrorCode.INVALID_INPUT),
        ({"time_limit": -1}, ErrorCode.INVALID_INPUT),
        ({"solver": "best"}, ErrorCode.INVALID_INPUT),
        ({"sensors": GRID * 2}, ErrorCode.INVALID_INPUT),
        ({"sensors": map(Sensor, "a", [0], [0], [-1])}, ErrorCode.INVALID_INPUT),
        ({"budget": 10}, ErrorCode.BUDGET_TOO_SMALL),
        ({"sensors": [Sensor("a", 0, 5000, required=True)]}, ErrorCode.REQUIRED_SENSORS),
        ({"start": (0, -900)}, ErrorCode.START_BLOCKED),
        ({"goal": (0, -900)}, ErrorCode.GOAL_BLOCKED),
        ({"solver": "som"}, ErrorCode.UNSUPPORTED),
    ],
)
def test_a_failed_request_has_its_code_and_leaves_the_plan(overrides, code):
    rig = Rig(budget=2500)
    rig.planner.set_airspace(Airspace([Circle(0, -900, 50)]))
    plan = rig.request().plan
    outcome = rig.request(**overrides)
    assert (outcome.code, outcome.published) == (code, False)
    assert not rig.wait(2)
    assert rig.plan is plan


@pytest.mark.parametrize("margin", [0, 0.1])
def test_the_needed_budget_is_enough(margin):
    rig = planned(budget_margin=margin)
    for sensors, budget in ((GRID, 500), ([Sensor("a", 0, 900, required=True)], 1500)):
        needed = rig.request(sensors=sensors, budget=budget).needed_budget
        assert needed >= 1000
        assert rig.request(sensors=sensors, budget=needed + 0.01).success


def test_bad_messages_are_reported_and_leave_the_plan_and_the_field():
    rig = planned()
    plan = rig.plan
    rig.planner.set_sensors(Sensor(id, 0, math.nan) for id in "ab")
    rig.planner.refuse("odom", ForeignFrameError("it is in frame 'moon'"))
    assert not rig.wait(2)
    assert rig.status.level == Level.ERROR
    assert re.search("INVALID_INPUT.*sensor 'a'.*FOREIGN_FRAME.*moon", rig.status.message)
    assert (rig.plan, rig.planner.sensors) == (plan, GRID)
    rig.planner.set_sensors(GRID)
    rig.at(0, 0, speed=0)
    assert rig.status.level == Level.OK


def test_no_plan_is_made_that_ignores_a_refused_wind_or_zone():
    rig = planned()
    rig.planner.set_wind(20, 0, 0, rig.now)
    assert rig.request().code == ErrorCode.WIND_TOO_STRONG
    rig.planner.set_wind(0, 0, 0, rig.now)
    rig.planner.set_airspace(Airspace([Circle(0, 0, -5)]))
    assert rig.request().code == ErrorCode.INVALID_INPUT
    rig.planner.set_airspace(Airspace())
    assert rig.request().success


def test_it_can_wait_for_the_zones():
    rig = Rig(budget=2500, wait_for_airspace=True)
    assert not rig.wait(1)
    assert rig.request().code == ErrorCode.NOT_READY
    rig.planner.set_airspace(Airspace())
    assert rig.wait()[0].success


def test_an_older_solve_never_overwrites_a_newer_one():
    rig = planned()
    older = rig.planner.begin(Request(budget=1500), rig.now)
    newer = rig.request(budget=1200)
    assert rig.finish(older).code == ErrorCode.SUPERSEDED
    assert rig.plan is newer.plan


def test_sensors_that_change_during_a_solve_are_planned_next():
    rig = planned()
    job = rig.planner.begin(Request(), rig.now)
    rig.planner.set_sensors(GRID[:5])
    assert not rig.wait(0.5)
    assert rig.finish(job).success
    assert rig.wait()[0].plan.problem.sensors == GRID[:5]


def test_a_plan_through_a_zone_that_came_during_its_solve_is_not_published():
    rig = Rig(sensors=[], budget=2500)
    job = rig.planner.begin(Request(), rig.now)
    rig.planner.set_airspace(Airspace([Circle(500, 0, 100)]))
    assert rig.finish(job).code == ErrorCode.SUPERSEDED
    assert rig.wait()[0].plan.length > 1010


def test_a_cancelled_job_gives_its_best_plan_unpublished():
    rig = planned()
    plan, job = rig.plan, rig.planner.begin(Request(time_limit=600), rig.now)
    job.run(cancel=lambda: True)
    outcome = rig.planner.finish(job, rig.now)
    assert (outcome.code, outcome.published) == (ErrorCode.CANCELLED, False)
    assert outcome.plan.reward > 0
    assert rig.plan is plan


def test_a_long_request_gives_way_to_a_falling_battery():
    rig = flying(charge=0.9)
    job = rig.planner.begin(Request(time_limit=600), rig.now)
    rig.fly(2, lambda: rig.battery(0.5))
    assert rig.finish(job).code == ErrorCode.SUPERSEDED
    assert rig.fly(0.1)[0].reason == triggers.SHORT


def test_a_fault_in_the_solver_is_answered_and_not_retried_for_ever(monkeypatch):
    monkeypatch.setattr(cedop_planner, "solve", lambda *args, **options: 1 / 0)
    rig = Rig(budget=2500)
    assert [outcome.code for outcome in rig.wait(10)] == [ErrorCode.INTERNAL]
    assert "ZeroDivisionError" in rig.status.message


@pytest.mark.parametrize(("answering", "expected"), [(0.0, 1.0), (0.2, 0.8), (5.0, 0.5)])
def test_up_to_half_the_time_limit_is_left_for_a_long_answer(answering, expected):
    rig = Rig(budget=2500)
    job = rig.planner.begin(Request(time_limit=1.0), rig.now, answering)
    assert job.task.search.time_limit == pytest.approx(expected)


@pytest.mark.parametrize(("airframe", "warns"), [("fixed_wing", True), ("multicopter", False)])
def test_straight_legs_for_a_plane_are_warned_of(airframe, warns):
    status = planned(turn_radius=0, airframe=airframe).status
    assert (status.level == Level.WARN) == ("set turn_radius" in status.message) == warns


@pytest.mark.parametrize(
    ("sensor", "cause"),
    [(Sensor("a", 500, 5, 0, 30), "reward is 0"), (Sensor("a", 0, 900), "m would reach it")],
)
def test_a_plan_that_gains_nothing_says_why(sensor, cause):
    rig = Rig(budget=1200, sensors=[sensor])
    outcome = rig.request()
    assert (outcome.success, rig.status.level) == (True, Level.WARN)
    assert cause in outcome.message and cause in rig.status.message
