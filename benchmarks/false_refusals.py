"""Count the flyable problems whose required sensors `solve` refuses."""

import sys
from collections import Counter
from pathlib import Path

from cedop_planner import InfeasibleError, solve

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
from support.problems import along_a_flight

if __name__ == "__main__":
    tried, refused = Counter[str](), Counter[str]()
    for seed in range(10_000, 10_000 + (int(sys.argv[1]) if sys.argv[1:] else 2000)):
        problem = along_a_flight(seed)
        kind = "among zones" if problem.airspace else "in open air"
        tried[kind] += 1
        try:
            solve(problem, iterations=1, time_limit=1)
        except InfeasibleError:
            refused[kind] += 1
    for kind, count in tried.items():
        print(f"Refused {kind}: {refused[kind]} of {count}")
