"""A problem's function and constraints in `.m` files, as functions that Python can call."""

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


def keys_by_file(problem: ProblemSettings) -> dict[MatlabFile, list[str]]:
    """A file under several keys gives them its outputs, in this order, from one call."""
    files: dict[str, MatlabFile] = {}
    keys: dict[MatlabFile, list[str]] = {}
    for key, file in problem.codes_by_key.items():
        if isinstance(file, MatlabFile):
            keys.setdefault(files.setdefault(file.path, file), []).append(key)
    return keys


def started(problem: ProblemSettings, seed: int, opened: ExitStack) -> dict[str, Any]:
    """Start a session for each .m file until `opened` closes, and return the functions by key."""
    functions: dict[str, Any] = {}
    for number, (file, keys) in enumerate(keys_by_file(problem).items(), 1):
        # Noise must not follow the draws of the algorithm, which has the seed itself.
        own_seed = np.random.SeedSequence(seed, spawn_key=(2, number)).generate_state(1).item()
        calls = _Calls(file, keys, problem, own_seed)
        opened.callback(calls.session.close)
        functions |= {key: calls.function_for(key) for key in keys}
    return functions


class _Calls:
    def __init__(
        self, file: MatlabFile, keys: list[str], problem: ProblemSettings, seed: int
    ) -> None:
        self._file, self._keys, self._vectorized = file, keys, problem.vectorized
        count = len(keys)
        if keys[-1] != "function":  # as in fmincon's [c, ceq], of which none may be dropped
            declared = source.header_of_function(file).outputs
            count = max(count, sum(name != "varargout" for name in declared))
        job = {
            "task": "function",
            "seed": seed,
            "dimensions": problem.dimensions,
            "vectorized": problem.vectorized,
            "outputs": count,
            "is_constraint": [place > 0 or keys[0] != "function" for place in range(count)],
        }
        self.session = Session(file, job)
        self.session.begin()
        self._outputs: list[Matrix] = []

    def function_for(self, key: str) -> Callable[[Any], Any]:
        """The keys are always called in their order, with the same points."""
        place = self._keys.index(key)

        def function(x: Any) -> Any:
            if place == 0:
                # A first row says how many follow.
                rows = np.vstack([np.full(x.shape[1], len(x)), x]) if self._vectorized else x
                self.session.send(rows.tobytes())
                numbers = self.session.expect()
                if numbers.size == 1:  # a lone value comes without its size
                    return numbers.item()
                self._keep(numbers)
            output = self._outputs[place]
            return self._for_each_row(output, len(x), key) if self._vectorized else output

        function.__name__ = Path(self._file.path).name
        return function

    def _keep(self, numbers: Matrix) -> None:
        self._outputs = list(_split(numbers.ravel().copy()))
        if any(output.any() for output in self._outputs[len(self._keys) :]):
            raise ChildError(
                f"{self._file} returns more values than `{'` and `'.join(self._keys)}` can take. "
                "For [c, ceq], name it under both `constraints` and `equalities`"
            )

    def _for_each_row(self, output: Matrix, rows: int, key: str) -> Any:
        if key != "function" and not output.size:
            return np.empty((rows, 0))
        if key == "function" and output.shape == (1, rows):
            return output[0]
        if len(output) == rows or (output.size == 1 and not np.isfinite(output).all()):
            return output if len(output) == rows else output.item()
        raise UnusableValueError(
            f"{self._file} must return a row for each of its {rows} points; it returned a "
            f"{' × '.join(map(str, output.shape))} matrix. Each point is a row: use sum(x, 2)"
        )


def _split(numbers: Any) -> Iterator[Matrix]:
    while len(numbers):
        rows, columns = int(numbers[0]), int(numbers[1])
        yield numbers[2 : 2 + rows * columns].reshape(columns, rows).T
        numbers = numbers[2 + rows * columns :]
