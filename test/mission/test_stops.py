import math
from dataclasses import replace

import pytest

from cedop_planner import Origin, Path, Plan, Problem, Sensor
from cedop_planner.autopilot.bridge.offboard import setpoint
from cedop_planner.mission.build import build_mission
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.items import Command
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning.account import Account

HERE = Origin(47.4, 8.5)
MULTICOPTER, PLANE = Vehicle(airframe="multicopter", airspeed=10), Vehicle(airspeed=15)
LAP = math.tau * 50


def plan_of(sensor, path, holds=(), **more):
    limits = {"start": (0, 0), "goal": (600, 0), "budget": 9000, "origin": HERE}
    plan = Plan(Problem([sensor], **limits | more), Path(path), holds=holds)
    assert plan.collected
    return plan


def waiting():
    sensor, limits = Sensor("a", 300, 0, 1, 30, dwell=45), {"airspeed": 10, "hover_cost": 1.5}
    return plan_of(sensor, [(0, 0, 0, 600, 0)], [(300, 40)], turn_radius=0, **limits)


def test_a_hold_is_a_waypoint_with_a_time_and_is_priced_once():
    plan = waiting()
    mission = build_mission(plan, MULTICOPTER)
    (held,) = (item for item in mission.items if item.has_position and item.params[0])
    assert (held.command, held.params[0]) == (Command.WAYPOINT, 40)
    assert HERE.to_local(held.latitude, held.longitude) == pytest.approx((300, 0), abs=0.02)
    assert not held.matches(replace(held, params=(0, *held.params[1:])))
    account = Account.of_route(plan, mission.aircraft, mission.route)
    assert account.total == pytest.approx(mission.air_distance)
    through = build_mission(replace(plan, holds=()), MULTICOPTER).air_distance
    assert 600 + 40 < account.total - through < 600 + 120


def test_offboard_comes_to_rest_at_a_hold():
    mission = build_mission(waiting(), MULTICOPTER)
    assert setpoint(mission, 100, stop=300).velocity[0] == 10
    assert setpoint(mission, 301, stop=300)[:2] == ((300, 0, 50), (0, 0, 0))


@pytest.mark.parametrize("side", [1, -1], ids=["left", "right"])
def test_circles_are_one_loiter_item(side):
    path = [(0, 0, 0, 300, 0), (300, 0, 0, 3 * LAP, side / 50), (300, 0, 0, 300, 0)]
    plan = plan_of(Sensor("a", 300, side * 40, 1, 90, dwell=70), path, turn_radius=50, airspeed=15)
    mission = build_mission(plan, PLANE)
    (at,) = (n for n, item in enumerate(mission.items) if item.command == Command.LOITER_TIME)
    loiter, onward = (HERE.to_local(i.latitude, i.longitude) for i in mission.items[at : at + 2])
    assert loiter == pytest.approx((300, side * 50), abs=0.02)
    assert math.dist(loiter, onward) > 60
    seconds, *others = mission.items[at].params
    assert 2.5 * LAP < 15 * seconds < 3 * LAP
    assert others == [1, -side * 50, 1]
    assert Account.of_route(plan, mission.aircraft, mission.route).corners < 20
    assert mission.route.along[-1] == pytest.approx(plan.length)


def test_a_mission_whose_cut_corner_would_shorten_a_stay_is_refused():
    path = [(0, 0, 0, 300, 0), (300, 0, 0, LAP / 2, 1 / 50), (300, 100, math.pi, 300, 0)]
    sensor = Sensor("a", 300, 50, 1, 51, dwell=11.5)
    plan = plan_of(sensor, path, turn_radius=50, airspeed=15, goal=(0, 100))
    with pytest.raises(MissionError, match="leave too soon"):
        build_mission(plan, PLANE)
