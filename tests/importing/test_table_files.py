import zipfile

import openpyxl
import pytest
from support.results import imported

from swarmstudy.tabular.rounding import Precision, infer_rounding
from swarmstudy.text import limits

ONE = {("A", "F1"): [0.5, 1.25, 2.75], ("A", "F2"): [1500.5, 2.5e-09, 4.125]}
WIDE = "F1,F2\n0.5,1500.5\n1.25,2.5e-9\n2.75,4.125\n"
LONG = "problem,run,error\nF1,1,0.5\nF1,2,1.25\nF1,3,2.75\nF2,1,1500.5\nF2,2,2.5e-9\nF2,3,4.125\n"
BARE = WIDE.partition("\n")[2]
TWO = {("GWO", "F1"): [1.5, 2.5], ("PSO", "F1"): [3.5, 4.5]}
BOTH = "alg,fid,run,fbest\nGWO,1,0,1.5\nGWO,1,1,2.5\nPSO,1,0,3.5\nPSO,1,1,4.5\n"


def refusal(desk, text, **entry):
    return desk.refusal({"A": {"results": desk.write("runs.csv", text), **entry}})


def workbook(desk, **sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([float(c) if c[:1].isdigit() else c for c in line.split(",")])
    book.save(desk.folder / "runs.xlsx")
    return "runs.xlsx"


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        LONG,
        "\ufeff" + LONG.upper().replace("\n", "\r\n"),
        "sep=;\n" + WIDE.replace(",", ";").replace(".", ",").replace("1500", "1.500"),
        "Results of May 2024\n\n" + LONG.replace(",", "\t") + "\nMade with MATLAB\n",
        "# " + WIDE.replace(",", " "),
        LONG.replace("F1,2", " f1 ,2").replace("F2,1", "problem,run,error\nF2,1"),
        ",F1,F2\n0,0.5,1500.5\n1,1.25,2.5e-9\n2,2.75,4.125\n",
        "Run,F1,F2,Notes\n1,0.5,1500.5,slow\n2,1.25,2.5e-9\n3,2.75,4.125\nMean,1.5,501.5\n",
        "Function,Run 1,Run 2,Run 3,Best,Std\nF1,0.5,1.25,2.75,0.5,1\nF2,1500.5,2.5e-9,4.125,0,9\n",
        "F1,0.5,1.25,2.75\nF2,1500.5,2.5e-9,4.125\n",
    ],
)
def test_tables_as_people_save_them(desk, text):
    assert desk.read(desk.write("runs.csv", text)) == ONE


def test_utf_16_and_xlsx(desk):
    assert desk.read(desk.write("runs.txt", WIDE, encoding="utf-16")) == ONE
    assert desk.read(workbook(desk, Readme="Made by me", Runs=LONG)) == ONE


@pytest.mark.parametrize(
    "text",
    [
        BOTH,
        "Function,Run,GWO,PSO\nF1,1,1.5,3.5\nF1,2,2.5,4.5\n",
        "Algorithm,Function,Run1,Run2\nGWO,F1,1.5,2.5\nPSO,F1,3.5,4.5\n",
        "Algorithm,Run,F1\nGWO,1,1.5\nGWO,2,2.5\nPSO,1,3.5\nPSO,2,4.5\n",
    ],
)
def test_one_table_gives_a_contestant_for_each_algorithm(desk, text):
    assert desk.read(desk.write("runs.csv", text)) == TWO


def test_names_of_files_and_sheets_fill_in_what_a_table_lacks(desk):
    gwo, pso = "F1\n1.5\n2.5\n", "F1\n3.5\n4.5\n"
    assert desk.read(workbook(desk, GWO=gwo, PSO=pso), sheet="{algorithm}") == TWO
    desk.write("GWO/F1.txt", "1.5\n2.5\n"), desk.write("PSO/F1.txt", "3.5 4.5\n")
    assert desk.read("{algorithm}/F{function}.txt") == TWO
    assert "Choose one with `sheet: GWO`" in desk.refusal({"A": {"results": "runs.xlsx"}})


