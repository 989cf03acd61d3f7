"""Search over terrain: solve level, fit heights, and solve again with what the climbs took."""

import contextlib
import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cedop_planner.geometry.airspace import Airspace, Polygon
from cedop_planner.geometry.path import Path
from cedop_planner.geometry.segments import Floats
from cedop_planner.model.check import check_flyable, check_heights, check_plan, missed_required
from cedop_planner.model.errors import (
    BudgetTooSmallError,
    InfeasibleError,
    InvalidPlanError,
    NoRouteError,
    RequiredSensorsError,
)
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.stays import unservable
from cedop_planner.model.terrain import Terrain, unknown_ground
from cedop_planner.model.values import rounded_up
from cedop_planner.solvers.corners import count_corners
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.progress import Progress
from cedop_planner.solvers.reach import beyond_budget
from cedop_planner.solvers.terrain.fitting import fitted
from cedop_planner.solvers.terrain.tube import BlockedError
from cedop_planner.solvers.terrain.walls import Barriers

SolveLevel = Callable[[Problem, Options], Plan]

# The work is split into this many level solves. With no plan yet, there may be more.
_ROUNDS, _MOST_ROUNDS = 16, 60
_SHORTEST_ROUND, _LONGEST_ROUND = 0.01, 0.1
# A trial corrects its budget this often. The last share of the work goes to the best trial.
_FITS_A_TRIAL, _LAST_SHARE = 3, 0.35
# Each trial keeps a share of the sensors, those nearest to the start's elevation, and may shun
# the steep or high ground between them.
_TRIALS = ((1.0, False), (1.0, True), (0.7, True), (0.4, True), (0.85, False), (0.55, False))
# Where level flight is under this share of a path's cost, few sensors at one height do best.
_STEEP, _STEEP_TRIALS = 0.6, ((0.4, True), (0.25, False), (0.6, False), (1.0, True), (0.5, False))
# Ground this many metres above every place to visit is worth going round.
_WORTH_AVOIDING = 20.0
# Climbs that take less than this share of the budget do not call for another trial.
_SMALL_SHARE = 0.03
# A search that leaves this share of its budget unused is held back by its walls.
_WALLED_IN = 0.15
# The share of a round that it takes to go round a new wall.
_DETOUR = 0.25
# Walls that leave no way at all are lowered at most this often.
_MOST_LOWERINGS = 4


@dataclass
class _Trial:
    """A level search, with the sensors, the extra zones and the budget that it is given."""

    wanted: NDArray[np.bool_]
    shunned: list[Polygon]
    budget: float
    path: Path | None
    fits: int = 0
    #: How many of the last rounds were over the budget.
    misses: int = 0
    failure: InfeasibleError | None = None
    is_blocked: bool = False
    #: The level metres and the budget to spare, of the last path that fitted and that did not.
    under: tuple[float, float] | None = None
    over: tuple[float, float] | None = None

    def goes_on(self, *, hopeful: bool) -> bool:
        """While there is no plan at all, a `hopeful` trial gets more rounds to find one."""
        return not self.failure and self.fits < _FITS_A_TRIAL * (1 + hopeful)

    def reopen(self, budget: float) -> None:
        """Forget what was learnt within walls that are now gone."""
        self.budget, self.shunned = budget, []
        self.fits, self.misses, self.failure, self.under, self.over = 0, 0, None, None, None

    def correct(self, searched: float, spare: float, level_share: float) -> None:
        """Aim the budget at a path that leaves nothing to spare."""
        self.fits, self.misses = self.fits + 1, 0 if spare >= 0 else self.misses + 1
        is_stalled = self.under and not self.over and searched < (1 + _SMALL_SHARE) * self.under[0]
        if spare >= 0:
            self.under = searched, spare
        else:
            self.over = searched, spare
        if is_stalled and spare >= 0:
            # The next sensor is farther than the last correction allowed for.
            self.budget = min(max(self.budget, searched) + spare * level_share, searched + spare)
            return
        # Each miss in a row cuts deeper, since a shorter path may climb just as much.
        self.budget = max(searched + spare * level_share * 1.4**self.misses, searched / 2)
        if self.under and self.over and self.over[0] - self.under[0] > _SMALL_SHARE * searched:
            (short, left), (long, lacking) = self.under, self.over
            self.budget = short + (long - short) * left / (left - lacking * 2**self.misses)
            self.over = (long, lacking / 2) if spare >= 0 else self.over


