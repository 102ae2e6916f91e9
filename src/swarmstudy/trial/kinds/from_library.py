"""Describe and run another library's algorithm, through its adapter in `rivals`.

The base class, `interface.Kind`, is the interface that all types of algorithm share.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from swarmstudy import rivals
from swarmstudy.rivals import _driver
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.trial.errors import LibraryError
from swarmstudy.trial.keys import released
from swarmstudy.trial.keys.versions import installed_version
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.own.used_names import uses_name
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import Rival, TrialSettings, Values


class FromLibrary(Kind):
    """An algorithm of a third-party library, such as scipy.dual_annealing."""

    has_known_defaults, is_from_library = False, True

    def __init__(self, rival: Rival) -> None:
        super().__init__(rival)
        self._rival, self._adapter = rival, rivals.adapter(rival.library)
        self._distribution = self._adapter.LIBRARY.distribution
        self.restarts = rival.restarts
        self.bibliography_keywords = f"algorithm:{rival}", f"library:{rival.library}"
        # Restarts are off only if the study fixes the number of iterations. In that case,
        # `fixed_schedule` is the name of the parameter that sets this number.
        self.fixed_schedule = None if rival.restarts else self._adapter.LIBRARY.schedule_parameter

    def accepted_parameters(self) -> dict[str, bool]:
        """Return the names of the algorithm's parameters, each marked as not required."""
        return dict.fromkeys(self.defaults(), False)

    def defaults(self) -> dict[str, Any]:
        return dict(self._adapter.defaults(self._rival.name))

    def stated_defaults(self) -> dict[str, Any]:
        """Return the defaults to print in a paper, with any computed ones described in words."""
        return self.defaults() | self._adapter.LIBRARY.reported_defaults(self._rival.name)

    def fingerprint(self) -> str:
        """Return a hash of our adapter's code and the library's version."""
        adapter = released.identity("rival", self._rival.library)
        return checksum_of_strings(adapter, installed_version(self._distribution))

    def versions(self) -> dict[str, str]:
        return {self._distribution: installed_version(self._distribution)}

    def origin(self, versions: Mapping[str, str]) -> str:
        """Return a phrase for a paper that names the algorithm, its library and the version."""
        return f"{self._rival.name} of {self._distribution} {versions[self._distribution]}"

    def units(self) -> Mapping[str, str]:
        """Return units, by name, for parameters whose bare number would be misleading."""
        return dict(self._adapter.LIBRARY.units)

    def implementation(self, versions: Mapping[str, str]) -> str:
        """Return the library, its version and the algorithm's name, for a paper's table."""
        name = self._rival.name.replace("_", " ")
        return f"{self._distribution} {versions[self._distribution]} ({name})"

    def preload(self) -> None:
        """Load the compiled evaluator and import the library, before jobs are forked."""
        problem_handle.load_evaluator_library()
        self._adapter.names()  # imports the library

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Return a function that runs the search, turning a library crash into LibraryError."""
        problem = problem_handle.ProblemHandle(host, settings)
        name, parameters = self._rival.name, dict(settings.algorithm.parameters)
        search = _driver.prepare(self._adapter, name, problem, seed, parameters, self.restarts)

        def explained_search() -> None:
            try:
                search()
            except MemoryError:
                raise  # a retry of the job may get more memory
            except Exception as error:
                # Blame the library. If the objective failed instead, `run_algorithm` discards this
                # error and raises the objective's.
                explained = LibraryError(self._crash_message(error, settings.problem.constrained))
                raise explained.with_traceback(error.__traceback__) from error

        return partial(problem_handle.run_algorithm, explained_search, problem)

    def _crash_message(self, error: Exception, constrained: bool) -> str:
        """Return a message that explains a crash inside the library, and its likely cause."""
        cause = "equal, negative or huge values"
        if constrained:
            cause = "the huge values that stand for infeasible points"
        return (
            f"{self._distribution} {installed_version(self._distribution)} crashed inside its own "
            f"{self._rival.name}, with {error!r}. The fault is the library's, not your function's: "
            f"some of its algorithms cannot take {cause}. Leave it out, or try other parameters."
        )

    def may_call_next_iteration(self, parameters: Values) -> bool:
        """Return whether the adapter's code mentions `problem.next_iteration`."""
        return uses_name(self._adapter.prepare, "next_iteration")

    def without_restarts(self) -> Rival:
        return replace(self._rival, restarts=False)
