"""The checked arguments of a solve."""

from collections.abc import Callable
from typing import NamedTuple

from cedop_planner.geometry.path import Path
from cedop_planner.solvers.progress import Progress


class Options(NamedTuple):
    solver: str
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int
    initial: Path | None
    on_progress: Callable[[Progress], object] | None
    cancel: Callable[[], bool] | None
    corner_price: float
