"""Warn in the report when many versions of an algorithm were tried on the study's seeds.

Each edit to the algorithm's code or parameters makes a new version. The one that was kept is likely
to have been lucky on those seeds.
"""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.selection_bias import selection_caution


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution for each edited algorithm of which too many versions were tried."""
    for label in evidence.study.version_summaries:
        if fact_and_advice := selection_caution(evidence.study, label):
            yield Caution(*fact_and_advice)
