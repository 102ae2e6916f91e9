"""Find the trials that release 0.3.0 stored wrongly, so that the planner reruns them.

If the user's algorithm was a class, that release could construct it without ever calling the method
that runs the search.
"""

import ast
from functools import cache

from swarmstudy.migrations.release import KnownFault, Release
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.classes import CONSTRUCTOR, SEARCH_METHODS, USUAL_METHODS
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

VERSION = "0.3.0"
_NEVER_RUN = KnownFault(VERSION, "its class was constructed, and never run", is_in_algorithm=True)


class ThirdRelease(Release):
    """The checks for trials (stored runs) that release 0.3.0 made."""

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """Return the fault if the algorithm's class was constructed but never run, else None."""
        code = settings.algorithm.type
        # "returned" means that the user's code ended by itself, before any stop rule applied.
        if trial["stop_reason"] == "returned" and isinstance(code, Plugin) and _was_not_run(code):
            return _NEVER_RUN
        return None


@cache
def _was_not_run(plugin: Plugin) -> bool:
    """Return whether the user's code is a class whose constructor does not call its search method.

    A method counts as called if the constructor refers to it, directly or through other methods.
    The source is only parsed, and not executed.
    """
    classes = {
        n.name: n for n in plugins.top_level_statements(plugin) if isinstance(n, ast.ClassDef)
    }
    _, class_name = plugins.split_reference(plugin)
    # While they are looped over, `class_names` gains base classes and `called` gains attributes.
    class_names, called = [class_name], [CONSTRUCTOR]
    methods: list[ast.FunctionDef] = []
    for cls in (classes[name] for name in class_names if name in classes):
        class_names += {ast.unparse(base) for base in cls.bases} - {*class_names}
        methods += [node for node in cls.body if isinstance(node, ast.FunctionDef)]
    for name in called:
        nodes = (node for method in methods if method.name == name for node in ast.walk(method))
        called += {node.attr for node in nodes if isinstance(node, ast.Attribute)} - {*called}
    unused = (
        method for method in methods if method.name in USUAL_METHODS and method.name not in called
    )
    # Each of SEARCH_METHODS, such as `run`, is a search method. The other USUAL_METHODS, such as
    # `fit` or `__call__`, count only if they take just `self`, as they may otherwise be objectives.
    return any(method.name in SEARCH_METHODS or len(method.args.args) == 1 for method in unused)
