"""C structures that Python fills in and compiled code reads, declared as annotated classes.

A field is an int, a float or a Vector (a float64 array). Unless it is annotated as `Changing`, it
must stay the same during a call of compiled code, so that the compiler can keep it in a register.
"""

import ctypes
from functools import cache
from typing import Annotated, Any, TypeVar, get_origin, get_type_hints

from swarmstudy.native.language import Vector

T = TypeVar("T")
Changing = Annotated[T, "changes during a call"]
_NO_BYTES = ctypes.c_char * 0  # of size zero, so that `from_buffer` accepts even an empty array


class Span(ctypes.Structure):
    """How a Vector field is laid out in C: the address of its data, and its number of elements."""

    _fields_ = (("address", ctypes.c_int64), ("length", ctypes.c_int64))


def span(array: Vector) -> Span:
    """Return the value to assign to a Vector field. The caller must keep the array alive."""
    return Span(data_address(array), array.size)


def data_address(array: Vector) -> int:
    """Return the address of the array's data, four times as fast as `array.ctypes.data`.

    The speed matters because each optimisation run needs dozens of addresses.
    """
    try:
        return ctypes.addressof(_NO_BYTES.from_buffer(array))  # type: ignore[arg-type]
    except TypeError:  # the array is read-only or not contiguous
        return array.ctypes.data


def _c_type(hint: Any) -> Any:
    """Return the ctypes type for a field's annotation: Span, a double, or else a 64-bit int."""
    if hint == Vector:
        return Span
    return ctypes.c_double if hint in (float, float | None) else ctypes.c_int64


@cache
def ctypes_structure(declared: type) -> Any:
    """Return the `ctypes.Structure` subclass that has the fields of the annotated class."""
    fields = [(name, _c_type(hint)) for name, hint in get_type_hints(declared).items()]
    return type(declared.__name__, (ctypes.Structure,), {"_fields_": fields})


@cache
def changing_fields(declared: type) -> set[str]:
    """Return the names of the class's fields that are annotated as `Changing`."""
    hints = get_type_hints(declared, include_extras=True)
    return {name for name, hint in hints.items() if get_origin(hint) is Annotated}
