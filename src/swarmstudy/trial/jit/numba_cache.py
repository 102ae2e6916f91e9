"""Cache a user's compiled `numba.njit` code across jobs, and compile it again after any edit.

A job is a process that executes some of a study's trials, and a run is one execution of the whole
study. Numba's own cache misses changes to the helper functions and constants that are compiled into
a function. So the cache folder is named by a hash of everything that goes into the function. Code
that refers to a value which the module `compiled_inputs` cannot hash is compiled in every job.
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
from swarmstudy.storage.files import file_lock, write_atomically
from swarmstudy.trial.errors import CannotCompileError
from swarmstudy.trial.own.used_names import is_user_file, reachable_objects

_imported_files: Sequence[Path] | None = None  # the user's files; None while the cache is off
_forced_run: str | None = None  # the name of this run of the study, if it must compile afresh


def enable_cache(imported: Sequence[Path]) -> None:
    """Turn the cache on. `imported` is the growing list of the user's files that this job imports.

    Call this only in a job. A user's own Python process could hold two versions of a function.
    """
    global _imported_files
    _imported_files = imported


def force_recompilation(this_run: str) -> None:
    """Ignore code that was cached before the current run, whose unique name is `this_run`.

    The first job of this run to need a function compiles it again, and replaces the cached copy.
    """
    global _forced_run
    _forced_run = this_run


@contextmanager
def numba_cache_for_run(run_folder: Path) -> Iterator[None]:
    """Point Numba's own cache at this run's folder during the block, also in child processes.

    Code with `cache=True` may be compiled on import or when called from plain Python, where this
    module cannot check it for edits. So its cache must not outlive one run of the study.
    """
    previous = os.environ.get("NUMBA_CACHE_DIR", "")
    os.environ["NUMBA_CACHE_DIR"] = str(run_folder.absolute() / "numba")
    try:
        yield
    finally:
        os.environ["NUMBA_CACHE_DIR"] = previous


def is_jitted(function: Any) -> bool:
    """Return whether the function is decorated with `numba.njit`, without importing Numba."""
    return "numba" in sys.modules and bool(sys.modules["numba"].extending.is_jitted(function))


def compiled(jitted: Any, types: tuple[Any, ...], check: bool = False) -> Callable[..., Any]:
    """Compile the jitted function for these argument types if needed, and return it.

    `check` turns on checks of array indices in each of the user's functions involved that does not
    set `boundscheck` itself. If `checks_indices()` is true, they are turned on in all of those
    functions, whatever they set. Raise CannotCompileError if Numba fails.
    """
    from numba.core import errors

    if types not in jitted.signatures:
        referenced = reachable_objects(jitted)
        for helper in filter(_is_users_jitted, referenced):
            require("numba", helper, "targetoptions", "enable_caching")
            if checks_indices() or (check and helper.targetoptions.get("boundscheck") is None):
                helper.targetoptions["boundscheck"] = True
        try:
            with _use_cache_folder(jitted, referenced), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Cannot cache compiled function")
                jitted.compile(types)
        except (errors.NumbaError, errors.UnsupportedBytecodeError) as error:
            raise CannotCompileError(_compile_error_message(error, referenced)) from None
        except RuntimeError as error:
            # A function declared with explicit types is compiled already, and takes no others.
            if "compilation disabled" not in str(error):
                raise
    function: Callable[..., Any] = jitted
    return function


def _is_users_jitted(value: Any) -> bool:
    """Return whether the value is a jitted function that is defined in one of the user's files."""
    return is_jitted(value) and is_user_file(value.py_func.__code__.co_filename)


@contextmanager
def _use_cache_folder(jitted: Any, referenced: list[Any]) -> Iterator[None]:
    """Lock the function's cache folder, and make Numba use it for the duration of the block.

    `referenced` is everything that the function refers to. Do nothing if the cache is off or the
    function cannot be cached.
    """
    import numba

    from swarmstudy.trial.jit.compiled_inputs import compilation_key

    with ExitStack() as stack:
        # Without a writable folder, or a source file for Numba's cache, compile without caching.
        with suppress(OSError, RuntimeError):
            if _imported_files is not None and (key := compilation_key(jitted, _imported_files)):
                folder = cache_path(f"own/{key}")
                stack.enter_context(file_lock(folder.with_suffix(".lock")))
                _empty_if_forced(folder)
                stack.callback(setattr, numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
                numba.config.CACHE_DIR = str(folder)
                # Include helpers, so that any with `cache=True` use this folder too.
                for function in [jitted, *filter(_is_users_jitted, referenced)]:
                    function.enable_caching()
        yield


def _empty_if_forced(folder: Path) -> None:
    """Empty the cache folder, once per run, if `force_recompilation` has been called."""
    if _forced_run and not (marker := folder / f"emptied_by_{_forced_run}").exists():
        with suppress(FileNotFoundError):
            shutil.rmtree(folder)
        write_atomically(marker, b"")


def _compile_error_message(error: Exception, referenced: list[Any]) -> str:
    """Return a line that locates a Numba error in the user's code, then Numba's full message."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).strip()  # without terminal colour codes
    places = re.findall(r'File "([^"]+)", line (\d+)', text)
    places += re.findall(r" at (\S.*\.py) \((\d+)\)", text)
    # If the message names none of the user's files, fall back on where a function is defined.
    functions = [value.py_func.__code__ for value in referenced if _is_users_jitted(value)]
    places += [(code.co_filename, str(code.co_firstlineno)) for code in functions]
    users_places = ((file, line) for file, line in places if is_user_file(file))
    file, line = next(users_places, ("your code", "1"))
    preamble = ("Failed in", "- Resolution failure")
    lines = (line.strip() for line in text.splitlines() if not line.startswith(preamble))
    place = f"{Path(file).resolve()}, line {line}"
    return f"Numba cannot compile {place}: {next(filter(None, lines), '')}\n{text}"
