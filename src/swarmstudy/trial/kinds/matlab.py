"""The user's own algorithm in a `.m` file."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.storage.files import digest, path_within
from swarmstudy.trial.by_name import arguments
from swarmstudy.trial.by_name.arguments import ASKS, ORIENTED, asked_by_name
from swarmstudy.trial.child.matlab import advice, files, interpreter, source, staging
from swarmstudy.trial.child.matlab.session import Session
from swarmstudy.trial.child.matlab.values import Objective
from swarmstudy.trial.errors import ChildError, PointsInMatrixError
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
)

_BOUNDS_AS: tuple[BoundsAs, ...] = ("row", "number", "column")
# With these, code can find out that its last arguments were left out.
_COUNTS_ARGUMENTS = {"nargin", "exist"}


class InMatlab(Kind):
    def __init__(self, file: MatlabFile) -> None:
        super().__init__(file)
        self._file, self._header = file, source.header_of_function(file)
        self.starts_slowly = file.interpreter == "matlab"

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

    def sources(self) -> dict[str, bytes]:
        folder = Path(self._file.path).parent
        return {
            path_within(folder / name, folder): text.encode() for name, text in self._file.sources
        }

    def versions(self) -> dict[str, str]:
        return interpreter.versions(self._file.interpreter)

    def origin(self, versions: Mapping[str, str]) -> str:
        name = interpreter.NAMES[self._file.interpreter]
        seeding = ", with our seeds in place of its own" if self.ignored_seeding() else ""
        return f"the MATLAB code {self._file}, run in {name} {versions[name]}{seeding}"

    def ignored_seeding(self) -> list[str]:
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
        problem, way = problem_handle.ProblemHandle(host, settings), settings.algorithm
        assert way.form
        search = prepared(self._file, way.parameters, way.form, problem, seed, host.cleanup)
        return partial(problem_handle.run, search, problem)

    def may_read_budget(self, parameters: Values) -> bool:
        return "problem.budget" in arguments.asks_in(parameters)


def prepared(
    file: MatlabFile,
    parameters: Values,
    form: Form,
    problem: ProblemHandle,
    seed: int,
    cleanup: ExitStack,
) -> Callable[[], None]:
    """Return the search. Its session starts here and ends in `cleanup`, so neither is timed."""
    if file.interpreter == "matlab":
        seed %= 2**32  # MATLAB takes no larger one. A tuning's stay far from the usual seeds
    given = arguments.for_trial(parameters, form, problem, seed, Objective())
    job = {
        "task": "algorithm",
        "seed": seed,
        "dimensions": problem.dimensions,
        "points_in_columns": form.points == "columns",
        "arguments": _in_order(file, given),
    }
    session = Session(file, job)
    cleanup.callback(session.close)

    def search() -> None:
        session.begin()
        _answer(session, form, problem)
        if not problem.evaluations:
            raise ChildError(f"{file} returned, but never called the function that it was given")

    return search


def _in_order(file: MatlabFile, given: Mapping[str, Any]) -> tuple[Any, ...]:
    """Any that are left out are at the end."""
    inputs = source.header_of_function(file).inputs
    count = max(place for place, name in enumerate(inputs, 1) if name in given)
    arguments = [given.get(name) for name in inputs[:count]]
    if inputs[count - 1] == "varargin" and isinstance(arguments[-1], list):
        arguments[-1:] = arguments[-1]
    return tuple(arguments)


def _answer(session: Session, form: Form, problem: ProblemHandle) -> None:
    transposed = session.receive()
    while transposed is not None:
        if transposed.shape == (1, problem.dimensions):
            transposed = session.receive(answering=problem)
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
        raise ChildError(f"{given}. It takes a point of {d} numbers{several}")
    raise PointsInMatrixError(
        f"{given}, and its points could be the rows or the columns. Say which in the entry, by "
        "giving the function's argument as `problem.rows` or as `problem.columns`",
        None if rows == columns else "rows" if columns == d else "columns",
    )
