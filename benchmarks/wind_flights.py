"""Fly seeded missions in a wind of 40% of the airspeed, planned with the wind and without."""

import argparse
import sys

import numpy as np

from benchmarks.trials import windy

CASES = {
    "For the wind, flown as planned": {"knows_wind": True, "replans": False},
    "For the wind, with replanning": {"knows_wind": True, "replans": True},
    "For still air, flown as planned": {"knows_wind": False, "replans": False},
    "For still air, with replanning": {"knows_wind": False, "replans": True},
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=40)
    parser.add_argument("--iterations", type=int, default=200, help="for each solve")
    args = parser.parse_args()

    print(
        "| Planned | Flown ÷ predicted energy | Kept the reserve | Least above the reserve "
        "| Collected ÷ planned | Farthest off the path |\n|---|---|---|---|---|---|"
    )
    passed = True
    for name, case in CASES.items():
        trials = [windy(seed, args.iterations, **case) for seed in range(args.missions)]
        ratios = np.array([trial.energy_ratio for trial in trials])
        kept = sum(trial.kept_reserve for trial in trials)
        off_path = max(trial.farthest_off_path for trial in trials)
        print(
            f"| {name} | {ratios.min():.3f} to {ratios.max():.3f} | {kept} of {len(trials)} "
            f"| {min(trial.above_reserve for trial in trials):.1%} "
            f"| {np.mean([trial.share_collected for trial in trials]):.3f} | {off_path:.1f} m |",
            flush=True,
        )
        if case["knows_wind"]:
            passed &= kept == len(trials) and bool(np.abs(ratios - 1).max() <= 0.03)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
