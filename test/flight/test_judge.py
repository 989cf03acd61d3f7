"""What makes a plan void, and that the operator is told."""

import pytest
from support.supervised import BATTERY, Rig, flying

from cedop_planner import Airspace, Circle, Wind
from cedop_planner.flight.judge import OVER_BUDGET, Verdict, judge
from cedop_planner.flight.status import Level


def test_a_zone_across_the_approach_alone_voids_the_plan():
    rig = Rig({"mission.enabled": True}, sensors=[], budget=5000)
    rig.wait()
    account = rig.planner.account
    approach = account.route.points[account.route.goal :, :2]
    zones = Airspace([Circle(*max(approach.tolist(), key=lambda at: abs(at[1])), 5)])
    assert not zones.breach(rig.plan.path)
    assert judge(account, 5000, zones, Wind()).breach


def test_a_shortfall_is_forgiven_only_within_the_noise():
    assert [Verdict(spare, None).fault(20) for spare in (-19, -21)] == [None, OVER_BUDGET]


def test_the_rest_of_a_plan_is_priced_in_the_wind_as_it_now_is():
    rig = Rig(sensors=[], budget=1200)
    rig.wait()
    verdict = judge(rig.planner.account, 1200, Airspace(), Wind(-5, 0))
    assert verdict.spare == pytest.approx(1200 - 1500)


def test_a_plan_from_elsewhere_is_withdrawn_when_none_can_be_made_from_here():
    rig = Rig(budget=2500)
    rig.wait(1, lambda: rig.at(0, 0, speed=0.01, z=0))
    rig.wait(5, lambda: rig.at(-3000, 0, speed=0.01, z=0))
    assert rig.planner.withdrawn == "the plan does not start where the aircraft is"


def test_a_battery_below_its_reserve_is_an_error_in_the_air():
    rig = flying(charge=0.7)
    rig.fly(0.3, lambda: rig.battery(0.19))
    assert (Level.ERROR, "the battery is below its reserve") in rig.log


def test_an_error_is_not_hidden_behind_a_warning():
    rig = Rig(BATTERY, sensors=[], auto_replan=False)
    rig.battery(0.1)
    rig.planner.set_phase("flying")
    assert rig.status.level == Level.ERROR
    assert "below its reserve" in rig.status.message
