import itertools
from dataclasses import replace

import numpy as np
import pytest
from support.supervised import BATTERY, GRID, SPEED, Rig, flying

import cedop_planner
from cedop_planner import Airspace, Circle, InputError, Sensor, Wind
from cedop_planner.flight.errors import ErrorCode
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.status import Level
from cedop_planner.model.check import check_flyable


def reasons(outcomes):
    return [outcome.reason for outcome in outcomes]


def draining(rig, charge, noise=0.0):
    """Return a step that reports a battery which falls as the aircraft flies."""
    since, random = rig.now, np.random.default_rng(0)
    return lambda: rig.battery(charge - (rig.now - since) * SPEED / 5000 + random.normal(0, noise))


def test_only_a_real_change_of_sensors_replans():
    rig = flying()
    rig.planner.set_sensors(reversed(GRID))
    assert not rig.fly(1)
    rig.planner.set_sensors([*GRID[1:], replace(GRID[0], reward=9)])
    assert reasons(rig.fly(5)) == [triggers.SENSORS]


def test_only_parameters_that_shape_the_plan_replan():
    rig = flying()
    rig.configure(seed=4, time_limit=0.5)
    assert not rig.fly(1)
    rig.configure(goal=[900, 0])
    assert rig.fly(1)[0].plan.problem.goal == (900, 0)


@pytest.mark.parametrize(("charge", "reason"), [(0.55, triggers.SHORT), (0.95, triggers.SURPLUS)])
def test_a_clear_change_of_battery_replans_once(charge, reason):
    rig = flying(charge=0.7)
    before = rig.plan.length - rig.along
    assert reasons(rig.fly(30, draining(rig, charge))) == [reason]
    assert (rig.plan.length > before) == (charge > 0.7)


@pytest.mark.parametrize("noise", [0.003, 0.01])
def test_a_noisy_battery_does_not_replan(noise):
    rig = flying({"budget_margin": 0.02}, charge=0.7, seconds=0)
    assert not rig.fly(100, draining(rig, 0.7, noise))


def test_a_battery_that_flickers_on_the_ground_settles_on_one_plan():
    rig, readings = Rig(BATTERY), itertools.cycle([0.71, 0.69])
    assert len(rig.wait(60, lambda: rig.battery(next(readings)))) <= 2


def test_one_wild_battery_reading_does_not_replan():
    rig = flying(charge=0.7, seconds=0)
    steady = draining(rig, 0.7)
    rig.fly(2, steady)
    rig.battery(0.0)
    assert not rig.fly(1) + rig.fly(5, steady)


def test_straying_replans_from_the_aircraft_but_one_wild_position_does_not():
    rig = flying({"budget_margin": 0.1})
    rig.wait(0.1, lambda: rig.at(rig.planner.pose.x, rig.planner.pose.y + 40))
    assert not rig.fly(3)
    (x, y, _), steps = rig.planner.pose, itertools.count()
    outcomes = rig.wait(8, lambda: rig.at(x - 1.5 * next(steps), y, course=np.pi))
    assert outcomes[0].reason == triggers.STRAYED
    assert outcomes[0].plan.problem.start[1] == pytest.approx(y)


def test_odometry_that_comes_after_the_plan_moves_its_start():
    rig = Rig(budget=2500)
    rig.wait()
    (outcome,) = rig.wait(5, lambda: rig.at(990, 5, speed=0, z=0))
    assert outcome.plan.problem.start == (990, 5)


def test_a_new_zone_is_flown_around():
    rig = flying()
    x, y, _ = rig.plan.path.pose_at(rig.along + 300)
    zones = Airspace([Circle(x, y, 60)])
    rig.planner.set_airspace(zones)
    assert reasons(rig.fly(2, lambda: rig.planner.set_airspace(zones))) == [triggers.ZONES]
    assert not zones.breach(rig.plan.path)


def test_a_change_of_wind_replans_but_gusts_do_not():
    rig, random = flying({"budget_margin": 0.05}), np.random.default_rng(0)

    def gusting(north):
        return lambda: rig.planner.set_wind(*random.normal((0, north), 0.5), rig.now, rig.now)

    assert not rig.fly(15, gusting(0))
    assert rig.fly(10, gusting(5))
    assert rig.plan.problem.wind.north == pytest.approx(5, abs=0.75)
    assert not rig.fly(10, gusting(5))


def test_a_solver_that_refuses_wind_does_not_strand_an_aircraft():
    rig = flying({"solver": "som"})
    rig.fly(5, lambda: rig.planner.set_wind(0, 4, 0, rig.now))
    assert (rig.plan.solver, rig.plan.problem.wind) == ("hybrid", Wind(0, 4))


def test_when_nothing_more_fits_the_path_is_direct():
    rig = flying(charge=0.7, seconds=0, sensors=[Sensor("a", 500, 500)])
    outcome = rig.fly(2, draining(rig, 0.42))[0]
    assert (outcome.success, outcome.plan.collected) == (True, ())


def test_a_hurried_plan_is_followed_by_one_full_solve():
    rig, limits = flying(sensors=[]), []
    rig.configure(iterations=0, time_limit=0.2)
    rig.planner.set_airspace(Airspace([Circle(rig.along + 73, 0, 15)]))
    for _ in range(100):
        rig.now, rig.along = rig.now + 0.1, rig.along + 0.1 * SPEED
        rig.at(*rig.plan.path.pose_at(rig.along))
        if rig.planner.due(rig.now):
            job = rig.planner.begin(None, rig.now)
            limits.append(job.seconds)
            assert rig.finish(job).success
    assert limits == [0.05, 0.2]


