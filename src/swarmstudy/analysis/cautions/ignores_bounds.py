"""Warn in the report when an algorithm seems to use hard-coded bounds and not the problem's."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution if an algorithm's first points neither move with nor span the bounds."""
    if names := evidence.names_where(lambda _, runs: runs.ignores_bounds):
        yield Caution(
            f"The first points of {names} do not follow the bounds, and do not fill them. If the "
            "code has bounds of its own, set those to problem.lower and problem.upper.",
            "An algorithm that searches a smaller or a larger box is not solving the same problem.",
        )
