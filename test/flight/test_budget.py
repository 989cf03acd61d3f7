import math

import numpy as np
import pytest
from support.supervised import BATTERY, SPEED, Rig, flying

from cedop_planner.flight.errors import ErrorCode
from cedop_planner.flight.status import Level
from cedop_planner.flight.telemetry.messages import BatteryReading


@pytest.mark.parametrize(
    ("budget", "charge", "expected"),
    [(0, 0.7, 2500), (0, 70, 2500), (2000, 0.7, 2000), (3000, 0.7, 2500), (1800, None, 1800)],
)
def test_the_budget_is_the_battery_above_its_reserve_capped_by_the_parameter(
    budget, charge, expected
):
    rig = Rig(BATTERY, budget=budget)
    if charge:
        rig.battery(charge)
    assert rig.request().plan.problem.budget == pytest.approx(expected)


def test_the_margin_is_left_unused_but_stays_in_the_stated_budget():
    plan = Rig(budget=2000, budget_margin=0.2).request().plan
    assert plan.problem.budget == 2000
    assert plan.air_distance <= 1600 + 1e-3


def test_the_margin_gives_way_to_the_goal():
    assert Rig(budget=1050, budget_margin=0.2).request().success


def test_it_says_what_it_is_waiting_for_once():
    rig = Rig(BATTERY, sensors=None)
    assert not rig.wait(2)
    assert rig.status.level == Level.WARN
    assert [text.split(":")[0] for _, text in rig.log] == [
        "waiting for sensors",
        "waiting for a budget",
    ]
    assert rig.request().code == ErrorCode.NO_SENSORS
    rig.planner.set_sensors([])
    assert rig.request().code == ErrorCode.NO_BUDGET
    rig.battery(0.9)
    assert rig.wait()[0].plan.length == pytest.approx(1000)
    assert rig.status.message == "the field has no sensors"


@pytest.mark.parametrize(
    "reading",
    [
        BatteryReading(0, math.nan),
        BatteryReading(0, -0.01),
        BatteryReading(0, 0.0, present=False),
        BatteryReading(1.0, 1.0),
    ],
)
def test_unknown_is_neither_full_nor_empty(reading):
    rig = Rig(BATTERY)
    rig.planner.set_battery(reading, rig.now)
    assert rig.planner.budget_left is None
    assert "ignoring battery_state" in rig.status.message
    rig.battery(0.7)
    rig.wait()
    assert not rig.wait(5, lambda: rig.planner.set_battery(reading, rig.now))
    assert rig.planner.budget_left == pytest.approx(2500)
    assert "stale" in rig.status.message


@pytest.mark.parametrize("charge", [None, 0.7])
def test_the_budget_falls_in_flight_without_battery_messages(charge):
    rig = flying(charge=charge, seconds=40)
    assert rig.planner.budget_left == pytest.approx(2500 - 40 * SPEED, abs=1)


def test_the_budget_falls_while_odometry_is_lost():
    rig = flying(seconds=10)
    assert not rig.wait(20)
    assert rig.planner.budget_left == pytest.approx(2500 - 30 * SPEED, abs=1)
    assert "odom is stale" in rig.status.message


def test_distance_counts_where_the_clock_shows_none():
    rig = Rig(budget=2500, airspeed=0)
    for x in range(0, 501, 50):
        rig.at(x, 0)
    assert rig.planner.budget_left == pytest.approx(2000)


def test_jitter_on_the_ground_spends_nothing():
    rig, random = Rig(budget=2500), np.random.default_rng(0)
    outcomes = rig.wait(60, lambda: rig.at(*random.normal(0, 2, 2), speed=0, z=0))
    assert len(outcomes) == 1
    assert rig.planner.budget_left == 2500


def test_a_hovering_multicopter_spends_its_budget():
    rig = Rig(budget=2500, airframe="multicopter", auto_replan=False)
    rig.at(0, 0, speed=0, z=0)
    rig.wait(10.1, lambda: rig.at(0, 0, speed=0, z=30))
    assert rig.planner.budget_left == pytest.approx(2500 - 10 * SPEED)


def test_a_new_budget_counts_from_when_it_is_set():
    rig = flying(seconds=20)
    rig.configure(budget=2000)
    assert rig.planner.budget_left == 2000


def test_new_battery_figures_keep_the_charge():
    rig = flying(charge=0.7, seconds=20)
    before = rig.planner.budget_left
    rig.configure(**{"battery.capacity_wh": 20})
    assert rig.planner.budget_left == pytest.approx(2 * before)


def test_a_paused_or_restarted_clock_spends_nothing_and_keeps_the_plan():
    rig = flying(seconds=10)
    plan, budget = rig.plan, rig.planner.budget_left
    assert not any(rig.planner.due(rig.now) for _ in range(100))
    rig.now = 5.0
    assert not rig.fly(0.1)
    assert rig.planner.budget_left == pytest.approx(budget, abs=2)
    assert not rig.fly(10)
    assert rig.plan is plan
    assert rig.planner.budget_left == pytest.approx(budget - 10 * SPEED, abs=2)


def test_a_sudden_loss_is_not_taken_for_a_faster_drain():
    rig = flying(charge=1.0, seconds=0)
    start = rig.now
    for seconds, lost in ((20, 0), (20, 0.02), (60, 0.12)):
        rig.fly(seconds, lambda lost=lost: rig.battery(1 - lost - (rig.now - start) * SPEED / 5000))
    assert rig.planner.budget_left == pytest.approx(0.68 * 5000 - 100 * SPEED, abs=2)
