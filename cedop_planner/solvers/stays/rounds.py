"""Solve with stays: search on stand-in discs, repair the true stays, correct the guess, again."""

import contextlib
import math
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from cedop_planner.geometry.path import Path
from cedop_planner.model.check import check_flyable, check_plan
from cedop_planner.model.errors import (
    BudgetTooSmallError,
    InfeasibleError,
    InvalidPlanError,
    RequiredSensorsError,
)
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem, Sensor
from cedop_planner.model.stays import unservable
from cedop_planner.model.values import rounded_up
from cedop_planner.solvers.corners import check_corners, count_corners
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.engine import run
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.stays.discs import StayDiscs
from cedop_planner.solvers.stays.repair import repair

# The weight of each round in the limit. Sharing the budget with long stays takes more guesses.
_ROUNDS_TO_PASS, _ROUNDS_TO_WAIT = [3.0, 1.0], [1.0, 1.0, 1.0, 0.5]
# A path a hundredth longer collects about this many hundredths more.
_RETURNS = 0.8
# A sensor that is not worth its stay keeps this share of its reward, for when there is time.
_LEAST_WORTH = 0.02
_LEAST_SECONDS = 0.002
_LAST_RESORT_ITERATIONS = 20


def run_with_stays(problem: Problem, options: Options) -> Plan:
    return _Rounds(problem, options).run()


