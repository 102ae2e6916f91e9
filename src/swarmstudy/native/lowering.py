"""The primitives of `language`, as LLVM instructions. Only the compiler imports this."""

import inspect
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from swarmstudy.native import language
from swarmstudy.native.language import Decorated

INT = ir.IntType(64)
POINTER = ir.IntType(8).as_pointer()


def primitive(stub: Callable[..., Any], result: Any) -> Callable[[Decorated], Decorated]:
    """Register `emit(context, builder, signature, arguments)` as the body of a stub.

    `result` is a Numba type, or a function that finds it from the arguments' types.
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


def cast(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> list[Any]:
    pairs = zip(arguments, signature.args, strict=True)
    return [context.cast(builder, value, given, kind) for value, given in pairs]


def unpack(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    pairs = zip(cgutils.unpack_tuple(builder, arguments[1]), signature.args[1], strict=True)
    return [context.cast(builder, value, given, types.int64) for value, given in pairs]


def _array_type(_: Any, shape: Any, dtype: Any) -> Any:
    return types.Array(dtype.dtype, getattr(shape, "count", 1), "C")


def array_value(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    element = context.get_data_type(kind.dtype)
    size = INT(context.get_abi_sizeof(element))
    strides = [size] if kind.ndim == 1 else [builder.mul(shape[1], size), size]
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(address, element.as_pointer())
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()


@primitive(language.array_at, _array_type)
def _array_at(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, (address, shape, _) = signature.return_type, arguments
    lengths = [shape] if kind.ndim == 1 else cgutils.unpack_tuple(builder, shape)
    return array_value(context, builder, kind, address, lengths)


@primitive(language.address_of, types.int64)
def _address_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.ptrtoint(array.data, INT)


@primitive(language.fma, types.float64)
def _fma(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.fma(*cast(context, builder, signature, arguments, types.float64))


@primitive(language.bits_of, types.int64)
def _bits_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], INT)


@primitive(language.float_from, types.float64)
def _float_from(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], ir.DoubleType())


def reduce_in_lanes(
    builder: Any, array: Any, combine: Any, neutral: float, term: Any = lambda x: x
) -> Any:
    """LLVM vectorises a reduction only if it may reorder it, so this one is written in vectors."""
    lanes, indices = ir.VectorType(ir.DoubleType(), 8), ir.VectorType(INT, 8)
    places, identity = ir.VectorType(ir.IntType(32), 8), lanes([neutral] * 8)
    kind = [lanes.as_pointer(), ir.IntType(32), ir.VectorType(ir.IntType(1), 8), lanes]
    masked_load = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(lanes, kind), "llvm.masked.load.v8f64.p0"
    )

    def block_at(start: Any) -> Any:
        return builder.bitcast(builder.gep(array.data, [start]), lanes.as_pointer())

    whole = builder.and_(array.nitems, INT(-8))
    running = cgutils.alloca_once_value(builder, identity)
    with cgutils.for_range_slice(builder, INT(0), whole, INT(8)) as (start, _):
        block = builder.load(block_at(start), align=8)
        builder.store(combine(builder.load(running), term(block)), running)

    left = builder.insert_element(indices(None), builder.sub(array.nitems, whole), INT(0))
    left = builder.shuffle_vector(left, left, places([0] * 8))
    mask = builder.icmp_signed("<", indices(list(range(8))), left)
    tail = builder.call(masked_load, [block_at(whole), ir.IntType(32)(8), mask, identity])
    total = combine(builder.load(running), term(tail))
    for distance in (4, 2, 1):
        partners = places([lane ^ distance for lane in range(8)])
        total = combine(total, builder.shuffle_vector(total, total, partners))
    return builder.extract_element(total, INT(0))


@primitive(language.ordered_sum, types.float64)
def _ordered_sum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return reduce_in_lanes(builder, array, builder.fadd, -0.0)


@primitive(language.ordered_sum_of_squares, types.float64)
def _ordered_sum_of_squares(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return reduce_in_lanes(builder, array, builder.fadd, 0.0, lambda x: builder.fmul(x, x))


@primitive(language.ordered_product, types.float64)
def _ordered_product(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return reduce_in_lanes(builder, array, builder.fmul, 1.0)


@primitive(language.call_entry, types.int32)
def _call_entry(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    integers = unpack(context, builder, signature, arguments)
    # Numba's calling convention: places for the result and the exception come first.
    unused = cgutils.alloca_once(builder, POINTER)
    kind = ir.FunctionType(ir.IntType(32), [unused.type] * 2 + [INT] * len(integers))
    entry = builder.inttoptr(arguments[0], kind.as_pointer())
    return builder.call(entry, [unused, cgutils.alloca_once(builder, POINTER), *integers])


@primitive(language.call_python, types.int64)
def _call_python(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    python = context.get_python_api(builder)
    integers = unpack(context, builder, signature, arguments)
    kind = ir.FunctionType(POINTER, [POINTER, POINTER], var_arg=True)
    call = cgutils.get_or_insert_function(builder.module, kind, "PyObject_CallFunction")
    formats = context.insert_const_string(builder.module, "L" * len(integers))
    returned = builder.call(call, [builder.inttoptr(arguments[0], POINTER), formats, *integers])
    result = cgutils.alloca_once_value(builder, INT(-1))
    with builder.if_then(cgutils.is_not_null(builder, returned)):
        builder.store(python.long_as_longlong(returned), result)
        python.decref(returned)
    return builder.load(result)
