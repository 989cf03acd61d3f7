"""The unbroken stretches of a path that lie within discs, on its exact arcs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import CURVATURE, LENGTH, Floats, _foot


class Stretches(NamedTuple):
    """For each stretch, its disc and the metres along the path. Sorted by disc, then by place."""

    disc: NDArray[np.intp]
    begin: Floats
    end: Floats


def stretches_within(path: Path, centres: Floats, radii: Floats, gap: float) -> Stretches:
    """Parts that are less than `gap` metres apart, as at the joints of segments, are joined."""
    segment, disc = path._pairs(centres, radii)
    rows = path.array[segment]
    middle, half = _chords(rows, centres[disc], radii[disc])
    bend, length = np.abs(rows[:, CURVATURE]), rows[:, LENGTH]
    lap = math.tau / np.where(bend > 0, bend, 1.0)
    # An arc meets its disc once a lap, and may begin in the meeting of the lap before.
    is_whole = (bend == 0) | (2 * half >= lap - gap)
    half = np.where(is_whole & (bend > 0), math.inf, half)
    counts = np.where(is_whole, 1, length // lap + 3).astype(np.intp)
    pair = np.repeat(np.arange(len(disc)), counts)
    laps = np.arange(len(pair)) - np.repeat(np.cumsum(counts) - counts, counts) - ~is_whole[pair]
    middle = middle[pair] + laps * lap[pair]
    begin = np.maximum(middle - half[pair], 0.0)
    end = np.minimum(middle + half[pair], length[pair])
    met = begin <= end + gap
    if not met.any():
        return Stretches(disc[:0], np.empty(0), np.empty(0))
    offsets, disc = path.offsets[segment[pair[met]]], disc[pair[met]]
    begin, end = offsets + np.minimum(begin, end)[met], offsets + end[met]
    order = np.lexsort((end, begin, disc))
    disc, begin, end = disc[order], begin[order], end[order]
    first = np.flatnonzero(np.append(True, (disc[1:] != disc[:-1]) | (begin[1:] > end[:-1] + gap)))
    return Stretches(disc[first], begin[first], np.maximum.reduceat(end, first))


def _chords(segments: Floats, centres: Floats, radii: Floats) -> tuple[Floats, Floats]:
    """Return the middle and half the length of each whole line or circle in its disc, or NaN."""
    foot, offset = _foot(segments, centres)
    bend = np.abs(segments[:, CURVATURE])
    with np.errstate(divide="ignore", invalid="ignore"):
        half_chord = np.sqrt(radii**2 - offset**2)
        sine = bend * half_chord / (2 * np.sqrt(np.maximum(1 + offset * bend, 1e-300)))
        return foot, np.where(bend == 0, half_chord, 2 * np.arcsin(np.minimum(sine, 1.0)) / bend)
