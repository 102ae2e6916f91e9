"""The user's own algorithm in Python, plain or under `numba.njit`."""

import copy
import inspect
from functools import partial
from typing import Any

import numpy as np

from swarmstudy.trial.jit.numba_cache import is_jitted
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import loading, plugins, problem_handle
from swarmstudy.trial.own.used_names import uses_name
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import Plugin, TrialSettings, name_of


class _OwnPython(Kind):
    def preload(self) -> None:
        problem_handle.calls_library()

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        problem = problem_handle.ProblemHandle(host, settings)
        own, rng = loading.load(self.code), np.random.default_rng(seed)
        parameters = dict(settings.algorithm.parameters)
        if is_jitted(own):
            from swarmstudy.trial.jit.algorithm import prepared

            search = prepared(own, problem, rng, parameters)
        else:
            search = partial(own, problem, rng, **copy.deepcopy(parameters))
        return partial(problem_handle.run, search, problem)

    def may_begin_generations(self) -> bool:
        return uses_name(loading.load(self.code), "next_iteration")

    def may_read_budget(self) -> bool:
        own = loading.load(self.code)
        return any(uses_name(own, name) for name in ("budget", "progress", "evaluations"))


class OwnFile(_OwnPython):
    """Until a trial begins, its source is only read, and is not run."""

    def __init__(self, plugin: Plugin) -> None:
        super().__init__(plugin)
        self._plugin = plugin

    def accepted(self) -> dict[str, bool] | None:
        return plugins.accepted_parameters(self._plugin)

    def defaults(self) -> dict[str, Any]:
        return plugins.simple_defaults(self._plugin)

    def fingerprint(self) -> str:
        return plugins.source_fingerprint(self._plugin)


class OwnCallable(_OwnPython):
    """One that was passed to `swarmstudy.optimize`."""

    def accepted(self) -> dict[str, bool] | None:
        try:
            parameters = list(inspect.signature(loading.load(self.code)).parameters.values())
        except ValueError:
            return None
        if any(p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL) for p in parameters):
            return None
        return {p.name: p.default is p.empty for p in parameters[2:]}  # after `problem` and `rng`

    def fingerprint(self) -> str:
        """Its name will do, since nothing is stored under it."""
        return name_of(self.code)
