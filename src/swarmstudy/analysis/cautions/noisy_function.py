"""The user's function gave two values at one point."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    checks = evidence.checks
    if checks.two_values:
        first, second = next(iter(checks.two_values.values()))
        yield Caution(
            f"The function of {evidence.named_problems(checks.two_values)} gave two values at one "
            f"point ({first:.8g} and {second:.8g}).",
            "If it is noisy, a run's result is its luckiest draw, and the tests compare luck too: "
            "average the noise inside the function. If it reads a file that has changed, list "
            "that under `data`.",
        )
