"""The reward with a dwell, as a share of the reward with none on discs that suit a straight pass.

python benchmarks/stays.py [--time-limit S | --iterations N] [--seeds N]
"""

import argparse
import math
from dataclasses import replace
from statistics import mean

from cedop_planner import Problem, solve, warm_up
from cedop_planner.model.fields import LAYOUTS, generate

RADIUS, SENSORS, BUDGET = 30.0, 100, 3000.0
#: Airspeed, turn radius, hover cost and dwell.
AIRCRAFT = {
    "fixed-wing, 1.5 s": (15.0, 40.0, None, 1.5),
    "fixed-wing, 3 s": (15.0, 40.0, None, 3.0),
    "multicopter, 3 s": (8.0, 15.0, 1.0, 3.0),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--seeds", type=int, default=2)
    args = parser.parse_args()
    warm_up()

    def reward(problem: Problem, **changes: float) -> float:
        changed = replace(problem, sensors=[replace(s, **changes) for s in problem.sensors])  # type: ignore[arg-type]
        return solve(changed, time_limit=args.time_limit, iterations=args.iterations).reward

    for name, (airspeed, turn_radius, hover_cost, dwell) in AIRCRAFT.items():
        shares, simple = [], []
        for layout in LAYOUTS:
            for seed in range(args.seeds):
                problem = Problem(
                    generate(layout, SENSORS, seed, radius=RADIUS),
                    start=(0, 0),
                    budget=BUDGET,
                    turn_radius=turn_radius,
                    airspeed=airspeed,
                    hover_cost=hover_cost,
                )
                bound = reward(problem, radius=math.sqrt(RADIUS**2 - (airspeed * dwell / 2) ** 2))
                shares.append(reward(problem, dwell=dwell) / bound)
                simple.append(reward(problem, radius=RADIUS - airspeed * dwell / 2) / bound)
        figures = f"mean {mean(shares):.3f}, least {min(shares):.3f}"
        print(f"{name}: {figures}; on discs of r - vt/2, mean {mean(simple):.3f}", flush=True)


if __name__ == "__main__":
    main()
