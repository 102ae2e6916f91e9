"""`swarmstudy diff` and `swarmstudy history` as commands, with edits to code."""

import shutil
import sys

import pytest
from support.project import SWARMSTUDY, Project, grid
from support.results import read_table

CLIMB = """
def optimize(problem, rng):
    x = rng.uniform(problem.lower, problem.upper)
    best = problem(x)
    while True:
        tried = x + 0.001 * rng.normal(size=len(x))  # a step
        if (value := problem(tried)) < best:
            x, best = tried, value
"""
ALGORITHMS = {"Mine": {"type": "own.py:optimize"}, "DE": {"type": "de", "population": 10}}


def project_in(folder, **study):
    project = Project(folder, **{"algorithms": ALGORITHMS, "seeds": 6} | study)
    project.write("own.py", CLIMB)
    return project


def diff(project, *words, succeeds=True):
    return project.call(SWARMSTUDY, "diff", "study.yaml", *words, succeeds=succeeds)


def test_an_edit_is_judged_without_other_trials_figures_or_slow_imports(tmp_path):
    project = project_in(tmp_path)
    assert diff(project).written == grid("Mine", "sphere", range(6))
    project.edit("own.py", "0.001", "2.0")
    command = sys.executable, "-X", "importtime", "-m", "swarmstudy", "diff", "study.yaml"
    output = project.call(*command).output
    assert "Mine, version 2 against 1: better on this problem" in output
    assert "own.py, line 6: tried = x + 2.0 * rng.normal(size=len(x))\n" in output
    imported = {line.rpartition("|")[2].strip() for line in output.splitlines()}
    assert "numpy" in imported and not imported & {"matplotlib", "scipy.stats", "numba"}
    assert not (project.results / "figures").exists()
    assert (project.results / ".swarmstudy/history/Mine/1/own.py").read_text() == CLIMB


@pytest.mark.slow
def test_an_ordinary_run_tells_of_the_last_edit_and_draws_the_history(tmp_path):
    project = project_in(tmp_path)
    assert "Last edit" not in project.run().output
    for step in ("0.002", "0.003", "0.004", "2.0"):
        project.write("own.py", CLIMB.replace("0.001", step))
        diff(project)
    output = project.run().output
    assert "Last edit: Mine, version 5 against 4: better" in output
    assert "Caution: 5 versions of Mine were tried" in output
    assert 'id="history"' in (project.results / "report.html").read_text(encoding="utf-8")
    assert "Nothing to be done" in project.run().output

    figure = project.results / "figures/history_Mine.png"
    before = figure.read_bytes()
    project.write("own.py", CLIMB.replace("0.001", "1.0"))
    diff(project)
    project.write("own.py", CLIMB.replace("0.001", "2.0"))
    diff(project)
    project.run()
    assert figure.read_bytes() != before


@pytest.mark.slow
def test_an_edit_to_a_module_behind_sys_path_is_a_version(tmp_path):
    project = project_in(tmp_path)
    (tmp_path / "lib").mkdir()
    project.write("lib/steps.py", "STEP = 0.001")
    start = "import sys\nsys.path.append('lib')\nfrom steps import STEP\n"
    project.write("own.py", start + CLIMB.replace("0.001", "STEP"))
    diff(project)
    project.write("lib/steps.py", "STEP = 2.0")
    output = diff(project).output
    assert "version 2 against 1: better" in output and "Changed: lib/steps.py" in output
    project.write("lib/steps.py", "STEP = 0.001")
    assert "version 1 against 2: worse" in diff(project).output


@pytest.mark.slow
def test_an_edit_to_the_function_is_not_put_down_to_the_algorithm(tmp_path):
    problems = {"own": {"function": "model.py:cost", "dimensions": 2, "bounds": [-5, 5]}}
    project = project_in(tmp_path, problems=problems)
    project.write("model.py", "def cost(x): return x @ x + 1000")
    project.run_trials()
    project.edit("model.py", "1000", "0")
    project.edit("own.py", "0.001", "0.002")
    assert "the problem has changed since version 1: own" in diff(project).output
    shutil.rmtree(project.results / ".swarmstudy/history")
    assert "only one version" in diff(project).output


@pytest.mark.slow
def test_a_version_that_only_failed_is_no_baseline(tmp_path):
    project = project_in(tmp_path, on_failure="worst")
    diff(project)
    project.edit("own.py", "0.001", "1 / 0")
    assert "worst runs: 6 trials of version 2." in diff(project).output
    project.edit("own.py", "1 / 0", "2.0")
    assert "version 3 against 1: better" in diff(project).output


@pytest.mark.slow
def test_options_are_understood_or_refused_before_any_work(tmp_path):
    project = project_in(tmp_path)
    for words, message in (
        (["Mien"], "Did you mean 'Mine'?"),
        (["--against", "3"], "Mine has no version 3"),
        (["--forceall"], "would discard"),
        (["Mine", "DE"], "one label"),
    ):
        assert message in diff(project, *words, succeeds=False).output
    assert "6 of 6" in diff(project, "DE", "--dry-run").output
    assert not project.results.exists()
    diff(project, "--output", "elsewhere", "DE", "--cores", "1")
    assert read_table(tmp_path / "elsewhere/tables/changes.csv").empty
    assert [path.name for path in (tmp_path / "elsewhere/trials").iterdir()] == ["DE"]
