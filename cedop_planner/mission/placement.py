"""Move waypoints so that sensors are collected, and zones avoided, however early PX4 switches."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.airspace import Airspace, Breach
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import LENGTH, Floats
from cedop_planner.mission.chords import cut_track, polyline
from cedop_planner.model.problem import Sensor

# PX4's versions switch anywhere from at the waypoint to the whole switch distance before it.
_SWITCH_SHARES = (1.0, 0.5, 0.0)
# No autopilot holds a track more closely than this, so a smaller range counts as this.
SMALLEST_RADIUS = 0.5
# Each push goes this many metres further than it must, so that the rounds come to an end.
_OVERSHOOT = 0.3
# A mission item rounds its position by up to a centimetre.
_ROUNDING = 0.02
_ROUNDS = 60
# Faults that this many rounds hardly lessen cannot be cured.
_STALL = 8

#: A place along a track, the direction in which it must move, and how far.
Push = tuple[float, Floats, float]


class Faults(NamedTuple):
    """The sensors that some track misses, and a zone that some track does not respect."""

    missed: list[Sensor]
    breach: Breach | None
    #: How a leg fails to keep its height over the terrain.
    ground: str | None = None


class _Track(NamedTuple):
    path: Path
    shares: Floats

    def weights(self, along: float) -> Floats:
        """Return how far this place on the track moves sideways when each waypoint does."""
        index, into = self.path.locate(along)
        leg = int(index)
        shares = self.shares[: leg + 2].copy()
        shares[-1] *= into / max(self.path.array[leg, LENGTH], 1e-9)
        remaining = np.append(np.cumprod(1 - shares[:0:-1])[::-1], 1.0)
        return np.pad(shares * remaining, (0, len(self.shares) - len(shares)))


def place(
    waypoints: Floats,
    movable: NDArray[np.bool_],
    sensors: Sequence[Sensor],
    airspace: Airspace,
    switch_distance: float | Floats,
    shortfalls: Callable[[Path], Iterable[Push]] = lambda track: (),
) -> Floats:
    """Return the waypoints, moved as little as will do. Some faults may remain.

    Each place on a track is a weighted mean of the waypoints before it. So each fault is cured by
    the smallest move of those that brings the place where it must be, until none is left.
    `shortfalls` gives the pushes that would lengthen the stays of a track.
    """
    placed = waypoints.copy()
    centres, radii = _discs(sensors)
    deficits: list[float] = []
    for _ in range(_ROUNDS):
        deficit, settled = 0.0, True
        for share in _SWITCH_SHARES:
            track = _track(placed, share * switch_distance)
            moved = np.zeros_like(placed)
            pushes = [*_to_sensors(track.path, centres, radii), *_from_zones(track.path, airspace)]
            pushes += shortfalls(track.path)
            for along, direction, distance in pushes:
                weights = track.weights(along)
                left = float(distance + _OVERSHOOT - weights @ moved @ direction)
                weights *= movable
                # Beside a fixed waypoint the others have little leverage, and must not fly off.
                leverage = max(float(weights @ weights), 0.1)
                moved += np.outer(weights, direction) * max(left, 0.0) / leverage
            placed += moved
            settled &= not pushes
            deficit += sum(distance + _OVERSHOOT for _, _, distance in pushes)
        deficits.append(deficit)
        if settled or min(deficits[-_STALL:]) > 0.8 * min(deficits[:-_STALL], default=np.inf):
            break
    return placed


def faults(
    waypoints: Floats,
    sensors: Sequence[Sensor],
    airspace: Airspace,
    switch_distance: float | Floats,
) -> Faults:
    centres, radii = _discs(sensors)
    paths = tracks(waypoints, switch_distance)
    missed = np.any([path.closest(centres)[0] > radii for path in paths], axis=0)
    breach = next(filter(None, map(airspace.breach, paths)), None)
    return Faults([sensors[index] for index in np.flatnonzero(missed).tolist()], breach)


def tracks(waypoints: Floats, switch_distance: float | Floats) -> list[Path]:
    """Return the ways that the versions of PX4 may fly these waypoints."""
    return [_track(waypoints, share * switch_distance).path for share in _SWITCH_SHARES]


def _discs(sensors: Sequence[Sensor]) -> tuple[Floats, Floats]:
    discs = np.array([(sensor.x, sensor.y, sensor.radius) for sensor in sensors]).reshape(-1, 3)
    return discs[:, :2], np.maximum(discs[:, 2], SMALLEST_RADIUS) - _ROUNDING


def _track(waypoints: Floats, switch_distance: float | Floats) -> _Track:
    points, shares = cut_track(waypoints, switch_distance)
    return _Track(polyline(points), shares)


def _to_sensors(path: Path, centres: Floats, radii: Floats) -> Iterator[Push]:
    distances, along = path.closest(centres)
    for index in np.flatnonzero(distances > radii):
        direction = (centres[index] - path.poses_at(along[index])[:2]) / distances[index]
        yield along[index], direction, distances[index] - radii[index]


def _from_zones(path: Path, airspace: Airspace) -> Iterator[Push]:
    wider = Airspace(airspace.keep_out, airspace.fences, airspace.clearance + _ROUNDING)
    if not wider.breach(path):
        return
    step = max(1.0, path.length / 20_000)
    along = path.sample_distances(step)
    points = path.poses_at(along)[:, :2]
    # With half a step to spare at each sample, the track between them is clear too.
    depths = step / 2 - wider.margins(points)
    inside = np.flatnonzero(depths > 0)
    for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
        worst = run[depths[run].argmax()]
        east, north, here = wider.margins(points[worst] + [[0.01, 0], [0, 0.01], [0, 0]])
        outward = np.array([east - here, north - here])
        yield along[worst], outward / max(np.hypot(*outward), 1e-9), depths[worst]
