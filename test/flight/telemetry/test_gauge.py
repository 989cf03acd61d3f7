"""How fast the battery really falls."""

import pytest
from support.supervised import SPEED, Rig, flying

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
