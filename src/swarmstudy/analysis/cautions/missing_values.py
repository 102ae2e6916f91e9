"""Warn in the report about runs in which no evaluation gave a finite value."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution if any run ended normally but found no finite value (its best is NaN)."""
    if names := evidence.names_where(lambda _, runs: np.isnan(runs.best_value[~runs.failed]).any()):
        yield Caution(
            f"Some runs met no finite value ({names}).",
            "They rank worst and make the mean "
            "infinite, so their comparisons use the Mann-Whitney U test.",
        )
