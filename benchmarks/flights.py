"""Several flights planned together, against one after another, and against PyVRP.

python benchmarks/flights.py [TABLE.csv] [--time-limit S] [--every N]

A table is one for `cedop bench`, with a `flights` column. PyVRP runs on it if it is installed.
Without one, the generated fields are planned with a turn radius and ranges.
"""

import argparse
import csv
import importlib.util
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from cedop_planner import Plan, Problem, solve, solve_flights, warm_up
from cedop_planner.bench.cases import generated, read_cases

# PyVRP counts in whole numbers. Distances are rounded up, so that its routes are truly feasible.
SCALE, PRIZE = 10_000, 1_000_000
VARIANTS: dict[str, Callable[[Problem], Problem]] = {
    "Ranges of 10 to 50 m": lambda problem: problem,
    "No range": lambda problem: with_sensors(problem, radius=0.0),
    "Ranges of 80 m": lambda problem: with_sensors(problem, radius=80.0),
    "Ranges of 30 m, and a dwell of 2 s": lambda problem: with_sensors(
        replace(problem, airspeed=15.0), radius=30.0, dwell=2.0
    ),
}


def with_sensors(problem: Problem, **changes: float) -> Problem:
    return replace(problem, sensors=[replace(sensor, **changes) for sensor in problem.sensors])


def one_by_one(problem: Problem, flights: int, seconds: float) -> Iterator[Plan]:
    """Each gets `seconds`."""
    for _ in range(flights):
        if not (plan := solve(problem, time_limit=seconds)).collected:
            return
        yield plan
        taken = set(plan.collected)
        problem = replace(problem, sensors=[s for s in problem.sensors if s.id not in taken])


def together(problem: Problem, flights: int, seconds: float) -> float:
    return math.fsum(plan.reward for plan in solve_flights(problem, flights, time_limit=seconds))


def in_turn(problem: Problem, flights: int, seconds: float) -> float:
    return math.fsum(plan.reward for plan in one_by_one(problem, flights, seconds / flights))


def with_pyvrp(problem: Problem, flights: int, seconds: float) -> float:
    import pyvrp

    points = np.vstack([problem.start, problem.goal, problem.positions]) @ (1, 1j)
    distances = np.ceil(SCALE * abs(points[:, None] - points) - 1e-6).astype(np.int64)
    limit = int(SCALE * problem.budget)
    model = pyvrp.Model()
    places = [model.add_location(point.real, point.imag) for point in points]
    start, goal = (model.add_depot(place) for place in places[:2])
    for place, reward in zip(places[2:], problem.rewards, strict=True):
        model.add_client(place, prize=round(PRIZE * reward), required=False)
    model.add_vehicle_type(flights, start_depot=start, end_depot=goal, max_distance=limit)
    data = model.data().replace(distance_matrices=[distances], duration_matrices=[0 * distances])
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), collect_stats=False).best
    return best.prizes() / PRIZE if best.is_feasible() else 0.0


def against_table(table: str, seconds: float, every: int) -> None:
    methods = {"Together": together, "One after another": in_turn}
    methods |= {"PyVRP": with_pyvrp} if importlib.util.find_spec("pyvrp") else {}
    with open(table) as file:
        counts = [int(row["flights"]) for row in csv.DictReader(file)]
    ratios = defaultdict(list)
    for case, flights in list(zip(read_cases(table), counts, strict=True))[::every]:
        for name, method in methods.items():
            ratios[name].append(method(case.problem, flights, seconds) / case.reference)
    for name, each in ratios.items():
        reached = sum(ratio >= 1 - 1e-9 for ratio in each)
        print(f"| {name} | {fmean(each):.4f} | {min(each):.3f} | {reached} of {len(each)} |")


def on_generated_fields(seconds: float) -> None:
    for name, variant in VARIANTS.items():
        fields = [variant(case.problem) for case in generated()]
        gains = [
            together(problem, flights, seconds) / in_turn(problem, flights, seconds)
            for flights, budget in ((2, 2000), (4, 1600))
            for problem in (replace(field, budget=budget) for field in fields)
        ]
        fields = [replace(field, budget=3000) for field in fields]
        fewest = sum(len(solve_flights(field, "all", time_limit=seconds)) for field in fields)
        plain = sum(len(list(one_by_one(field, 99, seconds / 4))) for field in fields)
        print(
            f"| {name} | {fmean(gains):.3f} | {min(gains):.3f} | {fewest} | {plain} |", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?")
    parser.add_argument("--time-limit", type=float, default=2.0)
    parser.add_argument("--every", type=int, default=1)
    args = parser.parse_args()
    warm_up()
    if args.table:
        against_table(args.table, args.time_limit, args.every)
    else:
        on_generated_fields(args.time_limit)
