"""Compile Python to object code: Numba translates it to LLVM, which optimises and emits it.

An algorithm and its helpers are optimised as one program, so small helpers are inlined. An entry
point is a function of that program that can be called from outside. `native.library` calls
`compile_module` in a separate process.
"""

import gc
import importlib
import inspect
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen
from numba.extending import register_jitable

from swarmstudy.fingerprints import python_files
from swarmstudy.native import lane_lowering  # noqa: F401 (it registers the SIMD operations)
from swarmstudy.native.hooks import MissingHookError, require
from swarmstudy.native.language import COMPILED, DISJOINT
from swarmstudy.native.library import (
    NEEDS_RUN_TIME,
    CompileError,
    EntryPoints,
    LibrarySource,
    cache_paths,
    target_cpu,
    target_machine,
)
from swarmstudy.native.lowering import StructureType
from swarmstudy.storage.cache import cached

# A `LibrarySource` as strings: the module and name of its factory (a function that returns a
# module's entry points), the module to compile, and the only entry point wanted or None for all.
# They are strings so that neither module is imported before `_prepare_process` has run.
SourceNames = tuple[str, str, str, str | None]

# For Numba: divide by zero as NumPy does, and generate no wrappers for calls from Python or C.
OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# The LLVM option that makes a vectorised loop handle its leftover elements as one masked vector,
# not one by one. Each item is its name and value in some versions of LLVM.
MASKING_OPTIONS = {
    "prefer-predicate-over-epilogue": "predicate-else-scalar-epilogue",
    "tail-folding-policy": "prefer-fold-tail",
}
# Empty replacements for Numba's reference counting, which is needless since Python owns each array.
NO_REFERENCE_COUNTING = """
define void @NRT_incref(ptr %owner) { ret void }
define void @NRT_decref(ptr %owner) { ret void }
"""


def skip_numbas_machine_code() -> None:
    """Patch Numba so that it only translates functions to LLVM, and generates no machine code.

    Generating it takes a fifth of Numba's time, and no compiled code is run in this process.
    """
    require("numba", codegen, "JITCodeLibrary._finalize_specific", "JITCPUCodegen.set_env")
    numba.njit(lambda: None).compile(())  # Numba's own start-up still needs machine code
    codegen.JITCodeLibrary._finalize_specific = lambda _: None
    codegen.JITCPUCodegen.set_env = lambda *_: None  # this would write into the machine code


@cache
def _register(function: Any) -> None:
    """Make the function callable from Numba code. The cache ensures that this happens only once."""
    register_jitable(**OPTIONS)(function)


def translate(entries: EntryPoints) -> Any:
    """Translate the entry points with Numba, and return one LLVM module that holds them all.

    Each gets the symbol `entry_<name>`. Its arguments must be annotated as `int` or as a structure.
    """
    for function in COMPILED:
        _register(function)
    program = llvm.parse_assembly(NO_REFERENCE_COUNTING)
    for name, entry in entries.items():
        hints = [p.annotation for p in inspect.signature(entry).parameters.values()]
        arguments = tuple(numba.int64 if hint is int else StructureType(hint) for hint in hints)
        jitted = numba.njit(numba.void(*arguments), **OPTIONS)(entry)
        module = llvm.parse_assembly(mark_disjoint(jitted.inspect_llvm(arguments)))
        require("numba", jitted.overloads[arguments], "fndesc.mangled_name")
        symbol = jitted.overloads[arguments].fndesc.mangled_name
        # Pointers for the result and the exception come first, then the entry's own arguments.
        if len(list(module.get_function(symbol).arguments)) != 2 + len(arguments):
            raise MissingHookError("numba", "its calling convention")
        module.get_function(symbol).name = f"entry_{name}"
        program.triple, program.data_layout = module.triple, module.data_layout
        program.link_in(module)
    return program


def mangled_name(function: Any) -> str:
    """Return the part of a function's symbol that Numba derives from its module and name."""
    path = f"{function.__module__}.{function.__qualname__}"
    return "".join(f"{len(part)}{part}" for part in path.split("."))


