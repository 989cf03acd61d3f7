"""Built-in fields in metres: the demo, and seeded layouts for benchmarks and tests."""

import math
from collections.abc import Callable

import numpy as np

from cedop_planner.geometry.segments import Floats
from cedop_planner.model.errors import InputError
from cedop_planner.model.problem import Sensor

DEMO_START = (0.0, 0.0)
DEMO_GOAL = (1000.0, 0.0)
DEMO_BUDGET = 3200.0
DEMO_RADIUS = 45.0
DEMO_TURN_RADIUS = 50.0


def demo_sensors() -> tuple[Sensor, ...]:
    """Return 40 sensors, evenly but irregularly spread over 1,000 m by 800 m."""
    # A low-discrepancy sequence, unlike a random generator, is the same in every NumPy.
    plastic, golden = 1.324717957244746, (1 + math.sqrt(5)) / 2
    return tuple(
        Sensor(
            f"s{number}",
            round(1000 * (number / plastic % 1) + 35 * math.sin(number**2)),
            round(100 + 740 * (number / plastic**2 % 1) + 35 * math.cos(number**2)),
            reward=1 + int(10 * (number**2 * golden % 1)),
            radius=DEMO_RADIUS,
        )
        for number in range(1, 41)
    )


def _uniform(random: np.random.Generator, count: int) -> Floats:
    return random.random((count, 2))


def _clusters(random: np.random.Generator, count: int) -> Floats:
    centres = random.uniform(0.1, 0.9, (7, 2))
    return centres[random.integers(len(centres), size=count)] + random.normal(0, 0.05, (count, 2))


def _river(random: np.random.Generator, count: int) -> Floats:
    along = random.random(count)
    bends = 0.5 + 0.3 * np.sin(random.uniform(6, 12) * along + random.uniform(0, math.tau))
    return np.column_stack([along, bends]) + random.normal(0, 0.03, (count, 2))


def _rows(random: np.random.Generator, count: int) -> Floats:
    rows = max(2, round(math.sqrt(count / 2)))
    place, row = np.divmod(np.arange(count), rows)
    grid = np.column_stack([(place + 0.5) / math.ceil(max(count, 1) / rows), (row + 0.5) / rows])
    return grid + random.normal(0, 0.004, (count, 2))


LAYOUTS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "uniform": _uniform,
    "clusters": _clusters,
    "river": _river,
    "rows": _rows,
}


def generate(
    layout: str, count: int, seed: int, *, size: float = 1000.0, radius: float = 30.0
) -> tuple[Sensor, ...]:
    """Return sensors worth 1 to 10 over about the square from (0, 0) to (size, size)."""
    if layout not in LAYOUTS:
        raise InputError(f"the layout is {layout!r}: give one of {', '.join(LAYOUTS)}")
    random = np.random.default_rng(seed)
    positions = (size * LAYOUTS[layout](random, count)).tolist()
    rewards = random.integers(1, 11, count).tolist()
    return tuple(
        Sensor(f"s{index + 1}", x, y, rewards[index], radius)
        for index, (x, y) in enumerate(positions)
    )
