"""Which trials of release 0.3.0 were wrong, and why."""

import ast
from functools import cache

from swarmstudy.migrations.release import KnownFault, Release
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.classes import CONSTRUCTOR, USUAL_METHODS
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

VERSION = "0.3.0"


class ThirdRelease(Release):
    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        code = settings.algorithm.type
        if trial["stop_reason"] == "returned" and isinstance(code, Plugin) and _was_not_run(code):
            return KnownFault(
                VERSION, "its class was constructed, and never run", of_algorithm=True
            )
        return None


@cache
def _was_not_run(plugin: Plugin) -> bool:
    """Tell whether it is a class with a method such as `run`, which its constructor leaves out."""
    classes = {n.name: n for n in plugins.top_level(plugin) if isinstance(n, ast.ClassDef)}
    family = [classes[name]] if (name := plugins.split(plugin)[1]) in classes else []
    for each in family:  # the list grows as it is read
        family += {classes.get(ast.unparse(base)) for base in each.bases} - {None, *family}  # type: ignore[arg-type]
    methods = [node for each in family for node in each.body if isinstance(node, ast.FunctionDef)]
    called = [CONSTRUCTOR]
    for name in called:
        nodes = (node for each in methods if each.name == name for node in ast.walk(each))
        called += {node.attr for node in nodes if isinstance(node, ast.Attribute)} - {*called}
    return any(each.name in USUAL_METHODS and each.name not in called for each in methods)
