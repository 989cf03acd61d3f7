"""Lists of structs, which a kernel takes as an array of their addresses."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from cedop_planner.jit.struct import Integers, Struct


def addresses_of(structs: Iterable[Struct]) -> Integers:
    """The caller must keep the structs alive."""
    return np.array([struct._address for struct in structs], dtype=np.int64)


def _typed(_: Any, address: Any, like: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], cgutils.voidptr_t)

    return like(address, like), build


#: In a kernel, `struct_at(address, like)` is the struct there, of the same kind as `like`.
struct_at: Any = intrinsic(_typed)
