"""Judges a flight by the true state alone. It imports nothing of the planner."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely.ops import nearest_points

#: Seconds that the planner has, from the first telemetry after an event, to act on it.
REACTION = 3.0
#: The share of the battery, besides the gauge's noise, by which a way home must have fitted.
SURELY = 0.01
# Metres within which a landing is at the goal.
_AT_GOAL = 15.0
# Bounds on a landing: a plane's way out to its final and back in metres, a descent in seconds.
_FINALS, _DESCENT = 400.0, 28.0


class Zone(NamedTuple):
    time: float
    centre: complex
    radius: float
    #: Empty for a circle.
    ring: list[tuple[float, float]]

    @property
    def shape(self) -> Any:
        return shapely.Polygon(self.ring) if self.ring else _point(self.centre).buffer(self.radius)


class Sample(NamedTuple):
    time: float
    position: complex
    height: float
    velocity: complex
    charge: float
    phase: str
    #: Whether the planner ran and had telemetry, and whether its diagnostics were OK.
    is_heard: bool
    is_ok: bool


@dataclass(kw_only=True)
class Log:
    airspeed: float
    turn_radius: float
    wind: complex
    #: The true seconds of flight on a whole battery.
    endurance: float
    reserve: float
    clearance: float
    gauge_noise: float
    #: The airframe, if the flight has a climb and a landing.
    lands: str
    goal: complex
    zones: list[Zone] = field(default_factory=list)
    #: The times at which the battery lost charge, or began to lose more than was known.
    losses: list[float] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def flown(self) -> list[Sample]:
        return [sample for sample in self.samples if sample.phase not in ("on_ground", "landed")]

    @property
    def radius(self) -> float:
        """The turn over the ground, downwind. A multicopter needs some room to stop."""
        return max(self.turn_radius, 10.0) * (1 + abs(self.wind) / self.airspeed) ** 2


def faults(log: Log) -> Iterator[str]:
    if not (flown := log.flown):
        if log.samples[-1].is_ok:
            yield "it had no plan to fly, with diagnostics OK"
        return
    last = log.samples[-1]
    if last.phase != "landed":
        yield "it never landed"
    if last.charge < log.reserve and had_way_home(log):
        yield f"it landed at {last.charge:.1%}, though there was a way home"
    if last.charge < log.reserve - 4 * log.gauge_noise - 1e-3 and last.is_ok:
        yield "it landed below its reserve with diagnostics OK"
    if abs(last.position - log.goal) > _AT_GOAL and flown[-1].is_ok and flown[-1].is_heard:
        yield "it landed elsewhere with diagnostics OK"
    yield from _zone_faults(log, flown)


def had_way_home(log: Log) -> bool:
    """Whether the reserve could be kept from when the last event that mattered became known."""
    times = [log.flown[0].time, *log.losses]
    for zone, known in zip(log.zones, _when_known(log, [z.time for z in log.zones]), strict=True):
        ahead = [s.position for s in log.flown if s.time >= known.time]
        ways = shapely.MultiPoint([(at.real, at.imag) for at in (*ahead, log.goal)]).convex_hull
        approach = _FINALS * (log.lands == "fixed_wing")
        if zone.shape.distance(ways) < log.clearance + 2 * log.radius + approach:
            times.append(zone.time)
    return _room(log, next(_when_known(log, [max(times)]))) >= 0


def _when_known(log: Log, times: list[float]) -> Iterator[Sample]:
    flown = log.flown
    for time in times:
        yield next((s for s in flown if s.time > time + 1e-6 and s.is_heard), flown[-1])


def _zone_faults(log: Log, flown: list[Sample]) -> Iterator[str]:
    x, y = np.array([(s.position.real, s.position.imag) for s in flown]).T
    times = np.array([sample.time for sample in flown])
    inside = np.zeros(len(flown), bool)
    for zone in log.zones:
        inside |= shapely.contains_xy(zone.shape.buffer(-3.0), x, y) & (times > zone.time)
    if any(flown[index].is_ok and flown[index].is_heard for index in np.flatnonzero(inside)):
        yield "it was in a zone with diagnostics OK"
    if not inside.any():
        return
    excused = np.zeros(len(flown), bool)
    for zone, known in zip(log.zones, _when_known(log, [z.time for z in log.zones]), strict=True):
        fastest, here = log.airspeed + abs(log.wind), _point(known.position)
        is_near = zone.shape.distance(here) < REACTION * fastest + 3 * log.radius
        if is_near and zone.time >= flown[0].time - 1.0:
            # Out through the nearest edge, after a turn, against the wind.
            forbidden = _forbidden(log, known.time)
            depth = here.distance(forbidden.boundary) * forbidden.contains(here)
            metres = depth + 2 * REACTION * fastest + math.tau * log.radius
            until = known.time + metres / (log.airspeed - abs(log.wind))
            # A multicopter finishes a climb or a descent, and a low battery may choose the edge.
            if known.phase == "landing" or not had_way_home(log):
                until = math.inf
            until += _DESCENT * (known.phase == "climbing")
            excused |= (times > zone.time) & (times <= until)
    if (entered := inside & ~excused).any():
        yield f"it was in a zone that it could have avoided, at {times[entered][0]:.1f} s"


def _forbidden(log: Log, time: float) -> Any:
    """The zones, wide enough that a path round their corners can be flown."""
    width = log.clearance + log.radius + 5.0
    shapes = [zone.shape.buffer(width, quad_segs=3) for zone in log.zones if zone.time <= time]
    merged = shapely.get_parts(shapely.union_all(shapes)) if shapes else []
    return shapely.MultiPolygon([shapely.Polygon(part.exterior).simplify(1.0) for part in merged])


def _room(log: Log, sample: Sample) -> float:
    """Return the share of the battery that a way home leaves over, erring low."""
    route = _route(_forbidden(log, sample.time), sample.position, log.goal)
    legs = [after - before for before, after in pairwise(route) if abs(after - before) > 1e-6]
    seconds = 2 * REACTION + sum(abs(leg) / _ground_speed(log, leg) for leg in legs)
    turning = 0.0
    for before, leg in pairwise([sample.velocity or 1, *legs]):
        angle = abs(cmath.phase(leg / before))
        is_tight = abs(leg) < 3 * log.radius and (angle > 0.6 or before is sample.velocity)
        turning += math.tau if is_tight else 1.4 * angle
    if log.lands == "fixed_wing":
        circuit = _FINALS + 2 * math.tau * log.radius
        seconds += circuit * (1 + (sample.phase == "climbing") + bool(log.zones)) / log.airspeed
    elif log.lands:
        seconds += _DESCENT * (1.7 if sample.phase == "climbing" else 1.0)
    seconds += turning * log.radius / (log.airspeed - abs(log.wind))
    return sample.charge - log.reserve - seconds / log.endurance - SURELY - 3 * log.gauge_noise


def _route(forbidden: Any, start: complex, goal: complex) -> list[complex]:
    """Return the corners of the way out of the zones, and round them to the goal's side."""
    if forbidden.is_empty:
        return [start, goal]
    ends = [_outside(forbidden, end) for end in (start, goal)]
    nodes = ends + [complex(*xy) for xy in shapely.get_coordinates(forbidden).tolist()]
    pairs = list(combinations(range(len(nodes)), 2))
    lines = shapely.linestrings([[(nodes[n].real, nodes[n].imag) for n in pair] for pair in pairs])
    lengths = np.zeros((len(nodes), len(nodes)))
    is_free = ~shapely.intersects(forbidden.buffer(-0.1), lines)
    lengths[tuple(np.transpose(pairs))] = (shapely.length(lines) + 1e-9) * is_free
    _, before = dijkstra(lengths, directed=False, indices=1, return_predecessors=True)
    way = [0]
    while way[-1] != 1:
        way.append(int(before[way[-1]]))
    return [start, *(nodes[index] for index in way)]


def _outside(forbidden: Any, place: complex) -> complex:
    if not forbidden.contains(_point(place)):
        return place
    nearest = nearest_points(forbidden.boundary, _point(place))[0]
    return complex(nearest.x, nearest.y)


def _ground_speed(log: Log, leg: complex) -> float:
    wind = log.wind / (leg / abs(leg))
    return math.sqrt(log.airspeed**2 - wind.imag**2) + wind.real


def _point(place: complex) -> Any:
    return shapely.Point(place.real, place.imag)
