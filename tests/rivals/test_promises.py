"""What docs/rivals.md promises, for every name of every library."""

import numpy as np
import pytest
from support.trials import Spy

from swarmstudy import optimize, rivals
from swarmstudy.trial.checks.library_parameters import parameter_complaint
from swarmstudy.trial.errors import LibraryError
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Rival

pytestmark = pytest.mark.filterwarnings("ignore")

BOX, SEED = [(-5.0, 5.0)] * 3, 7
LOCAL = [
    *("minion.NelderMead", "minion.CMAES", "minion.ACMAES", "pymoo.NelderMead"),
    *("pymoo.PatternSearch", "pymoo.CMAES", "pycma.cma", "pycma.ipop", "pycma.bipop"),
    *("scipy.nelder_mead", "scipy.powell", "scipy.l_bfgs_b"),
]
# docs/rivals.md names these, as those that may crash on a problem with constraints.
FRAGILE = ("mealpy.OriginalICA", "mealpy.OriginalWCA")


def rastrigin(x):
    x = np.asarray(x) - 0.7
    return float((x * x - 10 * np.cos(2 * np.pi * x) + 10).sum())


def budget_of(name):
    return 1500 if name == "pymoo.BRKGA" else 500


def tried(name, function=rastrigin, evaluations=None, **keys):
    """The trial, and its points."""
    spy, stop = Spy(function), {"evaluations": evaluations or budget_of(name)}
    trial = optimize(name, spy, **{"bounds": BOX, "seed": SEED, "stop": stop} | keys)
    assert trial.evaluations == len(spy.points) == stop["evaluations"]
    return trial, np.array(spy.points)


@pytest.fixture(scope="module", params=rivals.libraries())
def library(request):
    return request.param


def every_name(library, check):
    """One test for a library, since listing the names for pytest would import them all."""
    failed = {}
    for name in rivals.adapter(library).names():
        try:
            check(f"{library}.{name}")
        except (AssertionError, ValueError, LibraryError) as error:
            failed[name] = str(error).partition("\n")[0]
    assert not failed


def called_directly(name, parameters):
    """The points that the library tries by itself. None if the manual says that they differ."""
    spy, (library, own_name) = Spy(rastrigin), name.split(".")
    lower, upper = np.transpose(BOX)
    if library == "mealpy" and own_name != "OriginalPSS":
        import mealpy

        model = rivals.adapter(library)._classes()[own_name](epoch=1000)
        model.epoch = parameters["epoch"]
        problem = {"obj_func": spy, "bounds": mealpy.FloatVar(lower, upper), "log_to": None}
        model.solve(problem | {"minmax": "min"}, seed=SEED)
    elif library == "minion" and own_name not in ("NelderMead", "Dual_Annealing"):
        import minionpy

        keys = {"algo": own_name, "maxevals": budget_of(name), "seed": SEED}
        minionpy.Minimizer(
            lambda points: [spy(np.array(x)) for x in points], BOX, **keys
        ).optimize()
    elif library == "pymoo" and own_name not in ("PatternSearch", "CMAES"):
        from pymoo.optimize import minimize
        from pymoo.problems.functional import FunctionalProblem

        from swarmstudy.rivals.pymoo import _MODULES, _class

        algorithm = _class(_MODULES[own_name], own_name)(**parameters)
        problem = FunctionalProblem(3, spy, xl=lower, xu=upper)
        minimize(problem, algorithm, ("n_eval", 200), seed=SEED)
    return np.clip(spy.points, lower, upper) if spy.points else None


@pytest.mark.slow
def test_the_seed_the_whole_budget_and_a_schedule_that_fits(library):
    def check(name):
        trial, points = tried(name)
        schedule = trial.parameters.get(rivals.adapter(library).LIBRARY.schedule_parameter)
        # Given the count, it is not fitted again, but nor is it begun again if it ends early.
        again, other = (Spy(rastrigin) for _ in range(2))
        keys = {"bounds": BOX, "parameters": trial.parameters}
        optimize(name, again, seed=SEED, stop={"evaluations": len(points)}, **keys)
        optimize(name, other, seed=SEED + 1, stop={"evaluations": 5}, **keys)
        assert np.array_equal(points[: len(again.points)], again.points), "it cannot be repeated"
        assert np.array_equal(points[:5], other.points) == (name == "scipy.direct"), "the seed"
        if schedule and trial.iterations < len(points):  # or its first population took all
            assert abs(trial.iterations - schedule) <= 1 + 0.25 * schedule, "the schedule"
        with seeded_globals(SEED):
            direct = called_directly(name, trial.parameters)
        if direct is not None:
            assert np.array_equal(points[:150], direct[:150]), "the library's own run"

    every_name(library, check)


