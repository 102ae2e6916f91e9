"""Other libraries' algorithms, each against the library itself."""

import json

import numpy as np
import pytest

from swarmstudy import catalogue, optimize, rivals
from swarmstudy.analysis.aggregate import read_runs
from swarmstudy.analysis.analyse import analyse
from swarmstudy.fingerprints import our_code
from swarmstudy.report.methods import methods_paragraph
from swarmstudy.storage import records
from swarmstudy.study_file.reader import load_study
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import StudyError
from swarmstudy.trial.checks import Checks
from swarmstudy.trial.keys import released, trial_keys
from swarmstudy.trial.kinds import from_library
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.store import write_trial

BOX, BUDGET, SEED = [(-2.0, 3.0)] * 3, 400, 7
ONE_OF_EACH = ["mealpy.OriginalGWO", "minion.RDEX", "pymoo.PSO", "scipy.direct", "pycma.bipop"]


def valley(x):
    x = np.asarray(x)
    return float((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())


def ours(name, function=valley, parameters=None, **keys):
    keys = {"bounds": BOX, "seed": SEED, "stop": {"evaluations": BUDGET}} | keys
    return optimize(name, function, parameters=parameters, **keys)


def by_mealpy(f):
    from mealpy import GWO, FloatVar

    bounds = FloatVar(lb=[-2.0] * 3, ub=[3.0] * 3)
    problem = {"obj_func": f, "bounds": bounds, "minmax": "min", "log_to": None}
    GWO.OriginalGWO(epoch=39, pop_size=10).solve(problem, seed=SEED)


def by_minion(f):
    from minionpy import LSRTDE

    options = {"population_size": 20, "x_tol": -1.0}
    LSRTDE(lambda xs: [*map(f, xs)], BOX, maxevals=BUDGET, seed=SEED, options=options).optimize()


def by_pymoo(f):
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.optimize import minimize
    from pymoo.problems.functional import FunctionalProblem

    problem = FunctionalProblem(3, f, xl=np.full(3, -2.0), xu=np.full(3, 3.0))
    minimize(problem, DE(pop_size=20, F=0.7), ("n_eval", BUDGET), seed=SEED)


def by_scipy(f):
    from scipy.optimize import differential_evolution

    differential_evolution(f, BOX, popsize=5, maxiter=30, tol=0, polish=False, rng=SEED)


def by_pycma(f):
    import cma

    start = np.random.default_rng(SEED).uniform([-2] * 3, [3] * 3)
    options = {"bounds": [-2, 3], "CMA_stds": [5] * 3, "popsize": 10, "maxfevals": BUDGET}
    cma.fmin2(f, start, 0.2, options | {"seed": SEED, "verbose": -9})


@pytest.mark.parametrize(
    ("name", "parameters", "directly"),
    [
        ("mealpy.OriginalGWO", {"pop_size": 10}, by_mealpy),
        ("minion.LSRTDE", {"population_size": 20.0}, by_minion),
        ("pymoo.DE", {"pop_size": 20, "F": 0.7}, by_pymoo),
        ("scipy.differential_evolution", {"popsize": 5}, by_scipy),
        ("pycma.ipop", {"popsize": 10, "sigma": 0.2}, by_pycma),
    ],
)
def test_gives_what_the_library_gives_with_that_seed(name, parameters, directly):
    values = []
    directly(lambda x: values.append(valley(x)) or values[-1])
    result = ours(name, parameters=parameters)
    assert len(values) >= result.evaluations == BUDGET
    assert result.best_value == min(values[:BUDGET])
    assert ours(name, parameters=parameters, seed=SEED + 1).best_value != result.best_value


@pytest.mark.parametrize("name", ["pycma.cma", "pymoo.CMAES", "minion.jSO"])
def test_seed_zero_is_not_the_clock(name):
    assert ours(name, seed=0).best_x == ours(name, seed=0).best_x


@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_constraints_whole_numbers_and_a_fixed_coordinate(name):
    keys = {"bounds": [[-5, 5], [2, 2], [-5, 5]], "integer": [True, False, False]}
    with pytest.warns(UserWarning, match="fix coordinate 2"):
        result = ours(name, lambda x: x @ x, constraints=lambda x: [1.5 - x[0]], **keys)
    assert result.feasible and result.evaluations == BUDGET
    assert result.best_x == pytest.approx([2, 2, 0], abs=0.5)


@pytest.mark.parametrize("name", [*ONE_OF_EACH, "minion.DE"])
def test_the_end_of_a_trial_and_a_fault_get_out_of_the_library(name):
    values = []

    def noted(x):
        values.append(valley(x))
        return values[-1]

    result = ours(name, noted, optimum=0, stop={"evaluations": BUDGET, "error": 20})
    assert result.success and result.evaluations == len(values) < BUDGET
    with pytest.raises(ZeroDivisionError):
        ours(name, lambda x: 1 / 0)


def test_a_search_that_ends_early_is_begun_again_unless_its_length_was_given():
    assert ours("scipy.l_bfgs_b", lambda x: 1.0).evaluations == BUDGET
    result = ours("mealpy.OriginalGWO", parameters={"pop_size": 10, "epoch": 5})
    assert (result.evaluations, result.iterations, result.stop_reason) == (60, 5, "returned")


def test_the_schedule_fits_an_algorithm_that_spends_more_than_its_population():
    # The teacher's phase and the learners' each evaluate the whole class.
    assert ours("mealpy.OriginalTLO", parameters={"pop_size": 10}).parameters["epoch"] == 20


def test_pycma_starts_where_it_is_told_to_and_needs_no_bounds():
    keys = {"bounds": "none", "start": [50, 51], "dimensions": 2, "stop": {"evaluations": 6}}
    assert ours("pycma.cma", **keys).best_x == pytest.approx([50.5, 50.5], abs=2)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("mealpy.HHO", {}, "Did you mean 'mealpy.OriginalHHO'.*swarmstudy list mealpy"),
        ("melpy.OriginalHHO", {}, "unknown algorithm.*mealpy.NAME"),
        ("mealpy.OriginalHHO", {"parameters": {"popsize": 30}}, "Did you mean 'pop_size'"),
        ("mealpy.OriginalHHO", {"parameters": {"pop_size": 1}}, "'pop_size' is an integer"),
        ("mealpy.OriginalHHO", {"parameters": {"pop_size": 20.5}}, "whole number"),
        ("mealpy.OriginalHHO", {"parameters": {"pop_size": "fit_budget"}}, "allowed: a number"),
        ("minion.RDEX", {"parameters": {"maxiters": 3}}, "unknown parameter"),
        ("minion.DE", {"parameters": {"population_size": 2}}, "at least"),
        ("minion.DE", {"parameters": {"population_size": 20.5}}, "population_size"),
        ("minion.DE", {"parameters": {"bound_strategy": "bounce"}}, "bounce"),
        ("pymoo.DE", {"parameters": {"variant": "best"}}, "valid variant"),
        ("pycma.cma", {"parameters": {"popsize": "2 * N"}}, "must be a number"),
        ("scipy.direct", {"stop": {"iterations": 5}}, "must stop on evaluations"),
        ("scipy.direct", {"start": [0, 1]}, "no `start`"),
        ("scipy.direct", {"bounds": "none", "start": [0, 1], "dimensions": 2}, "finite bounds"),
    ],
)
def test_refused_before_any_evaluation(name, keys, message):
    with pytest.raises(StudyError, match=message):
        ours(name, lambda x: pytest.fail("evaluated"), **keys)


