"""Load the kernels, or compile them once, before any clock starts."""

import importlib
import threading
from collections.abc import Callable, Iterable

from cedop_planner.geometry.path import FEW_POINTS
from cedop_planner.model.problem import Problem

Announce = Callable[[str], object] | None

_NOTICE = "compiling the solver for this processor, once: this takes about half a minute"
_FOR_MANY, _FOR_WIND, _FOR_ZONES = (
    "scipy.spatial",
    "scipy.special",
    "cedop_planner.solvers.zones.outlines",
)
# The parts of `solvers` whose kernels each solver always runs.
_PARTS = {
    "som": ("som",),
    "vns": ("sampled.transfer", "vns"),
    "hybrid": ("core", "som", "sampled"),
    "direct": ("core",),
}
_LOCK = threading.Lock()


def warm_up(on_compile: Announce = None) -> None:
    """Make the first solve as quick as any other. `on_compile` is told if it has to compile."""
    _load([""], on_compile)
    for module in (_FOR_MANY, _FOR_WIND, _FOR_ZONES):
        importlib.import_module(module)


def get_ready_for(
    problem: Problem,
    solver: str,
    *,
    resumes: bool = False,
    shares: bool = False,
    on_compile: Announce = None,
) -> None:
    """Load no more than this solve needs: each library takes tenths of a second."""
    is_hybrid, requires = solver == "hybrid", problem.required.any()
    resumes = resumes or shares or bool(problem.terrain)
    parts = {
        "circles": is_hybrid and problem.planned_radii.any(),
        "resume": resumes or (is_hybrid and (requires or problem.airspace or problem.wind)),
        "fleet": shares,
        "required": is_hybrid and requires,
    }
    needed = (part for part, is_needed in parts.items() if is_needed)
    _load(["core.tour", "core.discs", *_PARTS[solver], *needed], on_compile)
    is_large = len(problem.sensors) > FEW_POINTS
    for module, is_needed in (
        (_FOR_MANY, is_large),
        (_FOR_WIND, problem.wind),
        (_FOR_ZONES, problem.airspace),
    ):
        if is_needed:
            importlib.import_module(module)


def _load(parts: Iterable[str], on_compile: Announce) -> None:
    with _LOCK:
        importlib.import_module("cedop_planner.solvers.engine")
        importlib.import_module("cedop_planner.solvers.fleet.exchange")
        from cedop_planner.jit.loading import kernels_in, load_kernels

        kernels = kernels_in(*(f"cedop_planner.solvers.{part}" for part in parts))
        load_kernels(kernels, on_compile and (lambda: on_compile(_NOTICE)))
