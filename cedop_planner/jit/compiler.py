"""The decorators for compiled functions.

Kernels allocate nothing, so they are compiled without reference counting, which is slow.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from cedop_planner.jit.kernels import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "fastmath": False}
# Not the flags for reciprocals: their refined estimates cost more than a division.
_FAST = {"nnan", "ninf", "nsz", "contract", "reassoc"}


def kernel(function: Function) -> Function:
    """Mark a function that is compiled once, for its annotated types, and cached on disk.

    Python may call it, and it releases the GIL. Other compiled functions may call it too.
    """
    return cast(Function, Kernel(function, _OPTIONS).handle)


def step(function: Function) -> Function:
    """Mark a small function that is compiled into each of its callers."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def view(function: Function) -> Function:
    """Mark a step that returns part of an array. Without reference counts it must be inlined."""
    return cast(Function, numba.njit(inline="always")(function))


def vector_step(function: Function) -> Function:
    """Mark a step of a loop that must vectorise. It may see no infinity or NaN."""
    options = _OPTIONS | {"fastmath": _FAST, "forceinline": True}
    return cast(Function, register_jitable(**options)(function))


def vector_loop(function: Function) -> Function:
    """Mark a loop over vector steps."""
    return cast(Function, register_jitable(**_OPTIONS | {"fastmath": _FAST})(function))
