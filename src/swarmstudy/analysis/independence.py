"""Find the runs that are not independent of each other, or cannot be repeated from their seeds.

The evidence is the study's own runs, and `Checks`: the findings of test runs of the user's code.
"""

from dataclasses import dataclass

from swarmstudy.study.model import Study
from swarmstudy.study.runs import AllRuns
from swarmstudy.trial.checks import Checks, LabelPair


@dataclass(frozen=True)
class SeedFaults:
    """The (algorithm label, problem label) pairs whose runs are dependent or unrepeatable."""

    dependent: tuple[LabelPair, ...]  # runs with different seeds share their random numbers
    unrepeatable: tuple[LabelPair, ...]  # the same seed gives different results


def pairs_with_duplicate_runs(study: Study, runs: AllRuns) -> list[LabelPair]:
    """Return the (algorithm, problem) label pairs in which some run duplicates another.

    Imported results are not covered; `cautions.identical_runs` checks those.
    """
    return [pair for pair in _label_pairs(study) if runs[pair].duplicate_run_count]


def problems_with_unseeded_noise(checks: Checks) -> list[str]:
    """Return the labels of the problems whose noise is not determined by the seed."""
    return [problem for problem, noise in checks.noise.items() if not noise.repeatable]


def seed_faults(study: Study, runs: AllRuns, checks: Checks) -> SeedFaults:
    """Return the pairs with dependent runs and those with unrepeatable runs, in the study's order.

    Runs are dependent if one duplicates another, if the algorithm ignores its seed, or if the
    objective reseeds the algorithm's generator. They are unrepeatable if the seed does not
    determine the algorithm's search or the problem's noise.
    """
    dependent = {*pairs_with_duplicate_runs(study, runs), *checks.ignores_seed, *checks.reseeded}
    unseeded_noise = problems_with_unseeded_noise(checks)
    pairs = _label_pairs(study)
    return SeedFaults(
        tuple(pair for pair in pairs if pair in dependent),
        tuple((a, p) for a, p in pairs if (a, p) in checks.unrepeatable or p in unseeded_noise),
    )


def _label_pairs(study: Study) -> list[LabelPair]:
    """Return every (algorithm label, problem label) pair, except those of imported results."""
    return [(a.label, p.label) for a in study.algorithms_to_run for p in study.problems]
