"""The user's own algorithm in a `.m` file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from swarmstudy.storage.files import digest
from swarmstudy.trial.by_name import arguments, values
from swarmstudy.trial.by_name.usual_names import ASKS, ORIENTED, asked_by_name
from swarmstudy.trial.child.matlab import advice, algorithm, files, interpreter, own_seeding, source
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import (
    AlgorithmSettings,
    BoundsAs,
    Form,
    MatlabFile,
    TrialSettings,
    Values,
)

_BOUNDS_AS: tuple[BoundsAs, ...] = ("row", "number", "column")
# With these, code can find out that its last arguments were left out.
_COUNTS_ARGUMENTS = {"nargin", "exist"}


class InMatlab(Kind):
    def __init__(self, file: MatlabFile) -> None:
        super().__init__(file)
        self._file, self._header = file, source.header_of_function(file)

    def accepted(self) -> dict[str, bool]:
        return {name: False for name in self._header.inputs if name != "~"}

    def filled_arguments(self, given: Values) -> Values:
        declared = self._declared(given)
        unset = (name for name in declared if declared[name] and name not in given)
        if structs := [name for name in unset if advice.fields_of(self._file, name)]:
            raise arguments.ArgumentError(advice.for_structs(self._file, structs))
        code = f"{self._file}, line {self._header.line}"
        return arguments.filled(declared, given, code, (*ASKS, *ORIENTED))

    def _declared(self, given: Values) -> arguments.Declared:
        """Arguments go by place, so only the last ones can be left out."""
        names = list(self.accepted())
        required = len(names) - 1 if names[-1:] == ["varargin"] else len(names)
        if _COUNTS_ARGUMENTS & source.called_names(self._file.sources[0].text):
            filled = (n for n, name in enumerate(names, 1) if name in given or asked_by_name(name))
            required = min(required, max(filled, default=0))
        return {name: place < required for place, name in enumerate(names)}

    def fingerprint(self) -> str:
        return digest(released.identity("child", "matlab"), files.fingerprint(self._file))

    def versions(self) -> dict[str, str]:
        return interpreter.versions(self._file.interpreter)

    def origin(self, versions: Mapping[str, str]) -> str:
        name = interpreter.NAMES[self._file.interpreter]
        seeding = ", with our seeds in place of its own" if self.ignored_seeding() else ""
        return f"the MATLAB code {self._file}, run in {name} {versions[name]}{seeding}"

    def ignored_seeding(self) -> list[str]:
        places = own_seeding.places(self._file)
        return [f"{files.shown_path(self._file, name)}, line {line}" for name, line in places]

    def preload(self) -> None:
        problem_handle.calls_library()

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        parameters = self.filled_arguments(settings.algorithm.parameters)
        points = next(filter(None, map(ORIENTED.get, arguments.asks_in(parameters))), None)
        return [
            replace(settings.algorithm, parameters=parameters, form=Form(bounds, points))
            for bounds in values.forms_to_try(parameters, _BOUNDS_AS)
        ]

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        problem, way = problem_handle.ProblemHandle(host, settings), settings.algorithm
        assert way.form
        search = algorithm.prepared(self._file, way.parameters, way.form, problem, seed)
        return partial(problem_handle.run, search, problem)

    def may_read_budget(self, parameters: Values) -> bool:
        return "problem.budget" in arguments.asks_in(parameters)
