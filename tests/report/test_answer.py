import numpy as np
import pytest
from support.results import invented, made_up

from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.answer import answer_as_text, build_answer
from swarmstudy.report.numbers import format_amount, format_number, format_percent

LOW = np.linspace(1, 2, 10)
HIGH = LOW + 10


def in_one_line(study, findings):
    return " ".join(answer_as_text(build_answer(study, findings)).split())


@pytest.mark.parametrize(
    ("problems", "options", "sentences"),
    [
        (
            [{"A": HIGH, "B": LOW}] * 8,
            {},
            ["B ranks first", "Its lead is significant.", "A 2.00 0 0 8 worse"],
        ),
        ([{"A": HIGH, "B": LOW}] * 8, {"reference": "A"}, ["B ranks first", "B 1.00 8 0 0 better"]),
        ([{"A": HIGH, "B": LOW}] * 2, {}, ["B ranks first", "may be chance"]),
        (
            [{"A": LOW, "B": LOW}] * 2,
            {},
            ["No algorithm ranks ahead", "B 1.50 0 2 0 no clear difference"],
        ),
        ([{"A": LOW, "B": LOW, "C": HIGH}] * 2, {}, ["A and B share the first rank"]),
        (
            [{"A": LOW, "B": LOW, "C": HIGH}],
            {"reference": "B"},
            ["B is significantly better than C"],
        ),
        ([{"A": LOW, "B": LOW}], {}, ["All algorithms tie"]),
        ([{"A": LOW}], {"target": 0.1}, ["only algorithm", "mean error 1.50", "No run reached"]),
        ([{"A": [None], "B": [None]}], {}, ["no winner"]),
        ([{"A": [1.0], "B": [2.0]}], {}, ["A is best (mean error 1), but not significantly"]),
        ([{"A": LOW, "B": HIGH}], {"target": 1.5}, ["better than B.", "– 50% B", "worse 0%"]),
        (
            [{"A": LOW, "B": HIGH}],
            {"optimum": None, "maximize": True},
            ["B is best (mean value 11.5000), significantly better than A."],
        ),
        (
            [{"A": [1.0] * 9 + [999.0], "B": HIGH}],
            {"test": "mann_whitney"},
            ["B is best", "though the test favours A"],
        ),
    ],
)
def test_the_answer_claims_what_the_tests_show(problems, options, sentences):
    study, runs = made_up({f"p{i}": samples for i, samples in enumerate(problems)}, **options)
    text = in_one_line(study, analyse(study, runs))
    for sentence in sentences:
        assert sentence in text


def told(means, **options):
    """The answer, for {algorithm: its error on each problem}."""
    rows = zip(*means.values(), strict=True)
    values = {
        f"p{i}": {a: LOW * m for a, m in zip(means, row, strict=True)} for i, row in enumerate(rows)
    }
    study, runs = made_up(values, **options)
    return in_one_line(study, analyse(study, runs))


# B beats A narrowly on 16 problems. On 4 it loses by less, but falls behind all the others too.
UPSET = {"A": [2.0] * 20, "B": [1.0] * 16 + [2.1] * 4} | {
    label: [9.0] * 16 + [2.05] * 4 for label in "CDEF"
}


@pytest.mark.parametrize("reference", [None, "A", "B", "C"])
def test_a_significant_loss_of_the_leader_is_told(reference):
    text = told(UPSET, reference=reference)
    assert text.startswith("A ranks first")
    assert "Despite its rank, A is significantly worse than B." in text


def test_a_loss_that_only_the_test_of_all_pairs_finds_is_told():
    text = told({"A": [1e-3] * 16 + [1e3] * 4, "B": [1e-9] * 16 + [1.1e3] * 4}, reference="A")
    assert "By the test of all pairs, though, A is significantly worse than B" in text


def test_a_tie_has_no_lead_and_hides_no_test():
    assert "lead" not in told({"A": [1.0, 2.0], "B": [2.0, 1.0], "C": [3.0, 3.0]})
    tied = told({label: UPSET[label] for label in "ABCDE"})
    assert "A and B share the first rank" in tied
    assert "lead" not in tied
    assert "A is significantly worse than B" in tied


@pytest.mark.parametrize("others", [{}, {"C": [1e4] * 41}])
def test_a_tie_of_medians_hides_no_test(others):
    values = {"A": [0.0] * 41, "B": [0.0] * 21 + [5.0] * 20} | others
    study, runs = made_up({"p": values}, rank_by="median", test="mann_whitney")
    assert (
        "though the test favours A over B" in build_answer(study, analyse(study, runs)).headline[0]
    )


def test_each_has_a_row_with_its_own_record_against_the_reference():
    means = {"R": [5.0] * 3, "weak": [50.0] * 3, "mixed": [1.0, 50, 50], "strong": [1.0] * 3}
    text = told(means, reference="R")
    assert (
        "strong 1.17 3 0 0 no clear difference "
        "beats it in 100% of pairs of runs (89 to 100), with errors 5.0 times smaller "
        "R 2.33 – – – (the reference) mixed 2.83 1 0 2 no clear difference"
    ) in text
    assert "weak 3.67 0 0 3 no clear difference beats it in 0%" in text
    assert "Friedman's test finds that the ranks differ (p = 0.0" in text
    assert text.count("(p = ") == 1
    assert "With 10 runs each, the test on a problem has an 80% chance" in text


def test_the_answer_speaks_by_size_and_by_name(tmp_path):
    def result(algorithm, problem, seed):
        return 1 + seed + 100 * ((algorithm.label == "A") == (problem.settings.dimensions == 20))

    study, findings = invented(
        tmp_path,
        result,
        seeds=10,
        stop={"evaluations": 1000},
        algorithms={label: {"type": "de"} for label in "AB"},
        problems={
            "cec": {"suite": "cec2022", "dimensions": [10, 20]},
            "ball": {"function": "sphere", "dimensions": 3},
        },
        names={"A": "Mine"},
        comparison={"reference": "A"},
    )
    found = build_answer(study, findings)
    assert found.headline == ["In 10-D, Mine ranks first; in 20-D, B ranks first."]
    in_10, in_20 = ([[cell.text for cell in row] for row in table.rows] for table in found.tables)
    assert in_10[1][:6] == ["B", "2.00", "0", "0", "12", "worse"]
    assert in_20[0][:6] == ["B", "1.00", "12", "0", "0", "better"]
    assert any(line.startswith("On ball: Mine is best") for line in found.remarks)


def test_numbers_keep_their_digits():
    values = [0, -0.0, 31, 0.99996, 12569.487, 1.234e-200, 999999.7, np.inf, np.nan]
    written = ["0", "0", "31", "1.00", "12569", "1.23e-200", "1.00e+06", "∞", "–"]
    assert [format_number(value) for value in values] == written
    assert (format_amount(39360.4), format_amount(12.345)) == ("39,360", "12.3")
    assert [format_percent(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "1%", "99%", "100%"]
