"""What the reader of the study file took for a likely slip."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    return (Caution(notice, "") for notice in evidence.study.notices)
