"""Imported runs beside the study's problems, its own trials and each other."""

import numpy as np
import pytest
from scipy import stats
from support.results import imported, really_run, write_tables

import swarmstudy
from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.report import contents, methods
from swarmstudy.report.answer import answer_as_text, build_answer
from swarmstudy.report.answer.verdicts import problem_verdict
from swarmstudy.report.drawing import _figure_module, draw_figures
from swarmstudy.report.publish import publish
from swarmstudy.report.tables import formatted_tables
from swarmstudy.workflow import snapshot

F5 = {"f": {"function": "cec2017.f5", "dimensions": 10}}  # its optimum is 500
RANK_TEST = {"test": "mann_whitney"}


def entry(desk, name, heading, numbers, problem="F5", **keys):
    rows = [["problem", heading], *([problem, number] for number in numbers)]
    return {"results": desk.write(f"{name}.csv", rows), **keys}


def facts(findings):
    return " ".join(caution.fact for caution in findings.cautions)


def test_unequal_numbers_of_runs_are_tested_as_scipy_does(desk):
    a, b = (np.random.default_rng(n).normal(5 + n / 20, 1, n) for n in (12, 30))
    found = desk.findings({"A": entry(desk, "a", "error", a), "B": entry(desk, "b", "error", b)})
    assert found.tables["comparisons"]["p"].item() == pytest.approx(stats.ttest_ind(a, b).pvalue)
    assert found.tables["summary"]["error_mean"].tolist() == pytest.approx([a.mean(), b.mean()])
    assert found.tables["summary"]["mean"].isna().all()  # errors do not tell the values
    assert "The evaluation budget of A and B is unknown." in facts(found)


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("error", "{:.2e}".format),
        ("error", "{:.2f}".format),
        ("fitness", lambda e: f"{500 + e:.3e}"),
    ],
)
def test_fewer_digits_make_no_winner(desk, heading, written):
    errors = np.repeat([0.9949590570932898, 1.9899181141865796], 25)
    copy = [written(error) for error in errors]
    plain = np.array(copy, float) - 500 * (heading == "fitness")
    entries = {"A": entry(desk, "a", "error", errors), "B": entry(desk, "b", heading, copy)}
    found = desk.findings(entries, problems=F5, comparison=RANK_TEST)
    [test] = found.tables["comparisons"].to_dict("records")
    assert (test["p"], test["a12"]) == (1, 0.5)
    assert found.ranks.tolist() == [[1.5, 1.5]]
    assert found.tables["summary"]["cec_score"].tolist() == [1250, 1250]
    assert found.tables["summary"]["error_mean"][0] == pytest.approx(errors.mean(), rel=1e-15)
    would_win = stats.mannwhitneyu(errors, plain).pvalue < 0.05
    assert ("rounding both sides alike changed 1 verdict" in facts(found)) == would_win


def test_rounding_for_one_pair_leaves_the_others_alone(desk):
    close = 2 + np.random.default_rng(0).random(20) * 1e-6
    entries = {
        "A": entry(desk, "a", "error", close),
        "B": entry(desk, "b", "error", close + 1e-5),
        "C": entry(desk, "c", "error", ["2.00e+00"] * 20),
    }
    assert desk.findings(entries).tables["comparisons"]["winner"].tolist() == ["A", "", ""]


def test_errors_below_cecs_floor_tie_with_its_zeros(desk, falling):
    desk.write("A_5_10.txt", [*falling(13, 20), [0] * 20])
    tiny = entry(desk, "b", "error", np.linspace(1e-12, 1e-9, 20))
    found = desk.findings({"A": {"results": "A_5_10.txt"}, "B": tiny}, comparison=RANK_TEST)
    assert found.tables["comparisons"]["p"].item() == 1


def test_values_or_errors_are_asked_for_only_where_it_matters(desk):
    unknown = entry(desk, "a", "result", [501.5, 503.5])
    assert "Add `holds: values` or `holds: errors`" in desk.refusal({"A": unknown}, problems=F5)
    for holds, errors in ("values", [1.5, 3.5]), ("errors", [501.5, 503.5]):
        found = desk.findings({"A": unknown | {"holds": holds}}, problems=F5)
        assert found.runs["A", "f"].final_loss.tolist() == errors
    sphere = {"F5": {"function": "sphere", "dimensions": 2}}
    assert desk.findings({"A": unknown}, problems=sphere).runs["A", "F5"].final_loss[0] == 501.5

    errors, values = entry(desk, "b", "error", [1.5, 2.5]), entry(desk, "c", "fbest", [7.5, 8.5])
    assert "A has values or errors; B has errors" in desk.refusal({"A": unknown, "B": errors})
    assert "Give the optimum" in desk.refusal({"B": errors, "C": values})
    found = desk.findings({"B": errors, "C": values}, problems={"F5": {"optimum": 7}})
    assert found.tables["summary"]["error_mean"].tolist() == [2, 1]
    assert "If they are errors, add `holds: errors`" in desk.refusal({"C": values}, problems=F5)
    assert "never negative" in desk.refusal({"A": entry(desk, "a", "error", [-3.5])})


