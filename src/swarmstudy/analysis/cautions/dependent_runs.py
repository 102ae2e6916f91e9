"""Runs that were made here, and that share their random numbers."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.independence import with_copies
from swarmstudy.text.wording import listed
from swarmstudy.trial.checks import Cell


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs, checks = evidence.study, evidence.runs, evidence.checks
    if checks.ignores_seed:
        yield _caution(evidence, checks.ignores_seed, "every seed gives the same search")
    flagged = {algorithm for algorithm, _ in checks.ignores_seed}
    if cells := [cell for cell in with_copies(study, runs) if cell[0] not in flagged]:
        total = sum(runs[cell].seed.size for cell in cells)
        copies = sum(runs[cell].copies for cell in cells)
        yield _caution(evidence, cells, f"{copies:,} of the {total:,} only repeat another")
    if checks.reseeded:
        generators = (name for _, p in checks.reseeded for name in checks.noise[p].reseeds)
        yield Caution(
            f"The runs of {evidence.named_cells(checks.reseeded)} are not independent: the "
            f"function seeds {listed(generators)}, which the algorithm draws from.",
            "After each evaluation the algorithm gets the same numbers again, which cripples it. "
            "Give the function a generator of its own, such as np.random.default_rng(0).",
        )


def _caution(evidence: Evidence, cells: list[Cell], sign: str) -> Caution:
    return Caution(
        f"The runs of {evidence.named_cells(cells)} are not independent: {sign}. "
        "Do not trust their wins or losses.",
        "The tests take each run for new evidence, so their p-values claim far too much. Look for "
        "a fixed seed, such as np.random.seed(2) or default_rng(42), and draw from `rng` instead. "
        "An algorithm that uses no chance has only one run to give on a function.",
    )
