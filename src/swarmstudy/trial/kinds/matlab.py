"""Describe the user's algorithm in a `.m` file, and run it in Octave or MATLAB.

Arguments such as `fobj`, `lb` and `ub` are recognised by their names. A parameter in the study file
that is not an argument is an *override*, which replaces a variable or function inside the code. The
code sends its points to Python to be evaluated. `interface.Kind` documents the public methods.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.storage.files import checksum_of_strings, path_within
from swarmstudy.trial.by_name import arguments
from swarmstudy.trial.by_name.arguments import MATRIX_FUNCTIONS, PLACEHOLDERS, placeholder_for_name
from swarmstudy.trial.by_name.definitions import CodeNames, Override
from swarmstudy.trial.by_name.proposal import propose_entry
from swarmstudy.trial.child.matlab import files, interpreter, names, source, staging
from swarmstudy.trial.child.matlab.session import Session
from swarmstudy.trial.child.matlab.values import ObjectivePlaceholder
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

# The formats to try for each bound, in order: a row vector, a scalar or a column vector.
_BOUNDS_FORMATS: tuple[BoundsAs, ...] = ("row", "number", "column")
# Code that calls one of these MATLAB functions can detect that its last arguments were left out.
_ARGUMENT_CHECKS = {"nargin", "exist"}


class InMatlab(Kind):
    """An algorithm written as a MATLAB function or script."""

    def __init__(self, file: MatlabFile) -> None:
        super().__init__(file)
        self._file, self._header = file, source.header(file.sources[0].text)
        self._inputs = self._header.inputs if self._header else ()
        # A function's settings are its arguments, which the entry gives. Code without arguments has
        # hard-coded settings, whose values we do not know.
        self.has_known_defaults = bool(self._inputs)
        self.starts_slowly = file.interpreter == "matlab"

    def accepted_parameters(self) -> dict[str, bool]:
        """Return the argument names, except an unused `~`, each marked as not required."""
        return {name: False for name in self._inputs if name != "~"}

    def code_names(self) -> CodeNames:
        """Return the variables and functions in the code that a parameter may override."""
        return names.code_names(self._file)

    def overrides(self, parameters: Values) -> list[Override]:
        """Return the definitions in the code that parameters other than arguments replace."""
        non_arguments = {
            name: value for name, value in parameters.items() if name not in self._inputs
        }
        return self.code_names().overrides(non_arguments, self._inputs) if non_arguments else []

    def is_adapted(self, parameters: Values) -> bool:
        """Return whether any parameter is not an argument, so that the code must be edited."""
        return not parameters.keys() <= set(self._inputs)

    def filled_arguments(self, parameters: Values) -> Values:
        """Return the parameters plus placeholders, such as "problem.lower", for other arguments.

        Raise ArgumentError, with suggested study-file text, if a required argument has no value.
        """
        self.overrides(parameters)  # raises if a parameter matches nothing in the code
        location = f"{self._file}, line {self._header.line}" if self._header else str(self._file)

        def propose(filled: Values, unfilled: list[str]) -> str:
            return propose_entry(str(self._file), self.code_names(), parameters, filled, unfilled)

        required = self._required_arguments(parameters)
        return arguments.fill_arguments(
            required, parameters, location, propose, (*PLACEHOLDERS, *MATRIX_FUNCTIONS)
        )

    def _required_arguments(self, parameters: Values) -> arguments.DeclaredArguments:
        """Return, for each argument in order, whether it is required.

        Arguments are positional, so only the last ones can be left out. `varargin` is always
        optional. If the code checks which arguments it got, then all those after the last one that
        has a parameter or a placeholder are optional too.
        """
        inputs = list(self.accepted_parameters())
        required_count = len(inputs) - 1 if inputs[-1:] == ["varargin"] else len(inputs)
        if _ARGUMENT_CHECKS & source.called_names(self._file.sources[0].text):
            filled_positions = (
                n
                for n, name in enumerate(inputs, 1)
                if name in parameters or placeholder_for_name(name)
            )
            required_count = min(required_count, max(filled_positions, default=0))
        return {name: index < required_count for index, name in enumerate(inputs)}

    def fingerprint(self) -> str:
        return checksum_of_strings(
            released.identity("child", "matlab"), files.fingerprint(self._file)
        )

    def sources(self) -> dict[str, bytes]:
        """Return the contents of the code's source files, by relative path."""
        folder = Path(self._file.path).parent
        return {
            path_within(folder / name, folder): text.encode() for name, text in self._file.sources
        }

    def versions(self) -> dict[str, str]:
        return interpreter.versions(self._file.interpreter)

    def origin(self, versions: Mapping[str, str]) -> str:
        """Return a phrase for a paper that names the file and the interpreter's version."""
        name = interpreter.NAMES[self._file.interpreter]
        seeding = ", with our seeds in place of its own" if self.ignored_seeding({}) else ""
        return f"the MATLAB code {self._file}, run in {name} {versions[name]}{seeding}"

    def remarks(self, parameters: Values) -> list[str]:
        """Return a note for each replaced function from which the code takes several outputs.

        Such a function is replaced by the study's objective, which has only one output.
        """
        return [
            f"The first output of {name} is the value, and any others are 0."
            for name in sorted(names.replaced_functions(self.overrides(parameters)))
            if names.has_further_outputs(self._file, name)
        ]

    def ignored_seeding(self, parameters: Values) -> list[str]:
        """Return the file and line of each seeding call that we disable in the code."""
        places = staging.seeding_places(self._file)
        return [f"{files.display_path(self._file, name)}, line {line}" for name, line in places]

    def preload(self) -> None:
        """Load the compiled evaluator, before jobs are forked."""
        problem_handle.load_evaluator_library()

    def ways_to_call(self, settings: TrialSettings) -> list[AlgorithmSettings]:
        """Return the settings to try on a dummy objective, one for each format of the bounds."""
        parameters = self.filled_arguments(settings.algorithm.parameters)
        # A placeholder such as "problem.rows" says how the code lays out a matrix of points.
        rows_or_columns = next(
            filter(None, map(MATRIX_FUNCTIONS.get, arguments.placeholders_in(parameters))), None
        )
        return [
            replace(settings.algorithm, parameters=parameters, form=Form(bounds, rows_or_columns))
            for bounds in arguments.forms_to_try(parameters, _BOUNDS_FORMATS)
        ]

    def load_search(self, settings: TrialSettings, seed: int, host: Host) -> Search:
        """Start a session in the interpreter, and return a function that runs the search in it.

        The session is closed by `host.cleanup`, so neither starting nor closing it is timed.
        """
        problem, algorithm = problem_handle.handle_for(host, settings), settings.algorithm
        form, overrides = algorithm.form, self.overrides(algorithm.parameters)
        assert form
        if self._file.interpreter == "matlab":
            # MATLAB takes only 32-bit seeds. Larger ones are used only in parameter tuning, and
            # are chosen so that, modulo 2**32, they are far from a study's usual seeds.
            seed %= 2**32
        parameters = arguments.substitute_placeholders(
            algorithm.parameters, form, problem, seed, ObjectivePlaceholder()
        )
        job = {
            "task": "algorithm",
            "seed": seed,
            "dimensions": problem.dimensions,
            "points_in_columns": form.points == "columns",
            "arguments": self._positional_arguments(parameters),
            "values": tuple(flattened(parameters)[override.key] for override in overrides),
        }
        session = Session(self._file, job, overrides)
        host.cleanup.callback(session.close)

        def search() -> None:
            session.begin()
            _answer_requests(session, form, problem)
            if not problem.evaluations:
                raise ChildError(
                    f"{self._file} returned, but never called the function that it was given"
                )

        return partial(problem_handle.run_algorithm, search, problem)

    def _positional_arguments(self, by_name: Values) -> tuple[Any, ...]:
        """Return the values as positional arguments, up to the last argument that has a value."""
        count = max((n for n, name in enumerate(self._inputs, 1) if name in by_name), default=0)
        values = [by_name.get(name) for name in self._inputs[:count]]
        ends_with_varargin = self._inputs[:count][-1:] == ("varargin",)
        if ends_with_varargin and isinstance(values[-1], list):
            values[-1:] = values[-1]  # each item becomes an argument
        return tuple(values)

    def may_read_budget(self, parameters: Values) -> bool:
        return arguments.BUDGET in arguments.placeholders_in(parameters)


