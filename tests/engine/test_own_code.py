"""Users' algorithms and objectives."""

import random
import signal
import traceback
from contextlib import suppress

import numba
import numpy as np
import pytest
from scipy.optimize import differential_evolution, minimize
from support.trials import Spy, search_of

from swarmstudy import StudyError, algorithms, optimize

BOX = {"dimensions": 3, "bounds": [-2, 3]}


def run(algorithm, function, evaluations=50, **settings):
    return optimize(
        algorithm, function, **({"stop": {"evaluations": evaluations}} | BOX | settings)
    )


def sample(problem, rng):
    return rng.uniform(problem.lower, problem.upper)


def one_by_one(problem, rng):
    while True:
        problem(sample(problem, rng))


def in_blocks(problem, rng):
    while True:
        assert problem(rng.uniform(problem.lower, problem.upper, (7, 3))).shape == (7,)


def catches_exception(problem, rng):
    while True:
        with suppress(Exception):
            problem(sample(problem, rng))


def catches_everything(problem, rng):
    while True:
        try:  # noqa: SIM105
            problem(sample(problem, rng))
        except BaseException:
            pass


def inside_scipy(problem, rng):
    while True:
        minimize(problem, sample(problem, rng), method="Nelder-Mead")


def inside_scipys_de(problem, rng):
    differential_evolution(problem, list(zip(problem.lower, problem.upper, strict=True)), rng=rng)


GREEDY = [one_by_one, in_blocks, catches_exception, catches_everything, inside_scipy]


@pytest.mark.parametrize("algorithm", [*GREEDY, inside_scipys_de])
def test_the_budget_holds(algorithm):
    spy = Spy()
    trial = run(algorithm, spy, 101)
    assert (len(spy.points), trial.evaluations, trial.stop_reason) == (101, 101, "evaluations")
    assert trial.best_value == min(spy.values)


def test_a_call_is_an_iteration():
    trial = run(in_blocks, "sphere", stop={"iterations": 5})
    assert (trial.iterations, trial.evaluations, trial.stop_reason) == (5, 35, "iterations")


def test_an_algorithm_may_return_and_its_answer_is_not_trusted():
    def boaster(problem, rng):
        problem([1, 1, 1])
        return np.zeros(3), 0.0

    trial = run(boaster, "sphere")
    assert (trial.best_value, trial.evaluations, trial.stop_reason) == (3, 1, "returned")


def test_an_algorithm_sees_a_minimisation_and_the_budget():
    seen = []

    def look(problem, rng, point):
        seen.extend([problem.budget, problem.dimensions, problem(point), problem.evaluations])

    trial = run(look, lambda x: x.sum(), maximize=True, parameters={"point": [1, 2, 3]})
    assert (seen, trial.best_value) == ([50, 3, -6, 1], 6)


def test_points_outside_the_bounds_are_clipped_even_if_the_algorithm_widens_them():
    def cheat(problem, rng):
        problem.lower[:] = -100
        problem([[-50, 0, 0], [0, 0, 0], [0, np.nan, 99]])

    spy = Spy(lambda x: x[0])
    trial = run(cheat, spy)
    assert np.array_equal(spy.points, [[-2, 0, 0], [0, 0, 0], [0, -2, 3]])
    assert (trial.best_value, trial.best_x, trial.clipped) == (-2, [-2, 0, 0], 2)


@pytest.mark.parametrize("shape", [(), (1,), (2,), (6,), (3, 2), (0, 3), (1, 1, 3)])
def test_a_wrong_shape_is_an_error_that_cannot_be_swallowed(shape):
    def clumsy(problem, rng):
        with suppress(Exception):
            problem(np.zeros(shape))

    with pytest.raises(ValueError, match=r"point of shape \(3,\)"):
        run(clumsy, "sphere")


