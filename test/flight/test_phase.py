"""Where the flight is, and that no guess at it switches a protection off."""

import pytest
from support.supervised import BATTERY, GRID, Rig

from cedop_planner import Airspace, Circle
from cedop_planner.flight.errors import ErrorCode, ForeignFrameError
from cedop_planner.flight.phase import Phase
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.status import Level

AIRFRAMES = pytest.mark.parametrize("airframe", ["fixed_wing", "multicopter"])
MISSION = {"mission.enabled": True, **BATTERY}


def parked(parameters=(), z=0.0, charge=1.0, **more):
    rig = Rig({**BATTERY, **dict(parameters)}, **more)

    def stand():
        rig.at(0, 0, speed=0.01, z=z)
        rig.battery(charge)

    assert [outcome.success for outcome in rig.wait(1, stand)] == [True]
    return rig


def cruise(rig, seconds, z, each_step=lambda: None):
    def step():
        rig.along += 1.5
        rig.at(*rig.plan.path.pose_at(rig.along), z=z)
        each_step()

    return rig.wait(seconds, step)


@AIRFRAMES
@pytest.mark.parametrize("z", [2.5, 25, -8])
def test_a_parked_aircraft_is_on_the_ground_at_any_height(airframe, z):
    rig = parked(MISSION, z, airframe=airframe, budget=3500)
    assert not rig.wait(30, lambda: rig.at(0, 0, speed=0.01, z=z))
    assert (rig.planner.phase, rig.planner.budget_left) == (Phase.ON_GROUND, 3500)
    assert rig.planner.account.climb > 0


@AIRFRAMES
@pytest.mark.parametrize("z", [-12, 15])
def test_a_landing_on_other_ground_ends_the_flight(airframe, z):
    rig = parked(airframe=airframe, sensors=[])
    cruise(rig, 67, 50)
    rig.wait(6, lambda: rig.at(1000, 0, speed=0.01, z=z))
    spent = rig.status.values["flown_m"]
    rig.wait(30, lambda: rig.at(1000, 0, speed=0.01, z=z))
    assert (rig.planner.phase, rig.status.values["flown_m"]) == (Phase.LANDED, spent)


@pytest.mark.parametrize("z", [50, 20, -20])
def test_a_hover_is_no_landing(z):
    rig = parked(airframe="multicopter", goal=None)
    cruise(rig, 20, 50)
    x, y, _ = rig.planner.pose
    began = rig.now

    def hover():
        rig.at(x, y, speed=0.01, z=z)
        rig.battery(0.94 - 0.003 * (rig.now - began))

    rig.wait(20, hover)
    assert (rig.planner.phase.airborne, rig.planner.goal) == (True, (0, 0))


def test_a_battery_that_does_not_fall_shows_that_a_multicopter_stands_on_a_hill():
    rig = parked(airframe="multicopter", z=50)
    rig.wait(10, lambda: (rig.at(0, 0, speed=0.01, z=50), rig.battery(1.0)))
    assert not rig.planner.phase.airborne


@pytest.mark.parametrize("start", [None, [0, 0]])
@pytest.mark.parametrize("word", ["", "landed"])
def test_an_unset_goal_is_where_this_flight_takes_off(start, word):
    rig = parked(goal=None, start=start, airframe="multicopter", budget=2000)
    cruise(rig, rig.plan.length / 15, 50)
    rig.planner.set_phase(word)
    rig.wait(6, lambda: rig.at(0, 0, speed=0.01, z=0))
    spent = rig.status.values["flown_m"]
    rig.wait(6, lambda: (rig.at(900, 600, speed=0.01, z=14), rig.battery(1.0)))
    rig.planner.reset_collected()
    rig.wait(1)
    assert rig.plan.problem.start == rig.plan.problem.goal == (900, 600)
    assert (rig.planner.phase, rig.status.values["flown_m"]) == (Phase.ON_GROUND, spent)


@AIRFRAMES
@pytest.mark.parametrize("told", ["nothing", "on_path", "climbing", "held"])
def test_the_battery_and_the_zones_are_heeded_in_every_phase(airframe, told):
    def flown_low():
        rig = parked(MISSION, airframe=airframe, goal=None)
        if told == "on_path":
            rig.planner.set_on_path(False)
        elif told != "nothing":
            rig.planner.set_phase(told)
        cruise(rig, 2, 30)
        return rig

    rig = flown_low()
    assert triggers.SHORT in [o.reason for o in cruise(rig, 3, 30, lambda: rig.battery(0.65))]
    assert rig.planner.account.total < 0.45 * 5000 + 100

    rig = flown_low()
    zones = Airspace([Circle(*rig.plan.path.pose_at(600)[:2], 40)])
    rig.planner.set_airspace(zones)
    assert cruise(rig, 2, 30)
    assert not zones.breach(rig.plan.path)


