"""`python -m benchmarks.campaign [FIRST] COUNT`: fly seeded missions, and list every fault."""

import sys
import time
from collections import Counter

from benchmarks.campaign import referee
from benchmarks.campaign.flight import fly
from benchmarks.campaign.scenario import draw


def main(first: int, count: int) -> int:
    tally: Counter[str] = Counter()
    began = time.process_time()
    for seed in range(first, first + count):
        for log in fly(draw(seed)):
            tally["flights" if log.flown else "kept on the ground"] += 1
            if log.flown:
                tally["with a way home"] += referee.had_way_home(log)
                tally["below the reserve"] += log.samples[-1].charge < log.reserve
            for fault in referee.faults(log):
                tally["faults"] += 1
                print(f"seed {seed}: {fault}", *log.notes * (count == 1), sep="\n  ", flush=True)
    counts = ", ".join(f"{number:,} {what}" for what, number in ({"faults": 0} | tally).items())
    print(f"{count:,} missions in {time.process_time() - began:.0f} s: {counts}")
    return int(tally["faults"] > 0)


if __name__ == "__main__":
    *first, count = map(int, sys.argv[1:] or [10_000])
    sys.exit(main(sum(first), count))
