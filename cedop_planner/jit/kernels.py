"""Compiled functions that call each other by address.

Numba would copy a callee into every caller and optimise it again each time, which more than
doubles the time to compile the solver.
"""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any, get_type_hints

import numba
from llvmlite import binding
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing.templates import infer_global, make_concrete_template
from numba.extending import lower_builtin

from cedop_planner.jit.cache import KernelCache
from cedop_planner.jit.struct import numba_type

#: Every kernel imported so far, by its handle.
KERNELS: dict[Any, "Kernel"] = {}


class Kernel:
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        hints = get_type_hints(function, include_extras=True)
        self.signature = numba_type(hints.pop("return"))(*map(numba_type, hints.values()))
        self.name = f"{function.__module__}.{function.__name__}"
        self.is_loaded = False
        self.dispatcher = numba.njit(nogil=True, **options)(function)
        self.dispatcher._cache = KernelCache(function)

        @functools.wraps(function)
        def handle(*args: Any) -> Any:
            if not self.is_loaded:
                self.load()
            return self.dispatcher(*args)

        self.handle, KERNELS[handle] = handle, self
        template = make_concrete_template(self.name, handle, [self.signature])
        infer_global(handle, numba.types.Function(template))
        lower_builtin(handle, *self.signature.args)(self._call)

    @property
    def is_cached(self) -> bool:
        return self.dispatcher._cache.holds(self.signature, self.dispatcher.targetctx)

    @property
    def callees(self) -> tuple["Kernel", ...]:
        return _kernels_called(self.dispatcher.py_func)

    def load(self) -> None:
        with global_compiler_lock:
            if self.is_loaded:
                return
            for callee in self.callees:
                callee.load()
            self.dispatcher.compile(self.signature)
            self.dispatcher.disable_compile()
            result = self.dispatcher.overloads[self.signature.args]
            address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
            binding.add_symbol(self.name, address)
            self.is_loaded = True

    def _call(self, context: Any, builder: Any, signature: Any, args: Any) -> Any:
        returned, taken, convention = signature.return_type, signature.args, context.call_conv
        kind = convention.get_function_type(returned, taken)
        callee = cgutils.get_or_insert_function(builder.module, kind, self.name)
        return convention.call_function(builder, callee, returned, taken, args)[1]


@functools.cache
def _kernels_called(function: Any) -> tuple[Kernel, ...]:
    """Follow the global names in a function through the package's steps, deepest kernel first."""
    called: list[Kernel] = []
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        value = getattr(value, "py_func", value)
        if not isinstance(value, FunctionType) or not value.__module__.startswith("cedop_planner"):
            continue
        called += (
            [*KERNELS[value].callees, KERNELS[value]]
            if value in KERNELS
            else _kernels_called(value)
        )
    return tuple(dict.fromkeys(called))
