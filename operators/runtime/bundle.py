"""Hands a kernel dozens of named arrays as a single pointer.

Numba passes a tuple of arrays by value, seven words for each, on every call between kernels. A
bundle is instead a table of addresses and sizes, from which `bundle.name` rebuilds one array
where it is used.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar, get_type_hints

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array
from numpy.typing import DTypeLike, NDArray

from operators.runtime.records import array_kind

Fields = Mapping[str, tuple[DTypeLike, int]]
"""The type and dimensions of each array. Dimension 0 is a single record."""

_WORDS_A_FIELD = 3  # address, rows, columns
_FIELDS: dict[str, dict[str, tuple[int, Any]]] = {}


class BundleType(types.Type):
    pass


class Bundle:
    """A subclass annotates its arrays. They may be written to, and never replaced."""

    fields: ClassVar[Fields]
    _numba_type_: ClassVar[BundleType]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = cls.fields = {name: array_kind(hints[name]) for name in cls.__annotations__}
        cls._numba_type_ = BundleType(cls.__name__)
        _FIELDS[cls.__name__] = {
            name: (index, _numba_type(dtype, dimensions))
            for index, (name, (dtype, dimensions)) in enumerate(fields.items())
        }

    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        words = []
        for name, (dtype, dimensions) in self.fields.items():
            array = arrays[name]
            assert array.dtype == dtype and array.flags.c_contiguous, name
            assert array.ndim == max(dimensions, 1), name
            words += [array.ctypes.data, array.shape[0], array.shape[-1]]
            view = array.view(np.recarray) if array.dtype.names else array
            setattr(self, name, view if dimensions else view[0])
        self._table = np.array(words, dtype=np.intp)
        self.address = self._table.ctypes.data

    def __reduce__(self) -> Any:
        raise TypeError("a bundle holds addresses, so it cannot be copied or pickled")


def _numba_type(dtype: DTypeLike, dimensions: int) -> Any:
    element = from_dtype(np.dtype(dtype))
    return types.Array(element, dimensions, "C") if dimensions else element


register_model(BundleType)(models.OpaqueModel)


@unbox(BundleType)
def _unbox(kind: Any, bundle: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(bundle, "address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: Any, name: str) -> Any:
        return _FIELDS[kind.name].get(name, (None, None))[1]


@lower_getattr_generic(BundleType)
def _field(context: Any, builder: Any, kind: Any, pointer: Any, name: str) -> Any:
    index, field = _FIELDS[kind.name][name]
    word = context.get_value_type(types.intp)
    table = builder.bitcast(pointer, word.as_pointer())

    def load(offset: int) -> Any:
        value = builder.load(builder.gep(table, [word(index * _WORDS_A_FIELD + offset)]))
        # The table never changes, so the compiler may hoist these loads out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not isinstance(field, types.Array):
        return builder.inttoptr(load(0), context.get_value_type(field))
    array = context.make_array(field)(context, builder)
    size = ir.Constant(word, context.get_abi_sizeof(context.get_data_type(field.dtype)))
    shape = [load(1), load(2)][: field.ndim]
    strides = [builder.mul(shape[1], size), size] if field.ndim == 2 else [size]
    data = builder.inttoptr(load(0), array.data.type)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()
