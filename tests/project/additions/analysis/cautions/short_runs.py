"""The answer shows a caution's first sentence, and the report both."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    if where := evidence.names_where(lambda problem, runs: (runs.evaluations < 1000).any()):
        yield Caution(f"Some runs were very short ({where}).", "Longer ones may rank otherwise.")
