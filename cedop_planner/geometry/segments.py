"""Closed-form geometry of arcs and straights, over arrays.

A segment array has the columns x, y, heading, length and curvature (positive to the left).
Every function broadcasts its segments against its other arguments.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

X, Y, HEADING, LENGTH, CURVATURE = range(5)


def poses_at(segments: Floats, along: ArrayLike) -> Floats:
    """Return x, y and heading, `along` metres into each segment."""
    distance = np.asarray(along, dtype=float)
    turn = segments[..., CURVATURE] * distance
    chord = distance * np.sinc(turn / math.tau)
    bearing = segments[..., HEADING] + turn / 2
    return np.stack(
        [
            segments[..., X] + chord * np.cos(bearing),
            segments[..., Y] + chord * np.sin(bearing),
            segments[..., HEADING] + turn,
        ],
        axis=-1,
    )


def end_poses(segments: Floats) -> Floats:
    return poses_at(segments, segments[..., LENGTH])


def distances_at(segments: Floats, along: ArrayLike, points: Floats) -> Floats:
    """Return the distance from each point to the position `along` its segment."""
    poses = poses_at(segments, along)
    return np.hypot(poses[..., X] - points[..., X], poses[..., Y] - points[..., Y])


def closest_approach(segments: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Return each point's distance from its segment, and how far along that is reached."""
    foot, _ = _foot(segments, points)
    length = segments[..., LENGTH]
    along = np.clip(foot, 0.0, length)
    distance = distances_at(segments, along, points)
    # A foot beyond the end of an arc may be nearer to its start.
    from_start = np.hypot(points[..., X] - segments[..., X], points[..., Y] - segments[..., Y])
    return np.minimum(distance, from_start), np.where(from_start <= distance, 0.0, along)


def first_entry(segments: Floats, centres: Floats, radii: Floats) -> Floats:
    """Return how far along each segment enters its disc, given that it does."""
    foot, offset = _foot(segments, centres)
    curvature = segments[..., CURVATURE]
    half_chord = np.sqrt(np.maximum(radii**2 - offset**2, 0.0))
    with np.errstate(divide="ignore", invalid="ignore"):
        sine = np.abs(curvature) * half_chord / (2 * np.sqrt(1 + offset * np.abs(curvature)))
        half_arc = 2 * np.arcsin(np.fmin(sine, 1.0)) / np.abs(curvature)
    entry = foot - np.where(curvature == 0, half_chord, half_arc)
    starts_inside = distances_at(segments, 0.0, centres) <= radii
    return np.where(starts_inside, 0.0, np.clip(entry, 0.0, segments[..., LENGTH]))


def _foot(segments: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Project points on each segment's whole line or circle.

    Returns the distance along to the foot, and the offset from it (positive outside a circle).
    """
    dx, dy = points[..., X] - segments[..., X], points[..., Y] - segments[..., Y]
    cos, sin = np.cos(segments[..., HEADING]), np.sin(segments[..., HEADING])
    ahead, left = dx * cos + dy * sin, dy * cos - dx * sin
    curvature = segments[..., CURVATURE]
    straight = curvature == 0
    bend = np.where(straight, 1.0, np.abs(curvature))
    forward, outward = ahead * bend, 1 - left * curvature
    foot = np.where(straight, ahead, np.arctan2(forward, outward) % math.tau / bend)
    return foot, np.where(straight, left, (np.hypot(forward, outward) - 1) / bend)
