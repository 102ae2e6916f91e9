import numpy as np
import pytest
from scipy import stats
from support.results import found, invented, made_up, really_run

from swarmstudy.analysis.analyse import analyse
from swarmstudy.trial.checks import Checks
from swarmstudy.trial.checks.noise import Difference, Noise

pytestmark = pytest.mark.filterwarnings("error")

NORMAL = stats.norm.ppf(np.linspace(0.02, 0.98, 31), loc=10).tolist()


def with_fields(**fields):
    return [{"best_value": value, **fields} for value in NORMAL]


def test_a_sound_study_has_no_caution():
    values = {f"p{i}": {"A": NORMAL, "B": NORMAL[::-1]} for i in range(6)}
    assert found(values).cautions == ()


@pytest.mark.parametrize(
    ("a", "b", "options", "words"),
    [
        (NORMAL[:3], NORMAL[:3], {}, "Too few seeds: only 3"),
        (NORMAL, with_fields(evaluations=2000), {}, "B may spend up to 2.0 times"),
        (NORMAL, [0.0] * 29 + [1.0, 500.0], {}, "1 of the 2 are far from normal"),
        (NORMAL, with_fields(versions={"numpy": "2.1"}), {}, "numpy 2.0 and 2.1"),
        (NORMAL, with_fields(clipped=2), {}, "B asked for 62 points outside the bounds"),
        (NORMAL, [None, *NORMAL[1:]], {}, "no finite value (B on p)"),
        (NORMAL, [-0.1] * 31, {}, "better than the stated optimum (B on p)"),
        (NORMAL, [99.0] * 31, {"maximize": True, "optimum": 50.0}, "stated optimum (B on p)"),
        ([1.0] * 31, [1 + 1e-15] * 31, {}, "beyond the twelfth digit"),
        ([n * 1e-15 for n in NORMAL], [n * 4e-15 for n in NORMAL], {}, "errors below 1e-12"),
        (NORMAL, [1.0] * 30 + [1e6], {"test": "mann_whitney"}, "has the worse mean"),
    ],
)
def test_each_weakness_gets_its_caution_and_no_other(a, b, options, words):
    (caution,) = found({"p": {"A": a, "B": b}}, **options).cautions
    assert words in caution.fact


def test_one_seed_is_said_to_support_no_test():
    (caution,) = found({"p": {"A": [1.0], "B": [2.0]}}).cautions
    assert "supports no test" in caution.advice


def test_a_constraint_that_gave_only_0_or_1_is_named_whoever_met_it():
    runs = with_fields(constraints=[-1.0, 0.0], zero_or_one=[1])
    (caution,) = found({"p": {"A": runs, "B": with_fields(constraints=[-1.0, 0.0])}}).cautions
    assert "(g2 of p)" in caution.fact


@pytest.mark.parametrize(("place", "start"), [(0, "The function of p"), (1, "A constraint of p")])
def test_noise_is_put_down_to_the_function_or_to_a_constraint(place, start):
    checks = Checks(noise={"p": Noise([Difference(place, 1.0, 2.0)], True, [])})
    (caution,) = analyse(*made_up({"p": {"A": NORMAL, "B": NORMAL}}), checks).cautions
    assert caution.fact.startswith(start)


def test_tiny_errors_that_beat_large_ones_are_no_cause_for_caution():
    assert found({"p": {"A": [n * 1e-15 for n in NORMAL], "B": NORMAL}}).cautions == ()


def test_few_problems_cannot_show_a_difference():
    (caution,) = found({f"p{i}": {"A": NORMAL, "B": NORMAL} for i in range(5)}).cautions
    assert "Too few problems" in caution.fact


def test_rounding_below_the_optimum_and_early_success_are_no_cause_for_caution():
    early = [{"best_value": -1e-15, "evaluations": 50}] * 31
    assert found({"p": {"A": NORMAL, "B": early}}, target=1e-9).cautions == ()


SHRINKING = """
def optimize(problem, rng):
    centre = (problem.lower + problem.upper) / 2
    points = rng.uniform(problem.lower, problem.upper, (10, problem.dimensions))
    while True:
        problem(points)
        points = centre + 0.7 * (points - centre)
"""


def test_the_audit_finds_an_optimiser_that_shrinks_to_the_centre(tmp_path):
    study, findings = really_run(
        tmp_path,
        SHRINKING,
        seeds=8,
        stop={"evaluations": 600},
        algorithms={"shrink": {"type": "own.py:optimize"}, "DE": {"type": "de", "population": 20}},
        problems={f: {"function": f, "dimensions": 5} for f in ("sphere", "rastrigin", "schwefel")},
        audit=["centre_bias"],
    )
    bias = findings.tables["bias"]
    assert bias[["algorithm", "biased"]].to_numpy().tolist() == [["shrink", True], ["DE", False]]

    def error(algorithm, problem):
        return np.maximum(findings.runs[algorithm, problem].error, 1e-8).mean()

    moved = [(problem.label, problem.moved_from) for problem in study.moved_problems]
    ratios = [[error(a, new) / error(a, old) for new, old in moved] for a in ("shrink", "DE")]
    assert bias["ratio"].tolist() == pytest.approx(stats.gmean(ratios, axis=1))
    for table in findings.tables.values():
        assert "moved" not in table.to_csv()


@pytest.mark.parametrize(("reference", "cautioned"), [(None, True), ("A", False)])
def test_too_few_problems_are_counted_by_size_and_by_family(tmp_path, reference, cautioned):
    # Seven wins of seven have p = 1/64: enough for three tests, but not for six.
    _, findings = invented(
        tmp_path,
        lambda *_: 1.0,
        seeds=1,
        stop={"evaluations": 1000},
        algorithms={label: {"type": "de"} for label in "ABCD"},
        problems={"cec": {"suite": "cec2022", "functions": [*range(1, 8)], "dimensions": [10, 20]}},
        comparison={"reference": reference} if reference else {},
    )
    assert any("only 7 in 10-D and 7 in 20-D" in c.fact for c in findings.cautions) == cautioned


def test_a_win_that_only_one_size_shows_is_cautioned_and_replicated(tmp_path):
    def result(algorithm, problem, seed):
        if problem.label != "sphere10":
            return 1 + seed
        return 1e-20 * (1 + (seed + (3.5 if algorithm.label == "B" else 0)) / 100)

    (tmp_path / "paper.csv").write_text("algorithm,other,problem,winner\nA,B,sphere10,A\n")
    _, findings = invented(
        tmp_path,
        result,
        seeds=10,
        stop={"evaluations": 1000},
        algorithms={"A": {"type": "de"}, "B": {"type": "pso"}},
        problems={
            f"{function}{size}": {"function": function, "dimensions": size}
            for function in ("sphere", "rastrigin")
            for size in (10, 20)
        },
        published="paper.csv",
    )
    assert set(findings.tables["comparisons"]["winner"]) == {""}
    assert set(findings.tables["10d/comparisons"]["winner"]) == {"", "A"}
    assert any("sphere10 rest only on errors below" in c.fact for c in findings.cautions)
    assert findings.tables["replication"]["verdict"].tolist() == ["agrees"]
