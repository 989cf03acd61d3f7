"""The bridge never begins a flight that is known to be bad, and keeps the zones to its end."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support.px4.bench import offer_for, wait_until
from support.px4.steps import SQUARE, cruising, land, let_fly, ready, square, status

from cedop_planner.autopilot.bridge.states import BridgeState
from cedop_planner.flight.status import Level
from cedop_planner.geometry.airspace import Airspace, Circle
from cedop_planner.mission.chords import polyline
from cedop_planner.mission.errors import MissionError
from cedop_planner.model.errors import InputError

OVER_THE_FIELD = Airspace([Circle(400, 100, 150, "crane")])


def wait_for_charge(bridge, charge, pack=0):
    batteries = lambda: bridge.link.telemetry.state.batteries  # noqa: E731
    wait_until(lambda: pack in batteries() and batteries()[pack].charge == charge)


def test_a_withdrawn_plan_is_refused_with_its_reason_and_taken_off_px4(bench):
    px4, bridge = ready(bench)
    bridge.withdraw("the goal is in a zone")
    with pytest.raises(InputError, match="the goal is in a zone"):
        bridge.start()
    wait_until(lambda: not px4.store.items)
    assert (bridge.status(), px4.requests) == ((Level.ERROR, "the goal is in a zone"), [])
    bridge.offer(square("multicopter"))
    assert bridge.start().startswith("taking off")


@pytest.mark.parametrize(
    ("news", "reason"), [("withdrawal", "void"), ("zone", "enters keep-out zone 'crane'")]
)
def test_news_during_the_upload_stops_an_automatic_start(bench, news, reason):
    px4, bridge = bench.px4("multicopter"), bench.bridge("multicopter", auto_start=True)
    px4.store.on_complete = lambda _: (
        setattr(bridge.loader, "zones", OVER_THE_FIELD)
        if news == "zone"
        else bridge.withdraw("void")
    )
    bridge.offer(square("multicopter"))
    assert status(bridge, reason).level == Level.ERROR
    let_fly(px4, 3)
    assert px4.requests == []


def test_the_lowest_battery_decides_a_start_unless_one_is_named(bench):
    px4, bridge = ready(bench)
    px4.other_packs = {1: 0.25}
    wait_for_charge(bridge, 0.25, pack=1)
    with pytest.raises(MissionError, match="the battery now holds 200 m above its reserve"):
        bridge.start()
    assert px4.requests == []
    bridge.retune(replace(bridge.loader.settings, battery_id=0))
    bridge.start()
    assert px4.armed


def test_a_battery_that_is_not_reported_is_not_passed_over_in_silence(bench):
    _, bridge = ready(bench, battery_id=3)
    assert status(bridge, "the reserve is not guarded").level == Level.WARN


def test_a_plane_that_would_abort_its_landing_for_ever_does_not_take_off(bench):
    px4, bridge = bench.px4(), bench.bridge()
    px4.parameters["FW_LND_USETER"] = 1
    bridge.offer(square("fixed_wing"))
    status(bridge, "set its FW_LND_USETER to 0")
    px4.has_rangefinder = True
    assert bridge.start().startswith("taking off")


def test_a_plane_that_points_at_a_zone_does_not_take_off(bench):
    px4, bridge = bench.px4(), bench.bridge()
    north = replace(bridge.loader.settings.mission, runway_heading_deg=360)
    bridge.retune(replace(bridge.loader.settings, mission=north))
    bridge.offer(offer_for("fixed_wing", sensors=[], goal=(0, -900)))
    wait_until(lambda: bridge.loader.sortie)
    bridge.loader.zones = Airspace([Circle(40, 0, 10, "hangar")])
    with pytest.raises(MissionError, match="leads into keep-out zone 'hangar': point it to 360°"):
        bridge.start()
    px4.model.heading = math.pi / 2
    assert bridge.start().startswith("taking off")


@pytest.mark.parametrize(
    ("airframe", "mode"), [("fixed_wing", "mission"), ("multicopter", "offboard")]
)
def test_return_goes_round_a_zone_that_the_plan_never_knew(bench, airframe, mode):
    px4, bridge = bench.px4(airframe), bench.bridge(airframe, mode=mode)
    bridge.offer(offer_for(airframe, sensors=[], goal=(1500, 0)))
    wait_until(lambda: bridge.loader.sortie)
    px4.on_step = lambda: px4.model.x > 700 and setattr(px4, "speed", 3.0)
    bridge.start()
    wait_until(lambda: px4.speed == 3)
    px4.on_step, seen = lambda: None, len(px4.track)
    first, second = Circle(450, 0, 60), Circle(200, 0, 70)
    bridge.loader.zones = Airspace([first])
    assert bridge.return_home() == "returning"
    assert bridge.flight_phase().value == "held"
    homeward, bridge.loader.zones = bridge.loader.sortie, Airspace([first, second])
    wait_until(lambda: bridge.loader.sortie is not homeward and len(px4.store.fence) == 2)
    land(px4, bridge)
    assert not Airspace([first, second]).breach(polyline(np.array(px4.track[seen:])))
    assert (px4.failsafes, "return" in px4.requests) == ([], False)
    assert math.hypot(px4.model.x, px4.model.y) < 50


@pytest.mark.parametrize("phase", [BridgeState.CLIMBING, BridgeState.LANDING])
def test_a_plan_that_leads_away_breaks_off_a_climb_or_an_approach(bench, phase):
    px4, bridge = ready(bench, "fixed_wing")

    def slow_in_the_turn():
        if bridge.controls.phase is phase and 27 < px4.model.z < 39:
            px4.speed, px4.on_step = 1.0, lambda: None

    px4.on_step, earlier = slow_in_the_turn, bridge.loader.sortie
    px4.speed = 60.0
    bridge.start()
    wait_until(lambda: px4.speed == 1)
    model = px4.model
    here = {"start": (model.x, model.y), "start_heading": model.course}
    bridge.offer(offer_for("fixed_wing", airborne=True, sensors=[], goal=(0, -900), **here))
    wait_until(lambda: bridge.loader.sortie is not earlier)
    assert bridge.loader.sortie.mission.route.points[0, 2] < model.z + 3
    land(px4, bridge)
    assert math.dist((model.x, model.y), (0, -900)) < 50


def test_return_falls_back_on_px4s_own_and_says_what_that_means(bench):
    px4, bridge = cruising(bench)
    px4.store.capacity = 1
    assert "PX4's Return mode, which ignores the zones" in bridge.return_home()
    assert (px4.mode, bridge.status().level) == ("return", Level.WARN)


def test_the_phase_follows_px4_through_two_flights_from_two_sites(bench):
    px4, bridge = ready(bench)
    phases = [bridge.flight_phase().value]

    def note():
        if (phase := bridge.flight_phase().value) != phases[-1]:
            phases.append(phase)

    px4.on_step = note
    bridge.start()
    land(px4, bridge)
    let_fly(px4, 1)
    assert phases == ["on_ground", "climbing", "on_path", "landing", "landed"]

    px4.model.x, px4.model.y = site = (1000.0, 400.0)
    let_fly(px4, 2)
    bridge.offer(square("multicopter"))
    with pytest.raises(MissionError, match="the plan starts 1077 m from the aircraft"):
        bridge.start()
    bridge.offer(offer_for("multicopter", sensors=SQUARE[1:2], start=site, goal=site))
    px4.slow_after(px4.model.flight_time + 25, 3.0)
    bridge.start()
    wait_until(lambda: px4.speed == 3 and bridge.controls.phase is BridgeState.FOLLOWING)
    bridge.return_home()
    land(px4, bridge)
    assert math.dist((px4.model.x, px4.model.y), site) < 5