def test_the_files_problems_are_minimised_unless_the_study_says_otherwise(desk):
    low, high = entry(desk, "a", "score", [1.5, 2.5]), entry(desk, "b", "score", [7.5, 8.5])
    assert desk.findings({"A": low, "B": high}).ranks.tolist() == [[1, 2]]
    assert desk.findings({"A": low | {"maximize": True}, "B": high}).ranks.tolist() == [[2, 1]]
    described = {"f5": {"maximize": True}}
    assert desk.findings({"A": low, "B": high}, problems=described).ranks.tolist() == [[2, 1]]


@pytest.mark.parametrize(
    "name", ["cec_f5_10d", "5", "f05", "CEC2017-F5", "F5: Rastrigin", "F5_10D"]
)
def test_a_problem_may_be_named_in_many_ways(desk, name):
    problems = {"cec": {"suite": "cec2017", "functions": [5], "dimensions": [10]}}
    study = desk.study({"A": entry(desk, "a", "error", [1.5], name)}, problems=problems)
    assert list(imported(study)["A"].samples) == ["cec_f5_10d"]


def test_files_that_name_no_problem_are_of_the_only_one(desk):
    entries = {name: {"results": desk.write(f"{name}.csv", "error\n1.5\n2.5\n")} for name in "AB"}
    assert list(imported(desk.study(entries))["B"].samples) == ["problem"]
    assert list(imported(desk.study(entries, problems=F5))["B"].samples) == ["f"]
    two = F5 | {"g": {"function": "sphere", "dimensions": 2}}
    assert "may be f or g" in desk.refusal(entries, problems=two)


def test_a_name_that_fits_two_problems_is_refused(desk):
    problems = {"cec": {"suite": "cec2017", "functions": [5], "dimensions": [10, 30]}}
    message = desk.refusal({"A": entry(desk, "a", "error", [1.5])}, problems=problems)
    assert "may be cec_f5_10d or cec_f5_30d" in message


def test_lacking_a_listed_problem_is_refused_and_lacking_one_of_the_files_is_told(desk):
    both = {"results": desk.write("b.csv", "F5,F7\n1.5,2.5\n"), "holds": "errors"}
    entries = {"A": entry(desk, "a", "error", [1.5]), "B": both}
    suite = {"cec": {"suite": "cec2017", "functions": [5, 7], "dimensions": 10}}
    message = desk.refusal(entries, problems=suite)
    assert "A has no runs on cec_f7" in message
    assert "`functions: [5]`" in message
    study = desk.study(entries)
    assert [problem.label for problem in study.problems] == ["F5"]
    assert study.notices == ("Left out for all algorithms, since A has no runs there: F7.",)
    account = imported(desk.study(entries, problems=F5))["B"].import_description
    assert "left out, since the study lacks these problems: F7" in account


def test_cautions_about_identical_runs_copies_and_budgets(desk):
    varied = [1.5, 2.5, 3.5]
    entries = {
        "A": entry(desk, "a", "error", [4.25] * 3, budget=1000),
        "B": entry(desk, "b", "error", varied, budget=5000),
        "C": entry(desk, "c", "error", varied, budget=5000),
        "D": entry(desk, "d", "error", [0] * 3, budget=5000),
    }
    told = facts(desk.findings(entries))
    assert told.count("are identical") == 1
    assert "All runs of A are identical on F5." in told
    assert "B and C have the same result in every run." in told
    assert "5.0 times as many evaluations as A" in told
    assert "unknown" not in told


def test_cautions_about_copies_and_digits_use_the_studys_names(desk):
    errors = np.repeat([0.9949590570932898, 1.9899181141865796, 2.9848771712798694], [40, 9, 1])
    entries = {
        "A": entry(desk, "a", "error", errors),
        "B": entry(desk, "b", "error", errors),
        "C": entry(desk, "c", "error", map("{:.2f}".format, errors)),
    }
    names = {"A": "Ant", "B": "Bee", "f": "Rastrigin"}
    told = facts(desk.findings(entries, problems=F5, comparison=RANK_TEST, names=names))
    assert "Ant and Bee have the same result in every run." in told
    assert "changed 2 verdicts, on Rastrigin." in told


