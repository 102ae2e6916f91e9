"""Find, build and load the object code of a module.

A library is what `factory(module)` returns: entry points by name, each a function of whole
numbers and `structures` that returns nothing.
"""

import ctypes
import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import digest
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import CallError, Worker

Entries = dict[str, Callable[..., None]]
Factory = Callable[[ModuleType], Entries]

COMPILER, DIAGNOSIS = "swarmstudy.native.compiler", "swarmstudy.native.diagnosis"
NEEDS_RUN_TIME = "it needs Numba's run-time library"


class Source(NamedTuple):
    """What a library is compiled from."""

    factory: Factory
    module: str
    entry: str | None = None  # if it is to have only this one of the factory's entry points


class CompileError(SwarmstudyError, RuntimeError):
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


def cache_paths(source: Source) -> tuple[Path, Path]:
    """Return the two files in the cache: Numba's translation, and the object code made from it.

    The translation is the slow step, and suits any CPU. The object code is for this CPU alone.
    """
    code = _fingerprint(source.factory.__module__, source.module)
    key = digest(code, source.factory.__name__, str(checks_indices()))
    stem = "-".join(filter(None, [source.module, source.entry, key]))
    return cache_path(f"{stem}.bc"), cache_path(f"{stem}-{digest(*cpu())}.o")


@cache
def _fingerprint(*modules: str) -> str:
    tools = version("numba"), llvmlite.__version__, llvm.get_process_triple()
    return digest(fingerprint([COMPILER, *modules]), *tools)


class _Compiler(ExitStack):
    """Compiles in another process, which it starts when it is first needed.

    Libraries that one process compiles share Numba's start, and its translation of their helpers.
    """

    _worker: Worker | None = None

    def stored_or_built(self, source: Source) -> bytes:
        """Return the source's object code from the cache, and compile it if it is not there."""
        _, path = cache_paths(source)
        return cached(path, partial(self._build, source, path), lock=True)

    def _build(self, source: Source, path: Path) -> bytes:
        environment = _compiler_environment()
        names = source.factory.__module__, source.factory.__name__, source.module, source.entry
        if self._worker is None:
            self._worker = Worker(environment=environment)
            self.callback(self._worker.kill)  # which is quicker than to let it end
        try:
            return self._worker.call(f"{COMPILER}:compile_module", names, path)
        except CallError as error:
            cause = str(error)
        if NEEDS_RUN_TIME in cause:
            with Worker(environment=environment | {"NUMBA_DEBUGINFO": "1"}) as compiler:
                cause += "\n" + compiler.call(f"{DIAGNOSIS}:explain", names)
        raise CompileError(f"could not compile {source.module}: {cause}")


def compile_all(sources: Iterable[Source], cores: int) -> None:
    """Put the sources' object code into the cache, on several cores.

    Stop at the first fault, which `load` will meet again and report.
    """

    def compile_until_done() -> None:
        with _Compiler() as compiler:
            try:
                for source in pending:
                    compiler.stored_or_built(source)
            except (CompileError, OSError):
                deque(pending, maxlen=0)  # so that the other threads stop too

    # Single functions are quick, and so come last, to keep all cores busy to the end.
    pending = iter(sorted(sources, key=lambda source: source.entry is not None))
    with ThreadPoolExecutor(cores) as pool:  # each only waits for a process
        for thread in [pool.submit(compile_until_done) for _ in range(cores)]:
            thread.result()


def _compiler_environment() -> dict[str, str]:
    """Of the user's switches for Numba, only those that choose the CPU are passed on."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("NUMBA_") or name.startswith("NUMBA_CPU_")
    }
    # Numba would optimise each helper again in every caller; we optimise once, at the end.
    return kept | {"NUMBA_OPT": "0", "NUMBA_BOUNDSCHECK": str(int(checks_indices()))}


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


@cache
def load(source: Source) -> Library:
    """Return the source's compiled code, which is compiled first if it is not in the cache."""
    with _Compiler() as compiler:
        return Library(compiler.stored_or_built(source))
