"""Tables that show how their runs went on, and what that says of direction and budget."""

import pytest
from support.results import imported

HEADER = ["algorithm", "function", "run", "evaluations", "fitness"]


def progress(counts, results, algorithms="AB"):
    rows = [
        [algorithm, "P", run, count, result + run / 10 + place]
        for place, algorithm in enumerate(algorithms)
        for run in (1, 2, 3)
        for count, result in zip(counts, results, strict=True)
    ]
    return [HEADER, *rows]


CLIMBING = progress([100, 200, 300], [1.5, 2.5, 3.5])
CLIMBING_BY_COLUMNS = [
    ["algorithm", "function", "run", *(f"Iter{step}" for step in range(1, 11))],
    *([name, "P", run, *range(run, run + 10)] for name in "AB" for run in (1, 2)),
]


@pytest.mark.parametrize("rows", [CLIMBING, CLIMBING_BY_COLUMNS], ids=["long", "wide"])
def test_curves_that_only_rise_are_not_minimised(desk, rows):
    entry = {"results": desk.write("runs.csv", rows)}
    message = desk.refusal({"All": entry})
    assert "on P only rise" in message and "maximize: true" in message
    assert desk.study({"All": entry | {"maximize": True}}).problems[0].settings.maximize


def test_a_row_at_no_evaluations_does_not_cost_the_curve(desk):
    name = desk.write("runs.csv", progress([0, 100, 200], [9.5, 5.5, 2.5], "A"))
    sample = imported(desk.study({"A": {"results": name}}))["A"].samples["P"]
    assert sample.checkpoints == (100, 200)
    assert sample.curves[0].tolist() == [5.6, 2.6]


@pytest.mark.parametrize(("longest", "is_told"), [(5000, True), (520, False)])
def test_a_stated_budget_does_not_hide_longer_runs(desk, longest, is_told):
    entries = {
        label: {"results": desk.write(f"{label}.csv", rows), "budget": 500}
        for label, rows in (
            ("A", progress([500], [7.5], "A")),
            ("B", progress([longest], [2.5], "B")),
        )
    }
    told = " ".join(caution.fact for caution in desk.findings(entries).cautions)
    assert ("B may spend up to 10.0 times" in told) == is_told
    assert ("more evaluations than the stated budget" in told) == is_told
