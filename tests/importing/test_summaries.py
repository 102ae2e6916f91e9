"""A paper's table of means, in the layouts that papers print."""

import pytest
from support.results import imported, write_tables

import swarmstudy
from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse

PRINTED = {
    ("GWO", "F1"): (1.25, 0.11),
    ("GWO", "F2"): (2.25e-3, 0.21),
    ("PSO", "F1"): (10.5, 0.02),
    ("PSO", "F2"): (-20.5, 3.5),
}
LAYOUTS = {
    "plus or minus": "Function,GWO,PSO\nF1,1.25 ± 0.11,10.5±0.02\nF2,2.25e-3 ± 0.21,-20.5 ± 3.5\n",
    "brackets and marks": "Function,GWO,PSO\nF1,1.25 (0.11),10.5(0.02) +\n"
    "F2,2.25e-3 (0.21),-20.5 (3.5)(-)\n+/-/=,,1/1/0\n",
    "pairs": "Function,GWO_mean,GWO_std,PSO_mean,PSO_std\nF1,1.25,0.11,10.5,0.02\n"
    "F2,2.25e-3,0.21,-20.5,3.5\nAverage,0.6,0.2,-5.5,1.7\n",
    "statistic first": "Function,Mean (GWO),Mean (PSO),SD (GWO),SD (PSO)\nF1,1.25,10.5,0.11,0.02\n"
    "F2,2.25e-3,-20.5,0.21,3.5\n",
    "two headers": "Table 3\nF,GWO,,,PSO,,\n,Ave,Std,Time,Ave,Std,Time\n"
    "1,1.25,0.11,7.5,10.5,0.02,8.5\n2,2.25e-3,0.21,7.5,-20.5,3.5,8.5\n",
    "blocks": "Function,Metric,GWO,PSO\nF1,Mean,1.25,10.5\n,Std,0.11,0.02\n,Rank,1,2\n"
    "F2,Mean,2.25e-3,-20.5\n,Std,0.21,3.5\n,Rank,2,1\nMean rank,,1.5,1.5\n",
    "name in the middle": ",,GWO,PSO\n,Mean,1.25,10.5\nF1,Std,0.11,0.02\n,p,NA,0.001\n"
    ",Mean,2.25e-3,-20.5\nF2,Std,0.21,3.5\n,p,NA,0.04\n",
    "spread below": "Function,GWO,PSO\nF1,1.25,10.5\n,(0.11),(0.02)\n"
    "F2,2.25e-3,-20.5\n,(0.21),(3.5)\n",
    "a block for each algorithm": "GWO\nFunc.,Mean,Std\nF1,1.25,0.11\nF2,2.25e-3,0.21\n\n"
    "PSO\nFunc.,Mean,Std\nF1,10.5,0.02\nF2,-20.5,3.5\n",
    "a block for each problem": "Algorithm,Mean,Std\nF1\nGWO,1.25,0.11\nPSO,10.5,0.02\n"
    "F2\nGWO,2.25e-3,0.21\nPSO,-20.5,3.5\n",
    "a block for each statistic": "Mean\nFunction,GWO,PSO\nF1,1.25,10.5\nF2,2.25e-3,-20.5\n"
    "Std\nFunction,GWO,PSO\nF1,0.11,0.02\nF2,0.21,3.5\n",
    "turned": "Algorithm,,F1,F2\nGWO,mean,1.25,2.25e-3\n,std,0.11,0.21\nPSO,mean,10.5,-20.5\n"
    ",std,0.02,3.5\n",
    "long": "method,function,mean_time,mean_fitness,std_fitness\nGWO,F1,7.5,1.25,0.11\n"
    "PSO,F1,7.5,10.5,0.02\nGWO,F2,7.5,2.25e-3,0.21\nPSO,F2,7.5,-20.5,3.5\n",
    "names with statistics": ",GWO,PSO\nF1 mean,1.25,10.5\nF1 std,0.11,0.02\n"
    "F2 mean,2.25e-3,-20.5\nF2 std,0.21,3.5\n",
}
SAVED_AS = {
    "as it is": (str, "utf-8"),
    "by a German Excel": (lambda text: text.replace(",", ";").replace(".", ","), "cp1252"),
    "in capitals, with tabs": (
        lambda t: t.upper().replace(",", "\t").replace("\n", "\r\n"),
        "utf-16",
    ),
    "in small letters": (str.lower, "utf-8-sig"),
}


