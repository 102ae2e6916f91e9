import math
from dataclasses import replace

import numpy as np
import pytest
from support.results import found, made_up

from swarmstudy.analysis.analyse import analyse
from swarmstudy.study.build_runs import runs_from_trials
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.settings import AlgorithmSettings, TrialSettings

RUNS = [
    {"best_value": 0.0, "trace": [(1, 50.0), (10, 1.0), (100, 0.0)], "evaluations": 100},
    {"best_value": 1.0, "trace": [(1, 500.0), (200, 1.0)]},
    {"best_value": None},
]


def test_expected_running_time_counts_the_failures_too():
    table = found({"p": {"A": RUNS}}).tables["ert"].set_index("target")
    assert len(table) == 51
    assert table.loc[1.0, ["hits", "ert"]].tolist() == [2, (10 + 200 + 1000) / 2]
    assert table.loc[1e-8, ["hits", "ert"]].tolist() == [1, 100 + 1000 + 1000]
    assert set(found({"p": {"A": [500.0]}}).tables["ert"]["ert"]) == {math.inf}


def test_the_distribution_keeps_failures_in_the_denominator():
    shares = found({"p": {"A": RUNS}}).tables["ecdf"].set_index("evaluations")["share"]
    # An error of 50 meets 2 of the 51 targets, and an error of 1 meets 11.
    assert (shares[[1, 10, 100, 1000]] * 3 * 51).tolist() == pytest.approx([2, 11, 51, 62])


def test_dimensions_are_never_pooled():
    study, runs = made_up({"easy": {"A": [0.0]}, "hard": {"A": [500.0]}})
    easy, hard = study.problems
    hard = replace(hard, settings=replace(hard.settings, dimensions=10))
    table = analyse(replace(study, problems=(easy, hard)), runs).tables["ecdf"]
    assert table.groupby("dimensions")["share"].max().to_dict() == {2: 1, 10: 0}


def test_targets_beyond_the_stop_target_are_left_out():
    tables = found({"p": {"A": [1e-4]}}, target=1e-3).tables
    assert tables["ert"]["target"].min() == 1e-3
    assert tables["ecdf"]["share"].max() == 1
    assert found({"p": {"A": [1.0]}}, optimum=None).tables["ecdf"].empty


@pytest.mark.parametrize("sign", [1, -1])
def test_a_trace_gives_what_every_evaluation_would(sign):
    values = []

    def objective(x):
        values.append(sign * (7 + 30 * float(x @ x)))
        return values[-1]

    study, _ = made_up({"p": {"A": [1.0]}}, optimum=sign * 7.0, maximize=sign < 0)
    problem = study.problems[0]
    algorithm = AlgorithmSettings(contracting)
    settings = TrialSettings(algorithm, replace(problem.settings, function=objective), problem.stop)
    runs = runs_from_trials(problem, [run_trial(settings, 0)])

    errors = np.minimum.accumulate(sign * np.array(values) - 7)
    assert runs.checkpoint_losses[0].tolist() == errors[runs.checkpoints - 1].tolist()
    targets = np.logspace(2, -8, 51)
    assert runs.evaluations_to_targets[0].tolist() == [
        np.argmax(errors <= target) + 1 for target in targets
    ]


def contracting(problem, rng):
    """Improves at most evaluations, far more often than a trace records."""
    x = np.array([4.0, 3.0])
    while True:
        x *= rng.uniform(0.96, 1.005)
        problem(x)