def test_a_transposed_matrix_is_read_by_its_rows():
    points = np.arange(12.0).reshape(3, 4).T / 10
    seen = []
    run(lambda problem, rng: seen.extend(problem(points)), "sphere")
    assert seen == pytest.approx(np.sum(points**2, axis=1))


@pytest.mark.parametrize("algorithm", ["de", *GREEDY])
def test_a_fault_in_the_objective_ends_the_trial_at_once_with_its_traceback(algorithm):
    def fragile(x):
        return 1 / (5 - len(spy.points))

    spy = Spy(fragile)
    with pytest.raises(ZeroDivisionError) as caught:
        run(algorithm, spy)
    assert len(spy.points) == 5
    assert traceback.extract_tb(caught.tb)[-1].name == "fragile"


@pytest.mark.parametrize("value", [None, "1.0", [1.0, 2.0], 1j])
def test_an_objective_must_return_a_number(value):
    with pytest.raises(TypeError, match="must return one real number"):
        run("de", lambda x: value)


@pytest.mark.parametrize("kind", [int, np.float32, np.array, lambda v: [v]])
def test_any_kind_of_number_will_do(kind):
    assert run("de", lambda x: kind(2)).best_value == 2


def test_a_vectorised_objective_must_return_a_value_for_each_row():
    with pytest.raises(TypeError, match="for each of its 50 rows"):
        run("de", lambda points: np.sum(points**2), vectorized=True)


def test_an_objective_cannot_alter_the_population():
    def vandal(x):
        value = float(x @ x)
        x[:] = 0
        return value

    assert search_of(run("de", vandal, 500)) == search_of(run("de", lambda x: x @ x, 500))


def bowl(x):
    return x[0] * x[0] + 2 * x[1] * x[1] + x[2]


COMPILED_BOWL = numba.njit(bowl)


@pytest.mark.parametrize("name", [*algorithms.names(), one_by_one])
def test_a_numba_objective_gives_the_same_search(name):
    assert search_of(run(name, COMPILED_BOWL, 400)) == search_of(run(name, bowl, 400))


def test_global_generators_are_seeded_and_then_put_back():
    def old_fashioned(problem, rng):
        while True:
            problem(np.random.rand(3) + random.random())

    noisy = numba.njit(lambda x: x[0] + np.random.rand())
    np.random.seed(1)
    expected = np.random.RandomState(1).rand()
    first, again, other = (search_of(run(old_fashioned, noisy, seed=s)) for s in (0, 0, 1))
    assert first == again != other
    assert np.random.rand() == expected


@pytest.mark.parametrize(("name", "parameters"), [("de", {}), ("gsa", {"population": 200_000})])
@pytest.mark.posix
def test_signals_get_into_compiled_code(name, parameters):
    run(name, "rastrigin")  # compiled before the clock starts
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    try:
        with pytest.raises(KeyboardInterrupt):
            run(name, "rastrigin", 10**15, parameters=parameters)
    finally:
        signal.signal(signal.SIGALRM, previous)


def test_a_parameter_without_a_default_is_asked_for_before_the_trial(tmp_path):
    def needy(problem, rng, step, *, size, rate=1):
        raise AssertionError

    (tmp_path / "needy.py").write_text("def go(problem, rng, step, *, size, rate=1): 1 / 0\n")
    for algorithm in (needy, f"{tmp_path}/needy.py:go"):
        with pytest.raises(StudyError, match=r"required by your algorithm: step, size$"):
            run(algorithm, "sphere")


@pytest.mark.parametrize("types", [(), ("float64[:](float64[:, :])",)])
def test_a_vectorised_numba_objective_is_compiled_before_the_search(types):
    def idle(problem, rng):
        assert bowls.signatures
        problem(problem.lower)

    bowls = numba.njit(*types)(lambda x: x[:, 0] * x[:, 0] + 2 * x[:, 1] * x[:, 1] + x[:, 2])
    run(idle, bowls, vectorized=True)
    assert search_of(run("de", bowls, 400, vectorized=True)) == search_of(run("de", bowl, 400))
