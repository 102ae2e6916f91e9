"""Repeat in the report the warnings about study-file settings that are valid but suspicious."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution, without advice, for each warning that reading the study file gave."""
    return (Caution(notice, "") for notice in evidence.study.notices)
