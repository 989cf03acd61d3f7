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
from cedop_planner.solvers.core.tour import Flight
from cedop_planner.solvers.deadline import Deadline
from cedop_planner.solvers.direct import check_ends, direct_tour
from cedop_planner.solvers.hybrid.rounds import run_hybrid
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.reach import beyond_budget, without_distant_zones
from cedop_planner.solvers.required import Duty
from cedop_planner.solvers.resume import Remains
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.som.epochs import run_som
from cedop_planner.solvers.threads import Team
from cedop_planner.solvers.vns.search import run_vns
from cedop_planner.solvers.worker import Worker

# The seconds that the final check takes: for any plan, and for each sensor.
_CHECK_SECONDS, _CHECK_SECONDS_A_SENSOR = 0.002, 6e-6
# A plan a moment late is better than none, so required sensors get these seconds past the limit.
_REQUIRED_GRACE = 0.03


def run(problem: Problem, options: Options) -> Plan:
    clock = Deadline(options.time_limit, options.iterations)
    clock.reserve = _CHECK_SECONDS + _CHECK_SECONDS_A_SENSOR * len(problem.sensors)
    near = without_distant_zones(problem)
    check_ends(problem)
    wanted = (problem.rewards > 0) & ~beyond_budget(problem)
    scene = Scene(near, wanted | problem.required, problem.budget)
    direct = direct_tour(scene)
    if (needed := direct.cost + scene.drift) > problem.budget + problem.tolerance / 2:
        cure = "the shortest way found needs" if problem.airspace else "give at least"
        cause = f"a budget of {problem.budget:g} m does not reach the goal"
        more = ", before any required sensor" if problem.required.any() else ""
        raise BudgetTooSmallError(f"{cause}: {cure} {rounded_up(needed)} m{more}", needed)
    workers = [Worker(scene, clock, direct, options.seed, n) for n in range(options.threads)]
    team = Team(workers, options.on_progress, options.cancel)
    kept = _still_valid(problem, options.initial)
    earlier = _start_from(team, options.initial)
    if (scene.out_of_bounds & problem.required).any() or not scene.has_required(team.leader.best):
        _meet_requirements(team)
    if scene.discs.count and options.solver == "hybrid":
        run_hybrid(team, earlier)
    elif scene.discs.count:
        team.run(map({"som": run_som, "vns": run_vns}[options.solver], workers))
    plan = _first_valid(problem, _paths(team))
    if kept and (kept.reward, -kept.air_distance) > (plan.reward, -plan.air_distance):
        plan = kept
    iterations = math.ceil(min(workers[0].iterations, options.iterations or math.inf))
    # Set in place, since a copy would work out again what the check has found.
    vars(plan).update(solver=options.solver, seed=options.seed, iterations=iterations)
    vars(plan).update(solve_seconds=clock.seconds)
    return plan


def run_direct(problem: Problem) -> Plan:
    clock = Deadline(None, 1)
    check_ends(problem)
    path = _direct_path(without_distant_zones(problem))
    # With no budget to bound it, a long way round may meet a distant zone after all.
    if problem.airspace.breach(path):
        path = _direct_path(problem)
    check_flyable(problem, path)
    return Plan(problem, path, solver="direct", solve_seconds=clock.seconds)


def _direct_path(problem: Problem) -> Path:
    scene = Scene(problem, np.zeros(len(problem.sensors), dtype=bool), problem.budget)
    return Flight(scene.new_sky(), scene.discs, direct_tour(scene).states).path(scene.shift)


def _still_valid(problem: Problem, path: Path | None) -> Plan | None:
    with contextlib.suppress(InvalidPlanError):
        return _first_valid(problem, iter([path])) if path else None
    return None


def _start_from(team: Team, path: Path | None) -> Path | None:
    """Give the team what is left of a path. Returns the path as the scene measures it."""
    if path is None or not team.scene.discs.count:
        return None
    remains = Remains(team.workers[0], path)
    team.workers[0].offer(remains.best_tour())
    team.share_best()
    return remains.path


def _meet_requirements(team: Team) -> None:
    first = team.workers[0]
    duty = Duty(first)
    team.run([duty.search()], grace=_REQUIRED_GRACE)
    if not team.scene.has_required(first.best) or duty.is_hopeless:
        raise duty.failure()
    team.share_best()


def _paths(team: Team) -> Iterator[Path]:
    leader = team.leader
    for tour in reversed(leader.found):
        yield leader.fly(tour.states).path(team.scene.shift)


def _first_valid(problem: Problem, paths: Iterator[Path]) -> Plan:
    faults = []
    for path in paths:
        plan = Plan(problem, path)
        try:
            check_plan(plan)
        except InvalidPlanError as fault:
            faults.append(fault)
        else:
            return plan
    raise faults[0]
