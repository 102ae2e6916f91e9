"""Whole studies with code from elsewhere, through the real command."""

import os
import re
import shutil
import signal
import sys
import time

import psutil
import pytest
from support.other_kinds import PYTHON, with_stand_in, written
from support.project import CHECKOUT, SWARMSTUDY, Project, grid, is_alive, wait_until

from swarmstudy import load

SEARCH = """function {name}(N, T, lb, ub, dim, fobj)
rng('shuffle');
for t = 1:T
    fobj(initialization(N, dim) * (1 - t / T));
end
"""


def two_folders(tmp_path, **study):
    entries = {name: {"type": f"{name}/{name}.m", "N": 5, "T": "fit_budget"} for name in "AB"}
    project = Project(tmp_path, **{"seeds": 2, "algorithms": entries} | study)
    for name, sign in ("A", "+"), ("B", "-"):
        helper = f"function X = initialization(N, dim)\nX = {sign}rand(N, dim);"
        files = {f"{name}.m": SEARCH.format(name=name), "initialization.m": helper, "main.m": "A"}
        written(tmp_path / name, files)
    return project


def hide_interpreters(project):
    """The study's folder becomes the whole PATH."""
    for name in ("bash", "sh", "which", "rm"):
        (project.folder / name).symlink_to(shutil.which(name))
    project.environment["PATH"] = str(project.folder)


@pytest.mark.octave
def test_an_edit_reruns_its_trials_and_no_others(tmp_path):
    own = {"function": "cost.m", "dimensions": 2, "bounds": [-1, 1]}
    project = two_folders(tmp_path)
    project.save(problems=project.study["problems"] | {"own": own})
    project.write("cost.m", "function f = cost(x)\nf = -abs(sum(x));")
    said = project.run_trials().output
    assert "A is called as A/A.m(N=5, T=fit_budget, lb=problem.lower, ub=problem.upper," in said
    assert "Its own seeding is ignored (A/A.m, line 2)" in said
    trials = project.trials()
    assert min(trials["A/own/0"]["best_x"]) > 0 > max(trials["B/own/0"]["best_x"])

    project.edit("A/A.m", "for t", "% the loop\n  for t")
    project.edit("A/main.m", "A", "B")
    assert project.run_trials().written == set()
    project.edit("B/initialization.m", "-rand", "-0.5 * rand")
    assert project.run_trials().written == grid("B", "sphere own", range(2))
    project.edit("cost.m", "-abs", "-2 * abs")
    assert project.run_trials().written == grid("A B", "own", range(2))
    hide_interpreters(project)  # stored trials need none
    assert "Nothing to be done" in project.run_trials().output


@pytest.mark.octave
def test_tuning_and_the_report(tmp_path):
    project = two_folders(tmp_path, tuning={"runs": 12, "ranges": {"A": {"N": [4, 30]}}})
    project.study["algorithms"]["B"]["T"] = 500
    project.save(figures={"boxes_at": [2, 5], "generations": True})
    said = project.run().output
    assert (
        "The schedule of B is cut off on sphere: T is 500, but the budget ends at about 60" in said
    )
    assert "not independent" not in said
    version = project.trials()["A/sphere/0"]["versions"]["Octave"]
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert f"A is the MATLAB code A/A.m, run in Octave {version}, with our seeds" in page
    assert "<var>N</var>\u00a0=\u00a05, <var>T</var>\u00a0=\u00a0500" in page
    assert set(load(project.results).trials["evaluations"]) == {300}


@pytest.mark.octave
@pytest.mark.parametrize("options", [[], ["--dry-run"]])
def test_faults_stop_the_run_before_any_trial(tmp_path, options):
    project = two_folders(tmp_path)
    project.edit("B/initialization.m", "-rand", "-random_numbers")
    result = project.run(*options, succeeds=False)
    assert "B cannot run on sphere: B/initialization.m, line 2: 'random_numbers'" in result.output
    assert "Traceback" not in result.output
    assert not (project.results if options else project.results / "trials").exists()


@pytest.mark.octave
def test_interpreter_matlab(tmp_path, monkeypatch):
    project = two_folders(tmp_path, interpreter="MATLAB")
    hide_interpreters(project)
    assert "there is no `matlab` on the PATH" in project.run(succeeds=False).output
    with_stand_in(monkeypatch)
    project.environment["PATH"] = os.environ["PATH"]
    assert len(project.run_trials().written) == 4
    project.save(interpreter="octave")
    assert len(project.run_trials().written) == 4


