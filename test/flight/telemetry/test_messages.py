import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cedop_planner.flight.telemetry.clock import SteadyClock
from cedop_planner.flight.telemetry.messages import BatteryReading, ChargeReader, Odometry
from cedop_planner.flight.telemetry.smoothing import Smoothed

NAN = math.nan


@pytest.mark.parametrize(
    ("sent", "read"),
    [
        ([0.8, 1.0, 0.0], [0.8, 1.0, 0.0]),
        ([NAN, -0.01, -1, math.inf, 255], [None] * 5),
        ([80, 100, -0.01, 50], [0.8, 1.0, None, 0.5]),
        ([3, 1, 0.5, 0], [0.03, 0.01, 0.005, 0.0]),
        ([80, 1], [0.8, 0.01]),
        ([80, 0.7], [0.8, 0.7]),
        ([1.0, 1.02], [1.0, 1.0]),
        ([1.02], [None]),
    ],
)
def test_percentages_are_read_on_either_scale(sent, read):
    reader = ChargeReader()
    assert [reader.read(BatteryReading(0, value)) for value in sent] == pytest.approx(read)


def test_charge_and_capacity_stand_in_for_an_unknown_percentage():
    assert ChargeReader().read(BatteryReading(0, NAN, charge=2.0, capacity=8.0)) == 0.25
    assert ChargeReader().read(BatteryReading(0, -0.01, charge=0.0, capacity=0.0)) is None


def test_an_absent_battery_has_no_charge():
    assert ChargeReader().read(BatteryReading(0, 0.9, present=False)) is None


def test_a_body_twist_is_turned_by_the_whole_attitude():
    random = np.random.default_rng(0)
    for _ in range(20):
        attitude, twist = random.normal(size=4), random.normal(size=3) * 10
        east, north, _ = Rotation.from_quat(attitude).apply(twist)
        odometry = Odometry(0, (0, 0, 0), tuple(attitude), tuple(twist))
        assert odometry.velocity == pytest.approx(complex(east, north))
        assert odometry._replace(twist_in_body=False).velocity == complex(*twist[:2])


@pytest.mark.parametrize(
    ("attitude", "twist"),
    [((0, 0, 0, 0), (9, 0, 0)), ((NAN,) * 4, (9, 0, 0)), ((0, 0, 0, 1), (NAN, 0, 0))],
)
def test_a_velocity_that_cannot_be_known_is_none(attitude, twist):
    assert Odometry(0, (0, 0, 0), attitude, twist).velocity is None


def test_time_stands_still_across_jumps():
    clock = SteadyClock(None)
    jumps = [clock.advance(now) for now in (0, 500, 502, 502, 10, 11, 1e9, 1e9 + 1)]
    assert jumps == [False, False, False, False, True, False, True, False]
    assert clock.time == 4


def test_stamps_are_stale_when_old_or_from_before_a_jump():
    clock = SteadyClock(None)
    clock.advance(500)
    assert [clock.time_of(stamp, 3) for stamp in (499, 490, 0, NAN)] == [-1, None, 0, 0]
    clock.advance(10)
    assert clock.time_of(500, 3) is None


@pytest.mark.parametrize("rate", [0, 1, 20])
def test_the_rate_of_the_clock_is_measured(rate):
    wall = 0.0
    clock = SteadyClock(lambda: wall)
    for step in range(12):
        wall = step / 10
        clock.advance(50 + rate * wall)
    assert clock.rate == pytest.approx(rate)


@pytest.mark.parametrize("history", [1, 20])
def test_one_wild_reading_is_ignored_and_two_are_a_step(history):
    smoothed = Smoothed(window=10, step=1)
    for value in [5] * history + [0]:
        smoothed.add(0, value)
    assert (smoothed.steady(0), smoothed.prompt, smoothed.steady(2)) == (5, 0, 0)
    smoothed.add(0, 0)
    assert smoothed.steady(0) == 0