def test_a_tie_by_rounding_is_not_given_as_one_mean(desk):
    study = desk.study(
        {
            "A": entry(desk, "a", "error", ["1.2", "1.3"]),
            "B": entry(desk, "b", "error", ["1.2345678", "1.3345678"]),
        }
    )
    verdict = problem_verdict(study, analyse(study, read_runs(study)), 0)
    assert verdict == "All algorithms tie (mean error 1.25 to 1.28)."


def test_infeasible_runs_rank_last(desk):
    text = "alg,problem,fitness,feasible\nA,spring,0.001,0\nA,spring,0.014,1\nB,spring,0.015,1\n"
    assert desk.findings({"all": {"results": desk.write("a.csv", text)}}).ranks.tolist() == [[2, 1]]
    blind = {"A": entry(desk, "b", "fitness", [0.015], "spring")}
    study = desk.study(blind, problems={"s": {"function": "spring"}})
    assert "all of its runs count as feasible" in study.notices[0]


def test_published_figures_that_the_files_cannot_answer_are_left_out(desk):
    desk.write(
        "paper.csv", "algorithm,problem,runs,error_mean,mean,iterations_mean\nA,F5,3,2.5,9,7\n"
    )
    found = desk.findings({"A": entry(desk, "a", "error", [1.5, 2.5, 3.5])}, published="paper.csv")
    verdicts = found.tables["replication"][["measure", "verdict"]]
    assert verdicts.to_numpy().tolist() == [["error_mean", "agrees"]]
    assert "iterations of 'A', which its files do not give" in found.replication_notes[-1]


def test_a_changed_file_changes_the_snapshot(desk):
    entries = {"A": entry(desk, "a", "error", [1.5, 2.5])}
    first = snapshot.dumps(desk.study(entries))
    entry(desk, "a", "error", [1.5, 2.5])
    assert snapshot.dumps(desk.study(entries)) == first
    entry(desk, "a", "error", [1.5, 2.6])
    assert snapshot.dumps(desk.study(entries)) != first


def test_results_is_a_parameter_where_there_is_a_type(desk):
    desk.write("own.py", "def search(problem, rng, results): pass")
    own = {"A": {"type": "own.py:search", "results": "a.csv"}}
    study = desk.study(own, seeds=1, stop={"evaluations": 9}, problems=F5)
    assert study.settings["A", "f"].algorithm.parameters == {"results": "a.csv"}
    assert "seeds: missing" in desk.refusal(own | {"B": entry(desk, "b", "error", [1.5])})


def test_what_needs_trials_is_refused_where_none_are_run(desk):
    message = desk.refusal({"A": entry(desk, "a", "error", [1.5])}, figures={"generations": True})
    assert "figures.generations: needs trials that are run here" in message


def test_imported_and_run_contestants_share_the_whole_report(desk, falling):
    desk.write("cec/C_bowl.txt", falling())
    study, findings = really_run(
        desk.folder,
        seeds=3,
        stop={"evaluations": 2000, "error": 1e-8},
        algorithms={
            "Final": entry(desk, "a", "error", [1.5, 2.5, "NaN"], "bowl"),
            "DE": {"type": "de"},
            "Curves": {"results": "cec/C_{problem}.txt", "budget": 2000},
        },
        problems={"bowl": {"function": "sphere", "dimensions": 2}},
        figures={"boxes_at": [5], "generations": True, "coordinates": True, "samples": True},
        audit=["centre_bias"],
    )
    summary = findings.tables["summary"]
    assert summary["imported"].tolist() == [True, False, True]
    assert summary["aocc"].notna().tolist() == [False, True, False]
    times = findings.tables["ert"].query("algorithm != 'DE'")  # between checkpoints, nobody knows
    assert times.to_numpy().tolist() == [["Curves", "bowl", 1e-8, 0, np.inf]]
    assert findings.tables["bias_problems"]["skipped"][0] == "imported results"
    ecdf = findings.tables["ecdf"].query("algorithm == 'Curves'")
    targets = 10 ** np.linspace(2, -8, 51)
    assert ecdf["share"].tolist() == pytest.approx(
        [(e[:, None] <= targets).mean() for e in falling()]
    )
    assert ecdf["evaluations"].tolist()[:5] == [20, 40, 60, 100, 200]

    for figure in contents.planned_figures(study):
        _figure_module(figure.kind).select(study, findings, figure.subject)
    curves = _figure_module("convergence").select(study, findings, study.problems[0]).curves
    assert [curve.look.name for curve in curves] == ["DE", "Curves (imported)"]
    assert curves[1].quartiles[1] == pytest.approx(np.median(falling(), axis=1))
    text = methods.methods_paragraph(study, findings)
    assert "We ran DE on" in text
    assert "Curves were made elsewhere and imported: 6 runs on each problem" in text

    write_tables(study, findings)
    loaded = swarmstudy.load(study.output)
    assert loaded.trials.groupby("algorithm").size().to_dict() == {"Curves": 6, "DE": 3, "Final": 3}
    steps = loaded.convergence.query("algorithm == 'Curves' and seed == 1")
    assert steps["error"].tolist() == falling()[:, 0].tolist()
    assert set(loaded.convergence["algorithm"]) == {"Curves", "DE"}
    again = desk.findings({"all": {"results": "results"}})
    assert again.tables["summary"]["runs"].sum() == 12


