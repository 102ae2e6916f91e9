import numpy as np
import pytest
import scikit_posthocs
from scipy import stats
from support.results import found

pytestmark = pytest.mark.filterwarnings("error")


def ranked(means):
    values = {f"p{p}": {f"a{a}": [m] for a, m in enumerate(row)} for p, row in enumerate(means)}
    return found(values).tables


def test_ranks_and_friedman_match_scipy_with_ties():
    means = np.random.default_rng(3).integers(0, 4, (14, 4)) + np.array([0, 0, 1, 2.0])
    tables = ranked(means)
    ranks = tables["ranks"].sort_values("algorithm")["mean_rank"]
    assert ranks.tolist() == pytest.approx(stats.rankdata(means, axis=1).mean(axis=0))
    row = tables["friedman"].iloc[0]
    assert (row["chi2"], row["chi2_p"]) == pytest.approx(stats.friedmanchisquare(*means.T))


def test_iman_davenport_is_an_analysis_of_variance_on_the_ranks():
    means = np.random.default_rng(4).gamma([2, 3, 4], size=(10, 3))
    ranks = stats.rankdata(means, axis=1)
    between = 10 * ((ranks.mean(axis=0) - 2) ** 2).sum() / 2
    within = ((ranks - ranks.mean(axis=0)) ** 2).sum() / 18
    row = ranked(means)["friedman"].iloc[0]
    assert (row["f"], row["p"]) == pytest.approx(
        (between / within, stats.f.sf(between / within, 2, 18))
    )


def test_friedman_at_the_edges():
    assert ranked([[1, 1, 1]] * 4)["friedman"][["chi2", "p"]].to_numpy().tolist() == [[0, 1]]
    # Two algorithms in the same order three times: a fair coin does that one time in four.
    assert ranked([[1, 2]] * 3)["friedman"]["p"].tolist() == [0.25]
    assert ranked([[1, 2, 3]])["friedman"].empty
    assert ranked([[1]] * 3)["friedman"].empty


@pytest.mark.parametrize("problems", [15, 60])
def test_wilcoxon_with_holm_matches_scikit_posthocs(problems):
    # The relative difference of two means grows with the difference of their logarithms.
    logs = np.random.default_rng(5).normal([0, 0.1, 1.5, 3], 1, (problems, 4))
    theirs = scikit_posthocs.posthoc_wilcoxon(list(logs.T), p_adjust="holm").to_numpy()
    ours = ranked(np.exp(logs))["wilcoxon"]
    assert ours["p_adjusted"].tolist() == pytest.approx(theirs[np.triu_indices(4, 1)])
    assert (ours["winner"].iloc[0], ours["winner"].iloc[2]) == ("", "a0")


def test_wilcoxon_is_exact_with_ties():
    means = np.array([[0, 1], [0, 5], [3, 0], [1, 3], [2, 6], [4, 4], [2, 3], [0, 2.0]])
    differences = (means[:, 0] - means[:, 1]) / means.sum(axis=1)
    theirs = stats.wilcoxon(differences, method=stats.PermutationMethod())
    row = ranked(means)["wilcoxon"].iloc[0]
    assert (row["r_minus"], row["p"]) == pytest.approx((theirs.statistic, theirs.pvalue))
    assert ranked([[1, 1]] * 30)["wilcoxon"]["p"].tolist() == [1]


def test_means_that_differ_only_by_rounding_tie():
    assert ranked([[0.1 + 0.2, 0.3]])["ranks"]["mean_rank"].tolist() == [1.5, 1.5]
