"""Failed trials in the statistics, and the caution on wall times."""

import numpy as np
import pytest
from scipy import stats
from support.results import found, made_up

from swarmstudy.analysis.differences import pairwise_differences
from swarmstudy.analysis.tables.trials import trials_table

FAILED = {
    "failure": {"cause": "crash", "detail": "a crash (SIGSEGV)", "timeout": None},
    **dict.fromkeys(["best_value", "violation", "seconds", "iterations"]),
    **{"evaluations": 0, "feasible": False, "stop_reason": "failure"},
}
INFEASIBLE = {"best_value": 1.0, "feasible": False, "violation": 1e9, "error": None}


def facts(findings):
    return " ".join(caution.fact for caution in findings.cautions)


@pytest.mark.parametrize("rank_by", ["mean", "median"])
def test_a_failed_trial_is_below_one_without_a_value_or_a_feasible_point(rank_by):
    runs = {"Fails": FAILED, "Empty": None, "Infeasible": INFEASIBLE, "Poor": 1e300}
    findings = found({"p": {name: [run] * 6 for name, run in runs.items()}}, rank_by=rank_by)
    order = ["Poor", "Infeasible", "Empty", "Fails"]
    assert findings.tables["ranks"]["algorithm"].tolist() == order
    scores = findings.tables["scores"].set_index("algorithm")["cec_score"]
    assert scores[order].tolist() == [108, 72, 36, 0]
    against = findings.tables["comparisons"].query("algorithm == 'Fails'")
    assert against["winner"].tolist() == against["other"].tolist()


def test_the_test_is_mann_whitneys_with_failed_trials_last_and_means_leave_them_out():
    lucky, steady = [1.0, 2.0, 3.0, 4.5], [4.0, 5.0, 6.0, 7.0, 8.0, 9.0]
    findings = found({"p": {"Lucky": [*lucky, FAILED, FAILED], "Steady": steady}})
    (row,) = findings.tables["comparisons"].to_dict("records")
    expected = stats.mannwhitneyu([*lucky, 99, 99], steady)
    assert (row["test"], row["p"]) == ("mann_whitney", pytest.approx(expected.pvalue))
    summary = findings.tables["summary"].iloc[0]
    assert (summary["runs"], summary["mean"], summary["violation_mean"]) == (6, np.mean(lucky), 0)
    assert summary["seconds_mean"] == pytest.approx(0.025)
    assert "2 trials of Lucky failed: 2 crashed" in facts(findings)
    assert "feasible" not in facts(findings) and "finite" not in facts(findings)


@pytest.mark.parametrize(("failed", "first"), [(1, "Lucky"), (2, "Lucky"), (3, "Steady")])
def test_ranks_go_by_pairs_of_runs_and_not_by_failures_or_survivors(failed, first):
    lucky = [1.0] * (5 - failed) + [FAILED] * failed
    findings = found({"p": {"Lucky": lucky, "Steady": [3.0] * 5}})
    assert findings.tables["ranks"]["algorithm"][0] == first


def test_a_winner_with_a_failed_trial_is_not_said_to_have_the_worse_mean():
    findings = found({"p": {"A": [1.0] * 9 + [FAILED], "B": [3.0] * 10}})
    assert findings.tables["comparisons"]["winner"].item() == "A"
    assert "worse mean" not in facts(findings)


def test_the_differences_across_problems():
    study, runs = made_up({"p": {"A": [1.0, 2.0, 6.0, FAILED], "B": [5.0, 7.0, 8.0, 10.0]}})
    won = 4 + 4 + 3 + 0
    assert pairwise_differences(study, runs, "mean", "relative")[0, 0, 1] == 1 - 2 * won / 16
    assert pairwise_differences(study, runs, "mean", "plain")[0, 0, 1] == 3 - 7.5


def test_a_failed_trial_is_charged_the_budget_but_its_own_cost_is_blank():
    values = {"p": {"A": [{"best_value": 0.0, "evaluations": 100}, FAILED]}}
    assert found(values, target=1e-8).tables["summary"]["ert"].item() == 1100
    table = trials_table(*made_up(values, target=1e-8))
    assert table["evaluations"].isna().tolist() == [False, True]


def timed(seconds, cpu_seconds, cpu="One"):
    return {"best_value": seconds, "seconds": seconds, "cpu_seconds": cpu_seconds, "cpu": cpu}


@pytest.mark.parametrize(
    ("runs", "said"),
    [
        ([timed(100, 90), timed(3, 1), 1.0], ""),
        ([timed(2, 2), timed(32, 2)], "Wall times cannot be trusted: 1 run"),
        ([timed(20, 10), timed(21, 10)], "Wall times cannot be trusted: 2 runs"),
        ([timed(1, 1), timed(2, 2, "Two")], "2 kinds of processor: One and Two"),
    ],
)
def test_the_caution_on_wall_times(runs, said):
    text = facts(found({"p": {"A": runs}}))
    assert said in text if said else "imes cannot" not in text
