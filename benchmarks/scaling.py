"""Measure reward, time and memory against the size of the field, and the gain from threads."""

import math
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import fmean, stdev

import numpy as np

from cedop_planner import Path, Plan, Pose, Problem, solve, warm_up
from cedop_planner.geometry.dubins import dubins_path
from cedop_planner.model.fields import generate


def field(count: int, seed: int = 0) -> Problem:
    """Sensors about 100 m apart, with a budget for about half of them."""
    sensors = generate("uniform", count, seed, size=100 * math.sqrt(count))
    return Problem(sensors, start=(0, 0), budget=25 * count, turn_radius=40)


def greedy(problem: Problem) -> Plan:
    """Fly to the rim of the sensor with most reward a metre, for as long as home is in reach."""
    points, left = problem.positions @ (1, 1j), problem.rewards.copy()
    pose, legs, used = Pose(0, 0, math.pi / 4), [], 0.0

    def leg_to(begin: Pose, point: complex, short_by: float) -> Path:
        bearing = float(np.angle(point - complex(*begin[:2])))
        end = point - short_by * complex(math.cos(bearing), math.sin(bearing))
        return dubins_path(begin, Pose(end.real, end.imag, bearing), problem.turn_radius)

    while left.any():
        appeal = left / (np.abs(points - complex(*pose[:2])) + 1)
        nearby = [n for n in np.argpartition(-appeal, 6)[:6] if left[n]]
        offers = {n: leg_to(pose, points[n], problem.planned_radii[n]) for n in nearby}
        best = max(offers, key=lambda n: left[n] / offers[n].length)
        leg, left[best] = offers[best], 0
        if used + leg.length + leg_to(leg.end, 0j, 0).length <= problem.budget:
            pose, used = leg.end, used + leg.length
            legs.append(leg.array)
            left[np.isfinite(leg.first_within(problem.positions, problem.planned_radii))] = 0
    return Plan(problem, Path(np.concatenate([*legs, leg_to(pose, 0j, 0).array])))


def cancel_delay(problem: Problem, after: float) -> float:
    due = time.monotonic() + after
    solve(problem, time_limit=10, cancel=lambda: time.monotonic() > due)
    return time.monotonic() - due


def row(count: int, limit: float) -> str:
    warm_up()
    problem, began = field(count), time.monotonic()
    plan = solve(problem, time_limit=limit)
    seconds = time.monotonic() - began
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    hurried = solve(problem, time_limit=0.1).solve_seconds
    delay = max(cancel_delay(problem, after) for after in (0.01, 0.1, 0.3, 0.6, 1.5))
    cells = f"{count:,} | {limit:g} s | {seconds:.2f} s | {megabytes:.0f} MB"
    ratio = plan.reward / greedy(problem).reward
    return f"| {cells} | {ratio:.2f} | {hurried:.3f} s | {1000 * delay:.0f} ms |"


def threads_row(count: int, fields: int = 8) -> str:
    """Two threads for 0.6 s against one for 1 s."""
    gains = [
        solve(field(count, seed), threads=2, time_limit=0.6, seed=seed).reward
        / solve(field(count, seed), seed=seed).reward
        for seed in range(fields)
    ]
    better, worse = sum(gain > 1 for gain in gains), sum(gain < 1 for gain in gains)
    error = stdev(gains) / math.sqrt(fields)
    return f"| {count:,} | {fmean(gains):.3f} ± {error:.3f} | {better} | {worse} |"


if __name__ == "__main__":
    print(
        "| Sensors | Limit | Took | Peak memory | Reward ÷ greedy | A 0.1 s limit took | Cancel |"
    )
    for size in ((100, 1), (1000, 1), (10_000, 10)):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            print(process.submit(row, *size).result(), flush=True)
    print("| Sensors | Two for 0.6 s ÷ one for 1 s | Fields better | Fields worse |")
    for count in (100, 300, 1000):
        print(threads_row(count), flush=True)
