"""Python that was written for a plain function, called by its arguments' names."""

import numba
import numpy as np
import pytest
from support.trials import Spy, search_of

from swarmstudy import StudyError
from swarmstudy.trial.by_name.arguments import placeholder_for_name

UNEVEN = [[0, 1], [10, 12], [-7, -4]]


@pytest.mark.parametrize(
    ("ask", "names"),
    [
        ("problem", "fobj fhd Func F_obj obj ObjFun prob CostFunction objf fun fitness_function"),
        ("problem.lower", "lb LB VRmin Xmin dmin VarMin lower_bound Lower"),
        ("problem.upper", "ub UB VRmax Xmax dmax VarMax upper_bounds"),
        ("problem.dimensions", "dim Dimension Dim nD nVar individual_size"),
        ("problem.budget", "MaxFEs max_evals maxfev FEs_max"),
        ("problem.seed", "seed random_state"),
        (None, "c d D f N T pop Max_iter Vmax vmin FuncId func_num n_iter size maxiter"),
    ],
)
def test_the_usual_names(ask, names):
    assert {name: placeholder_for_name(name) for name in names.split()} == dict.fromkeys(
        names.split(), ask
    )


def test_each_argument_gets_what_its_name_or_the_entry_says(run):
    got = []

    def search(c, /, ub, MaxFEs, objf, rng, bounds, dim=30, seed=None, *, speed=2, **more):
        got[:] = c.tolist(), ub.tolist(), MaxFEs, bounds.tolist(), dim, seed, speed, more
        objf(rng.uniform(c, ub))

    parameters = {"c": "problem.lower", "options": {"size": ["problem.dimensions"]}}
    trial = run(search, bounds=UNEVEN, seed=7, parameters=parameters)
    assert got == [[0, 10, -7], [1, 12, -4], 100, UNEVEN, 3, 7, 2, {"options": {"size": [3]}}]
    assert trial.best_x == np.random.default_rng(7).uniform(*np.transpose(UNEVEN)).tolist()
    assert (trial.parameters["ub"], trial.form["bounds"]) == ("problem.upper", "array")


def wants_lists(objf, lb, ub, dim, N):
    """With arrays and N == dim, it runs without a word, in the wrong box."""
    if not isinstance(lb, list):
        lb, ub = [lb] * dim, [ub] * dim
    columns = [lb[j] + np.random.rand(N) * (ub[j] - lb[j]) for j in range(dim)]
    for x in np.transpose(columns):
        objf(x)


def test_a_population_of_the_problems_size_hides_no_wrong_form(run):
    trial = run(wants_lists, bounds=UNEVEN, parameters={"N": 3})
    assert (trial.form["bounds"], trial.evaluations, trial.clipped) == ("list", 3, 0)


def wants_numbers(objf, lb, ub, dim):
    objf(np.random.rand(dim) * float(ub - lb) + lb)


def test_one_number_is_given_only_where_it_is_the_whole_truth(run):
    assert run(wants_numbers).form["bounds"] == "number"
    assert run(wants_numbers, bounds=UNEVEN).form["bounds"] == "scaled"


def test_points_in_columns_do_not_pass_for_rows(run):
    def search(func, lb, ub, dim, N):
        func(np.random.rand(dim, N))

    with pytest.raises(ValueError, match=r"gave shape \(13, 3\)"):
        run(search, parameters={"N": 3})


def test_an_entry_that_suits_only_the_problems_size(run):
    def search(func, lb, x0):
        func(np.maximum(lb, x0))

    assert run(search, parameters={"x0": [1, 0, -5]}).best_x == [1, 0, -2]