def test_a_missing_library_is_told_with_what_to_install(monkeypatch):
    monkeypatch.setattr(rivals, "find_spec", lambda module: None)
    with pytest.raises(StudyError, match="pip install minionpy"):
        ours("minion.RDEX")
    with pytest.raises(SwarmstudyError, match="pip install cma"):
        catalogue.describe_one("pycma")


def test_the_list_has_names_and_defaults():
    text = " ".join(catalogue.describe_one("mealpy").split())
    assert "mealpy.OriginalHHO epoch=fit_budget, pop_size=100" in text
    assert "mealpy.OriginalSSA Sparrow Search Algorithm" in text
    assert "mealpy.OriginalFA Fireworks Algorithm" in text
    with pytest.raises(SwarmstudyError, match="Did you mean 'pymoo'"):
        catalogue.describe_one("pymo")


@pytest.fixture
def study(tmp_path):
    entries = {
        "Ours": {"type": "de"},
        "R": {"type": "MinionPy.rdex"},
        "S": {"type": "scipy.powell"},
    }
    return study_of(entries, tmp_path)


def study_of(entries, tmp_path):
    problems = {"p": {"function": "sphere", "dimensions": 2}}
    keys = {"seeds": 2, "stop": {"evaluations": 100}, "output": str(tmp_path / "out")}
    text = json.dumps(keys | {"algorithms": entries, "problems": problems})
    (tmp_path / "study.yaml").write_text(text)
    return load_study(tmp_path / "study.yaml")


def keys_of(study):
    return {a: trial_keys.code_fingerprint(each) for (a, _), each in study.settings.items()}


def test_a_new_version_outdates_only_that_librarys_trials(study, monkeypatch):
    before, real = keys_of(study), from_library.installed_version
    monkeypatch.setattr(
        from_library, "installed_version", lambda d: "99" if d == "minionpy" else real(d)
    )
    assert {label for label, key in keys_of(study).items() if key != before[label]} == {"R"}


def test_an_edit_to_an_adapter_outdates_only_its_trials(study, monkeypatch, tmp_path):
    before, real = keys_of(study), released._modules_fingerprint.__wrapped__
    original = our_code.source_file("swarmstudy.rivals.scipy")
    (edited := tmp_path / "scipy.py").write_text(original.read_text() + "\nEDIT = 1\n")

    def with_the_edit(read, *arguments, **keywords):
        return real(lambda path: read(edited if path == original else path), *arguments, **keywords)

    monkeypatch.setattr(released, "_modules_fingerprint", with_the_edit)
    monkeypatch.setattr(released, "identity", released.identity.__wrapped__)
    assert {label for label, key in keys_of(study).items() if key != before[label]} == {"S"}
    assert ("rival", "scipy") in released.components()


def findings_of(study):
    study = records.loads(records.dumps(study))
    for algorithm in study.algorithms:
        for seed in range(2):
            trial = run_trial(study.settings[algorithm.label, "p"], seed)
            path = study.trial_path(algorithm, study.problems[0], seed)
            write_trial(path, trial, algorithm.label, "p")
    return analyse(study, read_runs(study), Checks())


def test_a_schedule_that_is_longer_than_the_budget_gets_a_caution(tmp_path):
    gwo = {"type": "mealpy.OriginalGWO", "pop_size": 10}
    entries = {"Long": gwo | {"epoch": 500}, "Right": gwo | {"epoch": 9}, "Fitted": gwo}
    entries["NRBO"] = {"type": "pymoo.NRBO", "pop_size": 10, "max_iteration": 500}
    cautions = map(str, findings_of(study_of(entries, tmp_path)).cautions)
    first, second = (text for text in cautions if "cut off" in text)
    assert "Long is cut off on p: epoch is 500, but the budget ends at about 9." in first
    assert "NRBO is cut off" in second


def test_the_methods_name_the_library_and_its_version(study):
    import minionpy

    text = methods_paragraph(study, findings_of(study))
    assert f"R is RDEX of minionpy {minionpy.__version__}" in text
