"""Whole flights of the demo field, judged by the track that was flown."""

import math
import os
import time

import numpy as np
import pytest
from support.px4.bench import flown_reward, offer_for, problem_for, shipped, wait_until

from cedop_planner.autopilot.bridge.machine import Bridge, BridgeSettings
from cedop_planner.autopilot.bridge.states import BridgeState
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import Motion
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.mission.chords import polyline
from cedop_planner.model.wind import Wind

MODES = ["mission", "offboard"]
AIRFRAMES = ["fixed_wing", "multicopter"]


def fly(bridge, px4=None, **changes):
    """Fly the demo field. The track is the stand-in's true one, or else what PX4 reports."""
    airframe, telemetry = bridge.settings.airframe, bridge.link.telemetry
    offer, problem = offer_for(airframe, **changes), problem_for(airframe, **changes)
    wait_until(lambda: telemetry.state.fix and bridge.origin)
    bridge.offer(offer)
    bridge.start()
    fixes = [telemetry.state.fix]
    while bridge.controls.phase.in_control:
        time.sleep(0.02)
        fixes.append(telemetry.state.fix)
        assert telemetry.state.connected
        assert fixes[-1].time - fixes[0].time < 3600
    assert bridge.controls.phase is BridgeState.LANDED, bridge.status().message

    track = np.array(px4.track if px4 else [Motion.of(f, bridge.origin).position for f in fixes])
    times = [fix.time for fix in fixes if fix.height > 0.5]
    seconds = px4.model.flight_time if px4 else times[-1] - times[0]
    reward, used = flown_reward(track, problem.sensors), seconds * problem.airspeed
    print(f"reward {reward:g} of {offer.plan.reward:g}; {used:.0f} m of {problem.budget:.0f} m")
    assert reward >= 0.95 * offer.plan.reward > 0
    assert used <= problem.budget
    assert math.dist(track[-1, :2], problem.goal) < 100
    return track


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_the_demo_field_is_collected_within_budget(bench, airframe, mode):
    px4 = bench.px4(airframe)
    fly(bench.bridge(airframe, mode=mode), px4)
    assert px4.requests == ["arm", "mission", *["offboard", "mission"] * (mode == "offboard")]
    assert px4.model.charge >= shipped(airframe)[0].reserve


@pytest.mark.parametrize("mode", MODES)
def test_wind_and_zones_hold_from_take_off_to_touchdown(bench, mode):
    wind = Wind.from_direction(4.5, 250)
    wall = Polygon([(250, 150), (450, 150), (450, 220), (250, 220)])
    zones = [wall, Circle(200, 70, 40), Circle(-170, -60, 50), Circle(1200, 70, 50)]
    px4 = bench.px4(wind=wind)
    px4.switches_early = False
    track = fly(bench.bridge(mode=mode), px4, wind=wind, airspace=Airspace(zones, clearance=15))
    assert not Airspace(zones).breach(polyline(track))


@pytest.mark.skipif("CEDOP_SITL" not in os.environ, reason="CEDOP_SITL gives no PX4 SITL's address")
@pytest.mark.parametrize("mode", MODES)
def test_on_a_real_sitl(mode):
    with Link(os.environ["CEDOP_SITL"]) as link:
        link.connect(30)
        airframe = link.telemetry.state.airframe
        settings = BridgeSettings(airframe=airframe, mode=mode, mission=shipped(airframe)[1])
        bridge = Bridge(link, settings)
        try:
            fly(bridge)
        finally:
            bridge.close()
