"""Numba's view of `structures`: one pointer, with the fields as attributes.

Numba's own tuples would do, but are passed field by field, and compile several times slower.
"""

import ctypes
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model

from swarmstudy.native.lowering import INT, array_value
from swarmstudy.native.structures import Span, changing_fields, structure

VECTOR = types.Array(types.float64, 1, "C")
KINDS = {Span: VECTOR, ctypes.c_double: types.float64, ctypes.c_int64: types.int64}


class Structure(types.Type):
    def __init__(self, declared: type) -> None:
        self.declared = declared
        self.kinds = {name: KINDS[kind] for name, kind in structure(declared)._fields_}
        super().__init__(f"{declared.__module__}.{declared.__name__}")


class Fields(AttributeTemplate):  # type: ignore[misc]
    key = Structure

    def generic_resolve(self, kind: Structure, name: str) -> Any:
        return kind.kinds.get(name)


def _place(builder: Any, kind: Structure, base: Any, name: str, held: Any, skip: int = 0) -> Any:
    offset = getattr(structure(kind.declared), name).offset + skip
    return builder.bitcast(builder.gep(base, [INT(offset)]), held.as_pointer())


def _get(context: Any, builder: Any, kind: Structure, base: Any, name: str) -> Any:
    def load(held: Any, skip: int = 0) -> Any:
        value = builder.load(_place(builder, kind, base, name, held, skip))
        if name not in changing_fields(kind.declared):
            value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if kind.kinds[name] == VECTOR:
        return array_value(context, builder, VECTOR, load(INT), [load(INT, Span.length.offset)])
    return load(INT if kind.kinds[name] == types.int64 else ir.DoubleType())


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, given = signature.args
    if name not in changing_fields(kind.declared):
        raise TypeError(f"{kind}.{name} is constant; declare it Changing to assign to it")
    value = context.cast(builder, arguments[1], given, kind.kinds[name])
    builder.store(value, _place(builder, kind, arguments[0], name, value.type))


register_model(Structure)(models.OpaqueModel)
infer_getattr(Fields)
lower_getattr_generic(Structure)(_get)
lower_setattr_generic(Structure)(_set)
