"""Warn in the report about constraints that only ever returned 0 or 1.

The user probably returned a comparison, whose True and False NumPy converted to 1 and 0.
"""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import MAX_NAMES, join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution that lists all such constraints, if there are any.

    A problem's inequalities are named g1, g2 and so on, and its equalities h1, h2 and so on.
    """
    study, suspects = evidence.study, []
    for problem in study.problems:
        for algorithm in study.algorithms_to_run:
            runs = evidence.runs[algorithm.label, problem.label]
            g_count, name = len(runs.best_constraints[0]), study.names.problem(problem.label)
            # `k` indexes the inequalities, of which there are `g_count`, and then the equalities.
            suspects += [
                f"g{k + 1} of {name}" if k < g_count else f"h{k - g_count + 1} of {name}"
                for k in runs.boolean_constraints
            ]
    if suspects:
        yield Caution(
            f"Some constraints only ever gave 0 or 1 ({join_names(suspects, MAX_NAMES)}). "
            "If those stand for false and true, then true counted as violated.",
            "A constraint is a number that must be at most 0. For x[0] >= 0.2, return 0.2 - x[0].",
        )
