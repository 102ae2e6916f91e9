"""A user's algorithm under `numba.njit` keeps every rule of its plain form."""

import signal

import numba
import numpy as np
import pytest
from support.trials import Spy, search_of

from swarmstudy import optimize


def run(algorithm, function="rastrigin", stop=None, **settings):
    box = {"dimensions": 4, "bounds": [-2, 3], "stop": stop or {"evaluations": 503}}
    return optimize(algorithm, function, **(box | settings))


@numba.njit
def nearby(x, step, rng):
    return x + step * rng.standard_normal(len(x))


def climber(problem, rng, step=0.5, weights=(1.0, 1.0), rows=4):
    """Uses all that `problem` offers."""
    d = problem.dimensions
    x = problem.start_lower + rng.random(d) * (problem.start_upper - problem.start_lower)
    best = problem(x)
    while problem.next_iteration():
        y = nearby(x, step * weights[1] * (1 - problem.progress), rng)
        value, violations = problem.with_constraints(y)
        if value + violations.sum() < best:
            x, best = y, value + violations.sum()
        block = problem.lower + rng.random((rows, d)) * (problem.upper - problem.lower)
        x[0] += 1e-3 * block[np.argmin(problem(block)), 0] / problem.evaluations
        values, excess = problem.with_constraints(block[::-1])
        x[1] += 1e-3 * (values[0] + excess.sum())


JITTED = numba.njit(climber)


def bowl(x):
    return x[0] * x[0] + x[1] * x[1]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"parameters": {"step": 9.0, "weights": [1, 0.5]}},
        {"function": "bbob.f8"},
        {"function": bowl, "maximize": True},
        {"function": numba.njit(bowl), "optimum": 0, "stop": {"evaluations": 999, "error": 0.05}},
        {"function": bowl, "constraints": lambda x: [1 - x[0], x[1]], "integer": True},
        {"stop": {"evaluations": 999, "iterations": 7}},
    ],
)
def test_it_gives_the_trial_of_the_plain_form(settings):
    plain, jitted = run(climber, **settings), run(JITTED, **settings)
    assert search_of(jitted) == search_of(plain)
    assert jitted.clipped == plain.clipped > 0


def idioms(problem, rng):
    pack = rng.uniform(problem.lower, problem.upper, (6, problem.dimensions))
    while True:
        a, b, c = rng.choice(6, 3, replace=False)
        pack[rng.choice(6)] = rng.uniform(problem.lower, 2.0)
        pack[a] = rng.normal(np.mean(pack, axis=0), 0.1) + pack[b] - pack[c]
        pack[b] = np.mean(rng.choice(pack, size=2), axis=0) + rng.normal(0, 1) / 99
        pack[c, 0] = rng.choice(pack[:, 1], p=np.array([0.5, 0, 0.25, 0, 0, 0.25]))
        pack[c, 1] = rng.choice(20_000, 500, replace=False)[7] / 20_000
        problem(pack.clip(problem.lower, problem.upper))


@pytest.mark.slow
def test_numpys_usual_calls_compile_and_draw_the_same_numbers():
    plain, jitted = Spy(), Spy()
    run(idioms, plain)
    run(numba.njit(idioms), jitted)
    assert np.array_equal(jitted.points, plain.points)


def test_the_budget_is_exact():
    spy = Spy()
    assert run(JITTED, spy).evaluations == len(spy.points) == 503


def test_a_fault_in_the_function_comes_through():
    spy = Spy(lambda x: 1 / (5 - len(spy.points)))
    with pytest.raises(ZeroDivisionError):
        run(JITTED, spy)
    assert len(spy.points) == 5


@numba.njit
def probes(problem, rng, length, index):
    x = np.zeros(length)
    x[index] = 1.0 if problem.budget is None else problem.budget / 1000
    while True:
        problem(x)


def test_an_index_or_a_shape_out_of_range_is_an_error():
    assert run(probes, parameters={"length": 4, "index": 1}).best_x == [0, 0.503, 0, 0]
    by_iterations = run(probes, stop={"iterations": 3}, parameters={"length": 4, "index": 1})
    assert (by_iterations.best_x, by_iterations.evaluations) == ([0, 1, 0, 0], 3)
    with pytest.raises(IndexError):
        run(probes, parameters={"length": 4, "index": 4})
    with pytest.raises(ValueError, match="takes a point of shape"):
        run(probes, parameters={"length": 3, "index": 0})


@pytest.mark.posix
def test_ctrl_c_gets_in():
    parameters = {"length": 4, "index": 1}
    run(probes, parameters=parameters)  # compiled before the clock starts
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(probes, stop={"evaluations": 10**15}, parameters=parameters)
    finally:
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("problem(np.zeros(4))\n    np.polyfit(1, 2, 3)", r"own\.py, line 5: .*polyfit"),
        ("problem(np.zeros(4))\n    problem.lowest", r"own\.py, line 5: .*lowest"),
        ("try:\n        problem(np.zeros(4))\n    except: pass", r"own\.py, line 5: .*`try`"),
    ],
)
def test_what_cannot_be_compiled_is_told_with_its_line(tmp_path, lines, message):
    source = f"import numba, numpy as np\n@numba.njit\ndef go(problem, rng):\n    {lines}\n"
    (tmp_path / "own.py").write_text(source)
    with pytest.raises(TypeError, match=message):
        run(f"{tmp_path}/own.py:go")
