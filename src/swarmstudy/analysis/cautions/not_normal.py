"""Warn in the report when a t-test was applied to samples that are far from normal."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.statistics.moments import power_of_two_scale
from swarmstudy.analysis.tables.comparisons import reported_verdicts
from swarmstudy.study.runs import Floats
from swarmstudy.text.wording import format_count

FAR_FROM_NORMAL = 0.001  # a sample is far from normal if its Shapiro-Wilk p is below this


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution if any sample in a t-test is far from normal.

    A sample is one algorithm's final results on one problem. The caution counts such samples, and
    the verdicts (which of a pair wins on a problem, if either) that the Mann-Whitney test would
    change.
    """
    study, runs, comparisons = evidence.study, evidence.runs, evidence.comparisons
    # Published summaries (a mean and deviation) are skipped, since they allow only a t-test.
    with_runs = [algorithm.label for algorithm in study.algorithms_with_runs]
    both_have_runs = comparisons["algorithm"].isin(with_runs) & comparisons["other"].isin(with_runs)
    t_tests = comparisons[both_have_runs & (comparisons["test"] != "mann_whitney")]
    samples = {
        sample
        for side in ("algorithm", "other")
        for sample in zip(t_tests[side], t_tests["problem"], strict=True)
    }
    if not_normal_count := sum(_is_far_from_normal(runs[sample].final_loss) for sample in samples):
        rank_tests = reported_verdicts(study, runs, "mann_whitney")
        changed_count = int((rank_tests["winner"] != comparisons["winner"]).sum())
        yield Caution(
            f"The t-test assumes normal samples, and {not_normal_count:,} of the {len(samples):,} "
            "are far from normal.",
            "The Mann-Whitney U test does not "
            f"assume that, and would change {changed_count:,} of the "
            f"{format_count(len(comparisons), 'verdict')}.",
        )


def _is_far_from_normal(losses: Floats) -> bool:
    """Return whether the Shapiro-Wilk test clearly rejects normality of these final results."""
    sample = losses[:5000]  # beyond this, SciPy's p is unreliable
    if sample.size < 3 or sample.min() == sample.max():
        return False
    # Rescale to the range 0 to 1, dividing first so that the subtraction cannot overflow.
    sample = sample / power_of_two_scale(sample)
    return bool(stats.shapiro((sample - sample.min()) / np.ptp(sample)).pvalue < FAR_FROM_NORMAL)
