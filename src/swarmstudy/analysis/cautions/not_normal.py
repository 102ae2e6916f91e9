"""T-tests of samples that are far from normal."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.statistics.moments import unit_of
from swarmstudy.analysis.tables.comparisons import verdicts_as_shown
from swarmstudy.study.runs import Floats
from swarmstudy.text.wording import count

FAR_FROM_NORMAL = 0.001  # Shapiro-Wilk's p


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs, comparisons = evidence.study, evidence.runs, evidence.comparisons
    # Against a summary there is no other test to turn to.
    with_runs = [algorithm.label for algorithm in study.algorithms_with_runs]
    of_runs = comparisons["algorithm"].isin(with_runs) & comparisons["other"].isin(with_runs)
    by_means = comparisons[of_runs & (comparisons["test"] != "mann_whitney")]
    cells = {
        cell
        for side in ("algorithm", "other")
        for cell in zip(by_means[side], by_means["problem"], strict=True)
    }
    if skewed := sum(_far_from_normal(runs[cell].final_loss) for cell in cells):
        by_ranks = verdicts_as_shown(study, runs, "mann_whitney")
        changed = int((by_ranks["winner"] != comparisons["winner"]).sum())
        yield Caution(
            f"The t-test assumes normal samples, and {skewed:,} of the {len(cells):,} are far "
            f"from normal.",
            "The Mann-Whitney U test does not "
            f"assume that, and would change {changed:,} of the "
            f"{count(len(comparisons), 'verdict')}.",
        )


def _far_from_normal(losses: Floats) -> bool:
    sample = losses[:5000]  # beyond this, SciPy's p is unreliable
    if sample.size < 3 or sample.min() == sample.max():
        return False
    sample = sample / unit_of(sample)
    return bool(stats.shapiro((sample - sample.min()) / np.ptp(sample)).pvalue < FAR_FROM_NORMAL)
