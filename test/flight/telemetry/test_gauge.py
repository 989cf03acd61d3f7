"""How fast the battery really falls."""

import pytest
from support.supervised import BATTERY, SPEED, Rig, flying

from cedop_planner.flight.telemetry.gauge import Gauge
from cedop_planner.planning.settings import Settings

VEHICLE = Settings.from_parameters(BATTERY | {"airspeed": SPEED}).vehicle

# A tenth more than the cruise power says, as a share of the battery each second.
FALL = 1.1 * SPEED / 5000


def factor(rig):
    return float(rig.status.values["drain_factor"])


def fly_draining(rig, seconds, since):
    return rig.fly(seconds, lambda: rig.battery(1 - FALL * (rig.now - since)))


def restarted(rig, down, **changes):
    again = Rig(rig.parameters | changes, sensors=None, now=rig.now + down)
    again.along = rig.along + down * SPEED
    return again


@pytest.mark.parametrize("legs", [[(10, 1)] * 5, [(22, 23)]], ids=["often", "long"])
def test_restarts_do_not_delay_learning_the_drain(tmp_path, legs):
    rig = flying({"budget_margin": 0.1}, 1.0, 0, state_file=str(tmp_path / "state.json"))
    since = rig.now
    for up, down in legs:
        fly_draining(rig, up, since)
        rig = restarted(rig, down)
    fly_draining(rig, since + 65 - rig.now, since)
    assert factor(rig) == pytest.approx(1.1, abs=0.015)


def test_a_loss_in_one_gap_is_not_believed_alone():
    rig = flying(charge=1.0, seconds=0)
    rig.battery(1.0)
    rig.fly(70)
    rig.fly(1, lambda: rig.battery(0.7))
    assert factor(rig) == 1


def test_a_stretch_is_not_resumed_with_other_battery_figures(tmp_path):
    file = tmp_path / "state.json"
    rig = flying(charge=1.0, seconds=0, state_file=str(file))
    fly_draining(rig, 10, rig.now)
    assert restarted(rig, 0).planner._situation.gauge.drain.mark
    assert not restarted(rig, 0, **{"battery.capacity_wh": 9}).planner._situation.gauge.drain.mark


@pytest.mark.parametrize(("rate", "divisor"), [(1.2, 1.2), (0.8, 1.0)])
def test_a_faster_drain_shrinks_the_budget_and_a_slower_never_adds_to_it(rate, divisor):
    gauge = Gauge()
    for step in range(11):
        gauge.add(20.0 * step, 1 - rate * 0.05 * step, 250.0 * step, VEHICLE)
    budget, left = gauge.budget(200.0, 2500.0, VEHICLE), (0.8 - rate / 2) * 5000
    assert (budget.steady, budget.cautious) == pytest.approx((left / divisor,) * 2)


def test_a_plan_is_made_for_the_last_reading_if_that_is_lower():
    gauge = Gauge()
    for time, charge in enumerate([0.7, 0.7, 0.68]):
        gauge.add(time, charge, 0.0, VEHICLE)
    budget = gauge.budget(2.0, 0.0, VEHICLE)
    assert (budget.steady, budget.cautious) == pytest.approx((2500, 2400))