def test_algorithms_are_chosen_by_label_or_by_only(desk):
    name = desk.write("runs.csv", BOTH)
    study = desk.study({"pso": {"results": name}})
    assert imported(study)["pso"].samples["F1"].results.tolist() == [3.5, 4.5]
    assert "the other algorithms are left out (GWO)" in imported(study)["pso"].import_description
    assert desk.read(name, only={"algorithm": "GWO"}) == {("A", "F1"): [1.5, 2.5]}
    assert "Did you mean 'GWO'?" in refusal(desk, BOTH, only={"algorithm": "GW0"})


def test_a_label_that_is_taken_gets_the_entry_beside_it(desk):
    entries = {"Old": {"results": desk.write("old.csv", BOTH)}, "PSO": {"results": "old.csv"}}
    assert list(imported(desk.study(entries))) == ["GWO (Old)", "PSO (Old)", "PSO"]


def test_rows_or_columns_are_never_guessed(desk):
    assert "Add `runs: rows` or `runs: columns`" in refusal(desk, BARE)
    assert desk.read("runs.csv", runs="rows") == ONE
    assert desk.read("runs.csv", runs="columns")["A", "F3"] == [2.75, 4.125]


def test_one_of_several_measures_is_chosen(desk):
    text = "Instance,MetricName,ExecutionId,MetricValue\nZ,EP,0,0.5\nZ,HV,0,0.75\n"
    assert "`only: {MetricName: EP}`" in refusal(desk, text)
    assert desk.read("runs.csv", only={"MetricName": "HV"}) == {("A", "Z"): [0.75]}


def test_rows_of_progress_make_one_run(desk):
    text = "fn,run,evals,error\nZ,1,10,9.5\nZ,1,50,2.5\nZ,2,50,1.5\nZ,2,10,7.5\n"
    sample = imported(desk.study({"A": {"results": desk.write("runs.csv", text)}}))["A"].samples[
        "Z"
    ]
    assert (sample.checkpoints, sample.curves.tolist()) == ((10, 50), [[9.5, 2.5], [7.5, 1.5]])
    assert sample.results.tolist() == [2.5, 1.5]


