"""The check that every reading must pass."""

import re
from dataclasses import replace

import numpy as np
import pytest
import yaml
from support.results import imported

from swarmstudy.importing.formats import long_table

SCALES = [2.5, 410.5, 0.0375, 66.5, 9100.5]


def offers(message):
    return [yaml.safe_load(line)["A"] for line in re.findall(r"(?m)^    A: .*", message)]


def contestants(desk, entry):
    return list(imported(desk.study({"A": entry})))


def means(desk, **columns):
    """Return an entry for a table of means, with these columns before GWO and PSO."""
    columns |= {"GWO": SCALES, "PSO": [3 * scale for scale in SCALES]}
    rows = zip([f"F{n + 1}" for n in range(len(SCALES))], *columns.values(), strict=True)
    return {"results": desk.write("t.csv", [["Function", *columns], *rows]), "run_count": 30}


def test_a_reader_that_skips_a_number_is_refused(desk, monkeypatch):
    name = desk.write("t.csv", "problem,error\nF1,1.5\nF1,2.5\nF1,0.25\n")
    read = long_table.read
    monkeypatch.setattr(long_table, "read", lambda t: read(replace(t, rows=t.rows[:2])))
    assert "line 4: cannot tell which algorithm and problem '0.25'" in desk.refusal(
        {"A": {"results": name}}
    )


def test_each_unused_column_is_named_with_its_reason(desk):
    text = "problem,error,pop,time,host\nF1,1.5,30,0.7,a\nF1,2.5,30,0.8,b\n"
    account = imported(desk.study({"A": {"results": desk.write("t.csv", text)}}))[
        "A"
    ].import_description
    assert "'pop' (the same in every row), 'time' (other measures), 'host' (text)" in account


@pytest.mark.parametrize("name", ["RUN", "FES"])
def test_an_optimiser_that_is_named_like_a_count(desk, name):
    entry = means(desk, **{name: [scale / 300 for scale in SCALES]})
    assert contestants(desk, entry) == [name, "GWO", "PSO"]
    assert contestants(desk, means(desk, FES=[30000, 29000, 30000, 12000, 700])) == ["GWO", "PSO"]


def test_a_measure_is_dropped_only_if_it_is_unlike_the_results(desk):
    assert contestants(desk, means(desk, Time=[950.5, 0.3, 880.5, 0.7, 0.2])) == ["GWO", "PSO"]
    message = desk.refusal({"A": means(desk, Time=[2 * scale + 0.1 for scale in SCALES])})
    chosen = [set(contestants(desk, entry)) for entry in offers(message)[:2]]
    assert chosen == [{"GWO", "PSO"}, {"GWO", "PSO", "Time"}]


def test_an_optimum_must_bound_the_results(desk):
    assert contestants(desk, means(desk, Optimum=[s / 2 for s in SCALES])) == ["GWO", "PSO"]
    between = means(desk, Optimum=[2.1 * scale for scale in SCALES])
    assert "'Optimum' may be an algorithm" in desk.refusal({"A": between})


def test_a_row_is_not_dropped_for_its_name_either(desk):
    text = "Algorithm,F1,F2\nGWO,1.5,20.5\nSUM,0.5,9.5\nPSO,2.5,30.5\n"
    entry = {"results": desk.write("t.csv", text), "run_count": 30}
    assert set(contestants(desk, offers(desk.refusal({"A": entry}))[0])) == {"GWO", "SUM", "PSO"}
    desk.write("t.csv", text.replace("0.5,9.5", "4.0,51.0"))
    assert contestants(desk, entry) == ["GWO", "PSO"]


def test_a_setting_is_no_contestant_unless_the_entry_says_so(desk):
    entry = means(desk, M=[1] * 5)
    study = desk.study({"A": entry})
    assert list(imported(study)) == ["GWO", "PSO"]
    assert "'M' is constant" in study.notices[0]
    assert contestants(desk, entry | {"only": {"algorithm": ["M", "GWO"]}}) == ["M", "GWO"]
    assert contestants(desk, entry | {"columns": {"problem": 1, "mean": "{algorithm}"}}) == [
        "GWO",
        "PSO",
    ]


def test_zeros_may_be_an_optimum_or_the_winner(desk):
    assert "'Mine' is constant" in desk.refusal({"A": means(desk, Mine=[0] * 5)})
    assert contestants(desk, means(desk, HHO=[0] * 5)) == ["HHO", "GWO", "PSO"]


