import re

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


def test_cec_2020_is_told_from_2021_by_its_sizes_or_a_budget(desk, falling):
    desk.write("runs/A_1_10.txt", falling(16))
    unsure = only_sample(desk.study({"A": {"results": "runs"}}))
    assert (unsure.results.tolist(), unsure.checkpoints) == (falling(16)[-1].tolist(), ())
    stated = only_sample(desk.study({"A": {"results": "runs", "budget": 200_000}}))
    assert stated.checkpoints == CHECKPOINTS_2022
    desk.write("runs/A_1_5.txt", falling(16))
    samples = imported(desk.study({"A": {"results": "runs"}}))["A"].samples
    assert [sample.budget for sample in samples.values()] == [50_000, 1_000_000]
    assert samples["F1_5d"].checkpoints[:3] == (400, 551, 761)


def test_each_setting_of_cec_2021_is_a_problem(desk, falling):
    desk.write("runs/A_(000)_1_10.txt", falling(16))
    desk.write("runs/A_(111)_1_10.txt", falling(16))
    samples = imported(desk.study({"A": {"results": "runs"}}))["A"].samples
    assert list(samples) == ["F1 (000)", "F1 (111)"]
    assert samples["F1 (111)"].checkpoints == CHECKPOINTS_2022


@pytest.mark.parametrize(
    "layout",
    [
        lambda errors: errors[1:],
        lambda errors: errors,
        lambda errors: [*errors[1:], [300_000] * 3],
        lambda errors: np.vstack([errors[1:], [300_000] * 3]).T,
    ],
    ids=["bare", "with the first population", "with the evaluations used", "turned"],
)
def test_cec_2024(desk, falling, layout):
    errors = falling(1001, 3)
    sample = only_sample(desk.study({"A": {"results": desk.write("A_F1_D30.txt", layout(errors))}}))
    assert np.array_equal(sample.curves, errors[1:].T)
    assert sample.checkpoints == tuple(range(300, 300_001, 300))


def test_evaluations_below_larger_errors_are_not_the_results(desk, falling):
    errors = falling(1000, 3) + 1e9
    name = desk.write("A_F1_D30.txt", [*errors, [300_000, 300_000, 300_040]])
    sample = only_sample(desk.study({"A": {"results": name}}))
    assert sample.results.tolist() == errors[-1].tolist()
    assert sample.evaluations.tolist() == [300_000, 300_000, 300_040]


def test_the_count_of_the_first_population_is_no_checkpoint(desk, falling):
    counts = [50, *range(300, 300_001, 300)]
    rows = [[count, *row] for count, row in zip(counts, falling(1001, 3), strict=True)]
    sample = only_sample(desk.study({"A": {"results": desk.write("A_F1_D30.txt", rows)}}))
    assert (sample.checkpoints, sample.budget) == (tuple(counts[1:]), 300_000)


def test_a_thousand_rows_may_be_iterations(desk, falling):
    entry = {"results": desk.write("A_F1_D30.txt", falling(1000, 3) * 1e-40)}
    study = desk.study({"A": entry})
    assert "such as iterations" in study.notices[0]
    assert only_sample(study).results.all()
    assert desk.study({"A": entry | {"holds": "values", "budget": 30_000}}).notices == ()


def test_cec_2024_counts_without_the_withdrawn_function(desk, falling):
    for number in (2, 29):
        desk.write(f"runs/A_F{number}_D10.txt", [*falling(1000, 2, number), [100_000] * 2])
    problems = {"cec": {"suite": "cec2017", "functions": [3, 30], "dimensions": 10}}
    samples = imported(desk.study({"A": {"results": "runs"}}, problems=problems))["A"].samples
    assert {label: sample.problem for label, sample in samples.items()} == {
        "cec_f3": "2",
        "cec_f30": "29",
    }
    desk.write("B_29_10.txt", falling())
    notices = desk.study({"A": {"results": "runs"}, "B": {"results": "B_29_10.txt"}}).notices
    assert "number the functions differently, on F29" in notices[-1]


def test_many_entries_folders_in_one_and_what_they_leave_out(desk, falling):
    for name in ("x/A_5_10", "x/A_5_50", "x/A_5_10_old", "y/B_10_5", "y/B_50_5"):
        desk.write(f"data/{name}.txt", falling())
    contestants = imported(desk.study({"All": {"results": "data/*"}}))
    assert [list(each.samples) for each in contestants.values()] == [["F5_10d", "F5_50d"]] * 2
    assert "data/x/A_5_10_old.txt" in contestants["A"].import_description
    assert 'All: {results: "data/*"}' in desk.refusal({"All": {"results": "data"}})


def test_a_part_of_cec_2024_does_not_show_its_numbering(desk, falling):
    name = desk.write("A_F5_D10.txt", [*falling(1000, 2), [100_000] * 2])
    assert "whose F2 is 2017's F3" in desk.study({"A": {"results": name}}).notices[0]


def test_means_beside_the_runs_and_copies_beside_the_file_are_left_out(desk, falling):
    errors = falling(14, 2)
    desk.write(
        "runs/A_5_10.txt", [["Run 1", "Run 2", "Mean"], *([*row, row.mean()] for row in errors)]
    )
    desk.write("runs/A_F5_D10.txt", errors)
    assert desk.read("runs") == {("A", "F5"): errors[-1].tolist()}


def test_cecs_checkpoints_can_be_compared_but_nothing_between_them(desk, falling):
    desk.write("A_5_10.txt", falling())
    keys = {"problems": {"cec": {"suite": "cec2017", "functions": [5], "dimensions": 10}}}
    findings = desk.findings(PATTERN, comparison={"at": [0.05, 0.5]}, **keys)
    for found, row in zip(findings.stages.values(), (3, 8), strict=True):
        assert found.tables["summary"]["error_mean"].item() == pytest.approx(falling()[row].mean())
    refusal = desk.refusal(PATTERN, comparison={"at": [0.25]}, **keys)
    assert "after 25,000 evaluations. It has them at 0.01, 0.02" in refusal
    assert "needs runs of its own" in desk.refusal(PATTERN, stop={"evaluations": [10, 20]})


def test_every_share_that_a_refusal_offers_is_accepted(desk, falling):
    desk.write("A_5_10.txt", [*falling(rows=16), [200_000] * 6])
    offered = desk.refusal(PATTERN, comparison={"at": [0.5]}).partition("It has them at ")[2]
    shares = [float(text) for text in re.findall(r"\d[\d.]*\d", offered.splitlines()[0])]
    assert len(desk.findings(PATTERN, comparison={"at": shares}).stages) == 15


def test_a_solved_run_beats_a_near_miss_though_most_numbers_have_few_decimals(desk):
    first = [[123.456, 23.4567, 345.678]] * 7
    desk.write("A_1_10.txt", [*first, [4.19872e-05, 0, 0], *[[0, 0, 0]] * 6])
    desk.write("B_1_10.txt", [*first, *[[1.12345e-07, 1.23456e-07, 1.34567e-07]] * 7])
    findings = desk.findings(PATTERN | {"B": {"results": "B_{function}_{dimensions}.txt"}})
    assert findings.tables["effects"]["chance"].item() == 1