def test_a_short_column_has_fewer_runs_but_a_gap_is_told(desk):
    entries = {"A": {"results": desk.write("runs.csv", WIDE.replace(",4.125", ""))}}
    study = desk.study(entries)
    assert imported(study)["A"].import_description.startswith(
        "2 to 3 runs on each of 2 problems (F1, F2)"
    )
    assert study.notices == ()
    desk.write("runs.csv", WIDE.replace("1.25", ""))
    assert "empty cells among the runs are left out (line 3)" in desk.study(entries).notices[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (LONG.replace("1.25", "#DIV/0!"), "line 3: column 'error': found '#DIV/0!'"),
        (LONG.replace("1.25", "1,25"), "line 3: found 4 cells under a header of 3"),
        (LONG.replace("F1,2", '"F1,2'), 'line 3: found a " that is not closed'),
        (LONG.replace("F2,3", '"F2,3'), 'line 7: found a " that is not closed'),
        (LONG.replace("F1,2", "F1,1"), "line 3: this run is on line 2 too"),
        ("fn,pop,run,error\nF1,30,1,0.5\nF1,50,1,0.25\n", "`only: {pop: 30}`"),
        ("fn,fitness,cost\nF1,1.5,2.5\n", "'fitness' and 'cost' may each give the values"),
        ("F1;F2\n1,500;2,250\n", "which may mean 1.500 or 1500"),
        ("F1;F2\n0,5;0.5\n1,500;2.25\n", "which may mean 1.500 or 1500"),
        ("F1,F1\n1.5,2.5\n", "found 'F1' 2 times"),
        ("Function,Best,Median\nF1,0.5,1.5\n", "only summaries"),
        ("Function,Mine,Yours\nF1,0.5,1.5\nF2,2.5,3.5\n", "nothing says which are the runs"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(desk, text, message):
    assert message in refusal(desk, text)


def test_a_missing_file_or_a_slip_in_a_key_gets_a_hint(desk):
    desk.write("runs.csv", WIDE)
    assert "Did you mean 'runs.csv'?" in desk.refusal({"A": {"results": "run.csv"}})
    assert "Did you mean 'results'?" in desk.refusal({"A": {"result": "runs.csv"}})
    assert "unknown placeholder 'dim'" in desk.refusal({"A": {"results": "{dim}.csv"}})


def test_a_damaged_workbook_is_refused(desk):
    path = desk.folder / workbook(desk, Runs=LONG)
    path.write_bytes(path.read_bytes()[:-100])
    assert "damaged, or is not an xlsx workbook" in desk.refusal({"A": {"results": path.name}})


def test_a_small_workbook_that_unpacks_large_is_refused(desk, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    assert desk.read(workbook(desk, Runs=LONG)) == ONE
    with zipfile.ZipFile(desk.folder / "runs.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", " " * 1_000_000)
    assert "unpacks to more than the limit" in desk.refusal({"A": {"results": "runs.xlsx"}})


@pytest.mark.parametrize("limit", ["RESULTS_BYTES", "CELLS", "TRIALS", "RESULTS_FILES"])
def test_limits(desk, monkeypatch, limit):
    desk.write("GWO.csv", WIDE), desk.write("PSO.csv", WIDE), workbook(desk, Runs=WIDE)
    monkeypatch.setattr(limits, limit, 1)
    for name in ["{algorithm}.csv"] + ["runs.xlsx"] * (limit != "RESULTS_FILES"):
        assert "the limit of 1" in desk.refusal({"A": {"results": name}})


@pytest.mark.parametrize(
    ("cells", "rounding"),
    [
        ("4.97e+00 1.30e+01 0.00e+00", Precision(digits=3)),
        ("0.994959 1.98992 11.2 229.284", Precision(digits=6)),
        ("0.0001 12.3456 1500.25 0.0312", Precision(decimals=4)),
        ("3 5 0.5", Precision(decimals=1)),
        ("3.00e+02 4.12e+02", Precision(digits=3)),
        ("0.0000 0.0000", Precision(decimals=4)),
        ("383499465.53864181 0.00000016", Precision(decimals=8)),
        ("1.100909999999999940e+02 1.320800000000000125e+02", Precision(digits=6)),
        ("0 12 7542", Precision()),
        ("0.5 0.30000000000000004", Precision()),
    ],
)
def test_the_digits_that_a_file_keeps(cells, rounding):
    assert infer_rounding(cells.split(), ".").likely == rounding


@pytest.mark.parametrize("other", ["192.168.100.101", "1.000.000"])
def test_several_points_in_another_column_do_not_make_results_thousands(desk, other):
    text = f"problem,run,error,host\nF1,1,1.234,{other}\nF1,2,2.345,{other}\n"
    assert desk.read(desk.write("runs.csv", text)) == {("A", "F1"): [1.234, 2.345]}


def test_text_for_a_violation_is_refused_with_its_line(desk):
    message = refusal(desk, "problem,run,error,violation\nF1,1,0.5,0\nF1,2,1.5,True\n")
    assert "runs.csv, line 3" in message and "'True'" in message


def test_g1_is_no_other_suites_f1(desk):
    pytest.importorskip("pygmo")
    entries = {"A": {"results": desk.write("a.csv", "problem,error\nG1,2.5\nG1,3.5\n")}}
    problems = {"c": {"suite": "classic", "functions": [1]}}
    assert "G1 fit no problem" in desk.refusal(entries, problems=problems)
    assert desk.study(entries, problems={"c": {"suite": "cec2006", "functions": [1]}}).problems

    entries["B"] = {"results": desk.write("b.csv", "problem,error\n1,0.5\n1,1.5\n")}
    assert [problem.label for problem in desk.study(entries).problems] == ["G1"]
    both = "problem,error\nF1,0.5\nF1,1.5\nG1,2.5\nG1,3.5\n"
    assert "do not share a function number" in refusal(desk, both)
