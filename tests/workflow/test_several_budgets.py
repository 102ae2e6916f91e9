"""Whole runs of studies with several budgets, or with shares of a budget."""

import pandas as pd
import pytest
from support.project import SWARMSTUDY, Project, grid
from support.results import read_table

import swarmstudy

COUNTING = """
def optimize(problem, rng):
    with open("begun", "a") as marks:
        marks.write("x")
    while True:
        problem(rng.uniform(problem.lower, problem.upper))
"""
ALGORITHMS = {"DE": {"type": "de", "population": 10}, "Own": {"type": "own.py:optimize"}}


def project_in(folder, **study):
    project = Project(folder, algorithms=ALGORITHMS, **study)
    project.write("own.py", COUNTING)
    return project


def computed(project, *options):
    """The number of trials of the own algorithm that a run computes, and the run's output."""
    project.write("begun", "")
    output = project.run(*options).output
    return len((project.folder / "begun").read_text()), output


@pytest.mark.slow
def test_budgets_and_shares_are_added_and_removed_without_a_rerun(tmp_path):
    project = project_in(tmp_path)
    project.run_trials()
    alone = project.trials()

    project.save(stop={"evaluations": [100, 300]}, comparison={"at": [0.3]}, export=["ioh"])
    assert computed(project, "trials")[0] == 3
    trials = project.trials()
    assert set(trials) >= grid("DE Own", "sphere@100 sphere@300")
    assert all(trials[name.replace("sphere", "sphere@300")] == alone[name] for name in alone)

    assert "The first rank" in project.run().output
    loaded = swarmstudy.load(project.results)
    assert set(loaded.by_budget[100].trials["evaluations"]) == {100}
    assert loaded.by_budget[100].at[0.3].summary["evaluations_mean"].tolist() == [30, 30]
    assert loaded.convergence["evaluations"].max() > 100
    pd.testing.assert_frame_equal(loaded.at[0.3].effects, loaded.by_budget[300].at[0.3].effects)
    for name in ("figures/budgets.pdf", "figures/budget_100/at_0.3/ranks.pdf", "export/budget_100"):
        assert (project.results / name).exists()

    project.save(stop={"evaluations": 100}, comparison={})
    assert computed(project, "trials")[0] == 0
    project.run()
    for folder in ("tables", "figures", "export"):
        names = [path.name for path in (project.results / folder).rglob("*")]
        assert not [name for name in names if name.startswith(("budget", "at_", "shares"))]


@pytest.mark.slow
def test_an_unusual_share_reruns_only_trials_that_cannot_tell_their_result_there(tmp_path):
    project = project_in(tmp_path, seeds=12)
    project.run_trials()
    before = project.trials()
    improved_later = [before[f"Own/sphere/{seed}"]["trace"][-1][0] > 111 for seed in range(12)]
    project.save(comparison={"at": [0.37]})
    count, output = computed(project, "trials")
    assert 0 < count == sum(improved_later) < 12
    assert "to record the results at the shares" in output
    assert all(trial["trace"] == before[name]["trace"] for name, trial in project.trials().items())
    project.save(comparison={})
    assert computed(project, "trials")[0] == 0


@pytest.mark.slow
def test_a_partial_report_leaves_out_a_budget_that_is_behind(tmp_path):
    project = project_in(tmp_path, stop={"evaluations": [100, 200]})
    project.run_trials()
    project.save(stop={"evaluations": [100, 200, 300]})
    output = project.call(SWARMSTUDY, "report", "study.yaml").output
    assert "With 200 evaluations" in output and "further behind: 300." in output
    tables = project.results / "partial/tables"
    assert read_table(tables / "missing.csv")["budget"].tolist() == [300] * 6
    assert set(read_table(tables / "budgets.csv")["budget"]) == {100, 200}
