"""Lengthen the stays that fall short on a path, the best bargains first, while the budget lasts."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.dubins import without_empty
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import HEADING, Floats
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import TOLERANCE, Problem
from cedop_planner.model.stays import Hold
from cedop_planner.model.wind import air_distances
from cedop_planner.solvers.corners import count_corners
from cedop_planner.solvers.stays.detours import best_detour

# Changes that would touch the same part of the path wait for the next pass.
_PASSES = 4
# Where within a stay a wait may begin. The middle comes first, and so wins ties.
_PLACES = 0.5 + 0.06 * np.array([0, *(side * step for step in range(1, 8) for side in (1, -1))])
# Stopping loses about these seconds, so a short stay is better served by flying on.
_BRAKING = 2.0
# A detour is not sought where a wait wastes less than this share of the time that it lasts.
_LITTLE_WASTE = 0.1
# A second more in range seldom costs less than this share of a second's flight.
_LUCK = 0.3


class _Change(NamedTuple):
    """Between two places on the path, another way. Without one, a hold."""

    leave: float
    join: float
    way: Path | None
    cost: float
    seconds: float
    #: The sensors whose stays it lengthens.
    helped: NDArray[np.intp]


def repair(
    problem: Problem,
    path: Path,
    open_to: NDArray[np.bool_],
    *,
    corner_price: float,
    is_out: Callable[[], bool],
) -> Plan:
    """Serve what fits of the touched sensors among `open_to`, and the required ones anyway."""
    plan, open_to = Plan(problem, path), open_to.copy()
    for _ in range(_PASSES):
        one = _Pass(plan, open_to, corner_price)
        one.choose(is_out)
        if not one.changes:
            break
        plan = _changed(plan, one.changes)
    return plan


class _Pass:
    def __init__(self, plan: Plan, open_to: NDArray[np.bool_], corner_price: float) -> None:
        self._plan, self._open_to, self._corner_price = plan, open_to, corner_price
        problem, stays = plan.problem, plan.stays
        self._problem = problem
        self._spare = problem.budget - plan.air_distance - corner_price * count_corners(plan.path)
        is_served = np.isfinite(plan.arrivals)
        is_short = open_to & ~is_served & np.isfinite(stays.begin)
        self._lack = np.where(is_short, problem.dwells - stays.seconds, 0.0)
        #: The part of the path that each sensor's reward rests on, which is infinite for none.
        self._kept = np.where(is_served, [stays.begin, plan.arrivals], math.inf)
        self._kept += 10 * problem.tolerance * np.array([[-1], [1]])
        self._put_off, self._hoped_for = np.zeros_like(is_short), np.zeros_like(is_short)
        self.changes: list[_Change] = []

    def choose(self, is_out: Callable[[], bool]) -> None:
        problem, order, set_aside = self._problem, self._by_bargain(), 0.0
        fits = np.cumsum(self._lack[order]) * (problem.airspeed or 0.0) <= self._spare
        self._hoped_for[order] = fits | problem.required[order]
        for sensor in order:
            is_required = problem.required[sensor]
            if not is_required and is_out():
                break
            least = self._lack[sensor] * (problem.airspeed or 0.0)
            if self._put_off[sensor]:
                # Its turn comes in the next pass, and poorer bargains must leave it the means.
                if least <= self._spare:
                    self._spare, set_aside = self._spare - least, set_aside + least
            elif self._lack[sensor] > TOLERANCE and (is_required or least * _LUCK <= self._spare):
                change = self._cheapest(sensor)
                if change and (is_required or change.cost <= self._spare):
                    self._take(change)
                elif change and change.cost > self._spare + set_aside:
                    self._open_to[sensor] = False

    def _by_bargain(self) -> list[int]:
        short, stays = np.flatnonzero(self._lack > 0), self._plan.stays
        begin, end = stays.begin[short], stays.end[short]
        places = begin[:, None] + (end - begin)[:, None] * _PLACES
        sharing = np.searchsorted(np.sort(begin), places, side="right")
        sharing -= np.searchsorted(np.sort(end), places)
        bargains = self._problem.rewards[short] * sharing.max(axis=1) / self._lack[short]
        return short[np.lexsort((-bargains, ~self._problem.required[short]))].tolist()

    def _gain(self, change: _Change) -> float:
        lack = self._lack[change.helped]
        shares = np.minimum(change.seconds / np.maximum(lack, TOLERANCE), 1.0) * (lack > 0)
        return float(self._problem.rewards[change.helped] @ shares)

    def _cheapest(self, sensor: int) -> _Change | None:
        problem, wait = self._problem, self._wait(sensor)
        least = self._lack[sensor] * (problem.airspeed or 0.0)
        felt = wait.cost + (0.0 if wait.way else _BRAKING * problem.hold_rate) if wait else math.inf
        if wait and (felt <= least * (1 + _LITTLE_WASTE) or self._corner_price):
            return wait
        # A multicopter that would have to go round and round is better off waiting.
        metres = problem.dwells[sensor] * (problem.airspeed or 0.0)
        if wait and not wait.way and metres > math.pi * problem.planned_radii[sensor]:
            return wait
        detour = self._detour(sensor)
        if not (wait and detour):
            return wait or detour
        if min(wait.cost, detour.cost) <= self._spare < max(wait.cost, detour.cost):
            return min(wait, detour, key=lambda change: change.cost)
        return detour if self._gain(wait) * detour.cost < self._gain(detour) * felt else wait

    def _wait(self, sensor: int) -> _Change | None:
        """Return the hold, or the circles that touch the path, that serve the most for the cost."""
        problem, stays, lack = self._problem, self._plan.stays, self._lack[sensor]
        begin, end = stays.begin[sensor], stays.end[sensor]
        near = np.flatnonzero((stays.begin <= end) & (stays.end >= begin))
        bends, seconds = self._circles(sensor)
        along, kind = (
            grid.ravel() for grid in np.meshgrid(begin + (end - begin) * _PLACES, range(len(bends)))
        )
        poses, bend, seconds = self._plan.path.poses_at(along), bends[kind], seconds[kind]
        radius = np.divide(1.0, bend, out=np.zeros_like(bend), where=bend != 0)
        centres = poses[:, :2] @ (1, 1j) + 1j * radius * np.exp(1j * poses[:, HEADING])
        apart = np.abs(centres[:, None] - problem.positions[near] @ (1, 1j))
        holds_it = apart + np.abs(radius)[:, None] <= problem.planned_radii[near]
        holds_it |= (bend == 0)[:, None]
        helps = (
            holds_it & (stays.begin[near] <= along[:, None]) & (along[:, None] <= stays.end[near])
        )
        rests_on = (self._kept[0, near] < along[:, None]) & (along[:, None] < self._kept[1, near])
        breaks = rests_on & ~holds_it & (problem.dwells[near] > 0)
        usable = np.flatnonzero(helps[:, near == sensor][:, 0] & ~breaks.any(axis=1))
        lacks = self._lack[near]
        shares = np.minimum(seconds[:, None] / np.maximum(lacks, TOLERANCE), 1.0) * (lacks > 0)
        helps &= ~self._put_off[near]
        bargains = (helps * shares) @ problem.rewards[near] / seconds
        for best in usable[np.argsort(-bargains[usable], kind="stable")]:
            at, helped = float(along[best]), near[helps[best]]
            if not bend[best]:
                return _Change(at, at, None, lack * problem.hold_rate, lack, helped)
            laps = round(seconds[best] / (abs(radius[best]) * self._lap_seconds()))
            way = Path([(*poses[best], laps * math.tau * abs(radius[best]), bend[best])])
            if not problem.airspace.breach(way):
                return _Change(at, at, way, problem.air_distance(way), seconds[best], helped)
        return None

    def _lap_seconds(self) -> float:
        """Of a circle whose radius is a metre."""
        problem, circle = self._problem, np.array([0.0, 0.0, 0.0, math.tau, 1.0])
        return float(
            air_distances(circle, problem.wind, problem.airspeed) / (problem.airspeed or 1)
        )

    def _circles(self, sensor: int) -> tuple[Floats, Floats]:
        """Return curvatures, where 0 is a hold, and the seconds of enough whole laps of each."""
        problem, lack = self._problem, self._lack[sensor]
        if problem.hover_cost is not None:
            return np.zeros(1), np.array([lack])
        lap = self._lap_seconds()
        tightest = problem.ground_turn_radius or min(problem.planned_radii[sensor] / 4, lack / lap)
        laps = lack / (tightest * lap)
        radii, seconds = [tightest], [math.ceil(laps) * tightest * lap]
        if laps >= 1:  # Wider circles, one fewer, last just as long as is needed.
            radii, seconds = [tightest * laps / math.floor(laps), *radii], [lack, *seconds]
        return np.outer(1 / np.array(radii), (1, -1)).ravel(), np.repeat(seconds, 2)

    def _detour(self, sensor: int) -> _Change | None:
        problem, path, stays = self._problem, self._plan.path, self._plan.stays
        along = (stays.begin[sensor] + stays.end[sensor]) / 2
        free = self._free_near(along)
        if not (found := best_detour(problem, path, sensor, along, free)):
            return None
        leave, join, way = found
        cost = problem.air_distance(way) - problem.air_distance(path.slice(leave, join))
        cost += self._corner_price * (count_corners(way) + 2)
        return _Change(leave, join, way, cost, self._lack[sensor], np.array([sensor]))

    def _free_near(self, along: float) -> tuple[float, float]:
        """Return the nearest part of the path that no reward rests on, and nothing else changes."""
        length = self._plan.length
        taken = [(c.leave, c.join) for c in self.changes] + [(h[0], h[0]) for h in self._plan.holds]
        # A detour must not cut out the sensors that are still to be served.
        stays, waiting = self._plan.stays, self._hoped_for & (self._lack > 0)
        waiting &= (along < stays.begin) | (stays.end < along)
        taken += [(at, at) for at in (stays.begin[waiting] + stays.end[waiting]) / 2]
        parts = np.vstack([self._kept.T[np.isfinite(self._kept[0])], *taken, (length, length)])
        parts = np.clip(parts[np.argsort(parts[:, 0])], 0.0, length)
        begins, ends = np.append(0.0, np.maximum.accumulate(parts[:-1, 1])), parts[:, 0]
        distances = np.abs(np.clip(along, begins, ends) - along)
        best = np.where(begins <= ends, distances, math.inf).argmin()
        return float(begins[best]), float(ends[best])

    def _take(self, change: _Change) -> None:
        stays, helped = self._plan.stays, change.helped[self._lack[change.helped] > 0]
        self._spare -= change.cost
        self._lack[helped] = np.maximum(self._lack[helped] - change.seconds, 0.0)
        if change.leave < change.join:
            self._put_off |= (stays.begin <= change.join) & (stays.end >= change.leave)
        else:
            self._kept[:, helped] = stays.begin[helped], stays.end[helped]
        self.changes.append(change)


def _changed(plan: Plan, changes: list[_Change]) -> Plan:
    path, parts, done = plan.path, [], 0.0
    ways = sorted((c for c in changes if c.way), key=lambda change: change[:2])
    holds = dict(plan.holds)
    for change in changes:
        if not change.way:
            holds[change.leave] = holds.get(change.leave, 0.0) + change.seconds
    places = np.array(list(holds))
    moved = places.copy()
    for leave, join, way, *_ in ways:
        assert way
        parts += [path.slice(done, leave).array, way.array]
        moved += (places >= join) * (way.length - (join - leave))
        done = join
    if ways:
        path = Path(without_empty(np.vstack([*parts, path.slice(done).array])))
    moved = np.clip(moved, 0.0, path.length)
    return Plan(plan.problem, path, holds=list(map(Hold, moved.tolist(), holds.values())))
