"""Python -> Numba -> one optimised LLVM module -> an object file in the cache.

An algorithm and its helpers are optimised as one program, so a small helper costs no call.
`library` calls `compile_module` in a process of its own.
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
from swarmstudy.native import lane_lowering  # noqa: F401 (it registers the operations on lanes)
from swarmstudy.native.hooks import MissingHookError, require
from swarmstudy.native.language import COMPILED, DISJOINT
from swarmstudy.native.library import (
    NEEDS_RUN_TIME,
    CompileError,
    Entries,
    Source,
    cache_paths,
    cpu,
    target_machine,
)
from swarmstudy.native.structure_lowering import Structure
from swarmstudy.storage.cache import cached

# A source's factory and module, by name, so that this process can choose how to import them.
SourceNames = tuple[str, str, str, str | None]

OPTIONS = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# LLVM has renamed this option, so both of its names are listed.
MASKING_OPTIONS = {
    "prefer-predicate-over-epilogue": "predicate-else-scalar-epilogue",
    "tail-folding-policy": "prefer-fold-tail",
}
# Python owns every array, so there are no references to count.
NO_COUNTING = """
define void @NRT_incref(ptr %owner) { ret void }
define void @NRT_decref(ptr %owner) { ret void }
"""


def skip_numbas_machine_code() -> None:
    """Numba would make each helper ready to run, which takes a fifth of its time.

    We only want its translation, and nothing is run in this process.
    """
    require("numba", codegen, "JITCodeLibrary._finalize_specific", "JITCPUCodegen.set_env")
    numba.njit(lambda: None).compile(())  # starts Numba's run-time library, which does need it
    codegen.JITCodeLibrary._finalize_specific = lambda _: None
    codegen.JITCPUCodegen.set_env = lambda *_: None  # it would write into that code


@cache
def _register(function: Any) -> None:
    register_jitable(**OPTIONS)(function)


def translate(entries: Entries) -> Any:
    for function in COMPILED:
        _register(function)
    program = llvm.parse_assembly(NO_COUNTING)
    for name, entry in entries.items():
        hints = [p.annotation for p in inspect.signature(entry).parameters.values()]
        arguments = tuple(numba.int64 if hint is int else Structure(hint) for hint in hints)
        jitted = numba.njit(numba.void(*arguments), **OPTIONS)(entry)
        module = llvm.parse_assembly(mark_disjoint(jitted.inspect_llvm(arguments)))
        require("numba", jitted.overloads[arguments], "fndesc.mangled_name")
        symbol = jitted.overloads[arguments].fndesc.mangled_name
        # Places for the result and the exception come first, and then the entry's own arguments.
        if len(list(module.get_function(symbol).arguments)) != 2 + len(arguments):
            raise MissingHookError("numba", "its calling convention")
        module.get_function(symbol).name = f"entry_{name}"
        program.triple, program.data_layout = module.triple, module.data_layout
        program.link_in(module)
    return program


def mangled(function: Any) -> str:
    """The part of a function's symbol that Numba makes from its name."""
    path = f"{function.__module__}.{function.__qualname__}"
    return "".join(f"{len(part)}{part}" for part in path.split("."))


def mark_disjoint(assembly: str) -> str:
    """Put `noalias` on the pointers that those functions take; Numba has no option for it."""
    if "@_ZN10swarmstudy" not in assembly or " %arg." not in assembly:
        raise MissingHookError("numba", "its names for functions and their arguments")
    return re.sub(
        rf"^define .*? @_ZN(?:{'|'.join(map(mangled, DISJOINT))})B.*$",
        lambda line: line[0].replace("ptr %arg.", "ptr noalias %arg."),
        assembly,
        flags=re.MULTILINE,
    )


def masking_option() -> str:
    """LLVM's option to mask the last vector of a loop. llvmlite ignores a wrong name in silence."""
    ask = "import llvmlite.binding as llvm; llvm.set_option('', '--help-list-hidden')"
    known = subprocess.run([sys.executable, "-c", ask], capture_output=True, text=True).stdout
    for name, value in MASKING_OPTIONS.items():
        if f"-{name}=" in known and f"={value} " in known:
            return f"-{name}={value}"
    raise MissingHookError("llvmlite", f"one of LLVM's options {', '.join(MASKING_OPTIONS)}")


@cache
def _set_llvm_options() -> None:
    """Suit the optimiser to the short loops over a point's coordinates."""
    llvm.set_option("", "-unroll-runtime=false")
    # With AVX-512, a loop's last vector is masked. AVX2 has masks too, but on AMD's CPUs it is far
    # quicker to store the last few numbers one by one.
    if "+avx512f" in cpu()[1].split(","):
        llvm.set_option("", masking_option())


def optimise(program: Any, machine: Any) -> None:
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
    for function in program.functions:
        if function.is_declaration and function.name.startswith(("numba", "NRT")):
            raise CompileError(f"{NEEDS_RUN_TIME} ({function.name})")


def object_code(program: Any) -> bytes:
    machine = target_machine()
    optimise(program, machine)
    check_self_contained(program)
    return bytes(machine.emit_object(program))


def source_named(names: SourceNames) -> Source:
    factory_module, factory_name, module, entry = names
    return Source(getattr(importlib.import_module(factory_module), factory_name), module, entry)


def entries_of(source: Source) -> Entries:
    entries = source.factory(importlib.import_module(source.module))
    return {name: entry for name, entry in entries.items() if source.entry in (None, name)}


@cache
def _prepare_process() -> None:
    gc.disable()  # a fifth of the time, in a process that is soon over
    sys.modules["scipy.linalg"] = None  # type: ignore[assignment]  # Numba imports it, for BLAS
    python_files.import_by_content(lambda path: path.is_relative_to(python_files.PACKAGE))
    skip_numbas_machine_code()


def compile_module(names: SourceNames, wanted: Path) -> bytes:
    """Return the object code that belongs in the cache's file `wanted`."""
    _prepare_process()
    translated, path = cache_paths(source := source_named(names))
    if path != wanted:
        raise CompileError("its source changed meanwhile; run again")
    bitcode = cached(translated, lambda: translate(entries_of(source)).as_bitcode())
    return object_code(llvm.parse_bitcode(bitcode))
