import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.power import TTestIndPower
from support.results import found, made_up

from swarmstudy.analysis.analyse import analyse
from swarmstudy.analysis.statistics.two_samples import detectable_shift
from swarmstudy.study.build_runs import runs_from_trials
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.settings import AlgorithmSettings, TrialSettings

pytestmark = pytest.mark.filterwarnings("error")


def test_aocc_of_a_worked_example():
    run = {"best_value": 0.0, "trace": [(1, 500.0), (101, 1e-3), (301, 0.0)], "evaluations": 301}
    tables = found({"p": {"A": [run], "B": [None]}}, target=1e-8).tables
    assert tables["scores"]["aocc"].tolist() == pytest.approx([(200 * 0.5 + 700) / 1000, 0])
    assert found({"p": {"A": [1.0]}}, optimum=None).tables["scores"]["aocc"].isna().all()


def test_aocc_from_a_trace_is_near_that_of_every_evaluation():
    values = []

    def objective(x):
        values.append(30 * float(x @ x))
        return values[-1]

    study, _ = made_up({"p": {"A": [1.0]}})
    (problem,) = study.problems
    algorithm = AlgorithmSettings(contracting)
    settings = TrialSettings(algorithm, replace(problem.settings, function=objective), problem.stop)
    runs = {("A", "p"): runs_from_trials(problem, [run_trial(settings, 0)])}
    logs = np.log10(np.minimum.accumulate(values)).clip(-8, 2)
    exact = np.mean(1 - (logs + 8) / 10)
    assert 0 <= exact - analyse(study, runs).tables["summary"]["aocc"][0] < 0.006


def contracting(problem, rng):
    x = np.array([4.0, 3.0])
    while True:
        problem(x := x * rng.uniform(0.96, 1.005))


def test_the_cec_score_counts_pairs_won_by_error_and_then_by_speed():
    rng = np.random.default_rng(1)
    runs = {
        label: [(rng.choice([0, 5e-9, 1, 2]), int(rng.integers(1, 4))) for _ in range(size)]
        for label, size in (("A", 9), ("B", 12), ("C", 7))
    }
    values = {a: [{"best_value": e, "evaluations": n} for e, n in own] for a, own in runs.items()}
    keys = {a: [(0, n) if e <= 1e-8 else (e, 0) for e, n in own] for a, own in runs.items()}
    wins = [
        sum((x < y) + (x == y) / 2 for x in keys[a] for b in keys if b != a for y in keys[b])
        for a in keys
    ]
    assert found({"p": values, "q": values}).tables["scores"]["cec_score"].tolist() == [
        2 * w for w in wins
    ]


def test_a_run_that_goes_on_is_timed_to_where_it_solved_the_problem():
    quick, slow = (
        {"best_value": v, "trace": [(n, 1e-9), (900, v)]} for n, v in ((5, 1e-10), (50, 0.0))
    )
    assert found({"p": {"A": [quick], "B": [slow]}}).tables["summary"]["cec_score"].tolist() == [
        1,
        0,
    ]


@pytest.mark.parametrize(("runs", "alpha"), [(10, 0.05), (51, 0.05 / 29)])
def test_the_detectable_shift_of_a_t_test_matches_statsmodels(runs, alpha):
    shift = detectable_shift(runs, runs, "t", alpha)
    assert TTestIndPower().power(shift, runs, alpha) == pytest.approx(0.8, abs=1e-4)


@pytest.mark.parametrize(("runs", "alpha"), [(6, 0.05), (10, 0.05 / 12), (30, 0.05 / 12)])
def test_the_rank_test_finds_its_detectable_shift_four_times_in_five(runs, alpha):
    first, second = np.random.default_rng(2).normal(size=(2, 4000, runs))
    second += detectable_shift(runs, runs, "mann_whitney", alpha)
    power = np.mean(stats.mannwhitneyu(first, second, axis=1).pvalue <= alpha)
    assert power == pytest.approx(0.8, abs=0.035)


def test_too_few_runs_can_detect_nothing():
    assert detectable_shift(5, 5, "mann_whitney", 0.05 / 12) == math.inf
    assert detectable_shift(1, 1, "t", 0.05) == math.inf
