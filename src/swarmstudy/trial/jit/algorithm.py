"""Get a user's algorithm under `numba.njit` ready to run."""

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
from swarmstudy.trial.own.used_names import reachable

numpy_calls.teach_numba()


def prepared(
    algorithm: Any, problem: ProblemHandle, by_place: Sequence[Any], keywords: Mapping[str, Any]
) -> Callable[[], object]:
    """Compiled here and now, so that it is not timed."""
    problem_type.open_gate(problem)
    given = {name: _as_compiled(name, value) for name, value in keywords.items()}
    call = inspect.signature(algorithm.py_func).bind(*by_place, **given)
    _check_suitable(algorithm, *(name for name, v in call.arguments.items() if v is problem))
    call.apply_defaults()
    types = tuple(map(numba.typeof, call.arguments.values()))
    compiled = numba_cache.compiled(algorithm, types, check=True)

    def search() -> None:
        try:
            compiled(*call.args, **call.kwargs)
        except ZeroDivisionError as error:
            if not hasattr(error, "__notes__"):  # or it is the function's, and explained already
                note_numba_division(error)
            raise

    return search


def _as_compiled(name: str, value: Any) -> Any:
    """A parameter from the study file. Numba's lists and dicts hold values of one type."""
    if not isinstance(value, list | dict):
        return value
    items = [_as_compiled(name, v) for v in (value.values() if isinstance(value, dict) else value)]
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
def _check_suitable(algorithm: Any, problem: str = "problem") -> None:
    function = algorithm.py_func
    if algorithm.targetoptions.get("nogil"):
        place = f"{function.__code__.co_filename}, line {function.__code__.co_firstlineno}"
        raise CannotCompileError(f"{place}: an algorithm cannot have `nogil`; its helpers may")
    for part in filter(numba_cache.is_jitted, reachable(algorithm)):
        with suppress(OSError, SyntaxError):  # it has no source that can be read
            _check_calls(part.py_func, problem)


def _check_calls(function: Any, problem: str) -> None:
    """Refuse a call of `problem` in the two places where it could not keep the rules."""
    lines, first_line = inspect.getsourcelines(function)
    for block in ast.walk(ast.parse(textwrap.dedent("".join(lines)))):
        if isinstance(block, ast.Try):
            reason = "inside `try`: Numba's `except` would also catch the end of the trial"
        elif isinstance(block, ast.For) and "prange(" in ast.unparse(block.iter):
            reason = "in a `prange` loop: pass it a matrix of points after the loop"
        else:
            continue
        for node in (node for statement in block.body for node in ast.walk(statement)):
            used = [node.func, *node.args] if isinstance(node, ast.Call) else []
            if any(ast.unparse(part) in (problem, f"{problem}.with_constraints") for part in used):
                place = f"{function.__code__.co_filename}, line {first_line + used[0].lineno - 1}"
                raise CannotCompileError(f"{place}: `{problem}` cannot be called {reason}")
