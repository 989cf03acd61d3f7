"""Whole flights of the demo field, judged by the track that was flown."""

import math
import os

import numpy as np
import pytest
from support.px4.bench import flown_reward, offer_for, problem_for, shipped, wait_until

from cedop_planner.autopilot.bridge import Bridge, BridgeSettings
from cedop_planner.autopilot.chords import polyline
from cedop_planner.autopilot.link import Link
from cedop_planner.autopilot.phases import Level, Phase
from cedop_planner.autopilot.state import Motion
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.model.wind import Wind

MODES = ["mission", "offboard"]
AIRFRAMES = ["fixed_wing", "multicopter"]


def fly(bridge, **changes):
    """Fly the demo field, knowing only what the autopilot reports. Returns the track."""
    airframe, telemetry = bridge.settings.airframe, bridge.link.telemetry
    offer, fixes = offer_for(airframe, **changes), []
    wait_until(lambda: telemetry.state.fix and bridge.origin)
    bridge.offer(offer)
    bridge.start()
    while bridge.controls.phase.in_control:
        last = telemetry.state.fix
        assert telemetry.wait(lambda state: state.fix is not last, 30)  # noqa: B023
        fixes.append(telemetry.state.fix)
        assert fixes[-1].time - fixes[0].time < 3600
    assert bridge.status() == (Level.OK, Phase.LANDED.value)

    track = np.array([Motion.of(fix, bridge.origin).position for fix in fixes])
    problem = problem_for(airframe, **changes)
    times = [fix.time for fix in fixes if fix.height > 0.5]
    reward, used = flown_reward(track, problem.sensors), (times[-1] - times[0]) * problem.airspeed
    print(f"reward {reward:g} of {offer.plan.reward:g}; {used:.0f} m of {problem.budget:.0f} m")
    assert reward >= 0.95 * offer.plan.reward > 0
    assert used <= problem.budget
    assert math.dist(track[-1, :2], problem.goal) < 100
    return track


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("airframe", AIRFRAMES)
def test_the_demo_field_is_collected_within_budget(bench, airframe, mode):
    px4 = bench.px4(airframe)
    fly(bench.bridge(airframe, mode=mode))
    assert px4.requests == ["arm", "mission", *["offboard", "mission"] * (mode == "offboard")]
    assert px4.model.charge >= shipped(airframe)[0].reserve


@pytest.mark.parametrize(("airframe", "mode"), [(a, "mission") for a in AIRFRAMES])
def test_wind_and_zones_hold_from_take_off_to_touchdown(bench, airframe, mode):
    wind = Wind.from_direction(0.3 * shipped(airframe)[0].airspeed, 250)
    wall = Polygon([(250, 150), (450, 150), (450, 220), (250, 220)])
    zones = [wall, Circle(200, 70, 40), Circle(-170, -60, 50)]
    bench.px4(airframe, wind=wind).switches_early = False
    track = fly(
        bench.bridge(airframe, mode=mode), wind=wind, airspace=Airspace(zones, clearance=15)
    )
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
