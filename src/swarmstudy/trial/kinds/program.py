"""The user's own algorithm as any program, which speaks our protocol."""

from collections.abc import Mapping
from functools import partial

from swarmstudy.trial.child import command
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import Command, TrialSettings, Values


class Program(Kind):
    has_known_defaults = False

    def __init__(self, program: Command) -> None:
        super().__init__(program)
        self._command = program

    def accepted(self) -> None:
        return None

    def fingerprint(self) -> str:
        """Its own files go into a key as `data` does."""
        return released.identity("child", "command")

    def origin(self, versions: Mapping[str, str]) -> str:
        return f"the program {self._command}"

    def preload(self) -> None:
        problem_handle.calls_library()

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        problem = problem_handle.ProblemHandle(host, settings)
        search = partial(
            command.search, self._command, settings.algorithm.parameters, problem, seed
        )
        return partial(problem_handle.run, search, problem)

    def may_begin_generations(self) -> bool:
        return True

    def may_read_budget(self, parameters: Values) -> bool:
        return True
