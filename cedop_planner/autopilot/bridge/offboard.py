"""Offboard mode: a position and a velocity on the path, twenty times a second."""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cedop_planner.autopilot.bridge.sortie import Sortie
from cedop_planner.autopilot.errors import LinkError
from cedop_planner.autopilot.link.connection import Link
from cedop_planner.autopilot.link.state import GlobalFix, LocalFix, Motion
from cedop_planner.geometry import frames
from cedop_planner.geometry.frames import Vector
from cedop_planner.geometry.segments import CURVATURE, HEADING, end_poses
from cedop_planner.mission.build import Mission

PERIOD = 0.05
# PX4 banks a plane by its course error: 4π × NPFG_DAMPING ÷ NPFG_PERIOD of turn rate a radian.
# A velocity that leads the path by the inverse of that holds an arc, with no curvature sent.
_PLANE_LEAD = 10 / (4 * math.pi * 0.7)
# About how long a multicopter takes to reach a new velocity, in seconds.
_MULTICOPTER_LEAD = 0.4
# The m/s with which a multicopter closes each metre to the path: a little under MPC_XY_P.
_POSITION_GAIN = 0.8
# How hard a multicopter is asked to brake, in m/s².
_BRAKING = 2.0
# The time constant, in seconds, of the last metres to a hold.
_SETTLING = 1.5
# The speed in m/s that takes a multicopter through a corner at which it would otherwise stop.
_CREEP = 0.3
# Over terrain a multicopter slows once it is these metres too low, and stops at twice that.
_LOW = 1.5
# Without a position this recent, in seconds, the stream stops and PX4's failsafe takes over.
_STALE = 1.0


class Setpoint(NamedTuple):
    position: Vector
    velocity: Vector
    yaw: float


def setpoint(
    mission: Mission, along: float, stop: float = math.inf, z: float = math.inf
) -> Setpoint:
    """Return the setpoint, in the planner's frame, for an aircraft this far along the path.

    A multicopter comes to rest `stop` metres along it, and waits while its `z` is too low.
    """
    aircraft, path = mission.aircraft, mission.plan.path
    x, y, heading = path.pose_at(min(along, stop))
    speed = aircraft.ground_speed(heading)
    if aircraft.is_fixed_wing:
        lead = _PLANE_LEAD * speed
    else:
        speed = min(speed, max(_braking_speed(mission, along), _CREEP))
        to_stop = max(stop - along, 0.0)
        speed = min(speed, math.sqrt(2 * _BRAKING * to_stop), to_stop / _SETTLING)
        lead = _MULTICOPTER_LEAD * speed
    course = path.pose_at(along + lead).heading
    height, up = aircraft.altitude, 0.0
    if heights := mission.plan.heights:
        run = max(lead, 1.0)
        height, ahead = (heights.at([along, along + run]) - heights.launch).tolist()
        if not aircraft.is_fixed_wing:
            speed = min(speed, aircraft.leg_speed(heading, run, ahead - height))
            speed *= min(max(2 - (height - z) / _LOW, 0.0), 1.0)
        up = speed * (ahead - height) / run
    velocity = (speed * math.cos(course), speed * math.sin(course), up)
    return Setpoint((x, y, height), velocity, course)


def _braking_speed(mission: Mission, along: float) -> float:
    """Return the most speed from which a multicopter can slow for each turn ahead, and the goal."""
    path = mission.plan.path
    rest = path.slice(along, along + 4 * mission.aircraft.airspeed**2 / _BRAKING)
    segments = rest.array
    kinks = segments[1:, HEADING] - end_poses(segments[:-1])[:, HEADING]
    # Only the cruise speed limits a straight, and that is applied elsewhere.
    corners = mission.aircraft.corner_speeds(kinks) ** 2
    corners[corners >= mission.aircraft.airspeed**2] = math.inf
    with np.errstate(divide="ignore"):
        squares = 2 * _BRAKING / np.abs(segments[:, CURVATURE])
    squares[1:] = np.minimum(squares[1:], corners)
    least = float((squares + 2 * _BRAKING * rest.offsets[:-1]).min())
    return math.sqrt(min(least, 2 * _BRAKING * max(path.length - along, 0.0)))


def steered(target: Setpoint, motion: Motion, most: float) -> Setpoint:
    """Add to a multicopter's velocity what brings it to the position, up to `most` m/s.

    PX4 would do this too, but from a later place than the setpoint was made for. It would then
    pull the aircraft back, by a hundredth of its speed for each 10 ms of delay.
    """
    pull = _POSITION_GAIN * np.subtract(target.position[:2], motion.position[:2])
    east, north = (target.velocity[:2] + pull * most / max(np.hypot(*pull), most)).tolist()
    return target._replace(velocity=(east, north, target.velocity[2]))


def to_local_ned(target: Setpoint, motion: Motion, fix: GlobalFix, local: LocalFix) -> Setpoint:
    """Place a setpoint relative to the aircraft, which is known in both frames.

    So neither the estimator's origin nor PX4's spherical projection has to be known.
    """
    offset = np.subtract(target.position, motion.position).tolist()
    drift = np.multiply(fix.velocity_ned, fix.time - local.time)
    position = local.position_ned + drift + frames.enu_to_ned(tuple(offset), motion.turn)
    return Setpoint(
        tuple(position.tolist()),
        frames.enu_to_ned(target.velocity, motion.turn),
        frames.flip_yaw(target.yaw, motion.turn),
    )


def stream(link: Link, wanted: Callable[[], Sortie | None], stop: threading.Event) -> None:
    """Send setpoints for the wanted sortie until stopped.

    They go at 20 Hz, and at least ten to a second of PX4's clock, so a simulation may run fast.
    """
    due = located_at = time.monotonic()
    sent: GlobalFix | None = None
    while not stop.is_set():
        # Nearly two periods, since a real PX4's jitter would otherwise raise the rate.
        early = link.telemetry.wait_for_clock(sent, 1.9 * PERIOD, max(due - time.monotonic(), 0.0))
        now, state, sortie = time.monotonic(), link.telemetry.state, wanted()
        due = now + PERIOD if early else max(due + PERIOD, now)
        if state.fix is not sent:
            sent, located_at = state.fix, now
        if sortie and state.fix and state.local and now - located_at < _STALE:
            motion = sortie.locate(state.fix)
            z = motion.position[2]
            target = setpoint(sortie.mission, sortie.along, sortie.waits.next_stop, z)
            aircraft = sortie.mission.aircraft
            if not aircraft.is_fixed_wing:
                target = steered(target, motion, aircraft.airspeed)
            local = to_local_ned(target, motion, state.fix, state.local)
            try:
                link.send_setpoint(state.fix.time, *local, height_only=not aircraft.is_fixed_wing)
            except LinkError:
                continue  # The bridge reports a link that is down.
