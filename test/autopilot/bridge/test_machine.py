"""The bridge's decisions, against the stand-in."""

import cmath
import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from support.px4 import rules
from support.px4.bench import HOME, ORIGIN, flown_reward, offer_for, wait_until
from support.px4.steps import SQUARE, cruising, land, let_fly, ready, replan, square, status

from cedop_planner import Sensor
from cedop_planner.autopilot.bridge.clearance import clear_to_replace
from cedop_planner.autopilot.bridge.settings import BridgeSettings
from cedop_planner.autopilot.bridge.states import BridgeState
from cedop_planner.autopilot.errors import LinkError, RefusedError
from cedop_planner.autopilot.link.state import GlobalFix
from cedop_planner.flight.status import Level
from cedop_planner.geometry.airspace import Airspace, Circle
from cedop_planner.mission.errors import MissionError
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model.errors import InputError


def test_a_plan_is_uploaded_but_nothing_is_armed_until_asked(bench):
    px4, bridge = ready(bench)
    let_fly(px4, 3)
    assert px4.store.items
    assert bridge.hold() == "the aircraft is not armed, and stays so"
    assert (px4.requests, px4.setpoints) == ([], [])
    assert bridge.status() == (Level.OK, "waiting for start")


def test_auto_start_waits_out_a_refusal_and_flies_only_once(bench):
    px4 = bench.px4("multicopter")
    px4.arming_fault = "estimator_missing_data"
    bridge = bench.bridge("multicopter", auto_start=True)
    bridge.offer(square("multicopter"))
    assert status(bridge, "PX4 refused to arm").level == Level.ERROR
    assert "the estimator has not settled" in bridge.status().message
    assert "mission" not in px4.requests
    px4.arming_fault = None
    land(px4, bridge)
    asked = list(px4.requests)
    with pytest.raises(InputError, match="no plan yet for this flight"):
        bridge.start()
    bridge.offer(square("multicopter"))
    let_fly(px4, 3)
    assert (px4.requests, px4.armed) == (asked, False)


def test_auto_start_leaves_an_aircraft_that_is_already_armed_alone(bench):
    px4 = bench.px4("multicopter", speed=5)
    px4.armed, px4.mode = True, "position"
    bridge = bench.bridge("multicopter", auto_start=True)
    bridge.offer(square("multicopter"))
    wait_until(lambda: bridge.loader.origin)
    let_fly(px4, 3)
    assert (px4.requests, px4.store.items) == ([], [])


def test_a_refused_mode_disarms_again(bench):
    px4, bridge = ready(bench)
    px4.refused_modes = {"mission"}
    with pytest.raises(RefusedError, match="that mode is not available now"):
        bridge.start()
    assert px4.requests == ["arm", "mission", "disarm"]


def test_hold_calls_off_a_start_that_is_still_uploading(bench):
    px4, bridge = ready(bench)
    px4.store.on_item = lambda index: index == 1 and threading.Thread(target=bridge.hold).start()
    wait_until(lambda: px4.store.state == "idle")
    with pytest.raises(RefusedError, match="called off"):
        bridge.start()
    assert px4.requests == []


def test_what_is_missing_is_named(bench):
    bridge = bench.bridge("multicopter")
    assert status(bridge, "no heartbeat on udpin://127.0.0.1:").level == Level.ERROR
    with pytest.raises(InputError, match="no plan yet"):
        bridge.start()
    bridge.offer(square("multicopter"))
    with pytest.raises(LinkError, match="no heartbeat"):
        bridge.start()
    px4 = bench.px4("fixed_wing")
    status(bridge, "the mission is for a multicopter, and PX4 is flying a fixed_wing")
    assert not px4.store.uploads


