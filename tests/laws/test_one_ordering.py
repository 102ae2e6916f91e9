"""Tests, ranks, scores, tuning and replication agree on which of two runs is the better."""

from dataclasses import replace

import numpy as np
import pytest
from support.results import made_up

from swarmstudy.analysis.analyse import analyse
from swarmstudy.study.model import PublishedFiles
from swarmstudy.trial.ordering import trial_rank_key
from swarmstudy.tuning.history import score_settings

OPTIMUM = 3.0


def drawn_run(rng, sign):
    """Its fields, and a plain number that is lower for a better run."""
    error = float(rng.choice([0.5, 1, 2, 1e3]))
    run = {"best_value": OPTIMUM + sign * error, "error": error, "violation": 0.0}
    match rng.choice(["feasible", "infeasible", "no value"], p=[0.45, 0.4, 0.15]):
        case "infeasible":
            violation = float(rng.choice([1e-9, 0.25, 4]))
            failed = {"feasible": False, "violation": violation, "error": None, "trace": []}
            return run | failed, 1e4 + 1e6 * violation
        case "no value":  # a trial with constraints says so in one way, and a file in another
            unknown = {"feasible": False, "violation": None} if rng.random() < 0.5 else {}
            return run | {"best_value": None, "error": None} | unknown, 1e99
    return run, error


def better_of(first, second, folder, sign=1):
    """By each part of the analysis. A published order claims that A is the better."""
    samples = {"p": {"A": first, "B": second}}
    study, runs = made_up(samples, optimum=OPTIMUM, maximize=sign < 0, test="mann_whitney")
    (folder / "paper.csv").write_text("algorithm,other,problem,better\nA,B,p,A\n")
    return analyse(replace(study, published=PublishedFiles((folder / "paper.csv",))), runs).tables


@pytest.mark.parametrize("seed", range(40))
def test_all_agree_on_two_runs(seed, tmp_path):
    rng, sign = np.random.default_rng(seed), [1, -1][seed % 2]
    (first, a), (second, b) = drawn_run(rng, sign), drawn_run(rng, sign)
    share = 0.5 if a == b else float(a < b)  # of A's wins

    tables = better_of([first], [second], tmp_path, sign)
    assert tables["comparisons"]["a12"].item() == share
    assert tables["ranks"].set_index("algorithm")["mean_rank"]["A"] == 2 - share
    assert tables["scores"]["cec_score"].tolist() == [share, 1 - share]
    assert tables["replication"]["ours"].item() == {1: "A", 0.5: "no difference", 0: "B"}[share]
    trials = (run | {"optimum": OPTIMUM, "success": False} for run in (first, second))
    assert score_settings([[trial_rank_key(trial, sign)] for trial in trials])[0] == share


@pytest.mark.parametrize("seed", range(10))
def test_tests_scores_and_the_best_run_agree_on_samples(seed, tmp_path):
    rng = np.random.default_rng(seed)
    (first, a), (second, b) = (
        zip(*(drawn_run(rng, 1) for _ in range(7)), strict=True) for _ in "AB"
    )
    wins = np.sum(np.less.outer(a, b) + np.equal.outer(a, b) / 2)
    tables = better_of(first, second, tmp_path)
    assert tables["comparisons"]["a12"].item() == pytest.approx(wins / 49)
    assert tables["scores"]["cec_score"].tolist() == [wins, 49 - wins]
    assert tables["best_points"]["seed"].tolist() == [np.argmin(a), np.argmin(b)]


def test_with_equally_many_failures_the_mean_violation_ranks_and_not_the_median(tmp_path):
    def runs(*violations):
        failed = {"best_value": 1.0, "feasible": False, "error": None, "trace": []}
        return [failed | {"violation": violation} for violation in violations]

    tables = better_of(runs(0.1, 0.1, 9), runs(1, 1, 1), tmp_path)
    assert tables["ranks"]["algorithm"].tolist() == ["B", "A"]
    assert tables["replication"]["ours"].item() == "B"
