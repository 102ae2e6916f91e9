"""A table is read right or refused, and the entry that a refusal offers then works."""

import re

import numpy as np
import pytest
import yaml
from support.results import imported

from swarmstudy.importing import formats
from swarmstudy.importing.progress import look_like_progress
from swarmstudy.text import limits
from swarmstudy.workflow.console.messages import import_preview

FALLING = [90.5, 50.5, 40.5, 30.5, 20.5, 9.5, 4.5, 1.5]
LOG = "Task,Rep,Calls,Gap\nbeam,1,100,9.5\nbeam,1,500,2.5\nbeam,2,100,7.5\nbeam,2,500,1.5\n"
LOG_COLUMNS = {"problem": "Task", "run": "Rep", "evaluations": "Calls", "result": "Gap"}


def rows(header, *columns):
    return [header.split(","), *zip(*columns, strict=True)]


def offered(desk, content, entry=None, **keys):
    message = desk.refusal(
        {"X": {"results": desk.write("t.csv", content), **(entry or {})}}, **keys
    )
    assert "It begins:" in message
    return [yaml.safe_load(line)["X"] for line in re.findall(r"(?m)^    X: .*", message)]


def read(desk, entry):
    return desk.read(entry["results"], **{k: v for k, v in entry.items() if k != "results"})


@pytest.mark.parametrize(
    ("content", "entry", "truth"),
    [
        (LOG, {}, {("A", "beam"): [2.5, 1.5]}),
        (
            rows("seed,eval_count,best_f", [1] * 8, np.arange(1.0, 9) * 10, FALLING),
            {},
            {("A", "problem"): [1.5]},
        ),
        (rows("iteration,revenue", range(8), FALLING[::-1]), {}, {("A", "problem"): [90.5]}),
        (
            "run,GA_gap,DE_gap,GA_cost,DE_cost\n1,1.5,2.5,70,80\n",
            {},
            {("GA", "problem"): [1.5], ("DE", "problem"): [2.5]},
        ),
        (rows("error", FALLING), {}, {("A", "problem"): [1.5]}),
        (rows("k,error", range(8), FALLING), {}, {("A", "problem"): [1.5]}),
        (rows("F1,F2", FALLING, FALLING), {}, {("A", "F1"): [1.5], ("A", "F2"): [1.5]}),
        (
            rows("FEs,Run 1,Run 2", range(10, 90, 10), FALLING, FALLING),
            {},
            {("A", "problem"): [1.5] * 2},
        ),
        (
            "GWO,PSO\n1.5,3.5\n2.5,4.5\n",
            {},
            {("GWO", "problem"): [1.5, 2.5], ("PSO", "problem"): [3.5, 4.5]},
        ),
        (
            "set,P,Q\nu,1.5,2.5\n'v: 1,3.5,4.5\n",
            {"runs": "rows"},
            {("P", "u"): [1.5], ("P", "'v: 1"): [3.5], ("Q", "u"): [2.5], ("Q", "'v: 1"): [4.5]},
        ),
        (
            "Function,Run,GWO,PSO,Time\nF1,1,1.5,2.5,60\n",
            {},
            {("GWO", "F1"): [1.5], ("PSO", "F1"): [2.5]},
        ),
        (
            "fn,pop,error\nF1,30,1.5\nF1,30,2.5\nF1,50,3.5\nF1,50,4.5\n",
            {},
            {("A", "F1"): [1.5, 2.5]},
        ),
        ("name,mean,std\nu,1.5,0.5\nv,2.5,0.5\n", {}, {("A", "u"): [1.5], ("A", "v"): [2.5]}),
        ("fn,error\nF1,1.5\nF2,2.5\n", {"run_count": 30}, {("A", "F1"): [1.5], ("A", "F2"): [2.5]}),
    ],
)
def test_every_entry_on_offer_works_and_the_first_is_the_truth(desk, content, entry, truth):
    entries = offered(desk, content, entry)
    readings = [read(desk, each) for each in entries]
    assert readings and all(readings)
    assert readings[0] == truth


