"""Several budgets in one study, and the comparison at shares of a budget."""

import numpy as np
import pandas as pd
import pytest
from support.results import really_run
from support.whole_study import carry_out

from swarmstudy.report.answer import all_cautions, build_answer
from swarmstudy.report.figures import budgets
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.report.tables import formatted_tables
from swarmstudy.study.stages import Stage, evaluations_at_share
from swarmstudy.trial.store import read_trial

OWN = """
import numpy as np


def anneal(problem, rng, rounds, step=1.0):
    x = rng.uniform(problem.lower, problem.upper)
    best = problem(x)
    for done in range(rounds):
        tried = x + step * (1 - done / rounds) * rng.normal(size=len(x))
        if (value := problem(tried)) < best:
            x, best = tried, value


def paper(fobj, lb, ub, dim, n, iters):
    for _ in range(iters * n):
        fobj(np.random.uniform(lb, ub, dim))


def approach(problem, rng, start, power):
    start *= rng.uniform(1, 1.1)
    for evaluation in range(1, 10**6):
        problem(np.eye(problem.dimensions)[0] * start / evaluation**power)
"""
PROBLEMS = {name: {"function": name, "dimensions": 2} for name in ("sphere", "rastrigin")}


@pytest.mark.parametrize("key", ["evaluations", "evaluations_per_dimension"])
def test_a_budgets_results_are_those_of_a_study_of_it_alone(tmp_path, key):
    keys = {
        "seeds": 4,
        "algorithms": {
            "GWO": {"type": "gwo", "population": 5},
            "Own": {"type": "own.py:anneal", "rounds": "fit_budget", "step": 30.0},
        },
        "problems": PROBLEMS,
        "tuning": {"runs": 16, "ranges": {"Own": {"step": {"log": [0.01, 3]}}}},
        "audit": ["centre_bias"],
        "comparison": {"reference": "Own", "at": [0.5]},
    }
    both = carry_out(tmp_path / "both", keys | {"stop": {key: [90, 40]}}, {"own.py": OWN}).tables
    for budget, folders in ((40, ["budget_40/"]), (90, ["budget_90/", ""])):
        alone = carry_out(tmp_path / str(budget), keys | {"stop": {key: budget}}, {"own.py": OWN})
        for name in alone.tables.keys() - {"trials"}:
            for folder in folders:
                pd.testing.assert_frame_equal(both[folder + name], alone.tables[name], obj=name)
        rows = both["budgets"].query(f"budget == {budget}")[["algorithm", "mean_rank"]]
        assert rows.to_numpy().tolist() == alone.tables["ranks"].to_numpy().tolist()


def hare_and_tortoise(folder, **keys):
    """The hare's error is the smaller for the first 100 evaluations or so."""
    algorithms = {
        "Hare": {"type": "own.py:approach", "start": 0.01, "power": 0.1},
        "Tortoise": {"type": "own.py:approach", "start": 1.0, "power": 1.1},
    }
    problems = {f"p{i}": {"function": "sphere", "dimensions": 2} for i in range(6)}
    keys = {"seeds": 5, "algorithms": algorithms, "problems": problems} | keys
    return really_run(folder, OWN, **keys)


def test_the_answer_and_the_figure_tell_that_the_winner_changes(tmp_path):
    comparison = {"reference": "Hare", "at": [0.1, 0.5]}
    study, findings = hare_and_tortoise(
        tmp_path, stop={"evaluations": [20, 50, 400]}, comparison=comparison
    )
    told = build_answer(study, findings)
    assert told.headline[0].startswith("With 400 evaluations: Tortoise ranks first")
    assert told.stage_changes == [
        "The first rank changes with the budget: Hare at 20 and 50; Tortoise at 400 evaluations.",
        "The first rank changes along the runs: Hare after 10%; Tortoise after 50% and 100% of "
        "the budget.",
    ]
    _, by_budget, by_share = told.tables
    tortoise = [(cell.text, cell.bold) for cell in by_budget.rows[0]]
    assert [text for text, _ in tortoise] == ["Tortoise", *["2.00", "worse"] * 2, "1.00", "better"]
    assert [is_bold for _, is_bold in tortoise[1::2]] == [False, False, True]
    assert by_budget.remarks == [
        f"At {n}: Hare ranks first. Its lead is significant." for n in (20, 50)
    ]
    assert [cell.text for cell in by_share.rows[1]] == ["Hare", "1.00", "", "2.00", "", "2.00", ""]
    figure = budgets.draw(budgets.select(study, findings, ProblemSet(None)))
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[20, 1], [50, 1], [400, 2]]


