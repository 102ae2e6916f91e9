"""One of the compiled algorithms in `swarmstudy.algorithms`."""

import ctypes
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from swarmstudy import algorithms
from swarmstudy.native import library
from swarmstudy.native.structures import structure
from swarmstudy.search import calls
from swarmstudy.search.entries import algorithm_source
from swarmstudy.search.parameters import Parameter
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import TrialSettings, Values


class BuiltIn(Kind):
    runner = "built_in"
    calls_problem = False

    def __init__(self, name: str) -> None:
        super().__init__(name)
        module = algorithms.load(name)
        self._name, self._declared = name, module.Parameters
        self.designed_budget = getattr(module, "DESIGNED_BUDGET", None)
        self.is_blind = getattr(module, "IS_BLIND", False)
        self.subjects = (f"algorithm:{name}",)
        can_restart = "restarts" in self._declared.fields()
        self.unspent_budget_advice = "Give it `restarts`." if can_restart else ""

    def accepted(self) -> dict[str, bool]:
        return dict.fromkeys(self._declared.settable(), False)

    def declared(self) -> Mapping[str, Parameter]:
        return dict(self._declared.fields())

    def parameters_with(
        self, changes: Values, given: Values, before: Values, dimensions: int
    ) -> Values:
        """Its defaults are worked out anew, since they may follow from what has changed."""
        resolved: Values = self._declared.resolve({**given, **changes}, dimensions)
        return resolved

    def fingerprint(self) -> str:
        return released.identity("algorithm", self._name)

    def identifying(self, parameters: Values) -> dict[str, Any]:
        return dict(self._declared.identifying(dict(parameters)))

    def implementation(self, versions: Mapping[str, str]) -> str:
        return f"swarmstudy ({self._name.replace('_', ' ')})"

    def preload(self) -> None:
        self.fingerprint()
        _compiled_search(self._name)
        _evaluator()

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        search, parameters = _compiled_search(self._name), settings.algorithm.parameters
        numbers = (p.as_number(parameters[name]) for name, p in self._declared.fields().items())
        record = structure(self._declared)(*numbers)
        host.state.evaluator = _evaluator()

        def run() -> None:
            raised = search(*map(ctypes.addressof, (host.state, host.rng, record)))
            if raised and not host.state.stopped:
                cause = ", such as for an index out of range" if library.checks_indices() else ""
                raise RuntimeError(f"the compiled code of {self._name} raised an exception{cause}")

        return run


@cache
def _evaluator() -> int:
    return library.load(calls.SOURCE).address("evaluate")


@cache
def _compiled_search(name: str) -> Callable[..., int]:
    return library.load(algorithm_source(algorithms.load(name))).function("search", 3)
