"""`shift: scattered`, the audit that uses it, and the spread of the points that a trial tries."""

import numpy as np
import pytest
from support.results import really_run

import swarmstudy
from swarmstudy.report.figures import diversity, exploration
from swarmstudy.study_file.sections.problems.space import scattered_shift
from swarmstudy.trial.runner.recorder import MAX_WINDOWS, WINDOW, DiversityRecorder
from swarmstudy.trial.settings import ProblemSettings

ON_THE_DIAGONAL = """
def search(problem, rng):
    best, least = 0.5, float("inf")
    while True:
        t = min(max(best + 10 ** rng.uniform(-6, 0) * rng.standard_normal(), 0), 1)
        if (value := problem(problem.lower + t * (problem.upper - problem.lower))) < least:
            best, least = t, value
"""


def test_each_coordinate_has_a_share_of_its_own():
    shares = np.array(scattered_shift(1000))
    assert shares[:3].round(4).tolist() == [0.1427, -0.0854, 0.1781]  # as the manual has them
    assert np.abs(shares).min() >= 0.05 and np.abs(shares).max() <= 0.2
    assert len(set(shares)) == 1000 and 450 < (shares > 0).sum() < 550


def test_the_optimum_moves_by_those_shares():
    found = swarmstudy.optimize(
        "cma_es",
        "sphere",
        dimensions=3,
        bounds=[-5, 5],
        shift="scattered",
        stop={"evaluations": 2000},
    )
    assert found.best_x == pytest.approx(10 * np.array(scattered_shift(3)), abs=1e-6)


def test_the_audit_sees_a_search_of_the_diagonal(tmp_path):
    (tmp_path / "diagonal.py").write_text(ON_THE_DIAGONAL)
    _, findings = really_run(
        tmp_path,
        seeds=5,
        stop={"evaluations": 300, "error": 1e-8},
        algorithms={"Diagonal": {"type": "diagonal.py:search"}, "CMA": {"type": "cma_es"}},
        problems={"ball": {"function": "sphere", "dimensions": 4}},
        audit=["centre_bias"],
    )
    assert findings.tables["bias"]["biased"].tolist() == [True, False]


@pytest.mark.parametrize("count", [7, 3 * WINDOW + 7, 3 * WINDOW * MAX_WINDOWS])
def test_the_spread_is_the_mean_distance_from_the_median_in_each_window(count):
    box = (0.0, 0.0, 1.0), (1.0, 10.0, 1.0)  # the third coordinate is fixed
    points = np.random.default_rng(0).uniform(*box, (count, 3))
    recorder = DiversityRecorder(ProblemSettings("sphere", 3, *box, *box))
    for block in np.array_split(points, 13):
        recorder.add(block)
    record = recorder.finish()
    assert 0 < len(record["spread"]) <= MAX_WINDOWS
    assert record["evaluations"][0] == min(count, WINDOW) and record["evaluations"][-1] > count / 2
    for end, spread in zip(record["evaluations"], record["spread"], strict=True):
        window = points[max(end - WINDOW, 0) : end, :2] / [1, 10]
        assert spread == pytest.approx(np.abs(window - np.median(window, axis=0)).mean())


def test_the_figures_of_diversity_change_no_result(tmp_path):
    (tmp_path / "diagonal.py").write_text(ON_THE_DIAGONAL)
    keys = {
        "seeds": 3,
        "stop": {"evaluations": 1000},
        "algorithms": {
            "Random": {"type": "random_search"},
            "CMA": {"type": "cma_es"},
            "Own": {"type": "diagonal.py:search"},
        },
        "problems": {"ball": {"function": "sphere", "dimensions": 4}},
    }
    _, plain = really_run(tmp_path, **keys)
    study, findings = really_run(tmp_path, figures={"diversity": True}, **keys)
    for cell, runs in findings.runs.items():
        assert runs.best_value.tolist() == plain.runs[cell].best_value.tolist()
        assert runs.iterations.tolist() == plain.runs[cell].iterations.tolist()

    spreads, shares = (
        each.select(study, findings, study.problems[0]) for each in (diversity, exploration)
    )
    assert spreads.curves[0][2] == pytest.approx(0.25, abs=0.03)  # E|U − ½| of a uniform U
    assert shares.curves[0][2].min() > 0.8 and shares.curves[1][2][-1] < 0.001
    assert spreads.curves[2][1].tolist() == list(range(WINDOW, 1001, WINDOW))
    assert len(diversity.draw(spreads).axes[0].lines) == len(exploration.draw(shares).axes) == 3


def test_the_spread_misses_no_point_of_code_that_marks_its_generations(tmp_path):
    (tmp_path / "marking.py").write_text(
        "def search(problem, rng):\n"
        "    while True:\n"
        "        for _ in range(20): problem(rng.uniform(problem.lower, problem.upper))\n"
        "        problem.next_iteration()\n"
    )
    _, findings = really_run(
        tmp_path,
        seeds=2,
        stop={"evaluations": 1000},
        algorithms={"Own": {"type": "marking.py:search"}},
        problems={"ball": {"function": "sphere", "dimensions": 4}},
        figures={"diversity": True},
    )
    counts, _ = diversity.smoothed_spreads(findings.runs["Own", "ball"])
    assert counts.tolist() == list(range(WINDOW, 1001, WINDOW))


def test_smoothing_removes_a_saw_tooth_and_keeps_the_trend():
    trend = np.geomspace(0.25, 1e-4, 60)
    (smooth,) = diversity.smooth(np.array([trend * np.tile([3, 1 / 3], 30)]))
    assert smooth[6:-6] == pytest.approx(trend[6:-6], rel=0.01)
    assert diversity.smooth(np.array([[2.0, 2.0, 0.0]]))[0] == pytest.approx([2, 2, 0])
