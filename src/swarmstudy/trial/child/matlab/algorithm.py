"""An algorithm in a `.m` file: give it its arguments, and answer its calls of the function."""

from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.trial.by_name import values
from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.child.matlab.interpreter import Session
from swarmstudy.trial.child.matlab.values import Objective
from swarmstudy.trial.errors import ChildError, PointsInMatrixError
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.settings import Form, MatlabFile, Values


def prepared(
    file: MatlabFile, parameters: Values, form: Form, problem: ProblemHandle, seed: int
) -> Callable[[], None]:
    """The interpreter is started here and now, so that it is not timed."""
    objective = Objective(problem.dimensions, form.points == "columns")
    given = values.for_trial(parameters, form, problem, seed, objective)
    job = {"task": "algorithm", "seed": seed, "arguments": _in_order(file, given)}
    session = Session(file.interpreter, file, job)

    def search() -> None:
        with closing(session):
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
