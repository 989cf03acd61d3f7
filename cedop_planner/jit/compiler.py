"""The decorators for compiled functions.

Kernels allocate nothing, so they are compiled without reference counting, which is slow.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import register_jitable

from cedop_planner.jit.cache import KernelCache
from cedop_planner.jit.struct import numba_type

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "fastmath": False}
_ENTRIES: list[CPUDispatcher] = []


def step(function: Function) -> Function:
    """Mark a function that only other compiled functions call."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def view(function: Function) -> Function:
    """Mark a step that returns part of an array. Without reference counts it must be inlined."""
    return cast(Function, numba.njit(inline="always")(function))


def vector_step(function: Function) -> Function:
    """Mark a step of a loop that must vectorise. It may see no infinity or NaN."""
    options = _OPTIONS | {"fastmath": True, "forceinline": True}
    return cast(Function, register_jitable(**options)(function))


def vector_loop(function: Function) -> Function:
    """Mark a loop over vector steps."""
    return cast(Function, register_jitable(**_OPTIONS | {"fastmath": True})(function))


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It releases the GIL, and is cached on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    _ENTRIES.append(dispatcher)
    return cast(Function, dispatcher)


def load_kernels(package: str, on_compile: Callable[[], object] | None = None) -> None:
    """Load or compile a package's imported kernels, for their annotated types only."""
    for dispatcher in _ENTRIES:
        if dispatcher.py_func.__module__.startswith(package) and dispatcher._can_compile:
            parameters = inspect.signature(dispatcher.py_func).parameters.values()
            signature = tuple(numba_type(each.annotation) for each in parameters)
            with global_compiler_lock:
                if on_compile and not dispatcher._cache.holds(signature, dispatcher.targetctx):
                    on_compile()
                    on_compile = None
                if dispatcher._can_compile:
                    dispatcher.compile(signature)
                    dispatcher.disable_compile()
