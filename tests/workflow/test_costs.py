"""The estimate of a run's cost, from timings that are made up so that the answer is known."""

import json

import pytest
from support.project import Project

from swarmstudy.study_file.reader import load_study
from swarmstudy.workflow.plan.costs import Timing, cost_from_timings
from swarmstudy.workflow.plan.forecast import TimeLeft, forecast
from swarmstudy.workflow.plan.planner import TrialSummary, make_plan

OWN = "def optimize(problem, rng):\n    while True: problem(problem.lower)"


def planned(folder, **keys):
    (folder / "own.py").write_text(OWN)
    study = {
        "output": str(folder / "results"),
        "seeds": 10,
        "stop": {"evaluations": 1000},
        "algorithms": {"Slow": {"type": "own.py:optimize"}, "DE": {"type": "de"}},
        "problems": {name: {"function": name, "dimensions": 4} for name in ("sphere", "ackley")},
    }
    (folder / "study.yaml").write_text(json.dumps(study | keys))
    return make_plan(load_study(folder / "study.yaml"))[0]


def with_stored_timings(plan, **seconds):
    for pack in plan.packs:
        what = str(pack.settings.algorithm.type), pack.problem, 4
        timing = Timing(what, seconds[pack.algorithm], 500, 10, "evaluations")
        plan.summaries[pack.paths[0]] = TrialSummary("", {}, timing)
    return plan


@pytest.mark.parametrize(
    ("stop", "reason", "expected"),
    [
        ({"evaluations": 1000}, "evaluations", (4, 1000)),
        ({"evaluations": 1000}, "error", (2, 500)),
        ({"evaluations": 100}, "returned", (0.4, 100)),
        ({"iterations": 30}, "evaluations", (6, 1500)),
    ],
)
def test_a_timing_is_scaled_to_todays_stop_rules(tmp_path, stop, reason, expected):
    settings = planned(tmp_path, stop=stop).study.settings["DE", "sphere"]
    timing = Timing(("de", "sphere", 4), 2.0, 500, 10, reason)
    assert cost_from_timings([timing], settings) == pytest.approx(expected)
    assert cost_from_timings([timing._replace(subject=("de", "sphere", 40))], settings) is None


@pytest.mark.parametrize(("cores", "seconds"), [(1, 220), (2, 110), (8, 100)])
def test_no_run_is_shorter_than_its_longest_job(tmp_path, cores, seconds):
    plan = with_stored_timings(planned(tmp_path), Slow=5.0, DE=0.5)
    expected = forecast(plan, plan.packs, [], cores, tmp_path)
    assert expected.seconds == pytest.approx(seconds, rel=0.01)
    assert (expected.evaluations, expected.is_sampled) == (40_000, False)


def test_the_time_left_does_not_take_compiled_code_for_as_slow_as_python(tmp_path):
    plan = planned(tmp_path)
    left = TimeLeft(plan, plan.packs)
    assert [pack.algorithm for pack in plan.packs] == ["Slow", "DE"] * 2
    assert left.seconds([(0, 0), (5, 0.01), (0, 0), (0, 0)], cores=1) is None
    assert left.seconds([(2, 10), *[(0, 0)] * 3], cores=1) == pytest.approx(90, rel=0.01)
    assert left.seconds([(10, 50), (10, 0), (2, 10), (0, 0)], 2) == pytest.approx(40, rel=0.01)


def test_the_time_left_starts_from_stored_timings_and_follows_an_edit(tmp_path):
    plan = with_stored_timings(planned(tmp_path), Slow=5.0, DE=0.5)
    left = TimeLeft(plan, plan.packs)
    assert left.seconds([(0, 0)] * 4, cores=1) == pytest.approx(220, rel=0.01)
    assert left.seconds([(5, 100), *[(0, 0)] * 3], cores=1) == pytest.approx(320, rel=0.01)


@pytest.mark.slow
def test_a_dry_run_samples_what_has_no_timing_and_stores_nothing(tmp_path):
    project = Project(tmp_path)
    assert "at most 1,800 evaluations. By a short sample" in project.run("--dry-run").output
    assert not project.results.exists()
    project.run_trials()
    project.write("own.py", "def optimize(problem, rng): 1 / 0")
    usual = project.study["algorithms"]
    project.save(algorithms={"Mine": {"type": "own.py:optimize"}})
    assert "failed for Mine on sphere: ZeroDivisionError" in project.run("--dry-run").output
    project.save(algorithms=usual)
    project.save(seeds=5)
    assert "at most 1,200 evaluations. By stored timings" in project.run("--dry-run").output