def figures(desk, text, **entry):
    study = desk.study({"Paper": {"results": desk.write("table.csv", text), **entry}})
    return {
        (label, problem): sample.summary.statistics
        for label, contestant in imported(study).items()
        for problem, sample in contestant.samples.items()
    }


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_summaries(desk, layout, saved):
    change, encoding = SAVED_AS[saved]
    desk.write("table.csv", change(LAYOUTS[layout]), encoding=encoding)
    found = {
        (label.upper(), problem.upper()): (
            each.summary.statistics["mean"],
            each.summary.statistics["sd"],
        )
        for label, contestant in imported(desk.study({"Paper": {"results": "table.csv"}})).items()
        for problem, each in contestant.samples.items()
    }
    assert found == PRINTED


@pytest.mark.parametrize(
    "text",
    [
        "| Function | GWO |\n|---|---|\n| F1 | **1.25** ± 0.11 |\n",
        "Function GWO\nF1 1.25 ± 0.11\n",
        "=======\nFunc   GWO mean   GWO std\nF1     1.25       0.11\n",
        "Function Stat GWO\nF1 Mean 1.25\nStd 0.11\n",
        "Function,GWO\nF1,1.25×10^0 ± 1.1E−01\n",
    ],
)
def test_a_table_that_was_pasted_from_a_page(desk, text):
    assert figures(desk, text) == {("Paper", "F1"): {"mean": 1.25, "sd": 0.11}}


def test_the_five_figures_of_cec_and_a_size_in_each_title(desk):
    head = "Func.,Best,Worst,Median,Mean,Std\n"
    found = figures(desk, f"D = 10\n{head}1,0,4,1,1.5,2.5\n30D\n{head}1,1,9,2,3.5,4.5\n")
    assert list(found) == [("Paper", "F1_10d"), ("Paper", "F1_30d")]
    assert found["Paper", "F1_30d"] == {"best": 1, "worst": 9, "median": 2, "mean": 3.5, "sd": 4.5}


def test_ranks_in_brackets_and_standard_errors_are_no_deviations(desk):
    assert figures(desk, "Function,GWO,PSO\nF1,1.25 (1),10.5 (2)\n")["PSO", "F1"] == {"mean": 10.5}
    assert figures(desk, "Function,mean,std error\nF1,1.25,0.5\n")["Paper", "F1"] == {"mean": 1.25}


def test_a_name_keeps_a_statistics_word(desk):
    found = figures(desk, "Function,DE/best/1 mean,DE_best_mean\nF1,1.5,2.5\n")
    assert [label for label, _ in found] == ["DE/best/1", "DE_best"]


def test_means_alone_need_a_familiar_algorithm_or_a_count_of_runs(desk):
    assert figures(desk, "Function,Mine,PSO\nF1,1.5,2.5\n")["Mine", "F1"] == {"mean": 1.5}
    text = "Function,Mine,Yours\nF1,1.5,2.5\n"
    assert figures(desk, text, run_count=30)["Yours", "F1"] == {"mean": 2.5}
    assert "nothing says" in desk.refusal({"Paper": {"results": "table.csv"}})
    times = desk.write("cpu_time.csv", "Function,Mine,PSO\nF1,1.5,2.5\n")
    assert "nothing says" in desk.refusal({"Paper": {"results": times}})


@pytest.mark.parametrize(
    "text",
    [
        "run,best_fitness,mean_fitness\n1,1.5,7.5\n2,2.5,6.5\n",
        "best_fitness,mean_fitness\n1.5,7.5\n2.5,6.5\n",
        "Run,F1\nMean,2.0\nStd,0.7\n1,1.5\n2,2.5\n",
        "Function,1,2,Mean,Std\nF1,1.5,2.5,2.0,0.7\n",
    ],
)
def test_runs_with_means_beside_them_stay_runs(desk, text):
    assert list(desk.read(desk.write("runs.csv", text)).values()) == [[1.5, 2.5]]


