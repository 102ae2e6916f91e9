"""The suite `classic`, against plain formulas and published optima."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from support.formulas import FORMULAS
from support.trials import search_of, values_of

from swarmstudy import StudyError, functions, optimize
from swarmstudy.functions import classic
from swarmstudy.study_file.reader import load_study
from swarmstudy.study_file.sections.problems.space import default_box


def u(x, a):
    return np.sum(100 * (x - a) ** 4 * (x > a) + 100 * (-x - a) ** 4 * (x < -a))


def f12(x):
    y = 1 + (x + 1) / 4
    waves = 10 * np.sin(np.pi * y) ** 2
    inner = waves[0] + (y[:-1] - 1) ** 2 @ (1 + waves[1:]) + (y[-1] - 1) ** 2
    return np.pi / len(x) * inner + u(x, 10)


def f13(x):
    waves = np.sin(np.pi * np.r_[3 * x, 2 * x[-1]]) ** 2
    return 0.1 * (waves[0] + (x - 1) ** 2 @ (1 + waves[1:])) + u(x, 5)


def f14(x):
    holes = np.array([(a, b) for b in range(-32, 33, 16) for a in range(-32, 33, 16)])
    return 1 / (0.002 + np.sum(1 / (np.arange(1, 26) + np.sum((x - holes) ** 6, axis=1))))


def f15(x):
    a, b = classic.KOWALIK_A, classic.KOWALIK_B
    return np.sum((a - x[0] * b * (b + x[1]) / np.polyval([1, x[2], x[3]], b)) ** 2)


def f17(x):
    valley = x[1] - np.polyval([1.275, -5, 6], x[0] / np.pi)
    return valley**2 + (10 - 1.25 / np.pi) * np.cos(x[0]) + 10


def f18(x):
    s, t = x[0] + x[1], 2 * x[0] - 3 * x[1]
    return (1 + (s + 1) ** 2 * (19 - 14 * s + 3 * s**2)) * (30 + t**2 * (18 - 16 * t + 3 * t**2))


def hartmann(A, P):
    return lambda x: -np.exp(-np.sum(A * (x - P) ** 2, axis=1)) @ [1, 1.2, 3, 3.2]


def shekel(holes):
    a, c = classic.SHEKEL[:holes, :4], classic.SHEKEL[:holes, 4]
    return lambda x: -np.sum(1 / (np.sum((x - a) ** 2, axis=1) + c))


# By number: the formula, and the optimum as papers print it.
PLAIN = {
    1: (FORMULAS["sphere"], "0.0"),
    2: (FORMULAS["schwefel_2_22"], "0.0"),
    3: (FORMULAS["schwefel_1_2"], "0.0"),
    4: (lambda x: np.abs(x).max(), "0.0"),
    5: (FORMULAS["rosenbrock"], "0.0"),
    6: (lambda x: np.sum((x + 0.5) ** 2), "0.0"),
    8: (FORMULAS["schwefel"], "-12569.5"),
    9: (FORMULAS["rastrigin"], "0.0"),
    10: (FORMULAS["ackley"], "0.0"),
    11: (FORMULAS["griewank"], "0.0"),
    12: (f12, "0.0"),
    13: (f13, "0.0"),
    14: (f14, "0.998004"),
    15: (f15, "0.0003075"),
    16: (
        lambda x: np.polyval([1 / 3, -2.1, 4, 0], x[0] ** 2) + x.prod() + 4 * (x**4 - x**2)[1],
        "-1.0316285",
    ),
    17: (f17, "0.397887"),
    18: (f18, "3.0"),
    19: (hartmann(classic.HARTMANN_3_A, classic.HARTMANN_3_P), "-3.86278"),
    20: (hartmann(classic.HARTMANN_6_A, classic.HARTMANN_6_P), "-3.322"),
    21: (shekel(5), "-10.1532"),
    22: (shekel(7), "-10.4029"),
    23: (shekel(10), "-10.5364"),
}


@pytest.mark.parametrize("number", PLAIN)
def test_it_agrees_with_the_plain_formula(number):
    function = functions.lookup(f"classic.f{number}")
    for d in (d for d in (1, 2, 3, 4, 6, 30) if d in function.dimensions):
        box = default_box(function, d)
        points = np.random.default_rng(d).uniform(box.lower, box.upper, (37, d))
        points[::2] /= 10  # where the penalties of f12 and f13 do not drown the rest
        expected = [PLAIN[number][0](x) for x in points]
        np.testing.assert_allclose(values_of(function.name, points), expected, 1e-11, 1e-11)


@pytest.mark.parametrize("number", PLAIN)
def test_the_optimum_is_the_published_one_and_nothing_near_is_better(number):
    function, (formula, printed) = functions.lookup(f"classic.f{number}"), PLAIN[number]
    d = 30 if number <= 13 else function.dimensions[0]
    x, optimum = np.array(function.optimum_x(d)), function.optimum(d)
    assert f"{optimum:.{len(printed.partition('.')[2])}f}" == printed
    assert values_of(function.name, x)[0] == pytest.approx(optimum, abs=1e-11)
    if number > 13:
        polished = minimize(formula, x + 1e-3, method="Nelder-Mead", tol=1e-9)
        assert polished.fun >= optimum - 1e-12


def noise_of(seed, points):
    noise = []

    def probe(problem, rng):
        x = points(rng)
        for block in np.array_split(x, 90):
            noise.extend(problem(block) - block**4 @ [1, 2, 3])

    optimize(probe, "classic.f7", dimensions=3, seed=seed, stop={"evaluations": 10**4})
    return np.array(noise)


def test_the_noise_of_f7_is_uniform_and_new_at_each_evaluation_of_a_point():
    noise = noise_of(0, lambda rng: np.full((3000, 3), 0.7))
    assert len(set(noise)) == 3000
    assert stats.kstest(noise, "uniform").pvalue > 0.001
    assert stats.pearsonr(noise[1:], noise[:-1]).pvalue > 0.001


def test_the_noise_of_f7_repeats_with_the_seed_and_differs_between_seeds():
    first, again, other = (noise_of(s, lambda rng: rng.random((900, 3))) for s in (0, 0, 1))
    assert np.array_equal(first, again)
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.1
    trials = [optimize("gwo", "classic.f7", stop={"iterations": 9}) for _ in range(2)]
    assert search_of(trials[0]) == search_of(trials[1])


def sizes_of(tmp_path, entry):
    text = "seeds: 1\nstop: {iterations: 1}\nalgorithms: {A: {type: gwo}}\n"
    (tmp_path / "study.yaml").write_text(f"{text}problems: {{F: {{{entry}}}}}")
    return [p.settings.dimensions for p in load_study(tmp_path / "study.yaml").problems]


def test_each_function_has_its_usual_size_unless_it_is_given_another_that_it_can_have(tmp_path):
    fixed = [2, 4, 2, 2, 2, 3, 6, 4, 4, 4]
    assert sizes_of(tmp_path, "suite: classic") == [30] * 13 + fixed
    assert sizes_of(tmp_path, "suite: classic, dimensions: 50") == [50] * 13 + fixed
    assert sizes_of(tmp_path, "suite: classic, functions: [1, 20], dimensions: [5, 9]") == [5, 9, 6]
    for entry in "function: classic.f14", "suite: classic, functions: [14]":
        with pytest.raises(StudyError, match=r"2 for classic\.f14"):
            sizes_of(tmp_path, f"{entry}, dimensions: 50")


def test_the_noise_of_f7_differs_between_seeds_even_at_one_point():
    def value(seed):
        settings = {"dimensions": 2, "stop": {"evaluations": 1}, "seed": seed}
        return optimize(lambda problem, rng: problem([0, 0]), "classic.f7", **settings).best_value

    assert value(0) == value(0) != value(1)