def solve_over_terrain(problem: Problem, options: Options, solve_level: SolveLevel) -> Plan:
    assert problem.terrain
    problem.terrain.check_ends(
        problem.start, problem.goal, problem.airspace.clearance, problem.origin
    )
    if lost := np.flatnonzero(problem.too_high & problem.required).tolist():
        ids, why = [problem.sensors[index].id for index in lost], unservable(problem)[lost[0]]
        message = f"the required sensor {ids[0]} cannot be served, since {why}"
        raise RequiredSensorsError(message, ids, math.inf)
    return _Search(problem, problem.terrain, options, solve_level).run()


def direct_over_terrain(problem: Problem, direct_level: Callable[[Problem], Plan]) -> Plan:
    """Return the cheaper of the way over what can be crossed, and the way round what is dear."""
    terrain = problem.terrain
    assert terrain
    terrain.check_ends(problem.start, problem.goal, problem.airspace.clearance, problem.origin)
    walls = Barriers(problem, terrain)

    def way(shunned: list[Polygon]) -> Plan:
        for _ in range(_MOST_ROUNDS):
            try:
                level = replace(problem, terrain=None, airspace=_with(walls.airspace, shunned))
                return fitted(direct_level(level), problem, terrain)
            except BlockedError as blocked:
                walls.raise_at(blocked.points)
            except InfeasibleError:
                if walls.airspace is problem.airspace:
                    raise
                break
        raise _no_route(problem, walls)

    plan = way([])
    if _climbing(plan) > plan.length / 4:
        top = terrain.ground.at([problem.start, problem.goal]).max() + _WORTH_AVOIDING
        with contextlib.suppress(InfeasibleError):
            round_about = way(walls.dear_ground(_places(plan.path), top))
            plan = min(plan, round_about, key=lambda plan: plan.air_distance)
    check_flyable(problem, plan.path)
    check_heights(plan)
    return plan


def _with(airspace: Airspace, zones: list[Polygon]) -> Airspace:
    return replace(airspace, keep_out=[*airspace.keep_out, *zones]) if zones else airspace


def _climbing(plan: Plan) -> float:
    return plan.heights.cost if plan.heights else 0.0


def _places(path: Path) -> Floats:
    return path.poses_at(np.linspace(0, path.length, 300))[:, :2]


def _no_route(problem: Problem, walls: Barriers) -> NoRouteError:
    if walls.void:
        return NoRouteError(f"no way was found, since {unknown_ground(walls.void, problem.origin)}")
    return NoRouteError(
        "no way to the goal was found that keeps between the altitude and the ceiling: raise the "
        "ceiling or the climb and sink rates, or lower the altitude or the clearance"
    )


