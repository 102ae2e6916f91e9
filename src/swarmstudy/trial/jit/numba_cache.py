"""Compile a user's `numba.njit` code once for all jobs, and again after any edit.

Numba's own cache notices neither an edited helper nor a changed constant, though it builds both
into the code. So each version of all that goes into the code gets a cache folder of its own.
Code that reaches a value which `compiled_inputs` does not know is compiled in every job.
"""

import os
import re
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from swarmstudy.native.hooks import require
from swarmstudy.native.library import checks_indices
from swarmstudy.storage.cache import cache_path
from swarmstudy.storage.files import locked, write_atomically
from swarmstudy.trial.errors import CannotCompileError
from swarmstudy.trial.own.used_names import is_users, reachable

_imported: Sequence[Path] | None = None
_forced_run: str | None = None


def share_between_jobs(imported: Sequence[Path]) -> None:
    """Turn the cache on. `imported` is the growing list of the user's files that this job has run.

    It stays off in a user's own process, where two versions of one function could meet.
    """
    global _imported
    _imported = imported


def distrust_earlier_runs(this_run: str) -> None:
    """The first job of this run to need some code compiles it again, and replaces what is kept."""
    global _forced_run
    _forced_run = this_run


@contextmanager
def confine_numbas_own(run_folder: Path) -> Iterator[None]:
    """Have code with `cache=True` cached for this run alone, here and in the processes started.

    Such code may be compiled as it is imported, or from plain Python, where we never see it.
    """
    before = os.environ.get("NUMBA_CACHE_DIR", "")
    os.environ["NUMBA_CACHE_DIR"] = str(run_folder.absolute() / "numba")
    try:
        yield
    finally:
        os.environ["NUMBA_CACHE_DIR"] = before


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

    from swarmstudy.trial.jit.compiled_inputs import digest_of_inputs

    with ExitStack() as stack:
        # Without a folder that can be written, or a file to go by, each job compiles for itself.
        with suppress(OSError, RuntimeError):
            if _imported is not None and (name := digest_of_inputs(jitted, _imported)):
                folder = cache_path(f"own/{name}")
                stack.enter_context(locked(folder.with_suffix(".lock")))
                _empty_if_distrusted(folder)
                stack.callback(setattr, numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
                numba.config.CACHE_DIR = str(folder)
                # Helpers too, in case they ask for Numba's own cache.
                for part in [jitted, *filter(_is_users_jitted, parts)]:
                    part.enable_caching()
        yield


def _empty_if_distrusted(folder: Path) -> None:
    if _forced_run and not (mark := folder / f"emptied_by_{_forced_run}").exists():
        with suppress(FileNotFoundError):
            shutil.rmtree(folder)
        write_atomically(mark, b"")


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
