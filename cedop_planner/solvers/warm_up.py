"""Load the kernels, or compile them once, before any clock starts."""

import importlib
import threading
from collections.abc import Callable

from cedop_planner.geometry.path import FEW_POINTS
from cedop_planner.model.problem import Problem

_NOTICE = "compiling the solver for this processor, once: this takes about a minute"
_FOR_MANY, _FOR_WIND, _FOR_ZONES = (
    "scipy.spatial",
    "scipy.special",
    "cedop_planner.solvers.zones.outlines",
)
_LOCK = threading.Lock()


def warm_up(on_compile: Callable[[str], object] | None = None) -> None:
    """Make the first solve as quick as any other. `on_compile` is told if it has to compile."""
    load_solver(on_compile)
    for module in (_FOR_MANY, _FOR_WIND, _FOR_ZONES):
        importlib.import_module(module)


def load_solver(on_compile: Callable[[str], object] | None = None) -> None:
    with _LOCK:
        importlib.import_module("cedop_planner.solvers.engine")
        from cedop_planner.jit.kernels import load_kernels

        load_kernels(on_compile and (lambda: on_compile(_NOTICE)))


def get_ready_for(problem: Problem) -> None:
    """Load no more than this problem needs: each library takes tenths of a second."""
    load_solver()
    is_large = len(problem.sensors) > FEW_POINTS
    for module, needed in (
        (_FOR_MANY, is_large),
        (_FOR_WIND, problem.wind),
        (_FOR_ZONES, problem.airspace),
    ):
        if needed:
            importlib.import_module(module)
