"""How far over uneven ground a range through the air reaches. NaN is nowhere."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.ground import Ground

# A longer range is surveyed in longer steps, so that it has no more rings than this.
_MOST_RINGS = 50
_POINTS_AT_ONCE = 500_000
_MOST_KEPT = 200_000

# Each solve and each replan makes several problems of the same sensors.
_known: WeakKeyDictionary[Ground, dict[tuple[float, ...], float]] = WeakKeyDictionary()


def reaches(ground: Ground, centres: Floats, radii: Floats, height: float) -> Floats:
    """Return the radius of the disc round each sensor in which it is surely in range.

    The sensor is on the ground, and the aircraft at most `height` above the ground below it.
    """
    known = _known.setdefault(ground, {})
    if len(known) > _MOST_KEPT:
        known = _known[ground] = {}
    keys = [(*row, height) for row in np.column_stack([centres, radii]).tolist()]
    is_new = np.array([key not in known for key in keys], bool)
    steps = ground.step * 2 ** np.ceil(np.log2(np.maximum(radii / _MOST_RINGS / ground.step, 1)))
    for step in np.unique(steps[is_new]).tolist():
        new = np.flatnonzero(is_new & (steps == step)).tolist()
        found = _surveyed(ground, centres[new], radii[new], height, step)
        # Such steps may pass over a narrow peak, so one of them is given up.
        found = np.maximum(found - step, 0.0) if step > ground.cell / 2 else found
        known.update(zip((keys[index] for index in new), found.tolist(), strict=True))
    return np.array([known[key] for key in keys], float)


def surveyed_to(ground: Ground, radii: Floats) -> Floats:
    """Return how far from each sensor the ground has a say in its reach."""
    return radii * (1 + 2 / _MOST_RINGS) + ground.step


def across(radii: Floats, gaps: Floats) -> Floats:
    """Return the level part of each range, to a point so far above or below."""
    return np.sqrt(np.where(np.abs(gaps) <= radii, radii**2 - gaps**2, math.nan))


def _surveyed(ground: Ground, centres: Floats, radii: Floats, height: float, step: float) -> Floats:
    """Widen each disc, ring by ring, until the aircraft could be out of range in the next."""
    low, high = ground.bounds_at(centres)
    gaps = height + high - low
    found = np.where(gaps <= radii, radii, math.nan)
    # No ground at all, with its allowance for crests, could put the aircraft out of range here.
    sure = np.nan_to_num(across(radii, np.full_like(radii, height + 1.5 * ground.relief)))
    inner = 0.0
    while (is_open := found > inner).any():
        outer = inner + step
        if len(near := np.flatnonzero(is_open & (sure < outer + step))):
            lowest, highest = _on_rings(ground, centres[near], outer, step)
            # Ground that is not known is never flown over.
            gap = np.nan_to_num(np.fmax(highest + height - low[near], high[near] - lowest))
            limit = across(radii[near], np.maximum(gap, gaps[near]))
            edge = np.fmax(limit, inner) if inner else limit
            found[near], gaps[near] = np.where(limit >= outer, radii[near], edge), gap
        inner = outer
    return found


def _on_rings(ground: Ground, centres: Floats, radius: float, step: float) -> Floats:
    """Return the lowest and the highest known ground on each ring, with room for hidden crests."""
    count = max(math.ceil(math.tau * radius / step), 8)
    angles = np.arange(count) * math.tau / count
    ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    bounds, batch = [], max(_POINTS_AT_ONCE // count, 1)
    for part in np.split(centres, range(batch, len(centres), batch)):
        low, high = ground.bounds_at((part[:, None] + ring).reshape(-1, 2)).reshape(2, -1, count)
        hidden = np.nan_to_num(np.abs(high - np.roll(high, 1, axis=1))).max(axis=1) / 2
        bounds.append([np.fmin.reduce(low, axis=1) - hidden, np.fmax.reduce(high, axis=1) + hidden])
    return np.concatenate(bounds, axis=1)