class _Rounds:
    def __init__(self, problem: Problem, options: Options) -> None:
        self._problem, self._options = problem, options
        self._deadline = Deadline(options.time_limit, options.iterations, options.cancel)
        self._servable = _servable(problem)
        self._wanted = self._servable & ((problem.rewards > 0) | problem.required)
        self._discs = StayDiscs(problem)
        #: The reward that a metre of budget brings, and the metres of it that are for the way.
        self._worth, self._way = self._first_guess()
        self._best: Plan | None = None
        #: A budget that has been seen to serve every required sensor.
        self._needed = math.inf
        self._iterations = 0

    def run(self) -> Plan:
        options, deadline, path = self._options, self._deadline, self._options.initial
        weights = _ROUNDS_TO_WAIT if self._discs.prices[self._wanted].any() else _ROUNDS_TO_PASS
        weights = weights if self._problem.has_dwell else [1.0]
        if path is not None and self._problem.has_dwell:
            with contextlib.suppress(InvalidPlanError):
                check_flyable(self._problem, path)
                self._offer(self._repaired(path))
        overhead = 0.0
        for number, weight in enumerate(weights):
            began, left = deadline.seconds, weights[number:]
            seconds = options.time_limit and options.time_limit - began
            if self._best and (deadline.poll() or (seconds and seconds < 1.5 * overhead)):
                break
            if seconds is not None:
                seconds = max(seconds - overhead * len(left), (seconds - overhead) / 4)
                seconds = max(seconds * weight / sum(left), _LEAST_SECONDS)
            work = options.iterations and math.ceil(options.iterations * weight / sum(weights))
            # The last way need not turn aside for the stays that have proved too dear.
            is_last = weights is _ROUNDS_TO_WAIT and len(left) == 1
            only = np.isfinite(self._best.arrivals) if is_last and self._best else None
            try:
                found = self._search(
                    options._replace(time_limit=seconds, iterations=work, initial=path), only
                )
            except (BudgetTooSmallError, RequiredSensorsError):
                if not (self._best or number):
                    raise
                break
            self._iterations, path = self._iterations + found.iterations, found.path
            self._offer(plan := self._repaired(path))
            if self._best is None:
                self._offer(Plan(self._problem, path))
            if self._best and np.isfinite(self._best.arrivals[self._wanted]).all():
                break
            if number + 1 < len(weights):
                self._discs.fit(path)
                self._share_budget(found, plan)
            overhead = deadline.seconds - began - found.solve_seconds
        if self._best is None and self._problem.has_dwell and self._problem.required.any():
            self._last_resort()
        if self._best is None:
            raise self._failure()
        details = {"solver": options.solver, "seed": options.seed, "iterations": self._iterations}
        vars(self._best).update(details, solve_seconds=deadline.seconds)
        return self._best

    def _last_resort(self) -> None:
        """Serve the required sensors alone, heeding neither the budget, the seed nor the limit.

        This always finds the same plan, so the budget that it needs is enough when given back.
        """
        problem = self._problem
        sensors = [sensor for sensor in problem.sensors if sensor.required]
        places = np.vstack([problem.goal, problem.positions[problem.required]])
        ways = np.hypot(*(places - problem.start).T) + math.tau * problem.ground_turn_radius
        ample = 4 * (ways + self._options.corner_price).sum() / (1 - problem.wind_ratio)
        ample += 2 * problem.hold_rate * problem.dwells[problem.required].sum()
        options = self._options._replace(
            time_limit=None, iterations=_LAST_RESORT_ITERATIONS, seed=0, threads=1, initial=None
        )
        alone = _Rounds(
            replace(problem, sensors=sensors, budget=ample), options._replace(on_progress=None)
        )
        with contextlib.suppress(InfeasibleError):
            plan = alone._repaired(alone._search(alone._options, None).path)
            if np.isfinite(plan.arrivals).all():
                self._needed = math.inf
                self._offer(replace(plan, problem=problem))

    def _first_guess(self) -> tuple[float, float]:
        problem, prices = self._problem, self._discs.prices[self._wanted]
        if not prices.any():
            return 0.0, problem.budget
        places = np.vstack([problem.start, problem.positions[self._wanted]])
        leg = 1.5 * cKDTree(places).query(places, 2)[0][:, 1].mean() + problem.ground_turn_radius
        stop = leg + prices.mean()
        way = max(problem.budget * leg / stop, problem.budget - prices.sum())
        return problem.rewards[self._wanted].mean() / stop, way

    def _search(self, options: Options, only: np.ndarray | None) -> Plan:
        """Search on the stand-ins, or for the shortest way over `only` these."""
        wanted = self._wanted if only is None else self._wanted & only
        problem, discs = self._problem, self._discs
        rewards = problem.rewards - self._worth * discs.prices
        rewards = np.maximum(rewards, _LEAST_WORTH * problem.rewards)
        sensors = [
            Sensor(s.id, s.x, s.y, reward, radius, s.required)
            for s, reward, radius, is_wanted in zip(
                problem.sensors, rewards.tolist(), discs.radii.tolist(), wanted, strict=True
            )
            if is_wanted
        ]
        way = min(max(self._way, 0.0), problem.budget) if only is None else problem.budget
        plain = replace(problem, sensors=sensors, budget=way, tracking_margin=0, slant_height=0)
        options = options._replace(on_progress=options.on_progress and self._report)
        try:
            return run(plain, options)
        except (BudgetTooSmallError, RequiredSensorsError) as error:
            if math.isinf(error.needed):
                raise
            needed = error.needed + problem.tolerance
            if isinstance(error, BudgetTooSmallError) and needed > problem.budget:
                return run(replace(plain, budget=problem.budget), options)
        # Even over the budget, this shows what the required sensors need with their stays.
        try:
            return run(replace(plain, budget=needed), options)
        except RequiredSensorsError as error:
            if math.isinf(error.needed):
                raise
            return run(replace(plain, budget=max(1.05 * error.needed, problem.budget)), options)

    def _repaired(self, path: Path) -> Plan:
        if not self._problem.has_dwell:
            return Plan(self._problem, path)
        deadline = self._deadline
        return repair(
            self._problem,
            path,
            self._wanted & (self._problem.dwells > 0),
            corner_price=self._options.corner_price,
            # Without its stays the first plan would collect nothing, so they may run a little late.
            is_out=lambda: deadline.is_out() if self._best else _is_late(deadline),
        )

    def _offer(self, plan: Plan) -> None:
        if np.isfinite(plan.arrivals[self._problem.required]).all():
            self._needed = min(self._needed, self._used(plan))
        with contextlib.suppress(InvalidPlanError):
            check_plan(plan)
            check_corners(plan, self._options.corner_price)
            rivals = filter(None, (self._best, plan))
            self._best = max(rivals, key=lambda plan: (plan.reward, -plan.air_distance))

    def _used(self, plan: Plan) -> float:
        return plan.air_distance + self._options.corner_price * count_corners(plan.path)

    def _share_budget(self, found: Plan, plan: Plan) -> None:
        """Share the budget between the way and the stays, as this round would have liked it."""
        problem, way = self._problem, max(self._used(found), self._problem.tolerance)
        spent, prices = self._used(plan) - way, self._discs.prices
        met = np.flatnonzero(self._wanted)[np.isfinite(found.arrivals)]
        if prices[met].any():
            expected = prices[np.isfinite(plan.arrivals)].sum()
            prices = prices[met] * (np.clip(spent / expected, 0.5, 2.0) if expected else 1.0)
            rewards = problem.rewards[met]
            # At the best share, a metre more of the way brings what a metre more of stays would.
            worths = np.linspace(0.0, rewards.sum() / way, 500)
            net = np.maximum(rewards - worths[:, None] * prices, 0.0).sum(axis=1)
            self._worth = float(worths[np.argmax(worths * way >= _RETURNS * net)])
            waits = prices[(rewards > self._worth * prices) | problem.required[met]].sum()
            self._way = problem.budget * way / (way + waits)
        if self._best is None:
            self._way = min(self._way, way - max(way + spent - problem.budget, 0.0))

    def _report(self, inner: Progress) -> None:
        assert self._options.on_progress
        best, deadline = self._best, self._deadline
        iterations = self._iterations + inner.iterations
        # Until a plan's stays have been measured, no reward is certain.
        totals = (best.reward, best.air_distance) if best else (0.0, inner.air_distance)
        if not self._problem.has_dwell:
            totals = inner.reward, inner.air_distance
        fraction = min(deadline.fraction(iterations), 1.0)
        self._options.on_progress(Progress(*totals, deadline.seconds, iterations, fraction))

    def _failure(self) -> RequiredSensorsError:
        problem, needed = self._problem, self._needed
        ids = [sensor.id for sensor in problem.sensors if sensor.required]
        cause = f"no way to stay long enough with the required sensors {', '.join(ids)} was found"
        if problem.budget < needed < math.inf:
            cure = f" in a budget of {problem.budget:g} m: {rounded_up(needed)} m would do"
            return RequiredSensorsError(cause + cure, ids, needed)
        cure = ": shorten their dwell, turn tighter, or lower the clearance"
        return RequiredSensorsError(cause + cure, ids, math.inf)


def _is_late(deadline: Deadline) -> bool:
    return deadline.time_limit is not None and deadline.seconds > deadline.time_limit + 0.03


def _servable(problem: Problem) -> np.ndarray:
    reasons = unservable(problem)
    if lost := [index for index in reasons if problem.required[index]]:
        ids = [problem.sensors[index].id for index in lost]
        more = f" (nor can {', '.join(ids[1:])})" if ids[1:] else ""
        message = f"the required sensor {ids[0]} cannot be served{more}, since {reasons[lost[0]]}"
        raise RequiredSensorsError(message, ids, math.inf)
    return ~np.isin(np.arange(len(problem.sensors)), list(reasons))
