"""What `type:` and `function:` name: a built-in, a library's algorithm, or the user's own."""

import re
from collections.abc import Sequence
from typing import Any

from swarmstudy import algorithms, functions, rivals
from swarmstudy.study_file.matlab_files import Surroundings, find_matlab_file, names_matlab_file
from swarmstudy.study_file.sections.algorithms.libraries import find_rival, library_of
from swarmstudy.text.faults import Faults, Where, did_you_mean
from swarmstudy.text.spelling import as_name
from swarmstudy.text.wording import comma_list, shown
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import Code, Plugin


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
    if ":" in given:
        plugin = Plugin(given.strip(), str(around.directory))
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
