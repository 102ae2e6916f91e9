"""Resolve the code that a study file names under `type`, `function` and the constraint keys.

The code is a built-in, another library's algorithm (a "rival"), the user's Python (a "plug-in"), or
a MATLAB .m file. `given` is the key's value as typed. If that value is invalid, the `find_...`
functions add an error to `faults` under the key path `where`, and return None.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmstudy import algorithms, functions, rivals
from swarmstudy.study_file.sections.algorithms.libraries import find_rival, library_of
from swarmstudy.text.faults import Faults, KeyPath, StudyError, closest_name, did_you_mean
from swarmstudy.text.spelling import match_name
from swarmstudy.text.wording import comma_list, format_count, format_input, join_names
from swarmstudy.trial.child.matlab import files, source
from swarmstudy.trial.child.matlab.function import roles_by_file
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import (
    Code,
    DataFile,
    Interpreter,
    MatlabFile,
    Plugin,
    ProblemSettings,
)


@dataclass(frozen=True)
class CodeContext:
    """The study's folder, its interpreter for .m files, and the data files that code may read."""

    directory: Path
    interpreter: Interpreter = "octave"
    data: tuple[DataFile, ...] = ()


def names_matlab_file(given: Any) -> bool:
    """Return whether the value is a .m file's path, and not Python such as `module:thing.m`."""
    if not isinstance(given, str) or "\0" in given:
        return False
    last_part = given.strip().replace("\\", "/").rpartition("/")[2]
    return last_part.lower().endswith(".m") and ":" not in last_part


def find_matlab_file(
    given: str, role: str, context: CodeContext, where: KeyPath, faults: Faults
) -> MatlabFile | None:
    """Return the .m file that `given` names, with its source and that of the files it may call.

    `role` is "algorithm", or "function" for an objective or constraints. With "function", the file
    must begin by declaring a function with at least one input and one output.
    """
    reference = given.strip()
    path = context.directory / files.as_path(reference)
    if not path.is_file():
        guess = closest_name(path.name, (sibling.name for sibling in path.parent.glob("*.[mM]")))
        faults.add(
            where, f"there is no file {path}" + (f". Did you mean '{guess}'?" if guess else "")
        )
        return None
    resolved = path.parent.resolve() / path.name
    try:
        sources = files.read_sources(resolved, context.data)
    except StudyError as error:
        faults.add(where, str(error))
        return None
    file = MatlabFile(reference, str(resolved), context.interpreter, sources, context.data)
    header = source.header(sources[0].text)
    if role == "algorithm" or (header and header.inputs and header.outputs):
        return file
    faults.add(where, f"{file} must begin with a function of a point, as in `function f = cost(x)`")
    return None


def check_matlab_outputs(problem: ProblemSettings, where: KeyPath, faults: Faults) -> None:
    """Report each .m file that has too few outputs for what the problem uses it for.

    Several of the keys `function`, `constraints` and `equalities` may name the same file, which
    must then have one output for each of those keys.
    """
    for file, keys in roles_by_file(problem).items():
        header = source.header_of_function(file)
        if len(header.outputs) < len(keys) and "varargout" not in header.outputs:
            faults.add(
                (*where, keys[-1]),
                f"{file}, line {header.line}, has {format_count(len(header.outputs), 'output')}, "
                f"and needs one for each of {join_names(keys)}, in that order",
            )


def find_algorithm(given: Any, context: CodeContext, where: KeyPath, faults: Faults) -> Code | None:
    """Return the algorithm that the `type` key names."""
    if library := library_of(given):
        return find_rival(library, given, where, faults)
    return _find_code(given, "algorithm", algorithms.names(), context, where, faults)


def find_function(given: Any, context: CodeContext, where: KeyPath, faults: Faults) -> Code | None:
    """Return the objective function that a problem's `function` names."""
    return _find_code(given, "function", functions.all_names(), context, where, faults)


def find_user_function(
    given: Any, context: CodeContext, where: KeyPath, faults: Faults
) -> Code | None:
    """Return the user's function for a key that allows no built-in, such as `constraints`.

    If `given` is None, return None without an error.
    """
    if given is None:
        return None
    is_python = isinstance(given, str) and ":" in given and "\0" not in given
    if callable(given) or is_python or names_matlab_file(given):
        return _find_code(given, "function", (), context, where, faults)
    faults.refuse(
        where, given, "one function, as 'file.py:name' or 'file.m', that returns all the values"
    )
    return None


def check_imports(used: Sequence[Plugin], where: KeyPath, faults: Faults) -> None:
    """Report an error if the plug-ins of one trial import different modules under the same name."""
    try:
        plugins.check_no_clash(used)
    except plugins.PluginError as error:
        faults.add(where, str(error))


def _find_code(
    given: Any,
    role: str,
    built_in: Sequence[str],
    context: CodeContext,
    where: KeyPath,
    faults: Faults,
) -> Code | None:
    """Return the callable, .m file, plug-in or name from `built_in` that `given` refers to.

    `role` is "algorithm" or "function". Only an algorithm may be a whole Python script ("file.py").
    Any other plug-in has a colon, as in "file.py:name".
    """
    if callable(given):
        function: Code = given
        return function
    if not isinstance(given, str) or "\0" in given:
        faults.refuse(where, given, f"a built-in {role}, 'file.py:name' or 'file.m'")
        return None
    if names_matlab_file(given):
        return find_matlab_file(given, role, context, where, faults)
    plugin = Plugin(given.strip(), str(context.directory))
    is_plugin = role == "algorithm" if plugins.is_script(plugin) else ":" in given
    if is_plugin:
        try:
            plugins.find_and_check(plugin)
        except plugins.PluginError as error:
            file = plugins.split_reference(plugin)[0]
            matlab_hint = f"name a .m file alone, as '{file}'"
            faults.add(where, matlab_hint if names_matlab_file(file) else str(error))
            return None
        return plugin
    name = str(given) if given in built_in else match_name(given, built_in)
    if name is None:
        hint = did_you_mean(given, built_in)
        if given.endswith(".py"):
            hint = f" Did you mean {format_input(f'{given}:name')}?"
        # List each suite once, as in "bbob.fN", instead of all its numbered functions.
        listed_names = dict.fromkeys(re.sub(r"\.f\d+$", ".fN", name) for name in built_in)
        if role == "algorithm":
            listed_names |= dict.fromkeys(f"{library}.NAME" for library in rivals.libraries())
        faults.add(
            where,
            f"unknown {role} {format_input(given)}.{hint} "
            f"Allowed: {comma_list(list(listed_names))}, or your own as 'file.py:name' or 'file.m'",
        )
    return name
