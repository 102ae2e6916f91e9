"""Too few problems for the signed-rank test to find any winner."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.tables.comparisons import pairs_of
from swarmstudy.study.model import of_size, sizes_of
from swarmstudy.text.wording import FEW_NAMES, listed


def find(evidence: Evidence) -> Iterator[Caution]:
    """This is judged as the answer is: in each size, and against the reference if there is one."""
    study = evidence.study
    counts = {size: len(of_size(study, size).problems) for size in sizes_of(study) or (None,)}
    pairs = len(pairs_of(study))
    # At best, a signed-rank test of n problems has p = 2 / 2**n. Holm multiplies that by the pairs.
    few = [
        f"{problems} in {size}-D" if size else str(problems)
        for size, problems in counts.items()
        if problems > 1 and pairs * 2.0 ** (1 - problems) > study.comparison.alpha
    ]
    if few:
        yield Caution(
            f"Too few problems to rank with confidence: only {listed(few, FEW_NAMES)}.",
            "Even winning on all of them is too little evidence for the test across problems.",
        )
