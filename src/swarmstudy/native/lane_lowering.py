"""Implement the stubs and operators of `native.lanes` as LLVM vector instructions, for Numba.

A stub is a function without a body, for use in compiled code. A vector has eight elements, called
lanes. A "lowering" is a function that Numba calls with (context, builder, signature, arguments) to
emit the code of one operation. Import this module only while compiling, because it loads Numba.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from swarmstudy.native import lanes
from swarmstudy.native.lanes import LANES
from swarmstudy.native.lowering import INT, primitive

FLOATS, BITS, FLAGS = (ir.VectorType(kind, LANES) for kind in (ir.DoubleType(), INT, ir.IntType(1)))
INDICES = ir.VectorType(ir.IntType(32), LANES)  # the lane indices of a shuffle


class VectorType(types.Type):
    """The Numba type of a vector of floats or of booleans, which LLVM holds as `llvm_type`."""

    def __init__(self, name: str, llvm_type: Any) -> None:
        self.llvm_type = llvm_type
        super().__init__(name)


class VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    """Makes Numba represent a `VectorType` directly as its LLVM vector."""

    def __init__(self, manager: Any, vector_type: VectorType) -> None:
        super().__init__(manager, vector_type, vector_type.llvm_type)


register_model(VectorType)(VectorModel)
LANES_TYPE, MASK_TYPE = VectorType("Lanes", FLOATS), VectorType("Mask", FLAGS)


def _broadcast(builder: Any, value: Any) -> Any:
    """Return a vector with the scalar value in every lane."""
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, INT(0))
    return builder.shuffle_vector(first, first, INDICES(None))  # None makes a vector of zeros


def _as_vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Return a call's arguments as vectors, with each plain number repeated in all lanes."""
    return [
        value
        if isinstance(value_type, VectorType)
        else _broadcast(builder, context.cast(builder, value, value_type, types.float64))
        for value, value_type in zip(arguments, signature.args, strict=True)
    ]


