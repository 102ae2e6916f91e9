"""The versions of the software that made a trial."""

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
from swarmstudy.storage.files import digest
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.own import loading, plugins
from swarmstudy.trial.settings import MatlabFile, Plugin, ProblemSettings

UNKNOWN = "unknown"  # the version of what is not installed
_ALWAYS_RECORDED = ("numpy", "numba", "llvmlite")


@cache
def installed_version(distribution: str) -> str:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return UNKNOWN


def versions_for(problem: ProblemSettings) -> dict[str, str]:
    """Return the versions of Python, of our own libraries and of what the problem needs."""
    distributions = list(_ALWAYS_RECORDED)
    if problem.built_in and problem.built_in.extra and uses_package(problem.built_in):
        _, distribution = PACKAGES[problem.built_in.extra]
        distributions.append(distribution)
    ours = {"python": platform.python_version(), "swarmstudy": __version__}
    versions = ours | {name: installed_version(name) for name in distributions}
    for code in problem.codes:
        if isinstance(code, MatlabFile):
            versions |= interpreter.versions(code.interpreter)
    return versions


def library_versions(used: Sequence[Plugin]) -> dict[str, str]:
    """Return the versions of the installed libraries that the user's code has imported here.

    Those that swarmstudy needs too count only if an import statement of the user's names them.
    """
    if not used:
        return {}
    files = {*loading.imported_files(), *(f for each in used for f in plugins.source_files(each))}
    named = {each.module for file in files for each in outline(file).imports if not each.dots}
    named |= {source for source, _ in map(plugins.split, used) if not plugins.is_file(source)}
    found = {name for module in _of_libraries(named) for name in _installed()[0].get(module, ())}
    for module in _of_libraries(loading.newly_imported_modules()):
        by_module, ours = _installed()
        found |= set(by_module.get(module, ())).difference(ours)
    return {name: installed_version(name) for name in sorted(found)}


def _of_libraries(modules: Iterable[str]) -> set[str]:
    """Return the top-level names of those modules that are imported, and may be a library's."""
    names = {module.partition(".")[0] for module in modules} & sys.modules.keys()
    names -= {*sys.stdlib_module_names, *_ALWAYS_RECORDED, "swarmstudy"}
    return {name for name in names if _may_be_installed(sys.modules[name])}


def _may_be_installed(module: object) -> bool:
    if file := loading.file_of(module):
        return any(folder in file.parts for folder in INSTALL_FOLDERS)
    return hasattr(module, "__path__")  # a namespace has no file


@cache
def _installed() -> tuple[dict[str, list[str]], list[str]]:
    """Return the distributions of each module, and those that swarmstudy needs.

    This takes longer than most jobs, so it is cached until a package is installed or removed.
    """

    def compute() -> bytes:
        found = packages_distributions().items()
        by_module = {module: list(map(normalised, names)) for module, names in found}
        return json.dumps([by_module, sorted(with_requirements(["swarmstudy"]))]).encode()

    folders = (folder for folder in map(Path, sys.path) if folder.name in INSTALL_FOLDERS)
    state = [f"{each} {each.stat().st_mtime_ns}" for each in folders if each.is_dir()]
    by_module, ours = json.loads(cached(cache_path(f"distributions/{digest(*state)}"), compute))
    return by_module, ours


def normalised(distribution: str) -> str:
    """Return the one spelling of a distribution's name, such as "scikit-learn"."""
    return re.sub(r"[-_.]+", "-", distribution).lower()


def with_requirements(distributions: Iterable[str]) -> set[str]:
    """Return those of the distributions that are installed, and all that they need."""
    from packaging.requirements import InvalidRequirement, Requirement  # late, as few jobs need it

    found, pending = set(), [(normalised(name), "") for name in distributions]
    while pending:
        name, extra = wanted = pending.pop()
        if wanted in found or installed_version(name) == UNKNOWN:
            continue
        found.add(wanted)
        for text in requires(name) or ():
            with suppress(InvalidRequirement):
                needed = Requirement(text)
                if not needed.marker or needed.marker.evaluate({"extra": extra}):
                    pending += [(normalised(needed.name), each) for each in ("", *needed.extras)]
    return {name for name, _ in found}