def test_a_table_that_does_not_say_what_it_holds_is_doubted_or_asked(desk):
    mine = {"results": desk.write("mine.csv", "problem,error\nF1,1.5\nF1,2.5\n")}
    entries = {"Mine": mine, "Paper": {"results": desk.write("t.csv", "Function,Mean\nF1,3.5\n")}}
    study = desk.study(entries)
    assert "is taken to have errors" in study.notices[0]
    assert "left out" not in imported(study)["Paper"].import_description
    desk.write("t.csv", "Function,Mean\nF1,103.5\n")
    assert "Add `holds: values` or `holds: errors`" in desk.refusal(entries)


def test_a_mean_outside_best_and_worst_is_doubted(desk):
    paper = {"results": desk.write("table.csv", "Function,Best,Mean,Worst\nF1,9.5,5.5,1.5\n")}
    assert "whether higher is better" in desk.study({"Paper": paper}).notices[0]
    assert desk.study({"Paper": paper | {"maximize": True}}).notices == ()


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("Function,Mean,Std\nF1,1.5,-0.5\n", {}, "line 2: found '-0.5' as a standard deviation"),
        ("Function,Mean\nF1,1.5\nF2,2.5\nF3,1.5x\n", {}, "line 4: column 'Mean': found '1.5x'"),
        ("Function,runs,Mean\nF1,25,1.5\n", {"run_count": 30}, "found 25 runs, but `run_count`"),
        ("Function,SADE,SaDE\nF1,1.5,2.5\n", {}, "'SADE' and 'SaDE' name the same statistic"),
        ("Function,mean_gap,mean_acc\nF1,1.5,2.5\n", {}, "cannot tell what gap and acc are"),
    ],
)
def test_faults_are_told_with_their_place(desk, text, keys, message):
    assert message in desk.refusal({"Paper": {"results": desk.write("table.csv", text), **keys}})


def test_ranking_by_the_median_needs_one(desk):
    entries = {"Paper": {"results": desk.write("table.csv", LAYOUTS["pairs"])}}
    assert "GWO have no median on F1, F2" in desk.refusal(entries, comparison={"rank_by": "median"})
    desk.write("table.csv", "Algorithm,Mean,Median\nA,1.5,3.5\nB,2.5,2.25\n")
    assert desk.findings(entries, comparison={"rank_by": "median"}).ranks.tolist() == [[2, 1]]


@pytest.mark.parametrize(
    "title",
    [
        "Table 4. Standard deviation of the results",
        "Table 6. p-values of the test",
        "CPU time (s)\nD = 30",
        "Best results over 30 runs",
    ],
)
def test_a_title_may_say_that_the_numbers_are_no_means(desk, title):
    text = "Function,GWO,PSO\nF1,1.25,3.5\nF2,4.75,2.25\n"
    assert "It begins" in desk.refusal({"A": {"results": desk.write("t.csv", f"{title}\n{text}")}})
    assert len(figures(desk, f"Results after 500 iterations\n{text}")) == 4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Function,Best (Mean)\nF1,1.25 (2.5)\n", {"best": 1.25, "mean": 2.5}),
        ("Mean ± 95% confidence interval\nFunction,GWO\nF1,1.25 ± 0.5\n", {"mean": 1.25}),
        ("Function,n,Mean\nF1,100,1.25 × 10⁻³\n", {"mean": 1.25e-3}),
        ("Mean,Std\nF1,1.25,0.5\n", {"mean": 1.25, "sd": 0.5}),
    ],
)
def test_what_each_number_is(desk, text, expected):
    assert figures(desk, text) == {("Paper", "F1"): expected}


def test_a_name_may_have_a_measures_word_in_it(desk):
    text = "Problem,SR-GWO,Time-varying PSO,GWO time\nGear ratio,1.5,2.5,60.5\nScore,1.5,2.5,9.5\n"
    assert list(figures(desk, text)) == [
        ("SR-GWO", "Gear ratio"),
        ("Time-varying PSO", "Gear ratio"),
    ]


def test_a_finished_study_of_summaries_alone_can_be_loaded(desk):
    study = desk.study({"Paper": {"results": desk.write("table.csv", LAYOUTS["pairs"])}})
    write_tables(study, analyse(study, read_runs(study)))
    loaded = swarmstudy.load(study.output)
    assert (len(loaded.summary), len(loaded.convergence)) == (4, 0)
