"""Warn in the report about runs that would give different results from the same seeds."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.independence import problems_with_unseeded_noise


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution on unrepeatable algorithms and one on unrepeatable noise, if there are any.

    Each caution gives the finding, followed by its consequence and what to do.
    """
    if pairs := evidence.checks.unrepeatable:  # each is (algorithm label, problem label)
        yield Caution(
            f"The runs of {evidence.pair_names(pairs)} cannot be repeated: one seed gave two "
            "different searches.",
            "Nobody can rerun this study and get its numbers. Look for np.random.seed(None), "
            "default_rng() or a library's own generator, the clock, threads, an import inside the "
            "algorithm, or anything kept from one trial to the next. Draw from `rng`, or take a "
            "seed from it.",
        )
    if problems := problems_with_unseeded_noise(evidence.checks):
        yield Caution(
            f"The runs on {evidence.problem_names(problems)} cannot be repeated: the function's "
            "noise does not follow from the seed.",
            "Nobody can rerun this study and get its numbers. Draw the noise from np.random, which "
            "is seeded for each trial, or take a seed from that.",
        )