@pytest.mark.slow
def test_one_number_for_a_point(library):
    def fails_in_a_corner(x):
        return np.nan if x[2] > 4 else x @ x

    keys = {
        "bounds": [[-5, 5], [2, 2], [-5, 5], [-5, 5]],
        "integer": [True, False, False, False],
        "constraints": lambda x: [0.5 - x[0]],
    }

    def check(name):
        try:
            trial, points = tried(name, fails_in_a_corner, **keys)
        except LibraryError:
            assert name in FRAGILE, "it crashed"
            return
        allowed = points[(points[:, 0] > 0.5) & (points[:, 2] <= 4)]
        assert (points[:, 0] % 1 == 0).all() and (points[:, 1] == 2).all()
        assert trial.best_value == min(x @ x for x in allowed)

    every_name(library, check)


@pytest.mark.slow
def test_a_number_is_taken_with_or_without_a_point(library):
    adapter = rivals.adapter(library)

    def check(name):
        rival = Rival(*name.split("."))
        defaults, reals = adapter.defaults(rival.name), adapter.real_parameters(rival.name)
        numbers = {k: v for k, v in defaults.items() if k in reals and type(v) in (int, type(None))}
        for key, default in numbers.items():
            schedule = {"epoch": 100} if library == "mealpy" else {}
            usual = default or 1
            refused = [
                parameter_complaint(rival, schedule | {key: usual * f}, 3) for f in (1, 0.99, 1.01)
            ]
            assert not refused[0] and not all(refused[1:]), key

    every_name(library, check)


def test_minion_takes_a_real_option_that_happens_to_be_whole():
    points = [tried("minion.DMSPSO", parameters={"inertia_weight": w})[1] for w in (1.0, 1, 0.5)]
    assert np.array_equal(points[0], points[1]) and not np.array_equal(points[0], points[2])


@pytest.mark.slow
@pytest.mark.parametrize("name", LOCAL)
@pytest.mark.parametrize("unit", [1, 2.0**-40])
def test_a_local_search_that_has_come_to_rest_begins_again(name, unit):
    if unit != 1 and name == "scipy.l_bfgs_b":
        pytest.skip("its step for differences, `eps`, is absolute, and is the user's to set")
    box = (unit * np.array(BOX)).tolist()
    _, points = tried(name, lambda x: 5 + rastrigin(x / unit), 6000, bounds=box)
    moves = np.flatnonzero(np.abs(np.diff(points, axis=0)).max(axis=1) > 1e-6 * unit)
    longest_rest = np.diff([0, *moves, len(points)]).max()
    assert longest_rest < (1500 if name.endswith("pop") else 600)  # IPOP's populations grow


def test_the_simplex_of_minion_begins_again():
    errors = [tried("minion.NelderMead", evaluations=6000, seed=s)[0].best_value for s in range(5)]
    assert np.median(errors) < 8  # a single search ends near 30


@pytest.mark.parametrize(
    "name",
    [
        name if name == "pycma.cma" else pytest.param(name, marks=pytest.mark.slow)
        for name in LOCAL[:-2]
    ],
)
def test_a_local_search_is_the_same_in_any_units_of_value(name):
    _, points = tried(name, evaluations=1500)
    assert np.array_equal(points, tried(name, lambda x: 2.0**-60 * rastrigin(x), 1500)[1])


@pytest.mark.parametrize("name", ["pycma.cma", "pymoo.CMAES"])
def test_cma_runs_in_one_dimension(name):
    for seed in range(3):
        keys = {"dimensions": 1, "bounds": [9.9, 10.1], "seed": seed}
        assert tried(name, lambda x: (x[0] - 10.05) ** 2, 300, **keys)[0].best_value < 1e-12


def test_mealpys_latin_hypercube_follows_the_seed():
    assert np.array_equal(*(tried("mealpy.OriginalPSS", evaluations=200)[1] for _ in range(2)))


def test_a_count_that_the_library_cannot_take_is_passed_over():
    assert tried("mealpy.OriginalAO", evaluations=250)[0].parameters == {"epoch": 2}


def test_a_crash_inside_a_library_is_laid_at_its_door():
    with pytest.raises(LibraryError, match=r"mealpy \S+ crashed inside its own OriginalWCA"):
        optimize("mealpy.OriginalWCA", "spring", seed=1, stop={"evaluations": 600})
