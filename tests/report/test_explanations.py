"""The answer's words for an effect, and its sentences on whatever seems to be a contradiction."""

import math

import numpy as np
import pytest
from support.results import invented, made_up

from swarmstudy.analysis.analyse import analyse
from swarmstudy.analysis.effects import Effect
from swarmstudy.report.answer import build_answer
from swarmstudy.report.figures import effects, ranks
from swarmstudy.report.numbers import describe_effect, format_p_value
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.report.tables import formatted_tables

LOW = np.linspace(1, 2, 10)


def analysed(problems, **options):
    values = {f"p{i}": samples for i, samples in enumerate(problems)}
    study, runs = made_up(values, **{"reference": "A", "test": "mann_whitney"} | options)
    return study, analyse(study, runs)


def shown(problems, **options):
    """B's row in the answer, and the remarks under the table but for Friedman's."""
    (table,) = build_answer(*analysed(problems, **options)).tables
    (row,) = ([cell.text for cell in row] for row in table.rows if row[0].text == "B")
    return row[2:], " ".join(each for each in table.remarks if not each.startswith("Friedman"))


def behind_by(*gaps):
    """Problems on which B's runs are A's plus a gap. From 1 on, it loses every pair of runs."""
    return [{"A": 10 + LOW, "B": 10 + LOW + gap} for gap in gaps]


@pytest.mark.parametrize(
    ("effect", "words"),
    [
        (
            Effect(0.71, 0.67, 0.75, 0, 1 / 3.2),
            "beats it in 71% of pairs of runs (67 to 75), with errors 3.2 times smaller",
        ),
        (
            Effect(0.001, 0, 0.02, 0, 1260),
            "beats it in 1% of pairs of runs (0 to 2), with errors 1,300 times larger",
        ),
        (
            Effect(0.6, error_ratio=1.5),
            "beats it in 60% of pairs of runs, but with errors 1.5 times larger",
        ),
        (
            Effect(0.4, error_ratio=0.05),
            "beats it in 40% of pairs of runs, but with errors 20 times smaller",
        ),
        (
            Effect(0.5, error_ratio=0.97),
            "beats it in 50% of pairs of runs, with about equal errors",
        ),
        (Effect(error_ratio=2e9), "with errors 2.0e+09 times larger"),
        (Effect(), ""),
    ],
)
def test_an_effect_in_words(effect, words):
    assert describe_effect(effect) == words


def test_a_p_value_has_an_exponent_only_if_it_is_tiny():
    assert [format_p_value(p) for p in (0.275, 0.00146, 4.88e-4)] == [
        "0.275",
        "0.00146",
        "4.88e-04",
    ]


@pytest.mark.parametrize("reference", ["A", None])
def test_the_row_the_table_of_effects_and_the_figure_take_one_side(reference):
    problems = [{"B": 4 * LOW, "A": LOW}] * 7 + [{"B": LOW, "A": 4 * LOW}]
    row, _ = shown(problems, reference=reference)
    assert row[:3] == ["1", "0", "7"]
    assert row[-1] == "beats it in 12% of pairs of runs (12 to 17), with errors 2.8 times larger"
    study, findings = analysed(problems, reference=reference)
    (cells,) = formatted_tables(study, findings)["effects"].rows
    texts = [cell.text for cell in cells]
    assert texts[:4] == ["B", "A", "0.125", "[0.119, 0.165]"] and texts[-1] == "2.83"
    ((look, effect),) = effects.select(study, findings, ProblemSet(None)).rows
    assert (look.label, effect.chance) == ("B", 0.125)


# B loses 8 problems clearly. Two are ties with large values, in which its mean is a little better.
SWEEP = behind_by(*np.linspace(2, 3, 8)) + [
    {"A": k * LOW, "B": k * (LOW - 0.01)} for k in (1e4, 1e5)
]


@pytest.mark.parametrize("reference", ["A", None])
def test_tied_problems_with_large_values_do_not_hide_a_clean_sweep(reference):
    row, remarks = shown(SWEEP, differences="chance", reference=reference)
    assert (row[:4], remarks) == (["0", "2", "8", "worse"], "")
    row, remarks = shown(SWEEP, differences="plain", reference=reference)
    assert remarks.endswith("the verdict is “worse”.")
    assert row[:4] == ["0", "2", "8", "no clear difference"]
    assert remarks.startswith(
        "The verdict on B was decided by p9 and p8, where its mean is the better"
    )


