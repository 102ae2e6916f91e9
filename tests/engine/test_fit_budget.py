"""`fit_budget`, against counts that are worked out by hand."""

import pytest
from support.own_algorithms import generations, points, run
from support.trials import Spy, search_of

FIT = {"count": "fit_budget"}


def by_evaluations(problem, rng, count):
    while problem.evaluations < count:
        problem(points(problem, rng, 30))


def quadratic(problem, rng, count):
    for _ in range(count):
        problem(points(problem, rng, count))


@pytest.mark.parametrize(
    ("algorithm", "stop", "fits"),
    [
        (generations, {"evaluations": 5000}, 166),
        (generations, {"evaluations": 60_000}, 1999),
        (generations, {"evaluations": 70}, 2),
        (generations, {"iterations": 500}, 500),
        (generations, {"iterations": 500, "evaluations": 3030}, 100),
        (by_evaluations, {"evaluations": 90_000}, pytest.approx(90_000, rel=0.005)),
        (quadratic, {"evaluations": 40_000}, 200),
    ],
)
def test_fit_budget_finds_the_count_without_calling_the_function(algorithm, stop, fits):
    spy = Spy()
    trial = run(algorithm, spy, stop=stop, parameters=FIT)
    assert trial.parameters == {"count": fits}
    assert len(spy.points) == trial.evaluations
    assert search_of(trial) == search_of(
        run(algorithm, spy, stop=stop, parameters=trial.parameters)
    )


@pytest.mark.parametrize(("calls", "message"), [(10**9, "went on for"), (2, "however large")])
def test_fit_budget_refuses_a_parameter_that_decides_nothing(calls, message):
    def ignores(problem, rng, count):
        for _ in range(calls):
            problem(points(problem, rng, 2000))

    with pytest.raises(RuntimeError, match=message):
        run(ignores, evaluations=10**5, parameters=FIT)


@pytest.mark.parametrize("budget", [5000, 200_000])
def test_the_hidden_runs_see_the_real_budget(budget):
    seen = set()

    def shrinking(problem, rng, count):
        seen.add(problem.budget)
        for _ in range(count):
            problem(points(problem, rng, round(100 - 96 * problem.progress)))

    needed = spent = 0
    while spent < budget:
        needed, spent = needed + 1, spent + round(100 - 96 * (spent / budget))
    trial = run(shrinking, evaluations=budget, parameters=FIT)
    assert needed <= trial.parameters["count"] <= needed * 1.001
    assert (trial.evaluations, seen) == (budget, {budget})


@pytest.mark.parametrize(
    ("takes", "budget", "fits"),
    [
        (lambda count: count >= 10, 5000, 500),
        (lambda count: count >= 17, 50, 17),
        (lambda count: count > 1, 10, 2),
        (lambda count: count % 2 == 0, 1230, 124),
        (lambda count: count % 2 == 0, 50_010, 5002),
        (lambda count: count % 10 == 0, 1230, 130),
    ],
)
def test_it_finds_the_least_count_that_the_code_can_take(takes, budget, fits):
    def fussy(problem, rng, count):
        assert takes(count)
        for _ in range(count):
            problem(points(problem, rng, 10))

    assert run(fussy, evaluations=budget, parameters=FIT).parameters == {"count": fits}


def test_a_true_fault_is_shown_and_not_that_of_a_tiny_count():
    def faulty(problem, rng, count):
        for t in range(count):
            problem(points(problem, rng, 10 // min(10, count // 10) or 1))
            [0, 1, 2][t]

    with pytest.raises(IndexError, match=r"(?s)a run with count=.* on a bowl"):
        run(faulty, evaluations=5000, parameters=FIT)


def test_code_that_stops_itself_just_short_of_the_budget_is_fitted():
    def careful(problem, rng, count):
        for _ in range(count):
            if problem.evaluations + 30 <= problem.budget:
                problem(points(problem, rng, 30))

    assert run(careful, evaluations=5000, parameters=FIT).parameters == {"count": 5000 // 30}


def test_a_cost_that_depends_on_the_box_is_fitted_in_that_box():
    def by_width(problem, rng, count):
        for t in range(count):
            width = round(problem.upper[0] - problem.lower[0])
            problem(points(problem, rng, 5 if t < 10 else width))

    assert run(by_width, evaluations=5000, parameters=FIT).parameters == {"count": 1000}


def test_the_hidden_runs_take_under_four_budgets():
    asked = []

    def counted(problem, rng, count):
        for _ in range(count):
            asked.append(30)
            problem(points(problem, rng, 30))

    run(counted, evaluations=5000, parameters=FIT)
    assert sum(asked) - 5000 < 4 * 5000