@pytest.mark.octave
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("hangs_in", ["rehearsal", "trial", "tuning"])
def test_no_child_outlives_the_run(tmp_path, number, hangs_in):
    entry = {"type": "A.m", "mark": str(tmp_path / "hung"), "N": 5}
    project = Project(tmp_path, algorithms={"A": entry})
    if hangs_in == "tuning":
        project.save(tuning={"runs": 12, "ranges": {"A": {"N": [4, 9]}}})
    size = 13 if hangs_in == "rehearsal" else 3
    hang = f"if dim == {size}, fclose(fopen(mark, 'w')); while true, end, end"
    project.write("A.m", f"function A(fobj, dim, mark, N)\nfobj(zeros(1, dim));\n{hang}")
    (temporary := tmp_path / "tmp").mkdir()
    project.environment["TMPDIR"] = str(temporary)
    with project.started(SWARMSTUDY, "run", "study.yaml", "--cores", "2") as process:
        wait_until((tmp_path / "hung").exists, process)
        time.sleep(1)  # for the other core's job to begin
        family = psutil.Process(process.pid).children(recursive=True)
        assert any("octave" in member.name() for member in family)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        deadline = time.monotonic() + 30
        while living := list(filter(is_alive, family)):
            assert time.monotonic() < deadline, living
            time.sleep(0.05)
    assert not list(temporary.glob("swarmstudy-*"))


@pytest.mark.slow
def test_python_by_name_and_a_command(tmp_path):
    shutil.copy(CHECKOUT / "tests/upgrade/other_languages/walk.py", tmp_path)
    entries = {
        "Named": {"type": "de.py:de", "population": 10, "Max_iter": "fit_budget"},
        "Program": {"command": [sys.executable, "walk.py"], "F": 0.1},
    }
    project = Project(tmp_path, algorithms=entries)
    project.write("de.py", PYTHON)
    said = project.run_trials().output
    assert "Named is called as de.py:de(objf=problem, lb=problem.lower," in said
    assert "It takes its bounds as lists." in said
    project.edit("walk.py", "< least", "<= least")
    assert project.run_trials().written == grid("Program", "sphere")


@pytest.mark.octave
@pytest.mark.parametrize("name", ["matlab_algorithm", "c_algorithm"])
def test_the_examples(tmp_path, name):
    project = Project(tmp_path, output=f"results-{name.replace('_', '-')}")
    shutil.copytree(CHECKOUT / "examples" / name, tmp_path, dirs_exist_ok=True)
    if name == "c_algorithm":
        project.call("cc", "-O2", "-o", "search", "search.c")
    project.run_trials()
    errors = {name: trial["error"] for name, trial in project.trials().items()}
    (own,) = (trial for trial in errors if re.match("(Cloud|DE.in.C.*)/sphere/0", trial))
    assert errors[own] < 0.01
    assert errors.get("DE/fence/0", 0) < 0.1


OWN_BOX = """import numpy as np
LOW, HIGH, DIM = -1, 1, 2
if DIM > 50:
    LOW = -2
class Search:
    def __init__(self, func):
        self.func = func
    def run(self):
        while True:
            self.func(np.random.uniform(LOW, HIGH, DIM) * np.float(1))
def search(func, dim, unused=0):
    while True:
        func(np.random.uniform(LOW, HIGH, dim))
"""


@pytest.mark.slow
def test_a_dry_run_refuses_what_the_run_refuses_and_the_report_tells_the_rest(tmp_path):
    entry = {"type": "a.py:Search", "DIM": "problem.dimensions"}
    project = Project(tmp_path, algorithms={"A": entry, "B": {"type": "a.py:search"}})
    project.write("a.py", OWN_BOX)
    for options in ["--dry-run"], []:
        refused = project.run(*options, succeeds=False)
        assert "A cannot run on sphere" in refused.output and not refused.written
        assert "LOW: problem.lower, HIGH: problem.upper}" in refused.output
    project.save(algorithms={"B": {"type": "a.py:search", "unused": "fit_budget"}})
    assert "decides how long" in project.run("--dry-run", succeeds=False).output
    project.save(algorithms={"A": entry, "B": {"type": "a.py:search"}})
    project.study["algorithms"]["A"] |= {"LOW": "problem.lower", "HIGH": "problem.upper"}
    project.save()
    said = " ".join(project.run().output.split())
    assert "A is called as a.py:Search.run(" in said
    assert "The code gives LOW another value at a.py, line 4, which is not overridden." in said
    assert "The first points of B on sphere do not follow the bounds" in said
    assert "For A and B, names that NumPy 1 had" in (project.results / "report.html").read_text(
        "utf-8"
    )
