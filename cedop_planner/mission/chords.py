"""Arcs as chords, and the track of an aircraft that leaves each waypoint early."""

import math
from functools import lru_cache

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats

# This share of the error goes to dropping corners that hardly turn, and the rest to the arcs.
_THINNING = 0.15
# PX4 flies sharper corners badly, however small the arc.
_WIDEST_TURN = math.pi / 2


def chord_ends(path: Path, error: float) -> Floats:
    """Return the distances along the path of corners whose legs stay within `error` of it."""
    import shapely

    length, bend = path.array[:, LENGTH], np.abs(path.array[:, CURVATURE])
    turn = 2 * np.arccos(np.maximum(1 - (1 - _THINNING) * error * bend, math.cos(_WIDEST_TURN / 2)))
    counts = np.maximum(np.ceil(length * bend / np.maximum(turn, 1e-9)), 1).astype(int)
    pieces = [
        np.linspace(begin, end, count, endpoint=False)
        for begin, end, count in zip(path.offsets[:-1], path.offsets[1:], counts, strict=True)
    ]
    along = np.append(np.concatenate(pieces), path.length)
    # The distance rides along as z, which simplifying keeps and does not look at.
    line = shapely.linestrings(np.column_stack([path.poses_at(along)[:, :2], along]))
    thinned = shapely.simplify(line, _THINNING * error, preserve_topology=False)
    kept = shapely.get_coordinates(thinned, include_z=True)[:, 2]
    return np.unique([0.0, *kept, path.length])


def polyline(points: Floats) -> Path:
    """Return the straight legs through two or more points."""
    dx, dy = np.diff(points[:, :2], axis=0).T
    return Path(np.column_stack([points[:-1, :2], np.arctan2(dy, dx), np.hypot(dx, dy), 0 * dx]))


def cut_track(waypoints: Floats, switch_distance: float | Floats) -> tuple[Floats, Floats]:
    """Fly straight at each waypoint until within the switch distance, and all the way to the last.

    No aircraft cuts corners more, since this one turns at once and never regains the leg. Returns
    where it leaves each waypoint, and the share of the way to that waypoint that it flew.
    """
    x, y = waypoints[0, :2].tolist()
    rows = [(x, y, 1.0)]
    switches = np.broadcast_to(switch_distance, len(waypoints))
    for to_x, to_y, switch in np.column_stack([waypoints[:, :2], switches])[1:-1].tolist():
        distance = math.hypot(to_x - x, to_y - y)
        share = 1 - switch / distance if distance > switch else 0.0
        x, y = x + share * (to_x - x), y + share * (to_y - y)
        rows.append((x, y, share))
    track = np.array([*rows, (*waypoints[-1, :2], 1.0)])
    return track[:, :2], track[:, 2]


@lru_cache(maxsize=16)
def corner_cut(turn_radius: float, switch_distance: float, chord_error: float) -> float:
    """Return how far inside a U-turn the chords and early switching take the aircraft."""
    if turn_radius == 0:
        return switch_distance
    run, arc = 2 * switch_distance, math.pi * turn_radius
    u_turn = Path(
        [
            (-run, 0.0, 0.0, run, 0.0),
            (0.0, 0.0, 0.0, arc, 1 / turn_radius),
            (0.0, 2 * turn_radius, math.pi, run, 0.0),
        ]
    )
    track, _ = cut_track(u_turn.poses_at(chord_ends(u_turn, chord_error)), switch_distance)
    return float(polyline(track).closest(u_turn.sample(arc / 64)[:, :2])[0].max())
