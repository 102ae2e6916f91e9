import numpy as np
import pytest
from support.results import imported

PATTERN = {"A": {"results": "A_{function}_{dimensions}.txt"}}
CHECKPOINTS_2017 = (1000, 2000, 3000, 5000, *range(10_000, 100_001, 10_000))
# ⌊10^(k/5 − 3) × 200,000⌋
CHECKPOINTS_2022 = (
    *(200, 316, 502, 796, 1261, 2000, 3169, 5023),
    *(7962, 12619, 20000, 31697, 50237, 79621, 126191, 200000),
)


def only_sample(study):
    [sample] = imported(study)["A"].samples.values()
    return sample


def labelled(errors):
    header = ["A_5_10.txt ", *(f" Run {n + 1}" for n in range(errors.shape[1]))]
    labels = [f"Errors when FEs = {count} " for count in CHECKPOINTS_2017]
    return [header, *([label, *row] for label, row in zip(labels, errors, strict=True))]


LAYOUTS = {
    "spaces": lambda e: "".join(" ".join(map(str, row)) + " \n" for row in e),
    "tabs": lambda e: "".join("\t".join(map(str, row)) + "\t\n" for row in e),
    "matlab": lambda e: "".join("".join(f"{x:16.7e}" for x in row) + "\r\n" for row in e),
    "decimal commas": lambda e: LAYOUTS["spaces"](e).replace(".", ","),
    "commas": lambda e: e.tolist(),
    "labels": labelled,
    "counts": lambda e: [[n, *row] for n, row in zip(CHECKPOINTS_2017, e, strict=True)],
    "numbered runs": lambda e: [range(1, e.shape[1] + 1), *e],
    "a run in each row": lambda e: e.T.tolist(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_runs(desk, falling, layout):
    desk.write("A_5_10.txt", LAYOUTS[layout](falling()))
    sample = only_sample(desk.study(PATTERN))
    assert np.array_equal(sample.curves, falling().T)
    assert sample.results.tolist() == falling()[-1].tolist()
    assert (sample.checkpoints, sample.budget, sample.holds) == (CHECKPOINTS_2017, 10**5, "errors")


def test_a_file_or_folder_with_the_usual_names_needs_no_pattern(desk, falling):
    for name in ("runs/L_SHADE_1_10.txt", "runs/L_SHADE_1_30.txt", "runs/._L_SHADE_2_10.txt"):
        desk.write(name, falling())
    assert list(desk.read("runs")) == [("A", "F1_10d"), ("A", "F1_30d")]
    assert list(desk.read("runs/L_SHADE_1_30.txt")) == [("A", "F1")]


def test_names_with_the_size_first_are_noticed(desk, falling):
    desk.write("A_10_5.txt", falling())
    assert '"..._{dimensions}_{function}.txt"' in desk.refusal(PATTERN)
    sample = only_sample(desk.study({"A": {"results": "A_{dimensions}_{function}.txt"}}))
    assert (sample.problem, sample.dimensions) == ("5", 10)


def test_a_stated_budget_moves_the_checkpoints(desk, falling):
    desk.write("A_5_10.txt", falling())
    entry = PATTERN["A"] | {"budget": {"evaluations_per_dimension": 100}}
    assert only_sample(desk.study({"A": entry})).checkpoints[:5] == (10, 20, 30, 50, 100)


def solved_2022(falling, success, used):
    """The first run reaches the target between the 11th and the 12th checkpoint."""
    errors = falling(16, 3).tolist()
    for row in errors[11:]:
        row[0] = success
    return [*errors, [used, 200000, "2e+05"]]


@pytest.mark.parametrize("success", [0, "1e-08", 5.6e-9])
def test_cec_2022_has_successes_in_three_spellings_and_their_evaluations(desk, falling, success):
    desk.write("A_1_10.txt", solved_2022(falling, success, 30707))
    study = desk.study(PATTERN)
    sample = only_sample(study)
    assert sample.checkpoints == CHECKPOINTS_2022
    assert (sample.results[0], sample.evaluations.tolist()) == (0, [30707, 200000, 200000])
    assert study.notices == ()
    summary = desk.findings(PATTERN).tables["summary"]
    assert (summary["successes"].item(), summary["ert"].item()) == (1, 430707)


@pytest.mark.parametrize("used", [200000, 11])
def test_a_wrong_row_17_is_left_out_and_told(desk, falling, used):
    desk.write("A_1_10.txt", solved_2022(falling, 0, used))
    found = desk.findings(PATTERN)
    assert "row 17 is not the evaluations used" in found.cautions[0].fact
    assert np.isnan(found.tables["summary"]["ert"].item())
    assert found.tables["ert"].empty


def test_too_few_decimals_for_the_target_are_told(desk, falling):
    rows = [[f"{float(x):.6f}" for x in row] for row in solved_2022(falling, 2e-7, 40000)]
    desk.write("A_1_10.txt", rows)
    study = desk.study(PATTERN)
    assert only_sample(study).evaluations[0] == 40000
    [notice] = study.notices
    assert "near misses count as successes" in notice


def test_the_layout_tells_which_suite_a_number_is_of(desk, falling):
    desk.write("A_1_10.txt", falling())
    problems = {"new": {"function": "cec2022.f1", "dimensions": 10}}
    assert "laid out for cec2014 or cec2017" in desk.refusal(PATTERN, problems=problems)


def test_values_in_place_of_errors_are_doubted_and_can_be_declared(desk, falling):
    desk.write("A_5_10.txt", (falling() + 500).round(4))
    problems = {"f": {"function": "cec2017.f5", "dimensions": 10}}
    assert "as values would" in desk.study(PATTERN, problems=problems).notices[0]
    found = desk.findings({"A": PATTERN["A"] | {"holds": "values"}}, problems=problems)
    assert pytest.approx(falling(), abs=1e-4) == found.runs["A", "f"].checkpoint_losses.T


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[:-1], "found 13 rows and 6 columns for one problem"),
        (lambda rows: rows[::-1], "14 or 17 rows of falling errors"),
        (lambda rows: [*rows[:-1], rows[-1][:-1]], "line 14: found 5 cells where 6"),
        (lambda rows: [*rows[:-1], ["oops", *rows[-1][1:]]], "line 14: column 1: found 'oops'"),
    ],
)
def test_a_damaged_matrix_is_refused(desk, falling, change, message):
    desk.write("A_5_10.txt", change(falling().tolist()), " ")
    assert message in desk.refusal(PATTERN)
