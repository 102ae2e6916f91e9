"""An algorithm of which many versions were tried on the seeds that now judge it."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.selection import selection_caution


def find(evidence: Evidence) -> Iterator[Caution]:
    for label in evidence.study.edits:
        if caution := selection_caution(evidence.study, label):
            yield Caution(*caution)
