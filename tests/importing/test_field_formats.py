"""The files of other tools: cec2017real, EvoloPy, NiaPy, MATLAB, and patterns of many files."""

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat
from support.results import imported

PERCENTS = (1, 2, 3, 5, *range(10, 101, 10))
EVOLOPY = (
    "Optimizer,objfname,ExecutionTime,Individual,Iter1,Iter2\n"
    'GWO,F1,0.5,"[ 0.1 -0.2\n  0.3 0.4\n  0.5 0.6\n 0.7 0.8]",9.5,1.5\n'
    'GWO,F1,0.75,"[ 0.1 -0.2\n  0.3 0.4\n  0.5 0.6\n 0.7 0.8]",8.5,2.5\n'
)


def sample_of(desk, name, **entry):
    [sample] = imported(desk.study({"A": {"results": name, **entry}}))["A"].samples.values()
    return sample


def save_workbook(desk, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(desk.folder / "book.xlsx")
    return "book.xlsx"


def test_milestones_are_each_runs_curve(desk, falling):
    errors = falling(14, 3)
    rows = [[5, 10, *pair] for run in errors.T for pair in zip(PERCENTS, run, strict=True)]
    desk.write("runs/results_5_10.txt", [["funcid", "dim", "milestone", "error"], *rows[:-2]])
    sample = sample_of(desk, "runs")
    assert np.array_equal(sample.curves, errors.T[:2])
    assert sample.checkpoints == tuple(1000 * percent for percent in PERCENTS)
    assert (
        "before the last milestone are left out (line 41)"
        in desk.study({"A": {"results": "runs"}}).notices[0]
    )


def test_the_workbook_of_milestones_is_one_curve(desk, falling):
    rows = [[0, p, e, 30] for p, [e] in zip(PERCENTS, falling(14, 1).tolist(), strict=True)]
    sample = sample_of(desk, save_workbook(desk, [[None, "milestone", "F01", "dimension"], *rows]))
    assert (sample.results.tolist(), sample.budget) == ([rows[-1][2]], 300_000)


def test_evolopys_runs_and_their_curves(desk):
    sample = sample_of(desk, desk.write("experiment_details.csv", EVOLOPY), budget=60)
    assert (sample.results.tolist(), sample.seconds.tolist()) == ([1.5, 2.5], [0.5, 0.75])
    assert (sample.holds, sample.checkpoints) == ("values", (30, 60))
    steps = desk.findings({"A": {"results": "experiment_details.csv"}}).tables[
        "imported_convergence"
    ]
    assert (steps["iterations"].tolist(), steps["best_value"].tolist()) == (
        [1, 2] * 2,
        [9.5, 1.5, 8.5, 2.5],
    )
    assert steps["evaluations"].isna().all()


def test_evolopys_means_are_summaries(desk):
    text = "Optimizer,objfname,ExecutionTime,Iter1,Iter2\nGWO,F1,0.5,9.25,1.75\n"
    assert sample_of(desk, desk.write("experiment.csv", text)).summary.statistics == {"mean": 1.75}


def test_niapys_export(desk):
    runs = "[(array([0.1,\n 0.2]), np.float64(0.05)), (array([3e-1, 0.1]), 1e-09)]"
    name = save_workbook(desk, [[None, "PSO"], ["sphere", runs]])
    assert desk.read(name) == {("A", "sphere"): [0.05, 1e-9]}
    save_workbook(desk, [[None, "PSO"], ["sphere", runs[:-15]]])
    assert "cut off" in desk.refusal({"A": {"results": name}})


def test_formulas_without_a_saved_result_are_told(desk):
    name = save_workbook(desk, [["F1", "F2"], [1.5, 2.5], [3.5, "=B2*2"]])
    assert "formulas without a saved result (B3)" in desk.study({"A": {"results": name}}).notices[0]


def test_matlabs_matrices(desk):
    runs = np.random.default_rng(0).random((2, 5))
    savemat(desk.folder / "one.mat", {"best": runs, "dim": 30, "name": "GWO"})
    assert list(desk.read("one.mat", runs="columns").values()) == runs.tolist()
    savemat(desk.folder / "F1.mat", {"GWO": runs[0], "PSO": runs[1]}, do_compression=True)
    assert "variables GWO (1×5), PSO (1×5)" in desk.refusal({"A": {"results": "F1.mat"}})
    assert desk.read("F{function}.mat", sheet="{algorithm}")["PSO", "F1"] == runs[1].tolist()


def test_what_else_a_mat_file_may_be(desk):
    path, entries = desk.folder / "a.mat", {"A": {"results": "a.mat"}}
    savemat(path, {"s": {"best": 1.5}})
    assert "no plain matrix of numbers among s (1×1 struct)" in desk.refusal(entries)
    savemat(path, {"Best_score": 1.5, "Best_pos": np.ones(3)})
    assert "Choose one with `sheet: Best_score`" in desk.refusal(entries)
    savemat(path, {"z": np.array([1j, 2])})
    assert "not real" in desk.refusal(entries)
    path.write_bytes(path.read_bytes()[:150])
    assert "damaged" in desk.refusal(entries)
    path.write_bytes(b"MATLAB 7.3 MAT-file" + bytes(200))
    assert "save it again with the option -v7" in desk.refusal(entries)


@pytest.mark.parametrize("short", ["0", "4", "NaN"])
def test_one_short_result_does_not_hide_how_the_other_runs_files_were_rounded(desk, short):
    for run, result in enumerate(["3.98658", short, "3.98658"]):
        desk.write(f"F1_{run}.csv", [["error"], [result]])
    assert sample_of(desk, "F{function}_{run}.csv").rounding.likely.digits == 6


def test_a_star_says_nothing_and_run_puts_files_together(desk):
    for run, end in enumerate([1.5, 2.5]):
        steps = [["evals", "error"], *([n, 20 - n] for n in range(1, 7)), [7, end]]
        desk.write(f"GWO_May_F12_{run}.csv", steps)
    desk.write("notes.csv", "nothing")
    sample = sample_of(desk, "*_F{function}_{run}.csv")
    assert (sample.problem, sample.curves[:, -1].tolist()) == ("12", [1.5, 2.5])
    study = desk.study({"A": {"results": "*_F{function}_{run}.csv"}})
    assert (
        "do not fit the pattern, and are left out: notes.csv"
        in imported(study)["A"].import_description
    )
    assert "put {algorithm} or {run} there" in desk.refusal(
        {"A": {"results": "*_F{function}_*.csv"}}
    )


@pytest.mark.parametrize(
    ("role", "cells"),
    [
        ("violation", "0.5,Inf"),
        ("violation", "0.5,NaN"),
        ("violation", ",2.5"),
        ("feasible", ",false"),
        ("feasible", "0.5,0.0"),
    ],
)
@pytest.mark.parametrize("rank_by", ["mean", "median"])
def test_an_infeasible_run_stays_in_and_ranks_worse(desk, role, cells, rank_by):
    fine = "0" if role == "violation" else "true"
    text = f"algorithm,fitness,{role}\nSure,7.5,{fine}\n"
    text += f"Lucky,1.5,{fine}\nLucky,2.5,{fine}\nLucky,{cells}\n"
    found = desk.findings(
        {"R": {"results": desk.write("t.csv", text)}}, comparison={"rank_by": rank_by}
    )
    assert found.tables["summary"][["runs", "feasible_runs"]].to_numpy().tolist() == [
        [1, 1],
        [3, 2],
    ]
    assert found.ranks.tolist() == [[1, 2]]


def test_a_point_of_a_grid_keeps_its_label(desk):
    name = desk.write("t.csv", "algorithm,error\nDE (F=0.5),1.5\nDE (F=0.9),2.5\n")
    study = desk.study(
        {"DE": {"type": "de", "grid": {"F": [0.5, 0.9]}}, "Old": {"results": name}},
        seeds=1,
        stop={"evaluations": 200},
        problems={"ball": {"function": "sphere", "dimensions": 2}},
    )
    assert list(imported(study)) == ["DE (F=0.5) (Old)", "DE (F=0.9) (Old)"]
