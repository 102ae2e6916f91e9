"""Load compiled libraries from the disk cache, and compile those that are missing.

A library is the object code of some entry points: functions that can be called from outside the
library. A factory takes a Python module and returns its entry points by name. Each entry point
takes integers and C structures (see `native.structures`), and returns nothing.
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
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import CallError, Worker

EntryPoints = dict[str, Callable[..., None]]
Factory = Callable[[ModuleType], EntryPoints]

# The modules that worker processes run to compile code, and to explain a failure.
COMPILER, DIAGNOSIS = "swarmstudy.native.compiler", "swarmstudy.native.diagnosis"
# The compiler's error contains this text if the code allocates memory, which is not supported.
NEEDS_RUN_TIME = "it needs Numba's run-time library"


class LibrarySource(NamedTuple):
    """What a library is compiled from: the entry points that `factory` returns for `module`."""

    factory: Factory
    module: str
    entry: str | None = None  # the name of the only entry point to compile, or None for all


class CompileError(SwarmstudyError, RuntimeError):
    """A library could not be compiled."""


@cache
def target_cpu() -> tuple[str, str]:
    """Return the name and the features of the CPU to compile for.

    That is this machine's CPU, unless NUMBA_CPU_NAME or NUMBA_CPU_FEATURES is set.
    """
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
    return name, os.environ.get("NUMBA_CPU_FEATURES", features)


def checks_indices() -> bool:
    """Return whether compiled code should check array indices, which makes it much slower."""
    return os.environ.get("SWARMSTUDY_CHECK_INDICES", "0") not in ("", "0")


def target_machine() -> Any:
    """Return LLVM's code generator for the CPU that `target_cpu` describes."""
    name, features = target_cpu()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=3, jit=True)


def cache_paths(source: LibrarySource) -> tuple[Path, Path]:
    """Return the paths of the source's two cache files: its LLVM bitcode, and its object code.

    Numba's translation to bitcode is the slow step, and the bitcode suits any CPU. The object code
    is only for the CPU that `target_cpu` describes.
    """
    code_hash = _fingerprint(source.factory.__module__, source.module)
    key = checksum_of_strings(code_hash, source.factory.__name__, str(checks_indices()))
    stem = "-".join(filter(None, [source.module, source.entry, key]))
    return cache_path(f"{stem}.bc"), cache_path(f"{stem}-{checksum_of_strings(*target_cpu())}.o")


@cache
def _fingerprint(*modules: str) -> str:
    """Return a hash of these modules, our compiler, the tools' versions and the platform."""
    tools = version("numba"), llvmlite.__version__, llvm.get_process_triple()
    return checksum_of_strings(fingerprint([COMPILER, *modules]), *tools)


class _Compiler(ExitStack):
    """A context manager that compiles in a worker process, which it starts when first needed.

    One process serves several libraries, so Numba starts only once and translates their shared
    functions only once.
    """

    _worker: Worker | None = None

    def cached_or_compiled(self, source: LibrarySource) -> bytes:
        """Return the source's object code from the cache, and compile it if it is not there."""
        _, path = cache_paths(source)
        return cached(path, partial(self._compile, source, path), lock=True)

    def _compile(self, source: LibrarySource, path: Path) -> bytes:
        """Compile the source in the worker, and return its object code or raise `CompileError`.

        `path` is where the object code will be cached; the worker uses it to detect edits to the
        source. If the code allocates memory, the error names the lines responsible.
        """
        environment = _compiler_environment()
        names = source.factory.__module__, source.factory.__name__, source.module, source.entry
        if self._worker is None:
            self._worker = Worker(environment=environment)
            self.callback(self._worker.kill)  # killing is quicker than a normal exit
        try:
            return self._worker.call(f"{COMPILER}:compile_module", names, path)
        except CallError as error:
            cause = str(error)
        if NEEDS_RUN_TIME in cause:
            with Worker(environment=environment | {"NUMBA_DEBUGINFO": "1"}) as compiler:
                cause += "\n" + compiler.call(f"{DIAGNOSIS}:explain", names)
        raise CompileError(f"could not compile {source.module}: {cause}")


def compile_all(sources: Iterable[LibrarySource], cores: int) -> None:
    """Compile the sources that are not cached yet, with up to `cores` processes.

    Stop silently at the first error. `load` will run into the same error later, and report it.
    """

    def compile_until_done() -> None:
        """Take sources from the shared iterator and compile them, until none is left."""
        with _Compiler() as compiler:
            try:
                for source in pending:
                    compiler.cached_or_compiled(source)
            except (CompileError, OSError):
                deque(pending, maxlen=0)  # exhaust the iterator, so that other threads stop too

    # Sources with a single entry point compile quickly. They go last, to keep all cores busy.
    pending = iter(sorted(sources, key=lambda source: source.entry is not None))
    with ThreadPoolExecutor(cores) as pool:  # each thread only waits for its compiler process
        for future in [pool.submit(compile_until_done) for _ in range(cores)]:
            future.result()


def _compiler_environment() -> dict[str, str]:
    """Return the environment variables for the compiler's process.

    Of the user's NUMBA_ variables, only those that choose the CPU are passed on.
    """
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("NUMBA_") or name.startswith("NUMBA_CPU_")
    }
    # Numba would optimise each function again in every caller; we optimise once, at the end.
    return inherited | {"NUMBA_OPT": "0", "NUMBA_BOUNDSCHECK": str(int(checks_indices()))}


class LoadedLibrary:
    """Object code that has been loaded into this process."""

    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, entry: str) -> int:
        """Return the address of the named entry point."""
        return int(self._engine.get_function_address(f"entry_{entry}"))

    def function(self, entry: str, arity: int) -> Callable[..., int]:
        """Return the entry point as a callable that takes `arity` integers.

        The callable returns nonzero if the compiled code raised. It holds the GIL, so it can raise
        any exception from a Python callback or a signal handler. Pass a structure by its address.
        """
        prototype = ctypes.PYFUNCTYPE(
            ctypes.c_int32, *[ctypes.c_void_p] * 2, *[ctypes.c_int64] * arity
        )
        # In Numba's calling convention, pointers for the result and the exception come first.
        native, slots = prototype(self.address(entry)), [(ctypes.c_int64 * 1)() for _ in range(2)]
        return partial(native, *slots)


@cache
def load(source: LibrarySource) -> LoadedLibrary:
    """Return the source's compiled code, which is compiled first if it is not in the cache."""
    with _Compiler() as compiler:
        return LoadedLibrary(compiler.cached_or_compiled(source))