def _lane_by_lane(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Return a lowering that makes its arguments vectors and calls `emit(builder, *vectors)`."""
    return lambda context, builder, signature, arguments: emit(
        builder, *_as_vectors(context, builder, signature, arguments)
    )


def _intrinsic(name: str) -> Callable[..., Any]:
    """Return a lowering that calls the named LLVM intrinsic, such as "sqrt", on vectors."""

    def emit(builder: Any, *vectors: Any) -> Any:
        function_type = ir.FunctionType(FLOATS, [FLOATS] * len(vectors))
        function = cgutils.get_or_insert_function(
            builder.module, function_type, f"llvm.{name}.v{LANES}f64"
        )
        return builder.call(function, vectors)

    return _lane_by_lane(emit)


def _register_binary(operation: Any, result: VectorType, emit: Callable[..., Any]) -> None:
    """Register the lowering `emit` for an operator on two vectors, or on a vector and a number.

    `result` is the operator's return type.
    """
    type_callable(operation)(lambda _: lambda a, b: result if LANES_TYPE in (a, b) else None)
    for pair in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
        lower_builtin(operation, *pair)(emit)


def _comparison(symbol: str) -> Callable[..., Any]:
    """Return a lowering that compares vectors with an operator such as "<". NaN compares false."""
    return _lane_by_lane(lambda builder, a, b: builder.fcmp_ordered(symbol, a, b))


def _shift(instruction: Callable[..., Any]) -> Callable[..., Any]:
    """Return a lowering that shifts the bits of each float by a scalar number of places."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, distance = builder.bitcast(arguments[0], BITS), _broadcast(builder, arguments[1])
        return builder.bitcast(instruction(builder, bits, distance), FLOATS)

    return emit


def _on_bits(instruction: Callable[..., Any]) -> Callable[..., Any]:
    """Return a lowering that applies an integer instruction to two vectors' bits, giving floats."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        result = instruction(builder, builder.bitcast(a, BITS), builder.bitcast(b, BITS))
        return builder.bitcast(result, FLOATS)

    return _lane_by_lane(emit)


# Register + - * / and their in-place forms, using the builder's fadd, fsub, fmul and fdiv.
for _name in ("add", "sub", "mul", "truediv"):
    _instruction = _lane_by_lane(getattr(ir.IRBuilder, "f" + _name.removeprefix("true")))
    _register_binary(getattr(operator, _name), LANES_TYPE, _instruction)
    _register_binary(getattr(operator, "i" + _name), LANES_TYPE, _instruction)
_register_binary(operator.lt, MASK_TYPE, _comparison("<"))
_register_binary(operator.gt, MASK_TYPE, _comparison(">"))
_register_binary(operator.eq, MASK_TYPE, _comparison("=="))
_register_binary(operator.lshift, LANES_TYPE, _shift(ir.IRBuilder.shl))
_register_binary(operator.rshift, LANES_TYPE, _shift(ir.IRBuilder.lshr))
_register_binary(operator.xor, LANES_TYPE, _on_bits(ir.IRBuilder.xor))
for _unary, _emit in ((abs, _intrinsic("fabs")), (operator.neg, _lane_by_lane(ir.IRBuilder.fneg))):
    type_callable(_unary)(lambda _: lambda x: x if x == LANES_TYPE else None)
    lower_builtin(_unary, VectorType)(_emit)

# `primitive(stub, return type)` registers a lowering for one of the stubs.
primitive(lanes.broadcast, LANES_TYPE)(_lane_by_lane(lambda _, x: x))
primitive(lanes.where, LANES_TYPE)(_lane_by_lane(ir.IRBuilder.select))
primitive(lanes.fma, LANES_TYPE)(_intrinsic("fma"))
primitive(lanes.add_bits, LANES_TYPE)(_on_bits(ir.IRBuilder.add))
primitive(lanes.sqrt, LANES_TYPE)(_intrinsic("sqrt"))
primitive(lanes.rint, LANES_TYPE)(_intrinsic("rint"))


@primitive(lanes.lane, types.float64)
def _lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_element(*arguments)


@primitive(lanes.any_of, types.boolean)
def _any_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    flags = builder.bitcast(arguments[0], ir.IntType(LANES))
    return builder.icmp_unsigned("!=", flags, flags.type(0))


def _element_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address of array[start], for a call whose arguments begin (array, start)."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


@primitive(lanes.load, LANES_TYPE)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _element_address(context, builder, signature, arguments)
    return builder.load(builder.bitcast(address, FLOATS.as_pointer()), align=8)


@primitive(lanes.store, types.none)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _element_address(context, builder, signature, arguments)
    builder.store(arguments[2], builder.bitcast(address, FLOATS.as_pointer()), align=8)
    return context.get_dummy_value()


@primitive(lanes.load_partial, LANES_TYPE)
def _load_partial(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit a load for (array, start, count) that reads `count` lanes and sets the others to 0."""
    address = builder.bitcast(
        _element_address(context, builder, signature, arguments), FLOATS.as_pointer()
    )
    mask = builder.icmp_signed("<", BITS(list(range(LANES))), _broadcast(builder, arguments[2]))
    operands = [address, INDICES.element(8), mask, FLOATS(None)]  # 8 is the alignment in bytes
    function_type = ir.FunctionType(FLOATS, [value.type for value in operands])
    name = f"llvm.masked.load.v{LANES}f64.p0"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, function_type, name), operands
    )


@primitive(lanes.transposed, lambda square: square)
def _transposed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the shuffles that transpose a tuple of eight vectors."""
    rows = cgutils.unpack_tuple(builder, arguments[0])
    # Each round cuts the matrix into squares of 2 × 2 blocks, each block `side` elements wide, and
    # swaps each square's off-diagonal blocks. Shuffle indices from LANES up select the second row.
    for side in (4, 2, 1):
        upper = INDICES([LANES + k - side if k & side else k for k in range(LANES)])
        lower = INDICES([LANES + k if k & side else k + side for k in range(LANES)])
        rows = [
            builder.shuffle_vector(rows[i & ~side], rows[i | side], lower if i & side else upper)
            for i in range(LANES)
        ]
    return context.make_tuple(builder, signature.return_type, rows)
