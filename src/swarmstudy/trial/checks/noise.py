"""Whether a user's function and constraints give the same again at a trial's best point."""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self

from swarmstudy.trial.own import loading
from swarmstudy.trial.runner.global_generators import next_draws, seeded_globals
from swarmstudy.trial.settings import Plugin, ProblemSettings
from swarmstudy.trial.single_points import evaluate_points
from swarmstudy.trial.store import StoredTrial

PointValues = list[float]  # the function's, and then those of the inequalities and the equalities


class Answer(NamedTuple):
    """A trial's best point, and what was stored for it."""

    key: str
    problem: ProblemSettings
    seed: int
    x: list[float]
    values: PointValues

    @classmethod
    def of(cls, trial: StoredTrial, problem: ProblemSettings) -> Self:
        stored = [trial["best_value"], *trial.get("constraints", ()), *trial.get("equalities", ())]
        values = [math.nan if value is None else value for value in stored]
        return cls(trial["key"], problem, trial["seed"], trial["best_x"], values)


class Difference(NamedTuple):
    place: int  # in the `PointValues`
    first: float
    second: float


class Noise(NamedTuple):
    differences: list[Difference]  # from what was stored
    repeatable: bool  # with the global generators seeded alike, it gives the same
    reseeds: list[str]  # the global generators that it seeds itself


def values_at(answer: Answer) -> PointValues:
    # A vectorised function gets several rows, and not as many as columns.
    rows = 1
    if answer.problem.vectorized:
        rows = 3 if answer.problem.dimensions == 2 else 2
    found = evaluate_points(answer.problem, [answer.x] * rows, answer.seed)
    return [*map(float, (found.values[0], *found.inequalities[0], *found.equalities[0]))]


def differences(first: PointValues, second: PointValues) -> Iterator[Difference]:
    """Beyond what summing in another order can change. A failure equals any other."""
    for place, pair in enumerate(zip(first, second, strict=False)):
        if any(map(math.isfinite, pair)) and not math.isclose(*pair, rel_tol=1e-7, abs_tol=1e-10):
            yield Difference(place, *pair)


def noise_at(answer: Answer) -> Noise:
    """This takes two calls, or three if the code uses a global generator."""

    def call(seed: int) -> tuple[PointValues, dict[str, float]]:
        with seeded_globals(seed):
            return values_at(answer), next_draws()

    for code in answer.problem.codes:
        if isinstance(code, Plugin):
            loading.load(code)  # Numba's generators are seeded only once it is imported
    seed = answer.seed + 1  # not the trial's, whose first draw may be the one that was stored
    with seeded_globals(seed):
        untouched = next_draws()
    (first, drawn), (second, _) = call(seed), call(seed)
    met, reseeds = [first, second], []
    if drawn != untouched:
        third, from_other_seed = call(seed + 1)
        met.append(third)
        reseeds = [name for name in drawn if drawn[name] == from_other_seed[name]]
    found = {each.place: each for values in met for each in differences(answer.values, values)}
    return Noise(sorted(found.values()), not any(differences(first, second)), reseeds)
