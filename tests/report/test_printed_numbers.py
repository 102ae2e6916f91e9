"""The cells of the shown tables, for runs whose right numbers are plain to see."""

import numpy as np
import pytest
from scipy import stats
from support.results import made_up, really_run

from swarmstudy.analysis.analyse import analyse
from swarmstudy.analysis.replication.noise import mean_p
from swarmstudy.report.answer import build_answer, problem_verdict
from swarmstudy.report.tables import formatted_tables

LOW = np.linspace(1, 2, 10)
THREE = {"p": {"A": LOW, "B": LOW + 5, "C": LOW + 0.3}}


def tables_of(values, **options):
    study, runs = made_up(values, **options)
    return formatted_tables(study, analyse(study, runs))


def texts(table):
    return [[cell.text + cell.mark for cell in row] for row in table.rows]


def test_each_pair_has_its_name_its_winner_and_its_p_value():
    tables = tables_of(THREE, test="mann_whitney")
    assert list(tables["winners"].header) == ["Problem", "A vs B", "A vs C", "B vs C"]
    assert texts(tables["winners"]) == [["p", "A", "–", "C"]]
    p = [f"{stats.mannwhitneyu(LOW, LOW + gap).pvalue:.3g}" for gap in (5, 0.3)]
    assert (p[0], texts(tables["p_values"])) == (
        "0.000183",
        [["p", "1.83e-04●", f"{p[1]}≈", "1.83e-04○"]],
    )
    assert (tables["comparisons"].header[1], texts(tables["comparisons"])[0][1]) == ("U", "0.0")


@pytest.mark.parametrize(("reference", "totals"), [(None, []), ("C", [["0/1/0", "1/0/0", ""]])])
def test_the_summary_counts_the_references_wins_if_there_is_one(reference, totals):
    table = tables_of(THREE, test="mann_whitney", reference=reference)["summary"]
    assert [row[1:] for row in texts(table)[1:]] == [*totals, ["1.00", "3.00", "2.00"]]
    assert table.repeated_column == (reference and 3)


def test_on_a_maximised_problem_the_highest_is_bold_and_the_row_says_so():
    (row, _) = tables_of(THREE, optimum=None, maximize=True)["summary"].rows
    assert row[0].text == "p (value; higher is better)"
    assert [cell.bold for cell in row[1:]] == [False, True, False]


def test_the_median_of_the_feasible_runs_is_shown_where_ranks_go_by_medians():
    infeasible = {"best_value": 0.1, "feasible": False, "violation": 1.0, "error": None}
    values = {"p": {"A": [1.0, 2.0, 30.0, infeasible], "B": [infeasible] * 4}}
    study, runs = made_up(values, rank_by="median")
    findings = analyse(study, runs)
    cell = formatted_tables(study, findings)["summary"].rows[0][1]
    assert (float(cell.text), cell.aside) == (2, "3/4 feas.")
    assert "median error 2" in problem_verdict(study, findings, 0)


def test_times_are_of_all_runs_where_none_met_the_target():
    table = tables_of({"p": {"A": LOW, "B": LOW + 5}}, target=1.2)["seconds"]
    assert [row[1] for row in texts(table)] == ["1.50e-02", "5.50e-02*"]


def test_running_times_and_best_points_are_those_of_the_csv(tmp_path):
    study, findings = really_run(
        tmp_path,
        seeds=8,
        stop={"evaluations": 300},
        algorithms={"DE": {"type": "de", "population": 10}},
        problems={"p": {"function": "sphere", "dimensions": 2}},
    )
    tables, running_times = formatted_tables(study, findings), findings.rows_by("ert", "target")
    ((_, *cells),) = tables["ert"].rows
    hits = [running_times[float(target),]["hits"] for target in tables["ert"].header[1:]]
    assert {0, 8} < set(hits)
    assert [cell.below for cell in cells] == [f"({n})" if 0 < n < 8 else "" for n in hits]
    point = texts(tables["best_points"])[0][-1].replace("−", "-").split(", ")
    best = findings.tables["best_points"]["best_x"].item()
    assert np.array(point, float) == pytest.approx(best, rel=1e-5)


def test_the_leader_is_bold_in_the_answer_unless_all_lead():
    def bold_ranks(values):
        return [row[1].bold for row in tables_of(values)["answer"].rows]

    assert bold_ranks(THREE) == [True, False, False]
    assert bold_ranks({"p": {"A": LOW, "B": LOW}}) == [False, False]


@pytest.mark.parametrize(("correction", "alpha"), [("none", 0.05), ("holm", 0.05 / 8)])
def test_the_difference_that_can_be_found_allows_for_the_correction(correction, alpha):
    values = {f"p{n}": {"A": LOW, "B": LOW + 1} for n in range(8)}
    study, runs = made_up(values, test="t", correction=correction)
    remarks = " ".join(build_answer(study, analyse(study, runs)).remarks)
    shifts = np.arange(0.5, 3, 0.001)
    power = stats.nct.sf(stats.t.isf(alpha / 2, 18), 18, shifts * np.sqrt(10 / 2))
    assert f"difference of {shifts[power >= 0.8][0]:.1f} standard deviations" in remarks


@pytest.mark.parametrize(("sd", "runs"), [(None, 25), (3.0, 1)])
def test_a_published_mean_without_a_usable_deviation_gets_students_test_with_ours(sd, runs):
    ours = LOW.mean(), LOW.std(ddof=1), len(LOW)
    t = stats.ttest_ind_from_stats(*ours, 2.0, ours[1], runs).statistic
    assert mean_p(LOW, 2.0, 2.0, sd, runs) == pytest.approx(2 * stats.t.sf(abs(t), len(LOW) - 1))