def test_ranks_and_totals_in_other_words(desk):
    assert contestants(desk, means(desk, rank_de=[1, 2, 1, 1, 2], de=SCALES)) == [
        "de",
        "GWO",
        "PSO",
    ]
    text = "Function,GWO,PSO\nF1,1.5,2.5\nF2,10.5,20.5\nF3,0.5,0.25\nSuma,12.5,23.25\n"
    assert ("GWO", "Suma") not in desk.read(desk.write("t.csv", text))
    assert ("GWO", "Suma") in desk.read(desk.write("t.csv", text.replace("23.25", "29.5")))


def test_a_mean_is_no_run_whatever_its_label(desk):
    runs = [1.25, 4.5, 2.75, 9.5, 3.5]
    name = desk.write("t.csv", [["error"], *([x] for x in [*runs, np.mean(runs), np.std(runs)])])
    assert "line 7: the number in column 1 is the mean" in desk.refusal({"A": {"results": name}})


def test_runs_that_are_numbered_within_their_names(desk):
    rows = [["algorithm", "error"], *([f"SA_start{n}", n * 7 % 11 + 0.5] for n in range(12))]
    assert "'SA_start' and a number" in desk.refusal({"A": {"results": desk.write("t.csv", rows)}})


def runs_with(heading, levels, effect, count=8):
    rng = np.random.default_rng(0)
    rows = [
        [
            name,
            int(rng.integers(10**6)),
            level,
            round(rng.random() + effect * (level == levels[0]), 4),
        ]
        for name in ("DE", "PSO")
        for _ in range(count)
        for level in levels
    ]
    return [["algorithm", "seed", heading, "error"], *rows]


@pytest.mark.parametrize("columns", [None, {"algorithm": 1, "run": "seed", "result": "error"}])
def test_budgets_are_not_pooled_by_any_entry_on_offer(desk, columns):
    entry = {
        "results": desk.write("t.csv", runs_with("budget", [100, 10000], 5)),
        "columns": columns,
    }
    message = desk.refusal({"A": entry})
    assert "column 'budget' sorts the runs into 100 and 10000, whose results differ" in message
    assert {"budget": 10000} in [each.get("only") for each in offers(message)]
    for each in offers(message):
        assert {len(runs) for runs in desk.read(each.pop("results"), **each).values()} == {8}


def test_groups_are_pooled_if_they_do_not_differ_or_follow_from_the_result(desk):
    def notices(rows, **keys):
        return desk.study({"A": {"results": desk.write("t.csv", rows), **keys}}).notices

    assert "they are pooled" in notices(runs_with("tag", ["a", "b"], 0))[0]
    assert "they are pooled" in notices(runs_with("tag", ["a", "b"], 5), runs="rows")[0]
    assert notices(runs_with("host", ["a", "b"], 0)) == ()
    assert notices(runs_with("status", ["stalled", "ok"], 5)) == ()
    differing = desk.write("t.csv", runs_with("host", ["a", "b"], 5))
    assert "column 'host' sorts" in desk.refusal({"A": {"results": differing}})


def test_a_sweep_with_one_run_for_each_setting(desk):
    text = "algorithm,pop_size,error\nDE,10,5.5\nDE,20,1.5\nDE,50,2.5\n"
    assert "column 'pop_size' sorts" in desk.refusal({"A": {"results": desk.write("t.csv", text)}})


def test_runs_side_by_side_are_not_pooled_across_settings(desk):
    text = "fn,pop,R1,R2,R3,R4\nF1,10,5.5,6.5,5.2,7.5\nF1,50,1.5,0.5,1.2,0.7\n"
    entry = {"results": desk.write("t.csv", text), "columns": {"problem": "fn", "result": "R*"}}
    assert "column 'pop' sorts" in desk.refusal({"A": entry})


