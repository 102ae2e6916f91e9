"""Infeasible runs never look better than feasible ones, whatever their values."""

import pytest
from ruamel.yaml import YAML
from scipy import stats
from support.project import CHECKOUT
from support.results import found, really_run

from swarmstudy import evaluate
from swarmstudy.report.answer import answer_as_text, build_answer
from swarmstudy.report.tables import formatted_tables


def infeasible(violation, value=-1000.0):
    return {
        "best_value": value,
        "feasible": False,
        "violation": violation,
        "error": None,
        "trace": [],
    }


def test_runs_rank_by_the_feasibility_rules_and_statistics_cover_the_feasible():
    samples = {
        "Sure": [50.0, 60.0, 70.0, 80.0],
        "Bold": [1.0, 3.0, infeasible(0.5), infeasible(2.0)],
        "Near": [infeasible(v) for v in (0.1, 0.2, 0.3, 0.4)],
        "Far": [infeasible(v, -9000.0) for v in (1.0, 3.0, 4.0, None)],
    }
    findings = found({"p": samples}, test="t")
    assert findings.tables["ranks"]["algorithm"].tolist() == list(samples)
    summary = findings.tables["summary"].set_index("algorithm")
    assert summary["feasible_rate"].tolist() == [1, 0.5, 0, 0]
    assert summary.loc["Bold", ["mean", "best", "error_worst", "violation_mean"]].tolist() == [
        2,
        1,
        3,
        0.625,
    ]
    assert summary.loc["Near", ["mean", "best", "error_mean"]].isna().all()

    # The same order, by a penalty that is large enough here.
    penalised = {
        name: [1e6 * (run["violation"] or 99) if isinstance(run, dict) else run for run in sample]
        for name, sample in samples.items()
    }
    for row in findings.tables["comparisons"].itertuples():
        peer = stats.mannwhitneyu(penalised[row.algorithm], penalised[row.other])
        assert (row.test, row.statistic, row.p) == (
            "mann_whitney",
            peer.statistic,
            pytest.approx(peer.pvalue),
        )
    best = findings.tables["best_points"].set_index("algorithm")
    assert best["violation"].tolist() == [0, 0, 0.1, 1]


def test_a_study_without_a_feasible_run_has_no_winner(tmp_path):
    problem = {"function": "own.py:cost", "constraints": "own.py:never", "bounds": [[0, 1]] * 2}
    study, findings = really_run(
        tmp_path,
        "def cost(x): return x[0]\ndef never(x): return 2 - x[0]\n",
        seeds=3,
        stop={"evaluations": 200},
        algorithms={"DE": {"type": "de", "F": 1.5}, "Random": {"type": "random_search"}},
        problems={"p": problem},
    )
    told = build_answer(study, findings)
    assert told.headline == ["No run found a feasible point, so there is no winner."]
    assert told.remarks[0].startswith("Mean violations on p: DE (1) and Random (1.0")
    tables = formatted_tables(study, findings)
    assert {row[1].below for row in tables["designs"].rows} == {"infeasible"}
    assert [cell.aside for cell in tables["summary"].rows[0][1:]] == ["0/3 feas."] * 2


def test_printed_designs_stay_feasible_and_impossible_claims_are_named(tmp_path):
    (tmp_path / "paper.csv").write_text(
        "algorithm,problem,runs,best,mean\nL,d_pressure_vessel,30,6051.5639,6059.714\n"
    )
    study, findings = really_run(
        tmp_path,
        seeds=2,
        stop={"evaluations": 40_000},
        algorithms={"L": {"type": "lshade"}},
        problems={"d": {"suite": "engineering"}},
        published="paper.csv",
    )
    designs = formatted_tables(study, findings)["designs"].tables
    for problem, table in zip(study.problems, designs.values(), strict=True):
        cells = table.rows[0][1 : 2 + problem.settings.dimensions]
        value, *printed = (float(cell.text.replace("−", "-")) for cell in cells)
        again = evaluate(problem.settings.function, printed)
        assert again.feasible
        assert again.value == pytest.approx(value, rel=1e-6)
        assert printed == pytest.approx(findings.runs["L", problem.label].best_x, rel=4e-5)
        assert max(len(cell.text) for cell in cells) < 15
    vessel = designs["d_pressure_vessel"]
    assert vessel.header == ["Algorithm", "Value", "Ts", "Th", "R", "L", "max g"]
    assert [cell.text for cell in vessel.rows[0][1:4]] == ["6059.714", "0.8125", "0.4375"]
    verdicts = findings.tables["replication"].set_index("measure")["verdict"]
    assert verdicts["best"] == "below the known optimum" != verdicts["mean"]
    assert "below the known optimum for L on" in answer_as_text(build_answer(study, findings))


@pytest.mark.slow
def test_de_agrees_with_zielinski_and_laur(tmp_path):
    shipped = YAML(typ="safe").load(CHECKOUT / "studies/zielinski2006.yaml")
    shipped |= {"published": str(CHECKOUT / "studies/published/zielinski2006.csv")}
    del shipped["output"]
    _, findings = really_run(tmp_path, **shipped)
    assert findings.tables["replication"]["verdict"].tolist() == ["agrees"] * 12


def test_an_imported_design_has_a_row_and_may_be_the_best(tmp_path):
    (tmp_path / "theirs.csv").write_text("problem,run,value,violation\nv,1,6059.72,0\nv,2,6100,0\n")
    study, findings = really_run(
        tmp_path,
        seeds=2,
        stop={"evaluations": 200},
        algorithms={
            "R": {"type": "random_search"},
            "T": {"results": "theirs.csv", "holds": "values"},
        },
        problems={"v": {"function": "pressure_vessel"}},
    )
    ours, theirs = formatted_tables(study, findings)["designs"].rows
    assert (ours[1].bold, theirs[1].bold) == (False, True)
    assert [cell.text for cell in theirs[1:]] == ["6059.720", *"–––––"]
