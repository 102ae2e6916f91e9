import csv
import math
import re
import runpy
import shutil
import sys

import numpy as np
import pytest
from support.project import CHECKOUT, SWARMSTUDY, Project
from support.results import program

from swarmstudy.study_file.reader import load_study


def run_example(name, tmp_path, *targets):
    project = Project(tmp_path)
    shutil.copytree(CHECKOUT / "examples" / name, tmp_path, dirs_exist_ok=True)
    project.study["output"] = str(load_study(tmp_path / "study.yaml").output)
    project.run(*targets)
    return project


def rows(project, table):
    with (project.results / "tables" / table).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_own_algorithm(tmp_path):
    project = run_example("own_algorithm", tmp_path)
    pair = {"(1+1)-ES (growth=2.0)", "Random"}
    duels = [r for r in rows(project, "comparisons.csv") if {r["algorithm"], r["other"]} == pair]
    assert {r["problem"]: r["winner"] for r in duels}["sphere"] == "(1+1)-ES (growth=2.0)"
    assert len(rows(project, "bias.csv")) == 4


@pytest.mark.slow
def test_own_function_is_the_same_in_all_three_forms(tmp_path):
    trials = run_example("own_function", tmp_path, "trials").trials()
    for form in ("vectorised", "compiled"):
        assert trials[f"DE/{form}/0"]["best_x"] == pytest.approx(trials["DE/plain/0"]["best_x"])
    best = min(trials.values(), key=lambda trial: trial["error"])
    assert best["best_x"] == pytest.approx([2, 0.3, 4], abs=1e-3)


@pytest.mark.slow
def test_own_constraints(tmp_path):
    trials = run_example("own_constraints", tmp_path, "trials").trials().values()
    best = min((trial for trial in trials if trial["feasible"]), key=lambda t: t["best_value"])
    tanks, wall, radius, height = best["best_x"]
    assert tanks in range(1, 9)
    assert wall in [n / 500 for n in range(2, 11)]
    assert tanks * math.pi * radius**2 * height == pytest.approx(120, rel=1.001e-3)


@pytest.mark.slow
def test_compiled_algorithm(tmp_path):
    trials = run_example("compiled_algorithm", tmp_path, "trials").trials()
    assert trials["Compiled/rastrigin/9"]["trace"] == trials["Plain/rastrigin/9"]["trace"]


@pytest.mark.slow
def test_the_paper_compiles_from_one_command(tmp_path):
    """With fewer seeds, functions and evaluations."""
    program("pdflatex")
    project = Project(tmp_path)
    shutil.copytree(CHECKOUT / "examples/paper", tmp_path, dirs_exist_ok=True)
    for name in ("study.yaml", "ablation.yaml", "design.yaml"):
        project.edit(name, "seeds: 15", "seeds: 2")
    for name in ("study.yaml", "ablation.yaml"):
        project.edit(name, "suite: cec2022,", "suite: cec2022, functions: [1, 9],")
    project.call("make", f"SWARMSTUDY={SWARMSTUDY}")
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert "Output written on paper.pdf" in log
    assert not re.findall(r"Overfull|undefined references|multiply.defined", log)


@pytest.mark.slow
def test_contestants(tmp_path):
    trials = run_example("contestants", tmp_path, "trials").trials().values()
    assert max(trial["evaluations"] for trial in trials) == 3000
    near = {trial["algorithm"] for trial in trials if trial["error"] < 0.1}
    assert near == {"pycma", "SciPy DE", "CMA-ES"}


@pytest.mark.slow
def test_imported_results_make_a_report_and_a_changed_file_renews_it(tmp_path):
    project = run_example("imported", tmp_path)
    runs = rows(project, "trials.csv")
    with (tmp_path / "runs.csv").open() as file:
        assert sorted(float(r["error"]) for r in runs) == sorted(
            float(r["error"]) for r in csv.DictReader(file)
        )
    assert "Nothing to be done" in project.run().output
    project.edit("runs.csv", "\nDE,", "\nDE,sphere,10,99,0.5\nDE,")
    project.run("results-imported/tables/trials.csv")
    assert len(rows(project, "trials.csv")) == len(runs) + 1
    assert len(load_study(tmp_path / "against_cma_es.yaml").algorithms) == 4


def shortest_tour(distances):
    """Held and Karp's method: the shortest way from the last city through a set, to each end."""
    n = len(distances) - 1
    ways = np.full((2**n, n), np.inf)
    ways[2 ** np.arange(n), np.arange(n)] = distances[n, :n]
    for visited in range(1, 2**n):
        unvisited = np.flatnonzero(visited >> np.arange(n) & 1 == 0)
        onward = (ways[visited][:, None] + distances[:n, unvisited]).min(axis=0)
        ways[visited + 2**unvisited, unvisited] = onward
    return (ways[-1] + distances[:n, n]).min()


@pytest.mark.slow
def test_the_tour_has_its_true_optimum_and_some_run_comes_near(tmp_path):
    distances = runpy.run_path(str(CHECKOUT / "examples/tour/tour.py"))["DISTANCES"]
    assert distances[9, 12] == pytest.approx(344, abs=1)  # from London to Paris
    trials = run_example("tour", tmp_path, "trials").trials().values()
    assert {trial["optimum"] for trial in trials} == {shortest_tour(distances)}
    assert 1 <= min(trial["best_value"] / trial["optimum"] for trial in trials) < 1.02


@pytest.mark.slow
def test_feature_selection_is_scored_on_rows_that_no_search_saw(tmp_path):
    project = Project(tmp_path)
    shutil.copytree(CHECKOUT / "examples/feature_selection", tmp_path, dirs_exist_ok=True)
    project.edit("study.yaml", "seeds: 10", "seeds: 2")
    project.run("trials")
    parts = runpy.run_path(str(tmp_path / "features.py"))
    assert sorted([*parts["TRAINING"], *parts["GUIDING"], *parts["HELD_OUT"]]) == [*range(569)]
    lines = project.call(sys.executable, "held_out.py").output.splitlines()
    counts = {line[:14].strip(): float(line.split()[-3]) for line in lines[1:]}
    assert counts.pop("All features") == 30
    assert counts.keys() == {"DE", "GWO", "Random"}
    assert all(0 < count < 30 for count in counts.values())
