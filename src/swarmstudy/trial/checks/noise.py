"""Check whether a user's function and constraints are noisy, at a trial's best point.

The global generators are the shared random number generators of `random`, NumPy and Numba.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self

from swarmstudy.trial.own import loading
from swarmstudy.trial.runner.global_generators import next_draws, seeded_globals
from swarmstudy.trial.settings import Plugin, ProblemSettings
from swarmstudy.trial.single_points import evaluate_points
from swarmstudy.trial.store import StoredTrial

# The values at one point: the function's, then the inequalities', then the equalities'.
PointValues = list[float]


class BestPoint(NamedTuple):
    """A trial's best point, with the values that were stored for it."""

    key: str  # the trial's hash
    problem: ProblemSettings
    seed: int
    x: list[float]
    values: PointValues

    @classmethod
    def from_trial(cls, trial: StoredTrial, problem: ProblemSettings) -> Self:
        """Return the best point of a stored trial. A value stored as None becomes NaN."""
        stored = [trial["best_value"], *trial.get("constraints", ()), *trial.get("equalities", ())]
        values = [math.nan if value is None else value for value in stored]
        return cls(trial["key"], problem, trial["seed"], trial["best_x"], values)


class Difference(NamedTuple):
    """A value that differs between two evaluations of the same point."""

    position: int  # the index in the `PointValues`
    first: float
    second: float


class Noise(NamedTuple):
    """The outcome of the check for noise on one problem."""

    differences: list[Difference]  # `first` is the stored value, and `second` a new one
    repeatable: bool  # whether two calls agree when the global generators are seeded alike
    reseeds: list[str]  # the names of the global generators that the function seeds itself


def values_at(point: BestPoint) -> PointValues:
    """Evaluate the problem at the point again, and return its value and constraint values."""
    # A vectorised function expects several points, so give it copies. Avoid a square matrix, in
    # which rows and columns could be confused.
    rows = 1
    if point.problem.vectorized:
        rows = 3 if point.problem.dimensions == 2 else 2
    evaluated = evaluate_points(point.problem, [point.x] * rows, point.seed)
    return [
        *map(float, (evaluated.values[0], *evaluated.inequalities[0], *evaluated.equalities[0]))
    ]


def differences(first: PointValues, second: PointValues) -> Iterator[Difference]:
    """Yield the values that differ by more than a change in summation order could explain.

    Any two non-finite values count as equal. If one list is longer, its extra values are ignored.
    """
    for index, pair in enumerate(zip(first, second, strict=False)):
        if any(map(math.isfinite, pair)) and not math.isclose(*pair, rel_tol=1e-7, abs_tol=1e-10):
            yield Difference(index, *pair)


def noise_at(point: BestPoint) -> Noise:
    """Evaluate the point again under controlled seeds, and return the evidence of noise.

    This calls the function twice, or three times if it uses a global random generator.
    """

    def call(seed: int) -> tuple[PointValues, dict[str, float]]:
        """Evaluate with this seed, and return the values and each generator's next draw."""
        with seeded_globals(seed):
            return values_at(point), next_draws()

    for code in point.problem.codes:
        if isinstance(code, Plugin):
            loading.load(code)  # first, since `seeded_globals` seeds Numba only if it is imported
    # Avoid the trial's seed, which could reproduce the noise in the stored value and so hide it.
    seed = point.seed + 1
    with seeded_globals(seed):
        draws_without_call = next_draws()
    (first, draws_after_call), (second, _) = call(seed), call(seed)
    evaluations, reseeds = [first, second], []
    if draws_after_call != draws_without_call:  # the function has used a global generator
        third, other_seed_draws = call(seed + 1)
        evaluations.append(third)
        # A generator whose next draw does not depend on our seed was seeded by the function.
        reseeds = [
            name for name in draws_after_call if draws_after_call[name] == other_seed_draws[name]
        ]
    by_index = {
        diff.position: diff for values in evaluations for diff in differences(point.values, values)
    }
    return Noise(sorted(by_index.values()), not any(differences(first, second)), reseeds)
