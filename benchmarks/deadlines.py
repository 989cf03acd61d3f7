"""Measure how far replans among zones run past their limit, and what a hurried one keeps."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from cedop_planner import Airspace, Circle, Plan, Polygon, Problem, solve, warm_up
from cedop_planner.model.fields import generate

LIMIT, REPEATS = 0.05, 5


def among_zones(sensors: int, near: int, corners: int, far: int) -> Problem:
    random, zones = np.random.default_rng(1), []
    size = max(100 * math.sqrt(sensors), 250 * math.sqrt(near))
    spokes = np.exp(1j * np.arange(corners) * math.tau / corners)
    while len(zones) < near + far:
        centre = random.uniform(0, size, 2) if len(zones) < near else random.uniform(3e4, 3e5, 2)
        ring = random.uniform(20, 60) * random.uniform(0.7, 1.2, corners) * spokes
        if math.hypot(*centre) > 300:
            zones.append(Polygon(centre + np.column_stack([ring.real, ring.imag])))
    field, airspace = generate("uniform", sensors, 1, size=size), Airspace(zones, clearance=10)
    return Problem(field, start=(0, 0), budget=5 * size, turn_radius=30, airspace=airspace)


def late(problem: Problem, repeats: int = REPEATS, **options: Any) -> str:
    """Return the longest time past the limit, in milliseconds."""
    worst = 0.0
    for seed in range(repeats):
        began = time.monotonic()
        solve(problem, time_limit=LIMIT, seed=seed, **options)
        worst = max(worst, time.monotonic() - began - LIMIT)
    return f"{1000 * worst:.0f}"


def row(sensors: int, near: int, corners: int, far: int) -> str:
    problem = among_zones(sensors, near, corners, far)
    cells = [late(problem, 1), late(problem)]
    path = solve(problem, time_limit=0.5).path
    rest = path.slice(0.2 * path.length)
    x, y, heading = rest.start
    ahead = replace(problem, start=(x, y), start_heading=heading, budget=rest.length + 1)
    zones = [*problem.airspace.keep_out, Circle(*rest.pose_at(0.4 * rest.length)[:2], 80)]
    blocked = replace(ahead, airspace=Airspace(zones, clearance=10))
    poorer = replace(ahead, budget=0.8 * ahead.budget)
    cells += [late(ahead, initial=rest), late(poorer, initial=rest), late(blocked, 1, initial=rest)]
    for changed in (poorer, blocked):
        kept = solve(changed, initial=rest, cancel=lambda: True).reward / Plan(ahead, rest).reward
        cells.append(f"{kept:.0%}")
    zones_cell = f"{near} of {corners} corners" + (f", and {far:,} far away" if far else "")
    return f"| {sensors:,} | {zones_cell} | {' | '.join(cells)} |"


if __name__ == "__main__":
    warm_up()
    print("| Sensors | Zones | First | Again | Replan | Less budget | New zone | Kept | Kept |")
    for case in (
        (150, 20, 8, 0), (150, 20, 8, 3000), (150, 20, 400, 0),
        (300, 100, 8, 0), (300, 300, 8, 0), (3000, 50, 8, 0),
    ):  # fmt: skip
        print(row(*case), flush=True)
