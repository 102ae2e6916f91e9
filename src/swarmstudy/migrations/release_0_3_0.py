"""Which trials of release 0.3.0 were wrong, and why."""

import ast
from functools import cache

from swarmstudy.migrations.release import KnownFault, Release
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.classes import CONSTRUCTOR, SURE_METHODS, USUAL_METHODS
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

VERSION = "0.3.0"
_NEVER_RUN = KnownFault(VERSION, "its class was constructed, and never run", of_algorithm=True)


class ThirdRelease(Release):
    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        code = settings.algorithm.type
        if trial["stop_reason"] == "returned" and isinstance(code, Plugin) and _was_not_run(code):
            return _NEVER_RUN
        return None


@cache
def _was_not_run(plugin: Plugin) -> bool:
    """Tell whether it is a class with a method such as `run`, which its constructor leaves out."""
    classes = {n.name: n for n in plugins.top_level(plugin) if isinstance(n, ast.ClassDef)}
    # Both lists grow as they are read.
    family, called = [plugins.split(plugin)[1]], [CONSTRUCTOR]
    methods: list[ast.FunctionDef] = []
    for each in (classes[name] for name in family if name in classes):
        family += {ast.unparse(base) for base in each.bases} - {*family}
        methods += [node for node in each.body if isinstance(node, ast.FunctionDef)]
    for name in called:
        nodes = (node for each in methods if each.name == name for node in ast.walk(each))
        called += {node.attr for node in nodes if isinstance(node, ast.Attribute)} - {*called}
    unused = (each for each in methods if each.name in USUAL_METHODS and each.name not in called)
    # With a further argument, `fit` or `__call__` may be the objective.
    return any(each.name in SURE_METHODS or len(each.args.args) == 1 for each in unused)
