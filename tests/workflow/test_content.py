"""Results follow the content of the trials and of the results themselves, and never their dates."""

import os
import warnings

import pytest
from support.project import CHECKOUT, Project, grid
from support.results import read_table

import swarmstudy

READS_A_FILE = """
from pathlib import Path
def run(problem, rng):
    problem([float(Path("level").read_text()) + rng.random()] * problem.dimensions)
"""


def set_dates(folder, date):
    for path in folder.rglob("*"):
        os.utime(path, (date, date))


def lowest(project):
    return read_table(project.results / "tables/trials.csv").query("algorithm == 'Own'").error.min()


@pytest.mark.slow
@pytest.mark.parametrize("date", [4e9, 1.1e9])
def test_tables_follow_trials_that_changed_under_the_same_keys(tmp_path, date):
    project = Project(tmp_path, algorithms={"Own": {"type": "own.py:run"}, "DE": {"type": "de"}})
    project.write("own.py", READS_A_FILE)
    project.write("level", "9")
    table = "results/tables/summary.csv"
    project.run(table)
    set_dates(project.results, date)
    assert "Nothing to be done" in project.run(table).output
    with warnings.catch_warnings(action="error"):
        swarmstudy.load(project.results)

    project.write("level", "0")
    project.run_trials("--forceall")
    set_dates(project.results, date)
    with pytest.warns(UserWarning, match=r"outdated, as .*Own/sphere/0\.json has changed"):
        swarmstudy.load(project.results)
    assert lowest(project) > 200
    assert not project.run(table).written
    assert lowest(project) < 3


@pytest.mark.parametrize("command", ["ours", pytest.param("plain", marks=pytest.mark.slow)])
def test_one_run_updates_the_tables_after_an_edit_and_after_its_undoing(tmp_path, command):
    def evaluations_after_a_run(budget):
        project.save(stop={"evaluations": budget})
        table = "results/tables/trials.csv"
        plain = f"--snakefile={CHECKOUT / 'Snakefile'}", "--configfile=study.yaml", "--cores=2"
        project.run(table) if command == "ours" else project.snakemake(table, *plain)
        return set(read_table(tmp_path / table).evaluations)

    project = Project(tmp_path)
    assert [evaluations_after_a_run(n) for n in (300, 100, 300)] == [{300}, {100}, {300}]


@pytest.mark.slow
def test_results_that_were_cut_short_are_written_again(tmp_path):
    project = Project(tmp_path, export=["ioh"])
    project.run()
    names = "report.html", "tables/summary.tex", "figures/ranks.png", "references.bib"
    files = [project.results / name for name in names]
    files.append(next(project.results.glob("export/**/*.dat")))
    whole = [file.read_bytes() for file in files]
    untouched = (project.results / "tables/summary.csv").stat().st_mtime_ns
    for file, length in zip(files, [1000, 0, 1000, 0, 10], strict=True):
        os.truncate(file, length)

    assert "these files changed: results/figures/ranks.png" in project.run().output
    assert [file.read_bytes() for file in files] == whole
    assert (project.results / "tables/summary.csv").stat().st_mtime_ns == untouched


@pytest.mark.slow
def test_only_a_real_change_to_data_counts_and_it_is_named(tmp_path):
    problems = {"p": {"function": "m.py:cost", "dimensions": 2, "bounds": [-5, 5]}}
    project = Project(tmp_path, problems=problems, data=["inputs"])
    (tmp_path / "inputs").mkdir()
    for name in ("inputs/a.csv", "inputs/b.csv"):
        project.write(name, "1")
    project.write("m.py", "def cost(x): return float(x @ x)\n")
    project.run_trials()
    for name in ("~$a.xlsx", "Thumbs.db", "Desktop.ini"):
        project.write(f"inputs/{name}", "x")
    assert "Nothing to be done" in project.run_trials().output

    project.write("inputs/b.csv", "2")
    outcome = project.run_trials()
    assert outcome.written == grid("DE PSO", "p")
    assert "since the last run: inputs/b.csv." in outcome.output


@pytest.mark.slow
def test_a_dry_run_leaves_a_folder_with_work_to_do_as_it_is(tmp_path):
    def state():
        return {path: path.stat().st_mtime_ns for path in project.results.rglob("*")}

    project = Project(tmp_path)
    project.run_trials()
    project.save(algorithms={"Renamed": {"type": "pso"}, "DE": {"type": "de", "population": 11}})
    before = state()
    assert "3 of 6 trials to run" in project.run("--dry-run").output
    assert "6 of 6 trials to run" in project.run("-nF").output
    assert state() == before
