"""Measure short solves of irregular fields against a long one, in other frames and among zones."""

import cmath
from collections import defaultdict
from dataclasses import replace
from statistics import fmean

import numpy as np

from cedop_planner import Airspace, Circle, Plan, Polygon, Problem, Sensor, solve
from cedop_planner.bench.cases import generated

SEEDS, LIMIT, LONG_LIMIT, ZONES = range(3), 0.1, 5, 20
FRAMES = {
    "scaled by 50": (50, 0),
    "turned by 40°": (cmath.rect(1, 0.7), 0),
    "shifted 5,000 km": (1, 5e6),
}


def moved(problem: Problem, factor: complex, shift: complex) -> Problem:
    def place(x: float, y: float) -> tuple[float, float]:
        point = complex(x, y) * factor + shift
        return point.real, point.imag

    scale = abs(factor)
    return Problem(
        [Sensor(s.id, *place(s.x, s.y), s.reward, scale * s.radius) for s in problem.sensors],
        start=place(*problem.start),
        budget=scale * problem.budget,
        turn_radius=scale * problem.turn_radius,
    )


def among_zones(best: Plan, seed: int) -> Problem:
    """Add circles and quadrilaterals anywhere that the best free path does not touch."""
    random, zones = np.random.default_rng(seed), []
    while len(zones) < ZONES:
        centre, size = random.uniform(0, 1000, 2), random.uniform(20, 70)
        corners = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]) * random.uniform(0.5, 1.5, (4, 1))
        zone = Circle(*centre, size) if len(zones) % 3 == 0 else Polygon(centre + size * corners)
        zones += [] if Airspace([zone], clearance=10).breach(best.path) else [zone]
    return replace(best.problem, airspace=Airspace(zones, clearance=5))


if __name__ == "__main__":
    ratios = defaultdict(list)
    for case in generated():
        problem = case.problem
        plans = {"as given": [solve(problem, time_limit=LIMIT, seed=seed) for seed in SEEDS]}
        best = max(
            solve(problem, time_limit=LONG_LIMIT), *plans["as given"], key=lambda p: p.reward
        )
        for name, frame in FRAMES.items():
            plans[name] = [
                solve(moved(problem, *frame), time_limit=LIMIT, seed=seed) for seed in SEEDS
            ]
        plans[f"with {ZONES} zones"] = [
            solve(among_zones(best, seed), time_limit=LIMIT, seed=seed) for seed in SEEDS
        ]
        highest = max(best.reward, *(plan.reward for each in plans.values() for plan in each))
        for name, each in plans.items():
            ratios[name] += [plan.reward / highest for plan in each]
    for name, each in ratios.items():
        print(f"| {name} | {fmean(each):.3f} | {min(each):.3f} |")
