"""The steps of a flight on the stand-in, for the bridge's tests."""

from support.px4.bench import FAST, offer_for, wait_until

from cedop_planner import Sensor
from cedop_planner.autopilot.bridge.states import BridgeState

SQUARE = [Sensor("a", 400, 0, 1, 40), Sensor("b", 400, 200, 1, 40), Sensor("c", 0, 200, 1, 40)]
# Seconds into the flight at which each airframe is on the plan's first leg.
CRUISING = {"fixed_wing": 48, "multicopter": 10}


def square(airframe):
    return offer_for(airframe, sensors=SQUARE, goal=(0, 0))


def ready(bench, airframe="multicopter", **settings):
    px4, bridge = bench.px4(airframe), bench.bridge(airframe, **settings)
    bridge.offer(square(airframe))
    wait_until(lambda: bridge.loader.sortie)
    return px4, bridge


def cruising(bench, airframe="multicopter", mode="mission", **settings):
    px4, bridge = ready(bench, airframe, mode=mode, **settings)
    px4.slow_after(CRUISING[airframe], 5.0)
    bridge.start()
    wait_until(lambda: px4.speed < FAST and bridge.controls.phase is BridgeState.FOLLOWING)
    wait_until(lambda: bridge.controls.mode.name.lower() == mode)
    return px4, bridge


def replan(px4, airframe, sensors):
    """Plan from where the aircraft is. It flies on meanwhile, so it passes the plan's start."""
    model = px4.model
    here = {"start": (model.x, model.y), "start_heading": model.course, "goal": (0, 0)}
    return offer_for(airframe, airborne=True, sensors=sensors, **here)


def status(bridge, text):
    wait_until(lambda: text in bridge.status().message)
    return bridge.status()


def let_fly(px4, seconds):
    until = px4.model.time + seconds
    wait_until(lambda: px4.model.time > until)


def land(px4, bridge):
    px4.speed = FAST
    wait_until(lambda: bridge.controls.phase is BridgeState.LANDED)
