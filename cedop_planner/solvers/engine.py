"""The course of a solve: the direct path, the starting tours, the search and the final check."""

import math
from collections.abc import Iterator

import numpy as np

from cedop_planner.geometry.path import Path
from cedop_planner.model.check import check_flyable, check_plan
from cedop_planner.model.errors import BudgetTooSmallError, InvalidPlanError
from cedop_planner.model.plan import Plan
from cedop_planner.model.problem import Problem
from cedop_planner.model.values import rounded_up
from cedop_planner.solvers.clock import Clock
from cedop_planner.solvers.core.tour import Flight
from cedop_planner.solvers.direct import check_ends, direct_tour
from cedop_planner.solvers.hybrid import run_hybrid
from cedop_planner.solvers.options import Options
from cedop_planner.solvers.reach import beyond_budget
from cedop_planner.solvers.scene import Scene
from cedop_planner.solvers.som import run_som
from cedop_planner.solvers.team import Team
from cedop_planner.solvers.worker import Worker

# The seconds that the final check takes: for any plan, and for each sensor.
_CHECK_SECONDS, _CHECK_SECONDS_A_SENSOR = 0.002, 6e-6


def run(problem: Problem, options: Options) -> Plan:
    clock = Clock(options.time_limit, options.iterations)
    clock.reserve = _CHECK_SECONDS + _CHECK_SECONDS_A_SENSOR * len(problem.sensors)
    check_ends(problem)
    wanted = (problem.rewards > 0) & ~beyond_budget(problem)
    scene = Scene(problem, wanted | problem.required, problem.budget)
    direct = direct_tour(scene)
    if (needed := direct.cost + scene.drift) > problem.budget + problem.tolerance / 2:
        raise BudgetTooSmallError(
            f"a budget of {problem.budget:g} m does not reach the goal: give at least "
            f"{rounded_up(needed)} m",
            needed,
        )
    workers = [Worker(scene, clock, direct, options.seed, n) for n in range(options.threads)]
    team = Team(workers, options.on_progress, options.cancel)
    if scene.discs.count:
        if options.solver == "hybrid":
            run_hybrid(team)
        else:
            team.run(map(run_som, workers))
    plan = _first_valid(problem, _paths(team))
    iterations = math.ceil(min(workers[0].iterations, options.iterations or math.inf))
    vars(plan).update(solver=options.solver, seed=options.seed, iterations=iterations)
    vars(plan).update(solve_seconds=clock.seconds)
    return plan


def run_direct(problem: Problem) -> Plan:
    clock = Clock(None, 1)
    check_ends(problem)
    scene = Scene(problem, np.zeros(len(problem.sensors), dtype=bool), problem.budget)
    path = Flight(scene.new_sky(), scene.discs, direct_tour(scene).states).path(scene.shift)
    check_flyable(problem, path)
    return Plan(problem, path, solver="direct", solve_seconds=clock.seconds)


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
            import os

            if os.environ.get("CEDOP_DEBUG"):
                print("INVALID", fault)
            faults.append(fault)
        else:
            return plan
    raise faults[0]
