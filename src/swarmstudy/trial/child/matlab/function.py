"""Wrap a problem's function and constraints in `.m` files as functions that Python can call.

A file has one or more *roles* in the problem: "function" (the objective), "constraints" (the
inequalities) or "equalities". The roles always come in that order.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.child.matlab.session import Session
from swarmstudy.trial.errors import ChildError, UnusableValueError
from swarmstudy.trial.settings import MatlabFile, ProblemSettings


def roles_by_file(problem: ProblemSettings) -> dict[MatlabFile, list[str]]:
    """Return the roles of each `.m` file in the problem.

    A file with several roles is called once per evaluation, and has an output for each role, in the
    order of its list.
    """
    by_path: dict[str, MatlabFile] = {}
    roles: dict[MatlabFile, list[str]] = {}
    for role, file in problem.codes_by_role.items():
        if isinstance(file, MatlabFile):
            roles.setdefault(by_path.setdefault(file.path, file), []).append(role)
    return roles


def start_functions(problem: ProblemSettings, seed: int, cleanup: ExitStack) -> dict[str, Any]:
    """Start an interpreter session for each `.m` file, and return the callables by role.

    The sessions end when `cleanup` is closed.
    """
    functions: dict[str, Any] = {}
    for number, (file, roles) in enumerate(roles_by_file(problem).items(), 1):
        # Derive a separate seed, so that any noise is independent of the algorithm's draws. The 2
        # tells this stream apart from the others that are derived from the trial's seed.
        function_seed = np.random.SeedSequence(seed, spawn_key=(2, number)).generate_state(1).item()
        caller = _FileCaller(file, roles, problem, function_seed)
        cleanup.callback(caller.session.close)
        functions |= {role: caller.function_for(role) for role in roles}
    return functions


class _FileCaller:
    """One `.m` file in a running interpreter, with the outputs of its latest call."""

    def __init__(
        self, file: MatlabFile, roles: list[str], problem: ProblemSettings, seed: int
    ) -> None:
        self._file, self._roles, self._vectorized = file, roles, problem.vectorized
        output_count = len(roles)
        # Ask a file with constraints for all its outputs, so that none is silently dropped. It may
        # follow the convention of MATLAB's fmincon and return [c, ceq]: inequalities, equalities.
        if roles[-1] != "function":
            declared = source.header_of_function(file).outputs
            output_count = max(output_count, sum(name != "varargout" for name in declared))
        job = {
            "task": "function",
            "seed": seed,
            "dimensions": problem.dimensions,
            "vectorized": problem.vectorized,
            "outputs": output_count,
            "is_constraint": [index > 0 or roles[0] != "function" for index in range(output_count)],
        }
        self.session = Session(file, job)
        self.session.begin()
        self._outputs: list[Matrix] = []

    def function_for(self, role: str) -> Callable[[Any], Any]:
        """Return the Python function for one of the file's roles.

        Only the first role's function calls the interpreter. The others return cached outputs,
        since the roles are always called in order and with the same points.
        """
        index = self._roles.index(role)

        def function(x: Any) -> Any:
            if index == 0:
                # A matrix of points is preceded by a row filled with the number of points.
                rows = np.vstack([np.full(x.shape[1], len(x)), x]) if self._vectorized else x
                self.session.send(rows.tobytes())
                numbers = self.session.expect()
                if numbers.size == 1:  # a lone objective value arrives without its shape
                    return numbers.item()
                self._cache_outputs(numbers)
            output = self._outputs[index]
            return self._checked_rows(output, len(x), role) if self._vectorized else output

        function.__name__ = Path(self._file.path).name
        return function

    def _cache_outputs(self, numbers: Matrix) -> None:
        """Decode and cache a call's outputs. Raise ChildError if a non-zero output has no role."""
        self._outputs = list(_decode_matrices(numbers.ravel().copy()))
        if any(output.any() for output in self._outputs[len(self._roles) :]):
            raise ChildError(
                f"{self._file} returns more values than `{'` and `'.join(self._roles)}` can take. "
                "For [c, ceq], name it under both `constraints` and `equalities`"
            )

    def _checked_rows(self, output: Matrix, rows: int, role: str) -> Any:
        """Return one output of a vectorised call on `rows` points, with a value or row for each.

        The objective may also be a row vector. A single non-finite number, which marks a failed
        evaluation, is returned as a float, and an empty constraint output means no constraints.
        Raise UnusableValueError for any other shape.
        """
        if role != "function" and not output.size:
            return np.empty((rows, 0))
        if role == "function" and output.shape == (1, rows):
            return output[0]
        if len(output) == rows or (output.size == 1 and not np.isfinite(output).all()):
            return output if len(output) == rows else output.item()
        raise UnusableValueError(
            f"{self._file} must return a row for each of its {rows} points; it returned a "
            f"{' × '.join(map(str, output.shape))} matrix. Each point is a row: use sum(x, 2)"
        )


def _decode_matrices(numbers: Any) -> Iterator[Matrix]:
    """Yield the matrices in a flat array of numbers from the interpreter.

    Each matrix is sent as its row count, its column count, and its elements in column-major order.
    """
    while len(numbers):
        rows, columns = int(numbers[0]), int(numbers[1])
        yield numbers[2 : 2 + rows * columns].reshape(columns, rows).T
        numbers = numbers[2 + rows * columns :]
