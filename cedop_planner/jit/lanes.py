"""Min-plus arithmetic on short rows of saturating 16-bit costs.

A row is a few vectors long, so the loop vectoriser would spend most of it in its checks and its
remainder loop. These spell the vectors out. LLVM maps them to whatever the processor has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic

#: Every row's length is a multiple of this.
LANES = 16
SATURATED = 0xFFFF

_SHORT, _LONG = ir.IntType(16), ir.IntType(64)


def intrinsic(function: Callable[..., Any]) -> Callable[..., int]:
    """Callers leave out the first argument, and get what the generated code returns."""
    return _intrinsic(function)


class _Rows:
    """Emits operations on the rows that an intrinsic was given."""

    def __init__(self, context: Any, builder: Any, signature: Any, args: Any, lanes: int) -> None:
        self.builder, self.lanes, self.vector = builder, lanes, ir.VectorType(_SHORT, lanes)
        self.arrays = [
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, args, strict=True)
            if isinstance(kind, types.Array)
        ]

    def loop(self) -> Any:
        size = self.arrays[0].nitems
        return cgutils.for_range(self.builder, self.builder.udiv(size, size.type(self.lanes)))

    def load(self, row: int, loop: Any) -> Any:
        return self.builder.load(self._address(row, loop), align=2)

    def store(self, row: int, loop: Any, vector: Any) -> None:
        self.builder.store(vector, self._address(row, loop), align=2)

    def spread(self, short: Any) -> Any:
        first = self.builder.insert_element(self.vector(None), short, ir.IntType(32)(0))
        everywhere = ir.VectorType(ir.IntType(32), self.lanes)([0] * self.lanes)
        return self.builder.shuffle_vector(first, first, everywhere)

    def call(self, name: str, *vectors: Any) -> Any:
        kind = ir.FunctionType(
            _SHORT if "reduce" in name else self.vector, [v.type for v in vectors]
        )
        full_name = f"llvm.{name}.v{self.lanes}i16"
        function = cgutils.get_or_insert_function(self.builder.module, kind, full_name)
        return self.builder.call(function, vectors)

    def fold(self, name: str, first: int, term: Any) -> Any:
        """Combine `term` of every loop step, and then all lanes, with one operation."""
        total = cgutils.alloca_once_value(self.builder, self.vector([first] * self.lanes))
        with self.loop() as loop:
            self.builder.store(self.call(name, self.builder.load(total), term(loop)), total)
        return self.call(f"vector.reduce.{name}", self.builder.load(total))

    def _address(self, row: int, loop: Any) -> Any:
        vectors = self.builder.bitcast(self.arrays[row].data, self.vector.as_pointer())
        return self.builder.gep(vectors, [loop.index])


@intrinsic
def relax(typing_context: Any, best: Any, row: Any, offset: Any) -> Any:
    """best = minimum(best, row + offset)"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        rows = _Rows(context, builder, signature, args, LANES)
        added = rows.spread(args[2])
        with rows.loop() as loop:
            offered = rows.call("uadd.sat", rows.load(1, loop), added)
            rows.store(0, loop, rows.call("umin", offered, rows.load(0, loop)))

    return types.void(best, row, types.uint16), generate


@intrinsic
def least_sum(typing_context: Any, first: Any, second: Any) -> Any:
    """min(first + second), on whole rows or half rows."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = _Rows(context, builder, signature, args, LANES // 2)
        least = rows.fold(
            "umin", SATURATED, lambda at: rows.call("uadd.sat", rows.load(0, at), rows.load(1, at))
        )
        return builder.zext(least, _LONG)

    return types.int64(first, second), generate


@intrinsic
def take_least(typing_context: Any, row: Any) -> Any:
    """Subtract a row's least value from it, and return that."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = _Rows(context, builder, signature, args, LANES)
        least = rows.fold("umin", SATURATED, lambda loop: rows.load(0, loop))
        with rows.loop() as loop:
            rows.store(0, loop, builder.sub(rows.load(0, loop), rows.spread(least)))
        return builder.zext(least, _LONG)

    return types.int64(row), generate


@intrinsic
def overwrite(typing_context: Any, target: Any, source: Any) -> Any:
    """target = source. Returns the largest change."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = _Rows(context, builder, signature, args, LANES)

        def change(loop: Any) -> Any:
            old, new = rows.load(0, loop), rows.load(1, loop)
            rows.store(0, loop, new)
            return builder.sub(rows.call("umax", old, new), rows.call("umin", old, new))

        return builder.zext(rows.fold("umax", 0, change), _LONG)

    return types.int64(target, source), generate


@intrinsic
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate
