"""Tunings as jobs, through the real commands."""

import json

import pytest
from support.project import SWARMSTUDY, WINDOWS, Project, grid, kill, wait_until
from support.results import read_table
from support.tunings import PLANTED, PLANTED_STUDY

from swarmstudy.text.labels import folder_name

TUNED = folder_name("Own (tuned)")


def planted_project(folder, **changes):
    project = Project(folder, **PLANTED_STUDY | changes)
    project.write("own.py", PLANTED)
    return project


def tunings(project):
    files = project.results.glob(".swarmstudy/tunings/*")
    return {file.name: file.read_text() for file in files}


def runs_begun(project):
    """Since the last call."""
    notes = project.folder / "begun"
    count = len(notes.read_text())
    notes.write_text("")
    return count


def aim(project):
    return project.trials()[f"{TUNED}/sphere/0"]["parameters"]["aim"]


def test_settings_that_raise_or_crash_are_counted_and_the_best_is_run(tmp_path):
    ranges = {"Own": {"aim": [0, 1], "mode": ["good", "raise", "crash"]}}
    project = planted_project(tmp_path, tuning={"runs": 20, "ranges": ranges})
    outcome = project.run_trials()
    assert outcome.written == grid(f"Own {TUNED}", "sphere")
    assert "20 of 20 tuning runs and 6 of 6 trials done" in outcome.output
    (text,) = tunings(project).values()
    lines = [json.loads(line) for line in text.splitlines()]
    assert {(line["values"].get("mode"), line.get("failure")) for line in lines} == {
        (None, None),
        ("good", None),
        ("raise", "ValueError: a bad mode"),
        ("crash", f"a crash ({'exit status 3' if WINDOWS else 'SIGABRT'})"),
    }
    tried = [line["values"]["aim"] for line in lines[1:] if "failure" not in line]
    assert aim(project) == min(tried, key=lambda value: abs(value - 0.37))


@pytest.mark.slow
def test_a_killed_tuning_goes_on_and_is_redone_only_for_its_own_changes(tmp_path):
    unbroken = planted_project(tmp_path / "unbroken")
    unbroken.run_trials()
    project = planted_project(tmp_path / "killed")
    project.write("hold", "")
    with project.started(SWARMSTUDY, "run", "study.yaml", "trials", "--cores", "1") as process:
        wait_until((project.folder / "stalled").exists, process)
        kill(process)
    (project.folder / "hold").unlink()
    assert "8 runs to tune Own" in project.run_trials().output
    assert runs_begun(project) == 12 + 1 + 6
    assert (tunings(project), project.trials()) == (tunings(unbroken), unbroken.trials())

    # A new seed, label and rival, and a date that makes the tuning look newer than its trials.
    next(project.results.glob(".swarmstudy/tunings/*")).touch()
    entries = {"Mine": project.study["algorithms"]["Own"], "DE": {"type": "de"}}
    tuning = {"runs": 12, "ranges": {"Mine": {"aim": [0, 1]}}}
    project.save(seeds=4, algorithms=entries, tuning=tuning)
    project.run_trials()
    assert runs_begun(project) == 2

    project.edit("own.py", "0.37", "0.11")
    before = tunings(project)
    assert "12 runs to tune Mine" in project.run_trials("--dry-run").output
    assert (runs_begun(project), tunings(project)) == (0, before)


@pytest.mark.slow
def test_a_forced_tuning_takes_its_trials_and_the_report_along(tmp_path):
    project = planted_project(tmp_path)
    project.run_trials()
    for best, force in [(0.1, ["--forceall"]), (0.7, ["--forcerun", "tune"])]:
        project.write("best", str(best))
        project.run_trials(*force)
        assert aim(project) == pytest.approx(best, abs=0.1)
    assert project.run().written == set()
    table = read_table(project.results / "tables/tuning.csv")
    assert table.to_numpy().tolist() == [["Own", "aim", 0.9, aim(project)]]
    assert 'id="figure-tuning_Own"' in (project.results / "report.html").read_text()

    project.run("--delete-all-output")
    assert (tunings(project), project.trials()) == ({}, {})
    assert not list(project.results.glob("*/tuning*.*"))


@pytest.mark.slow
def test_the_run_fails_if_all_settings_do(tmp_path):
    project = planted_project(
        tmp_path, algorithms={"Own": {"type": "own.py:optimize", "mode": "raise"}}
    )
    output = project.run_trials(succeeds=False).output
    assert "all 12 settings failed. The untuned one failed with ValueError: a bad mode" in output
    assert tunings(project) == {}


@pytest.mark.slow
@pytest.mark.posix
def test_a_program_that_was_killed_is_no_failed_setting(tmp_path):
    entry = {"command": ["sh", "-c", "kill -9 $$"], "aim": 0.9}
    project = planted_project(tmp_path, algorithms={"Own": entry})
    assert "a run could not finish" in project.run_trials(succeeds=False).output
    assert not any(tunings(project).values())


@pytest.mark.slow
def test_an_edit_to_a_helper_on_the_path_redoes_the_tuning(tmp_path):
    project = planted_project(tmp_path)
    (tmp_path / "lib").mkdir()
    project.write("lib/far.py", "BEST = 0.37")
    imports = "import sys; sys.path.append('lib')\nimport far\n"
    project.write("own.py", imports + PLANTED.replace("0.37", "far.BEST"))
    project.run_trials()
    project.write("lib/far.py", "BEST = 0.1")
    project.run_trials()
    assert aim(project) == pytest.approx(0.1, abs=0.1)


JITTED = """
import numba, numpy as np

@numba.njit
def optimize(problem, rng, aim=0.9, rounds=3):
    for _ in range(rounds):
        problem(np.full(problem.dimensions, aim - 0.37))
"""


@pytest.mark.slow
def test_jitted_code_and_libraries_are_tuned_under_constraints(tmp_path):
    entries = {
        "Jit": {"type": "own.py:optimize", "rounds": "fit_budget"},
        "SciPy": {"type": "scipy.differential_evolution"},
    }
    ranges = {"Jit": {"aim": [0, 1]}, "SciPy": {"popsize": [2, 9], "recombination": [0, 1]}}
    box = {"bounds": [-1, 1], "dimensions": 2}
    problems = {"p": {"function": "f.py:cost", "constraints": "f.py:limit", **box}}
    tuning = {"runs": 12, "ranges": ranges}
    project = Project(tmp_path, algorithms=entries, problems=problems, tuning=tuning)
    project.write("own.py", JITTED)
    project.write("f.py", "def cost(x): return x @ x\ndef limit(x): return [0.3 - x[0]]\n")
    project.run_trials()
    assert not any("failure" in text for text in tunings(project).values())
    jit, scipy = (project.trials()[f"{folder_name(f'{a} (tuned)')}/p/0"] for a in entries)
    assert jit["feasible"] and 0.67 <= jit["parameters"]["aim"] < 0.8
    assert jit["parameters"]["rounds"] == 300
    assert 2 <= scipy["parameters"]["popsize"] <= 9
    assert isinstance(scipy["parameters"]["recombination"], float)
