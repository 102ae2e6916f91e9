"""The score, and the search that it guides."""

import json

import numpy as np
import pytest
from support.tunings import planted, runner, tune_all

from swarmstudy.text import limits
from swarmstudy.trial.ordering import FEASIBLE, SOLVED, RankKey, trial_rank_key
from swarmstudy.tuning.history import count_beaten_settings, read_history, score_settings
from swarmstudy.tuning.model import MAX_SEEDS, Tuning
from swarmstudy.tuning.search import tune


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_planted_values_are_found(tmp_path):
    ranges = {"Own": {"aim": [0, 1], "mode": ["poor", "good", "raise"]}}
    entry = {"Own": {"type": "own.py:optimize", "mode": "poor"}}
    study = planted(tmp_path, algorithms=entry, tuning={"runs": 80, "ranges": ranges})
    (history,) = tune_all(study)
    assert history.chosen_values() == {"aim": pytest.approx(0.37, abs=0.02), "mode": "good"}
    assert history.settings[0].values == {}
    failing = [s for s in history.settings if s.values.get("mode") == "raise"]
    assert history.failures == failing != []
    assert history.runs == len((tmp_path / "begun").read_text()) == 80 - len(failing)


def test_the_entrys_own_values_are_kept_if_none_are_better(tmp_path):
    entry = {"Own": {"type": "own.py:optimize", "aim": 0.37}}
    tuning = {"runs": 4, "ranges": {"Own": {"aim": [0.5, 1]}}}
    assert tune_all(planted(tmp_path, algorithms=entry, tuning=tuning))[0].chosen_values() == {}


def test_a_file_cut_anywhere_is_finished_to_the_same_bytes(tmp_path):
    problems = {"s": {"function": "sphere", "dimensions": [2, 3]}}
    tuning = planted(tmp_path, problems=problems).tunings["Own (tuned)"].tuning
    file = tmp_path / "history"
    tune(tuning, file, runner(tuning))
    whole = file.read_bytes()
    lines = whole.splitlines(keepends=True)
    for kept, rest in [(0, b""), (7, lines[7][:-1]), (8, b"\0\0\n"), (9, lines[2])]:
        file.write_bytes(b"".join(lines[:kept]) + rest)
        assert read_history(tuning, file).chosen_index() is None
        (tmp_path / "begun").write_text("")
        tune(tuning, file, runner(tuning))
        assert file.read_bytes() == whole
        assert len((tmp_path / "begun").read_text()) == 12 - kept


def test_a_problems_units_change_nothing(tmp_path):
    (tmp_path / "f.py").write_text(
        "def near(x): return (x[0] - 0.1) ** 2\n"
        "def far(x): return (x[0] - 0.5) ** 2\n"
        "def far_in_other_units(x): return 7 - 1e9 * far(x)\n"
    )

    def searched(**far):
        box = {"bounds": [-2, 2], "dimensions": 1}
        problems = {"a": {"function": "f.py:near", **box}, "b": far | box}
        (history,) = tune_all(planted(tmp_path, problems=problems))
        return [setting.values for setting in history.settings], history.scores()

    rescaled = searched(function="f.py:far_in_other_units", maximize=True)
    assert searched(function="f.py:far", optimum=0) == rescaled


def test_runs_are_ordered_by_feasibility_then_value_then_speed():
    def run(value, **fields):
        usual = {"violation": 0, "success": False, "optimum": 0, "error": value}
        return trial_rank_key(usual | {"best_value": value} | fields, sign=1)

    best_first = [
        run(-5, error=None),
        run(9e-9, success=True, evaluations=100),
        run(0, success=True, evaluations=200),
        run(1),
        run(1e300),
        run(3, violation=0.1, error=None),
        run(-9, violation=2, error=None),
        run(None),
    ]
    assert sorted(set(best_first)) == best_first


def test_scores_are_shares_of_pairwise_wins():
    values = np.random.default_rng(0).integers(4, size=(7, 5))
    wins = (values[:, None] < values) + 0.5 * (values[:, None] == values)
    expected = (wins.mean(axis=2).sum(axis=1) - 0.5) / 6
    assert score_settings([[RankKey(FEASIBLE, v) for v in row] for row in values]) == pytest.approx(
        expected
    )


def test_speed_decides_only_between_equal_scores():
    hasty = [RankKey(SOLVED, 10), RankKey(SOLVED, 10), RankKey(FEASIBLE, 5.0)]
    slow, quick = [RankKey(SOLVED, 900)] * 3, [RankKey(SOLVED, 800)] * 3
    assert count_beaten_settings([hasty, slow, quick]) == [0, 1, 2]


@pytest.mark.parametrize(("runs", "problems"), [(2, 1), (960, 12), (1000, 29), (limits.TRIALS, 1)])
def test_the_runs_are_shared_out_on_seeds_that_no_study_has(runs, problems):
    tuning = Tuning({}, (None,) * problems, runs, {})
    assert runs - tuning.runs_per_setting < tuning.runs <= runs
    assert tuning.settings_to_try >= 2 and len(tuning.seeds) <= MAX_SEEDS
    assert min(tuning.seeds) > limits.SEED
    assert min(seed % 2**31 for seed in tuning.seeds) > limits.TRIALS  # as other libraries get it


def test_bbob_is_tuned_on_other_instances_or_a_notice_says_so(tmp_path):
    problems = {"b": {"suite": "bbob", "functions": [1], "dimensions": 2}}
    study = planted(tmp_path, problems=problems, seeds=1000)
    assert study.notices == ()
    seed = study.tunings["Own (tuned)"].tuning.seeds[0]
    (notice,) = planted(tmp_path, problems=problems, seeds=[seed % 200_000]).notices
    assert "an instance of b_f1" in notice


def test_defaults_that_follow_from_a_tuned_value_do_so(tmp_path):
    entries = {"A": {"type": "abc"}, "P": {"type": "pso"}}
    ranges = {"A": {"population": [10, 20]}, "P": {"inertia": [0.1, 1]}}
    study = planted(tmp_path, algorithms=entries, tuning={"runs": 9, "ranges": ranges})
    abc, pso = (tuned.tuning.problems[0] for tuned in study.tunings.values())
    assert abc.with_values({"population": 12}).algorithm.parameters["limit"] == 12 * 3
    assert pso.with_values({"inertia": 0.5}).algorithm.parameters["constriction"] == 1
    assert json.dumps(pso.with_values({}).algorithm.parameters) == json.dumps(
        study.settings["P", "sphere"].algorithm.parameters
    )
