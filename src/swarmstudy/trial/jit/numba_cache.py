"""Compile a user's `numba.njit` code once for all jobs, and again after any edit.

Numba's own cache notices neither an edited helper nor a changed constant, though it builds both
into the code. So each version of the code and its constants gets a cache folder of its own.
"""

import fcntl
import hashlib
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from swarmstudy.fingerprints import python_files
from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.native.hooks import require
from swarmstudy.native.library import checks_indices
from swarmstudy.storage.cache import cache_path
from swarmstudy.storage.files import digest
from swarmstudy.trial.errors import CannotCompileError
from swarmstudy.trial.own.used_names import is_users, named_in, nested_code, reachable

_imported: Sequence[Path] | None = None


def share_between_jobs(imported: Sequence[Path]) -> None:
    """Turn the cache on. `imported` is the growing list of the user's files that this job has run.

    It stays off in a user's own process, where two versions of one function could meet.
    """
    global _imported
    _imported = imported


def is_jitted(function: Any) -> bool:
    return "numba" in sys.modules and bool(sys.modules["numba"].extending.is_jitted(function))


def compiled(jitted: Any, types: tuple[Any, ...], check: bool = False) -> Callable[..., Any]:
    """The function, compiled for these types of arguments.

    With `check`, indices are checked in all of the user's code that does not say otherwise.
    """
    from numba.core import errors

    if types not in jitted.signatures:
        parts = reachable(jitted)
        for part in filter(_is_users_jitted, parts):
            require("numba", part, "targetoptions", "enable_caching")
            if checks_indices() or (check and part.targetoptions.get("boundscheck") is None):
                part.targetoptions["boundscheck"] = True
        try:
            with _cached(jitted, parts), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Cannot cache compiled function")
                jitted.compile(types)
        except (errors.NumbaError, errors.UnsupportedBytecodeError) as error:
            raise CannotCompileError(_explained(error, parts)) from None
        except RuntimeError as error:
            if "compilation disabled" not in str(error):  # it was declared with its types
                raise
    function: Callable[..., Any] = jitted
    return function


def _is_users_jitted(value: Any) -> bool:
    return is_jitted(value) and is_users(value.py_func.__code__.co_filename)


@contextmanager
def _cached(jitted: Any, parts: list[Any]) -> Iterator[None]:
    import numba

    with ExitStack() as stack:
        # Without a folder that can be written, or a file to go by, each job compiles for itself.
        with suppress(OSError, RuntimeError):
            if _imported is not None:
                folder = cache_path(f"own/{_digest(parts, _imported)}")
                folder.mkdir(parents=True, exist_ok=True)
                stack.callback(setattr, numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
                numba.config.CACHE_DIR = str(folder)
                # Helpers too, in case they ask for Numba's own cache.
                for part in [jitted, *filter(_is_users_jitted, parts)]:
                    part.enable_caching()
                fcntl.flock(stack.enter_context((folder / "lock").open("w")), fcntl.LOCK_EX)
        yield


def _digest(parts: list[Any], imported: Sequence[Path]) -> str:
    ours = fingerprint(["swarmstudy.trial.jit.algorithm"], lambda name: ".functions" in name)
    # Code that is registered with Numba's `overload` cannot be found by following names. So every
    # file that mentions `numba.extending` counts as a whole.
    contents = map(python_files.read, imported)
    files = sorted(content.hex() for content in contents if b"numba.extending" in content)
    # `parts` has each value once, which would not tell A, B, C = 1, 1, 2 from 1, 2, 2.
    named = [value for part in parts if is_jitted(part) for value in named_in(part.py_func)]
    return digest(ours, *files, *map(_described, parts + named))


def _described(value: Any) -> str:
    if isinstance(value, FunctionType):
        return repr([_described(code) for code in nested_code(value.__code__)])
    if isinstance(value, CodeType):
        constants = [c for c in value.co_consts if not isinstance(c, CodeType)]
        facts = value.co_qualname, value.co_code, value.co_names, value.co_varnames
        return repr([*facts, *map(_described, constants)])
    if is_jitted(value):
        return repr([sorted(value.targetoptions.items()), sorted(value.locals.items())])
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, ModuleType):
        return f"{value.__name__} {vars(value).get('__version__')}"
    return re.sub(r" at 0x[0-9a-f]+", "", repr(value))


def _explained(error: Exception, parts: list[Any]) -> str:
    """One line with the place in the user's code, and then all that Numba said."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).strip()
    places = re.findall(r'File "([^"]+)", line (\d+)', text)
    places += re.findall(r" at (\S.*\.py) \((\d+)\)", text)
    functions = [part.py_func.__code__ for part in parts if _is_users_jitted(part)]
    places += [(code.co_filename, str(code.co_firstlineno)) for code in functions]
    file, line = next((place for place in places if is_users(place[0])), ("your code", "1"))
    preamble = ("Failed in", "- Resolution failure")
    lines = (line.strip() for line in text.splitlines() if not line.startswith(preamble))
    place = f"{Path(file).resolve()}, line {line}"
    return f"Numba cannot compile {place}: {next(filter(None, lines), '')}\n{text}"
