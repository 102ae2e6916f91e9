import csv
import math

import numpy as np
import pandas as pd
import pytest
from support.results import AWKWARD_LABELS, found, made_up, read_table

from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.tables.trials import trials_table

pytestmark = pytest.mark.filterwarnings("error")


def noisy(problems=6, algorithms="ABCD", scale=1.0):
    rng = np.random.default_rng(2)
    return {
        f"p{p}": {a: rng.gamma(9 + i * (p % 3), 1, 12) * scale for i, a in enumerate(algorithms)}
        for p in range(problems)
    }


def test_summary_of_a_worked_example():
    runs = [
        {"best_value": 10 + 1e-12, "evaluations": 100},
        {"best_value": 10.0, "evaluations": 300},
        {"best_value": 12.0},
        {"best_value": 18.0},
    ]
    row = found({"p": {"A": runs}}, optimum=10.0, target=1e-9).tables["summary"].iloc[0]
    expected = {
        **{"runs": 4, "successes": 2, "success_rate": 0.5, "ert": (100 + 300 + 2000) / 2},
        **{"mean": 12.5, "sd": math.sqrt(43 / 3), "sem": math.sqrt(43 / 3) / 2},
        **{"best": 10, "median": 11, "worst": 18, "error_mean": 2.5, "error_best": 0},
        **{"evaluations_mean": 200, "evaluations_worst": 300, "iterations_sem": 10},
        **{"seconds_mean": 0.015},
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize("optimum", [None, 100.0])
def test_a_maximised_problem_prefers_high_values(optimum):
    values = {"p": {"low": np.arange(10.0), "high": np.arange(10.0) + 50}}
    tables = found(values, optimum=optimum, maximize=True).tables
    assert tables["comparisons"]["winner"].tolist() == ["high"]
    assert tables["ranks"]["algorithm"].tolist() == ["high", "low"]
    assert tables["summary"][["best", "worst"]].to_numpy().tolist() == [[9, 0], [59, 50]]
    assert tables["best_points"]["best_value"].tolist() == [9, 59]


def test_errors_within_the_target_tie():
    values = {"p": {"A": np.linspace(1, 2, 10) * 1e-11, "B": np.linspace(8, 9, 10) * 1e-11}}
    assert found(values).tables["comparisons"]["winner"].tolist() == ["A"]
    row = found(values, target=1e-10).tables["comparisons"].iloc[0]
    assert (row["statistic"], row["p"], row["winner"]) == (0, 1, "")


def test_holm_steps_down_within_each_pair():
    table = found(noisy(), reference="A").tables["comparisons"]
    assert set(table["algorithm"]) == {"A"}
    assert 0 < (table["winner"] != "").sum() < len(table)
    for _, family in table.groupby("other"):
        family = family.sort_values("p")
        assert family["rank"].tolist() == [6, 5, 4, 3, 2, 1]
        assert family["threshold"].tolist() == pytest.approx(0.05 / family["rank"])
        stepped = np.minimum(np.maximum.accumulate(family["p"] * family["rank"]), 1)
        assert family["p_adjusted"].tolist() == pytest.approx(stepped.tolist())
        passed = np.logical_and.accumulate(family["p"] <= family["threshold"])
        assert (family["winner"] != "").tolist() == passed.tolist()


@pytest.mark.parametrize(("correction", "factor"), [("bonferroni", 6), ("none", 1)])
def test_other_corrections(correction, factor):
    table = found(noisy(), correction=correction, alpha=0.01).tables["comparisons"]
    assert len(table) == 6 * 6
    assert table["p_adjusted"].tolist() == pytest.approx(np.minimum(table["p"] * factor, 1))
    assert ((table["winner"] != "") == (table["p"] <= 0.01 / factor)).all()


def test_tally_and_grids():
    low, high = np.linspace(0, 1, 10), np.linspace(5, 6, 10)
    pairs = [(low, high), (low, high), (high, low), (low, low)]
    tables = found({f"p{i}": {"A": a, "B": b} for i, (a, b) in enumerate(pairs)}, target=0.5).tables
    assert tables["tally"].to_numpy().tolist() == [["A", "B", 2, 1, 1]]
    assert tables["winners"]["A vs B"].tolist() == ["A", "A", "B", ""]
    assert tables["success"]["B"].tolist() == [0, 0, 0.5, 0.5]


@pytest.mark.parametrize("test", ["t", "welch", "mann_whitney"])
def test_order_and_units_change_no_result(test):
    def results(values):
        tables = found(values, test=test).tables
        tests = pd.concat([tables["comparisons"], tables["wilcoxon"].assign(problem="all")])
        verdicts = {
            (frozenset((row.algorithm, row.other)), row.problem): (
                f"{row.p_adjusted:.9g}",
                row.winner,
            )
            for row in tests.itertuples()
        }
        return verdicts, tables["ranks"].to_dict(), tables["friedman"].to_dict()

    values = noisy(problems=9)
    units = dict(zip(values, [1e-200, 1e200, 3.0] * 3, strict=True))
    changed = {
        problem: {a: runs[::-1] * units[problem] for a, runs in reversed(samples.items())}
        for problem, samples in reversed(values.items())
    }
    assert results(changed) == results(values)


def test_runs_without_a_value_rank_worst():
    values = {"p": {"never": [None] * 10, "half": [0.0, None] * 5, "poor": [1e9] * 10}}
    tables = found(values, reference="poor").tables
    assert tables["ranks"]["algorithm"].tolist() == ["poor", "half", "never"]
    assert tables["comparisons"]["winner"].tolist() == ["poor", ""]
    assert tables["summary"]["runs_without_value"].tolist() == [10, 5, 0]
    assert tables["summary"]["mean"].tolist() == [math.inf, math.inf, 1e9]
    assert tables["summary"]["best"].tolist() == [math.inf, 0, 1e9]


def test_labels_and_numbers_survive_csv_and_are_no_formulas(tmp_path):
    labels = [*AWKWARD_LABELS, "+x", "-x", "@x", " =x", "'=x", "'x", 'a,"b"', "007", "True"]
    values = {label: {a: [0.1 + 0.2, None] for a in labels[:5]} for label in labels}
    tables = found(values, target=1.0).tables | {"trials": trials_table(*made_up(values))}
    for name, table in tables.items():
        write_table(table, tmp_path / f"{name}.csv")
        with (tmp_path / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
        assert "nan" not in cells
    read = read_table(tmp_path / "trials.csv")
    pd.testing.assert_frame_equal(read, tables["trials"], check_dtype=False)
    assert repr(0.1 + 0.2) in (tmp_path / "trials.csv").read_text("utf-8")
