"""The short cuts that a run takes must change nothing but its time."""

import pytest
from support.project import Project, grid

from swarmstudy.native import library
from swarmstudy.study_file.reader import load_study
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.workflow import preparation


@pytest.mark.parametrize(
    ("algorithm", "function"), [("de", "sphere"), ("scipy.powell", "cec2022.f1")]
)
def test_what_is_compiled_ahead_is_what_a_trial_loads(tmp_path, monkeypatch, algorithm, function):
    problems = {"p": {"function": function, "dimensions": 10}}
    Project(tmp_path, algorithms={"A": {"type": algorithm}}, problems=problems)
    settings = load_study(tmp_path / "study.yaml").settings["A", "p"]
    run_trial(settings, 0)
    assert preparation.uncompiled_sources([settings]) == []
    monkeypatch.setenv("SWARMSTUDY_CACHE", str(tmp_path / "empty"))
    lacking = preparation.uncompiled_sources([settings])
    # All that the trial loaded is in this process's memory, and nothing else could be found.
    monkeypatch.setattr(library, "cache_paths", lambda source: pytest.fail(f"unused: {source}"))
    assert len({library.load(source) for source in lacking}) == 2 + (algorithm == "de")


@pytest.mark.slow
def test_a_pack_computes_its_stored_trials_only_if_it_is_forced(tmp_path):
    project = Project(tmp_path)
    project.run_trials()
    project.path("DE/sphere/1").unlink()
    assert project.run_trials("--cores", "2").written == {"DE/sphere/1"}
    assert project.run_trials("--forceall").written == grid("DE PSO", "sphere")
    project.path("DE/sphere/1").unlink()
    assert project.run_trials("-R", "run_trials").written == grid("DE PSO", "sphere")


@pytest.mark.slow
def test_a_users_file_with_the_name_of_a_float_is_not_replaced(tmp_path):
    project = Project(tmp_path)
    (project.results / "figures").mkdir(parents=True)
    project.write("results/figures/ranks.tex", "mine")
    assert "ranks.tex was not written by swarmstudy" in project.run(succeeds=False).output
    assert (project.results / "figures" / "ranks.tex").read_text() == "mine"


@pytest.mark.slow
def test_a_command_that_runs_nothing_sees_every_stored_trial(tmp_path):
    project = Project(tmp_path)
    project.run_trials()
    listed = project.run_trials("--summary").output
    assert all(f"trials/{trial}.json" in listed for trial in grid("DE PSO", "sphere"))
