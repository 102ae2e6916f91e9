"""What release 0.2.0 got wrong is named and computed again, and nothing else is."""

import math
import shutil
from pathlib import Path

import pytest
from support.project import SWARMSTUDY, Project

STORED = Path(__file__).with_name("made_by_0_2_0_wrongly")
DIES_IN_A_CHECK = """
import os, sys
if "swarmstudy.system.processes" in " ".join(sys.orig_argv):
    is_review = lambda event, what: event == "import" and "swarmstudy.migrations" in what[0]
    sys.addaudithook(lambda *call: is_review(*call) and os._exit(1))
"""


class Upgraded(Project):
    def __init__(self, folder, study):
        super().__init__(folder, output=f"results-{study}")
        shutil.copytree(STORED, folder, dirs_exist_ok=True)
        for site in "ab":
            (folder / "inputs" / site).symlink_to(f"../sites/{site}")
        self._file = f"{study}.yaml"

    def upgrade(self, *options):
        """What it said, and the algorithm and problem of each trial that it computed."""
        before = self.trials()
        output = self.call(SWARMSTUDY, "run", self._file, "trials", *options).output
        changed = [trial for name, trial in self.trials().items() if trial != before.get(name)]
        return output, {(trial["algorithm"], trial["problem"]) for trial in changed}

    def best(self, trial):
        return self.trials()[trial]["best_value"]


@pytest.mark.slow
def test_functions(tmp_path):
    project = Upgraded(tmp_path, "functions")
    output, redone = project.upgrade()
    assert {problem for _, problem in redone} == {"stale", "changed data", "angle", "g06"}
    for words in ("DE on stale and changed data", "DE on angle", "DE on g06", "inputs/a/level"):
        assert words in output
    assert "An edit" not in output
    assert project.best("DE/stale/0") == pytest.approx(100, abs=0.01)
    assert project.best("DE/angle/0") == -math.pi
    assert len(set(project.trials()["DE/g06/0"]["constraints"])) == 2

    # The trials that were kept now follow the data behind the link.
    project.write("sites/a/level", "7")
    assert {problem for _, problem in project.upgrade()[1]} == {"same data", "changed data"}


@pytest.mark.slow
def test_algorithms(tmp_path):
    project = Upgraded(tmp_path, "algorithms")
    output, redone = project.upgrade()
    assert {algorithm for algorithm, _ in redone} == {"Stale", "Shrinking"}
    assert "(Stale on sphere)" in output and "(Shrinking on sphere)" in output
    assert project.trials()["Shrinking/sphere/0"]["parameters"] == {"rounds": 167}
    assert "Nothing to be done" in project.upgrade()[0]


@pytest.mark.slow
def test_a_review_that_crashed_is_made_again(tmp_path):
    project = Upgraded(tmp_path, "algorithms")
    (tmp_path / "broken").mkdir()
    project.write("broken/sitecustomize.py", DIES_IN_A_CHECK)
    project.environment["PYTHONPATH"] = str(tmp_path / "broken")
    output, redone = project.upgrade()
    assert "could not be checked" in output and not redone

    del project.environment["PYTHONPATH"]
    assert {algorithm for algorithm, _ in project.upgrade()[1]} == {"Stale", "Shrinking"}


@pytest.mark.slow
def test_rivals(tmp_path):
    project = Upgraded(tmp_path, "rivals")
    dry_run, redone = project.upgrade("--dry-run")
    assert "the tuning of Simplex wrong" in dry_run and not redone

    output, redone = project.upgrade()
    assert "First come 3 runs to tune Simplex." in output and "An edit" not in output
    assert redone == {
        *((name, "trapped") for name in ("Simplex", "Pattern", "CMA")),
        ("CMA", "long"),
        *((name, p) for name in ("PSS", "Simplex (tuned)") for p in ("long", "trapped", "short")),
    }
    assert "Nothing to be done" in project.upgrade()[0]

    # So all that were kept were right.
    kept = {name: project.best(name) for name in project.trials()}
    project.upgrade("--forceall")
    assert {name: project.best(name) for name in kept} == pytest.approx(kept, rel=1e-6)


@pytest.mark.slow
def test_a_tuning_that_made_a_real_range_whole(tmp_path):
    output, redone = Upgraded(tmp_path, "whole_range").upgrade()
    assert "only whole numbers for a real parameter" in output and "An edit" not in output
    assert {algorithm for algorithm, _ in redone} <= {"CMA (tuned)"}