def test_the_emergency_path_is_published_over_budget_around_zones_until_the_battery_recovers():
    rig = flying(charge=0.7)
    rig.planner.set_airspace(Airspace([Circle(700, 0, 100)]))
    rig.fly(1)
    (outcome,) = rig.fly(10, draining(rig, 0.25))
    assert (outcome.code, outcome.published) == (ErrorCode.BUDGET_TOO_SMALL, True)
    assert rig.plan.over_budget
    assert outcome.needed_budget == rig.plan.air_distance
    check_flyable(rig.plan.problem, rig.plan.path)
    assert rig.plan.problem.airspace
    assert rig.status.level == Level.ERROR
    assert "over budget" in rig.status.message
    assert rig.fly(5, draining(rig, 0.7))[0].success
    assert rig.status.level == Level.OK


def test_a_typed_budget_that_is_too_small_on_the_ground_keeps_the_plan():
    rig = Rig(budget=2500)
    plan = rig.wait()[0].plan
    rig.configure(budget=10)
    (outcome,) = rig.wait(10)
    assert (outcome.code, outcome.needed_budget) == (
        ErrorCode.BUDGET_TOO_SMALL,
        pytest.approx(1000),
    )
    assert rig.plan is plan
    assert rig.status.level == Level.ERROR


def test_required_sensors_are_given_up_only_to_reach_the_goal():
    sensors = [Sensor("far", 500, 900, 1, 30, True), Sensor("near", 800, -150, 0, 30, True), *GRID]
    rig = flying(charge=0.9, sensors=sensors)
    (outcome,) = rig.fly(10, draining(rig, 0.46))
    assert (outcome.code, outcome.required_ids) == (ErrorCode.REQUIRED_SENSORS, ("far",))
    assert "near" in rig.plan.collected
    assert not rig.plan.over_budget
    assert rig.status.level == Level.ERROR


def test_an_unconfirmed_required_sensor_is_visited_again():
    rig = flying({"confirm_collection": True}, sensors=[Sensor("a", 200, 0, 1, 30, True)])
    (outcome,) = rig.fly(18)
    assert (outcome.reason, outcome.plan.collected) == (triggers.MISSED, ("a",))


def test_nothing_replans_after_arrival():
    rig = flying(sensors=[], seconds=67)
    assert not rig.wait(60, lambda: rig.at(1000, 80))
    assert rig.status.message == "at the goal"
    assert not rig.wait(60, lambda: rig.at(1000, 80))
    assert rig.status[:2] == (Level.ERROR, f"{triggers.SHORT}: land now")


def test_automatic_replanning_can_be_turned_off():
    rig = Rig(budget=2500, auto_replan=False)
    assert not rig.wait(1)
    assert rig.request().success
    rig.configure(budget=1200)
    assert not rig.wait(1)
    assert rig.status.level == Level.ERROR
    assert f"{triggers.SHORT}: call replan" in rig.status.message


def test_the_origin_cannot_move_under_the_sensors():
    rig = Rig(budget=2500, sensors=None, origin=[46, 7])
    rig.configure(origin=[47, 8])
    rig.planner.set_sensors(GRID)
    for origin in ([47, 8.01], []):
        with pytest.raises(InputError, match="origin cannot change"):
            rig.configure(origin=origin)
    assert rig.wait()[0].plan.problem.origin.longitude == 8


def test_a_blocked_required_sensor_leaves_the_others_required(monkeypatch):
    far = (Sensor("blocked", 900, 500, required=True), Sensor("open", 300, -700, required=True))
    rig = flying(budget=4000, sensors=(*GRID, *far))
    solved, solve = [], cedop_planner.solve
    monkeypatch.setattr(cedop_planner, "solve", lambda p, **k: solved.append(p) or solve(p, **k))
    rig.planner.set_airspace(Airspace([Circle(900, 500, 60)]))
    assert rig.fly(0.1)[0].required_ids == ("blocked",)
    assert [sensor.id for sensor in solved[-1].sensors if sensor.required] == ["open"]


def test_a_wind_estimate_that_wanders_as_px4s_does_leaves_the_plan_alone():
    rig = flying(budget=4000)
    outcomes = rig.fly(10, lambda: rig.planner.set_wind(0.3, 0.85, rig.now, rig.now))
    assert triggers.WIND not in [outcome.reason for outcome in outcomes]


def test_it_replans_once_half_the_margin_is_gone():
    rig = flying({"budget_margin": 0.1}, charge=0.7)
    spare = float(rig.status.values["spare_m"])
    charge = float(rig.status.values["charge"]) - (spare - 100) / 5000
    assert reasons(rig.fly(2, draining(rig, charge))) == [triggers.SHORT]


def test_a_replan_that_failed_in_the_air_is_tried_again_though_nothing_changed(monkeypatch):
    rig = flying({"airframe": "multicopter"}, charge=1.0, seconds=0)
    monkeypatch.setattr(cedop_planner, "solve", lambda *_, **__: 1 / 0)
    rig.planner.set_sensors(GRID[1:])
    outcomes = rig.wait(1.3, lambda: rig.at(0, 0, speed=0.01))
    assert [outcome.success for outcome in outcomes] == [False, False]


def test_an_urgent_solve_is_cut_short_when_the_way_home_is_barely_covered():
    rig = flying(charge=0.7, sensors=[])
    rig.configure(iterations=0, time_limit=1.0)
    rig.battery(0.39)
    rig.planner.set_airspace(Airspace([Circle(0, 900, 50)]))
    assert rig.planner.due(rig.now)
    assert rig.planner.begin(None, rig.now).seconds < 0.1
