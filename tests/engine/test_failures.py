"""Evaluations that fail, raise, or return something other than what was meant."""

import math

import numba
import numpy as np
import pandas as pd
import pytest
from support.trials import Spy, search_of

from swarmstudy import optimize


def run(algorithm, function, evaluations=300, **settings):
    box = {"dimensions": 2, "bounds": [0, 1], "stop": {"evaluations": evaluations}}
    return optimize(algorithm, function, **(box | settings))


def cost(x):
    return x[0] * x[0] + x[1] * x[1]


def fragile(x):
    return math.nan if x[0] > 0.7 else -math.inf if x[1] > 0.8 else cost(x)


def by_rows(function):
    return lambda points: [function(x) for x in points]


@pytest.mark.parametrize("algorithm", ["de", "abc", "scipy.nelder_mead"])
@pytest.mark.parametrize("keys", [{}, {"constraints": lambda x: 0.1 - x[0]}])
def test_failures_are_counted(algorithm, keys):
    spy = Spy(fragile)
    trial = run(algorithm, spy, 1000, **keys)
    assert trial.failures == np.count_nonzero(~np.isfinite(spy.values)) > 0


def test_failures_after_the_point_that_meets_the_target_are_not_counted():
    keys = {"optimum": 0, "stop": {"evaluations": 300, "error": 0.2}}
    spy = Spy(fragile)
    plain, rows = run("de", spy, **keys), run("de", by_rows(fragile), vectorized=True, **keys)
    assert plain.evaluations < 50
    assert rows.failures == plain.failures == np.count_nonzero(~np.isfinite(spy.values))


def in_full(x):
    return np.array([np.nan, np.nan]) if x[0] > 0.3 else np.array([0.1 - x[0], 0.2 - x[1]])


def in_short(x):
    return np.array([np.nan]) if x[0] > 0.3 else np.array([0.1 - x[0], 0.2 - x[1]])


def lone(x):
    return math.nan if x[0] > 0.3 else [0.1 - x[0], 0.2 - x[1]]


@pytest.mark.parametrize(
    ("function", "limits", "vectorized"),
    [
        (cost, lone, False),
        (numba.njit(cost), numba.njit(in_short), False),
        (by_rows(cost), by_rows(lone), True),
    ],
)
def test_a_lone_nan_stands_for_all_constraints(function, limits, vectorized):
    spy = Spy(in_full)
    expected = run("de", cost, constraints=spy)
    assert np.isnan(spy.values[0]).all()  # so that their number is not known at first
    trial = run("de", function, constraints=limits, vectorized=vectorized)
    assert search_of(trial) == search_of(expected)
    assert trial.constraints == expected.constraints
    assert trial.failures == np.isnan(spy.values).any(axis=1).sum()


def asks_for_violations(problem, rng):
    _, violations = problem.with_constraints(np.array([[0.9, 0.5], [0.05, 0.5]]))
    if not np.array_equal(violations, np.array([[np.inf, np.inf], [0.05, 0.0]])):
        raise ValueError("other violations")  # Numba cannot compile pytest's `assert`


@pytest.mark.parametrize("form", [lambda f: f, pytest.param(numba.njit, marks=pytest.mark.slow)])
def test_an_algorithm_sees_a_failed_point_as_infinitely_violated(form):
    assert run(form(asks_for_violations), cost, constraints=lone).evaluations == 2


def singular(x):
    if x[0] > 0.9:
        raise ArithmeticError("singular")
    return x[0]


@pytest.mark.parametrize("key", ["function", "constraints"])
@pytest.mark.parametrize("form", [lambda f: f, numba.njit, by_rows])
def test_an_exception_shows_its_point(form, key):
    spy = Spy(cost)
    run("de", spy, 50)
    first = next(x.tolist() for x in spy.points if x[0] > 0.9)
    codes = {"function": form(cost)} | {key: form(singular)}
    with pytest.raises(ArithmeticError) as raised:
        run("de", vectorized=form is by_rows, **codes)
    assert f"The point was x = {first}" in raised.value.__notes__


def reciprocal(x):
    return 1 / x[0] + x[1] - 2


def test_a_division_by_zero_under_numba_says_how_to_get_the_plain_trial():
    keys = {"integer": True, "bounds": [0, 5]}
    with pytest.raises(ZeroDivisionError, match='error_model="numpy"'):
        run("de", cost, constraints=numba.njit(reciprocal), **keys)
    advised = run("de", cost, constraints=numba.njit(error_model="numpy")(reciprocal), **keys)
    with np.errstate(divide="ignore"):
        assert search_of(advised) == search_of(run("de", cost, constraints=reciprocal, **keys))


@pytest.mark.parametrize("population", [4, 5, 50])
@pytest.mark.parametrize("dimensions", [2, 4])
def test_constraints_get_the_rows_that_the_function_just_got(population, dimensions):
    calls = []

    def simulate(points):
        calls.append(points)
        return (points**2).sum(axis=1)

    def limits(points):
        assert np.array_equal(points, calls[-1])
        return 0.5 - points

    keys = {"dimensions": dimensions, "parameters": {"population": population}}
    trial = run("de", simulate, constraints=limits, equalities=limits, vectorized=True, **keys)
    assert sum(map(len, calls)) == trial.evaluations == 300


def test_as_many_constraints_as_points_do_not_hide_a_transposed_matrix():
    keys = {"vectorized": True, "parameters": {"population": 4}, "evaluations": 4}
    with pytest.raises(TypeError, match="column_stack"):
        run("de", by_rows(cost), constraints=lambda points: np.tile(points.T, (2, 1)), **keys)


@pytest.mark.parametrize(
    "limits",
    [
        lambda points: [[x[0] >= 0.2, 0.1 - x[1]] for x in points],
        lambda points: pd.DataFrame({"a": points[:, 0] >= 0.2, "b": points[:, 1]}),
    ],
)
def test_truths_among_numbers_are_refused_where_they_can_be_seen(limits):
    with pytest.raises(TypeError, match="not true or false"):
        run("de", by_rows(cost), constraints=limits, vectorized=True)
