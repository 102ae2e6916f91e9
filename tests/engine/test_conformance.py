"""What every algorithm must do. A new built-in one is tested here by being in the folder.

So is one algorithm in each form that code from elsewhere takes.
"""

import json
import math
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from support.formulas import FORMULAS
from support.other_kinds import in_each_form, optimize_any, with_stand_in
from support.trials import Spy, search_of, values_of

from swarmstudy import StudyError, algorithms, api, optimize

VARIANTS = [
    ("ga", {"mutation": "gaussian", "mutation_rate": 0.5, "local_search": 2}),
    ("ga", {"population": 21, "pressure": 2, "elite": 1}),
    (
        "ga",
        {"crossover": "sbx", "crossover_rate": 0.9, "mutation": "polynomial", "mutation_rate": 0.3},
    ),
    ("de", {"repair": "midpoint", "updates": "one_by_one"}),
    ("de", {"immigrants": 0.3, "stall": 1, "forced_gene": False}),
    ("pso", {"topology": "von_neumann", "repulsion": 0.5, "updates": "one_by_one"}),
    ("pso", {"topology": "global", "inertia": 0.7, "draws": "per_particle", "max_velocity": 0.2}),
    ("pso", {"sharing": "when_leading"}),
    ("pso", {"at_bounds": "stop"}),
    ("abc", {"modification_rate": 0.4, "limit": 2}),
    ("gsa", {"K": 3}),
    ("gsa", {"population": 300}),
    ("cma_es", {"restarts": 2, "sigma": 50}),
    ("spc_pnx", {"children": 4}),
    ("lshade", {"archive": 0}),
]
BY_NAME = ("by_name", "one_by_one", "in_columns")
CASES = [
    *((name, {}) for name in [*algorithms.names(), "by_name"]),
    *VARIANTS,
    *(pytest.param((form, {}), marks=pytest.mark.octave) for form in (*BY_NAME[1:], "c")),
    # Through ordinary files in place of pipes, and then also on the bridge's MATLAB branch.
    pytest.param(("one_by_one", {}, "files"), marks=pytest.mark.octave),
    pytest.param(("in_columns", {}, "files", "matlab"), marks=pytest.mark.octave),
    pytest.param(("one_by_one", {}, "matlab"), marks=pytest.mark.octave),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("conformance")


@pytest.fixture(params=CASES, ids=lambda case: "-".join([case[0], *case[1], *case[2:]]))
def run(request, folder, monkeypatch):
    name, parameters, *ways = request.param
    if "files" in ways:
        monkeypatch.setenv("SWARMSTUDY_TRANSPORT", "files")
    if "matlab" in ways:
        with_stand_in(monkeypatch)
        monkeypatch.setattr(api, "CodeContext", partial(api.CodeContext, interpreter="matlab"))
    algorithm = name if name in algorithms.names() else in_each_form(name, folder)

    def run(function, evaluations=600, parameters=parameters, **settings):
        if "dimensions" not in settings and "bounds" not in settings:
            settings |= {"dimensions": 3, "bounds": [-2, 3]}
        settings.setdefault("stop", {"evaluations": evaluations})
        parameters = {"population": 20} | parameters
        return optimize_any(algorithm, function, parameters=parameters, **settings)

    run.name, run.parameters = name, parameters
    return run


@pytest.mark.parametrize("budget", [1, 7, 101])
def test_the_budget_is_exact(run, budget):
    spy = Spy()
    trial = run(spy, budget)
    assert len(spy.points) == trial.evaluations == budget
    assert trial.stop_reason == "evaluations"
    assert trial.best_value == min(spy.values)
    assert run("sphere", budget).evaluations == budget


def is_refused(run, reason, **settings):
    """Code that is called by its arguments' names is, where it could not keep a rule."""
    if run.name in BY_NAME:
        with pytest.raises(StudyError, match=reason):
            run(Spy(), **settings)
    return run.name in BY_NAME


def test_the_iterations_are_exact(run):
    if is_refused(run, "must stop on evaluations", stop={"iterations": 4}):
        return
    trial = run("sphere", stop={"iterations": 4})
    assert (trial.iterations, trial.stop_reason) == (4, "iterations")


def test_the_trial_ends_with_the_evaluation_that_meets_the_target(run):
    spy = Spy()
    trial = run(spy, optimum=0, stop={"evaluations": 100_000, "error": 0.3})
    assert (trial.success, trial.stop_reason) == (True, "error")
    assert trial.evaluations == len(spy.values)
    assert spy.values[-1] <= 0.3 < min(spy.values[:-1], default=1)


def test_no_point_leaves_the_bounds_though_the_slope_leads_out(run):
    spy, bounds = Spy(lambda x: x[0] - x[1] + x[2]), np.array([[0.1, 0.3], [-7, -5], [1e-9, 1e3]])
    run(spy, 1500, bounds=bounds)
    assert np.all((bounds[:, 0] <= spy.points) & (spy.points <= bounds[:, 1]))


def test_the_best_value_is_the_value_at_the_best_point(run):
    trial = run("rastrigin", dimensions=5, shift=0.1)
    x = np.array(trial.best_x) - 0.1 * 10.24
    assert trial.best_value == pytest.approx(FORMULAS["rastrigin"](x), rel=1e-12)
    assert trial.trace[-1][1] == trial.best_value == trial.error


def test_seed_0_is_a_seed_like_any_other(run):
    first, again, other = (search_of(run("sphere", seed=seed)) for seed in (0, 0, 1))
    assert first == again != other


def test_a_python_objective_gives_the_same_search_as_a_compiled_one(run):
    compiled = search_of(run("ackley"))
    assert search_of(run(lambda x: values_of("ackley", x)[0], optimum=0)) == compiled
    assert search_of(run(lambda x: values_of("ackley", x), vectorized=True, optimum=0)) == compiled


def test_maximising_mirrors_minimising(run):
    low, high = run("sphere"), run("inverted_sphere")
    assert (high.best_x, high.best_value, high.error) == (low.best_x, -low.best_value, low.error)


def test_a_constant_objective(run):
    spy = Spy(lambda x: 4.0)
    trial = run(spy, 300)
    assert (trial.best_value, trial.evaluations, trial.trace) == (4.0, 300, [(1, 4.0)])
    assert np.isfinite(spy.points).all()


@pytest.mark.filterwarnings("ignore:The bounds of")
def test_a_coordinate_without_width_stays_put(run):
    spy = Spy()
    trial = run(spy, bounds=[[-1, 1], [0.7, 0.7], [-1, 1]])
    assert {x[1] for x in spy.points} == {0.7}
    assert trial.best_value < 0.49 + 0.05


def test_one_dimension(run):
    assert run("sphere", dimensions=1, bounds=[-2, 3]).best_value < 0.01


def test_without_bounds_the_search_starts_in_the_start_range(run):
    if is_refused(run, "must have finite bounds", dimensions=4, bounds="none", start=[-10, -5]):
        return
    spy = Spy()
    run(spy, dimensions=4, bounds="none", start=[-10, -5])
    assert -12 < np.mean(spy.points[:10]) < -3 or np.std(spy.points[:10]) > 20  # or sigma is 50
    assert np.isfinite(spy.points).all()


@pytest.mark.parametrize("failure", [math.nan, math.inf, -math.inf])
def test_a_value_that_is_not_finite_is_worst(run, failure):
    stop = {"evaluations": 300, "error": 1e-30}
    never = run(lambda x: failure, optimum=0, stop=stop)
    assert (never.best_value, never.best_x, never.error, never.success) == (None, None, None, False)
    assert never.evaluations == 300

    spy = Spy(lambda x: failure if x[0] < 0.5 else float(x @ x))
    half = run(spy, optimum=0, stop=stop)
    assert half.best_value == min(filter(math.isfinite, spy.values))
    assert np.isfinite(spy.points).all()
    json.dumps([never, half], allow_nan=False)


def test_a_slope_without_end_gives_strict_json(run):
    if run.name in BY_NAME:
        pytest.skip("it needs bounds")
    trial = run(lambda x: -abs(x[0]), 20_000, dimensions=1, bounds="none", start=[0, 1e150])
    json.dumps(trial, allow_nan=False)
    assert trial.best_value == -abs(trial.best_x[0])


@pytest.mark.parametrize("exponent", [990, -990])
def test_a_huge_or_tiny_box_is_searched_as_an_ordinary_one(run, exponent):
    """Scaling by a power of two is exact, so even the points must be the same."""

    def points(unit):
        spy = Spy(lambda x: float(np.sum((x / unit + 0.4) ** 2)))
        lengths = {"sigma": 0.5 * unit} if run.name == "cma_es" else {}
        lengths |= {"G0": 5 * unit} if run.name == "gsa" else {}
        run(spy, 300, run.parameters | lengths, dimensions=3, bounds=[-unit, unit])
        return np.array(spy.points) / unit

    if run.name == "gsa" and exponent < 0:
        pytest.skip("the paper's ε is a length, and dwarfs such a box")
    # A box of 2⁶⁰ is ordinary, and leaves GSA's ε no say either.
    np.testing.assert_allclose(points(2.0**exponent), points(2.0**60), rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", algorithms.names())
def test_the_smallest_population_runs(name):
    least = int(algorithms.load(name).Parameters.fields()["population"].least)
    spy = Spy()
    settings = {"dimensions": 2, "bounds": [-1, 1], "parameters": {"population": least}}
    trial = optimize(name, spy, stop={"evaluations": 40}, **settings)
    assert trial.evaluations == len(spy.points) == 40
    assert np.abs(spy.points).max() <= 1


@pytest.mark.parametrize("name", [n for n in algorithms.names() if n != "random_search"])
def test_it_beats_random_search(name):
    def median(name):
        settings = {"dimensions": 4, "shift": 0.2, "stop": {"evaluations": 20_000}}
        return np.median([optimize(name, "sphere", seed=s, **settings).error for s in range(5)])

    assert median(name) < median("random_search") / 2


@pytest.mark.slow
def test_no_index_is_out_of_range():
    """This file and the twins again, with compiled code that raises on a bad index."""
    files = [__file__, Path(__file__).with_name("test_twins.py")]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "-m",
        "not slow and not octave",
    ]
    environment = os.environ | {"SWARMSTUDY_CHECK_INDICES": "1"}
    done = subprocess.run([*command, *files], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-5000:]


def test_with_constraints_the_answer_is_the_best_feasible_point(run):
    spy = Spy()
    trial = run(spy, 1500, constraints=lambda x: [1 - x[0], x[1] - 2], optimum=1)
    feasible = [v for x, v in zip(spy.points, spy.values, strict=True) if x[0] >= 1 and x[1] <= 2]
    assert (
        min(spy.values) < trial.best_value == min(feasible) == spy.function(np.array(trial.best_x))
    )
    assert (trial.feasible, trial.violation, trial.error) == (True, 0, trial.best_value - 1)
    assert trial.trace[0][1] == feasible[0]
    assert trial.evaluations == len(spy.points)
    assert np.isfinite(spy.points).all()


def test_without_a_feasible_point_the_answer_is_the_least_violated(run):
    spy = Spy()
    stop = {"evaluations": 600, "error": 100}
    trial = run(spy, constraints=lambda x: [4 - x[0], -1], optimum=0, stop=stop)
    assert trial.violation == min(4 - x[0] for x in spy.points) == 4 - trial.best_x[0] < 1.5
    assert trial.best_value == spy.function(np.array(trial.best_x))
    assert (trial.feasible, trial.success, trial.error, trial.trace) == (False, False, None, [])
    json.dumps(trial, allow_nan=False)


def test_the_function_sees_only_rounded_points_within_the_bounds(run):
    spy = Spy(lambda x: x[0] - x[1] + x[2] ** 2)
    bounds = [[-2.7, 3], [0, 2.2], [-1, 1]]
    trial = run(spy, bounds=bounds, integer=[True, False, False], step=[0, 0.25, 0])
    whole, quarters, _ = np.transpose(spy.points)
    assert set(whole) <= set(range(-2, 4))
    assert set(4 * quarters) <= set(range(9))
    assert trial.best_x == spy.points[np.argmin(spy.values)].tolist()
    assert trial.best_value == min(spy.values)
