"""`problem` as Numba sees it, so that a user's algorithm can run under `numba.njit`.

Importing this module teaches Numba the type. A value of it is the address of a `Gate`.
"""

import ctypes
from typing import Any

import numpy as np
from numba.core import cgutils, types
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    models,
    overload_attribute,
    overload_method,
    register_jitable,
    register_model,
    typeof_impl,
    unbox,
)

from swarmstudy.native.language import Vector, address_of, array_at, call_entry
from swarmstudy.native.structure_lowering import Structure
from swarmstudy.native.structures import span, structure
from swarmstudy.search.evaluator import progress
from swarmstudy.search.problem import Problem
from swarmstudy.trial.own.problem_handle import ProblemHandle, TrialOver, calls_library

WRONG_SHAPE = "problem(x) takes a point of shape (dimensions,) or a matrix of shape (n, dimensions)"
BOUNDS = ("lower", "upper", "start_lower", "start_upper")


class Gate:
    """The addresses that a compiled algorithm needs. They vary, so they cannot be compiled in."""

    state: int
    rows: int  # these two are entry points of `search.calls`
    generation: int
    lower: Vector  # the algorithm's own copies
    upper: Vector
    start_lower: Vector
    start_upper: Vector


def open_gate(problem: ProblemHandle) -> None:
    library, bounds = calls_library(), [getattr(problem, name) for name in BOUNDS]
    entries = library.address("rows"), library.address("generation")
    gate = structure(Gate)(problem._host.address, *entries, *map(span, bounds))
    vars(problem).update(_gate=(gate, bounds), _gate_address=ctypes.addressof(gate))


class ProblemType(types.Type):
    def __init__(self, has_budget: bool) -> None:
        self.has_budget = has_budget
        super().__init__("problem" if has_budget else "problem without a budget")


register_model(ProblemType)(models.OpaqueModel)
typeof_impl.register(ProblemHandle)(lambda problem, _: ProblemType(problem.budget is not None))


def _unbox(_: Any, problem: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(problem, "_gate_address")
    address = cgutils.alloca_once_value(c.builder, cgutils.voidptr_t(None))
    with cgutils.if_likely(c.builder, cgutils.is_not_null(c.builder, number)):
        c.builder.store(c.pyapi.long_as_voidptr(number), address)
        c.pyapi.decref(number)
    return NativeValue(c.builder.load(address), is_error=c.pyapi.c_api_error())


unbox(ProblemType)(_unbox)


def _as_gate(_: Any, problem: Any) -> Any:
    return Structure(Gate)(problem), lambda context, builder, signature, arguments: arguments[0]


def _as_state(_: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], cgutils.voidptr_t)

    return Structure(Problem)(address), emit


