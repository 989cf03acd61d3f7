"""Load kernels ahead of their use, and compile those that the cache lacks on two cores.

Numba compiles on one thread. So a second process, which runs this module, works through the same
kernels from the other end, and the two meet in the cache.
"""

import contextlib
import gc
import importlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator

from llvmlite import binding

from cedop_planner.jit.kernels import KERNELS, Kernel

# Fewer kernels are compiled before a second process has started.
_FEW = 5


def kernels_in(*prefixes: str) -> list[Kernel]:
    """Return the imported kernels whose names begin so, each after all that it calls."""
    ordered: dict[Kernel, None] = {}
    for each in KERNELS.values():
        if each.name.startswith(prefixes):
            ordered |= dict.fromkeys([*each.callees, each])
    return list(ordered)


def load_kernels(kernels: Iterable[Kernel], on_compile: Callable[[], object] | None = None) -> None:
    missing = [each for each in kernels if not each.is_loaded]
    uncached = [each for each in missing if not each.is_cached]
    with contextlib.ExitStack() as stack:
        if uncached:
            if on_compile:
                on_compile()
            stack.enter_context(_without_collection())
        if len(uncached) >= _FEW and _cores() > 1:
            stack.enter_context(_second_process(uncached[::-1]))
        for each in missing:
            each.load()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes millions of objects that it keeps, so collecting finds little."""
    thresholds = gc.get_threshold()
    gc.set_threshold(300_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextlib.contextmanager
def _second_process(kernels: list[Kernel]) -> Iterator[None]:
    """If it fails, this process only has more to do."""
    command = [sys.executable, "-m", __name__, *(each.name for each in kernels)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            quiet = subprocess.DEVNULL
            # In a folder of its own, since Python would import from the present one first.
            process = subprocess.Popen(
                command, env=environment, cwd=os.path.dirname(sys.executable) or None,
                stdin=quiet, stdout=quiet, stderr=quiet,
            )  # fmt: skip
            stack.callback(process.wait)
            stack.callback(process.kill)
        yield


def _compile_into_cache(names: list[str]) -> None:
    for name in names:
        importlib.import_module(name.rpartition(".")[0])
    kernels = {each.name: each for each in KERNELS.values()}
    # Nothing runs here, and the cache holds code before it is linked, so any address will do.
    for name in kernels:
        binding.add_symbol(name, 1)
    with _without_collection():
        for name in names:
            if kernels[name].is_cached:
                return
            kernels[name].dispatcher.compile(kernels[name].signature)


if __name__ == "__main__":
    _compile_into_cache(sys.argv[1:])
