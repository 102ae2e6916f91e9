"""What the plan and the report make of a tuning."""

from pathlib import Path

import pytest
from support.stored import store_all_trials
from support.tunings import PLANTED_STUDY, planted, tune_all

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.methods import paragraph
from swarmstudy.report.methods.tuning import tuned_on
from swarmstudy.report.references import references_of
from swarmstudy.report.tables import shown_tables
from swarmstudy.workflow.plan.planner import make_plan
from swarmstudy.workflow.plan.tunings import check_tuned_trials, with_histories

WITH_RIVAL = PLANTED_STUDY["algorithms"] | {"Rival": {"type": "own.py:optimize", "aim": 0.5}}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def finished(study):
    tune_all(study)
    study = with_histories(study)
    store_all_trials(study)
    return study


def due(study):
    plan, _ = make_plan(study)
    return [t.name for t in plan.tunings if t.due] + [p.algorithm for p in plan.packs if p.due]


def test_tuned_trials_are_current_only_with_the_values_that_their_tuning_chose(tmp_path):
    study = planted(tmp_path)
    assert due(study) == ["tune_1_Own", "Own", "Own (tuned)"]
    check_tuned_trials(finished(study))
    assert due(study) == []

    Path(make_plan(study)[0].tunings[0].path).unlink()
    assert due(study) == ["tune_1_Own", "Own (tuned)"]
    (tmp_path / "best").write_text("0.1")
    tune_all(study)
    assert due(study) == ["Own (tuned)"]
    with pytest.raises(SystemExit, match="tuning of Own changed"):
        check_tuned_trials(with_histories(study))


def test_the_report_gives_values_cost_gain_and_cautions(tmp_path):
    ranges = {"Own": {"aim": [0, 1], "mode": ["good", "raise"]}}
    block = {"tuning": {"runs": 12, "ranges": ranges}, "comparison": {"reference": "Own (tuned)"}}
    study = finished(planted(tmp_path, algorithms=WITH_RIVAL, **block))
    findings = analyse(study, read_runs(study))
    aim = findings.runs["Own (tuned)", "sphere"].parameters["aim"]
    assert findings.tables["tuning"].to_dict("list") == {
        "algorithm": ["Own", "Own"],
        "parameter": ["aim", "mode"],
        "default": [0.9, "good"],
        "tuned": [aim, "good"],
    }
    failed = (findings.tables["tuning_settings"]["value"] == "raise").sum()
    gains = findings.tables["tuning_gains"].to_numpy().tolist()
    assert failed and gains == [["Own", 12, failed, 12, 12 - failed, 1.0, 1.0]]
    assert {"akiba2019", "bergstra2011"} <= {each.key for each in references_of(study, findings)}
    facts = " ".join(caution.fact for caution in findings.cautions)
    assert "Only Own, the reference, was tuned, and not Rival." in facts
    assert f"{failed} of 12 settings failed, the first with a bad mode." in facts
    text = paragraph.paragraph(study, findings)
    assert f"aim = {aim} (from [0, 1])" in text and "a budget of 12 runs" in text
    assert f"aim = {aim}" in shown_tables(study, findings)["parameters"].rows[1][2].text


def test_a_gain_that_does_not_hold_is_told_and_equal_tuning_needs_no_caution(tmp_path):
    (tmp_path / "f.py").write_text("def far(x): return (x[0] - 0.53) ** 2")
    problems = {"far": {"function": "f.py:far", "bounds": [-2, 2], "dimensions": 1}}
    ranges = {"Own": {"aim": [0.3, 0.5]}, "Rival": {"aim": [0.6, 0.8]}}
    tuning = {"runs": 4, "ranges": ranges, "problems": PLANTED_STUDY["problems"]}
    study = finished(planted(tmp_path, algorithms=WITH_RIVAL, problems=problems, tuning=tuning))
    findings = analyse(study, read_runs(study))
    wins = findings.tables["tuning_gains"][["wins_in_tuning", "wins_in_study"]]
    assert wins.to_numpy().tolist() == [[1, 0], [0.5, 0.5]]
    facts = " ".join(caution.fact for caution in findings.cautions)
    assert "What Own gained in tuning did not hold" in facts and "Only" not in facts
    assert tuned_on(study) == "problems of its own (sphere in 3-D; none of them in the study)"
