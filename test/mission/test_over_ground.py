from dataclasses import replace

import numpy as np
import pytest
from support import hills

from cedop_planner import NoRouteError, Origin
from cedop_planner.mission.build import build_mission
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.items import Command
from cedop_planner.model.check import check_plan
from cedop_planner.model.terrain import Profile
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight

ORIGIN = Origin(47.0, 8.0)


def terraces(x, y):
    """A hill, and beyond it a plain that is 40 m higher than the launch."""
    return hills.hill(x, y) + 40 * np.clip((x - 600) / 400, 0, 1)


def planned(shape, plane, **limits):
    airframe = "fixed_wing" if plane else "multicopter"
    settings = Settings.from_parameters({"airframe": airframe, "mission.enabled": True})
    problem = hills.problem(shape, plane=plane, origin=ORIGIN, budget=12_000, **limits)
    return plan_flight(problem, settings, Search(iterations=1)), settings.vehicle


@pytest.mark.parametrize("plane", [True, False])
def test_each_leg_keeps_the_band_and_it_lands_on_a_goal_at_another_elevation(plane):
    account, vehicle = planned(terraces, plane, goal=(1900, 0))
    check_plan(account.plan)
    mission = build_mission(account.plan, vehicle)
    stops = [item for item in mission.items if item.has_position]
    x, y = ORIGIN.to_local(*np.array([(stop.latitude, stop.longitude) for stop in stops]).T)
    points = np.column_stack([x, y, [stop.altitude + terraces(0, 0) for stop in stops]])
    x, y, z = np.linspace(points[:-1], points[1:], 50).T
    above = z - terraces(x, y)
    cruise = above[max(mission.route.start - 1, 0) : mission.route.goal - 1]
    assert account.plan.collected == ("s0",)
    assert cruise.min() > 50
    assert cruise.max() < 120
    assert above.min() > -0.1
    assert stops[-1].altitude == pytest.approx(terraces(1900, 0) - terraces(0, 0), abs=0.1)
    assert account.total == pytest.approx(mission.air_distance, rel=0.03)
    assert mission.air_distance > account.plan.length + 8 * plane * account.plan.heights.climbed


def test_a_multicopter_is_told_to_slow_down_on_steep_legs():
    account, vehicle = planned(hills.hill, False)
    last, rates = None, []
    for item in build_mission(account.plan, vehicle).items[:-1]:
        if item.command == Command.CHANGE_SPEED:
            speed = item.params[1]
            continue
        here = np.array([*ORIGIN.to_local(item.latitude, item.longitude), item.altitude])
        if last is not None:
            rates.append(speed * (here - last)[2] / np.hypot(*(here - last)[:2]))
        last = here
    assert (min(rates), max(rates)) == pytest.approx((-1.5, 2.5), abs=0.15)


def test_a_plane_takes_off_along_a_valley_and_not_out_of_a_bowl():
    account, _ = planned(lambda x, y: 300 + 0.25 * np.maximum(np.abs(x) - 60, 0), True)
    assert abs(np.sin(account.route.legs.start.heading)) > 0.85
    with pytest.raises(NoRouteError, match="clear of the ground"):
        planned(lambda x, y: 300 + 0.25 * np.hypot(x, y), True)


def test_the_preflight_check_refuses_a_low_leg():
    account, vehicle = planned(hills.hill, False)
    along, altitude = account.plan.profile.along, np.array(account.plan.profile.altitude)
    low = replace(account.plan, profile=Profile(along, tuple(altitude - 10)))
    with pytest.raises(MissionError, match="below the altitude"):
        build_mission(low, vehicle)


def test_no_leg_of_a_multicopter_is_flown_too_fast_for_its_rates_however_short():
    settings = Settings.from_parameters({"airframe": "multicopter", "mission.enabled": True})
    places = np.random.default_rng(0).uniform((400, -400), (1200, 400), (12, 2))
    problem = hills.problem(
        hills.hill, places, plane=False, origin=ORIGIN, airspeed=8, terrain={"ceiling": 70}
    )
    account = plan_flight(replace(problem, turn_radius=15), settings, Search(iterations=1))
    speed, last, rates = 0.0, None, []
    for item in build_mission(account.plan, settings.vehicle).items:
        if item.command == Command.CHANGE_SPEED:
            speed = item.params[1]
        elif item.command != Command.LAND:
            here = np.array([*ORIGIN.to_local(item.latitude, item.longitude), item.altitude])
            if last is not None:
                rates.append(speed * (here - last)[2] / np.hypot(*(here - last)[:2]))
            last = here
    assert -1.51 < min(rates) < -1.4
    assert max(rates) < 2.51
