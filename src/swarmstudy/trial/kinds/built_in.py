"""Describe and run swarmstudy's own compiled algorithms, which are in `swarmstudy.algorithms`.

The base class, `interface.Kind`, is the interface that all types of algorithm share.
"""

import ctypes
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from swarmstudy import algorithms
from swarmstudy.native import library
from swarmstudy.native.structures import ctypes_structure
from swarmstudy.search import entry_points
from swarmstudy.search.entry_points import algorithm_source
from swarmstudy.search.parameters import Parameter
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import TrialSettings, Values


class BuiltIn(Kind):
    """A built-in algorithm, identified by its name, such as "de"."""

    runner = "built_in"
    calls_problem = False

    def __init__(self, name: str) -> None:
        super().__init__(name)
        module = algorithms.load(name)
        self._name, self._parameter_class = name, module.Parameters
        self.designed_budget = getattr(module, "DESIGNED_BUDGET", None)
        self.is_blind = getattr(module, "IS_BLIND", False)
        self.bibliography_keywords = (f"algorithm:{name}",)
        can_restart = "restarts" in self._parameter_class.fields()
        self.unspent_budget_advice = "Give it `restarts`." if can_restart else ""

    def accepted_parameters(self) -> dict[str, bool]:
        """Return the names of the algorithm's parameters, each mapped to False (not required)."""
        return dict.fromkeys(self._parameter_class.settable(), False)

    def declared_parameters(self) -> Mapping[str, Parameter]:
        """Return the declaration of each parameter, by name."""
        return dict(self._parameter_class.fields())

    def parameters_with(
        self, changes: Values, from_entry: Values, current: Values, dimensions: int
    ) -> Values:
        """Return every parameter's value: from `changes`, else `from_entry`, else its default.

        `from_entry` holds the values that the study file sets. `current` (all values before the
        changes) is ignored, since the defaults in it may depend on a value that has changed.
        """
        resolved: Values = self._parameter_class.resolve({**from_entry, **changes}, dimensions)
        return resolved

    def fingerprint(self) -> str:
        """Return a hash that changes whenever the algorithm's results may have changed."""
        return released.identity("algorithm", self._name)

    def parameters_for_key(self, parameters: Values) -> dict[str, Any]:
        """Return the parameters that go into the trial's key, the hash that identifies its result.

        A parameter added in a later release is left out at its default, so older results stay
        valid.
        """
        return dict(self._parameter_class.identifying(dict(parameters)))

    def implementation(self, versions: Mapping[str, str]) -> str:
        """Return a few words for a paper's table that credit the implementation to swarmstudy."""
        return f"swarmstudy ({self._name.replace('_', ' ')})"

    def preload(self) -> None:
        """Cache the algorithm's fingerprint and load its compiled code, before jobs are forked."""
        self.fingerprint()
        _compiled_search(self._name)
        _evaluator_address()

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Return a function that runs the compiled search.

        `host` holds the trial's state and its random generator, so `seed` is not used. The compiled
        evaluator's address is stored in that state.
        """
        search, parameters = _compiled_search(self._name), settings.algorithm.parameters
        numbers = (
            p.as_number(parameters[name]) for name, p in self._parameter_class.fields().items()
        )
        parameter_struct = ctypes_structure(self._parameter_class)(*numbers)
        host.state.evaluator = _evaluator_address()

        def run() -> None:
            raised = search(*map(ctypes.addressof, (host.state, host.rng, parameter_struct)))
            if raised and not host.state.stopped:
                cause = ", such as for an index out of range" if library.checks_indices() else ""
                raise RuntimeError(f"the compiled code of {self._name} raised an exception{cause}")

        return run


@cache
def _evaluator_address() -> int:
    """Load the compiled evaluator, and return the address of its entry point."""
    return library.load(entry_points.SOURCE).address("evaluate")


@cache
def _compiled_search(name: str) -> Callable[..., int]:
    """Load the algorithm's compiled code, and return its `search` function.

    `search` takes three addresses: of the problem's state, the random generator and the parameters.
    It returns non-zero if it raised an exception. A stop rule also ends the search by raising one.
    """
    return library.load(algorithm_source(algorithms.load(name))).function("search", 3)