@pytest.mark.slow
def test_final_results_alone_are_drawn_and_published(desk):
    text = "alg,fn,dim,score,feasible\n" + "".join(
        f"{a},{f},{d},{run + len(a) / 7:.4f},{int(run > 0 or f == 'x')}\n"
        for a in ("A", "BB") for f in "xy" for d in (2, 5) for run in range(3)
    )  # fmt: skip
    study = desk.study({"all": {"results": desk.write("a.csv", text)}})
    findings = analyse(study, read_runs(study))
    captions = draw_figures(study, findings)
    publish(study, findings, captions)
    assert "5d/ranks" in captions
    assert not any(name.startswith(("convergence", "ecdf", "panels")) for name in captions)
    assert "A ranks first" in (study.output / "answer.txt").read_text()


def test_more_runs_do_not_make_the_best_score(desk):
    rng = np.random.default_rng(0)
    samples = {"A": rng.normal(5, 1, 10), "B": rng.normal(5, 1, 10), "C": rng.normal(5.5, 1, 90)}
    study = desk.study({name: entry(desk, name, "error", runs) for name, runs in samples.items()})
    table = formatted_tables(study, analyse(study, read_runs(study)))["scores"]
    assert not any(row[2].bold for row in table.rows)
    assert "The numbers of runs differ" in table.note


def test_runs_that_are_only_taken_for_feasible_are_not_said_to_be(desk):
    text = "alg,problem,fitness\nA,spring,0.014\nA,spring,0.016\nB,spring,0.015\nB,spring,0.017\n"
    entries = {"All": {"results": desk.write("runs.csv", text)}}
    study = desk.study(entries, problems={"spring": {"function": "spring"}})
    assert "found a feasible" not in answer_as_text(
        build_answer(study, analyse(study, read_runs(study)))
    )


def test_cec_2022s_score_is_not_won_by_a_files_rounding(desk):
    def results(name, digits):
        rows = [["F1", run, f"{1.23449876543 * (run + 1):.{digits}g}"] for run in range(7)]
        return {"results": desk.write(name, [["problem", "run", "error"], *rows])}

    algorithms = {"Short": results("a.csv", 4), "Long": results("b.csv", 12)}
    problems = {"F1": {"function": "sphere", "dimensions": 2}}
    scores = desk.findings(algorithms, problems=problems).tables["scores"]
    assert scores["cec_score"].tolist() == [24.5, 24.5]


def test_cec_2022s_score_counts_speed_only_if_both_sides_tell_it(desk):
    rows = [["F1", run, 0] for run in range(3)]
    algorithms = {
        "File": {"results": desk.write("a.csv", [["problem", "run", "error"], *rows])},
        "DE": {"type": "de", "population": 20},
    }
    problems = {"F1": {"function": "sphere", "dimensions": 2}}
    stop = {"evaluations": 5000, "error": 1e-8}
    _, findings = really_run(
        desk.folder, seeds=3, stop=stop, algorithms=algorithms, problems=problems
    )
    assert findings.tables["scores"]["cec_score"].tolist() == [4.5, 4.5]


def test_a_copy_ties_though_its_rounding_takes_a_run_across_the_target(desk):
    def results(name, errors):
        rows = [["F1", run, error] for run, error in enumerate(errors)]
        return {"results": desk.write(name, [["problem", "run", "error"], *rows])}

    algorithms = {
        "Short": results("a.csv", ["1.00e-02", "1.23e+00", "2.35e+00"]),
        "Long": results("b.csv", ["1.00349e-02", "1.23456e+00", "2.34567e+00"]),
    }
    problems = {"F1": {"function": "sphere", "dimensions": 2, "stop": {"error": 0.01}}}
    assert desk.findings(algorithms, problems=problems).tables["effects"]["chance"].item() == 0.5
