from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support.results import invented, really_run

from swarmstudy.analysis.analyse import analyse
from swarmstudy.report.answer import answer_as_text, build_answer

SPHERE = {"sphere": {"function": "sphere", "dimensions": 2}}


def audited(folder, centred, moved, problems=SPHERE, **stop):
    return invented(
        folder,
        lambda _, problem, seed: (moved if problem.moved_from else centred)[seed],
        seeds=len(centred),
        stop={"evaluations": 1000, **stop},
        algorithms={"A": {"type": "de"}},
        problems=problems,
        audit=["centre_bias"],
    )


def test_one_unlucky_run_is_no_bias(tmp_path):
    study, findings = audited(tmp_path, [0.0] * 20, [0.0] * 19 + [1.0])
    row = findings.tables["bias"].iloc[0]
    assert (row["ratio"], row["biased"]) == (pytest.approx(1 / 20 / 1e-8), False)
    assert "that may be chance" in answer_as_text(build_answer(study, findings))


def test_errors_are_floored_at_the_stop_target(tmp_path):
    _, findings = audited(tmp_path, [1e-3] * 20, [2e-2] * 20, error=1e-2)
    row = findings.tables["bias"].iloc[0]
    assert (row["ratio"], row["biased"]) == (pytest.approx(2), False)


def test_on_one_problem_the_test_is_mann_and_whitney_s(tmp_path):
    centred, moved = np.random.default_rng(0).integers([[1], [2]], 7, (2, 15)).astype(float)
    theirs = stats.mannwhitneyu(moved, centred, alternative="greater", use_continuity=False)
    assert audited(tmp_path, centred, moved)[1].tables["bias"]["p"][0] == pytest.approx(
        theirs.pvalue
    )


def test_evidence_adds_up_over_problems(tmp_path):
    problems = {f"s{n}": SPHERE["sphere"] for n in range(4)}
    one, four = (
        audited(tmp_path, [1.0, 2], [1e3, 2e3], p)[1].tables["bias"] for p in (SPHERE, problems)
    )
    assert stats.norm.isf(four["p"][0]) == pytest.approx(2 * stats.norm.isf(one["p"][0]))
    assert (one["biased"][0], four["biased"][0]) == (False, True)


def test_it_names_the_problems_used_and_skipped(tmp_path):
    problems = {n: {"function": n, "dimensions": 2} for n in ("sphere", "schwefel", "rastrigin")}
    study, findings = audited(tmp_path, [1.0] * 5, [1e3] * 5, problems)
    beaten = replace(study.problems[2], optimum_known=False)
    study = replace(study, problems=(*study.problems[:2], beaten))
    findings = analyse(study, findings.runs)
    assert findings.tables["bias"]["problems"].tolist() == [1]
    assert build_answer(study, findings).remarks[-1] == (
        "The audit used sphere, and skipped schwefel (no central optimum to move); "
        "rastrigin (optimum unknown)."
    )


SHRINKING = """
def optimize(problem, rng):
    x = rng.uniform(problem.lower, problem.upper)
    while True:
        problem(x := x * rng.uniform(0.5, 1))
"""


def test_of_real_runs_only_the_biased_are_flagged(tmp_path):
    """With these seeds, one moved run of random search misses the target."""
    _, findings = really_run(
        tmp_path,
        SHRINKING,
        seeds=list(range(230, 261)),
        stop={"evaluations": 5000, "error": 1e-2},
        algorithms={"Random": {"type": "random_search"}, "Shrink": {"type": "own.py:optimize"}},
        problems={"sphere": {"function": "sphere", "dimensions": 1}},
        audit=["centre_bias"],
    )
    assert not findings.runs["Random", "sphere (moved)"].success.all()
    assert findings.tables["bias"]["biased"].tolist() == [False, True]
