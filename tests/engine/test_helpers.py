"""The compiled helpers, each against NumPy, SciPy or a published figure."""

import ctypes
from itertools import islice

import numpy as np
import pytest
from scipy import stats
from support.xoshiro import stream, xoshiro

from swarmstudy.native.compiler import object_code, translate
from swarmstudy.native.language import array_at
from swarmstudy.native.library import LoadedLibrary
from swarmstudy.native.structures import ctypes_structure, span
from swarmstudy.search import maths, operators, random, sorting
from swarmstudy.search.random import Random

(UNIFORM, NORMAL, CAUCHY, BELOW, OTHER, GEOMETRIC, EXP, LOG, SIN, COS, SMALLEST, SAMPLE) = range(12)
POWER, ACOS = 12, 13


def probe(rng: Random, what: int, given: int, result: int, n: int, k: int) -> None:
    x, out = array_at(given, n, np.float64), array_at(result, 2 * n, np.float64)
    space = array_at(result + 16 * n, 2 * n, np.int64)
    if what == SIN:
        maths.sines(x, out)
    elif what == COS:
        maths.cosines(x, 1.0, out)
    elif what == SMALLEST:
        for i, index in enumerate(sorting.argsort_smallest(x, k, space)):
            out[i] = index
    elif what == SAMPLE:
        operators.universal_sampling(rng, x, space)
    for i in range(n):
        if what == UNIFORM:
            out[i] = random.uniform(rng)
        elif what == NORMAL:
            out[i] = random.normal(rng)
        elif what == CAUCHY:
            out[i] = random.cauchy(rng)
        elif what == BELOW:
            out[i] = random.random_index(rng, k)
        elif what == OTHER:
            out[i] = random.random_index_except(rng, k, 2)
        elif what == GEOMETRIC:
            out[i] = random.failures_before_success(rng, x[i])
        elif what == EXP:
            out[i] = maths.exp(x[i])
        elif what == LOG:
            out[i] = maths.log(x[i])
        elif what == POWER:
            out[i] = maths.power(x[i], k / 3)
        elif what == ACOS:
            out[i] = maths.acos(x[i])
        elif what == SAMPLE:
            out[i] = space[i]


@pytest.fixture(scope="module")
def call():
    library = LoadedLibrary(object_code(translate({"probe": probe})))

    def call(what, x=None, k=0, seed=0, n=100_000):
        x = np.zeros(n) if x is None else np.array(x, float)
        out, pool = np.zeros(4 * len(x)), random.pool_length(1)
        arrays = random.seeded_state(seed), np.zeros(pool), np.zeros(pool)
        rng = ctypes_structure(Random)(*map(span, arrays), pool, pool)
        arguments = ctypes.addressof(rng), what, x.ctypes.data, out.ctypes.data, len(x), k
        assert library.function("probe", 6)(*arguments) == 0
        return out[: len(x)]

    return call


def test_the_generator_is_xoshiro256_plus_plus(call):
    known = [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205]
    assert list(islice(xoshiro([1, 2, 3, 4]), 5)) == known  # of its authors' C code
    for seed in (0, 2**32 - 1):
        assert call(UNIFORM, n=3000, seed=seed).tolist() == list(islice(stream(seed), 3000))


def test_seeds_and_lanes_are_uncorrelated(call):
    lanes = np.hstack([call(UNIFORM, n=160_000, seed=s).reshape(-1, 16) for s in range(4)])
    assert np.abs(np.corrcoef(lanes.T) - np.eye(64)).max() < 4.5 / np.sqrt(len(lanes))


@pytest.mark.parametrize(
    ("what", "law"), [(UNIFORM, "uniform"), (NORMAL, "norm"), (CAUCHY, "cauchy")]
)
def test_distributions(call, what, law):
    assert stats.kstest(call(what), law).pvalue > 0.001


def test_integers_are_unbiased_even_where_rounding_would_show(call):
    # Without rejection, 2³² words would give each third value 2 words and the others 3.
    drawn = call(BELOW, k=3 * 2**29).astype(int)
    assert drawn.max() < 3 * 2**29
    assert stats.chisquare(np.bincount(drawn % 3)).pvalue > 0.001
    counts = np.bincount(call(OTHER, k=6).astype(int))
    assert (len(counts), counts[2]) == (6, 0)
    assert stats.chisquare(np.delete(counts, 2)).pvalue > 0.001


def test_gaps_between_rare_events_are_geometric(call):
    gaps = call(GEOMETRIC, np.full(100_000, 0.02))
    assert gaps.mean() == pytest.approx(49, rel=0.015)
    assert np.mean(gaps == 0) == pytest.approx(0.02, rel=0.1)
    assert call(GEOMETRIC, [1.0, 0.0]).tolist() == [0, 1e18]


def test_sine_and_cosine_at_any_size(call):
    rng = np.random.default_rng(0)
    x = rng.standard_normal(200_000) * 10 ** rng.uniform(-20, 25, 200_000)
    x[:6] = np.nan, np.inf, -np.inf, 0, 1e308, maths.LARGEST_FAST_ANGLE
    with np.errstate(invalid="ignore"):
        np.testing.assert_allclose(call(SIN, x), np.sin(x), rtol=0, atol=5e-16)
        np.testing.assert_allclose(call(COS, x), np.cos(x), rtol=0, atol=5e-16)


def test_exp_and_log(call):
    x = np.random.default_rng(0).uniform(-700, 700, 100_000)
    np.testing.assert_allclose(call(EXP, x), np.exp(x), rtol=5e-16)
    for positive in (np.exp(x), 1 + x / 1000):
        np.testing.assert_allclose(call(LOG, positive), np.log(positive), rtol=1e-15)
    edges = call(EXP, [np.nan, np.inf, 800, -np.inf, -800, 0])
    np.testing.assert_array_equal(edges, [np.nan, np.inf, np.inf, 0, 0, 1])


def test_power_and_acos(call):
    x = np.append(np.random.default_rng(0).uniform(-1, 1, 100_000), [-1, 0, 1, 1.1, np.inf, np.nan])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(call(ACOS, x), np.arccos(x), rtol=2e-15)
        for thirds in (-1, 10):
            np.testing.assert_allclose(call(POWER, x, thirds), x ** (thirds / 3), rtol=2e-14)


@pytest.mark.parametrize("n", [1, 2, 50, 128, 129, 1000])
def test_ranking_is_numpys_stable_sort(call, n):
    values = np.random.default_rng(n).integers(0, n, n).astype(float)
    values[::7] = np.inf
    for k in {1, min(n, 30), n}:
        assert call(SMALLEST, values, k)[:k].tolist() == values.argsort(kind="stable")[:k].tolist()


def test_universal_sampling_gives_each_its_share(call):
    weights = np.random.default_rng(0).exponential(size=12)
    share = 12 * weights / weights.sum()
    counts = np.array([call(SAMPLE, weights, seed=seed) for seed in range(2000)])
    assert np.all((counts >= np.floor(share)) & (counts <= np.ceil(share)))
    assert set(counts.sum(axis=1)) == {12}
    assert counts.mean(axis=0) == pytest.approx(share, abs=0.04)
    assert call(SAMPLE, np.zeros(5)).tolist() == [1] * 5