def test_an_entry_on_offer_has_holds_if_the_study_needs_it(desk):
    problems = {"beam": {"function": "sphere", "dimensions": 2, "optimum": 1}}
    entries = offered(desk, LOG, problems=problems)
    assert [entry["holds"] for entry in entries] == ["errors", "values"]
    for entry in entries:
        assert imported(desk.study({"X": entry}, problems=problems))["X"].samples


def test_columns_go_by_heading_or_number_and_leave_the_rest_alone(desk):
    text = LOG.replace("Gap\n", "Gap,error\n").replace(".5\n", ".5,junk\n")
    entry = {
        "results": desk.write("log.csv", text),
        "columns": LOG_COLUMNS | {"problem": 1, "run": "REP"},
    }
    sample = imported(desk.study({"A": entry}))["A"].samples["beam"]
    assert (sample.checkpoints, sample.curves.tolist()) == ((100, 500), [[9.5, 2.5], [7.5, 1.5]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"result": "Gapp"}, "Did you mean 'Gap'?"),
        ({"result": 9}, "nothing in column 9"),
        ({"problem": "Task"}, "either `result`, for runs, or `mean`"),
        ({"result": "Gap", "sd": "Calls"}, "columns.sd: belongs with `mean`"),
        ({"mean": "Gap", "run": "Rep"}, "columns.run: belongs with `result`"),
        ({"result": "Gap", "problme": "Task"}, "Did you mean 'problem'?"),
        ({"result": "Gap", "run": "Gap"}, "'Gap' is named twice"),
    ],
)
def test_faults_in_columns(desk, columns, message):
    assert message in desk.refusal(
        {"A": {"results": desk.write("log.csv", LOG), "columns": columns}}
    )


def test_progress_is_taken_for_runs_only_when_asked_and_then_doubted(desk):
    entry = {"results": desk.write("t.csv", rows("error", FALLING))}
    assert "look like a run's progress" in desk.refusal({"A": entry})
    assert "look like a run's progress" in desk.refusal({"A": entry | {"columns": {"result": 1}}})
    assert (
        "check that they are independent" in desk.study({"A": entry | {"runs": "rows"}}).notices[0]
    )


def test_rising_results_are_progress_only_if_higher_is_better(desk):
    name = desk.write("t.csv", rows("score", FALLING[::-1]))
    assert len(desk.read(name)["A", "problem"]) == 8
    assert "progress" in desk.refusal({"A": {"results": name, "maximize": True}})


def test_one_runs_log_after_anothers(desk):
    name = desk.write(
        "t.csv", rows("evals,error", [*range(10, 90, 10)] * 2, FALLING + [x + 1 for x in FALLING])
    )
    assert desk.read(name) == {("A", "problem"): [1.5, 2.5]}
    assert "progress" in desk.refusal(
        {"A": {"results": desk.write("u.csv", rows("error", FALLING * 4))}}
    )


def test_independent_runs_seldom_look_like_progress():
    rng = np.random.default_rng(0)
    alarms = [
        look_like_progress([rng.random(size)]) for size in (3, 7, 10, 30) for _ in range(1500)
    ]
    assert sum(alarms) <= 3
    assert not look_like_progress(list(rng.random((2000, 5))))


def test_a_matrix_of_curves(desk):
    name = desk.write("t.csv", [FALLING, [x + 1 for x in FALLING]])
    sample = imported(desk.study({"A": {"results": name, "runs": "rows", "budget": 80}}))[
        "A"
    ].samples["problem"]
    assert (sample.results.tolist(), sample.checkpoints) == ([1.5, 2.5], tuple(range(10, 90, 10)))


def test_unfamiliar_headings_are_problems_with_a_doubt(desk):
    entries = {"A": {"results": desk.write("t.csv", "Yield,Strength\n1.5,2.5\n")}}
    assert "are taken for problems" in desk.study(entries).notices[0]
    assert desk.study(entries, problems={"Yield": {"maximize": True}}).notices == ()


