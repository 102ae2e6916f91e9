"""Runs that did better than the stated optimum."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.aggregate import is_disproved
from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs


def find(evidence: Evidence) -> Iterator[Caution]:
    def slightly(problem: StudyProblem, cell: Runs) -> object:
        slack = np.maximum(1e-6 * np.abs(cell.optimum), 1e-8)
        beyond = problem.sign * (cell.optimum - cell.best_value) > slack
        is_from_trial_files = cell.trace == "whole"  # others' results may have been rounded
        return problem.optimum_known and is_from_trial_files and (beyond & cell.feasible).any()

    if where := evidence.where(lambda _, cell: is_disproved([cell])):
        yield Caution(
            f"Some runs found values far better than the stated optimum ({where}).",
            "Those are no successes, and such a problem is compared by value, not by error. "
            "Check the optimum, direction and bounds.",
        )
    study, runs = evidence.study, evidence.runs
    for algorithm in (each for each in study.algorithms if not each.has_runs):
        if beaten := [
            p.label for p in study.problems if is_disproved([runs[algorithm.label, p.label]])
        ]:
            yield Caution(
                f"The mean of {study.names.algorithm(algorithm.label)} is far better than the "
                f"stated optimum on {evidence.named_problems(beaten)}.",
                "Such a problem is compared by value. Check that the table is of the same "
                "function, and that it has values, of feasible designs.",
            )
    if where := evidence.where(slightly):
        yield Caution(
            f"Some runs found values better than the stated optimum ({where}).",
            "Their errors count as 0, which hides differences: give the optimum more digits.",
        )
