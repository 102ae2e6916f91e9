"""Implement the stubs of `native.language`, and access to C structures, as LLVM instructions.

A stub is a function without a body, for use in compiled code. Each function marked `@primitive`
emits the instructions for the stub named in that decorator; Numba's term for this is "lowering".
Import this module only while compiling, because it loads Numba.
"""

import ctypes
import inspect
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, models, register_model, type_callable

from swarmstudy.native import language
from swarmstudy.native.language import Decorated
from swarmstudy.native.structures import Span, changing_fields, ctypes_structure

INT = ir.IntType(64)
POINTER = ir.IntType(8).as_pointer()


def primitive(stub: Callable[..., Any], result: Any) -> Callable[[Decorated], Decorated]:
    """Return a decorator that registers an LLVM implementation of the stub function with Numba.

    The decorated function is called as `emit(context, builder, signature, arguments)`. `result` is
    the stub's Numba return type, or a function that computes it from the arguments' types.
    """

    def typer(*arguments: Any) -> Any:
        return result if isinstance(result, types.Type) else result(*arguments)

    signature = inspect.signature(stub)
    typer.__signature__ = signature  # type: ignore[attr-defined]
    type_callable(stub)(lambda _: typer)
    register: Callable[[Decorated], Decorated] = lower_builtin(
        stub, *[types.Any] * len(signature.parameters)
    )
    return register


def _cast_arguments(
    context: Any, builder: Any, signature: Any, arguments: Any, target_type: Any
) -> list[Any]:
    """Return all arguments of a call, cast to the Numba type `target_type`."""
    pairs = zip(arguments, signature.args, strict=True)
    return [context.cast(builder, value, given_type, target_type) for value, given_type in pairs]


def _unpack_integers(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Return the members of a call's second argument, which is a tuple, each cast to int64."""
    pairs = zip(cgutils.unpack_tuple(builder, arguments[1]), signature.args[1], strict=True)
    return [context.cast(builder, value, given_type, types.int64) for value, given_type in pairs]


def _array_type(_: Any, shape: Any, dtype: Any) -> Any:
    """Return the Numba type of the array that `array_at` makes for this shape and dtype."""
    return types.Array(dtype.dtype, getattr(shape, "count", 1), "C")


def array_value(context: Any, builder: Any, array_type: Any, address: Any, shape: list[Any]) -> Any:
    """Return the LLVM value of a 1-D or 2-D Numba array whose data is at the address."""
    element = context.get_data_type(array_type.dtype)
    size = INT(context.get_abi_sizeof(element))
    strides = [size] if array_type.ndim == 1 else [builder.mul(shape[1], size), size]
    array = context.make_array(array_type)(context, builder)
    data = builder.inttoptr(address, element.as_pointer())
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()


@primitive(language.array_at, _array_type)
def _array_at(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, (address, shape, _) = signature.return_type, arguments
    lengths = [shape] if array_type.ndim == 1 else cgutils.unpack_tuple(builder, shape)
    return array_value(context, builder, array_type, address, lengths)


@primitive(language.address_of, types.int64)
def _address_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.ptrtoint(array.data, INT)


@primitive(language.fma, types.float64)
def _fma(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.fma(*_cast_arguments(context, builder, signature, arguments, types.float64))


@primitive(language.bits_of, types.int64)
def _bits_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], INT)


@primitive(language.float_from_bits, types.float64)
def _float_from_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], ir.DoubleType())


def _reduce_in_lanes(
    builder: Any, array: Any, combine: Any, neutral: float, term: Any = lambda x: x
) -> Any:
    """Emit code that reduces `term(x)` over the array with `combine`, and return the result.

    The code keeps eight running totals, one in each lane (element) of a vector, and combines them
    pairwise at the end. Both `neutral` and `term(neutral)` must leave a total unchanged. The vector
    code is written out because LLVM vectorises a reduction only if allowed to reorder it, which
    would make results depend on the CPU.
    """
    floats_type, ints_type = ir.VectorType(ir.DoubleType(), 8), ir.VectorType(INT, 8)
    shuffle_type, neutrals = ir.VectorType(ir.IntType(32), 8), floats_type([neutral] * 8)
    operand_types = [
        floats_type.as_pointer(),
        ir.IntType(32),
        ir.VectorType(ir.IntType(1), 8),
        floats_type,
    ]
    masked_load = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(floats_type, operand_types), "llvm.masked.load.v8f64.p0"
    )

    def block_at(start: Any) -> Any:
        return builder.bitcast(builder.gep(array.data, [start]), floats_type.as_pointer())

    tail_start = builder.and_(array.nitems, INT(-8))  # the length, rounded down to whole blocks
    running = cgutils.alloca_once_value(builder, neutrals)
    with cgutils.for_range_slice(builder, INT(0), tail_start, INT(8)) as (start, _):
        block = builder.load(block_at(start), align=8)
        builder.store(combine(builder.load(running), term(block)), running)

    # Load the remaining elements as one block, with `neutral` in the lanes past the array's end.
    # The 8 passed to `masked_load`, like `align` above, is the alignment in bytes.
    tail_length = builder.insert_element(
        ints_type(None), builder.sub(array.nitems, tail_start), INT(0)
    )
    tail_length = builder.shuffle_vector(tail_length, tail_length, shuffle_type([0] * 8))
    mask = builder.icmp_signed("<", ints_type(list(range(8))), tail_length)
    tail = builder.call(masked_load, [block_at(tail_start), ir.IntType(32)(8), mask, neutrals])
    total = combine(builder.load(running), term(tail))
    for distance in (4, 2, 1):
        partners = shuffle_type([lane ^ distance for lane in range(8)])
        total = combine(total, builder.shuffle_vector(total, total, partners))
    return builder.extract_element(total, INT(0))


