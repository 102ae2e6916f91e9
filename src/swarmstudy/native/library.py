"""Find, build and load the object code of a module.

A library is what `factory(module)` returns: entry points by name, each a function of whole
numbers and `structures` that returns nothing.
"""

import ctypes
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.storage.cache import cache_path, stored
from swarmstudy.storage.files import digest, locked

Entries = dict[str, Callable[..., None]]
Factory = Callable[[ModuleType], Entries]

COMPILER, DIAGNOSIS = "swarmstudy.native.compiler", "swarmstudy.native.diagnosis"
NEEDS_RUN_TIME = "it needs Numba's run-time library"


class CompileError(RuntimeError):
    pass


@cache
def cpu() -> tuple[str, str]:
    """Name and features of the CPU to compile for, with Numba's own switches."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
    return name, os.environ.get("NUMBA_CPU_FEATURES", features)


def checks_indices() -> bool:
    """Whether an index out of range is to be an error. That makes compiled code much slower."""
    return os.environ.get("SWARMSTUDY_CHECK_INDICES", "0") not in ("", "0")


def target_machine() -> Any:
    name, features = cpu()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=3, jit=True)


def cache_paths(factory: Factory, module: str) -> tuple[Path, Path]:
    """The two files in the cache: Numba's translation, and the object code made from it.

    The translation is the slow step, and suits any CPU. The object code is for this CPU alone.
    """
    source = fingerprint([COMPILER, factory.__module__, module])
    tools = version("numba"), llvmlite.__version__, llvm.get_process_triple()
    key = digest(source, factory.__name__, *tools, str(checks_indices()))
    return cache_path(f"{module}-{key}.bc"), cache_path(f"{module}-{key}-{digest(*cpu())}.o")


def _build(factory: Factory, module: str, path: Path) -> bytes:
    with ExitStack() as held:
        try:
            # The lock only saves work. Where the file system has none, each job compiles alone.
            held.enter_context(locked(path.with_suffix(".lock")))
        except OSError as error:
            advice = "set SWARMSTUDY_CACHE to a folder that can be written"
            raise OSError(error.errno, f"{error.strerror}; {advice}", str(path.parent)) from None
        if code := stored(path):
            return code
        arguments = factory.__module__, factory.__name__, module
        done = _run(COMPILER, arguments)
    if code := stored(path):
        return code
    cause = done.stderr.strip() if done.returncode else "its source changed meanwhile; run again"
    if NEEDS_RUN_TIME in cause:
        cause += "\n" + _run(DIAGNOSIS, arguments, NUMBA_DEBUGINFO="1").stdout.strip()
    raise CompileError(f"could not compile {module}: {cause}")


def _run(
    program: str, arguments: Sequence[str], **switches: str
) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-P", "-m", program, *arguments]
    environment = _compiler_environment() | switches
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def _compiler_environment() -> dict[str, str]:
    """Of the user's switches for Numba, only those that choose the CPU are passed on."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("NUMBA_") or name.startswith("NUMBA_CPU_")
    }
    paths = [str(PACKAGE.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    # Numba would optimise each helper again in every caller; we optimise once, at the end.
    return kept | {
        "NUMBA_OPT": "0",
        "NUMBA_BOUNDSCHECK": str(int(checks_indices())),
        "PYTHONPATH": os.pathsep.join(paths),
    }


class Library:
    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, entry: str) -> int:
        return int(self._engine.get_function_address(f"entry_{entry}"))

    def function(self, entry: str, arity: int) -> Callable[..., int]:
        """The entry point as a callable that returns nonzero if compiled code raised.

        It keeps the GIL, so an exception in a callback or a signal handler comes out of it.
        """
        kind = ctypes.PYFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 2, *[ctypes.c_int64] * arity)
        # Numba's calling convention: places for the result and the exception come first.
        native, unused = kind(self.address(entry)), [(ctypes.c_int64 * 1)() for _ in range(2)]
        return partial(native, *unused)


def stored_or_built(factory: Factory, module: str) -> bytes:
    _, path = cache_paths(factory, module)
    return stored(path) or _build(factory, module, path)


@cache
def load(factory: Factory, module: str) -> Library:
    return Library(stored_or_built(factory, module))
