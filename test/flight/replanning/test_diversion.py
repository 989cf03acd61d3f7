"""An aircraft in the air gets a plan, whatever is in the way."""

import math

import pytest
from support.supervised import flying

from cedop_planner import Airspace, Circle, Polygon
from cedop_planner.flight.errors import ErrorCode
from cedop_planner.flight.replanning import triggers
from cedop_planner.flight.status import Level
from cedop_planner.model.check import check_plan

GOAL = (1000, 0)
AIRCRAFT = pytest.mark.parametrize(
    "aircraft",
    [{}, {"airframe": "multicopter", "turn_radius": 0}, {"mission.enabled": True}],
    ids=["plane", "copter", "mission"],
)


def metres_in(zone, path):
    return zone.contains(path.sample(1.0)[:, :2]).sum()


def underway(aircraft=(), **more):
    rig = flying(aircraft, charge=0.9, seconds=2.5, **more)
    assert rig.status.values["phase"] == "on_path"
    return rig


@AIRCRAFT
def test_a_zone_over_the_aircraft_is_left_by_the_shortest_way_and_the_flight_goes_on(aircraft):
    rig = underway(aircraft)
    x, y, heading = rig.planner.pose
    # The near edge is 20 m behind, and the far one 580 m ahead.
    zone = Circle(x + 280 * math.cos(heading), y + 280 * math.sin(heading), 300, "crane")
    rig.planner.set_airspace(Airspace([zone]))
    outcome = rig.fly(0.1)[0]
    assert (outcome.code, outcome.published) == (ErrorCode.START_BLOCKED, True)
    check_plan(rig.plan)
    assert metres_in(zone, rig.plan.path) < 30 + math.pi * rig.plan.problem.turn_radius
    assert (rig.status.level, "crane" in rig.status.message) == (Level.ERROR, True)
    assert triggers.ESCAPED in [outcome.reason for outcome in rig.fly(15)]
    assert rig.plan.problem.airspace.keep_out == (zone,)
    assert rig.plan.reward > 0


def test_a_zone_too_near_to_avoid_is_only_clipped():
    rig = underway()
    x, y, heading = rig.planner.pose
    zone = Circle(x + 210 * math.cos(heading), y + 210 * math.sin(heading), 200)
    rig.planner.set_airspace(Airspace([zone]))
    assert rig.fly(0.1)[0].published
    assert 0 < metres_in(zone, rig.plan.path) < 100


def test_an_aircraft_outside_a_new_fence_goes_back_in():
    rig = underway()
    fence = Polygon([(400, -600), (1500, -600), (1500, 600), (400, 600)])
    rig.planner.set_airspace(Airspace(fences=[fence]))
    rig.fly(0.1)
    assert "outside fence" in rig.status.message
    rig.fly(35)
    assert fence.contains(rig.plan.sample(5)[:, :2]).all()


@AIRCRAFT
def test_a_blocked_goal_moves_to_the_nearest_allowed_place_and_the_battery_is_heeded(aircraft):
    rig = underway(aircraft)
    zones = Airspace([Circle(*GOAL, 80)])
    rig.planner.set_airspace(zones)
    assert rig.fly(0.1)[0].code == ErrorCode.GOAL_BLOCKED
    assert rig.plan.reward > 0
    assert "the goal is blocked" in rig.status.message
    rig.fly(3, lambda: rig.battery(0.62))
    check_plan(rig.plan)
    assert rig.planner.account.total <= 0.42 * 5000
    assert not zones.breach(rig.plan.path)
    assert 80 < math.dist(rig.plan.problem.goal, GOAL) < 125

    rig.planner.set_airspace(Airspace())
    rig.fly(0.1)
    assert rig.plan.problem.goal == GOAL


def test_a_goal_that_is_cut_off_moves_to_this_side():
    rig = underway()
    wall = Polygon([(700, -9e4), (750, -9e4), (750, 9e4), (700, 9e4)])
    rig.planner.set_airspace(Airspace([wall], [Circle(0, 0, 3000)]))
    assert rig.fly(0.1)[0].code == ErrorCode.NO_ROUTE
    assert rig.plan.problem.goal == pytest.approx((667, 0), abs=1)


def test_a_rally_point_is_preferred_to_open_ground_and_to_the_reserve():
    rig = underway({"rally_points": [-50, 0, 900, 400]})
    rig.planner.set_airspace(Airspace([Circle(*GOAL, 80)]))
    rig.fly(0.1)
    assert rig.plan.problem.goal == (900, 400)
    rig.planner.set_airspace(Airspace())
    rig.fly(2, lambda: rig.battery(0.3))
    assert (rig.plan.problem.goal, rig.plan.over_budget) == ((-50, 0), False)
    assert (rig.status.level, "too far" in rig.status.message) == (Level.ERROR, True)


def test_the_battery_is_not_emptied_to_leave_a_zone_that_covers_everything():
    rig = underway()
    rig.planner.set_airspace(Airspace([Circle(0, 0, 20_000)]))
    rig.fly(2)
    assert (rig.plan.problem.goal, rig.plan.length < 1100) == (GOAL, True)
    assert "would not last" in rig.status.message


def test_the_reserve_is_spent_rather_than_a_zone_entered():
    rig = underway()
    zones = Airspace([Polygon([(500, -600), (520, -600), (520, 600), (500, 600)])])
    rig.planner.set_airspace(zones)
    rig.fly(2, lambda: rig.battery(0.42))
    assert rig.plan.over_budget
    assert not zones.breach(rig.plan.path)


def test_a_gap_that_is_tight_for_a_mission_is_taken_rather_than_the_reserve():
    rig = underway({"airframe": "multicopter", "turn_radius": 0, "mission.enabled": True})
    walls = [Circle(550, y, 800) for y in (-831.8, 791.8)]
    rig.planner.set_airspace(Airspace(walls, clearance=10))
    rig.fly(2)
    assert (rig.plan.over_budget, rig.plan.problem.goal) == (False, GOAL)


def test_a_goal_with_no_clear_approach_gives_way_to_a_rally_point():
    rig = underway({"mission.enabled": True, "rally_points": [300, 500]}, sensors=[])
    walls = [(900, 60), (1060, 60), (1060, -60), (900, -60), (900, -70), (1070, -70), (1070, 70)]
    bay = Polygon([*walls, (900, 70)])
    rig.planner.set_airspace(Airspace([bay, Circle(800, 0, 40)]))
    rig.fly(0.1)
    assert rig.plan.problem.goal == (300, 500)
    assert not rig.planner.account.route.faults.breach
