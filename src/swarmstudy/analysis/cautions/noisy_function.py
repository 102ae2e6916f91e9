"""The user's function, or one of its constraints, gave two values at one point."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.trial.checks.noise import Difference

_OR_STALE = "If it reads a file that has changed, list that under `data`."


def find(evidence: Evidence) -> Iterator[Caution]:
    found = [(p, each) for p, noise in evidence.checks.noise.items() for each in noise.differences]
    if values := [(problem, each) for problem, each in found if each.place == 0]:
        yield Caution(
            f"The function of {_what_it_gave(evidence, values)}",
            "If it is noisy, a run's result is its luckiest draw, and the tests compare luck too: "
            f"average the noise inside the function. {_OR_STALE}",
        )
    if constraints := [(problem, each) for problem, each in found if each.place > 0]:
        yield Caution(
            f"A constraint of {_what_it_gave(evidence, constraints)}",
            "If it is noisy, a point counts as feasible after one lucky draw, and a run's best "
            f"point is likely not to be: average the noise inside the function. {_OR_STALE}",
        )


def _what_it_gave(evidence: Evidence, found: list[tuple[str, Difference]]) -> str:
    _, example = found[0]
    problems = evidence.named_problems(problem for problem, _ in found)
    return (
        f"{problems} gave two values at one point ({example.first:.8g} and {example.second:.8g})."
    )
