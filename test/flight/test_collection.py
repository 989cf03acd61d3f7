import math

import pytest
from support.supervised import Rig, flying

from cedop_planner import Plan, Sensor
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.telemetry.messages import Odometry

ROW = [Sensor("far", 160, 9, 2, 10), Sensor("near", 80, -9, 1, 10), Sensor("wide", 100, 11, 1, 10)]


def test_sensors_between_two_samples_are_collected_in_order_at_their_full_radius():
    rig = Rig(sensors=ROW, tracking_margin=5)
    rig.at(0, 0)
    rig.now += 1
    rig.at(200, 0)
    rig.wait(0.3)
    assert list(rig.planner.collected.items()) == [("near", 1), ("far", 2)]


@pytest.mark.parametrize(("gap", "collected"), [(13.4, 2), (60, 0), (-50, 0)])
def test_a_gap_collects_only_if_the_flight_across_it_was_straight(gap, collected):
    rig = Rig(sensors=ROW)
    rig.at(0, 0)
    rig.now += gap
    rig.at(200, 0)
    assert len(rig.planner.collected) == collected


def test_samples_that_are_not_finite_stale_or_out_of_order_are_ignored():
    rig = Rig(sensors=ROW)
    rig.at(0, 0)
    for stamp, x in [(rig.now, math.nan), (rig.now, math.inf), (50, 200), (rig.now - 1, 200)]:
        rig.planner.set_odometry(Odometry(stamp, (x, 0, 50)), rig.now)
    assert rig.planner.pose == (0, 0, 0)
    assert not rig.planner.collected


def test_one_wild_position_neither_collects_nor_spends():
    rig = Rig(sensors=ROW, budget=900, auto_replan=False)
    for x in (0, 200, 3, 4.5):
        rig.wait(0.1, lambda x=x: rig.at(x, 0))
    assert not rig.planner.collected
    assert rig.planner.budget_left == pytest.approx(895.5)


def test_the_default_radius_applies_and_none_means_overhead():
    rig = Rig(sensors=[Sensor("a", 0, 0.5), Sensor("b", 0, 20)])
    rig.at(0, 0)
    assert list(rig.planner.collected) == ["a"]
    rig.configure(radius=25)
    rig.at(0, 0)
    assert list(rig.planner.collected) == ["a", "b"]


def test_confirmation_takes_the_place_of_passing():
    rig = Rig(sensors=ROW, confirm_collection=True)
    rig.at(80, -9)
    rig.planner.confirm("far")
    rig.planner.confirm("nobody")
    assert list(rig.planner.collected) == ["far"]
    assert "'nobody'" in rig.log[-1][1]


def test_collected_sensors_are_not_planned_again_until_reset():
    rig = flying(seconds=60)
    collected = set(rig.planner.collected)
    assert collected == set(Plan(rig.plan.problem, rig.plan.path.slice(0, rig.along)).collected)
    assert collected.isdisjoint(sensor.id for sensor in rig.request().plan.problem.sensors)
    budget = rig.planner.budget_left
    rig.planner.reset_collected()
    assert rig.planner.budget_left == budget
    (outcome,) = rig.fly(0.1)
    assert outcome.reason == triggers.RESET
    assert collected & {sensor.id for sensor in outcome.plan.problem.sensors}


def test_a_reset_on_the_ground_begins_a_new_budget():
    rig = flying(seconds=20)
    rig.at(300, 0, speed=0, z=0)
    rig.planner.reset_collected()
    assert rig.planner.budget_left == 2500


def test_a_sensor_added_by_hand_survives_a_repeat_of_the_field():
    rig = Rig(sensors=ROW)
    rig.planner.add_sensor(5, 6)
    rig.planner.add_sensor(math.nan, 6)
    rig.planner.set_sensors(ROW)
    assert rig.planner.sensors == (*ROW, Sensor("added_1", 5, 6, 1, 10))
