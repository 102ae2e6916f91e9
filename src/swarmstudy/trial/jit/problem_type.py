"""Define a Numba type for `problem`, so that a user's algorithm can call it under `numba.njit`.

`problem` is the object through which an algorithm evaluates points and reads the bounds. Importing
this module registers the type, with its methods and attributes. In compiled code, a value of this
type is the address of a `TrialAddresses`.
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
from swarmstudy.native.lowering import StructureType
from swarmstudy.native.structures import ctypes_structure, span
from swarmstudy.search.evaluator import progress
from swarmstudy.search.problem import Problem
from swarmstudy.trial.own.problem_handle import ProblemHandle, TrialOver, load_evaluator_library

WRONG_SHAPE = "problem(x) takes a point of shape (dimensions,) or a matrix of shape (n, dimensions)"
BOUNDS = ("lower", "upper", "start_lower", "start_upper")


class TrialAddresses:
    """A C structure with the addresses that a compiled algorithm needs.

    They differ in each trial, so they cannot be compiled in.
    """

    state: int  # the `Problem` structure of the trial (one run of the algorithm)
    rows: int  # the compiled function in `search.entry_points` that evaluates points
    generation: int  # the compiled function there that begins an iteration
    lower: Vector  # copies of the bounds, which the algorithm may modify
    upper: Vector
    start_lower: Vector
    start_upper: Vector


def attach_addresses(problem: ProblemHandle) -> None:
    """Build the `TrialAddresses` for this trial, and attach it to `problem` for `_unbox`."""
    library, bounds = load_evaluator_library(), [getattr(problem, name) for name in BOUNDS]
    entry_points = library.address("rows"), library.address("generation")
    addresses = ctypes_structure(TrialAddresses)(
        problem._host.address, *entry_points, *map(span, bounds)
    )
    # `_addresses` keeps the structure, and the arrays that it points to, alive.
    vars(problem).update(
        _addresses=(addresses, bounds), _addresses_pointer=ctypes.addressof(addresses)
    )


class ProblemType(types.Type):
    """The Numba type of `problem`. It depends on whether there is a budget of evaluations."""

    def __init__(self, has_budget: bool) -> None:
        self.has_budget = has_budget
        super().__init__("problem" if has_budget else "problem without a budget")


register_model(ProblemType)(models.OpaqueModel)
typeof_impl.register(ProblemHandle)(lambda problem, _: ProblemType(problem.budget is not None))


def _unbox(_: Any, problem: Any, c: Any) -> Any:
    """Emit code that converts the object `problem` to the address of its `TrialAddresses`."""
    python_int = c.pyapi.object_getattr_string(problem, "_addresses_pointer")
    address = cgutils.alloca_once_value(c.builder, cgutils.voidptr_t(None))
    with cgutils.if_likely(c.builder, cgutils.is_not_null(c.builder, python_int)):
        c.builder.store(c.pyapi.long_as_voidptr(python_int), address)
        c.pyapi.decref(python_int)
    return NativeValue(c.builder.load(address), is_error=c.pyapi.c_api_error())


unbox(ProblemType)(_unbox)


def _cast_to_addresses(_: Any, problem: Any) -> Any:
    """Define the intrinsic that casts `problem` to its `TrialAddresses`."""
    cast_signature = StructureType(TrialAddresses)(problem)
    return cast_signature, lambda context, builder, signature, arguments: arguments[0]


def _cast_to_state(_: Any, address: Any) -> Any:
    """Define the intrinsic that casts an integer address to a `Problem` structure."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], cgutils.voidptr_t)

    return StructureType(Problem)(address), emit


def _emit_trial_end(_: Any) -> Any:
    """Define the intrinsic that propagates a pending Python exception, or raises TrialOver.

    A pending exception comes from the user's function or from Ctrl-C. Numba's `raise` cannot
    propagate an exception that Python has already set.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with builder.if_then(context.get_python_api(builder).c_api_error()):
            context.call_conv.return_exc(builder)
        with builder.if_then(cgutils.true_bit):
            context.call_conv.return_user_exc(builder, TrialOver, ())
        return context.get_dummy_value()

    return types.none(), emit


addresses_of: Any = intrinsic(_cast_to_addresses)
state_at: Any = intrinsic(_cast_to_state)
raise_trial_end: Any = intrinsic(_emit_trial_end)
register_jitable(progress)


def _state(problem: Any) -> Any:
    """Return the trial's `Problem` structure, which holds its counts and best point."""
    return state_at(addresses_of(problem).state)


def _evaluate(problem: Any, points: int, values: int, count: int, begins: int, ends: int) -> None:
    """Evaluate `count` points at the address `points`, writing results to the address `values`.

    A large matrix may be evaluated in parts: `begins` is 1 for the first part and `ends` is 1 for
    the last; otherwise they are 0. Raise TrialOver if the trial has ended, or propagate any
    exception from the user's function or Ctrl-C.
    """
    addresses = addresses_of(problem)
    if call_entry(addresses.rows, (addresses.state, points, values, count, begins, ends)):
        raise_trial_end()


def _value_of_point(problem: Any, x: Any) -> Any:
    """Implement `problem(x)` for one point: copy it to the trial's buffer, and evaluate it."""
    state = _state(problem)
    d = state.dimensions
    if len(x) != d:
        raise ValueError(WRONG_SHAPE)
    buffer = array_at(state.point, d + 1, np.float64)  # the point, followed by its value
    for j in range(d):
        buffer[j] = x[j]
    # A coordinate takes 8 bytes. There is one point, so this part is both the first and the last.
    _evaluate(problem, state.point, state.point + 8 * d, 1, 1, 1)
    return buffer[d]


def _value_at(problem: Any, address: int, length: int) -> Any:
    """Evaluate one point, given its address and length."""
    return _value_of_point(problem, array_at(address, length, np.float64))


