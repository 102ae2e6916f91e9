"""The `problem` that a user's algorithm gets: threads, processes, copies, schedules."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from support.own_algorithms import generations, points, run
from support.trials import Spy


def slow_sphere(x):
    time.sleep(0.0005)  # lets other threads in
    return float(x @ x)


def test_threads_get_their_own_values_and_the_exact_budget():
    def pooled(problem, rng):
        with ThreadPoolExecutor(4) as pool:
            while True:
                batch = points(problem, rng, 20)
                assert list(pool.map(problem, batch)) == [float(x @ x) for x in batch]

    spy = Spy(slow_sphere)
    trial = run(pooled, spy, 90)
    assert len(spy.points) == trial.evaluations == 90
    assert trial.best_value == slow_sphere(np.array(trial.best_x)) == min(spy.values)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_an_algorithm_that_never_hears_from_its_threads_is_still_ended():
    def deaf(problem, rng):
        while True:
            thread = threading.Thread(target=problem, args=[points(problem, rng, 1)[0]])
            thread.start()
            thread.join()

    assert run(deaf).evaluations == 60


SHARED = []


def in_worker(x):
    with suppress(Exception):
        return SHARED[0](x)


def forks_a_pool(problem, rng):
    SHARED[:] = [problem]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        while True:
            pool.map(in_worker, points(problem, rng, 5))


def pickles_it(problem, rng):
    with suppress(Exception):
        pickle.dumps(problem)
    problem(problem.lower)


@pytest.mark.parametrize(
    "algorithm", [pytest.param(forks_a_pool, marks=pytest.mark.posix), pickles_it]
)
def test_another_process_cannot_evaluate_for_free(algorithm):
    with pytest.raises(RuntimeError, match=r"another process.*Pass a matrix"):
        run(algorithm)


def test_a_copy_is_the_same_problem():
    def copies(problem, rng):
        while True:
            copy.deepcopy({"p": copy.copy(problem)})["p"](points(problem, rng, 1)[0])

    assert run(copies).evaluations == 60


@pytest.mark.parametrize("calls", [1, 100])
def test_a_problem_kept_after_its_trial_raises(calls):
    kept = []

    def keeps(problem, rng):
        kept.append(problem)
        for _ in range(calls):
            problem(problem.lower)

    run(keeps, slow_sphere)
    for use in (kept[0], kept[0].with_constraints, lambda _: kept[0].next_iteration()):
        with pytest.raises(RuntimeError, match="trial that has ended"):
            use(np.zeros(3))
    with pytest.raises(RuntimeError, match="trial that has ended"):
        run(lambda problem, rng: kept[0](np.zeros(3)))


def test_an_algorithm_that_never_calls_is_an_error():
    class Wolves:
        def __init__(self, size=30, steps=500):
            pass

    with pytest.raises(RuntimeError, match="never called `problem`"):
        run(Wolves)


def test_points_of_any_layout_and_type_are_read_alike():
    x = np.array([1.0, 2.0, 0.0])
    forms = [
        x,
        [1, 2, 0],
        x.astype(np.float32),
        x.astype(int),
        x.astype(">f8"),
        x[::-1].copy()[::-1],
    ]
    forms += [np.repeat(x, 2)[::2], np.frombuffer(b"." + x.tobytes(), offset=1)]
    seen = []
    run(lambda problem, rng: seen.extend(map(problem, forms)), lambda x: x @ [1, 10, 100])
    assert seen == [21] * len(forms)


def test_generations_are_the_iterations_even_if_fewer_than_the_first_population():
    spy, shares = Spy(), []
    trial = run(lambda p, rng: generations(p, rng, log=shares.append), spy, stop={"iterations": 4})
    assert (trial.iterations, trial.evaluations, trial.stop_reason) == (4, 150, "iterations")
    assert (len(spy.points), shares[:4]) == (150, [0.25, 0.5, 0.75, 1])


def test_generations_and_progress_under_a_budget_of_evaluations():
    shares = []
    trial = run(lambda p, rng: generations(p, rng, log=shares.append), evaluations=100)
    assert (trial.iterations, shares) == (3, [0.3, 0.6, 0.9])


def test_next_iteration_serves_as_the_condition_of_a_loop():
    def loops(problem, rng):
        while problem.next_iteration():
            problem(points(problem, rng, 2))
            problem(points(problem, rng, 3))

    trial = run(loops, stop={"iterations": 7})
    assert (trial.iterations, trial.evaluations, trial.stop_reason) == (7, 35, "iterations")


def test_calls_stay_the_iterations_if_no_generation_ever_begins():
    def optional(problem, rng, marks=False):
        while True:
            if marks:
                problem.next_iteration()
            problem(points(problem, rng, 100))

    trial = run(optional, stop={"iterations": 3})
    assert (trial.iterations, trial.evaluations) == (3, 300)


def test_a_trial_ends_under_a_debugger():
    code = """
import sys
from swarmstudy import optimize

def search(problem, rng):
    while True:
        problem(problem.lower)

def tracer(*_):
    return tracer

sys.settrace(tracer)
print(optimize(search, "sphere", dimensions=2, stop={"evaluations": 9}).evaluations)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert done.stdout == "9\n"
