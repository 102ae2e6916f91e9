"""Runs from elsewhere that look like copies: of one run, or of another contestant's."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import Runs


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs, name = evidence.study, evidence.runs, evidence.study.names.algorithm
    labels = [a.label for a in study.algorithms_from_elsewhere if a.has_runs]
    for label in labels:
        if same := [p.label for p in study.problems if _are_identical(runs[label, p.label])]:
            yield Caution(
                f"All runs of {name(label)} are identical on {evidence.named_problems(same)}.",
                "If they shared a seed, they are one run, and the tests claim far too much. "
                "Runs that end in one local optimum can look like this too.",
            )
    for first, second in combinations(labels, 2):
        pairs = [
            (runs[first, p.label].final_loss, runs[second, p.label].final_loss)
            for p in study.problems
        ]
        if all(np.array_equal(*pair) for pair in pairs) and any(len({*a}) > 2 for a, _ in pairs):
            yield Caution(
                f"{name(first)} and {name(second)} have the same result in every run.",
                "Check that they were not read from the same file or the same rows.",
            )


def _are_identical(cell: Runs) -> bool:
    """Whether the runs look like copies of one run.

    They do not if all solved the problem or all failed, or if their curves differ on the way.
    """
    is_one = cell.final_loss.size > 1 and (cell.final_loss == cell.final_loss[0]).all()
    is_one_way = (cell.checkpoint_losses == cell.checkpoint_losses[0]).all()
    return bool(is_one and is_one_way and cell.final_loss[0] not in (0, np.inf))
