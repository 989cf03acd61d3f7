"""Whole flights of the demo field, judged by the track that was flown."""

import math

import numpy as np
import pytest
from support.px4.bench import flown_reward, offer_for, problem_for, shipped, wait_until

from cedop_planner.autopilot.bridge.states import BridgeState
from cedop_planner.geometry.airspace import Airspace, Circle, Polygon
from cedop_planner.mission.chords import polyline
from cedop_planner.model.problem import Sensor
from cedop_planner.model.wind import Wind

MODES = ["mission", "offboard"]
AIRFRAMES = ["fixed_wing", "multicopter"]


def fly(bridge, px4, **changes):
    airframe = bridge.loader.settings.airframe
    offer, problem = offer_for(airframe, **changes), problem_for(airframe, **changes)
    wait_until(lambda: bridge.link.telemetry.state.fix and bridge.loader.origin)
    bridge.offer(offer)
    bridge.start()
    wait_until(lambda: not bridge.controls.in_control)
    assert bridge.controls.phase is BridgeState.LANDED, bridge.status().message
    assert (px4.failsafes, px4.rejections) == ([], [])

    track, seconds = np.array(px4.track), px4.model.flight_time
    reward, used = flown_reward(track, problem.sensors), seconds * problem.airspeed
    print(f"reward {reward:g} of {offer.plan.reward:g}; {used:.0f} m of {problem.budget:.0f} m")
    assert reward >= 0.98 * offer.plan.reward > 0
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


def test_offboard_waits_at_a_hold(bench):
    px4, bridge = bench.px4("multicopter"), bench.bridge("multicopter", mode="offboard")
    sensor = Sensor("slow", 80, 30, 1, 15, dwell=25)
    track = fly(bridge, px4, sensors=[sensor], goal=(150, 0), hover_cost=1.0)
    in_range = np.hypot(*(track[:, :2] - (80, 30)).T) <= 15
    assert 25 <= in_range.mean() * px4.model.flight_time < 35


@pytest.mark.parametrize("mode", MODES)
def test_wind_and_zones_hold_from_take_off_to_touchdown(bench, mode):
    wind = Wind.from_direction(4.5, 250)
    wall = Polygon([(250, 150), (450, 150), (450, 220), (250, 220)])
    zones = [wall, Circle(200, 70, 40), Circle(-170, -60, 50), Circle(1200, 70, 50)]
    px4 = bench.px4(wind=wind)
    px4.switches_early = False
    track = fly(bench.bridge(mode=mode), px4, wind=wind, airspace=Airspace(zones, clearance=15))
    assert not Airspace(zones).breach(polyline(track))
