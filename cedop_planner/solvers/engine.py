"""The course of a solve: the direct path, the starting tours, the search and the final check."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.model.check import check_flyable, check_plan
from cedop_planner.model.errors import BudgetTooSmallError, InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.values import rounded_up
from cedop_planner.solvers.core.tour import FlownTour
from cedop_planner.solvers.corners import check_corners
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.direct import check_ends, direct_tour
from cedop_planner.solvers.hybrid.rounds import run_hybrid
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.reach import beyond_budget, without_distant_zones
from cedop_planner.solvers.required import RequiredTour
from cedop_planner.solvers.resume import WarmStart
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.som.epochs import run_som
from cedop_planner.solvers.threads import SearchThreads
from cedop_planner.solvers.vns.search import run_vns
from cedop_planner.solvers.worker import Worker

# The seconds that the final check takes: for any plan, and for each sensor.
_CHECK_SECONDS, _CHECK_SECONDS_A_SENSOR = 0.002, 6e-6
# A plan a moment late is better than none, so required sensors get these seconds past the limit.
_REQUIRED_GRACE = 0.03


def run(problem: Problem, options: Options) -> Plan:
    deadline = Deadline(options.time_limit, options.iterations)
    deadline.reserve = _CHECK_SECONDS + _CHECK_SECONDS_A_SENSOR * len(problem.sensors)
    near = without_distant_zones(problem)
    check_ends(problem)
    wanted = (problem.rewards > 0) & ~beyond_budget(problem)
    scene = Scene(near, wanted | problem.required, problem.budget, options.corner_price)
    direct = direct_tour(scene)
    if (needed := direct.cost + scene.drift) > problem.budget + problem.tolerance / 2:
        cure = "the shortest way found needs" if problem.airspace else "give at least"
        cause = f"a budget of {problem.budget:g} m does not reach the goal"
        more = ", before any required sensor" if problem.required.any() else ""
        raise BudgetTooSmallError(f"{cause}: {cure} {rounded_up(needed)} m{more}", needed)
    workers = [Worker(scene, deadline, direct, options.seed, n) for n in range(options.threads)]
    threads = SearchThreads(workers, options.on_progress, options.cancel)
    kept = _still_valid(problem, options.initial, options.corner_price)
    earlier = _start_from(threads, options.initial)
    if (scene.out_of_bounds & problem.required).any() or not scene.has_required(
        threads.leader.best
    ):
        _meet_requirements(threads)
    if scene.discs.count and options.solver == "hybrid":
        run_hybrid(threads, earlier)
    elif scene.discs.count:
        threads.run(map({"som": run_som, "vns": run_vns}[options.solver], workers))
    plan = _first_valid(problem, _paths(threads), options.corner_price)
    if kept and (kept.reward, -kept.air_distance) > (plan.reward, -plan.air_distance):
        plan = kept
    iterations = math.ceil(min(workers[0].iterations, options.iterations or math.inf))
    # Set in place, since a copy would work out again what the check has found.
    vars(plan).update(solver=options.solver, seed=options.seed, iterations=iterations)
    vars(plan).update(solve_seconds=deadline.seconds)
    return plan


def run_direct(problem: Problem) -> Plan:
    deadline = Deadline(None, 1)
    check_ends(problem)
    path = _direct_path(without_distant_zones(problem))
    # With no budget to bound it, a long way round may meet a distant zone after all.
    if problem.airspace.breach(path):
        path = _direct_path(problem)
    check_flyable(problem, path)
    return Plan(problem, path, solver="direct", solve_seconds=deadline.seconds)


def _direct_path(problem: Problem) -> Path:
    scene = Scene(problem, np.zeros(len(problem.sensors), dtype=bool), problem.budget)
    return FlownTour(scene.new_cost_model(), scene.discs, direct_tour(scene).states).path(
        scene.shift
    )


def _still_valid(problem: Problem, path: Path | None, corner_price: float) -> Plan | None:
    with contextlib.suppress(InvalidPlanError):
        return _first_valid(problem, iter([path]), corner_price) if path else None
    return None


def _start_from(threads: SearchThreads, path: Path | None) -> Path | None:
    """Give the threads what is left of a path. Returns the path as the scene measures it."""
    if path is None or not threads.scene.discs.count:
        return None
    warm_start = WarmStart(threads.workers[0], path)
    threads.workers[0].offer(warm_start.best_tour())
    threads.share_best()
    return warm_start.path


def _meet_requirements(threads: SearchThreads) -> None:
    first = threads.workers[0]
    required = RequiredTour(first)
    threads.run([required.search()], grace=_REQUIRED_GRACE)
    if not threads.scene.has_required(first.best) or required.is_unreachable:
        raise required.failure()
    threads.share_best()


def _paths(threads: SearchThreads) -> Iterator[Path]:
    leader = threads.leader
    for tour in reversed(leader.found):
        yield leader.fly(tour.states).path(threads.scene.shift)


def _first_valid(problem: Problem, paths: Iterator[Path], corner_price: float) -> Plan:
    faults = []
    for path in paths:
        plan = Plan(problem, path)
        try:
            check_plan(plan)
            check_corners(plan, corner_price)
        except InvalidPlanError as fault:
            faults.append(fault)
        else:
            return plan
    raise faults[0]
