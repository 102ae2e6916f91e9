"""The output folder of another study."""

import csv
import shutil

import numpy as np
import pytest
from support.project import CHECKOUT
from support.results import really_run, write_tables

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse


def test_a_study_folder_gives_back_every_number_of_that_study(desk):
    design = {
        "seeds": 4,
        "stop": {"evaluations": 1500, "error": 1e-3},
        "problems": {
            "=bowl": {"function": "sphere", "dimensions": [2, 5]},
            "peak": {"function": "sphere", "dimensions": 2, "maximize": True},
            "spring": {"function": "spring"},
        },
    }
    (desk.folder / "old").mkdir()
    algorithms = {"DE/1": {"type": "de", "population": 10}, "B": {"type": "de"}}
    old, made = really_run(desk.folder / "old", algorithms=algorithms, **design)
    write_tables(old, made)
    entries = {"Old": {"results": "old/results"}}
    again = desk.findings(entries, **design)
    for name in ("summary", "comparisons", "ert", "ecdf", "ranks", "scores"):
        assert again.tables[name][made.tables[name].columns].equals(made.tables[name]), name

    alone = desk.study(entries)
    assert [p.settings.maximize for p in alone.problems] == [False, False, True, False]
    assert np.array_equal(analyse(alone, read_runs(alone)).ranks, made.ranks)
    other = {"peak": {"function": "sphere", "dimensions": 2}}
    assert "was maximised, but peak is not" in desk.refusal(entries, problems=other)
    assert "own output folder" in desk.refusal(entries, output=str(old.output))
    next(old.output.glob("trials/B/peak/*")).unlink()
    assert "import its tables/trials.csv alone" in desk.refusal(entries)


def test_a_study_folder_without_any_optimum(desk):
    (desk.folder / "old").mkdir()
    desk.write("old/bowl.py", "def f(x): return float(x @ x)")
    own = {"own": {"function": "bowl.py:f", "dimensions": 2, "bounds": [-1, 1]}}
    keys = {"seeds": 2, "stop": {"evaluations": 200}, "algorithms": {"DE": {"type": "de"}}}
    old, made = really_run(desk.folder / "old", problems=own, **keys)
    write_tables(old, made)
    assert desk.read("old/results") == {("A", "own"): made.runs["DE", "own"].best_value.tolist()}


def test_a_folder_of_the_first_release(desk):
    folder = shutil.copytree(CHECKOUT / "tests/upgrade/made_by_0_1_0/results", desk.folder / "old")
    found = desk.findings({"Old": {"results": "old"}}).rows_by("summary", "algorithm", "problem")
    with (folder / "tables/summary.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(found) == 24
    for row in rows:
        ours = found[row["algorithm"], row["problem"].removesuffix("_3d")]
        for name in ("mean", "error_mean", "evaluations_mean"):
            assert ours[name] == pytest.approx(float(row[name] or ours[name]), abs=1e-8)


def test_a_study_folder_gives_its_largest_budget_and_the_shares_of_that(desk):
    design = {
        "seeds": 3,
        "problems": {"bowl": {"function": "sphere", "dimensions": 4}},
        "comparison": {"at": [0.3]},
    }
    (desk.folder / "old").mkdir()
    algorithms, stop = {"DE": {"type": "de"}, "PSO": {"type": "pso"}}, {"evaluations": [900, 70]}
    old, made = really_run(desk.folder / "old", algorithms=algorithms, stop=stop, **design)
    write_tables(old, made)
    again = desk.findings({"Old": {"results": "old/results"}}, **design)
    (at_share,) = again.stages.values()
    for found, share in ((again, None), (at_share, 0.3)):
        expected = made.stages[900, share].tables["summary"]["error_mean"]
        assert found.tables["summary"]["error_mean"].equals(expected)
