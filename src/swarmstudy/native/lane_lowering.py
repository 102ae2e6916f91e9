"""`lanes` as LLVM's vector instructions. Import this only while compiling: it loads Numba."""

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
PLACES = ir.VectorType(ir.IntType(32), LANES)


class VectorType(types.Type):
    def __init__(self, name: str, held: Any) -> None:
        self.held = held
        super().__init__(name)


class VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, kind.held)


register_model(VectorType)(VectorModel)
LANES_TYPE, MASK_TYPE = VectorType("Lanes", FLOATS), VectorType("Mask", FLAGS)


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, INT(0))
    return builder.shuffle_vector(first, first, PLACES(None))


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments, with each plain number repeated in all lanes."""
    return [
        value
        if isinstance(kind, VectorType)
        else _repeated(builder, context.cast(builder, value, kind, types.float64))
        for value, kind in zip(arguments, signature.args, strict=True)
    ]


def _lane_by_lane(emit: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, arguments: emit(
        builder, *_vectors(context, builder, signature, arguments)
    )


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(FLOATS, [FLOATS] * len(vectors))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, vectors)

    return _lane_by_lane(emit)


def _binary(operation: Any, result: VectorType, emit: Callable[..., Any]) -> None:
    type_callable(operation)(lambda _: lambda a, b: result if LANES_TYPE in (a, b) else None)
    for pair in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
        lower_builtin(operation, *pair)(emit)


def _comparison(symbol: str) -> Callable[..., Any]:
    return _lane_by_lane(lambda builder, a, b: builder.fcmp_ordered(symbol, a, b))


def _shift(instruction: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, places = builder.bitcast(arguments[0], BITS), _repeated(builder, arguments[1])
        return builder.bitcast(instruction(builder, bits, places), FLOATS)

    return emit


def _on_bits(instruction: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        result = instruction(builder, builder.bitcast(a, BITS), builder.bitcast(b, BITS))
        return builder.bitcast(result, FLOATS)

    return _lane_by_lane(emit)


for _name in ("add", "sub", "mul", "truediv"):
    _instruction = _lane_by_lane(getattr(ir.IRBuilder, "f" + _name.removeprefix("true")))
    _binary(getattr(operator, _name), LANES_TYPE, _instruction)
    _binary(getattr(operator, "i" + _name), LANES_TYPE, _instruction)
_binary(operator.lt, MASK_TYPE, _comparison("<"))
_binary(operator.gt, MASK_TYPE, _comparison(">"))
_binary(operator.eq, MASK_TYPE, _comparison("=="))
_binary(operator.lshift, LANES_TYPE, _shift(ir.IRBuilder.shl))
_binary(operator.rshift, LANES_TYPE, _shift(ir.IRBuilder.lshr))
_binary(operator.xor, LANES_TYPE, _on_bits(ir.IRBuilder.xor))
for _unary, _emit in ((abs, _intrinsic("fabs")), (operator.neg, _lane_by_lane(ir.IRBuilder.fneg))):
    type_callable(_unary)(lambda _: lambda x: x if x == LANES_TYPE else None)
    lower_builtin(_unary, VectorType)(_emit)

primitive(lanes.spread, LANES_TYPE)(_lane_by_lane(lambda _, x: x))
primitive(lanes.where, LANES_TYPE)(_lane_by_lane(ir.IRBuilder.select))
primitive(lanes.fma, LANES_TYPE)(_intrinsic("fma"))
primitive(lanes.add_bits, LANES_TYPE)(_on_bits(ir.IRBuilder.add))
primitive(lanes.sqrt, LANES_TYPE)(_intrinsic("sqrt"))
primitive(lanes.nearest, LANES_TYPE)(_intrinsic("rint"))


@primitive(lanes.lane, types.float64)
def _lane(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_element(*arguments)


@primitive(lanes.any_of, types.boolean)
def _any_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    flags = builder.bitcast(arguments[0], ir.IntType(LANES))
    return builder.icmp_unsigned("!=", flags, flags.type(0))


def _element(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of array[start], from a primitive's first two arguments."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


@primitive(lanes.load, LANES_TYPE)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = _element(context, builder, signature, arguments)
    return builder.load(builder.bitcast(first, FLOATS.as_pointer()), align=8)


@primitive(lanes.store, types.none)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = _element(context, builder, signature, arguments)
    builder.store(arguments[2], builder.bitcast(first, FLOATS.as_pointer()), align=8)
    return context.get_dummy_value()


@primitive(lanes.load_some, LANES_TYPE)
def _load_some(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = builder.bitcast(_element(context, builder, signature, arguments), FLOATS.as_pointer())
    mask = builder.icmp_signed("<", BITS(list(range(LANES))), _repeated(builder, arguments[2]))
    given = [first, PLACES.element(8), mask, FLOATS(None)]  # 8 is the alignment in bytes
    kind = ir.FunctionType(FLOATS, [value.type for value in given])
    name = f"llvm.masked.load.v{LANES}f64.p0"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), given)


@primitive(lanes.transposed, lambda square: square)
def _transposed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    rows = cgutils.unpack_tuple(builder, arguments[0])
    # Each round swaps the corners of smaller squares: of side 4, then 2, then 1.
    for side in (4, 2, 1):
        upper = PLACES([LANES + k - side if k & side else k for k in range(LANES)])
        lower = PLACES([LANES + k if k & side else k + side for k in range(LANES)])
        rows = [
            builder.shuffle_vector(rows[i & ~side], rows[i | side], lower if i & side else upper)
            for i in range(LANES)
        ]
    return context.make_tuple(builder, signature.return_type, rows)
