import numpy as np
import pandas as pd
import pytest
import scikit_posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support.results import found, invented, made_up

from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.contents import csv_tables
from swarmstudy.report.tables import formatted_tables
from swarmstudy.study import output_tables
from swarmstudy.study.output_tables import OUTPUT_TABLES, OutputTable

pytestmark = pytest.mark.filterwarnings("error")


def ranked(means, **comparison):
    values = {f"p{p}": {f"a{a}": [m] for a, m in enumerate(row)} for p, row in enumerate(means)}
    return found(values, **comparison).tables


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


@pytest.mark.parametrize("problems", [14, 60])
def test_plain_differences_and_the_control_test_match_scipy(problems):
    rng = np.random.default_rng(6)
    means = (
        rng.lognormal([0, 0.1, 0.7, 3], 1, (problems, 4)) * np.logspace(-9, 3, problems)[:, None]
    )
    plain = ranked(means, differences="plain")
    theirs = scikit_posthocs.posthoc_wilcoxon(list(means.T), p_adjust="holm").to_numpy()
    assert plain["wilcoxon"]["p_adjusted"].tolist() == pytest.approx(theirs[np.triu_indices(4, 1)])
    assert "control" not in plain

    control = ranked(means, reference="a1")["control"]
    tests = [stats.wilcoxon(means[:, rival], means[:, 1]) for rival in (0, 2, 3)]
    holm = multipletests([test.pvalue for test in tests], method="holm")[1]
    assert control[["algorithm", "other"]].to_numpy().tolist() == [
        ["a1", f"a{n}"] for n in (0, 2, 3)
    ]
    assert control["p_adjusted"].tolist() == pytest.approx(holm)
    assert control["r_minus"].iloc[2] == tests[2].statistic
    assert control["winner"].iloc[2] == "a1"


def test_a_run_without_a_value_is_the_largest_plain_difference():
    row = ranked([[None, 1.0], [1.0, 1e300], [1.0, 2.0]], differences="plain")["wilcoxon"].iloc[0]
    assert (row["r_plus"], row["r_minus"]) == (3, 3)


def test_ranks_by_median_ignore_a_stray_run():
    values = {
        "p": {"A": [1.0, 1.0, 99.0], "B": [2.0] * 3, "C": [0.0, 0.0, None], "D": [0.0, None, None]}
    }
    assert "".join(found(values).tables["ranks"]["algorithm"]) == "BACD"
    assert "".join(found(values, rank_by="median").tables["ranks"]["algorithm"]) == "CABD"


def test_each_size_gets_the_results_of_a_study_of_that_size_alone(tmp_path):
    def result(algorithm, problem, seed):
        size, number = problem.settings.dimensions, int(problem.settings.function.split(".f")[1])
        place = "ABC".index(algorithm.label)
        rng = np.random.default_rng([place, size, number, seed])
        return rng.lognormal(place * (0.6 if size == 10 else -0.6))

    def tables(dimensions):
        return invented(
            tmp_path,
            result,
            seeds=12,
            stop={"evaluations": 1000, "error": 0.2},
            algorithms={label: {"type": "de"} for label in "ABC"},
            problems={"cec": {"suite": "cec2022", "dimensions": dimensions}},
            comparison={"reference": "B", "test": "mann_whitney"},
        )

    study, both = tables([10, 20])
    assert set(both.tables) == set(csv_tables(study))
    assert [both.tables[f"{n}d/ranks"]["algorithm"][0] for n in (10, 20)] == ["A", "C"]
    alone = tables([20])[1].tables
    assert not any("/" in name for name in alone)
    per_size = {table.name for table in OUTPUT_TABLES if table.csv and table.per_size}
    for name in per_size - {"bias", "bias_problems", "budgets"}:
        pd.testing.assert_frame_equal(both.tables[f"20d/{name}"], alone[name])


def test_one_entry_gives_a_new_table_in_every_format(monkeypatch):
    calls = "ranking.mean_ranks(study, problem_ranks)", "across_problems.ranks(study, findings)"
    entry = OutputTable("order", *calls, per_size=True)
    monkeypatch.setattr(output_tables, "OUTPUT_TABLES", (*OUTPUT_TABLES, entry))
    study, runs = made_up({"p": {"A": [3.0, 4.0], "B": [1.0, 2.0]}})
    findings = analyse(study, runs)
    assert "order" in csv_tables(study)
    assert findings.tables["order"].to_numpy().tolist() == [["B", 1.0], ["A", 2.0]]
    assert [row[0].text for row in formatted_tables(study, findings)["order"].rows] == ["B", "A"]