@primitive(language.ordered_sum, types.float64)
def _ordered_sum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return _reduce_in_lanes(builder, array, builder.fadd, -0.0)  # x + -0.0 is x, even for -0.0


@primitive(language.ordered_sum_of_squares, types.float64)
def _ordered_sum_of_squares(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return _reduce_in_lanes(builder, array, builder.fadd, 0.0, lambda x: builder.fmul(x, x))


@primitive(language.ordered_product, types.float64)
def _ordered_product(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return _reduce_in_lanes(builder, array, builder.fmul, 1.0)


@primitive(language.call_entry, types.int32)
def _call_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit a call of the compiled function at an address, which gives nonzero if it raised."""
    integers = _unpack_integers(context, builder, signature, arguments)
    # In Numba's calling convention, pointers for the result and the exception come first.
    unused = cgutils.alloca_once(builder, POINTER)
    function_type = ir.FunctionType(ir.IntType(32), [unused.type] * 2 + [INT] * len(integers))
    entry = builder.inttoptr(arguments[0], function_type.as_pointer())
    return builder.call(entry, [unused, cgutils.alloca_once(builder, POINTER), *integers])


@primitive(language.call_python, types.int64)
def _call_python(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit a call of a Python object with integers, which gives its result, or -1 if it raised."""
    python = context.get_python_api(builder)
    integers = _unpack_integers(context, builder, signature, arguments)
    function_type = ir.FunctionType(POINTER, [POINTER, POINTER], var_arg=True)
    call = cgutils.get_or_insert_function(builder.module, function_type, "PyObject_CallFunction")
    formats = context.insert_const_string(builder.module, "L" * len(integers))  # L is a long long
    returned = builder.call(call, [builder.inttoptr(arguments[0], POINTER), formats, *integers])
    result = cgutils.alloca_once_value(builder, INT(-1))
    with builder.if_then(cgutils.is_not_null(builder, returned)):
        builder.store(python.long_as_longlong(returned), result)
        python.decref(returned)
    return builder.load(result)


# C structures

VECTOR = types.Array(types.float64, 1, "C")
NUMBA_TYPES = {Span: VECTOR, ctypes.c_double: types.float64, ctypes.c_int64: types.int64}


class StructureType(types.Type):
    """The Numba type of a pointer to a C structure, whose fields are read as attributes.

    `declared` is the annotated class that describes the structure (see `native.structures`).
    A pointer is used instead of a Numba tuple of the fields, because a tuple is passed field by
    field and compiles several times slower.
    """

    def __init__(self, declared: type) -> None:
        self.declared = declared
        self.field_types = {
            name: NUMBA_TYPES[c_type] for name, c_type in ctypes_structure(declared)._fields_
        }
        super().__init__(f"{declared.__module__}.{declared.__name__}")


class StructureAttributes(AttributeTemplate):  # type: ignore[misc]
    """Gives Numba's type inference the type of each field of a `StructureType`."""

    key = StructureType

    def generic_resolve(self, structure_type: StructureType, name: str) -> Any:
        return structure_type.field_types.get(name)


def _field_pointer(
    builder: Any,
    structure_type: StructureType,
    base: Any,
    name: str,
    llvm_type: Any,
    extra_offset: int = 0,
) -> Any:
    """Return a pointer to `extra_offset` bytes into a field of the structure at `base`."""
    offset = getattr(ctypes_structure(structure_type.declared), name).offset + extra_offset
    return builder.bitcast(builder.gep(base, [INT(offset)]), llvm_type.as_pointer())


def _get_field(
    context: Any, builder: Any, structure_type: StructureType, base: Any, name: str
) -> Any:
    """Emit code that reads a field.

    LLVM may assume that the field is constant, unless it is annotated as `Changing`.
    """

    def load(llvm_type: Any, extra_offset: int = 0) -> Any:
        """Emit a load of one value, `extra_offset` bytes into the field."""
        value = builder.load(
            _field_pointer(builder, structure_type, base, name, llvm_type, extra_offset)
        )
        if name not in changing_fields(structure_type.declared):
            value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if structure_type.field_types[name] == VECTOR:  # stored as a Span: an address and a length
        return array_value(context, builder, VECTOR, load(INT), [load(INT, Span.length.offset)])
    return load(INT if structure_type.field_types[name] == types.int64 else ir.DoubleType())


def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    """Emit code that assigns to a field. Raise TypeError unless the field is `Changing`."""
    structure_type, given_type = signature.args
    if name not in changing_fields(structure_type.declared):
        raise TypeError(f"{structure_type}.{name} is constant; declare it Changing to assign to it")
    value = context.cast(builder, arguments[1], given_type, structure_type.field_types[name])
    builder.store(value, _field_pointer(builder, structure_type, arguments[0], name, value.type))


register_model(StructureType)(models.OpaqueModel)
infer_getattr(StructureAttributes)
lower_getattr_generic(StructureType)(_get_field)
lower_setattr_generic(StructureType)(_set_field)
