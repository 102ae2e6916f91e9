"""Kudela's test for optimisers that do well only when the optimum is at the box's centre."""

import math
from statistics import fmean

import numpy as np
import pandas as pd

from swarmstudy.analysis.moments import mean
from swarmstudy.analysis.runs import AllRuns, Runs
from swarmstudy.study.model import Study

ERROR_FLOOR = 1e-8
BIASED_ABOVE = 10.0


def centre_bias(study: Study, runs: AllRuns) -> pd.DataFrame:
    """The geometric mean, over the moved problems, of moved over unmoved mean error."""
    rows = []
    for algorithm in study.algorithms:
        logs = [
            _log_error(runs[algorithm.label, moved.label])
            - _log_error(runs[algorithm.label, moved.moved_from])
            for moved in study.moved_problems
            if moved.moved_from is not None
        ]
        # Without a finite error on both sides a problem has no ratio.
        logs = [log for log in logs if math.isfinite(log)]
        ratio = 10 ** min(fmean(logs), 308) if logs else math.nan
        rows.append((algorithm.label, ratio, ratio > BIASED_ABOVE))
    return pd.DataFrame(rows, columns=["algorithm", "ratio", "biased"])


def _log_error(runs: Runs) -> float:
    return math.log10(mean(np.maximum(runs.loss, ERROR_FLOOR)))
