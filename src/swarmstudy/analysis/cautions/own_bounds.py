"""An algorithm that seems to search a box of its own."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    if where := evidence.where(lambda _, runs: runs.misses_box):
        yield Caution(
            f"The first points of {where} do not follow the bounds, and do not fill them. If the "
            "code has bounds of its own, set those to problem.lower and problem.upper.",
            "An algorithm that searches a smaller or a larger box is not solving the same problem.",
        )
