"""Records that are declared once, as classes: mypy reads their fields, and NumPy their types."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Protocol, TypeVar, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Index = Annotated[int, "u4"]
Int16 = Annotated[int, "i2"]
Int32 = Annotated[int, "i4"]
Int64 = Annotated[int, "i8"]
Grains = Annotated[int, "u2"]
Bits = Annotated[Any, "u8"]
Real = Annotated[float, "f8"]
Flag = Annotated[bool, "b1"]


class Record:
    """Never instantiated: a record is an element of an array of `dtype`."""

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        fields = [(name, hints[name].__metadata__[0]) for name in cls.__annotations__]
        cls.dtype = np.dtype(fields, align=True)


R = TypeVar("R", bound=Record)


class Table(Protocol[R]):
    """An array of records. Kernels take one record at a time, and Python whole columns."""

    @overload
    def __getitem__(self, key: int) -> R: ...
    @overload
    def __getitem__(self, key: str | slice) -> NDArray[Any]: ...
    def __setitem__(self, key: int, value: R) -> None: ...
    def __len__(self) -> int: ...


class Grid(Protocol[R]):
    """A two-dimensional array of records."""

    shape: tuple[int, int]

    def __getitem__(self, key: tuple[int, int]) -> R: ...
    def __setitem__(self, key: tuple[int, int], value: R) -> None: ...


Indexes = Annotated[NDArray[Any], 1, "u4"]
Indexes2 = Annotated[NDArray[Any], 2, "u4"]
Int32s = Annotated[NDArray[Any], 1, "i4"]
Int32s2 = Annotated[NDArray[Any], 2, "i4"]
Int64s = Annotated[NDArray[Any], 1, "i8"]
Reals = Annotated[NDArray[Any], 1, "f8"]
Prices2 = Annotated[NDArray[Any], 2, "f4"]
Flags = Annotated[NDArray[Any], 1, "b1"]
Flags2 = Annotated[NDArray[Any], 2, "b1"]


def array_kind(hint: Any) -> tuple[np.dtype[Any], int]:
    """The element type and the dimensions that an annotation stands for; 0 for one record."""
    if isinstance(hint, type) and issubclass(hint, Record):
        return hint.dtype, 0
    if hint.__origin__ in (Table, Grid):
        return hint.__args__[0].dtype, 1 if hint.__origin__ is Table else 2
    dimensions, element = hint.__metadata__
    return np.dtype(element), dimensions
