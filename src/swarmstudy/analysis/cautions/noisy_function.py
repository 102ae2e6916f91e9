"""Warn in the report when the user's objective or a constraint gave two values at one point."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.trial.checks.noise import Difference

_DATA_ADVICE = "If it reads a file that has changed, list that under `data`."


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution if any objective function is noisy, and one if any constraint is."""
    differences = [
        (p, diff) for p, noise in evidence.checks.noise.items() for diff in noise.differences
    ]
    # Position 0 is the objective's value, and the later positions are the constraints.
    if of_objective := [(problem, diff) for problem, diff in differences if diff.position == 0]:
        yield Caution(
            f"The function of {_describe_noise(evidence, of_objective)}",
            "If it is noisy, a run's result is its luckiest draw, and the tests compare luck too: "
            f"average the noise inside the function. {_DATA_ADVICE}",
        )
    if of_constraints := [(problem, diff) for problem, diff in differences if diff.position > 0]:
        yield Caution(
            f"A constraint of {_describe_noise(evidence, of_constraints)}",
            "If it is noisy, a point counts as feasible after one lucky draw, and a run's best "
            f"point is likely not to be: average the noise inside the function. {_DATA_ADVICE}",
        )


def _describe_noise(evidence: Evidence, differences: list[tuple[str, Difference]]) -> str:
    """Return a sentence's ending, with the problems' names and the first pair of unequal values.

    Each item of `differences` starts with a problem's label.
    """
    _, example = differences[0]
    problems = evidence.problem_names(problem for problem, _ in differences)
    return (
        f"{problems} gave two values at one point ({example.first:.8g} and {example.second:.8g})."
    )
