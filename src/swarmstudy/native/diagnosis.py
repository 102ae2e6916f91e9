"""Find the lines of ours that make compiled code need Numba's run-time library.

`library` calls `explain` in a new process, after the compiler has refused the code.
Line numbers slow the compiler, so it does not keep them itself.
"""

import linecache
import re
from collections import defaultdict

from swarmstudy.native import compiler
from swarmstudy.native.language import COMPILED
from swarmstudy.native.library import Entries

REMEDY = (
    "Compiled code cannot make arrays, and these do: array expressions, NumPy's functions, lists, "
    "and assigning to a row or slice, whose check of shapes builds a message. Write a loop, or use "
    "`vector`, `matrix`, `copy` and `fill` from search/memory.py."
)


def offending_lines(assembly: str, entries: Entries) -> list[tuple[str, int]]:
    """The file and line of each call from our code into code of Numba's that allocates."""
    calls: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for name, body in re.findall(r'^define [^@]*@"?([^"(]+)(.*?)^}', assembly, re.M | re.S):
        for call in re.findall(r'call [^@\n]*@"?([^"(]+)(.*)', body):
            calls[name].append((call[0], "".join(re.findall(r"!dbg (!\d+)", call[1]))))
    files = {compiler.mangled(function): function.__code__.co_filename for function in COMPILED}

    def file_of(name: str) -> str | None:
        if entry := entries.get(name.removeprefix("entry_")):  # the compiler has renamed these
            return entry.__code__.co_filename
        return next(
            (file for start, file in files.items() if name.startswith(f"_ZN{start}B")), None
        )

    def allocates(name: str, seen: set[str]) -> bool:
        if name in seen or file_of(name):
            return False
        seen.add(name)
        is_allocation = name.startswith("NRT_") and "alloc" in name.lower()
        return is_allocation or any(allocates(callee, seen) for callee, _ in calls.get(name, ()))

    lines = dict(re.findall(r"^(!\d+) = !DILocation\(line: (\d+)", assembly, re.M))
    found = {
        (file, int(lines[location]))
        for name, made in calls.items()
        if (file := file_of(name))
        for callee, location in made
        if location in lines and allocates(callee, set())
    }
    return sorted(found)


def explain(names: compiler.SourceNames) -> str:
    """Return those lines, each with its place, and advice on how to rewrite them."""
    entries = compiler.entries_of(compiler.source_named(names))
    places = offending_lines(str(compiler.translate(entries)), entries)
    lines = (f"{file}, line {n}: {linecache.getline(file, n).strip()}" for file, n in places)
    return "\n".join([*lines, REMEDY])
