"""What release 0.2.0 stored opens with nothing done again, and comes out the same anew."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support.project import SWARMSTUDY, Project
from support.results import write_tables

from swarmstudy import __version__
from swarmstudy.analysis import duplicates
from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.workflow import snapshot

STORED = Path(__file__).with_name("made_by_0_2_0")
OUTPUTS = {"study": "results", "recorded": "results-recorded", "python_3_13": "results-python-3-13"}


def copy_of(study, folder):
    project = Project(folder, output=OUTPUTS[study])
    shutil.copytree(STORED, folder, dirs_exist_ok=True)
    return project


def tunings(project):
    """Each tuning's runs. Which helpers a line names depends on the order of the imports."""
    files = project.results.glob(".swarmstudy/tunings/*")
    lines = {file.name: map(json.loads, file.read_text().splitlines()) for file in files}
    return {name: [line | {"helpers": None} for line in each] for name, each in lines.items()}


def exports(output):
    files = (file for file in (output / "export").rglob("*") if file.is_file())
    return {
        file.relative_to(output): file.read_text().replace(
            f"swarmstudy {__version__}", "swarmstudy 0.2.0"
        )
        for file in files
    }


@pytest.mark.slow
def test_it_opens_whole_with_no_trial_and_no_tuning_done_again(tmp_path, monkeypatch):
    project = copy_of("study", tmp_path)
    before = tunings(project)
    outcome = project.run()
    assert "0 of 100 trials to run" in outcome.output and "to tune" not in outcome.output
    assert not outcome.written and tunings(project) == before

    assert exports(project.results) == exports(STORED / "results")

    # The tuning of DE kept its setting. That now counts once, but no column is lost by it.
    assert "DE (tuned)" not in pd.read_csv(project.results / "tables/ranks.csv")["algorithm"].values
    for table in STORED.glob("results/tables/*.csv"):
        assert {*pd.read_csv(table)} <= {*pd.read_csv(project.results / "tables" / table.name)}

    # Counted twice, as 0.2.0 did, every number is the same.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(duplicates, "find_duplicates", lambda _: {})
    study = snapshot.load(project.results / ".swarmstudy" / "study.json")
    write_tables(study, analyse(study, read_runs(study)))
    for table in STORED.glob("results/tables/*.csv"):
        old, new = pd.read_csv(table), pd.read_csv(project.results / "tables" / table.name)
        # Statistics are computed anew, by libraries whose last bits vary with the CPU.
        pd.testing.assert_frame_equal(new.iloc[:, : old.shape[1]], old, rtol=1e-10, atol=0)


@pytest.mark.parametrize("study", ["recorded", "python_3_13"])
def test_the_other_studies_have_nothing_to_do(study, tmp_path):
    output = copy_of(study, tmp_path).call(SWARMSTUDY, "run", f"{study}.yaml", "trials").output
    assert "Nothing to be done" in output


@pytest.mark.slow
@pytest.mark.parametrize("study", ["study", "recorded"])
def test_run_anew_it_gives_the_same_bits_under_the_same_keys(study, tmp_path):
    project = copy_of(study, tmp_path)
    trials, tuned = project.trials(), tunings(project)
    shutil.rmtree(project.results)
    project.call(SWARMSTUDY, "run", f"{study}.yaml", "trials")
    assert tunings(project) == tuned
    anew = project.trials()
    assert anew.keys() == trials.keys()
    for name, trial in trials.items():
        if trial["algorithm"] == "pycma":  # its last bits are those of the CPU's LAPACK
            assert anew[name]["key"] == trial["key"]
            assert anew[name]["best_x"] == pytest.approx(trial["best_x"], rel=1e-9)
        else:
            same = trial.keys() - {"versions"}
            assert {key: anew[name][key] for key in same} == {key: trial[key] for key in same}


@pytest.mark.slow
def test_keys_of_python_3_13_serve_until_the_code_is_edited(tmp_path):
    project, command = copy_of("python_3_13", tmp_path), (SWARMSTUDY, "run", "python_3_13.yaml")
    stored = project.trials()
    assert not project.call(*command, f"{OUTPUTS['python_3_13']}/tables/trials.csv").written

    project.edit("own.py", "ended at", "stopped at")
    edited = project.call(*command, "trials")
    assert "6 runs to tune" in edited.output and edited.written == stored.keys()

    project.edit("own.py", "stopped at", "ended at")
    undone = project.call(*command, "trials")
    assert "to tune" not in undone.output and project.trials() == stored
