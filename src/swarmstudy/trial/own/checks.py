"""Questions about a user's code that trials cannot answer. Each calls it outside any trial."""

import inspect
import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.trial.own import fit_budget, loading
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import ProblemSettings, TrialSettings
from swarmstudy.trial.single_points import evaluate_points

# What authors call the number of times that their main loop runs.
_COUNT = re.compile(
    r"T|(?i:t_?max|max_?t|((max|maximum|n|num|no|total)_?)?"
    r"(iter(ation)?s?|its?|epochs?|gen(eration)?s?|cycles?|steps|rounds|n?fes|evals|evaluations)"
    r"(_?(max|num|count))?)"
)


class Answer(NamedTuple):
    """A trial's best point, and the value that was stored for it."""

    key: str
    problem: ProblemSettings
    seed: int
    x: list[float]
    value: float


class CutOff(NamedTuple):
    """A schedule that is longer than the budget."""

    parameter: str
    given: int
    fitting: int


@dataclass(frozen=True)
class Checks:
    two_values: dict[str, tuple[float, float]] = field(default_factory=dict)  # by problem
    cut_off: dict[tuple[str, str], CutOff] = field(default_factory=dict)  # by algorithm and problem


def value_at(answer: Answer) -> float:
    # A vectorised function gets several rows, and not as many as columns.
    rows = 1
    if answer.problem.vectorized:
        rows = 3 if answer.problem.dimensions == 2 else 2
    return float(evaluate_points(answer.problem, [answer.x] * rows, answer.seed)[0])


def are_alike(first: float, second: float) -> bool:
    """Within what summing in another order can change."""
    return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-10)


def two_values(answer: Answer) -> tuple[float, float] | None:
    """Values that the function gave at this one point, if they differ."""
    with seeded_globals(answer.seed):
        again = (value_at(answer) for _ in range(2))
        return next(((answer.value, v) for v in again if not are_alike(answer.value, v)), None)


def names_a_count(parameter: str) -> bool:
    return bool(_COUNT.fullmatch(parameter))


def is_cut_off(given: int, fitting: float) -> bool:
    """Whether a count of iterations is well above the one that the budget allows."""
    return given > 1.1 * fitting + 1


def cut_off_schedule(settings: TrialSettings) -> CutOff | None:
    """A count of iterations that shapes the search, and that the budget ends far short of."""
    own = loading.load(settings.algorithm.type)
    declared = inspect.signature(getattr(own, "py_func", own)).parameters.items()
    values = {name: p.default for name, p in declared} | dict(settings.algorithm.parameters)
    for name, given in values.items():
        if names_a_count(name) and type(given) is int:
            fits = fit_budget.count_that_fits(settings, name)
            if is_cut_off(given, fits) and fit_budget.shapes_search(settings, name, given, fits):
                return CutOff(name, given, fits)
    return None
