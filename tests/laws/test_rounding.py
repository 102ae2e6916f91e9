"""How a file writes its numbers decides nothing, and ranks never contradict the means."""

import json
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.differences import pairwise_differences, ranks_from_differences
from swarmstudy.analysis.final_results import average_loss
from swarmstudy.analysis.tables.comparisons import verdicts
from swarmstudy.study_file.reader import load_study

FORMATS = {
    **{
        spec: f"{{:{spec}}}".format
        for spec in (".2e", ".3e", ".6e", ".18e", ".2f", ".4f", ".8f", ".3g", ".6g", ".15g")
    },
    "repr": repr,
    "single precision": lambda x: str(np.float32(x)),
    "round to 2": lambda x: repr(round(x, 2)),
    "round to 6": lambda x: repr(round(x, 6)),
}
formats = st.sampled_from(sorted(FORMATS))


@st.composite
def runs(draw, count=8):
    """Errors that gather at a few local optima, of which some lie just where roundings part."""
    optima = st.sampled_from(
        [0.0, 1e-30, 1.004e-8, 0.994959, 1.23499, 9.99951, 100.0, 300.4335, 3.8e9]
    )
    centres = draw(st.lists(optima | st.floats(1e-9, 1e4), min_size=1, max_size=3))
    spread = draw(st.sampled_from([0, 1e-12, 1e-6, 1e-3, 0.5]))
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    return (rng.choice(centres, count) * (1 + spread * rng.random(count))).tolist()


def judged(folder, files, **keys):
    """`files` has each contestant's header, and its cells on each problem."""
    for label, (header, problems) in files.items():
        rows = [f"F{n},{cell}\n" for n, cells in enumerate(problems, 1) for cell in cells]
        (folder / f"{label}.csv").write_text(f"problem,{header}\n{''.join(rows)}")
    entries = {label: {"results": f"{label}.csv", "runs": "rows"} for label in files}
    (folder / "study.yaml").write_text(json.dumps({"algorithms": entries, **keys}))
    study = load_study(folder / "study.yaml")
    found = read_runs(study)
    ranks = ranks_from_differences(
        pairwise_differences(study, found, study.comparison.rank_by, "plain")
    )
    return found, ranks, verdicts(study, found, "mann_whitney")


def written(problems, spec, offset=0.0):
    """Nothing but "0.0" counts as exact, so a last problem gives the file another number."""
    return [[FORMATS[spec](offset + x) for x in errors] for errors in (*problems, [0.7123456789])]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rounding")


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.tuples(runs(), runs()),
    st.tuples(runs(), runs()),
    st.tuples(formats, formats, formats),
    st.sampled_from([None, 500.0]),
    st.sampled_from([{}, {"stop": {"error": 1e-8}}]),
    st.sampled_from(["mean", "median"]),
)
def test_a_copy_ties_and_ranks_follow_the_averages(
    folder, own, other, specs, optimum, stop, rank_by
):
    files = {
        "A": ("error", written(own, specs[0])),
        "Copy": ("fitness" if optimum else "error", written(own, specs[1], optimum or 0.0)),
        "Other": ("error", written(other, specs[2])),
    }
    problems = {name: {"optimum": optimum or 0.0} for name in ("F1", "F2", "F3")}
    found, ranks, tests = judged(
        folder, files, problems=problems, comparison={"rank_by": rank_by}, **stop
    )
    assert tests.query("algorithm == 'A' and other == 'Copy'")["p"].tolist() == [1, 1, 1]
    assert (ranks[:, 0] == ranks[:, 1]).all()
    for problem, row in zip(problems, ranks, strict=True):
        averages = [average_loss(found[label, problem], rank_by) for label in files]
        assert all(
            averages[i] < averages[j] for i, j in permutations(range(3), 2) if row[i] < row[j]
        )


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.tuples(runs(), runs()), formats, formats)
def test_a_papers_mean_ties_with_its_runs(folder, own, of_runs, of_means):
    means = [[float(np.mean(errors))] for errors in own]
    files = {
        "A": ("error", written(own, of_runs)),
        "Paper": ("mean error", written(means, of_means)),
    }
    assert judged(folder, files)[1].tolist() == [[1.5, 1.5]] * 3


def test_rounded_violations_make_no_winner(folder):
    violations = 0.1234 + np.arange(8) * 1e-6
    files = {
        label: ("error,violation", [[f"1.5,{violation:{spec}}" for violation in violations]])
        for label, spec in {"A": ".9f", "Copy": ".2e"}.items()
    }
    _, ranks, tests = judged(folder, files)
    assert (ranks.tolist(), tests["p"].item()) == ([[1.5, 1.5]], 1)


@pytest.mark.parametrize(
    ("better", "worse"),
    [
        ("1.23", "1.24"),
        ("9.99e+00", "1.00e+01"),
        ("0.00e+00", "1.00e-30"),
        ("7542", "7543"),
        ("0", "0.3"),
        ("0.0", "0.02"),
        ("3", "3.25"),
    ],
)
def test_a_difference_in_the_last_digit_is_kept(folder, better, worse):
    _, ranks, tests = judged(
        folder, {"A": ("error", [[better] * 8]), "B": ("error", [[worse] * 8])}
    )
    assert (ranks.tolist(), tests["winner"].item()) == ([[1, 2]], "A")


def test_a_coarse_file_between_two_fine_ones_is_never_ranked_below_a_worse_mean(folder):
    cells = {"A": "1.00000e+02", "B": "1.00000002000e+02", "C": "1.00000004000e+02"}
    _, ranks, tests = judged(folder, {k: ("error", [[cell] * 8]) for k, cell in cells.items()})
    assert ranks.tolist() == [[2, 2, 2]]
    assert tests["winner"].tolist() == ["", "", "B"]


def test_rounding_each_run_cannot_turn_the_means_round(folder):
    # Rounded to one decimal, A's runs have the mean 1.4, against B's 1.37. Their own is 1.353.
    files = {
        "A": ("error", [["1.3511111", "1.3522222", "1.3555555"]]),
        "B": ("error", [["1.2", "1.4", "1.5"]]),
    }
    assert judged(folder, files)[1].tolist() == [[1.5, 1.5]]