def test_no_take_off_over_budget_or_away_from_the_start_or_through_a_zone(bench):
    px4, bridge = ready(bench)
    offer = square("multicopter")
    tight = replace(offer.plan.problem, budget=offer.plan.length)
    bridge.offer(offer._replace(plan=replace(offer.plan, problem=tight), set_aside=0.0))
    with pytest.raises(MissionError, match=r"budget rule.*mission\.enabled"):
        bridge.start()
    bridge.offer(offer_for("multicopter", start=(200, 0), sensors=[], goal=(200, 0)))
    with pytest.raises(MissionError, match="the plan starts 200 m from the aircraft"):
        bridge.start()
    barn = Airspace([Circle(14, 0, 5, "barn")])
    bridge.offer(offer_for("multicopter", start=(28, 0), sensors=SQUARE[:1], airspace=barn))
    with pytest.raises(MissionError, match="'barn' is between the aircraft and its first waypoint"):
        bridge.start()
    assert px4.requests == []


@pytest.mark.parametrize(
    ("airframe", "mode"), [("fixed_wing", "mission"), ("multicopter", "offboard")]
)
def test_a_replan_neither_takes_off_again_nor_turns_back(bench, airframe, mode):
    px4, bridge = cruising(bench, airframe, mode)
    px4.speed = 1.0
    course = px4.model.course
    ahead = complex(px4.model.x, px4.model.y) + cmath.rect(250, course)
    sensors = [Sensor("ahead", ahead.real, ahead.imag, 1, 30), Sensor("new", -300, -200, 1, 40)]
    offer, earlier = replan(px4, airframe, sensors), bridge.loader.sortie
    px4.speed = 10.0
    let_fly(px4, 6)
    px4.speed, seen = 1.0, len(px4.navigator.targets)
    bridge.offer(offer)
    wait_until(lambda: bridge.loader.sortie is not earlier and px4.store.state == "idle")
    land(px4, bridge)
    assert rules.TAKEOFF not in [item.command for item in px4.store.items]
    assert px4.requests.count("arm") == 1
    assert flown_reward(px4.track, sensors) == 2
    if mode == "mission":
        for _, target, here, course in px4.navigator.targets[seen:]:
            assert ((target - here) / cmath.rect(1, course)).real > 0


def test_a_failed_upload_leaves_the_earlier_mission_flying(bench):
    px4, bridge = cruising(bench)
    items, px4.store.capacity = px4.store.items, 1
    bridge.offer(replan(px4, "multicopter", [Sensor("new", -300, -200, 1, 40)]))
    level, message = status(bridge, "the earlier mission goes on")
    assert level == Level.ERROR
    assert "too many items" in message
    land(px4, bridge)
    assert px4.store.items is items
    assert flown_reward(px4.track, SQUARE) == 3


def test_the_earlier_mission_is_put_back_when_px4_will_not_fly_the_new(bench):
    px4, bridge = cruising(bench, "fixed_wing")

    def reject_once(_):
        px4.parameters["FW_LND_ANG"] = 8.0 if len(px4.store.uploads) > uploads else 3.0

    uploads, px4.store.on_complete = len(px4.store.uploads), reject_once
    bridge.offer(replan(px4, "fixed_wing", [Sensor("new", -300, -200, 1, 40)]))
    assert "final is steeper" in status(bridge, "the earlier mission goes on").message
    land(px4, bridge)
    assert [command for command, *_ in px4.navigator.targets].count(rules.TAKEOFF) == 1
    assert flown_reward(px4.track, SQUARE) == 3


def test_a_plan_that_cuts_into_a_zone_is_flown_only_if_the_earlier_is_no_better():
    def sortie(offer, *zones):
        problem = replace(offer.plan.problem, airspace=Airspace(zones))
        offer = offer._replace(plan=replace(offer.plan, problem=problem))
        return offer.sortie("multicopter", MissionSettings(), ORIGIN, height=20)

    east, north = (offer_for("multicopter", sensors=[], goal=to) for to in ((500, 0), (0, 500)))
    here, in_the_north = GlobalFix(0, *HOME, 20, (0, 0, 0)), Circle(0, 500, 20)
    with pytest.raises(MissionError, match="airspace rule"):
        clear_to_replace(sortie(north, in_the_north), sortie(east), here)
    both = (in_the_north, Circle(500, 0, 20))
    assert "airspace rule" in clear_to_replace(sortie(north, *both), sortie(east), here)


