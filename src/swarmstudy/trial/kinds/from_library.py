"""Another library's algorithm, through its adapter in `swarmstudy.rivals`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from swarmstudy import rivals
from swarmstudy.rivals import _driver
from swarmstudy.storage.files import digest
from swarmstudy.trial.errors import LibraryError
from swarmstudy.trial.keys import released
from swarmstudy.trial.keys.versions import installed_version
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.own.used_names import uses_name
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import Rival, TrialSettings, Values


class FromLibrary(Kind):
    has_known_defaults, is_from_library = False, True

    def __init__(self, rival: Rival) -> None:
        super().__init__(rival)
        self._rival, self._adapter = rival, rivals.adapter(rival.library)
        self._distribution = self._adapter.LIBRARY.distribution
        self.restarts = rival.restarts
        self.subjects = f"algorithm:{rival}", f"library:{rival.library}"
        # Restarts are off only where the study gives the count of iterations as a number.
        self.fixed_schedule = None if rival.restarts else self._adapter.LIBRARY.schedule

    def accepted(self) -> dict[str, bool]:
        return dict.fromkeys(self.defaults(), False)

    def defaults(self) -> dict[str, Any]:
        return dict(self._adapter.defaults(self._rival.name))

    def stated_defaults(self) -> dict[str, Any]:
        return self.defaults() | self._adapter.LIBRARY.restated(self._rival.name)

    def fingerprint(self) -> str:
        adapter = released.identity("rival", self._rival.library)
        return digest(adapter, installed_version(self._distribution))

    def versions(self) -> dict[str, str]:
        return {self._distribution: installed_version(self._distribution)}

    def origin(self, versions: Mapping[str, str]) -> str:
        """Libraries' versions of one algorithm differ, so it is named in full."""
        return f"{self._rival.name} of {self._distribution} {versions[self._distribution]}"

    def units(self) -> Mapping[str, str]:
        return dict(self._adapter.LIBRARY.units)

    def implementation(self, versions: Mapping[str, str]) -> str:
        name = self._rival.name.replace("_", " ")
        return f"{self._distribution} {versions[self._distribution]} ({name})"

    def preload(self) -> None:
        problem_handle.calls_library()
        self._adapter.names()  # imports the library

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        problem = problem_handle.ProblemHandle(host, settings)
        name, parameters = self._rival.name, dict(settings.algorithm.parameters)
        search = _driver.prepare(self._adapter, name, problem, seed, parameters, self.restarts)

        def explained_search() -> None:
            try:
                search()
            except MemoryError:
                raise  # another attempt may get more
            except Exception as error:  # not the function's, which `problem` holds back
                explained = LibraryError(self._blame(error, settings.problem.constrained))
                raise explained.with_traceback(error.__traceback__) from error

        return partial(problem_handle.run, explained_search, problem)

    def _blame(self, error: Exception, constrained: bool) -> str:
        likely = "equal, negative or huge values"
        if constrained:
            likely = "the huge values that stand for infeasible points"
        return (
            f"{self._distribution} {installed_version(self._distribution)} crashed inside its own "
            f"{self._rival.name}, with {error!r}. The fault is the library's, not your function's: "
            f"some of its algorithms cannot take {likely}. Leave it out, or try other parameters."
        )

    def may_begin_generations(self, parameters: Values) -> bool:
        return uses_name(self._adapter.prepare, "next_iteration")

    def without_restarts(self) -> Rival:
        return replace(self._rival, restarts=False)
