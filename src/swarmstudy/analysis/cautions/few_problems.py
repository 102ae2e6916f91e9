"""Warn in the report if there are too few problems for the signed-rank test to find a winner."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.tables.comparisons import compared_pairs
from swarmstudy.study.model import reported_sizes, restrict_to_size
from swarmstudy.text.wording import MAX_NAMES, join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution if even winning on every problem would not be significant.

    If the report tests each size (number of dimensions) separately, the problems are counted by
    size too. A count of one problem gets no caution.
    """
    study = evidence.study
    count_by_size = {
        size: len(restrict_to_size(study, size).problems)
        for size in reported_sizes(study) or (None,)
    }
    pair_count = len(compared_pairs(study))
    # The smallest two-sided p-value of a signed-rank test on n problems is 2 / 2**n. Holm's
    # correction multiplies that p-value by the number of pairs of algorithms compared.
    too_few = [
        f"{n} in {size}-D" if size else str(n)
        for size, n in count_by_size.items()
        if n > 1 and pair_count * 2.0 ** (1 - n) > study.comparison.alpha
    ]
    if too_few:
        yield Caution(
            f"Too few problems to rank with confidence: only {join_names(too_few, MAX_NAMES)}.",
            "Even winning on all of them is too little evidence for the test across problems.",
        )
