"""Runs that are not independent or cannot be repeated, and functions that are noisy or fail."""

import os
import re
from textwrap import indent

import numpy as np
import pytest
from support.project import CHECKOUT
from support.results import really_run
from support.trials import Spy

from swarmstudy import optimize
from swarmstudy.analysis.analyse import analyse
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.report.answer import answer_as_text, build_answer
from swarmstudy.report.methods import methods_paragraph
from swarmstudy.workflow.jobs.own_code_checks import check_own_code

CODE = """
import os, random, time
import numpy as np

KEPT = np.random.default_rng(42)

def search(problem, rng):
    draw = np.random.random
{setup}
    while True:
        problem(problem.lower + (problem.upper - problem.lower) * [draw(), draw()])

def cost(x):
{cost}

def limits(x):
    return {limits}
"""
NUMBA_DRAW = "import numba\ndraw = numba.njit(lambda: np.random.random())"
ONCE = "import numba\nglobal f\nf = globals().get('f') or numba.njit(lambda: {})\n"
NUMBA_NOISE = ONCE.format("np.random.random()") + "return f()"
NUMBA_SEED = ONCE.format("np.random.seed(0)") + "f()\nreturn x @ x"
# It begins at the worst point. Runs whose first point happened to be their best are no copies.
BY_PROCESS = "np.random.seed(os.getpid())\nproblem(problem.upper)"
DEPENDENT, UNREPEATABLE = "are not independent", "cannot be repeated"


def examined(
    folder, setup="pass", cost="return x @ x", limits=None, algorithm="own.py:search", budget=50
):
    """The facts of its cautions, the methods, and the answer."""
    problem = {"function": "own.py:cost", "dimensions": 2, "bounds": [-1, 1]}
    code = CODE.format(setup=indent(setup, "    "), cost=indent(cost, "    "), limits=limits)
    study, findings = really_run(
        folder,
        code,
        seeds=10,
        stop={"evaluations": budget},
        algorithms={"A": {"type": algorithm}},
        problems={"p": problem | ({"constraints": "own.py:limits"} if limits else {})},
    )
    findings = analyse(study, findings.runs, check_own_code(study, findings.runs))
    facts = " ".join(caution.fact for caution in findings.cautions)
    return facts, methods_paragraph(study, findings), answer_as_text(build_answer(study, findings))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("code", "found"),
    [
        ({}, []),
        ({"setup": "np.random.seed(2)"}, [DEPENDENT]),
        ({"setup": "np.random.seed(None)"}, [UNREPEATABLE]),
        ({"cost": "np.random.seed(0)\nreturn x @ x"}, [DEPENDENT]),
        slow({"setup": "draw = rng.random"}, []),
        slow({"setup": "draw = random.random"}, []),
        slow({"setup": "problem(problem.lower * 0)"}, []),  # every run begins at the optimum
        slow({"setup": "draw = random.Random(1).random"}, [DEPENDENT]),
        slow({"setup": "draw = np.random.default_rng(1).random"}, [DEPENDENT]),
        slow({"setup": "np.random.seed(rng.integers(4))"}, [DEPENDENT]),
        slow({"setup": "draw = np.random.default_rng().random"}, [UNREPEATABLE]),
        slow({"setup": "draw = KEPT.random"}, [UNREPEATABLE]),
        slow({"setup": BY_PROCESS}, [DEPENDENT, UNREPEATABLE]),
        slow({"cost": NUMBA_NOISE}, []),
        slow({"setup": NUMBA_DRAW}, []),
        slow({"setup": NUMBA_DRAW, "cost": NUMBA_SEED}, [DEPENDENT]),
        slow({"algorithm": "scipy.direct"}, [DEPENDENT]),
        slow({"algorithm": "scipy.powell"}, []),
        slow({"cost": "random.seed(0)\nreturn x @ x"}, []),  # not the algorithm's generator
        slow({"cost": "np.random.seed(0)\nreturn x @ x", "algorithm": "de"}, []),
        slow({"cost": "return np.random.normal()"}, []),
        slow({"cost": "return np.random.default_rng().normal()"}, [UNREPEATABLE]),
    ],
)
def test_cautions_and_methods_tell_how_the_runs_follow_their_seeds(tmp_path, code, found):
    facts, methods, _ = examined(tmp_path, **code)
    for text in (facts, methods):
        assert [words for words in (DEPENDENT, UNREPEATABLE) if words in text] == found
    assert ("10 independent runs" in methods) == (not found)


