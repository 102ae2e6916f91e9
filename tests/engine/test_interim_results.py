"""A trial's results part of the way through, against a log of all its evaluations."""

import numpy as np
import pytest
from support.trials import Spy

import swarmstudy
from swarmstudy.trial.interim import result_after

BUDGET = 3000
COUNTS = [30, 60, 90, 150, *range(300, BUDGET, 300)]


def run(function, **keys):
    stop = {"evaluations": BUDGET}
    return dict(swarmstudy.optimize("de", function, bounds=[[-5, 5]] * 8, stop=stop, **keys))


@pytest.mark.parametrize("maximize", [False, True])
def test_cecs_shares_are_recorded_exactly(maximize):
    spy = Spy()
    trial = run(spy, maximize=maximize)
    best = (np.maximum if maximize else np.minimum).accumulate(spy.values)
    assert trial["interim"] == [(count, best[count - 1], 0) for count in COUNTS]
    assert result_after(trial, BUDGET) == (best[-1], 0)


def test_an_improvement_at_the_count_itself_is_included_and_the_next_is_not():
    spy = Spy(lambda x: -float(len(spy.points)))
    assert run(spy)["interim"] == [(count, -count, 0) for count in COUNTS]


def test_the_least_violation_counts_until_a_point_is_feasible():
    spy = Spy()

    def limit(x):
        return np.abs(x - 1).max() - 1.2

    trial = run(spy, constraints=limit)
    tried = [(max(limit(x), 0), value) for x, value in zip(spy.points, spy.values, strict=True)]
    assert [(v, value) for _, value, v in trial["interim"]] == [min(tried[:n]) for n in COUNTS]
    assert trial["interim"][0][2] > 0 == trial["interim"][-1][2]


def test_no_value_is_recorded_before_the_first_finite_one():
    spy = Spy(lambda x: np.nan if len(spy.points) <= 60 else 1.0)
    assert [value for _, value, _ in run(spy)["interim"][:3]] == [None, None, 1.0]


def test_a_trial_of_an_earlier_release_gives_an_exact_value_or_none():
    spy = Spy()
    trial = run(spy)
    del trial["interim"]
    best = np.minimum.accumulate(spy.values)
    results = {count: result_after(trial, count) for count in range(1, BUDGET + 1)}
    assert all(result.best_value == best[n - 1] for n, result in results.items() if result)
    assert results[1000] and not results[1001]
