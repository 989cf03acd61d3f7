"""Load the kernels, or compile them once, before any clock starts."""

import importlib
import threading
from collections.abc import Callable

_NOTICE = "compiling the solver for this processor, once: this takes about a minute"
_LOCK = threading.Lock()


def warm_up(on_compile: Callable[[str], object] | None = None) -> None:
    """Make the first solve as quick as any other. `on_compile` is told if it has to compile."""
    with _LOCK:
        for module in ("cedop_planner.solvers.engine", "scipy.spatial", "scipy.special", "shapely"):
            importlib.import_module(module)
        from cedop_planner.jit.kernels import load_kernels

        load_kernels(on_compile=on_compile and (lambda: on_compile(_NOTICE)))