def mark_disjoint(assembly: str) -> str:
    """Return the LLVM assembly with `noalias` on the pointer arguments of `@disjoint` functions.

    That decorator promises that a function's arrays do not overlap, but Numba cannot tell LLVM so.
    """
    if "@_ZN10swarmstudy" not in assembly or " %arg." not in assembly:
        raise MissingHookError("numba", "its names for functions and their arguments")
    # Match each such function's `define` line. In its symbol, "B" follows the mangled name.
    return re.sub(
        rf"^define .*? @_ZN(?:{'|'.join(map(mangled_name, DISJOINT))})B.*$",
        lambda line: line[0].replace("ptr %arg.", "ptr noalias %arg."),
        assembly,
        flags=re.MULTILINE,
    )


def masking_option() -> str:
    """Return the item of `MASKING_OPTIONS` that the installed LLVM knows, as "-name=value".

    LLVM's help text is searched for it, because llvmlite silently ignores an unknown option.
    """
    script = "import llvmlite.binding as llvm; llvm.set_option('', '--help-list-hidden')"
    help_text = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True
    ).stdout
    for name, value in MASKING_OPTIONS.items():
        if f"-{name}=" in help_text and f"={value} " in help_text:
            return f"-{name}={value}"
    raise MissingHookError("llvmlite", f"one of LLVM's options {', '.join(MASKING_OPTIONS)}")


@cache
def _set_llvm_options() -> None:
    """Tune LLVM's optimiser for the short loops over a point's coordinates."""
    llvm.set_option("", "-unroll-runtime=false")
    # With AVX-512, a loop's last vector is masked. AVX2 has masks too, but on AMD's CPUs it is far
    # quicker to store the last few numbers one by one.
    if "+avx512f" in target_cpu()[1].split(","):
        llvm.set_option("", masking_option())


def optimise(program: Any, machine: Any) -> None:
    """Optimise the LLVM module in place, with only its entry points left visible from outside."""
    for value in [*program.functions, *program.global_variables]:
        if not value.is_declaration and not value.name.startswith("entry_"):
            value.linkage = "internal"
    _set_llvm_options()
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.slp_vectorization = True
    tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(program, passes)


def check_self_contained(program: Any) -> None:
    """Raise `CompileError` if the module calls Numba's run-time library, which we never load."""
    for function in program.functions:
        if function.is_declaration and function.name.startswith(("numba", "NRT")):
            raise CompileError(f"{NEEDS_RUN_TIME} ({function.name})")


def object_code(program: Any) -> bytes:
    """Optimise the LLVM module, and return its object code for this CPU."""
    machine = target_machine()
    optimise(program, machine)
    check_self_contained(program)
    return bytes(machine.emit_object(program))


def import_source(names: SourceNames) -> LibrarySource:
    """Import the factory, and return the `LibrarySource` that the names stand for."""
    factory_module, factory_name, module, entry = names
    return LibrarySource(
        getattr(importlib.import_module(factory_module), factory_name), module, entry
    )


def entry_points(source: LibrarySource) -> EntryPoints:
    """Import the source's module, and return the entry points to compile, by name."""
    entries = source.factory(importlib.import_module(source.module))
    return {name: entry for name, entry in entries.items() if source.entry in (None, name)}


@cache
def _prepare_process() -> None:
    """Set this process up for compiling, once.

    From then on, swarmstudy's modules are imported from the same source text that is hashed for the
    cache's file names, and never from a stale .pyc file.
    """
    gc.disable()  # collection would take a fifth of the time, and this process is short-lived
    # Keep Numba from spending time on importing SciPy for BLAS, which we do not use.
    sys.modules["scipy.linalg"] = None  # type: ignore[assignment]
    python_files.import_by_content(lambda path: path.is_relative_to(python_files.PACKAGE))
    skip_numbas_machine_code()


def compile_module(names: SourceNames, expected_path: Path) -> bytes:
    """Compile the named source, and return its object code. The LLVM bitcode is cached here.

    The caller caches the object code at `expected_path`, which contains a hash of the source code.
    Raise `CompileError` if the source code has been edited since the caller computed that path.
    """
    _prepare_process()
    bitcode_path, path = cache_paths(source := import_source(names))
    if path != expected_path:
        raise CompileError("its source was edited after this run began; run again")
    bitcode = cached(bitcode_path, lambda: translate(entry_points(source)).as_bitcode())
    return object_code(llvm.parse_bitcode(bitcode))
