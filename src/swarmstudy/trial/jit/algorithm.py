"""Check and compile a user's algorithm that is decorated with `numba.njit`, ready for a trial."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import numba

from swarmstudy.trial.errors import CannotCompileError, note_numba_division
from swarmstudy.trial.jit import numba_cache, numpy_calls, problem_type
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.own.used_names import reachable_objects

numpy_calls.register_overloads()


def compile_algorithm(
    algorithm: Any, problem: ProblemHandle, positional: Sequence[Any], keywords: Mapping[str, Any]
) -> Callable[[], object]:
    """Check and compile the algorithm for these arguments, and return a function that calls it.

    Compiling happens here so that it is not timed as part of the search. `problem` is the
    objective, and is among the arguments. The memory addresses that compiled code needs are
    attached to it. Raise CannotCompileError if a check or the compilation fails.
    """
    problem_type.attach_addresses(problem)
    converted = {name: _to_numba_value(name, value) for name, value in keywords.items()}
    call = inspect.signature(algorithm.py_func).bind(*positional, **converted)
    # Pass the name of the argument that receives `problem`, if there is one.
    _check_algorithm(algorithm, *(name for name, v in call.arguments.items() if v is problem))
    call.apply_defaults()
    types = tuple(map(numba.typeof, call.arguments.values()))
    compiled = numba_cache.compiled(algorithm, types, check=True)  # with checks of array indices

    def search() -> None:
        try:
            compiled(*call.args, **call.kwargs)
        except ZeroDivisionError as error:
            # An error with notes came from the objective function, and is explained already.
            if not hasattr(error, "__notes__"):
                note_numba_division(error)
            raise

    return search


def _to_numba_value(name: str, value: Any) -> Any:
    """Convert the value of the study file's parameter `name` to one that Numba can take.

    Lists become tuples, and dicts become Numba's typed dicts. Numba needs the items to have one
    type, so a mix of ints and floats becomes all floats. Raise CannotCompileError for a dict that
    is empty or still has mixed types.
    """
    if not isinstance(value, list | dict):
        return value
    items = [
        _to_numba_value(name, v) for v in (value.values() if isinstance(value, dict) else value)
    ]
    if {type(item) for item in items} == {int, float}:
        items = [float(item) for item in items]
    if isinstance(value, list):
        return tuple(items)
    if len({numba.typeof(item) for item in items}) != 1:
        raise CannotCompileError(
            f"Numba cannot take the parameter `{name}`: its values are not all of one type. "
            "Give each of them as a parameter of its own"
        )
    return numba.typed.Dict(dict(zip(value, items, strict=True)))


@cache
def _check_algorithm(algorithm: Any, problem_name: str = "problem") -> None:
    """Raise CannotCompileError if the algorithm sets `nogil`, or calls the objective unsafely.

    `_check_objective_calls` is applied to the algorithm and to every jitted function that it uses.
    `problem_name` is the name of the argument that holds the objective.
    """
    function = algorithm.py_func
    if algorithm.targetoptions.get("nogil"):
        place = f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"
        raise CannotCompileError(
            f"{place}: an algorithm cannot have `nogil`, so remove it; the functions that it calls "
            "may keep it"
        )
    for jitted in filter(numba_cache.is_jitted, reachable_objects(algorithm)):
        with suppress(OSError, SyntaxError):  # skip a function without readable source
            _check_objective_calls(jitted.py_func, problem_name)


def _check_objective_calls(function: Any, problem_name: str) -> None:
    """Raise CannotCompileError if the objective is used in a `try` block or a `prange` loop.

    A use is a call of the objective, or a call that has it as a positional argument.
    """
    lines, first_line = inspect.getsourcelines(function)
    for block in ast.walk(ast.parse(textwrap.dedent("".join(lines)))):
        if isinstance(block, ast.Try):
            reason = "inside `try`: Numba's `except` would also catch the end of the trial"
        elif isinstance(block, ast.For) and "prange(" in ast.unparse(block.iter):
            reason = "in a `prange` loop: pass it a matrix of points after the loop"
        else:
            continue
        for node in (node for statement in block.body for node in ast.walk(statement)):
            call_parts = [node.func, *node.args] if isinstance(node, ast.Call) else []
            if any(
                ast.unparse(part) in (problem_name, f"{problem_name}.with_constraints")
                for part in call_parts
            ):
                line = first_line + call_parts[0].lineno - 1
                place = f"{function.__code__.co_filename}, line {line}"
                raise CannotCompileError(f"{place}: `{problem_name}` cannot be called {reason}")
