"""Random numbers whose state belongs to one search, so that threads stay repeatable."""

import math

import numpy as np

from cedop_planner.jit.compiler import step
from cedop_planner.jit.struct import Struct

# Knuth's 64-bit linear congruential generator. Only its high bits are used.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class RandomStream(Struct):
    state: int

    def __init__(self, random: np.random.Generator) -> None:
        self.state = int(random.integers(2**63))


@step
def uniform(rng: RandomStream) -> float:
    """Return a number strictly between 0 and 1."""
    state = np.uint64(rng.state) * _MULTIPLIER + _INCREMENT
    rng.state = np.int64(state)  # type: ignore[assignment]
    return (float(np.int64(state >> np.uint64(20))) + 0.5) * 2.0**-44


@step
def below(rng: RandomStream, count: int) -> int:
    return int(uniform(rng) * count)


@step
def spread(rng: RandomStream) -> float:
    """Return a number between -1 and 1, more often near 0."""
    return uniform(rng) - uniform(rng)


@step
def allowance(rng: RandomStream, temperature: float) -> float:
    """Return the loss that an annealing step accepts this time."""
    return -temperature * math.log(uniform(rng))
