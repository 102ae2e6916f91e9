"""Find out whether a third-party library rejects an algorithm's parameters, before any trial."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from swarmstudy import rivals
from swarmstudy.system.output import redirect_output
from swarmstudy.trial.own.dummy_objective import run_on_dummy
from swarmstudy.trial.settings import (
    FIT_BUDGET,
    AlgorithmSettings,
    ProblemSettings,
    Rival,
    Stop,
    TrialSettings,
)

EVALUATIONS = 300  # the dummy run's length: a few generations, at the usual population sizes
# Arbitrary values. DUMMY_COUNT replaces a parameter value of FIT_BUDGET ("as many iterations as the
# budget allows"). DUMMY_BUDGET is the evaluation budget that the algorithm is told it has.
DUMMY_COUNT, DUMMY_BUDGET = 100, 10_000


def parameter_complaint(rival: Rival, parameters: dict[str, Any], dimensions: int) -> str | None:
    """Run the library's algorithm briefly on a dummy objective, and return its complaint, or None.

    The complaint is the type and first line of any exception (or of its cause, if it has one), or
    else the first printed line that matches the library's `warning_pattern`.
    """
    values = {key: DUMMY_COUNT if v == FIT_BUDGET else v for key, v in parameters.items()}
    bounds = (-1.0,) * dimensions, (2.0,) * dimensions
    settings = TrialSettings(
        AlgorithmSettings(replace(rival, restarts=False), values),
        ProblemSettings("sphere", dimensions, *bounds, *bounds),  # the bounds, and the start range
        Stop(DUMMY_BUDGET),
    )
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        log = Path(folder, "output")
        with redirect_output(log):  # a C++ library may only print its complaint
            error = run_on_dummy(settings, evaluations=EVALUATIONS).error
        lines = log.read_text(errors="replace").splitlines()
    if error:
        error = error.__cause__ or error
        return f"{type(error).__name__}: {str(error).strip()}".splitlines()[0]
    pattern = rivals.adapter(rival.library).LIBRARY.warning_pattern
    return next((line for line in lines if pattern and re.search(pattern, line)), None)
