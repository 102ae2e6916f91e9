"""Constraints and discrete coordinates of a user's own problem."""

import math

import numba
import numpy as np
import pytest
from support.trials import Spy, search_of

from swarmstudy import StudyError, optimize


def run(algorithm, function, evaluations=400, **settings):
    box = {"dimensions": 3, "bounds": [-2, 3], "stop": {"evaluations": evaluations}}
    return optimize(algorithm, function, **(box | settings))


def cost(x):
    return x[0] * x[0] + x[1] * x[1] + x[2]


def limits(x):
    return np.array([1 - x[0], x[1] - 2, x[0] - 2.5])


def balance(x):
    return x[2] - 0.5 * x[1]


def test_the_three_forms_give_one_trial():
    keys = {"tolerance": 0.1, "step": [0, 0.5, 0], "parameters": {"population": 4}}
    plain = run("de", cost, constraints=limits, equalities=balance, **keys)
    assert plain.feasible
    assert plain.constraints + plain.equalities == [*limits(plain.best_x), balance(plain.best_x)]

    f, g, h = (lambda x, own=own: own(x.T).T for own in (cost, limits, balance))
    jitted = [numba.njit(own) for own in (cost, limits, balance)]
    for form, vectorized in [
        ((f, g, h), True),
        (jitted, False),
        ((jitted[0], limits, balance), False),
    ]:
        trial = run(
            "de", form[0], constraints=form[1], equalities=form[2], vectorized=vectorized, **keys
        )
        assert search_of(trial) == search_of(plain)
        assert trial.constraints == plain.constraints


def test_an_evaluation_is_one_call_of_each_function_in_turn():
    calls = []

    def noting(name, value):
        return lambda x: calls.append((name, *x)) or value(x)

    stop = {"evaluations": 5000, "error": 0.5}
    trial = run("de", noting("f", cost), constraints=noting("g", limits), optimum=-1, stop=stop)
    assert trial.success
    assert [call[0] for call in calls] == ["f", "g"] * trial.evaluations
    assert [call[1:] for call in calls[::2]] == [call[1:] for call in calls[1::2]]


def test_an_algorithm_sees_the_feasibility_rules_as_one_number_or_in_full():
    # In the order of the rules. x[0] is the value, x[1] an inequality and x[2] an equality.
    points = [[3, -1, 0], [-2, 0, -0.25], [3, 1e-20, 0], [3, 0.5, 0], [3, 0.5, -0.5], [3, 2, 0]]
    points += [[3, np.nextafter(2, 3), 0], [3, -2, 0]]
    seen = {}

    def look(problem, rng):
        seen["numbers"] = problem(points)
        seen["one"] = problem.with_constraints(points[4])
        seen["all"] = problem.with_constraints(points)

    own = {
        "constraints": lambda x: math.nan if x[1] == -2 else x[1],
        "equalities": lambda x: [x[2]],
    }
    trial = run(look, lambda x: x[0], maximize=True, tolerance=0.25, **own)
    assert seen["numbers"][:2].tolist() == [-3, 2]
    assert (np.diff(seen["numbers"]) > 0).all()
    assert np.isfinite(seen["numbers"]).all()
    assert (seen["one"][0], seen["one"][1].tolist()) == (-3, [0.5, 0.25])
    assert seen["all"][0].tolist() == [-point[0] for point in points]
    assert seen["all"][1].sum(axis=1)[[0, 1, 4, 7]].tolist() == [0, 0, 0.75, math.inf]
    assert (trial.evaluations, trial.iterations, trial.best_x) == (17, 3, points[0])


def test_without_constraints_there_are_no_violations():
    seen = []
    run(lambda problem, rng: seen.extend(problem.with_constraints([1, 2, 3])), "sphere")
    assert (seen[0], seen[1].shape) == (14, (0,))


def test_a_constraint_that_is_always_nan_leaves_an_infeasible_answer():
    trial = run("de", cost, constraints=lambda x: [math.nan, -1], optimum=0)
    assert (trial.feasible, trial.violation, trial.error, trial.trace) == (False, None, None, [])
    assert (trial.best_value, trial.constraints) == (cost(trial.best_x), [None, -1])


def test_steps_are_the_decimals_that_were_typed():
    spy = Spy(cost)
    trial = run(
        "random_search", spy, bounds=[[0.25, 0.7], [-0.4, 0.4], [0.3, 0.3001]], step=[0.1, 1, 0.1]
    )
    assert [set(map(repr, column)) for column in np.transpose(spy.points).tolist()] == [
        {"0.3", "0.4", "0.5", "0.6", "0.7"},
        {"0.0"},
        {"0.3"},
    ]
    assert trial.best_x == [0.3, 0, 0.3]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bounds": [0.2, 0.8], "integer": True}, r"integer: found no whole number within \[0.2"),
        ({"bounds": [0.1, 0.2], "step": 0.25}, "step: found no multiple of 0.25"),
        ({"integer": [True, False]}, "integer: found 2 coordinates; allowed: one for all, or 3"),
        ({"integer": [0, 2, 1]}, "integer: found .*allowed: true or false"),
        ({"step": [1, -1, 0]}, "step: found -1"),
        ({"step": 0.5, "integer": True}, "found 0.5 for coordinate 1, which is also `integer`"),
        ({"integer": True, "shift": 0.1}, "shift: not allowed with discrete coordinates"),
        ({"tolerance": 0.1}, "tolerance: allowed only for a problem with equalities"),
        ({"constraints": "limits"}, "constraints: found 'limits'; allowed: one function"),
        ({"constraints": "absent.py:limits"}, "constraints: there is no file"),
    ],
)
def test_bad_keys_are_refused_before_the_trial(keys, message):
    with pytest.raises(StudyError, match=message):
        run("de", lambda x: 1 / 0, **keys)


def changing(x):
    return np.zeros(1 + (x[0] > 0))


@pytest.mark.parametrize(
    ("constraints", "vectorized", "message"),
    [
        (changing, False, "equally many values for every point"),
        (numba.njit(changing), False, "equally many values for every point"),
        (lambda x: [x[0] <= 1, x[1]], False, "not true or false"),
        (lambda x: None, False, "a vector of real numbers"),
        (lambda x: np.array([x[:, 0]] * 50), True, "a row of real numbers for each"),
    ],
)
def test_constraints_that_return_the_wrong_thing_are_explained(constraints, vectorized, message):
    function = (
        (lambda x: x[:, 0])
        if vectorized
        else numba.njit(cost)
        if hasattr(constraints, "py_func")
        else cost
    )
    with pytest.raises(TypeError, match=message):
        run("de", function, constraints=constraints, vectorized=vectorized)


def test_rounding_a_built_in_keeps_its_optimum_only_if_that_is_allowed():
    assert run("de", "sphere", integer=True).optimum == 0
    assert run("de", "rosenbrock", step=0.4).optimum is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("step", [math.pi / 4, math.pi / 3, math.pi / 7, 0.785398163397449])
def test_steps_of_a_share_of_pi_reach_both_bounds(step):
    spy = Spy(cost)
    run("random_search", spy, bounds=[-math.pi, math.pi], step=step)
    tried = np.unique(spy.points)
    assert len(tried) == 2 * round(math.pi / step) + 1
    assert -math.pi <= tried[0] < -math.pi + 1e-14 and math.pi - 1e-14 < tried[-1] <= math.pi


def test_steps_that_miss_the_bounds_get_a_notice():
    with pytest.warns(UserWarning, match=r"coordinate 1 goes from 2 to 6, in \[1, 7\]"):
        assert run("random_search", cost, bounds=[1, 7], step=2).best_x == [2, 2, 2]
