import numpy as np
import pytest
from support.results import made_up

from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.answer import answer
from swarmstudy.report.numbers import amount, number, percent

LOW = np.linspace(1, 2, 10)
HIGH = LOW + 10


@pytest.mark.parametrize(
    ("problems", "options", "sentences"),
    [
        (
            [{"A": HIGH, "B": LOW}] * 8,
            {},
            ["B ranks first", "significant over A.", "8–0 against A"],
        ),
        ([{"A": HIGH, "B": LOW}] * 8, {"reference": "A"}, ["B ranks first", "0–8 against B"]),
        ([{"A": HIGH, "B": LOW}] * 2, {}, ["B ranks first", "may be chance"]),
        ([{"A": LOW, "B": LOW}] * 2, {}, ["No algorithm ranks ahead", "On no problem"]),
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
        ([{"A": LOW, "B": HIGH}], {"target": 1.5}, ["better than B.", "A (50%) and B (0%)"]),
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
    text = " ".join(answer(study, analyse(study, runs)))
    for sentence in sentences:
        assert sentence in text


def test_numbers_keep_their_digits():
    values = [0, -0.0, 31, 0.99996, 12569.487, 1.234e-200, 999999.7, np.inf, np.nan]
    written = ["0", "0", "31", "1.00", "12569", "1.23e-200", "1.00e+06", "∞", "–"]
    assert [number(value) for value in values] == written
    assert (amount(39360.4), amount(12.345)) == ("39,360", "12.3")
    assert [percent(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "1%", "99%", "100%"]
