"""C structures, declared as annotated classes, that Python fills and compiled code reads.

A field is a whole number, a float or a Vector. It stays the same during a call, which lets the
compiler keep it in a register, unless it is marked `Changing`.
"""

import ctypes
from functools import cache
from typing import Annotated, Any, TypeVar, get_origin, get_type_hints

from swarmstudy.native.language import Vector

T = TypeVar("T")
Changing = Annotated[T, "changes during a call"]
_NO_BYTES = ctypes.c_char * 0


class Span(ctypes.Structure):
    _fields_ = (("address", ctypes.c_int64), ("length", ctypes.c_int64))


def span(array: Vector) -> Span:
    """The value for a Vector field. The caller keeps the array alive."""
    return Span(data_address(array), array.size)


def data_address(array: Vector) -> int:
    """Return `array.ctypes.data`. A trial needs dozens, and this way is four times as fast."""
    try:
        return ctypes.addressof(_NO_BYTES.from_buffer(array))  # type: ignore[arg-type]
    except TypeError:  # it is read-only, or has gaps
        return array.ctypes.data


def _c_type(hint: Any) -> Any:
    if hint == Vector:
        return Span
    return ctypes.c_double if hint in (float, float | None) else ctypes.c_int64


@cache
def structure(declared: type) -> Any:
    fields = [(name, _c_type(hint)) for name, hint in get_type_hints(declared).items()]
    return type(declared.__name__, (ctypes.Structure,), {"_fields_": fields})


@cache
def changing_fields(declared: type) -> set[str]:
    hints = get_type_hints(declared, include_extras=True)
    return {name for name, hint in hints.items() if get_origin(hint) is Annotated}
