"""The design problems, CEC 2006, and `swarmstudy.evaluate`."""

from dataclasses import replace

import numpy as np
import pytest
from support import design_formulas

from swarmstudy import StudyError, evaluate, functions, optimize
from swarmstudy.functions.kernels import load_kernel

# The best values in the literature, to the digits on which SLSQP, enumeration or a proof agree.
BEST = {
    "pressure_vessel": 6059.714335048436,
    "pressure_vessel_continuous": 5885.3327736,
    "welded_beam": 1.72485230859,
    "spring": 0.0126652327883,
    "speed_reducer": 2994.47106615,
    "three_bar_truss": 263.8958433764684,
    "gear_train": 2.70085714889e-12,
    "cantilever": 1.339956360599074,
    "tubular_column": 26.49949689,
    "i_beam": 0.01307411891,
    "piston_lever": 8.412698323,
    "corrugated_bulkhead": 6.842958010,
    "reinforced_concrete_beam": 359.208,
    "car_side_impact": 22.84296920,
    "clutch_brake": 0.3136566105,
    "rolling_element_bearing": 81859.74160,
}


def random_points(name, count):
    lower, upper = np.array(functions.lookup(name).bounds, float).T
    return np.random.default_rng(0).uniform(lower, upper, (count, len(lower)))


@pytest.mark.parametrize("name", functions.SUITES["engineering"])
def test_a_design_problem_equals_its_plain_formula(name):
    for x in random_points(name, 30):
        cost, constraints = getattr(design_formulas, name)(*x)
        found = evaluate(name, x)
        assert found.value == pytest.approx(cost, rel=1e-12)
        assert found.constraints == pytest.approx(list(constraints), rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("name", functions.SUITES["engineering"])
def test_the_best_value_is_reached_and_never_beaten(name):
    # The gear train has four best points among six million, so its search must stay wide.
    # On the piston lever, most of L-SHADE's runs end in a wide local minimum, at 167.47.
    algorithm = {"gear_train": "abc", "piston_lever": "pso"}.get(name, "lshade")
    budget = {"evaluations": 2_000_000 if name == "gear_train" else 60_000}
    trials = [optimize(algorithm, name, stop=budget, seed=seed) for seed in range(5)]
    digits = 11 if name in functions.SUITES["design"] else 9
    assert trials[0].optimum == pytest.approx(BEST[name], rel=10**-digits, abs=0)
    sign = -1 if functions.lookup(name).maximize else 1
    best = min(trials, key=lambda trial: sign * trial.best_value)
    assert -1e-13 < sign * (best.best_value / best.optimum - 1) < 1e-9
    again = evaluate(name, best.best_x)
    assert (again.feasible, again.value) == (True, best.best_value)
    assert again.constraints == best.get("constraints", [])


def test_a_kernel_has_room_for_any_number_of_constraints():
    kernel = load_kernel(replace(functions.lookup("spring"), constraint_counts=(40, 0)), 3)
    assert kernel.work_length >= 40 * kernel.block_size


def test_the_suites_have_the_first_eight_and_all_sixteen():
    assert functions.SUITES["engineering"] == tuple(BEST)
    assert functions.SUITES["design"] == tuple(BEST)[:8]


@pytest.mark.parametrize("name", functions.SUITES["engineering"])
def test_the_best_point_gives_the_best_value_and_each_variable_has_a_name_of_its_own(name):
    function = functions.lookup(name)
    (size,) = function.dimensions
    found = evaluate(name, function.optimum_x(size))
    assert found.value == pytest.approx(function.optimum(size), rel=1e-13)
    assert found.violation < 1e-8
    assert len({variable.symbol for variable in function.variables}) == size


AREAS = [6, 6.16, 6.32, 6.6, 7, 7.11, 7.2, 7.8, 7.9, 8, 8.4]


@pytest.mark.parametrize(("lower", "upper"), [(6, 8.4), (6.2, 7.79), (0, 100)])
def test_a_listed_variable_is_rounded_to_its_nearest_value_within_the_bounds(lower, upper):
    allowed = np.array([area for area in AREAS if lower <= area <= upper])
    keys = {"bounds": [[lower, upper], [28, 40], [5, 10]], "stop": {"evaluations": 1}}
    for area in np.linspace(max(lower, 5), min(upper, 9), 37):
        trial = optimize(
            lambda problem, rng, area=area: problem(np.array([area, 39.2, 10])),
            "reinforced_concrete_beam",
            **keys,
        )
        nearest = allowed[np.abs(allowed - area).argmin()]
        assert trial.best_x == [nearest, 39, 10]
        assert trial.best_value == pytest.approx(29.4 * nearest + 234)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        (
            "reinforced_concrete_beam",
            {"bounds": [[7.3, 7.7], [28, 40], [5, 10]]},
            "none of 6, 6.16",
        ),
        ("car_side_impact", {"shift": 0.1}, "not allowed with discrete coordinates"),
        ("car_side_impact", {"step": 0.1}, "part of the problem"),
    ],
)
def test_keys_that_undo_listed_values_are_refused(name, keys, message):
    with pytest.raises(StudyError, match=message):
        optimize("de", name, stop={"evaluations": 10}, **keys)


