"""What the plan and the report make of a tuning."""

from pathlib import Path

import pytest
from support.stored import store_all_trials
from support.tunings import PLANTED_STUDY, planted, tune_all

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.analysis.duplicates import with_duplicates
from swarmstudy.report import methods
from swarmstudy.report.contents import csv_tables, latex_tables
from swarmstudy.report.drawing import draw_figures
from swarmstudy.report.publish import publish
from swarmstudy.report.references import cited_references
from swarmstudy.report.tables import formatted_tables
from swarmstudy.report.tables.tuning import describe_tuning_problems
from swarmstudy.trial.errors import EditedError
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
    assert due(study) == ["tune_Own", "Own", "Own (tuned)"]
    check_tuned_trials(finished(study))
    assert due(study) == []

    Path(make_plan(study)[0].tunings[0].path).unlink()
    assert due(study) == ["tune_Own", "Own (tuned)"]
    (tmp_path / "best").write_text("0.1")
    tune_all(study)
    assert due(study) == ["Own (tuned)"]
    with pytest.raises(EditedError, match="tuning of Own was edited"):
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
    assert {"akiba2019", "bergstra2011"} <= {each.key for each in cited_references(study, findings)}
    facts = " ".join(caution.fact for caution in findings.cautions)
    assert "Only Own, the reference, was tuned, and not Rival." in facts
    assert f"{failed} of 12 settings failed, the first with a bad mode." in facts
    text = methods.methods_paragraph(study, findings)
    assert f"aim = {aim} (from [0, 1])" in text and "a budget of 12 runs" in text
    settings = formatted_tables(study, findings)["parameters"].rows[1][2].text
    assert f"aim\u00a0=\u00a0{aim}" in settings


def analysed(folder, aim, ranges, reference):
    algorithms = WITH_RIVAL | {"Own": {"type": "own.py:optimize", "aim": aim}}
    keys = {"tuning": {"runs": 12, "ranges": ranges}} if ranges else {"tuning": None}
    folder.mkdir()
    study = planted(folder, algorithms=algorithms, comparison={"reference": reference}, **keys)
    return (study := finished(study)), analyse(study, read_runs(study))


@pytest.mark.parametrize("reference", ["Own", "Own (tuned)"])
def test_a_tuning_that_keeps_the_entrys_setting_counts_once(tmp_path, reference):
    study, findings = analysed(tmp_path / "a", 0.37, {"Own": {"aim": [0.6, 1]}}, reference)
    _, untuned = analysed(tmp_path / "b", 0.37, None, "Own")
    assert findings.tables["ranks"].to_numpy().tolist() == [[reference, 1.0], ["Rival", 2.0]]
    assert [*findings.tables["comparisons"]["p_adjusted"]] == [
        *untuned.tables["comparisons"]["p_adjusted"]
    ]
    publish(study, findings, draw_figures(study, findings))
    told = (study.output / "answer.txt").read_text()
    assert "Tuning kept Own's own setting, so Own (tuned) and Own count once." in told
    assert "The reference is the untuned" not in told
    summary = with_duplicates(study, "summary", findings.tables["summary"])
    assert {*summary["algorithm"]} == {"Own", "Own (tuned)", "Rival"}
    winners = with_duplicates(study, "winners", findings.tables["winners"])
    twin = "Own (tuned)" if reference == "Own" else "Own"
    assert winners.to_dict("records") == [
        {"problem": "sphere", f"{reference} vs {twin}": "", f"{reference} vs Rival": reference}
    ]


def test_a_clone_that_is_the_reference_stands_in_its_grid_and_beside_published_figures(tmp_path):
    grid = {"type": "own.py:optimize", "aim": 0.37, "grid": {"mode": ["good", "poor"]}}
    point = planted(tmp_path, algorithms={"Own": grid}, tuning=None).algorithms[0].label
    (tmp_path / "paper.csv").write_text(
        f'algorithm,problem,runs,mean,sd\n"{point}",sphere,30,500,1\n'
    )
    keys = {
        "tuning": {"runs": 12, "ranges": {point: {"aim": [0.6, 1]}}},
        "comparison": {"reference": f"{point} (tuned)"},
    }
    study = finished(planted(tmp_path, algorithms={"Own": grid}, published="paper.csv", **keys))
    findings = analyse(study, read_runs(study))
    assert len(findings.tables["ranks"]) == 2
    assert "sensitivity_Own" in draw_figures(study, findings)
    assert findings.tables["replication"]["theirs"].tolist()[0] == 500


@pytest.mark.parametrize("reference", [None, "Own (tuned)"])
def test_a_lone_algorithm_and_its_clone_get_a_report(tmp_path, reference):
    keys = {
        "algorithms": {"Own": {"type": "own.py:optimize", "aim": 0.37}},
        "problems": {name: {"function": name, "dimensions": 2} for name in ("sphere", "ackley")},
        "tuning": {"runs": 12, "ranges": {"Own": {"aim": [0.6, 1]}}},
        "comparison": {"reference": reference},
        "audit": ["centre_bias"],
        "figures": {"algorithms": ["Own (tuned)"]},
    }
    study = finished(planted(tmp_path, **keys))
    findings = analyse(study, read_runs(study))
    publish(study, findings, draw_figures(study, findings))
    assert "only algorithm" in (study.output / "answer.txt").read_text()
    assert {*csv_tables(study)} <= findings.tables.keys()
    assert all((study.output / "tables" / f"{n}.tex").exists() for n in latex_tables(study))


@pytest.mark.parametrize(("reference", "is_warned"), [("Own", True), ("Own (tuned)", False)])
def test_an_untuned_reference_beside_its_tuned_twin_is_warned_of(tmp_path, reference, is_warned):
    _, findings = analysed(tmp_path / "a", 0.9, {"Own": {"aim": [0, 1]}}, reference)
    assert len(findings.tables["ranks"]) == 3
    facts = " ".join(caution.fact for caution in findings.cautions)
    assert ("The reference is the untuned Own" in facts) == is_warned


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
    assert (
        describe_tuning_problems(study)
        == "problems of its own (sphere in 3-D; none of them in the study)"
    )
