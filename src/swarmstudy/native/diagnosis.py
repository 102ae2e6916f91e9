"""Find the source lines that make compiled code allocate memory.

Our compiler refuses such code, since allocation needs Numba's run-time library, which we never
load. `native.library` then calls `explain` in a new process with debug information on. Ordinary
compilation omits that information, because generating it is slow.
"""

import linecache
import re
from collections import defaultdict

from swarmstudy.native import compiler
from swarmstudy.native.language import COMPILED
from swarmstudy.native.library import EntryPoints

REMEDY = (
    "Compiled code cannot allocate memory, which these do: array expressions, NumPy's functions, "
    "lists, and assigning to a row or slice, whose check of shapes builds a message. Write a "
    "loop, or use `vector`, `matrix`, `copy` and `fill` from search/memory.py."
)


def offending_lines(assembly: str, entries: EntryPoints) -> list[tuple[str, int]]:
    """Return (file, line) for each call in our code that makes Numba's code allocate memory.

    `entries` has the compiled library's entry points (its exported functions) by name, and
    `assembly` is the LLVM text that they were translated to.
    """
    # For each function's symbol: the symbol and the debug location of each call that it makes.
    calls: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for name, body in re.findall(r'^define [^@]*@"?([^"(]+)(.*?)^}', assembly, re.M | re.S):
        for callee, rest in re.findall(r'call [^@\n]*@"?([^"(]+)(.*)', body):
            calls[name].append((callee, "".join(re.findall(r"!dbg (!\d+)", rest))))
    file_by_mangled_name = {
        compiler.mangled_name(function): function.__code__.co_filename for function in COMPILED
    }

    def file_of(name: str) -> str | None:
        """Return the source file of our function with this symbol, or None if it is not ours."""
        if entry := entries.get(name.removeprefix("entry_")):  # the compiler adds this prefix
            return entry.__code__.co_filename
        # Numba's symbol for any other function starts with "_ZN", the mangled name and "B".
        return next(
            (
                file
                for prefix, file in file_by_mangled_name.items()
                if name.startswith(f"_ZN{prefix}B")
            ),
            None,
        )

    def allocates(name: str, seen: set[str]) -> bool:
        """Return whether this is a function of Numba's that allocates, directly or not.

        `seen` collects the symbols visited, so that none is searched twice.
        """
        if name in seen or file_of(name):
            return False
        seen.add(name)
        is_allocation = name.startswith("NRT_") and "alloc" in name.lower()  # NRT: Numba run-time
        return is_allocation or any(allocates(callee, seen) for callee, _ in calls.get(name, ()))

    line_by_location = dict(re.findall(r"^(!\d+) = !DILocation\(line: (\d+)", assembly, re.M))
    places = {
        (file, int(line_by_location[location]))
        for name, calls_made in calls.items()
        if (file := file_of(name))
        for callee, location in calls_made
        if location in line_by_location and allocates(callee, set())
    }
    return sorted(places)


def explain(names: compiler.SourceNames) -> str:
    """Return a message that lists the lines that allocate, followed by advice.

    `names` identifies the library's source, which is imported and translated to LLVM again.
    """
    entries = compiler.entry_points(compiler.import_source(names))
    places = offending_lines(str(compiler.translate(entries)), entries)
    lines = (f"{file}, line {n}: {linecache.getline(file, n).strip()}" for file, n in places)
    return "\n".join([*lines, REMEDY])
