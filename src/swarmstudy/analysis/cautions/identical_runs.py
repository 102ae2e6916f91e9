"""Warn in the report about imported runs that look like accidental duplicates."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import Runs


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield cautions about imported algorithms whose runs look duplicated.

    There is one for each algorithm whose runs are all identical on some problem, and one for each
    pair of algorithms that have the same result in every run on every problem.
    """
    study, runs, name = evidence.study, evidence.runs, evidence.study.names.algorithm
    labels = [a.label for a in study.imported_algorithms if a.has_runs]
    for label in labels:
        if problems := [p.label for p in study.problems if _are_identical(runs[label, p.label])]:
            yield Caution(
                f"All runs of {name(label)} are identical on {evidence.problem_names(problems)}.",
                "If they shared a seed, they are one run, and the tests claim far too much. "
                "Runs that end in one local optimum can look like this too.",
            )
    for first, second in combinations(labels, 2):
        loss_pairs = [
            (runs[first, p.label].final_loss, runs[second, p.label].final_loss)
            for p in study.problems
        ]
        # Require over two distinct results on some problem, since fewer may well match by chance.
        if all(np.array_equal(*pair) for pair in loss_pairs) and any(
            len({*a}) > 2 for a, _ in loss_pairs
        ):
            yield Caution(
                f"{name(first)} and {name(second)} have the same result in every run.",
                "Check that they were not read from the same file or the same rows.",
            )


def _are_identical(runs: Runs) -> bool:
    """Return whether there are several runs, all with the same result and convergence curve.

    Return False if that result is 0 (solved) or infinity (failed or infeasible), since independent
    runs often share those.
    """
    same_result = runs.final_loss.size > 1 and (runs.final_loss == runs.final_loss[0]).all()
    same_curve = (runs.checkpoint_losses == runs.checkpoint_losses[0]).all()
    return bool(same_result and same_curve and runs.final_loss[0] not in (0, np.inf))
