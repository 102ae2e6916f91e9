"""Warn in the report about results that are better than a problem's stated optimum."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.aggregate import is_disproved
from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield up to three kinds of caution about results that beat the optimum.

    They are for runs that beat it by far (`is_disproved`), published means that do so, and runs
    that beat it slightly. An optimum that is beaten by far counts as unknown, so it cannot also get
    the third caution.
    """

    def beats_optimum(problem: StudyProblem, runs: Runs) -> object:
        """Return whether a feasible, fully recorded run beat the optimum beyond a tolerance."""
        tolerance = np.maximum(1e-6 * np.abs(runs.optimum), 1e-8)
        is_better = problem.sign * (runs.optimum - runs.best_value) > tolerance
        # Results without whole convergence curves are imported ones, which may be rounded.
        has_whole_curves = runs.trace_detail == "whole"
        return problem.optimum_known and has_whole_curves and (is_better & runs.feasible).any()

    if names := evidence.names_where(lambda _, runs: is_disproved([runs])):
        yield Caution(
            f"Some runs found values far better than the stated optimum ({names}).",
            "Those are no successes, and such a problem is compared by value, not by error. "
            "Check the optimum, direction and bounds.",
        )
    study, all_runs = evidence.study, evidence.runs
    for algorithm in (a for a in study.algorithms if not a.has_runs):  # only a published summary
        if problems := [
            p.label for p in study.problems if is_disproved([all_runs[algorithm.label, p.label]])
        ]:
            yield Caution(
                f"The mean of {study.names.algorithm(algorithm.label)} is far better than the "
                f"stated optimum on {evidence.problem_names(problems)}.",
                "Such a problem is compared by value. Check that the table is of the same "
                "function, and that it has values, of feasible designs.",
            )
    if names := evidence.names_where(beats_optimum):
        yield Caution(
            f"Some runs found values better than the stated optimum ({names}).",
            "Their errors count as 0, which hides differences: give the optimum more digits.",
        )