def test_the_answer_tells_that_the_winner_stays(tmp_path):
    study, findings = hare_and_tortoise(tmp_path, stop={"evaluations": [20, 50]})
    assert build_answer(study, findings).stage_changes == [
        "The first rank does not change with the budget."
    ]


def test_with_several_sizes_the_answer_tells_where_the_winner_changes(tmp_path):
    problems = {
        "ball": {"function": "sphere", "dimensions": [2, 3]},
        "lone": {"function": "ellipsoid", "dimensions": 4},
    }
    hare = {"type": "own.py:approach", "start": 0.01, "power": 0.1}
    tortoise = hare | {"start": 1.0, "power": 1.1, "per_problem": {"ball_3d": {"power": 0.1}}}
    algorithms = {"Hare": hare, "Tortoise": tortoise}
    study, findings = hare_and_tortoise(
        tmp_path, stop={"evaluations": [20, 400]}, problems=problems, algorithms=algorithms
    )
    (sentence,) = build_answer(study, findings).stage_changes
    assert sentence == "The first rank changes with the budget in 2-D, and on lone."
    assert formatted_tables(study, findings)["answer"].tables["3d"].note.endswith("left out: lone.")


def test_results_at_any_share_are_exact(tmp_path):
    study, findings = hare_and_tortoise(
        tmp_path, stop={"evaluations": 1000, "error": 1e-5}, comparison={"at": [0.037, 0.29]}
    )
    finals = findings.runs["Tortoise", "p0"]
    trials = [read_trial(path) for path in sorted(study.output.glob("trials/Tortoise/p0/*"))]
    starts = np.array([trial["trace"][0][1] for trial in trials])
    early, late = (findings.at(study, Stage(share=s)).runs["Tortoise", "p0"] for s in (0.037, 0.29))
    assert early.final_loss == pytest.approx(starts / 37**2.2) and not early.success.any()
    assert early.evaluations.tolist() == [37] * 5
    assert late.success.all() and np.array_equal(late.evaluations, finals.evaluations)


def test_a_share_is_taken_as_it_was_typed():
    assert [
        evaluations_at_share(100, 0.29),
        evaluations_at_share(1005, 0.1),
        evaluations_at_share(10, 0.01),
    ] == [29, 100, 1]


def starvation(study, findings):
    return [each.fact for each in all_cautions(study, findings) if "starved" in each.fact]


@pytest.mark.parametrize(
    ("rival", "budget", "words"),
    [
        ({"type": "de", "population": 100}, 1000, "only 9 generations"),
        ({"type": "de", "population": 100}, 2100, None),
        ({"type": "lshade"}, 360, "10 generations of its first population, and 1.8% of the"),
        ({"type": "lshade"}, 900, "its budget is only 4.5% of the evaluations"),
        ({"type": "lshade"}, 1000, None),
        ({"type": "own.py:paper", "n": 100, "iters": "fit_budget"}, 500, "only 5 generations"),
        ({"type": "random_search", "population": 100}, 500, None),
    ],
)
def test_a_starved_rival_gets_a_caution(tmp_path, rival, budget, words):
    algorithms = {"GWO": {"type": "gwo", "population": 5}, "Rival": rival}
    facts = starvation(
        *really_run(
            tmp_path,
            OWN,
            seeds=2,
            stop={"evaluations": budget},
            algorithms=algorithms,
            problems=PROBLEMS,
        )
    )
    assert len(facts) == bool(words)
    assert all(fact.startswith("Rival is starved: ") and words in fact for fact in facts)


def test_a_caution_says_at_which_budgets_and_on_which_problems_it_holds(tmp_path):
    algorithms = {"GWO": {"type": "gwo", "population": 5}, "Rival": {"type": "lshade"}}
    problems = {"small": PROBLEMS["sphere"], "large": {"function": "sphere", "dimensions": 10}}
    study, findings = really_run(
        tmp_path,
        seeds=2,
        stop={"evaluations": [4000, 5000]},
        algorithms=algorithms,
        problems=problems,
    )
    (fact,) = starvation(study, findings)
    assert fact.startswith("With 4,000 evaluations: Rival is starved on large:")
    assert any(each.fact.startswith("Too few seeds") for each in all_cautions(study, findings))


def test_a_problem_that_overrides_the_budgets_gets_a_notice(load):
    study = load("""
        stop: {evaluations: [100, 200]}
        problems:
          a: {function: sphere, dimensions: 2}
          b: {function: sphere, dimensions: 2, stop: {evaluations: 50}}
    """)
    (notice,) = study.notices
    assert "overrides the listed budgets on b," in notice