@pytest.mark.parametrize(
    ("problems", "verdict", "remark"),
    [
        (behind_by(*[2] * 5, 0), "no clear difference", "For B, too few problems"),
        (behind_by(*[2] * 6), "worse", None),
        (behind_by(*[-2] * 6), "better", None),
        (behind_by(2, -2, 2, -2, 2, -2), "no clear difference", None),
        (
            behind_by(*[2] * 6, -2, -2),
            "no clear difference",
            "B is ahead on 2 problems and behind on 6.",
        ),
        (
            behind_by(*[0.7] * 8, -2, -2),
            "no clear difference",
            "B is ahead on 2 problems and behind on 8, but its leads are the larger.",
        ),
        (
            behind_by(*[-0.7] * 8, 2, 2),
            "no clear difference",
            "B is ahead on 8 problems and behind on 2, but its deficits are the larger.",
        ),
        (behind_by(*[0.05] * 8), "worse", "With those, B is ahead on 0 problems and behind on 8."),
        (behind_by(*[-0.05] * 4, *[-2] * 4), "better", "With those, B is ahead on 8 problems"),
        (behind_by(*[-0.05] * 3, *[-2] * 4), "better", None),
        (
            [problem | {"C": problem["A"]} for problem in behind_by(*[2] * 6)],
            "no clear difference",
            "For B (p = 0.0312), the difference would be significant alone",
        ),
    ],
)
def test_a_verdict_gets_a_sentence_only_if_its_row_suggests_another(problems, verdict, remark):
    row, remarks = shown(problems, differences="chance")
    assert row[3] == verdict
    assert remark in remarks if remark else not remarks


def test_the_weights_are_not_blamed_if_win_chances_give_the_same_verdict():
    rivals = [problem | dict.fromkeys("CDEFGHIJKLMN", problem["A"]) for problem in SWEEP]
    assert shown(rivals, differences="chance")[0][3] == "no clear difference"
    assert "decided by" not in shown(rivals, differences="plain")[1]


def test_a_verdict_against_the_ranks_is_explained():
    problems = [{"A": 10 + LOW, "B": np.array([*LOW[1:], 999])}] * 8
    row, remarks = shown(problems, differences="chance")
    assert row[3] == "better"
    assert "For B against A, the ranks and the verdict disagree" in remarks


def test_a_verdict_that_the_diagram_does_not_share_is_explained_in_both_places():
    problems = [{"A": LOW, "B": LOW + 5, "C": LOW + 10, "D": LOW + 15}] * 7
    row, remarks = shown(problems, differences="chance")
    assert row[3] == "worse"
    assert remarks == (
        "By the test of all pairs, though, A does not clearly differ from B, C and D. The diagram "
        "of ranks shows that test, which corrects for 6 pairs instead of 3."
    )
    diagram = ranks.select(*analysed(problems, differences="chance"), ProblemSet(None))
    assert ranks.caption(diagram).endswith("decide otherwise for B, C and D.")


def test_on_one_problem_an_interval_against_the_verdict_is_explained():
    problems = [{"A": 10 + LOW, "B": np.array([*LOW[1:], 999])}]
    row, remarks = shown(problems, test="t")
    assert row[3] == "no clear difference" and "compares means" in remarks
    assert "For B, the ranks and the win chance disagree" in remarks
    assert shown(behind_by(2), test="t")[1] == shown(behind_by(0), test="t")[1] == ""


def test_a_ratio_that_leaves_problems_out_says_so():
    _, remarks = shown([*behind_by(*[2] * 6), {"A": LOW, "B": [None] * 10}])
    assert remarks.startswith("Errors are compared on 6 of the 7 problems")


def test_each_size_has_its_own_tables_and_the_papers_answer_is_the_terminals(tmp_path):
    def error(algorithm, problem, seed):
        is_ahead = (algorithm.label == "A") == (problem.settings.dimensions == 2)
        return (1 + seed / 10) * (1 if is_ahead else problem.settings.dimensions * 5)

    study, findings = invented(
        tmp_path,
        error,
        seeds=10,
        stop={"evaluations": 1000},
        algorithms={"A": {"type": "de"}, "B": {"type": "pso"}},
        problems={f: {"function": f, "dimensions": [2, 4]} for f in ("sphere", "ackley")},
        comparison={"reference": "A"},
    )
    tables, told = formatted_tables(study, findings), build_answer(study, findings).tables
    assert [each.rows for each in tables["answer"].tables.values()] == [each.rows for each in told]
    for folder, terminal, tally, ratio in zip(
        ["2d/", "4d/"], told, [["2", "0", "0"], ["0", "0", "2"]], [10, 0.05], strict=True
    ):
        assert tables[f"{folder}answer"].rows == terminal.rows
        assert [cell.text for cell in tables[f"{folder}tally"].rows[0][2:]] == tally
        assert float(tables[f"{folder}effects"].rows[0][-1].text) == ratio
    assert float(tables["effects"].rows[0][-1].text) == pytest.approx(math.sqrt(0.5), abs=1e-3)