def test_several_columns_name_one_problem(desk):
    rng = np.random.default_rng(0)
    rows = [
        [size, radius, name, size // 5 + int(rng.integers(9))]
        for size, radius in [(500, 0.06), (500, 0.09), (800, 0.05)]
        for name in ("Ant", "Bee")
        for _ in range(6)
    ]
    name = desk.write("t.csv", [["Size", "Radius", "Algorithm", "Evaluation"], *rows])
    entry = offers(desk.refusal({"A": {"results": name}}))[0]
    found = desk.read(name, columns=entry["columns"])
    assert len(found) == 6
    assert found["Bee", "Size=800 Radius=0.05"] == [row[3] for row in rows[-6:]]


def test_copied_files_are_left_out_but_equal_results_are_not(desk):
    for run, result in enumerate([0, 0, 1.5, 1.5, 2.5], 1):
        desk.write(f"run{run}.csv", f"error\n{result}\n")
    assert desk.study({"A": {"results": "run{run}.csv"}}).notices == ()
    desk.write("run1 (1).csv", "error\n0\n"), desk.write("run5 - Copy.csv", "error\r\n2.50\r\n")
    assert desk.read("run{run}.csv") == {("A", "problem"): [0, 0, 1.5, 1.5, 2.5]}
    [notice] = desk.study({"A": {"results": "run{run}.csv"}}).notices
    assert "copies: run1 (1).csv, run5 - Copy.csv" in notice


def test_a_copied_folder_and_rows_pasted_twice(desk):
    for folder in ("old", "new"):
        for run, result in enumerate([1.5, 0.5, 2.5]):
            desk.write(f"{folder}/run{run}.csv", f"error\n{result}\n")
    message = desk.refusal({"A": {"results": "*/run{run}.csv"}})
    assert offers(message)[0] == {"results": "old/run{run}.csv"}
    twice = desk.write("t.csv", "error\n" + "1.5\n0.5\n2.5\n" * 2)
    assert "line 5: from here on, runs repeat" in desk.refusal({"A": {"results": twice}})


def test_a_setting_that_differs_between_files(desk):
    for run in range(10):
        desk.write(
            f"run{run}.csv",
            f"budget,error\n{100 if run < 5 else 900},{20.5 - run * 7 % 5 - 9 * (run > 4)}\n",
        )
    entry = offers(desk.refusal({"A": {"results": "run{run}.csv"}}))[0]
    assert desk.read("run{run}.csv", only=entry["only"]) == {
        ("A", "problem"): [11.5, 9.5, 7.5, 10.5, 8.5]
    }


PASTED = (
    "Func. PSO Mine\nF1 Mean 10.5 9.5\n{}Std 5.5 5.25\nF2 Mean 1.25 1.5\n{}Std 0.11 0.13\n"
    "F3 Mean 51.5 50.5\n{}Std 2.5 2.75\n"
)


def deviations(desk, text):
    study = desk.study({"A": {"results": desk.write("t.txt", text)}})
    return [
        each.summary.statistics.get("sd") for each in imported(study)["Mine"].samples.values()
    ], study.notices


def test_deviations_never_slip_to_the_next_problem(desk):
    assert deviations(desk, PASTED.format("≈ ≈\n", "+ -\n", "+\n")) == ([5.25, 0.13, 2.75], ())
    message = desk.refusal(
        {"A": {"results": desk.write("t.txt", PASTED.format(*["þ þ þ þ þ\n"] * 3))}}
    )
    assert "the deviation is missing on F1" in message and not offers(message)


def test_a_gap_is_named_and_a_regular_one_refused(desk):
    whole = PASTED.format("", "", "")
    found, [notice] = deviations(desk, whole.replace("0.13", "NA"))
    assert found == [5.25, None, 2.75] and "no deviation of Mine on F2" in notice
    assert deviations(desk, whole.replace("0.11 0.13", "NA NA"))[0] == found
    name = desk.write("t.txt", whole.replace("Std 0.11 0.13\n", ""))
    assert offers(desk.refusal({"A": {"results": name}}))[0]["only"] == {"problem": ["F1", "F3"]}


@pytest.mark.parametrize(
    ("rows", "is_read"),
    [
        ("F1,1.5,3.125-\nF2,2.5,4.5\n", False),
        ("F1,1.5+,3.125-\nF2,2.5=,4.5\n", True),
        ("F1,1.5,3.125 -\nF2,2.5,4.5\n", True),
        ("F1,1.5,3.125-\nF2,2.5,4.5-\n", True),
    ],
)
def test_a_minus_after_a_number(desk, rows, is_read):
    name = desk.write("t.csv", f"Function,GWO,PSO\n{rows}")
    if is_read:
        assert desk.read(name)["PSO", "F1"] == [3.125]
    else:
        assert "line 2: found '3.125-', which may mean -3.125" in desk.refusal(
            {"A": {"results": name}}
        )


@pytest.mark.parametrize(
    "text",
    [
        "F Ant Bee\nave std ave std\nF1 2.5 0.25 1.5 0.125\nF2 4.5 0.5 3.5 0.75\n",
        "## Problem: F1\n| Algorithm | Mean | Std |\n|---|---|---|\n| Ant | 2.5 | 0.25 |\n"
        "| Bee | 1.5 | 0.125 |\n## Problem: F2\n"
        "| Algorithm | Mean (Penalized) | Std (Penalized) |\n"
        "|---|---|---|\n| Ant | 4.5 | 0.5 |\n| Bee | 3.5 | 0.75 |\n",
        "Function,Algorithm,Mean,Std\nF1,Ant,2.5,0.25,,A note\nF1,Bee,1.5,0.125\n"
        "F2,Ant,4.5,0.5,,F1,0.01,0.02\nF2,Bee,3.5,0.75,,F2,0.2,0.03\n",
        "alg,Ant,Bee\nfid,,\n1,2.5 ± 0.25,1.5 ± 0.125\n2,4.5 ± 0.5,3.5 ± 0.75\n",
    ],
)
def test_headers_sections_and_side_notes(desk, text):
    found = imported(desk.study({"A": {"results": desk.write("t.txt", text)}}))
    assert list(found) == ["Ant", "Bee"]
    assert found["Bee"].samples["F2"].summary.statistics == {"mean": 3.5, "sd": 0.75}


def test_a_last_problem_of_the_same_size_is_no_mean(desk):
    text = (
        "Instance,ACO,GA\nWine,214.5,218.1\nZoo,223.4,227.8\nIris,208.2,213.5\nVote,214.9,219.3\n"
    )
    assert ("ACO", "Vote") in desk.read(desk.write("t.csv", text))


def test_a_number_of_cities_is_no_contestant(desk):
    text = "Instance,Cities,ACO,GA\neil51,51,433,443\nberlin52,52,7710,7776\nst70,70,690,702\n"
    assert "'Cities'" in desk.refusal({"A": {"results": desk.write("t.csv", text)}})


def test_a_cell_without_its_deviation_is_no_slip(desk):
    text = "Function,PSO,Mine\nF1,0,0 ± NA\nF2,1.5±0.2,2.5±0.3\n"
    assert deviations(desk, text)[0] == [None, 0.3]


def test_a_factor_in_a_heading(desk):
    name = desk.write("t.csv", "Function,GWO (×10^-3),PSO\nF1,4.75,2.25\n")
    assert "found a scale factor" in desk.refusal({"A": {"results": name}})


def test_evaluations_are_a_budget_unless_better_runs_stop_early(desk):
    rows = runs_with("evaluations", [100, 9000], 5)
    assert "'evaluations' sorts" in desk.refusal(
        {"A": {"results": desk.write("t.csv", rows[:-6:] + rows[-5::2])}}
    )
    assert len(desk.read(desk.write("t.csv", runs_with("evaluations", [9000, 100], 5)))) == 2


def test_a_setting_within_a_runs_name(desk):
    for run in range(6):
        desk.write(f"run{run}_pop10.csv", f"error\n{run * 5 % 6 + 10.5}\n")
        desk.write(f"run{run}_pop90.csv", f"error\n{run * 5 % 6 + 0.5}\n")
    message = desk.refusal({"A": {"results": "run{run}.csv"}})
    assert {"results": "run{run}_pop10.csv"} in offers(message)


def test_a_file_is_a_copy_only_as_a_whole(desk):
    for run, (solved, other) in {"1": (0, 1.5), "1_b": (0, 2.5), "2": (0, 0.5)}.items():
        desk.write(
            f"run{run}.csv", f"fn,error\nF1,{solved}\nF2,{other}\nF3,{other + 4}\nF4,{other + 9}\n"
        )
    assert desk.read("run{run}.csv")["A", "F1"] == [0, 0, 0]
    desk.write("run7.csv", (desk.folder / "run2.csv").read_text(encoding="utf-8"))
    assert desk.read("run{run}.csv")["A", "F2"] == [1.5, 2.5, 0.5]


def test_an_entrys_label_says_that_its_column_is_a_contestant(desk):
    assert list(imported(desk.study({"Mine": means(desk, Mine=[0] * 5)}))) == ["Mine"]


def test_a_measure_among_the_contestants(desk):
    assert "'Accuracy'" in desk.refusal({"A": means(desk, Accuracy=SCALES)})
    name = desk.write("t.csv", "run,F1,F2,FES\n1,1.5,2.5,3000\n2,0.5,3.5,2900\n")
    assert "'FES' does not seem" in desk.refusal({"A": {"results": name}})


def test_ties_at_local_optima_are_taken_for_neither_copies_nor_means(desk):
    rng = np.random.default_rng(0)
    for function in range(1, 201):
        size = rng.choice([8, 25, 30])
        desk.write(f"f{function}.csv", [["error"], *([0.994959 * k] for k in rng.poisson(3, size))])
    assert len(desk.read("f{function}.csv")) == 200