def _answer_requests(session: Session, form: Form, problem: ProblemHandle) -> None:
    """Reply to the points that the MATLAB code sends with their values, until the code returns."""
    transposed = session.receive()
    while transposed is not None:
        if transposed.shape == (1, problem.dimensions):
            # One point, as a column vector. The bound method is faster to call than `problem`.
            transposed = session.receive(answer_with=problem.__call__)
        else:
            points = _as_point_rows(transposed, session, form, problem.dimensions)
            session.send(problem(points).tobytes())
            transposed = session.receive()


def _as_point_rows(transposed: Matrix, session: Session, form: Form, d: int) -> Matrix:
    """Return a matrix from MATLAB, which arrives transposed, with one point in each row.

    `d` is the number of dimensions. Raise an error if the shape does not fit, or if the matrix
    holds several points and `form` does not give its orientation, which is never guessed.
    """
    columns, rows = transposed.shape
    if (rows, columns) == (1, d) or (form.points == "rows" and columns == d and rows):
        return np.transpose(transposed)
    if form.points == "columns" and rows == d and columns:
        return transposed
    complaint = f"{session.place_of_call()}: the function was given a {rows} × {columns} matrix"
    if form.points or not transposed.size or d not in (rows, columns):
        matrix_hint = f", or a matrix with one in each of its {form.points or 'rows or columns'}"
        raise WrongShapeInChildError(f"{complaint}. It takes a point of {d} numbers{matrix_hint}")
    raise PointsInMatrixError(
        f"{complaint}, and its points could be the rows or the columns. Say which in the entry, by "
        "giving the function's argument as `problem.rows` or as `problem.columns`",
        None if rows == columns else ("rows" if columns == d else "columns"),
    )
