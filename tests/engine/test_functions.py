import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import kstest
from support.compiling import compile_every_function
from support.formulas import FORMULAS
from support.trials import values_of

from swarmstudy import functions, optimize
from swarmstudy.functions.line_follower import track
from swarmstudy.trial.single_points import robot_path

compiled_ahead = pytest.fixture(scope="module", autouse=True)(compile_every_function)


def sizes(name):
    return [d for d in (1, 2, 4, 7, 8, 30, 65) if d in functions.lookup(name).dimensions]


def test_every_function_has_a_formula_here():
    assert set(functions.names()) == {*FORMULAS, "line_follower", "xin_she_yang_1"}


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("reach", [1e-3, 1, 1e3, 1e9, 1e14, 1e30])
def test_it_agrees_with_the_plain_formula_in_the_box_and_far_outside(name, reach):
    lower, upper = functions.lookup(name).bounds
    for d in sizes(name):
        points = reach * np.random.default_rng(d).uniform(lower, upper, (37, d))
        with np.errstate(over="ignore"):
            expected = np.array([FORMULAS[name](x) for x in points])
        scale = np.abs(expected[np.isfinite(expected)]).max(initial=1)
        np.testing.assert_allclose(values_of(name, points), expected, rtol=0, atol=1e-12 * scale)


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("special", [np.nan, np.inf, -np.inf])
def test_nan_and_inf_pass_through_as_in_the_formula_and_touch_no_other_point(name, special):
    points = np.random.default_rng(0).uniform(0.5, 1, (9, sizes(name)[-1]))
    before = values_of(name, points)
    points[4, 0] = special
    after = values_of(name, points)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(after[4], FORMULAS[name](points[4]), equal_nan=True)
    assert np.array_equal(np.delete(after, 4), np.delete(before, 4))


@pytest.mark.parametrize("name", FORMULAS)
def test_a_value_does_not_depend_on_the_other_points_in_its_block(name):
    points = np.random.default_rng(1).uniform(-3, 3, (21, sizes(name)[-1]))
    points[3] *= 1e20
    assert values_of(name, points).tolist() == [values_of(name, x)[0] for x in points]


@pytest.mark.parametrize("name", FORMULAS)
def test_the_optimum_is_met_and_nothing_near_is_better(name):
    function = functions.lookup(name)
    sign = -1 if function.maximize else 1
    for d in sizes(name)[:4]:
        x, optimum = np.array(function.optimum_x(d)), function.optimum(d)
        assert values_of(name, x)[0] == pytest.approx(optimum, abs=2e-12)
        polished = minimize(lambda y: sign * FORMULAS[name](y), x + 1e-3, method="Nelder-Mead")
        assert polished.fun >= sign * optimum - 2e-12


@pytest.mark.parametrize(
    ("name", "dimensions", "published"),
    [
        ("schwefel", 30, "-12569.4866181730"),
        ("michalewicz", 2, "-1.8013"),
        ("michalewicz", 5, "-4.687658179"),
        ("michalewicz", 10, "-9.66015"),
        ("styblinski_tang", 1, "-39.1661657038"),
        ("bird", 2, "-106.764537"),
        ("shubert", 2, "-186.7309088310"),
        ("shekel", 4, "-10.5364098167"),
    ],
)
def test_optima_are_the_published_ones(name, dimensions, published):
    digits = len(published.partition(".")[2])
    assert f"{functions.lookup(name).optimum(dimensions):.{digits}f}" == published


@pytest.mark.parametrize("i", [1, 2, 7, 30])
def test_xin_she_yang_1_weighs_a_power_of_each_coordinate_by_uniform_noise(i):
    points = np.zeros((2000, 30))
    points[:, i - 1] = -1.5
    weights = values_of("xin_she_yang_1", points) / 1.5**i
    assert kstest(weights, "uniform").pvalue > 0.001
    # The variance would be 30 times as large if the coordinates shared one draw.
    assert values_of("xin_she_yang_1", np.ones((2000, 30))).var() == pytest.approx(30 / 12, rel=0.1)


def test_the_noise_of_xin_she_yang_1_follows_the_seed():
    def at_one_point(seed):
        box = {"dimensions": 3, "bounds": [1, 1], "stop": {"evaluations": 1}}
        with pytest.warns(UserWarning, match="fix coordinate"):
            return optimize("random_search", "xin_she_yang_1", seed=seed, **box).best_value

    assert at_one_point(1) == at_one_point(1) != at_one_point(2)


def test_the_robot_gives_the_values_of_the_original_simulator():
    gains = [(0.3, 80, 0, 5), (0.5, 100, 300, 10), (0.7, 50, 0, 3)]
    expected = [266.285441, 268.345168, -211.235143]
    assert values_of("line_follower", gains) == pytest.approx(expected, abs=1e-6)


def test_a_careful_robot_stays_on_the_drawn_track():
    corners = track()
    length = np.concatenate([[0], np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()])
    assert length[-1] == pytest.approx(3.25 + np.pi, abs=1e-3)
    along = np.linspace(0, length[-1], 3000)
    line = np.column_stack([np.interp(along, length, column) for column in corners.T])
    gaps = np.linalg.norm(robot_path((0.3, 80, 0, 5))[:, None] - line, axis=2).min(axis=1)
    assert gaps.max() < 0.03
