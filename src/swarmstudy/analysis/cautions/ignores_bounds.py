"""Warn in the report when an algorithm seems to use hard-coded bounds and not the problem's."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution if an algorithm's initial points seem to ignore the problem's bounds.

    They do if they neither move when the bounds are changed nor spread over the range between them.
    """
    if names := evidence.names_where(lambda _, runs: runs.ignores_bounds):
        yield Caution(
            f"The first points of {names} do not follow the bounds, and do not fill them. If the "
            "code has bounds of its own, set those to problem.lower and problem.upper.",
            "An algorithm that searches a smaller or a larger box is not solving the same problem.",
        )
