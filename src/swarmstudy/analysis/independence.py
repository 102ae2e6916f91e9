"""Which of a study's runs are not independent, or cannot be repeated from their seeds."""

from dataclasses import dataclass

from swarmstudy.study.model import Study
from swarmstudy.study.runs import AllRuns
from swarmstudy.trial.checks import Cell, Checks


@dataclass(frozen=True)
class SeedFaults:
    dependent: tuple[Cell, ...]
    unrepeatable: tuple[Cell, ...]


def with_copies(study: Study, runs: AllRuns) -> list[Cell]:
    """Of the algorithms that were run here. `cautions.identical_runs` looks at the others."""
    return [cell for cell in _cells(study) if runs[cell].copies]


def with_unseeded_noise(checks: Checks) -> list[str]:
    return [problem for problem, noise in checks.noise.items() if not noise.repeatable]


def seed_faults(study: Study, runs: AllRuns, checks: Checks) -> SeedFaults:
    dependent = {*with_copies(study, runs), *checks.ignores_seed, *checks.reseeded}
    noisy = with_unseeded_noise(checks)
    return SeedFaults(
        tuple(cell for cell in _cells(study) if cell in dependent),
        tuple(cell for cell in _cells(study) if cell in checks.unrepeatable or cell[1] in noisy),
    )


def _cells(study: Study) -> list[Cell]:
    return [(a.label, p.label) for a in study.algorithms_to_run for p in study.problems]