@pytest.mark.parametrize(
    ("limits", "fact"),
    [
        ("[0.1 - x[0], max(0, x[1])]", ""),
        ("[-1, 0.1 - x[0] + np.random.normal()]", "A constraint of p gave two values"),
        ("np.array([-1, x[0] >= 0.2])", "only ever gave 0 or 1 (g2 of p)"),
    ],
)
def test_constraints_that_are_noisy_or_truths(tmp_path, limits, fact):
    facts, _, said = examined(tmp_path, limits=limits, algorithm="random_search")
    assert fact in facts and bool(facts) == bool(fact)
    assert ("Every run found a feasible point" in said) == (not fact)


@pytest.mark.slow
@pytest.mark.parametrize(("opening", "seen"), [(20, "20"), (12_000, "10,000")])
def test_a_fixed_opening_is_told_apart_from_a_fixed_search(tmp_path, opening, seen):
    setup = f"problem(np.random.default_rng(0).uniform(0.5, 1, ({opening}, 2)))"
    facts, methods, _ = examined(tmp_path, setup, budget=opening + 50)
    assert f"begin with the same {seen} points" in facts and DEPENDENT not in facts + methods


def test_failures_get_a_caution_and_a_column(tmp_path):
    cost = "def cost(x):\n    return float('nan') if x[0] > 0.5 else x[0]"
    problems = {"p": {"function": "own.py:cost", "dimensions": 1, "bounds": [0, 1]}}
    keys = {"seeds": 10, "stop": {"evaluations": 20}, "problems": problems}
    study, findings = really_run(
        tmp_path, cost, algorithms={"R": {"type": "random_search"}}, **keys
    )
    failed = []
    for seed in range(10):
        spy = Spy()
        optimize("random_search", spy, seed=seed, dimensions=1, bounds=[0, 1], stop=keys["stop"])
        failed.append(np.count_nonzero(np.array(spy.points) > 0.5))
    assert trials_table(study, findings.runs)["failures"].to_dict() == dict(enumerate(failed))
    assert [c.fact for c in findings.cautions] == [
        f"{sum(failed)} of 200 evaluations failed (R on p)."
    ]


def test_the_manual_tells_how_to_draw_a_trials_random_numbers():
    page = (CHECKOUT / "docs/own-code.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r"```python\n([^`]*SeedSequence[^`]*)```", page)
    names, drawn = {}, []

    def draws(problem, rng):
        drawn.append([rng.random(), names["random"].random(), np.random.random()])
        problem(np.zeros(2))

    exec(recipe, names)
    draws(lambda _: None, names["rng"])
    optimize(draws, "sphere", dimensions=2, seed=names["seed"], stop={"evaluations": 1})
    assert drawn[0] == drawn[1]


def test_a_check_that_was_killed_is_told_and_made_again(tmp_path, capsys):
    dies = f"if os.path.exists({str(tmp_path / 'die')!r}) and os.getpid() != {os.getpid()}:"
    cost = f"{dies}\n    os.kill(os.getpid(), 9)\nreturn np.random.random()"
    (tmp_path / "die").touch()
    assert "gave two values" not in examined(tmp_path, cost=cost, algorithm="de")[0]
    assert "A check of p gave no answer" in capsys.readouterr().out
    (tmp_path / "die").unlink()
    assert "gave two values" in examined(tmp_path, cost=cost, algorithm="de")[0]
