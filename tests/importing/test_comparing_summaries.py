"""A paper's means in the tests and the report, once its table is read."""

import numpy as np
import pytest
from scipy import stats
from support.results import really_run

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.answer import build_answer
from swarmstudy.report.methods import methods_paragraph
from swarmstudy.report.references import cited_references
from swarmstudy.report.tables import formatted_tables

F1 = {"F1": {"function": "sphere", "dimensions": 2}}


def summaries_alone(desk, test):
    table = desk.write("table.csv", "Function,GWO,PSO\nF1,1.25 ± 0.11,10.5 ± 0.02\n")
    study = desk.study({"Paper": {"results": table, "run_count": 3}}, comparison={"test": test})
    return study, analyse(study, read_runs(study))


def test_summaries_alone_cite_no_method_that_needs_runs(desk):
    references = cited_references(*summaries_alone(desk, "mann_whitney"))
    assert {each.key for each in references} == {"welch1947", "holm1979"}


def test_summaries_alone_are_told_the_power_of_welchs_test(desk):
    """Three runs a side are too few for the rank test, which was not made."""
    [remark] = build_answer(*summaries_alone(desk, "mann_whitney")).remarks
    assert "80% chance" in remark
    assert [remark] == build_answer(*summaries_alone(desk, "welch")).remarks


def test_summaries_alone_have_no_second_test_in_table_or_methods(desk):
    study, findings = summaries_alone(desk, "mann_whitney")
    table = formatted_tables(study, findings)["comparisons"]
    assert (table.header[1], table.rows[0][1].mark) == ("t", "")
    assert methods_paragraph(study, findings).count("Welch") == 1


def test_runs_that_meet_only_summaries_are_said_to_get_welchs_test(desk):
    entries = {
        "Ours": {"results": desk.write("runs.csv", "function,error\nF1,2.5\nF1,0.5\nF1,1.5\n")},
        "Paper": {
            "results": desk.write("table.csv", "Function,GWO,PSO\nF1,1.25 ± 0.11,10.5 ± 0.02\n"),
            "run_count": 3,
            "holds": "errors",
        },
    }
    study = desk.study(entries, comparison={"test": "mann_whitney", "reference": "Ours"})
    note = formatted_tables(study, analyse(study, read_runs(study)))["p_values"].note
    assert note.startswith("Welch's t-test, Holm")
    entries["More"] = {"results": desk.write("more.csv", "function,error\nF1,4.5\nF1,3.5\nF1,7\n")}
    study = desk.study(entries, comparison={"test": "mann_whitney", "reference": "Ours"})
    note = formatted_tables(study, analyse(study, read_runs(study)))["p_values"].note
    assert note.startswith("Mann-Whitney U test, or Welch's t-test against a summary")
    methods = methods_paragraph(study, analyse(study, read_runs(study)))
    assert "Where only a summary of the runs was known, we used Welch's t-test." in methods


def test_welchs_test_needs_mean_deviation_and_count(desk):
    ours = np.random.default_rng(0).normal(4, 1, 12)
    mine = {"results": desk.write("mine.csv", [["F1"], *zip(ours, strict=True)]), "holds": "errors"}
    table = desk.write("table.csv", "Function,Mean,Std\nF1,5.123456,2.5\n")
    paper = {"results": table, "holds": "errors"}
    found = desk.findings({"Mine": mine, "Paper": paper | {"run_count": 30}})
    [test] = found.tables["comparisons"].to_dict("records")
    peer = stats.ttest_ind_from_stats(ours.mean(), ours.std(ddof=1), 12, 5.123456, 2.5, 30, False)
    assert (test["test"], test["p"]) == ("welch", pytest.approx(peer.pvalue, rel=1e-4))

    uncounted = desk.findings({"Mine": mine, "Paper": paper})
    assert uncounted.tables["comparisons"].empty
    assert uncounted.ranks.tolist() == [[1, 2]]
    assert any("`run_count`" in caution.advice for caution in uncounted.cautions)


def test_values_become_errors_and_the_report_marks_the_summary(desk):
    desk.write("table.csv", "Function,Min,Max,Mean,Std\nF5,501.5,900.5,700.25,10.5\n")
    study, findings = really_run(
        desk.folder,
        seeds=3,
        stop={"evaluations": 100},
        algorithms={
            "DE": {"type": "de", "population": 10},
            "Paper": {"results": "table.csv", "holds": "values", "run_count": 30},
        },
        problems={"F5": {"function": "sphere", "dimensions": 2, "optimum": -100}},
    )
    row = findings.rows_by("summary", "algorithm", "problem")["Paper", "F5"]
    assert (row["mean"], row["error_mean"], row["error_best"]) == (700.25, 800.25, 601.5)
    table = formatted_tables(study, findings)["summary"]
    assert table.header[-1] == "Paper (summary)"
    assert "For Paper (summary), only summaries" in table.note
    assert "Of Paper, only summaries" in methods_paragraph(study, findings)


def test_a_mean_that_beats_the_optimum_disproves_it(desk):
    paper = {"results": desk.write("table.csv", "Function,Mean\nF1,-5.5\n"), "holds": "values"}
    found = desk.findings({"Paper": paper}, problems=F1)
    assert found.tables["summary"]["mean"].item() == -5.5
    assert "far better than the stated optimum" in " ".join(c.fact for c in found.cautions)


def test_no_rank_test_is_advised_against_a_summary(desk):
    skewed = [["F1", run, 1.5**run] for run in range(30)]
    algorithms = {
        "Runs": {"results": desk.write("a.csv", [["problem", "run", "error"], *skewed])},
        "Paper": {
            "results": desk.write("b.csv", "Function,Mean,Std\nF1,1.25,0.11\n"),
            "run_count": 30,
        },
    }
    findings = desk.findings(algorithms, problems=F1)
    assert findings.tables["comparisons"]["test"].tolist() == ["welch"]
    assert not [each for each in findings.cautions if "far from normal" in each.fact]