def _copied_rows(problem: Any, x: Any) -> Any:
    """Check the shape of a matrix of points, and return a contiguous float copy."""
    if x.shape[1] != _state(problem).dimensions or not len(x):
        raise ValueError(WRONG_SHAPE)
    points = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            points[i, j] = x[i, j]
    return points


def _evaluate_rows(problem: Any, points: Any, begins: int, ends: int) -> Any:
    """Return the values of a contiguous matrix of points. See `_evaluate` for the two flags."""
    values = np.empty(len(points))
    _evaluate(problem, address_of(points), address_of(values), len(points), begins, ends)
    # Mention `points` again to keep it alive during the call: Numba frees it after its last use.
    return values[: len(points)]


def _values_of_rows(problem: Any, x: Any) -> Any:
    """Implement `problem(x)` for a matrix with a point in each row."""
    return _evaluate_rows(problem, _copied_rows(problem, x), 1, 1)  # the first and last part


def _last_values_and_violations(problem: Any, values: Any) -> Any:
    """Return a row for each point just evaluated: its value, then each constraint's violation.

    `values` are the results of that evaluation. With constraints, the rows are instead a view of
    the evaluator's own array, `state.verdicts`, which the next evaluation overwrites.
    """
    state = _state(problem)
    if not state.constrained:
        return values.reshape(len(values), 1)
    width = 1 + state.inequalities + state.equalities
    return array_at(state.verdicts, (len(values), width), np.float64)


def _point_with_constraints(problem: Any, x: Any) -> Any:
    """Implement `problem.with_constraints(x)` for one point: return its value and violations."""
    row = _last_values_and_violations(problem, np.full(1, _value_of_point(problem, x)))[0]
    return row[0], row[1:].copy()


def _rows_with_constraints(problem: Any, x: Any) -> Any:
    """Implement `problem.with_constraints(x)` for a matrix: return values and violations.

    The evaluator keeps the violations of at most `block_size` points, so this works in blocks.
    """
    points, size = _copied_rows(problem, x), _state(problem).block_size
    values, violations = np.empty(len(points)), np.empty((0, 0))
    for first in range(0, len(points), size):
        begins, ends = int(first == 0), int(first + size >= len(points))
        block_values = _evaluate_rows(problem, points[first : first + size], begins, ends)
        rows = _last_values_and_violations(problem, block_values)
        if begins or violations.shape[1] != rows.shape[1] - 1:
            # The number of constraints is known only once the constraint function has succeeded.
            # Any earlier points failed, and get infinite violations.
            violations = np.full((len(points), rows.shape[1] - 1), np.inf)
        for i in range(len(rows)):
            values[first + i] = rows[i, 0]
            for k in range(violations.shape[1]):
                violations[first + i, k] = rows[i, 1 + k]
    return values, violations


def _next_iteration(problem: Any) -> Any:
    """Implement `problem.next_iteration()`, which returns whether the search may go on."""
    addresses = addresses_of(problem)
    return call_entry(addresses.generation, (addresses.state,)) == 0


for _helper in (
    _state,
    _evaluate,
    _value_of_point,
    _copied_rows,
    _evaluate_rows,
    _last_values_and_violations,
):
    register_jitable(_helper)


def _add_method(name: str, for_point: Any, for_matrix: Any) -> None:
    """Register a method of `problem`, with implementations for one point and for a matrix."""

    def choose(problem: Any, x: Any) -> Any:
        return for_matrix if getattr(x, "ndim", 1) == 2 else for_point

    overload_method(ProblemType, name)(choose)


def _add_attribute(name: str, getter: Any) -> None:
    """Register a read-only attribute of `problem`."""
    overload_attribute(ProblemType, name, strict=False)(lambda problem: getter)


def _budget(problem: Any) -> Any:
    """Return the implementation of `problem.budget`, given the Numba type of `problem`."""
    if problem.has_budget:
        return lambda problem: _state(problem).max_evaluations
    # This always returns None, since `dimensions` is never 0. The unused 0 makes the type a number
    # or None, so that both branches of a user's `if problem.budget is None` compile.
    return lambda problem: None if _state(problem).dimensions else 0


def _lower_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the code for `problem(x)`, since Numba uses the `__call__` overload only for typing."""
    problem_type, point_type = signature.args
    if point_type != types.float64[::1]:
        return context.compile_internal(builder, lambda p, x: p.__call__(x), signature, arguments)
    # Pass a contiguous float vector by address, which avoids reference counting on its array.
    x = context.make_array(point_type)(context, builder, arguments[1])
    address_signature = types.float64(problem_type, types.int64, types.int64)
    address_arguments = arguments[0], builder.ptrtoint(x.data, cgutils.intp_t), x.nitems
    return context.compile_internal(builder, _value_at, address_signature, address_arguments)


_add_method("__call__", _value_of_point, _values_of_rows)
lower_builtin(ProblemType, ProblemType, types.Any)(_lower_call)
_add_method("with_constraints", _point_with_constraints, _rows_with_constraints)
overload_method(ProblemType, "next_iteration", strict=False)(lambda problem: _next_iteration)
overload_attribute(ProblemType, "budget", strict=False)(_budget)
_add_attribute("dimensions", lambda problem: _state(problem).dimensions)
_add_attribute("evaluations", lambda problem: _state(problem).evaluations)
_add_attribute("progress", lambda problem: progress(_state(problem)))
_add_attribute("lower", lambda problem: addresses_of(problem).lower)
_add_attribute("upper", lambda problem: addresses_of(problem).upper)
_add_attribute("start_lower", lambda problem: addresses_of(problem).start_lower)
_add_attribute("start_upper", lambda problem: addresses_of(problem).start_upper)
