"""The versions of the software that made a trial."""

import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version

from swarmstudy import __version__
from swarmstudy.functions import PACKAGES, uses_package
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.settings import MatlabFile, ProblemSettings


@cache
def installed_version(distribution: str) -> str:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return "unknown"


def versions_for(problem: ProblemSettings) -> dict[str, str]:
    """Of all but what the algorithm brings."""
    distributions = ["numpy", "numba", "llvmlite"]
    if problem.built_in and problem.built_in.extra and uses_package(problem.built_in):
        _, distribution = PACKAGES[problem.built_in.extra]
        distributions.append(distribution)
    ours = {"python": platform.python_version(), "swarmstudy": __version__}
    versions = ours | {name: installed_version(name) for name in distributions}
    for code in problem.codes:
        if isinstance(code, MatlabFile):
            versions |= interpreter.versions(code.interpreter)
    return versions
