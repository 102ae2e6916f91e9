"""Runs that met no finite value."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    if where := evidence.where(lambda _, cell: np.isnan(cell.best_value[~cell.failed]).any()):
        yield Caution(
            f"Some runs met no finite value ({where}).",
            "They rank worst and make the mean "
            "infinite, so their comparisons use the Mann-Whitney U test.",
        )
