"""Try a library's algorithm for a moment, so that it refuses its parameters before any trial."""

import os
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np

from swarmstudy import rivals
from swarmstudy.rivals import _driver
from swarmstudy.trial.own.problem_handle import TrialOver
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import FIT_BUDGET, Rival

EVALUATIONS = 300  # the first generations, for the usual sizes of a population
SOME_COUNT = 100


class _Bowl:
    """Stands in for `problem`, and needs no compiled code."""

    budget = 10_000

    def __init__(self, dimensions: int) -> None:
        self.lower = self.start_lower = np.full(dimensions, -1.0)
        self.upper = self.start_upper = np.full(dimensions, 2.0)
        self.evaluations = 0

    def next_iteration(self) -> bool:
        return True

    def __call__(self, points: Any) -> Any:
        if self.evaluations >= EVALUATIONS:
            raise TrialOver
        self.evaluations += len(np.atleast_2d(points))
        return 1 + (points**2).sum(axis=-1)


def objection(rival: Rival, parameters: dict[str, Any], dimensions: int) -> str | None:
    """What the library has against these settings, if anything."""
    adapter = rivals.adapter(rival.library)
    values = {key: SOME_COUNT if v == FIT_BUDGET else v for key, v in parameters.items()}
    with tempfile.TemporaryFile() as said, seeded_globals(None), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            with _standard_error_to(said), suppress(TrialOver):
                _driver.prepare(adapter, rival.name, _Bowl(dimensions), 0, values, False)()
        except Exception as error:
            return f"{type(error).__name__}: {str(error).strip()}".splitlines()[0]
        said.seek(0)
        lines, pattern = (
            said.read().decode(errors="replace").splitlines(),
            adapter.LIBRARY.complaint,
        )
    return next((line for line in lines if pattern and re.search(pattern, line)), None)


@contextmanager
def _standard_error_to(file: IO[bytes]) -> Iterator[None]:
    """Redirect standard error by its file descriptor, so that a C++ library's goes there too."""
    saved = os.dup(2)
    os.dup2(file.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