class _Search:
    def __init__(
        self, problem: Problem, terrain: Terrain, options: Options, solve_level: SolveLevel
    ) -> None:
        self.problem, self.terrain, self.options = problem, terrain, options
        self.solve_level, self.walls = solve_level, Barriers(problem, terrain)
        self.began, self.rounds, self.iterations = time.monotonic(), 0, 0
        #: The rounds so far, with the short ones as parts.
        self.work = 0.0
        #: The seconds that the last round took beyond its solve.
        self.overhead = 0.0
        #: Rounds are this much longer for stays, and where the last was too short to search.
        self.stretch = 3.0 if problem.has_dwell else 1.0
        self.in_reach = (problem.rewards > 0) & ~beyond_budget(problem) & ~problem.too_high
        self.best: Plan | None = None
        self.best_trial: _Trial | None = None
        self.least_needed = math.inf
        #: Of the paths that were fitted: the most that the heights added, that path, and the
        #: share of the last one's cost that was level flight.
        self.most_added, self.dearest, self.level_share = 0.0, options.initial, 1.0

    def run(self) -> Plan:
        problem, initial = self.problem, self.options.initial
        if initial:
            with contextlib.suppress(InvalidPlanError, BlockedError):
                check_flyable(problem, initial)
                self._offer(Plan(replace(problem, terrain=None), initial), None)
        trials: list[_Trial] = []
        choices: Iterator[tuple[float, bool]] = itertools.cycle(_TRIALS)
        while True:
            share, shuns = next(choices)
            if not self.best and len(trials) >= 2:
                # Only the required sensors are left to try: round dear ground, then over it.
                share, shuns = 0.0, len(trials) == 2
                if shuns and self.walls.has_cliffs:
                    self.walls.lower()
            trial = self._trial(share, shuns)
            trial.path = None if trials else initial
            if self.best and trials and share == 1.0 and shuns and not trial.shunned:
                continue
            trials.append(trial)
            # Rounds are kept for the required sensors alone.
            most = _MOST_ROUNDS // 2 if share else _MOST_ROUNDS
            while trial.goes_on(hopeful=not self.best and share > 0) and self._may_go_on(most):
                self._round(trial, may_lower=len(trials) == 4)
                if len(trials) == 1 and trial.misses and self.level_share < _STEEP:
                    choices = itertools.cycle(_STEEP_TRIALS)
                    break
            if not self.best and (len(trials) == 4 or not self._may_go_on(_MOST_ROUNDS)):
                raise self._refusal(trials[0].failure or trial.failure)
            is_cheap = self.most_added < _SMALL_SHARE * problem.budget
            if self.best and (self._has_all() or is_cheap or self._done() > 1 - _LAST_SHARE):
                break
        last = replace(self.best_trial or trial, wanted=np.ones(len(problem.sensors), bool))
        while self._done() < 1 and not (self._has_all() or last.failure):
            self._round(last)
        assert self.best
        check_plan(self.best)
        options, seconds = self.options, time.monotonic() - self.began
        vars(self.best).update(solver=options.solver, seed=options.seed, solve_seconds=seconds)
        vars(self.best).update(iterations=self.iterations, met_steep_ground=self.walls.met_cliffs)
        return self.best

    def _trial(self, share: float, shuns: bool) -> _Trial:
        problem, ground = self.problem, self.terrain.ground
        ends, elevations = ground.at([problem.start, problem.goal]), ground.at(problem.positions)
        # A sensor on unknown ground may still be heard from the known ground beside it.
        apart = np.nan_to_num(np.abs(elevations - ends.mean()))
        wanted = problem.required.copy()
        if share and len(apart):
            wanted |= apart <= np.quantile(apart, share)
        top = np.nanmax([*ends, *elevations[wanted]]) + _WORTH_AVOIDING
        if shuns and self.dearest:
            shunned = self.walls.dear_ground(_places(self.dearest), top)
        else:
            shunned = []
        return _Trial(
            wanted, shunned, problem.budget * (1.0 if shunned else self.level_share), None
        )

    def _round(self, trial: _Trial, *, may_lower: bool = False) -> None:
        problem, options, began = self.problem, self.options, time.monotonic()
        size = _DETOUR if trial.is_blocked and self.walls.lowerings else 1.0
        self.rounds, self.work, trial.is_blocked = self.rounds + 1, self.work + size, False
        limit, is_walled_in = size * self._round_seconds(), False
        part = options._replace(
            time_limit=limit or None,
            iterations=options.iterations and math.ceil(size * options.iterations / _ROUNDS),
            seed=(options.seed * 1000 + self.rounds) % 2**64,
            initial=trial.path,
            on_progress=None,
        )
        sensors = list(itertools.compress(problem.heard_sensors, trial.wanted[~problem.too_high]))
        level = replace(
            problem,
            sensors=sensors,
            slant_height=0.0,
            terrain=None,
            airspace=_with(self.walls.airspace, trial.shunned),
            budget=max(trial.budget, 0.0),
        )
        try:
            solved = self.solve_level(level, part)
            self.iterations += solved.iterations
            self.stretch *= 1.0 if solved.iterations or solved.collected or limit > 0.5 else 2.0
            trial.path = solved.path
            spare = self._offer(solved, trial)
            unused = min(spare, level.budget - solved.air_distance)
            is_walled_in = unused > _WALLED_IN * problem.budget and bool(trial.wanted.all())
        except BlockedError as blocked:
            # No wall would turn this path aside, but a fresh search may fly another.
            trial.path = None if self.walls.covers(blocked.points) else trial.path
            self.walls.raise_at(blocked.points)
            trial.is_blocked = True
        except (BudgetTooSmallError, RequiredSensorsError) as error:
            # The shortest way is fitted even if it is too long, to learn what it really needs.
            trial.budget, trial.misses = error.needed * (1 + 1e-6), trial.misses + 1
            if math.isinf(error.needed) or trial.misses > 2 * _FITS_A_TRIAL:
                trial.failure = error
        except InfeasibleError as error:
            trial.failure = error
        # In the air, a refusal must not come late.
        may_lower = bool(self.best) or (may_lower and self.terrain.start_altitude is None)
        is_walled_in |= bool(trial.failure) and self.walls.lowerings < _MOST_LOWERINGS
        if is_walled_in and may_lower and not self._has_all():
            self._open_up(trial)
        self.overhead = max(time.monotonic() - began - limit, 0.0)
        if self.best and options.on_progress:
            best, seconds = self.best, time.monotonic() - self.began
            fraction = min(self._done(), 1.0)
            options.on_progress(
                Progress(best.reward, best.air_distance, seconds, self.iterations, fraction)
            )

    def _open_up(self, trial: _Trial) -> None:
        """Give the trial back the ground that it shuns, or else what is behind the walls."""
        if trial.shunned or self.walls.has_cliffs:
            if not trial.shunned:
                self.walls.lower()
            trial.reopen(self.problem.budget * self.level_share)

    def _offer(self, level: Plan, trial: _Trial | None) -> float:
        """Keep the plan if it is the best that fits, and correct the trial. Return its spare."""
        plan, price = fitted(level, self.problem, self.terrain), self.options.corner_price
        corners = price * count_corners(level.path) if price else 0.0
        searched, needed = level.air_distance + corners, plan.air_distance + corners
        spare = self.problem.budget - needed
        self.level_share = (searched + 1) / (needed + 1)
        if needed - searched > self.most_added:
            self.most_added, self.dearest = needed - searched, level.path
        if trial:
            trial.correct(searched, spare, self.level_share)
        if missed_required(plan):
            return spare
        self.least_needed = min(self.least_needed, needed)
        merit = (plan.reward, -plan.air_distance)
        if spare >= 0 and (not self.best or merit > (self.best.reward, -self.best.air_distance)):
            self.best, self.best_trial = plan, trial and replace(trial)
        return spare

    def _done(self) -> float:
        """Return the share of the work that the next round would end at. 1 or more stops."""
        options = self.options
        if options.cancel and options.cancel():
            return 1.0
        shares = [self.work / _ROUNDS if options.iterations else 0.0]
        if limit := options.time_limit:
            next_round = self._round_seconds() + 2 * self.overhead
            if not self._may_be_late():
                shares.append((time.monotonic() - self.began + next_round) / limit)
        return max(shares)

    def _may_be_late(self) -> bool:
        """On the ground, a late plan is better than an empty one."""
        is_empty = self.best is not None and not self.best.collected and not self._has_all()
        return is_empty and self.terrain.start_altitude is None and self.rounds < _ROUNDS / 2

    def _has_all(self) -> bool:
        return bool(self.best and np.isfinite(self.best.arrivals)[self.in_reach].all())

    def _may_go_on(self, most_rounds: int) -> bool:
        """A plan a moment late is better than none."""
        return self._done() < 1 if self.best else self.rounds < most_rounds

    def _round_seconds(self) -> float:
        limit = self.options.time_limit
        if not limit:
            return 0.0
        usual = min(max(limit / _ROUNDS, _SHORTEST_ROUND), _LONGEST_ROUND)
        return min(self.stretch * usual, math.inf if self._may_be_late() else max(usual, limit / 3))

    def _refusal(self, failure: InfeasibleError | None) -> InfeasibleError:
        problem, needed, walls = self.problem, self.least_needed, self.walls
        ids = [sensor.id for sensor in problem.sensors if sensor.required]
        if math.isfinite(needed):
            target = f"the required sensors {', '.join(ids)}" if ids else "the goal"
            message = (
                f"with its climbs, no way to {target} was found in a budget of "
                f"{problem.budget:g} m: {rounded_up(needed)} m would do"
            )
            if ids:
                return RequiredSensorsError(message, ids, needed)
            return BudgetTooSmallError(message, needed)
        if failure and walls.airspace is problem.airspace:
            return failure
        if isinstance(failure, RequiredSensorsError) or (ids and not failure):
            ids = list(getattr(failure, "ids", ids))
            cause = "the ground is steep: raise the ceiling or the rates, or lower the clearance"
            if walls.void:
                void = unknown_ground(walls.void, problem.origin)
                cause = f"{cause}; also, {void}" if walls.met_cliffs else void
            message = f"a way to the required sensors {', '.join(ids)} was not found, since {cause}"
            return RequiredSensorsError(message, ids, math.inf)
        return _no_route(problem, walls)