def test_a_hold_far_from_the_path_pays_for_the_way_back():
    rig = parked(MISSION, airframe="multicopter", budget_margin=0.1)
    cruise(rig, 10, 50)
    rig.planner.set_phase("held")
    outcomes = rig.wait(2, lambda: (rig.at(-1200, 0, speed=0.01), rig.battery(0.97)))
    assert outcomes[0].reason == triggers.SHORT
    assert rig.plan.problem.start == (-1200, 0)


def test_a_plane_leaves_its_climb_only_for_a_zone_across_it():
    rig = parked(MISSION)
    x, y, _ = rig.planner.account.route.points[1]
    rig.planner.set_phase("climbing")
    rig.wait(2, lambda: (rig.at(x / 9, y / 9, z=5), rig.battery(0.9)))
    assert (rig.plan.problem.start, rig.planner.account.climb > 0) == ((0, 0), True)
    rig.planner.set_airspace(Airspace([Circle(x, y, 20)]))
    rig.wait(0.2, lambda: rig.at(x / 9, y / 9, z=5))
    assert (rig.plan.problem.start != (0, 0), rig.planner.account.climb) == (True, 0)


@pytest.mark.parametrize("mission", [False, True])
@pytest.mark.parametrize("event", ["zone", "battery"])
def test_a_void_plan_is_withdrawn_on_the_ground_until_there_is_a_good_one(event, mission):
    rig = parked({"mission.enabled": mission})

    def stand(charge):
        return rig.wait(2, lambda: (rig.at(0, 0, speed=0.01, z=0), rig.battery(charge)))

    rig.planner.set_airspace(Airspace([Circle(1000, 0, 90, "fair")] * (event == "zone")))
    assert not any(outcome.published for outcome in stand(0.25 if event == "battery" else 1))
    assert rig.planner.current is None
    assert {"zone": "fair", "battery": "budget"}[event] in rig.planner.withdrawn
    assert (rig.status.level, "withdrawn" in rig.status.message) == (Level.ERROR, True)
    rig.planner.set_airspace(Airspace())
    stand(1.0)
    assert (rig.planner.withdrawn, rig.status.level) == (None, Level.OK)


def test_a_void_plan_is_withdrawn_though_nothing_replans_by_itself():
    rig = parked()
    rig.configure(auto_replan=False)
    rig.wait(5, lambda: (rig.at(0, 0, speed=0.01, z=0), rig.battery(0.5)))
    assert rig.planner.current is None


def test_an_aircraft_whose_position_is_unknown_is_not_replanned_as_if_parked():
    rig = Rig(BATTERY)
    rig.battery(1.0)
    plan = rig.wait()[0].plan
    rig.planner.refuse("odom", ForeignFrameError("publish a transform"))
    rig.planner.set_sensors(GRID[1:])
    assert not rig.wait(10, lambda: rig.battery(0.7))
    assert (rig.plan, rig.status.level) == (plan, Level.ERROR)
    assert rig.request().code == ErrorCode.FOREIGN_FRAME


def test_a_word_that_is_no_phase_is_refused_and_the_guess_takes_over():
    rig = parked()
    rig.planner.set_phase("flying")
    assert "on_path" in rig.status.message
    cruise(rig, 1, 50)
    assert rig.planner.phase is Phase.ON_PATH


def test_a_plan_that_is_flown_again_is_judged_from_its_start():
    rig = parked(goal=None, budget=1500)
    cruise(rig, rig.plan.length / 15, 50)
    rig.wait(6, lambda: rig.at(0, 0, speed=0.01, z=0))
    assert rig.planner.phase is Phase.LANDED
    rig.along = 0
    assert cruise(rig, 2, 50)[0].reason == triggers.SHORT


def test_a_sudden_loss_of_charge_on_the_ground_is_no_hover():
    rig = parked(airframe="multicopter")
    rig.wait(5, lambda: (rig.at(0, 0, speed=0.01, z=0), rig.battery(1.0)))
    rig.wait(5, lambda: (rig.at(0, 0, speed=0.01, z=0), rig.battery(0.97)))
    assert rig.planner.phase is Phase.ON_GROUND


def test_a_change_just_short_of_the_goal_does_not_cost_the_reserve_a_circle():
    rig = parked(sensors=[], budget=1040)
    cruise(rig, 66.7, 50)
    plan = rig.plan
    rig.planner.set_airspace(Airspace([Circle(0, 900, 50)]))
    assert [outcome.published for outcome in cruise(rig, 0.5, 50)] == [False]
    assert rig.plan is plan


def test_a_plane_that_passed_its_goal_unseen_is_left_to_land():
    rig = parked(MISSION, sensors=[])
    cruise(rig, 62, 50)
    rig.wait(15)
    assert not rig.wait(5, lambda: rig.at(1100, 150))
    assert rig.planner.phase is Phase.LANDING
