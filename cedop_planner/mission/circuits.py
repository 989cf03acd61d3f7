"""A fixed-wing's climb to the start of its plan, and its approach from the goal to the ground.

The plan itself is flown whole, at one altitude. The aircraft takes off straight and turns back
over the start. At the end it passes over the goal, flies out, and turns onto a straight final.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.airspace import Airspace
from cedop_planner.geometry.path import Path, Pose
from cedop_planner.mission.aircraft import Aircraft
from cedop_planner.mission.chords import chord_ends, corner_cut
from cedop_planner.mission.over_ground import clears_circuit
from cedop_planner.model.errors import NoRouteError

#: The aircraft flies straight below this height, in metres.
LOWEST_TURN = 25.0
# PX4 measures the final on a sphere, which is up to 0.6% out.
_SLOPE_SHARE = 0.99
# A lighter wind, in m/s, does not decide the runway.
_CALM = 1.0
_DIRECTIONS = 12


class Circuit(NamedTuple):
    """A straight that touches the ground at one end, and the turn that joins it to the plan."""

    straight: Path
    turn: Path
    #: Where the two meet, in metres above the ground.
    height: float
    #: The course on which the plan starts or ends.
    heading: float
    air_distance: float


_Shape = Callable[[Aircraft, Pose, float], Circuit]


def climb(
    aircraft: Aircraft,
    start: tuple[float, float],
    heading: float,
    airspace: Airspace,
    *,
    free: bool = False,
) -> Circuit:
    """Return the best climb onto `heading`, or if that is `free`, onto a heading near it."""
    if circuit := _best(_climb, aircraft, Pose(*start, heading), airspace, free):
        return circuit
    raise NoRouteError(
        f"no take-off circuit from the start is clear of {_obstacles(aircraft)} and inside the "
        "fence: move the start, or change mission.runway_heading_deg, or lower the altitude"
    )


def approach(
    aircraft: Aircraft,
    goal: tuple[float, float],
    heading: float,
    airspace: Airspace,
    *,
    free: bool = False,
    must: bool = False,
) -> Circuit:
    """Return the best approach from `heading`, or if that is `free`, from a heading near it.

    An aircraft that `must` land gets one even if none is clear. Its mission reports the breach.
    """
    if circuit := _best(_approach, aircraft, Pose(*goal, heading), airspace, free):
        return circuit
    if must:
        aircraft = aircraft if airspace else replace(aircraft, terrain=None)
        return approach(aircraft, goal, heading, Airspace(), free=free, must=True)
    raise NoRouteError(
        f"no landing approach to the goal, with its final of {_final_length(aircraft):.0f} m, is "
        f"clear of {_obstacles(aircraft)} and inside the fence: move the goal, or change "
        "mission.runway_heading_deg, or raise mission.landing_slope_deg with PX4's FW_LND_ANG"
    )


def _turn_height(aircraft: Aircraft) -> float:
    """From half the altitude, the way back is long enough for the other half."""
    return min(aircraft.altitude, max(LOWEST_TURN, aircraft.altitude / 2))


def _final_length(aircraft: Aircraft) -> float:
    slope = _SLOPE_SHARE * math.tan(math.radians(aircraft.settings.landing_slope_deg))
    return _turn_height(aircraft) / slope


def _climb(aircraft: Aircraft, start: Pose, runway: float) -> Circuit:
    height = _turn_height(aircraft)
    run = aircraft.ground_speed(runway) * height / aircraft.settings.climb_rate
    run = max(run, 2 * aircraft.switch_distance)
    while True:
        straight = Path([(start.x, start.y, runway, run, 0.0)])
        turn = _turn(aircraft, straight.end, start)
        low = math.hypot(float(aircraft.air_distances(straight.array).sum()), height)
        circuit = _circuit(aircraft, straight, turn, start, low)
        # PX4 circles at a waypoint that it reaches too low, and the way back may be downwind.
        if circuit.air_distance >= aircraft.climb_distance:
            return circuit._replace(air_distance=circuit.air_distance + aircraft.takeoff_loss)
        run *= 1.1


def _approach(aircraft: Aircraft, goal: Pose, runway: float) -> Circuit:
    length = _final_length(aircraft)
    entry = Pose(goal.x - length * math.cos(runway), goal.y - length * math.sin(runway), runway)
    turn, final = _turn(aircraft, goal, entry), Path([(*entry, length, 0.0)])
    return _circuit(aircraft, final, turn, goal, aircraft.final_distance(runway, length))


def _turn(aircraft: Aircraft, start: Pose, end: Pose) -> Path:
    from cedop_planner.geometry.dubins import dubins_path  # It loads Numba, which is slow.

    return dubins_path(start, end, aircraft.circuit_radius)


def _circuit(aircraft: Aircraft, straight: Path, turn: Path, joint: Pose, low: float) -> Circuit:
    """`low` is the budget that the straight uses."""
    height, high = _turn_height(aircraft), float(aircraft.air_distances(turn.array).sum())
    cost = low + math.hypot(high, aircraft.altitude - height)
    return Circuit(straight, turn, height, joint.heading, cost)


@lru_cache(maxsize=16)
def _best(
    shape: _Shape, aircraft: Aircraft, joint: Pose, airspace: Airspace, free: bool
) -> Circuit | None:
    """Prefer a headwind, then room to cut corners, then the least distance."""
    radius = aircraft.circuit_radius
    cut = corner_cut(radius, aircraft.switch_distance, aircraft.settings.chord_error)
    roomy = replace(airspace, clearance=airspace.clearance + cut)
    headings = _compass(joint.heading) if free else [joint.heading]

    def cost(circuit: Circuit) -> float:
        off_course = abs(math.remainder(circuit.heading - joint.heading, math.tau))
        return circuit.air_distance + radius * off_course

    def is_clear(circuit: Circuit, limits: Airspace) -> bool:
        parts = [circuit.straight, circuit.turn]
        if free:
            # The plan has yet to be found, and needs room to turn on its side of the joint.
            onward = circuit.heading + (0.0 if shape is _climb else math.pi)
            parts.append(Path([(joint.x, joint.y, onward, radius, 0.0)]))
        return not any(map(limits.breach, parts)) and _clears_ground(circuit, shape, aircraft)

    for runways in _runways(aircraft, joint.heading):
        poses = [joint._replace(heading=heading) for heading in headings]
        circuits = sorted((shape(aircraft, p, way) for p in poses for way in runways), key=cost)
        for limits in (roomy, airspace):
            if limits.breach_at(joint.x, joint.y):
                continue
            if clear := next((c for c in circuits if is_clear(c, limits)), None):
                return clear
    return None


def _clears_ground(circuit: Circuit, shape: _Shape, aircraft: Aircraft) -> bool:
    if aircraft.terrain is None:
        return True
    along = chord_ends(circuit.turn, aircraft.settings.chord_error)
    turn, shares = circuit.turn.poses_at(along), along / circuit.turn.length
    ground = circuit.straight.start
    if shape is not _climb:
        turn, shares, ground = turn[::-1], 1 - shares[::-1], circuit.straight.end
    turn[:, 2] = circuit.height + (aircraft.altitude - circuit.height) * shares
    return clears_circuit(np.vstack([(ground.x, ground.y, 0.0), turn]), aircraft)


def _obstacles(aircraft: Aircraft) -> str:
    return "the ground and the zones" if aircraft.terrain else "the zones"


def _runways(aircraft: Aircraft, heading: float) -> Iterator[list[float]]:
    """Yield groups of runway directions, the most wanted first."""
    if bearing := aircraft.settings.runway_heading_deg:
        yield [math.radians(90 - bearing)]
        return
    if aircraft.wind.speed < _CALM:
        yield _compass(heading)
        yield _compass(heading + math.pi / _DIRECTIONS)
        return
    upwind = aircraft.wind.heading + math.pi
    yield [upwind]
    for off_wind in np.linspace(0, math.pi, _DIRECTIONS + 1)[1:].tolist():
        yield [upwind - off_wind, upwind + off_wind]


def _compass(first: float) -> list[float]:
    return [first + math.tau * step / _DIRECTIONS for step in range(_DIRECTIONS)]
