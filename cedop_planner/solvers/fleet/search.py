"""Share a level field out between flights: most reward, then fewest flights, then least length."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.model.problem import Problem
from cedop_planner.solvers.core.tour import SAME_WEIGHT, FlownTour
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.direct import check_ends, direct_tour
from cedop_planner.solvers.engine import scene_of
from cedop_planner.solvers.fleet.routes import EMPTY, Routes
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.sampled.graph import Order, merged_sensors
from cedop_planner.solvers.threads import SearchThreads
from cedop_planner.solvers.worker import Search, Worker

_EXPLORING, _REFINING, _SHORTENING = (2.0, 0.2), (0.5, 0.1), (1.2, 0.1)
# Fresh starts are each worth this much work a sensor squared, and get this part of the limit.
_START_WORK, _MOST_STARTS, _STARTS_SHARE, _REFINEMENTS = 6000, 30, 0.6, 3
_SPARE_LEGS = (0.6, 1.5)
# With every sensor collected: the first round's work a sensor, and the rounds that may be in vain.
_ROUND_WORK, _IDLE_ROUNDS = 200_000, 4
# One flight fewer is tried if the others would have this share of the length that all take now.
_HOPEFUL = 0.7


class Share(NamedTuple):
    """Each flight's order of nodes and its tour, and what they come to."""

    orders: list[Order]
    tours: list[FlownTour]
    weight: float
    cost: float
    is_complete: bool

    def beats(self, other: "Share") -> bool:
        if abs(self.weight - other.weight) > SAME_WEIGHT * (1 + 1e-4 * self.weight):
            return self.weight > other.weight
        return (len(self.tours), self.cost) < (len(other.tours), other.cost)


def share_out(
    problem: Problem, budgets: Sequence[float], options: Options
) -> tuple[list[Path], int]:
    """Return paths for the first of these budgets, which go from the largest down, and the work.

    The paths are for a solve to start from: they have not been checked. Raises InfeasibleError.
    """
    deadline = Deadline(options.time_limit, options.iterations, options.cancel)
    check_ends(problem)
    scene = scene_of(problem, options)
    direct = direct_tour(scene, deadline.poll)
    limits = [limit for limit in map(scene.cost_limit, budgets) if limit >= direct.cost]
    if not (limits and scene.discs.count):
        return [], 0
    workers = [Worker(scene, deadline, direct, options.seed, n) for n in range(options.threads)]
    searches = [FleetSearch(worker, limits) for worker in workers]

    def best() -> Share:
        leader = searches[0].best
        for search in searches:
            leader = search.best if search.best.beats(leader) else leader
        return leader

    def report(progress: Progress) -> None:
        if options.on_progress:
            reward, cost = scene.reward_of(best().weight), best().cost
            options.on_progress(progress._replace(reward=reward, air_distance=cost))

    # The searches stop by themselves, after the polish that their result needs.
    SearchThreads(workers, report).run((search.run() for search in searches), grace=0.05)
    return [tour.path(scene.shift) for tour in best().tours], math.ceil(workers[0].iterations)


class FleetSearch:
    def __init__(self, worker: Worker, limits: list[float]) -> None:
        self._worker, self._limits = worker, limits
        self.best = Share([], [], 0.0, 0.0, is_complete=False)

    def run(self) -> Search:
        worker = self._worker
        sensors = yield from merged_sensors(worker.scene)
        routes = Routes(worker, sensors, self._limits)
        each = worker.deadline.share(_START_WORK * (10 + len(sensors)) ** 2)
        starts = int(min(max(_STARTS_SHARE / each, 1), _MOST_STARTS))
        ends = [
            *np.linspace(0.0, _STARTS_SHARE, starts + 1)[1:],
            *np.linspace(_STARTS_SHARE, 1.0, _REFINEMENTS + 1)[1:],
        ]
        for number, until in enumerate(ends):
            if self.best.is_complete or (number and worker.fraction >= 1):
                break
            is_fresh = number < starts
            yield from routes.load([] if is_fresh else self.best.orders)
            while len(routes.flights) < len(self._limits):
                if not (yield from routes.add_flight(farthest=not number)):
                    break
            if not routes.flights:
                return
            if not number:
                yield from self._offer(routes, routes.orders())
                yield from routes.load(routes.orders())
            routes.spare_legs = _SPARE_LEGS[is_fresh and not number % 2]
            heats = _EXPLORING if is_fresh else _REFINING
            yield from self._offer(routes, (yield from routes.cool(until, heats, to_fill=True)))
        if self.best.is_complete:
            yield from self._economise(routes, _ROUND_WORK * (3.0 + len(sensors)))

    def _economise(self, routes: Routes, work: float) -> Search:
        """Try a flight fewer and shorter flights by turns, in ever longer rounds."""
        worker, idle = self._worker, 0
        while worker.fraction < 1 and idle < _IDLE_ROUNDS and self.best.tours:
            before, fewer = self.best, len(self.best.tours) - 1
            share = min(worker.deadline.share(work), 0.3)
            if sum(self._limits[:fewer]) > _HOPEFUL * before.cost:
                poorest = min(range(fewer + 1), key=lambda n: len(before.orders[n]))
                yield from routes.load(before.orders[:poorest] + before.orders[poorest + 1 :])
                until = min(worker.fraction + share, 1.0)
                yield from self._offer(
                    routes, (yield from routes.cool(until, _SHORTENING, to_fill=True))
                )
            if len(self.best.tours) > fewer and worker.fraction < 1:
                yield from routes.load(before.orders)
                until = min(worker.fraction + share / 2, 1.0)
                yield from self._offer(
                    routes, (yield from routes.cool(until, _SHORTENING, to_fill=False))
                )
            if len(self.best.tours) > fewer:
                idle, work = idle + (self.best.cost > before.cost * (1 - 2e-4)), 2 * work

    def _offer(self, routes: Routes, orders: list[Order]) -> Generator[None, None, None]:
        kept, tours = [], []
        for order, limit in zip(orders, self._limits, strict=False):
            if len(order) > len(EMPTY):
                tours.append((yield from routes.flown(order, limit)))
                kept.append(order)
        # A flight that is not needed gives its budget, which is no smaller, to the next.
        crossed = np.any([flown.crossings for flown in tours], axis=0) if tours else False
        weight = float((self._worker.scene.weights * crossed).sum())
        wanted = sum(routes.graph.table[order, 3].sum() for order in kept)
        is_complete = weight >= wanted * (1 - 1e-12) and not (yield from routes.leaves_out(kept))
        cost = sum(flown.tour.cost for flown in tours)
        if cost < np.inf and (share := Share(kept, tours, weight, cost, is_complete)).beats(
            self.best
        ):
            self.best = share