def test_code_that_needs_an_even_size(run):
    def search(func, lb, ub, dim):
        func(np.random.uniform(lb, ub).reshape(2, dim // 2).ravel())

    assert run(search, dimensions=4).evaluations == 1


def test_fit_budget(run):
    def search(fobj, lb, ub, dim, T):
        for _ in range(7 * T):
            fobj(np.random.uniform(lb, ub))

    trial = run(search, parameters={"T": "fit_budget"})
    assert (trial.parameters["T"], trial.evaluations) == (15, 100)


@pytest.mark.slow
def test_under_numba(run):
    def search(lb, ub, fobj, rng):
        while True:
            fobj(lb + (ub - lb) * rng.random(len(lb)))

    assert search_of(run(numba.njit(search))) == search_of(run(search))


def plainly(problem, rng):
    problem(rng.uniform(problem.lower, problem.upper))


def with_usual_names(fun, seed, lb=-1, dim=50, mode="problem.lower"):
    assert (lb, dim, mode) == (-1, 50, "problem.lower")
    fun(seed.uniform(fun.lower, fun.upper))


def with_rng(fobj, rng, ub=1, mode=""):
    assert (ub, mode) == (1, "problem.lower")
    plainly(fobj, rng)


@pytest.mark.parametrize("algorithm", [with_usual_names, with_rng])
def test_what_runs_with_problem_and_rng_keeps_its_meaning(run, algorithm):
    trial = run(algorithm, parameters={"mode": "problem.lower"})
    assert search_of(trial) == search_of(run(plainly))
    assert ("form" in trial, trial.parameters) == (False, {"mode": "problem.lower"})


def test_it_keeps_its_meaning_if_it_suits_only_the_problems_size_and_budget(run):
    def search(fun, seed, dim=3, low=-1, high=1):
        for _ in range(fun.budget // 2000):
            fun(np.random.default_rng(seed).uniform(low, high, dim))

    trial = run(search, bounds=[-100, 100], dimensions=3, evaluations=4000)
    assert ("form" in trial, trial.evaluations, trial.best_value < 3) == (False, 2, True)


def test_code_that_needs_its_real_budget(run):
    def search(fobj, lb, ub, MaxFEs):
        for _ in range(MaxFEs // 2000):
            fobj(np.random.uniform(lb, ub))

    assert run(search, evaluations=4000).evaluations == 2


def test_code_that_reads_only_the_first_coordinates_bounds(run):
    def search(fobj, lb, ub, dim):
        fobj(np.random.uniform(np.ravel(lb)[0], np.ravel(ub)[0], (30, dim)))

    assert run(search).clipped == 0
    trial = run(search, bounds=UNEVEN)
    assert (trial.form["bounds"], trial.clipped) == ("scaled", 0)


def test_bounds_as_two_rows_beside_a_parameters_range(run):
    def search(fobj, bounds, dim, low=0.4):
        lower, upper = bounds
        fobj(lower + (upper - lower) * low * np.random.rand(5, len(upper)))

    trial = run(search, bounds=UNEVEN)
    assert (trial.form["bounds"], trial.clipped, "low" in trial.parameters) == (
        "two rows",
        0,
        False,
    )


def test_two_arguments_that_cannot_be_problem_and_rng(run):
    def search(fobj, bounds, size=5):
        lower, upper = np.transpose(bounds)
        fobj(np.random.uniform(lower, upper, (size, len(bounds))))

    spy = Spy()
    assert run(search, spy, bounds=UNEVEN).clipped == 0
    assert len(spy.points) == 5  # the rehearsal has called no function of the user's


@pytest.mark.parametrize(
    ("arguments", "parameters", "message"),
    [
        ("pop, c, d, dim, fobj", {"pop": 5}, r"nothing fills `c` and `d` of a.py, line 2. A one-l"),
        ("f, lb, ub", {"f": 1}, "no argument of a.py, line 2 gets the function"),
        ("fhd, func, lb", {}, "`fhd` and `func` of a.py, line 2 could each be `problem`"),
        ("fobj, a, b", {"a": "problem.lowr", "b": 1}, "Did you mean 'problem.lower'"),
        ("fobj, s", {"s": {"T": ["fit_budget"]}}, "allowed: fit_budget, as the whole value"),
        ("fobj, lb, ub, T", {"T": "Fit-Budget"}, "found 'Fit-Budget' in `T`"),
        ("fobj, lb, N", {"n": 3}, "unknown parameter 'n'. Did you mean 'N'"),
        ("problem, rng, lb", {}, "missing; required by your algorithm: lb"),
        ("problem, generator, size", {}, "missing; required by your algorithm: size"),
    ],
)
def test_refusals_name_the_place(run, arguments, parameters, message):
    with pytest.raises(StudyError, match=message):
        run("a.py:a", files={"a.py": f"\ndef a({arguments}): pass"}, parameters=parameters)


def test_a_start_range_is_refused(run):
    with pytest.raises(StudyError, match="must have no `start`"):
        run(wants_numbers, start=[0, 1])


def test_a_file_within_a_package_that_hides_its_signature(run):
    files = {
        "repo/flock/__init__.py": "",
        "repo/flock/core.py": "def search(func, lb, ub):\n    func(ub - 1)",
        "repo/flock/optimisers/__init__.py": "",
        "repo/flock/optimisers/one.py": "from flock.core import search",
    }
    assert run("repo/flock/optimisers/one.py:search", files=files).best_x == [2, 2, 2]
