"""Wrap an entry point (a function that a compiled library exports) as a Python built-in function.

Calling the wrapper takes a tenth of the time of a call through ctypes.
"""

import ctypes
import struct
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from swarmstudy.native.library import LoadedLibrary, target_machine

# A C function for Python's method table, in LLVM assembly. Its `self` (%bound) is a bytes object
# with the entry point's address and first argument. The function calls the entry point, and returns
# whether the compiled code raised. If a Python exception is pending, it raises that instead.
# %result and %exception are the two pointers that come first in Numba's calling convention.
_BRIDGE = """
declare ptr @PyBytes_AsString(ptr)
declare ptr @PyErr_Occurred()
declare ptr @PyBool_FromLong(i64)

define ptr @entry_bridge(ptr %bound, ptr %object) {
  %result = alloca ptr
  %exception = alloca ptr
  %numbers = call ptr @PyBytes_AsString(ptr %bound)
  %entry = load ptr, ptr %numbers, align 1
  %place = getelementptr i64, ptr %numbers, i64 1
  %first = load i64, ptr %place, align 1
  %second = ptrtoint ptr %object to i64
  %status = call i32 %entry(ptr %result, ptr %exception, i64 %first, i64 %second)
  %error = call ptr @PyErr_Occurred()
  %failed = icmp ne ptr %error, null
  br i1 %failed, label %pass_error_on, label %answer
pass_error_on:
  ret ptr null
answer:
  %wide = sext i32 %status to i64
  %raised = call ptr @PyBool_FromLong(i64 %wide)
  ret ptr %raised
}
"""
_ONE_ARGUMENT = 0x0008  # METH_O


class _MethodDefinition(ctypes.Structure):
    """CPython's `PyMethodDef` structure."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


@cache
def _bridge() -> tuple[LoadedLibrary, _MethodDefinition, Any]:
    """Compile `_BRIDGE`, and return its library, its method definition and `PyCFunction_NewEx`.

    The built-in functions hold pointers to the library and the definition, so the cache keeps both
    alive.
    """
    library = LoadedLibrary(target_machine().emit_object(llvm.parse_assembly(_BRIDGE)))
    prototype = ctypes.PYFUNCTYPE(
        ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p
    )
    # `address` adds the prefix "entry_" to the name.
    definition = _MethodDefinition(b"entry", library.address("bridge"), _ONE_ARGUMENT, None)
    return library, definition, prototype(("PyCFunction_NewEx", ctypes.pythonapi))


def as_builtin(entry: int, first: int) -> Callable[[object], bool]:
    """Return a function of one object that calls `entry(first, id(object))`.

    `entry` is the address of an entry point. The function returns whether the compiled code raised.
    An exception from Python code that ran during the call, such as a callback, propagates instead.
    """
    _, definition, new_function = _bridge()
    function: Callable[[object], bool] = new_function(
        ctypes.addressof(definition), struct.pack("qq", entry, first), None
    )
    return function