def test_a_lost_link_is_reported_and_the_plan_that_waited_follows_it(bench):
    px4, bridge = cruising(bench)
    px4.say("Low battery")
    wait_until(lambda: bridge.link.telemetry.warnings_since(0))
    px4.cut, px4.speed = True, 1.0
    level, message = status(bridge, "link lost")
    assert (level, "Mission mode" in message, "Low battery" in message) == (Level.ERROR, True, True)
    sensors = [Sensor("new", 300, -200, 1, 40)]
    bridge.offer(replan(px4, "multicopter", sensors))
    earlier, px4.cut = bridge.loader.sortie, False
    wait_until(lambda: bridge.loader.sortie is not earlier)
    land(px4, bridge)
    assert flown_reward(px4.track, sensors) == 1


@pytest.mark.parametrize("mode", ["mission", "offboard"])
def test_a_mode_that_the_pilot_chose_is_not_taken_back_until_start(bench, mode):
    px4, bridge = cruising(bench, mode=mode)
    px4.switch("position")
    assert status(bridge, "the pilot or a failsafe chose Position mode").level == Level.WARN
    let_fly(px4, 2)
    before = list(px4.requests), len(px4.store.uploads), len(px4.setpoints)
    bridge.offer(replan(px4, "multicopter", SQUARE))
    px4.speed = 30.0
    let_fly(px4, 30)
    assert (px4.requests, len(px4.store.uploads), len(px4.setpoints)) == before
    bridge.start()
    land(px4, bridge)
    assert flown_reward(px4.track, SQUARE) == 3


def test_hold_start_and_return(bench):
    px4, bridge = cruising(bench, mode="offboard")
    bridge.hold()
    assert (px4.mode, bridge.controls.phase) == ("hold", BridgeState.HOLDING)
    bridge.start()
    wait_until(lambda: px4.mode == "offboard")
    assert [command for command, *_ in px4.navigator.targets].count(rules.TAKEOFF) == 1
    bridge.return_home()
    land(px4, bridge)
    assert px4.requests[-1] == "mission"
    assert math.hypot(px4.model.x, px4.model.y) < 5


def test_offboard_streams_position_and_velocity_only_and_its_end_is_a_failsafe(bench):
    px4, bridge = cruising(bench, "fixed_wing", "offboard")
    px4.speed, first = 1.0, len(px4.setpoints) + 5
    wait_until(lambda: len(px4.setpoints) > first + 20)
    times, targets = zip(*px4.setpoints[first:], strict=True)
    assert np.median(np.diff(times)) == pytest.approx(0.05, rel=0.5)
    assert {target.type_mask & 0b111_111_111 for target in targets} == {0b111_000_000}
    px4.cut = True
    wait_until(lambda: px4.mode == "hold")
    asked, px4.cut, px4.speed = list(px4.requests), False, 10.0
    status(bridge, "the pilot or a failsafe chose Hold mode")
    let_fly(px4, 5)
    assert px4.requests == asked


def test_a_slow_link_does_not_slow_a_multicopter_in_offboard(bench):
    px4, _ = cruising(bench, mode="offboard")
    px4.setpoint_delay, px4.speed = 2, 20.0
    wait_until(lambda: px4.model.x > 120)
    assert px4.model.ground_speed == pytest.approx(8, abs=0.1)


def test_offboard_can_end_by_returning(bench):
    px4, bridge = ready(bench, mode="offboard", at_end="return")
    bridge.offer(offer_for("multicopter", sensors=[], goal=(300, 0)))
    bridge.start()
    land(px4, bridge)
    assert px4.requests[-2:] == ["offboard", "mission"]
    assert max(x for x, _, _ in px4.track) > 295
    assert math.hypot(px4.model.x, px4.model.y) < 5


def test_the_mission_flies_on_when_offboard_is_refused(bench):
    px4, bridge = ready(bench, mode="offboard")
    px4.refused_modes = {"offboard"}
    bridge.start()
    status(bridge, "PX4 refused to enter Offboard mode")
    land(px4, bridge)
    assert px4.requests == ["arm", "mission", "offboard"]
    assert flown_reward(px4.track, SQUARE) == 3


@pytest.mark.parametrize("name", ["mode", "at_end"])
def test_a_bad_setting_is_named(name):
    with pytest.raises(InputError, match=f"{name} is 'glide': give"):
        BridgeSettings(**{name: "glide"})
