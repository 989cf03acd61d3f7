from dataclasses import replace

import numpy as np
import pytest
from support import hills

import cedop_planner as cedop
from cedop_planner.autopilot.bridge.clearance import Offer
from cedop_planner.autopilot.bridge.home import way_home
from cedop_planner.autopilot.bridge.offboard import setpoint
from cedop_planner.autopilot.bridge.settings import BridgeSettings
from cedop_planner.autopilot.link.state import Motion
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.vehicle import Vehicle

ORIGIN, LAUNCH = cedop.Origin(47, 8), float(hills.hill(0, 0))


def offer(plane):
    problem = hills.problem(hills.hill, plane=plane, terrain={"launch": LAUNCH})
    return Offer(cedop.solve(replace(problem, goal=(1600, 0)), iterations=1), 50.0)


def test_offboard_setpoints_follow_the_profile_and_wait_for_a_low_multicopter():
    mission = offer(False).sortie("multicopter", MissionSettings(), ORIGIN, height=None).mission
    targets = [setpoint(mission, along) for along in np.arange(0.0, 1600, 20)]
    x, y, z = np.transpose([target.position for target in targets])
    ups = [target.velocity[2] for target in targets]
    assert np.abs(z + LAUNCH - hills.hill(x, y) - 85).max() < 35.3
    assert (min(ups), max(ups)) == pytest.approx((-1.5, 2.5))
    assert setpoint(mission, 500, z=60).velocity == (0, 0, 0)


@pytest.mark.parametrize(("airframe", "height"), [("multicopter", 10), ("fixed_wing", 60)])
def test_the_way_home_starts_at_the_aircraft_and_clears_the_hill(airframe, height):
    z = float(hills.hill(1300, 0)) - LAUNCH + height
    motion = Motion(**dict.fromkeys(Motion._fields, 0.0))._replace(
        position=(1300, 0, z), velocity=(0, 12 * (airframe == "fixed_wing"), 0)
    )
    settings = BridgeSettings(vehicle=Vehicle(airframe=airframe))
    last = offer(airframe == "fixed_wing")
    home = way_home(last, settings, motion, (0, 0), cedop.Airspace(), 9000)
    route = home.sortie(airframe, settings.mission, ORIGIN, height=z).mission.route
    cruise = route.points[route.climbs_first : route.goal + 1]
    x, y, flown = np.linspace(cruise[:-1], cruise[1:], 40).T
    assert route.points[0, 2] == pytest.approx(z)
    assert (flown + LAUNCH - hills.hill(x, y)).min() > 49
    assert route.faults.ground is None
