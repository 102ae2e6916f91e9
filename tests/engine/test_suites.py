from types import SimpleNamespace

import cocoex
import numpy as np
import pytest
from support.trials import values_of

from swarmstudy import StudyError, functions, optimize
from swarmstudy.functions import cec2006


def test_bbob_is_cocos_own_suite_and_the_instance_follows_the_seed():
    points = np.random.default_rng(0).uniform(-5, 5, (3, 5))
    seen = 0
    for problem in cocoex.Suite("bbob", "instances: 1,3", "dimensions: 5"):
        name, expected = f"bbob.f{problem.id_function}", [problem(x) for x in points]
        assert values_of(name, points, seed=problem.id_instance - 1).tolist() == expected
        assert values_of(name, points, seed=77, instance=problem.id_instance).tolist() == expected
        seen += 1
    assert seen == 48


def test_a_bbob_trial_knows_the_optimum_of_its_instance():
    stop = {"evaluations": 5000, "error": 1e-8}
    trials = [optimize("cma_es", "bbob.f1", dimensions=3, seed=s, stop=stop) for s in (0, 1)]
    assert [trial.optimum for trial in trials] == [79.48, 394.48]
    assert all(trial.success for trial in trials)
    assert optimize("cma_es", "bbob.f1", dimensions=3, seed=2**32 - 1, stop=stop).success


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    assert functions.missing_extra(functions.lookup("bbob.f1")) is None
    monkeypatch.setattr(functions, "find_spec", lambda _: None)
    assert "pip install coco-experiment" in functions.missing_extra(functions.lookup("bbob.f1"))
    assert "pip install minionpy" in functions.missing_extra(functions.lookup("cec2022.f1"))


def test_a_bbob_problem_with_narrowed_bounds_has_no_optimum():
    trial = optimize("de", "bbob.f1", dimensions=3, bounds=[0, 1], stop={"evaluations": 10})
    assert (trial.optimum, trial.error) == (None, None)


def test_a_pygmo_that_gives_the_objective_for_each_constraint_is_refused(monkeypatch):
    pygmo = pytest.importorskip("pygmo")

    broken = SimpleNamespace(fitness=lambda x: np.full(3, (x[0] - 10) ** 3 + (x[1] - 20) ** 3))
    monkeypatch.setattr(pygmo, "problem", lambda _: broken)
    monkeypatch.setattr(cec2006, "_check_pygmo", cec2006._check_pygmo.__wrapped__)
    with pytest.raises(StudyError, match=r"gives wrong values.*pygmo>=2\.19\.8"):
        optimize("de", "cec2006.g01", stop={"evaluations": 10})
