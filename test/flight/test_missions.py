"""With `mission.enabled`, where the flight has a climb and a landing."""

import pytest
from support.supervised import GRID, SPEED, Rig

from cedop_planner.flight.errors import ErrorCode
from cedop_planner.flight.replanning import triggers


@pytest.fixture(params=["fixed_wing", "multicopter"])
def rig(request):
    rig = Rig({"mission.enabled": True}, budget=5000, airframe=request.param)
    rig.planner.set_on_path(False)
    rig.at(20, 30, speed=0.01, z=0)
    assert rig.wait()[0].success
    return rig


def test_climb_and_landing_come_off_the_budget_and_then_only_the_landing(rig):
    plan, on_ground, *_ = rig.planner.current
    assert plan.problem.start == (20, 30)
    assert plan.problem.budget + on_ground == pytest.approx(5000)
    assert rig.planner.account.climb > 250
    assert not rig.wait(20, lambda: rig.at(20, 30, z=30))
    rig.planner.set_on_path(True)
    assert {outcome.reason for outcome in rig.fly(5)} <= {triggers.SURPLUS}
    reserved, account = rig.request().reserved, rig.planner.account
    assert (account.climb, account.landing > 250) == (0, True)
    assert reserved == pytest.approx(account.landing + account.corners)


def test_the_plan_is_left_alone_during_the_climb(rig):
    rig.at(20, 30, z=5)
    rig.planner.set_sensors(GRID[1:])
    assert not rig.wait(10, lambda: rig.at(-30, 30, z=20))
    assert "once back on the path" in rig.status.message
    rig.planner.set_on_path(True)
    assert rig.fly(0.1)[0].reason == triggers.SENSORS


def test_an_aircraft_carried_elsewhere_gets_a_new_plan(rig):
    assert not rig.wait(3, lambda: rig.at(25, 30, speed=0.01, z=0))
    (outcome,) = rig.wait(3, lambda: rig.at(35, 30, speed=0.01, z=0))
    assert outcome.plan.problem.start == (35, 30)


def test_the_needed_budget_covers_climb_and_landing(rig):
    outcome = rig.request(budget=1900)
    assert (outcome.code, outcome.published) == (ErrorCode.BUDGET_TOO_SMALL, False)
    assert "climb and landing" in outcome.message
    assert rig.request(budget=1.1 * outcome.needed_budget).success


def test_a_multicopter_held_below_its_altitude_pays_for_the_rest_of_the_climb():
    rig = Rig({"mission.enabled": True}, [], budget=5000, airframe="multicopter", altitude=50)
    rig.planner.set_phase("held")
    rig.at(0, 0, speed=0.01, z=20)
    climb = SPEED * 30 / rig.planner.settings.mission.climb_rate
    outcome = rig.request()
    assert outcome.plan.problem.budget + outcome.reserved == pytest.approx(5000 - climb)
