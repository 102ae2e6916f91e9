"""What release 0.3.0 stored opens with nothing computed again, and comes out the same anew."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support.project import SWARMSTUDY, Project, grid

STORED = Path(__file__).with_name("made_by_0_3_0")


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    return project


def tunings(project):
    return {file.name: file.read_text() for file in project.results.glob(".swarmstudy/tunings/*")}


def test_no_trial_and_no_tuning_is_due(project):
    assert "0 of 30 trials to run" in project.run_trials("--dry-run").output


@pytest.mark.octave
def test_it_opens_whole_and_gives_the_same_tables(project):
    before = tunings(project)
    outcome = project.run()
    assert not outcome.written and tunings(project) == before
    assert "to tune" not in outcome.output
    for table in STORED.glob("results/tables/*.csv"):
        old, new = pd.read_csv(table), pd.read_csv(project.results / "tables" / table.name)
        # Statistics are computed anew, by libraries whose last bits vary with the CPU.
        pd.testing.assert_frame_equal(new.iloc[:, : old.shape[1]], old, rtol=1e-10, atol=0)


def test_its_replaced_trials_and_earlier_tuning_come_back_when_the_edits_are_undone(project):
    def timings(files):
        return {(t["key"], t["seconds"]) for t in (json.loads(f.read_text()) for f in files)}

    replaced = timings(project.results.glob(".swarmstudy/replaced/*"))
    before = tunings(project)
    project.edit("study.yaml", "type: de, population: 8", "type: de, population: 6")
    project.edit("walk.py", "0.2 * size", "0.3 * size")
    written = project.run_trials().written
    assert len(written) == 18 and tunings(project) == before
    assert timings(map(project.path, written)) == replaced


@pytest.mark.octave
def test_run_anew_it_gives_the_same_results(project):
    stored = project.trials()
    shutil.rmtree(project.results)
    project.run_trials()
    anew = project.trials()
    assert anew.keys() == stored.keys()
    for name, trial in stored.items():
        same = trial.keys() - {"versions", "key"}
        assert {key: anew[name][key] for key in same} == {key: trial[key] for key in same}


def test_its_replaced_trials_are_earlier_versions(project):
    for label, change in (("DE", "population 6 to 8"), ("Walk", "the code, whose lines")):
        output = project.call(SWARMSTUDY, "diff", "study.yaml", label).output
        assert f"{label}, version 2 against 1: " in output and "on these 2 problems" in output
        assert f"Changed: {change}" in output
    project.edit("walk.py", "0.2 * size", "0.3 * size")
    assert "version 1 against 2" in project.call(SWARMSTUDY, "diff", "study.yaml", "Walk").output


@pytest.mark.slow
def test_a_class_that_was_only_constructed_is_run_again(tmp_path):
    classes = {"Idle": "", "Busy": "self.run()"}
    project = Project(tmp_path, algorithms={name: {"type": f"a.py:{name}"} for name in classes})
    text = "class Base:\n    def run(self): self.problem(self.problem.upper)\n"
    for name, more in classes.items():
        text += f"class {name}(Base):\n    def __init__(self, problem, rng):\n"
        text += f"        self.problem = problem; problem(problem.lower); {more}\n"
    project.write("a.py", text)
    project.run_trials()
    for name in project.trials():
        trial = json.loads(project.path(name).read_bytes())
        trial["versions"]["swarmstudy"] = "0.3.0"
        project.path(name).write_text(json.dumps(trial), "utf-8")
    outcome = project.run_trials()
    assert outcome.written == grid("Idle", "sphere") and "never run" in outcome.output
