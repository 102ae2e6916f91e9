"""What `type:` and `function:` name: a built-in, a library's algorithm, or the user's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmstudy import algorithms, functions, rivals
from swarmstudy.study_file.sections.algorithms.libraries import find_rival, library_of
from swarmstudy.text.faults import Faults, StudyError, Where, closest, did_you_mean
from swarmstudy.text.spelling import as_name
from swarmstudy.text.wording import comma_list, count, listed, shown
from swarmstudy.trial.child.matlab import files, source
from swarmstudy.trial.child.matlab.function import keys_by_file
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
class Surroundings:
    """What the study provides for the user's code."""

    directory: Path
    interpreter: Interpreter = "octave"
    data: tuple[DataFile, ...] = ()


def names_matlab_file(given: Any) -> bool:
    """Not `module:thing.m`, which is Python's."""
    if not isinstance(given, str) or "\0" in given:
        return False
    last_part = given.strip().replace("\\", "/").rpartition("/")[2]
    return last_part.lower().endswith(".m") and ":" not in last_part


def find_matlab_file(
    given: str, role: str, around: Surroundings, where: Where, faults: Faults
) -> MatlabFile | None:
    """`role` is "algorithm" or "function"."""
    reference = given.strip()
    path = around.directory / files.as_path(reference)
    if not path.is_file():
        guess = closest(path.name, (near.name for near in path.parent.glob("*.[mM]")))
        faults.add(
            where, f"there is no file {path}" + (f". Did you mean '{guess}'?" if guess else "")
        )
        return None
    place = path.parent.resolve() / path.name
    try:
        sources = files.sources_of(place, around.data)
    except StudyError as error:
        faults.add(where, str(error))
        return None
    file = MatlabFile(reference, str(place), around.interpreter, sources, around.data)
    header = source.header(sources[0].text)
    if role == "algorithm" or (header and header.inputs and header.outputs):
        return file
    faults.add(where, f"{file} must begin with a function of a point, as in `function f = cost(x)`")
    return None


def check_outputs(problem: ProblemSettings, where: Where, faults: Faults) -> None:
    for file, keys in keys_by_file(problem).items():
        header = source.header_of_function(file)
        if len(header.outputs) < len(keys) and "varargout" not in header.outputs:
            faults.add(
                (*where, keys[-1]),
                f"{file}, line {header.line}, has {count(len(header.outputs), 'output')}, and "
                f"needs one for each of {listed(keys)}, in that order",
            )


def find_algorithm(given: Any, around: Surroundings, where: Where, faults: Faults) -> Code | None:
    if library := library_of(given):
        return find_rival(library, given, where, faults)
    return _find(given, "algorithm", algorithms.names(), around, where, faults)


def find_function(given: Any, around: Surroundings, where: Where, faults: Faults) -> Code | None:
    return _find(given, "function", functions.all_names(), around, where, faults)


def find_own(given: Any, around: Surroundings, where: Where, faults: Faults) -> Code | None:
    """For a key that takes no built-in. None if it is left out."""
    if given is None:
        return None
    is_python = isinstance(given, str) and ":" in given and "\0" not in given
    if callable(given) or is_python or names_matlab_file(given):
        return _find(given, "function", (), around, where, faults)
    faults.refuse(
        where, given, "one function, as 'file.py:name' or 'file.m', that returns all the values"
    )
    return None


def check_imports(used: Sequence[Plugin], where: Where, faults: Faults) -> None:
    """Of the plug-ins that one trial runs."""
    try:
        plugins.check_no_clash(used)
    except plugins.PluginError as error:
        faults.add(where, str(error))


def _find(
    given: Any,
    kind: str,
    built_in: Sequence[str],
    around: Surroundings,
    where: Where,
    faults: Faults,
) -> Code | None:
    if callable(given):
        own: Code = given
        return own
    if not isinstance(given, str) or "\0" in given:
        faults.refuse(where, given, f"a built-in {kind}, 'file.py:name' or 'file.m'")
        return None
    if names_matlab_file(given):
        return find_matlab_file(given, kind, around, where, faults)
    plugin = Plugin(given.strip(), str(around.directory))
    if (kind == "algorithm") if plugins.is_script(plugin) else (":" in given):
        try:
            plugins.locate(plugin)
        except plugins.PluginError as error:
            file = plugins.split(plugin)[0]
            only_file = f"name a .m file alone, as '{file}'"
            faults.add(where, only_file if names_matlab_file(file) else str(error))
            return None
        return plugin
    name = str(given) if given in built_in else as_name(given, built_in)
    if name is None:
        hint = did_you_mean(given, built_in)
        if given.endswith(".py"):
            hint = f" Did you mean {shown(f'{given}:name')}?"
        families = dict.fromkeys(re.sub(r"\.f\d+$", ".fN", name) for name in built_in)
        if kind == "algorithm":
            families |= dict.fromkeys(f"{library}.NAME" for library in rivals.libraries())
        faults.add(
            where,
            f"unknown {kind} {shown(given)}.{hint} "
            f"Allowed: {comma_list(list(families))}, or your own as 'file.py:name' or 'file.m'",
        )
    return name
