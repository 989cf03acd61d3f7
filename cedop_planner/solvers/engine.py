"""The course of a solve: the direct path, the starting tours, the search and the final check."""

import contextlib
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.model.check import check_flyable, check_plan
from cedop_planner.model.errors import BudgetTooSmallError, InfeasibleError, InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.values import rounded_up
from cedop_planner.solvers.core.tour import FlownTour, Tour
from cedop_planner.solvers.corners import check_corners
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.direct import check_ends, direct_tour, quick_tour
from cedop_planner.solvers.hybrid.rounds import run_hybrid
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.reach import beyond_budget
from cedop_planner.solvers.required.tour import RequiredTour
from cedop_planner.solvers.resume.salvage import salvage
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.som.epochs import run_som
from cedop_planner.solvers.threads import SearchThreads
from cedop_planner.solvers.vns.search import run_vns
from cedop_planner.solvers.worker import Worker
from cedop_planner.solvers.zones.nearby import without_distant_zones

# The seconds that the final check takes: for any plan, for each sensor, and among zones.
_CHECK_SECONDS, _CHECK_SECONDS_A_SENSOR, _CHECK_SECONDS_AMONG_ZONES = 0.001, 6e-6, 0.003
_POLL_SECONDS = 0.002
# A plan a moment late is better than none, so required sensors get these seconds past the limit.
_REQUIRED_GRACE = 0.03


def run(problem: Problem, options: Options) -> Plan:
    deadline = Deadline(options.time_limit, options.iterations, options.cancel)
    deadline.reserve = _CHECK_SECONDS + _CHECK_SECONDS_A_SENSOR * len(problem.sensors)
    deadline.reserve += _CHECK_SECONDS_AMONG_ZONES if problem.airspace else 0.0
    kept = _still_valid(problem, options.initial, options.corner_price)
    if kept is None:
        check_ends(problem)
    scene = _scene_in_time(problem, options, deadline) if kept else scene_of(problem, options)
    plans, iterations = [kept] if kept else [], 0
    # The search keeps a little farther from zones than the check, so may not match a valid plan.
    with contextlib.suppress(*[InfeasibleError] if kept else []):
        if scene:
            threads = _first_tours(scene, options, deadline)
            _search(threads, options, 0.0 if kept else _REQUIRED_GRACE)
            iterations = math.ceil(
                min(threads.workers[0].iterations, options.iterations or math.inf)
            )
            plans.insert(0, _first_valid(problem, _paths(threads), options.corner_price))
    plan = max(plans, key=lambda plan: (plan.reward, -plan.air_distance))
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


def scene_of(problem: Problem, options: Options) -> Scene:
    near = without_distant_zones(problem, reuse=options.iterations is None)
    wanted = (problem.rewards > 0) & ~beyond_budget(problem)
    return Scene(near, wanted | problem.required, problem.budget, options.corner_price)


def _scene_in_time(problem: Problem, options: Options, deadline: Deadline) -> Scene | None:
    """New zones may take longer to draw than the limit. They are then finished for next time."""
    if not problem.airspace:
        return None if deadline.poll() else scene_of(problem, options)
    pool = ThreadPoolExecutor(1, "cedop-zones")
    scene = pool.submit(scene_of, problem, options)
    pool.shutdown(wait=False)
    while not deadline.poll():
        if wait([scene], _POLL_SECONDS).done:
            return None if deadline.poll() else scene.result()
    return None


def _first_tours(scene: Scene, options: Options, deadline: Deadline) -> SearchThreads:
    """Start the threads from the direct way, and from what fits of the initial path."""
    path = None if options.initial is None else scene.measured(options.initial)
    rest = salvage(scene, scene.new_cost_model(), path) if path else None
    direct = quick_tour(scene, rest, deadline.poll) if rest else _direct_that_fits(scene, deadline)
    workers = [Worker(scene, deadline, direct, options.seed, n) for n in range(options.threads)]
    for worker in workers:
        worker.offer(rest or direct)
    return SearchThreads(workers, options.on_progress)


def _direct_that_fits(scene: Scene, deadline: Deadline) -> Tour:
    direct, problem = direct_tour(scene, deadline.poll), scene.problem
    if (needed := direct.cost + scene.drift) > problem.budget + problem.tolerance / 2:
        cure = "the shortest way found needs" if problem.airspace else "give at least"
        cause = f"a budget of {problem.budget:g} m does not reach the goal"
        more = ", before any required sensor" if problem.required.any() else ""
        raise BudgetTooSmallError(f"{cause}: {cure} {rounded_up(needed)} m{more}", needed)
    return direct


def _search(threads: SearchThreads, options: Options, grace: float) -> None:
    scene = threads.scene
    is_unreachable = (scene.out_of_bounds & scene.problem.required).any()
    if is_unreachable or not scene.has_required(threads.leader.best):
        _meet_requirements(threads, grace)
    if scene.discs.count and options.solver == "hybrid":
        run_hybrid(threads, options.initial is not None)
    elif scene.discs.count:
        threads.run(map({"som": run_som, "vns": run_vns}[options.solver], threads.workers))


def _meet_requirements(threads: SearchThreads, grace: float) -> None:
    first = threads.workers[0]
    required = RequiredTour(first)
    threads.run([required.search()], grace)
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
