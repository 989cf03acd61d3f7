"""Measure each part of `jit/` against what plain Numba offers in its place."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from cedop_planner.geometry.dubins import facing
from cedop_planner.jit.kernels import KERNELS
from cedop_planner.jit.lanes import SATURATED, relax
from cedop_planner.jit.struct import Doubles, Struct
from cedop_planner.solvers.core import legs

REPEATS, ARRAYS = 1_000_000, 12


class AsStruct(Struct):
    __annotations__ = {f"array{n}": Doubles for n in range(ARRAYS)}


AsTuple = NamedTuple("AsTuple", [(f"array{n}", Doubles) for n in range(ARRAYS)])  # type: ignore[misc]


def seconds(function: Callable[..., Any], *args: Any) -> float:
    began = time.process_time()
    function(*args)
    return time.process_time() - began


def nanoseconds(function: Callable[..., Any], *args: Any) -> float:
    return min(seconds(function, *args) for _ in range(6)) * 1e9 / REPEATS


@numba.njit
def relax_by_loop(best: Any, row: Any, offset: Any) -> None:
    for index in range(len(best)):
        best[index] = min(best[index], min(row[index] + offset, SATURATED))


def relaxing(relax: Any) -> Any:
    def repeat(rows: Any) -> None:
        for count in range(REPEATS):
            relax(rows[0], rows[1 + count % 64], np.uint16(count))

    return numba.njit(_nrt=False)(repeat)


def calling(counts_references: bool) -> Any:
    """A recursive callee cannot be inlined, as large ones are not."""

    @numba.njit(_nrt=counts_references)
    def callee(data: Any, depth: int) -> float:
        if depth == 0:
            return 0.0
        data.array0[0] += data.array7[0]
        return callee(data, depth - 1) * 0.5 + data.array11[0]

    @numba.njit(_nrt=counts_references)
    def repeat(data: Any) -> None:
        for count in range(REPEATS):
            callee(data, 1 + count % 2)

    return repeat


def compiling_a_caller(callee: Any) -> float:
    def caller(model: Any) -> float:
        return callee(model, facing(0.0, 0.0, 0.0), facing(1.0, 1.0, 1.0), model.leg)

    compile_it = numba.njit(_nrt=False)
    signature = (legs.CostModel._numba_type_,)
    return min(seconds(compile_it(caller).compile, signature) for _ in range(3))


if __name__ == "__main__":
    rows = np.zeros((65, 48), dtype=np.uint16)
    ours, plain = (nanoseconds(relaxing(each), rows) for each in (relax, relax_by_loop))
    print(f"A row of 48 costs: {ours:.1f} ns in lanes, {plain:.1f} ns in a loop")

    struct, arrays = AsStruct(), np.zeros((ARRAYS, 1))
    for name, array in zip(AsTuple._fields, arrays, strict=True):
        setattr(struct, name, array)
    ours = nanoseconds(calling(False), struct)
    plain, counted = (nanoseconds(calling(counts), AsTuple(*arrays)) for counts in (False, True))
    print(
        f"Calls: {ours:.0f} ns with a Struct, {plain:.0f} ns with a tuple, {counted:.0f} ns counted"
    )

    KERNELS[legs.fly_blind].load()
    copied = numba.njit(_nrt=False)(KERNELS[legs.fly_blind].dispatcher.py_func)
    ours, plain = (compiling_a_caller(each) for each in (legs.fly_blind, copied))
    print(f"Compiling a caller: {ours:.2f} s by address, {plain:.2f} s with a copy of the callee")
