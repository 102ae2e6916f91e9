"""A trial's trace and history, against a record of every evaluation."""

import json

import numpy as np
import pytest
from support.trials import Spy, search_of

from swarmstudy import algorithms, optimize
from swarmstudy.search.grid import CHECKPOINTS, TARGETS
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.settings import (
    AlgorithmSettings,
    ProblemSettings,
    Recording,
    Stop,
    TrialSettings,
)


@pytest.mark.parametrize("name", ["de", "cma_es", "abc"])
def test_the_trace_is_exact_at_every_checkpoint_and_target(name):
    spy = Spy(lambda x: 7 + float(x @ x))
    problem = {"dimensions": 5, "bounds": [-100, 100], "optimum": 7}
    trial = optimize(name, spy, stop={"evaluations": 50_000, "error": 1e-9}, **problem)
    best = np.minimum.accumulate(spy.values)
    at, values = map(np.array, zip(*trial.trace, strict=True))
    assert np.array_equal(values, np.array(spy.values)[at - 1])
    for checkpoint in (c for c in CHECKPOINTS if c <= len(best)):
        assert values[at <= checkpoint][-1] == best[checkpoint - 1]
    for target in TARGETS:
        assert at[values - 7 <= target][0] == np.argmax(best - 7 <= target) + 1


def test_the_trace_stays_small_when_every_evaluation_improves():
    def descend(problem, rng):
        for block in np.geomspace(100, 1e-6, 3_000_000).reshape(300, -1, 1):
            problem(block)

    trial = optimize(descend, "sphere", dimensions=1, stop={"evaluations": 10**9})
    assert trial.trace[-1][0] == 3_000_000
    assert len(json.dumps(trial.trace)) < 6000


def recorded(function, recording, iterations, seed=0, maximize=False):
    box = (-1.0, -1.0), (1.0, 1.0)
    parameters = algorithms.load("abc").Parameters.resolve({"population": 5, "limit": 10**6}, 2)
    problem = ProblemSettings(function, 2, *box, *box, maximize=maximize)
    algorithm = AlgorithmSettings("abc", parameters)
    return run_trial(
        TrialSettings(algorithm, problem, Stop(iterations=iterations), recording), seed
    )


@pytest.mark.parametrize("maximize", [False, True])
def test_the_history_describes_each_iteration(maximize):
    spy, best = Spy(), max if maximize else min
    recording = Recording(history=True, coordinates=True, iterations=(777,))
    history = recorded(spy, recording, 1000, maximize=maximize)["history"]
    assert {*range(201), 777, 1000} <= set(history["iteration"])
    assert len(history["iteration"]) < 300
    for row, t in enumerate(history["iteration"]):
        end = 5 + 10 * t
        assert history["evaluations"][row] == end
        assert history["best_value"][row] == best(spy.values[:end])
        assert history["best_value"][row] == spy.function(np.array(history["best_x"][row]))
        generation = spy.values[max(0, end - 10) : end]
        assert history["generation_best"][row] == best(generation)
        assert history["generation_mean"][row] == pytest.approx(np.mean(generation))


def test_only_the_chosen_seed_keeps_its_samples_and_recording_changes_no_search():
    spy, recording = Spy(), Recording(history=True, samples_seed=0)
    trial = recorded(spy, recording, 30)
    assert np.array_equal(trial["samples"]["x"], spy.points)
    assert "samples" not in recorded("sphere", recording, 30, seed=1)
    assert search_of(trial) == search_of(recorded(Spy(), Recording(), 30))
