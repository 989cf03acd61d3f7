"""Fly seeded missions with battery drops, new sensors and noise: do they keep their reserve?"""

import argparse
import sys
from collections import Counter

import numpy as np
from rich.console import Console
from rich.progress import track

from benchmarks.trials import disturbed, undisturbed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missions", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--iterations", type=int, default=200, help="for each solve")
    args = parser.parse_args()

    spare, shares, lost, hopeless, unmarked = [], [], [], [], []
    reasons, calm_replans = Counter(), 0
    seeds = range(args.first_seed, args.first_seed + args.missions)
    for seed in track(seeds, "Flying", console=Console(stderr=True), transient=True):
        calm, upset = undisturbed(seed, args.iterations), disturbed(seed, args.iterations)
        shares.append(calm.share_collected)
        calm_replans += len(calm.loop.plans) - 1
        reasons.update(outcome.reason for outcome in upset.loop.outcomes[1:] if outcome.published)
        for trial in (calm, upset):
            if trial.room >= 0:
                spare.append(trial.above_reserve)
                lost += [] if trial.kept_reserve else [seed]
            else:
                hopeless.append(seed)
                marked = any(plan.over_budget for plan in trial.loop.plans)
                unmarked += [] if marked and trial.loop.simulator.arrived else [seed]

    possible = args.missions - len(hopeless)
    print(f"Disturbed: {possible} of {args.missions} missions could still reach the goal.")
    print(f"  Of those and the undisturbed, seeds that missed goal or reserve: {lost or 'none'}")
    print(f"  Charge above the reserve: least {min(spare):.2%}, median {np.median(spare):.2%}")
    print(f"  Of the other {len(hopeless)}, not marked over budget: {unmarked or 'none'}")
    for reason, count in reasons.most_common():
        print(f"  {count} replans because {reason}")
    print(f"Undisturbed: {calm_replans} replans in {args.missions} missions.")
    print(f"  Collected ÷ planned reward: least {min(shares):.3f}, mean {np.mean(shares):.3f}")
    return 1 if lost or unmarked or min(shares) < 0.98 else 0


if __name__ == "__main__":
    sys.exit(main())
