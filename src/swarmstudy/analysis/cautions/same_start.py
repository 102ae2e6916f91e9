"""Warn in the report when an algorithm's runs begin with the same points whatever the seed."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution naming all the affected algorithms and problems, if there are any."""
    # For each affected (algorithm, problem): how many initial points two seeds' runs share.
    if shared_counts := evidence.checks.same_start:
        yield Caution(
            f"The runs of {evidence.pair_names(shared_counts)} all begin with the same "
            f"{min(shared_counts.values()):,} points or more, whatever the seed.",
            "So the tests speak of that one start, which may be lucky or unlucky. Unless it is "
            "meant, look for a fixed seed, such as random.Random(0), and draw from `rng` instead.",
        )
