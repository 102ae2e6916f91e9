"""The user's own algorithm in a `.m` file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.storage.files import digest, path_within
from swarmstudy.trial.by_name import arguments
from swarmstudy.trial.by_name.arguments import ASKS, ORIENTED, asked_by_name
from swarmstudy.trial.by_name.definitions import CodeNames, Override
from swarmstudy.trial.by_name.proposal import proposal
from swarmstudy.trial.child.matlab import files, interpreter, names, source, staging
from swarmstudy.trial.child.matlab.session import Session
from swarmstudy.trial.child.matlab.values import Objective
from swarmstudy.trial.errors import ChildError, PointsInMatrixError, WrongShapeInChildError
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds.interface import Kind, Search
from swarmstudy.trial.own import problem_handle
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import (
    AlgorithmSettings,
    BoundsAs,
    Form,
    MatlabFile,
    TrialSettings,
    Values,
    flattened,
)

_BOUNDS_AS: tuple[BoundsAs, ...] = ("row", "number", "column")
# With these, code can find out that its last arguments were left out.
_COUNTS_ARGUMENTS = {"nargin", "exist"}


class InMatlab(Kind):
    def __init__(self, file: MatlabFile) -> None:
        super().__init__(file)
        self._file, self._header = file, source.header(file.sources[0].text)
        self._inputs = self._header.inputs if self._header else ()
        self.has_known_defaults = bool(self._inputs)  # a script's settings are in its text
        self.starts_slowly = file.interpreter == "matlab"

    def accepted(self) -> dict[str, bool]:
        return {name: False for name in self._inputs if name != "~"}

    def code_names(self) -> CodeNames:
        return names.code_names(self._file)

    def overrides(self, given: Values) -> list[Override]:
        others = {name: value for name, value in given.items() if name not in self._inputs}
        return self.code_names().overrides(others, self._inputs) if others else []

    def is_adapted(self, given: Values) -> bool:
        return not given.keys() <= set(self._inputs)

    def filled_arguments(self, given: Values) -> Values:
        self.overrides(given)  # refuses a key that matches nothing
        code = f"{self._file}, line {self._header.line}" if self._header else str(self._file)

        def propose(filled: Values, unfilled: list[str]) -> str:
            return proposal(str(self._file), self.code_names(), given, filled, unfilled)

        return arguments.filled(self._declared(given), given, code, propose, (*ASKS, *ORIENTED))

    def _declared(self, given: Values) -> arguments.Declared:
        """Arguments go by place, so only the last ones can be left out."""
        inputs = list(self.accepted())
        required = len(inputs) - 1 if inputs[-1:] == ["varargin"] else len(inputs)
        if _COUNTS_ARGUMENTS & source.called_names(self._file.sources[0].text):
            filled = (n for n, name in enumerate(inputs, 1) if name in given or asked_by_name(name))
            required = min(required, max(filled, default=0))
        return {name: place < required for place, name in enumerate(inputs)}

    def fingerprint(self) -> str:
        return digest(released.identity("child", "matlab"), files.fingerprint(self._file))

    def sources(self) -> dict[str, bytes]:
        folder = Path(self._file.path).parent
        return {
            path_within(folder / name, folder): text.encode() for name, text in self._file.sources
        }

    def versions(self) -> dict[str, str]:
        return interpreter.versions(self._file.interpreter)

    def origin(self, versions: Mapping[str, str]) -> str:
        name = interpreter.NAMES[self._file.interpreter]
        seeding = ", with our seeds in place of its own" if self.ignored_seeding({}) else ""
        return f"the MATLAB code {self._file}, run in {name} {versions[name]}{seeding}"

    def remarks(self, given: Values) -> list[str]:
        return [
            f"The first output of {name} is the value, and any others are 0."
            for name in sorted(names.replaced_functions(self.overrides(given)))
            if names.has_further_outputs(self._file, name)
        ]

    def ignored_seeding(self, given: Values) -> list[str]:
        places = staging.seeding_places(self._file)
        return [f"{files.shown_path(self._file, name)}, line {line}" for name, line in places]

    def preload(self) -> None:
        problem_handle.calls_library()

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        parameters = self.filled_arguments(settings.algorithm.parameters)
        points = next(filter(None, map(ORIENTED.get, arguments.asks_in(parameters))), None)
        return [
            replace(settings.algorithm, parameters=parameters, form=Form(bounds, points))
            for bounds in arguments.forms_to_try(parameters, _BOUNDS_AS)
        ]

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Return the search. Its session starts here and ends in `host.cleanup`, both untimed."""
        problem, way = problem_handle.handle_for(host, settings), settings.algorithm
        form, overrides = way.form, self.overrides(way.parameters)
        assert form
        if self._file.interpreter == "matlab":
            seed %= 2**32  # MATLAB takes no larger one. A tuning's stay far from the usual seeds
        given = arguments.for_trial(way.parameters, form, problem, seed, Objective())
        job = {
            "task": "algorithm",
            "seed": seed,
            "dimensions": problem.dimensions,
            "points_in_columns": form.points == "columns",
            "arguments": self._in_order(given),
            "values": tuple(flattened(given)[each.key] for each in overrides),
        }
        session = Session(self._file, job, overrides)
        host.cleanup.callback(session.close)

        def search() -> None:
            session.begin()
            _answer(session, form, problem)
            if not problem.evaluations:
                raise ChildError(
                    f"{self._file} returned, but never called the function that it was given"
                )

        return partial(problem_handle.run, search, problem)

    def _in_order(self, given: Values) -> tuple[Any, ...]:
        """Return the values of the arguments. Any that are left out are at the end."""
        count = max((n for n, name in enumerate(self._inputs, 1) if name in given), default=0)
        values = [given.get(name) for name in self._inputs[:count]]
        if self._inputs[:count][-1:] == ("varargin",) and isinstance(values[-1], list):
            values[-1:] = values[-1]
        return tuple(values)

    def may_read_budget(self, parameters: Values) -> bool:
        return arguments.BUDGET in arguments.asks_in(parameters)


def _answer(session: Session, form: Form, problem: ProblemHandle) -> None:
    transposed = session.receive()
    while transposed is not None:
        if transposed.shape == (1, problem.dimensions):
            transposed = session.receive(answering=problem.__call__)  # quicker when bound
        else:
            session.send(problem(_points(transposed, session, form, problem.dimensions)).tobytes())
            transposed = session.receive()


def _points(transposed: Matrix, session: Session, form: Form, d: int) -> Matrix:
    """A row for each point. A square matrix is never taken at a guess."""
    columns, rows = transposed.shape
    if (rows, columns) == (1, d) or (form.points == "rows" and columns == d and rows):
        return np.transpose(transposed)
    if form.points == "columns" and rows == d and columns:
        return transposed
    given = f"{session.place_of_call()}: the function was given a {rows} × {columns} matrix"
    if form.points or not transposed.size or d not in (rows, columns):
        several = f", or a matrix with one in each of its {form.points or 'rows or columns'}"
        raise WrongShapeInChildError(f"{given}. It takes a point of {d} numbers{several}")
    raise PointsInMatrixError(
        f"{given}, and its points could be the rows or the columns. Say which in the entry, by "
        "giving the function's argument as `problem.rows` or as `problem.columns`",
        None if rows == columns else "rows" if columns == d else "columns",
    )
