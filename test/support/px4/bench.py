"""A stand-in with a link to it, and the plans that tests fly."""

import math
import time
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from cedop_planner import Origin, Problem
from cedop_planner.autopilot.bridge.clearance import Offer
from cedop_planner.autopilot.bridge.machine import Bridge
from cedop_planner.autopilot.bridge.settings import BridgeSettings
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.formats.parameters import read_parameters
from cedop_planner.mission.chords import polyline
from cedop_planner.mission.settings import MissionSettings
from cedop_planner.model import fields
from cedop_planner.model.vehicle import Vehicle
from cedop_planner.planning.settings import Settings
from cedop_planner.planning.solving import Search, plan_flight

pytest.importorskip("mavsdk")
pytest.importorskip("pymavlink")

from support.px4.standin import HOME, StandIn, free_port

CONFIG = Path(__file__).parents[3] / "config"
MODELS = {"fixed_wing": "gz_rc_cessna", "multicopter": "gz_x500"}
ORIGIN = Origin(*HOME)
PATIENCE = 90.0  # Seconds. Only a failing test waits this long.
FAST = 300.0


def wait_until(condition, timeout=PATIENCE):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


@cache
def shipped(airframe):
    """Return the vehicle and the mission settings of the file for this airframe's Gazebo model."""
    parameters = read_parameters(CONFIG / f"{MODELS[airframe]}.yaml")
    return Vehicle.from_parameters(parameters), MissionSettings.from_parameters(parameters)


def problem_for(airframe, **changes):
    """The demo field, flown from home on a full battery."""
    vehicle, _ = shipped(airframe)
    limits = {
        "sensors": fields.demo_sensors(),
        "start": fields.DEMO_START,
        "goal": fields.DEMO_GOAL,
        "budget": vehicle.budget(1.0),
        "turn_radius": vehicle.planning_turn_radius,
        "tracking_margin": vehicle.tracking_margin,
        "airspeed": vehicle.airspeed,
    }
    return Problem(**limits | changes)


def offer_for(airframe, *, airborne=False, **changes):
    """Plan as the planner node does."""
    settings = Settings.from_parameters(read_parameters(CONFIG / f"{MODELS[airframe]}.yaml"))
    problem = problem_for(airframe, **changes)
    account = plan_flight(problem, settings, Search(iterations=100), airborne=airborne)
    path_only = replace(account.plan.problem, budget=problem.budget - account.extra)
    return Offer(replace(account.plan, problem=path_only), settings.vehicle.altitude, account.extra)


def flown_reward(track, sensors):
    """Return the reward of the sensors that a track of x, y and height passed within range of."""
    distances, _ = polyline(np.array(track)).closest([(s.x, s.y) for s in sensors])
    return sum(s.reward for s, d in zip(sensors, distances, strict=True) if d <= s.radius)


class Bench(ExitStack):
    """Makes the two ends of a link on a free port, and closes them."""

    def __init__(self):
        super().__init__()
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self._link = None

    def px4(self, airframe="fixed_wing", **options):
        vehicle, _ = shipped(airframe)
        endurance = vehicle.full_range / vehicle.airspeed
        px4 = StandIn(self.port, airframe, **{"speed": FAST, "endurance": endurance} | options)
        px4.heard_up_to = self._heard_up_to
        self.callback(px4.close)
        return px4

    def link(self):
        link = self._link = self.enter_context(Link(self.address))
        link.connect(PATIENCE)
        return link

    def bridge(self, airframe="fixed_wing", **settings):
        vehicle, mission = shipped(airframe)
        settings = BridgeSettings(vehicle=vehicle, mission=mission, **settings)
        self._link = self.enter_context(Link(self.address))
        bridge = Bridge(self._link, settings)
        self.callback(bridge.close)
        return bridge

    def _heard_up_to(self):
        """MAVSDK drops messages when they come faster than they are read."""
        fix = self._link and self._link.telemetry.state.fix
        return fix.time if fix else math.inf
