"""Groups of arrays and numbers that a kernel takes as one pointer.

A NamedTuple would be passed by value, seven words an array, which makes both calls and compilation
several times slower. It could not hold a counter that a kernel changes, either.
"""

import ctypes
from typing import Annotated, Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.numpy_support import as_dtype
from numpy.typing import NDArray

Doubles = Annotated[NDArray[Any], types.float64[::1]]
DoubleTable = Annotated[NDArray[Any], types.float64[:, ::1]]
SingleTable = Annotated[NDArray[Any], types.float32[:, ::1]]
Integers = Annotated[NDArray[Any], types.int64[::1]]
IntegerTable = Annotated[NDArray[Any], types.int64[:, ::1]]
Indices = Annotated[NDArray[Any], types.uint32[::1]]
IndexTable = Annotated[NDArray[Any], types.int32[:, ::1]]
Shorts = Annotated[NDArray[Any], types.uint16[::1]]
ShortTable = Annotated[NDArray[Any], types.uint16[:, ::1]]

_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean, type(None): types.none}
# Every field has room for an address and two dimensions.
_FIELD_WORDS = 3


class StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, types.Type]) -> None:
        self.fields = fields
        super().__init__(name)


def numba_type(annotation: Any) -> types.Type:
    if get_origin(annotation) is Annotated:
        return get_args(annotation)[1]
    if get_origin(annotation) is tuple:
        return types.Tuple([numba_type(each) for each in get_args(annotation)])
    return _SCALARS.get(annotation) or annotation._numba_type_


class Struct:
    """Subclasses annotate their fields. Numbers start at 0; kernels may assign only to those."""

    _numba_type_: ClassVar[StructType]
    _slots: ClassVar[dict[str, int]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = {name: numba_type(hint) for name, hint in hints.items() if name[0] != "_"}
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__qualname__}", fields)
        cls._slots = {name: _FIELD_WORDS * rank for rank, name in enumerate(fields)}

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        self = super().__new__(cls)
        words = (ctypes.c_int64 * (_FIELD_WORDS * len(cls._slots)))()
        doubles = (ctypes.c_double * len(words)).from_buffer(words)
        vars(self).update(_words=words, _doubles=doubles, _address=ctypes.addressof(words))
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        kind, slot = self._numba_type_.fields[name], self._slots[name]
        if isinstance(kind, types.Array):
            array = vars(self)[name] = np.ascontiguousarray(value, dtype=as_dtype(kind.dtype))
            self._words[slot : slot + 1 + kind.ndim] = (array.ctypes.data, *array.shape)
        elif isinstance(kind, StructType):
            vars(self)[name] = value
            self._words[slot] = value._address
        elif kind == types.float64:
            self._doubles[slot] = value
        else:
            self._words[slot] = int(value)

    def __getattr__(self, name: str) -> Any:
        kind = self._numba_type_.fields.get(name)
        if kind == types.float64:
            return self._doubles[self._slots[name]]
        if kind in (types.int64, types.boolean):
            return self._words[self._slots[name]]
        raise AttributeError(name)


register_model(StructType)(models.OpaqueModel)


@infer_getattr
class _StructAttributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:  # type: ignore[override]
        return struct.fields.get(name)


@unbox(StructType)
def _unbox(struct: StructType, instance: Any, unboxer: Any) -> NativeValue:
    address = unboxer.pyapi.object_getattr_string(instance, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(pointer)


def _word(builder: Any, struct: StructType, base: Any, name: str, word: int, kind: Any) -> Any:
    offset = 8 * (_FIELD_WORDS * list(struct.fields).index(name) + word)
    return builder.bitcast(builder.gep(base, [ir.IntType(64)(offset)]), kind.as_pointer())


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, struct: StructType, base: Any, name: str) -> Any:
    def load_fixed(word: int, kind: Any) -> Any:
        value = builder.load(_word(builder, struct, base, name, word, kind))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    kind = struct.fields[name]
    if isinstance(kind, StructType):
        return load_fixed(0, cgutils.voidptr_t)
    if not isinstance(kind, types.Array):
        pointer = _word(builder, struct, base, name, 0, context.get_data_type(kind))
        return context.unpack_value(builder, kind, pointer)
    element = context.get_data_type(kind.dtype)
    size = cgutils.intp_t(context.get_abi_sizeof(element))
    shape = [load_fixed(1 + axis, cgutils.intp_t) for axis in range(kind.ndim)]
    strides = [builder.mul(extent, size) for extent in shape[1:]] + [size]
    array = context.make_array(kind)(context, builder)
    data = load_fixed(0, element.as_pointer())
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    struct, given = signature.args
    kind = struct.fields[name]
    pointer = _word(builder, struct, args[0], name, 0, context.get_data_type(kind))
    context.pack_value(builder, kind, context.cast(builder, args[1], given, kind), pointer)
