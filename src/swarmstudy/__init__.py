"""Reproducible comparisons of optimisers, from one YAML file to a report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from swarmstudy.api import optimize
    from swarmstudy.evaluation import evaluate
    from swarmstudy.finished import load
    from swarmstudy.text.faults import StudyError
    from swarmstudy.workflow.shipped import SNAKEFILE

__version__ = "0.4.0"
__all__ = ["SNAKEFILE", "StudyError", "evaluate", "load", "optimize"]
# The module that defines each public name.
_MODULES = {
    "SNAKEFILE": "workflow.shipped",
    "StudyError": "text.faults",
    "evaluate": "evaluation",
    "load": "finished",
    "optimize": "api",
}


def __getattr__(name: str) -> Any:
    """Import a public name when it is first used, and return it.

    The import is lazy so that workflow jobs, which all import this package, start quickly.
    """
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"swarmstudy.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
