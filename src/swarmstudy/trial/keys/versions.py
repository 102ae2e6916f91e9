"""Find the versions of Python and of the packages that a trial used, to store with its result.

A distribution is an installed package, under the name that pip uses for it.
"""

import json
import platform
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, packages_distributions, requires, version
from pathlib import Path

from swarmstudy import __version__
from swarmstudy.fingerprints.python_files import INSTALL_FOLDERS, outline
from swarmstudy.functions import PACKAGES, uses_package
from swarmstudy.storage.cache import cache_path, cached
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.own import loading, plugins
from swarmstudy.trial.settings import MatlabFile, Plugin, ProblemSettings

UNKNOWN = "unknown"  # the version of a distribution that is not installed
_ALWAYS_RECORDED = ("numpy", "numba", "llvmlite")


@cache
def installed_version(distribution: str) -> str:
    """Return the version of an installed distribution, or UNKNOWN if it is not installed."""
    try:
        return version(distribution)
    except PackageNotFoundError:
        return UNKNOWN


def versions_for(problem: ProblemSettings) -> dict[str, str]:
    """Return, by name, the versions of Python, swarmstudy and the libraries always recorded.

    If the problem needs an optional package, MATLAB or Octave, include that version too.
    """
    distributions = list(_ALWAYS_RECORDED)
    # A built-in function's `extra` names the optional package that it comes from, if any.
    if problem.built_in and problem.built_in.extra and uses_package(problem.built_in):
        _, distribution = PACKAGES[problem.built_in.extra]
        distributions.append(distribution)
    core_versions = {"python": platform.python_version(), "swarmstudy": __version__}
    versions = core_versions | {name: installed_version(name) for name in distributions}
    for code in problem.codes:
        if isinstance(code, MatlabFile):
            versions |= interpreter.versions(code.interpreter)
    return versions


def library_versions(user_code: Sequence[Plugin]) -> dict[str, str]:
    """Return, by name, the versions of libraries that the user's code imported in this process.

    A library that swarmstudy itself depends on counts only if the user's code imports it directly.
    The libraries in `_ALWAYS_RECORDED` are left out.
    """
    if not user_code:
        return {}
    files = {*loading.imported_files(), *(f for p in user_code for f in plugins.source_files(p))}
    imports = (statement for file in files for statement in outline(file).imports)
    # A statement with leading dots is a relative import, and so names no library.
    named_modules = {statement.module for statement in imports if not statement.dots}
    named_modules |= {  # a plugin may refer to a module's name instead of a file
        source
        for source, _ in map(plugins.split_reference, user_code)
        if not plugins.is_python_file(source)
    }
    distributions: set[str] = set()
    for module in _third_party_names(named_modules):
        by_module, _ = _distribution_index()
        distributions.update(by_module.get(module, ()))
    for module in _third_party_names(loading.newly_imported_modules()):
        by_module, our_dependencies = _distribution_index()
        distributions |= set(by_module.get(module, ())).difference(our_dependencies)
    return {name: installed_version(name) for name in sorted(distributions)}


def _third_party_names(modules: Iterable[str]) -> set[str]:
    """Return the modules' top-level packages that are already imported and may be third-party.

    The standard library, swarmstudy and the libraries in `_ALWAYS_RECORDED` are left out.
    """
    names = {module.partition(".")[0] for module in modules} & sys.modules.keys()
    names -= {*sys.stdlib_module_names, *_ALWAYS_RECORDED, "swarmstudy"}
    return {name for name in names if _may_be_installed(sys.modules[name])}


def _may_be_installed(module: object) -> bool:
    """Return whether a module is in site-packages or dist-packages, or is a namespace package.

    Files in the standard library's folder, such as `_sysconfigdata`, do not count. They belong to
    no distribution, and would cause a slow search for one.
    """
    if file := loading.file_of(module):
        return any(folder in file.parts for folder in INSTALL_FOLDERS)
    return hasattr(module, "__path__")  # a namespace package has no file


@cache
def _distribution_index() -> tuple[dict[str, list[str]], list[str]]:
    """Return the distributions that provide each module, and swarmstudy with its dependencies.

    Finding these is slow, so the result is cached on disk until a package is installed or removed.
    """

    def compute() -> bytes:
        providers = packages_distributions().items()
        by_module = {module: list(map(normalised, names)) for module, names in providers}
        return json.dumps([by_module, sorted(with_requirements(["swarmstudy"]))]).encode()

    folders = (folder for folder in map(Path, sys.path) if folder.name in INSTALL_FOLDERS)
    mtimes = [f"{folder} {folder.stat().st_mtime_ns}" for folder in folders if folder.is_dir()]
    by_module, our_dependencies = json.loads(
        cached(cache_path(f"distributions/{checksum_of_strings(*mtimes)}"), compute)
    )
    return by_module, our_dependencies


def normalised(distribution: str) -> str:
    """Return the canonical spelling of a distribution's name, such as "scikit-learn"."""
    return re.sub(r"[-_.]+", "-", distribution).lower()


def with_requirements(distributions: Iterable[str]) -> set[str]:
    """Return those of the distributions that are installed, with their transitive dependencies."""
    from packaging.requirements import InvalidRequirement, Requirement  # lazy: seldom needed

    # Both hold pairs of a distribution's name and one of its optional extras, or "" for no extra.
    visited, pending = set(), [(normalised(name), "") for name in distributions]
    while pending:
        name, extra = name_and_extra = pending.pop()
        if name_and_extra in visited or installed_version(name) == UNKNOWN:
            continue
        visited.add(name_and_extra)
        for text in requires(name) or ():
            with suppress(InvalidRequirement):
                requirement = Requirement(text)
                if not requirement.marker or requirement.marker.evaluate({"extra": extra}):
                    pending += [
                        (normalised(requirement.name), its_extra)
                        for its_extra in ("", *requirement.extras)
                    ]
    return {name for name, _ in visited}