@pytest.mark.parametrize(
    ("name", "x", "value", "broken"),
    [
        ("reinforced_concrete_beam", [6.32, 34, 8.5], 359.208, []),
        ("reinforced_concrete_beam", [6.5, 34, 8.5], 364.5, ["x1 = 6.5"]),
        ("car_side_impact", [1.5] * 7 + [0.345, 0.3, 0, 0], 42.585, ["x9 = 0.3"]),
        ("pressure_vessel", [0.8125, 0.4345, 42.089181, 176.758731], 6051.5639, ["x2 = 0.4345"]),
        ("pressure_vessel", [0.8125, 0.4375, 42.103624, 176.572656], 6059.0888, ["g1 = 9.99e-05"]),
        ("welded_beam", [0.205722, 3.47041, 9.037276, 0.205735], 1.724983, []),
        ("three_bar_truss", [0, 0], 0, ["g1 = nan", "g2 = nan", "g3 = inf"]),
        ("sphere", [0, 101], 10201, ["x2 = 101"]),
        ("cec2006.g11", [0.5, 0.5], 0.5, ["h1 = 0.25"]),
    ],
)
def test_a_point_from_a_paper_can_be_checked(name, x, value, broken):
    found = evaluate(name, x)
    assert found.value == pytest.approx(value, rel=1e-5)
    assert [text.split(" is not")[0] for text in found.broken] == broken
    assert found.feasible == (found.violation == 0) == (not broken)


@pytest.mark.parametrize(
    ("name", "x", "message"),
    [
        ("spring", [1, 2], "found 2 coordinates; spring has 3"),
        ("sprung", [1], "Did you mean 'spring'"),
        ("sphere", [[1, 2]], "one point"),
        ("sphere", ["a"], "one point"),
        ("cec2017.f1", [1, 2, 3], "found 3; allowed: 2, 10"),
    ],
)
def test_a_point_that_cannot_be_evaluated_is_explained(name, x, message):
    with pytest.raises(StudyError, match=message):
        evaluate(name, x)


@pytest.mark.parametrize("number", range(1, 25))
def test_cec_2006_is_as_pygmo_has_it(number):
    pygmo = pytest.importorskip("pygmo")
    name, original = f"cec2006.g{number:02}", pygmo.cec2006(number)
    function, peer = functions.lookup(name), pygmo.problem(original)
    assert np.array_equal(np.transpose(function.bounds), peer.get_bounds())
    (x,) = random_points(name, 1)
    found = evaluate(name, x)
    assert len(found.equalities) == peer.get_nec()
    assert [found.value, *found.equalities, *found.constraints] == peer.fitness(x).tolist()

    best = evaluate(name, original.best_known())
    assert (best.violation < 1e-11) == (number != 20) == (function.optimum is not None)
    assert number == 20 or best.value == function.optimum(len(x))