def test_a_number_in_a_problems_name_need_not_be_a_functions(desk):
    text = "problem,fitness\n10 bar truss 1,1.5\n10 bar truss 2,2.5\n5 Rastrigin,3.5\n"
    assert len(desk.read(desk.write("t.csv", text))) == 3
    assert desk.read("t.csv", only={"problem": "F5"}) == {("A", "5 Rastrigin"): [3.5]}


def test_a_dry_run_shows_the_first_runs(desk):
    study = desk.study({"A": {"results": desk.write("log.csv", LOG), "columns": LOG_COLUMNS}})
    assert list(import_preview(study))[1] == (
        "  A on beam: run 1: from 9.5 to 2.5 in 2 steps; run 2: from 7.5 to 1.5 in 2 steps "
        "(values, 2 runs from log.csv)"
    )


def test_the_limit_on_runs_is_told_from_the_ends_of_a_file(desk, monkeypatch):
    sizes, read_cells = [], formats.read
    monkeypatch.setattr(formats, "read", lambda c, s: sizes.append(len(c.rows)) or read_cells(c, s))
    monkeypatch.setattr(limits, "TRIALS", 39_999)
    errors = np.random.default_rng(0).random(40_000)
    name = desk.write("t.csv", rows("run,error", range(40_000), errors))
    assert "40,000 runs or so are over the limit" in desk.refusal({"A": {"results": name}})
    assert max(sizes) < 10_000


@pytest.mark.parametrize(
    "order", [lambda rows: rows, lambda rows: sorted(rows, key=lambda row: row[0])]
)
def test_a_few_checkpoints_without_a_run_column(desk, order):
    log = [
        (count, error + run)
        for run in range(4)
        for count, error in [(10, 90.5), (100, 40.5), (1000, 0.5)]
    ]
    name = desk.write("t.csv", [["FEs", "error"], *order(log)])
    assert desk.read(name) == {("A", "problem"): [0.5, 1.5, 2.5, 3.5]}


def test_runs_that_are_sorted_by_their_cost_stay_runs(desk):
    name = desk.write("t.csv", rows("evaluations,error", range(100, 900, 100), [0] * 7 + [3.5]))
    assert desk.read(name) == {("A", "problem"): [0] * 7 + [3.5]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rows("error", np.repeat([9.5, 4.5, 2.5, 1.5], 20)), "like a run's progress"),
        (rows("error", np.linspace(9, 1, 90) + np.tile([0, 0.5], 45)), "like a run's progress"),
        (rows("iteration,fitness", range(8), FALLING[::-1]), "their results rise"),
        ("FEs,error\n10,1.5\n10,9.5\n99,2.5\n99,0.5\n", "only: {FEs: 99}"),
        (
            [[f"F{n}", *(n * x for x in (1.5, 9.5, 3.5, 4.5, 2.5))] for n in range(1, 21)],
            "mean: 5, sd: 6",
        ),
        ("Optimizer,Iter1,Iter2,Iter1,Iter2\nGWO,9.5,1.5,70,60\n", "found 'Iter2' 2 times"),
        ("Optimizer,Iter1,Iter2\nGWO,9.5,1.5\nGWO,8.5,failed\n", "line 3: column 'Iter2'"),
        ("run,x,y,loss\n1,0.5,0.25,7.5\n", "'y' and 'loss' may each give the results"),
        ("function,run,100,500,900\nF1,1,9.5,5.5,1.5\n", "cannot tell what 100, 500 and 900 count"),
    ],
)
def test_what_only_looks_like_runs(desk, content, message):
    assert message in desk.refusal({"A": {"results": desk.write("t.csv", content)}})


def test_a_setting_named_best_is_no_summary(desk):
    name = desk.write("t.csv", "pivot,gap\nfirst,1.5\nbest,2.5\nfirst,3.5\nbest,4.5\n")
    found = desk.read(name, columns={"algorithm": "pivot", "result": "gap"})
    assert found == {("first", "problem"): [1.5, 3.5], ("best", "problem"): [2.5, 4.5]}