def _leave(_: Any) -> Any:
    """Pass on what the user's function or Ctrl-C raised, or else raise TrialOver.

    Numba's `raise` cannot pass on an exception that Python has already set.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with builder.if_then(context.get_python_api(builder).c_api_error()):
            context.call_conv.return_exc(builder)
        with builder.if_then(cgutils.true_bit):
            context.call_conv.return_user_exc(builder, TrialOver, ())
        return context.get_dummy_value()

    return types.none(), emit


gate_of: Any = intrinsic(_as_gate)
state_at: Any = intrinsic(_as_state)
leave: Any = intrinsic(_leave)
register_jitable(progress)


def _state(problem: Any) -> Any:
    return state_at(gate_of(problem).state)


def _evaluate(problem: Any, points: int, values: int, count: int, begins: int, ends: int) -> None:
    gate = gate_of(problem)
    if call_entry(gate.rows, (gate.state, points, values, count, begins, ends)):
        leave()


def _value_of_point(problem: Any, x: Any) -> Any:
    state = _state(problem)
    d = state.dimensions
    if len(x) != d:
        raise ValueError(WRONG_SHAPE)
    room = array_at(state.point, d + 1, np.float64)
    for j in range(d):
        room[j] = x[j]
    _evaluate(problem, state.point, state.point + 8 * d, 1, 1, 1)
    return room[d]


def _value_at(problem: Any, address: int, length: int) -> Any:
    return _value_of_point(problem, array_at(address, length, np.float64))


def _copied_rows(problem: Any, x: Any) -> Any:
    if x.shape[1] != _state(problem).dimensions or not len(x):
        raise ValueError(WRONG_SHAPE)
    points = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            points[i, j] = x[i, j]
    return points


def _evaluate_rows(problem: Any, points: Any, begins: int, ends: int) -> Any:
    values = np.empty(len(points))
    _evaluate(problem, address_of(points), address_of(values), len(points), begins, ends)
    # Numba frees an array after its last mention, and an address does not count as one.
    return values[: len(points)]


def _values_of_rows(problem: Any, x: Any) -> Any:
    return _evaluate_rows(problem, _copied_rows(problem, x), 1, 1)


def _last_verdicts(problem: Any, values: Any) -> Any:
    state = _state(problem)
    if not state.constrained:
        return values.reshape(len(values), 1)
    width = 1 + state.inequalities + state.equalities
    return array_at(state.verdicts, (len(values), width), np.float64)


def _verdict_of_point(problem: Any, x: Any) -> Any:
    verdict = _last_verdicts(problem, np.full(1, _value_of_point(problem, x)))[0]
    return verdict[0], verdict[1:].copy()


def _verdicts_of_rows(problem: Any, x: Any) -> Any:
    points, size = _copied_rows(problem, x), _state(problem).block_size
    values, violations = np.empty(len(points)), np.empty((0, 0))
    for first in range(0, len(points), size):
        begins, ends = int(first == 0), int(first + size >= len(points))
        block = _evaluate_rows(problem, points[first : first + size], begins, ends)
        verdicts = _last_verdicts(problem, block)
        if begins or violations.shape[1] != verdicts.shape[1] - 1:
            # The number of constraints is known only once a point's have not failed.
            violations = np.full((len(points), verdicts.shape[1] - 1), np.inf)
        for i in range(len(verdicts)):
            values[first + i] = verdicts[i, 0]
            for k in range(violations.shape[1]):
                violations[first + i, k] = verdicts[i, 1 + k]
    return values, violations


def _next_iteration(problem: Any) -> Any:
    gate = gate_of(problem)
    return call_entry(gate.generation, (gate.state,)) == 0


for _helper in (_state, _evaluate, _value_of_point, _copied_rows, _evaluate_rows, _last_verdicts):
    register_jitable(_helper)


def _add_method(name: str, of_point: Any, of_rows: Any) -> None:
    def choose(problem: Any, x: Any) -> Any:
        return of_rows if getattr(x, "ndim", 1) == 2 else of_point

    overload_method(ProblemType, name)(choose)


def _add_attribute(name: str, getter: Any) -> None:
    overload_attribute(ProblemType, name, strict=False)(lambda problem: getter)


def _budget(problem: Any) -> Any:
    if problem.has_budget:
        return lambda problem: _state(problem).max_evaluations
    # Typed as a number or None, so that both sides of `if problem.budget is None` compile.
    return lambda problem: None if _state(problem).dimensions else 0


def _lower_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Numba finds the types of `problem(x)` from `__call__`, but not its code."""
    problem_type, kind = signature.args
    if kind != types.float64[::1]:
        return context.compile_internal(builder, lambda p, x: p.__call__(x), signature, arguments)
    # The usual point goes by its address, which spares counting the references to its array.
    x = context.make_array(kind)(context, builder, arguments[1])
    by_address = types.float64(problem_type, types.int64, types.int64)
    given = arguments[0], builder.ptrtoint(x.data, cgutils.intp_t), x.nitems
    return context.compile_internal(builder, _value_at, by_address, given)


_add_method("__call__", _value_of_point, _values_of_rows)
lower_builtin(ProblemType, ProblemType, types.Any)(_lower_call)
_add_method("with_constraints", _verdict_of_point, _verdicts_of_rows)
overload_method(ProblemType, "next_iteration", strict=False)(lambda problem: _next_iteration)
overload_attribute(ProblemType, "budget", strict=False)(_budget)
_add_attribute("dimensions", lambda problem: _state(problem).dimensions)
_add_attribute("evaluations", lambda problem: _state(problem).evaluations)
_add_attribute("progress", lambda problem: progress(_state(problem)))
_add_attribute("lower", lambda problem: gate_of(problem).lower)
_add_attribute("upper", lambda problem: gate_of(problem).upper)
_add_attribute("start_lower", lambda problem: gate_of(problem).start_lower)
_add_attribute("start_upper", lambda problem: gate_of(problem).start_upper)
