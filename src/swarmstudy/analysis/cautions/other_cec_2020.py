"""Warn in the report about imported results on CEC 2020 functions that exist in two versions."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.functions.cec.competition import SOLVED_ERROR
from swarmstudy.study.runs import Runs


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield cautions for imported results on F4 and F5 of the CEC 2020 benchmark.

    Results on F4 in 10 or more dimensions are suspect if they reach the optimum, which is easy only
    in an early release of the benchmark's code. Results on F5 in 5 dimensions always get a caution,
    since the official MATLAB and C versions of it differ.
    """
    study, on_f4, on_f5 = evidence.study, [], []
    for algorithm in (a for a in study.algorithms if not a.has_trials):
        for problem in study.problems:
            pair, settings = (algorithm.label, problem.label), problem.settings
            is_large_f4 = settings.function == "cec2020.f4" and settings.dimensions >= 10
            if is_large_f4 and problem.optimum_known and _is_mostly_solved(evidence.runs[pair]):
                on_f4.append(pair)
            if (settings.function, settings.dimensions) == ("cec2020.f5", 5):
                on_f5.append(pair)
    if on_f4:
        yield Caution(
            f"Some results may be of an earlier CEC 2020 ({evidence.pair_names(on_f4)}).",
            "They reach the optimum of F4, which is very hard in the final code. The code of "
            "November 2019, which minionpy has, puts it at the origin.",
        )
    if on_f5:
        yield Caution(
            f"The organisers of CEC 2020 published two F5 in 5-D ({evidence.pair_names(on_f5)}).",
            "Ours has the rotation of their MATLAB code. If these results come from their C code, "
            "they are of another function: leave that problem out.",
        )


def _is_mostly_solved(runs: Runs) -> bool:
    """Return whether the median run, or the published mean, reached the optimum.

    A rounded value such as 1.90e3 may only seem to equal the optimum of 1900. So the imported file
    must also have a small enough standard deviation or, if it gives none, enough digits.
    """
    has_enough_digits = runs.rounding.likely.max_error(runs.rounding.origin) < 0.01
    if summary := runs.summary:
        is_exact = has_enough_digits if np.isnan(summary.sd) else summary.sd <= SOLVED_ERROR
        return bool(summary.mean <= SOLVED_ERROR and is_exact)
    return bool(np.median(runs.final_loss) <= SOLVED_ERROR and has_enough_digits)
