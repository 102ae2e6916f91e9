"""Win chances, their intervals and p-values, ratios of errors, and verdicts on win chances."""

import math

import numpy as np
import pytest
from scipy import optimize, stats
from support.results import found

from swarmstudy.analysis.statistics.strata import win_chance

pytestmark = pytest.mark.filterwarnings("error")

LOW = np.linspace(1, 2, 10)


def drawn_problems(seed, count=7):
    """Pairs of samples with ties, in which each problem has its own scale and number of runs."""
    rng = np.random.default_rng(seed)
    return [
        [10.0**at * rng.lognormal(rng.normal(0, 0.5), 1, 6 + 3 * at).round(1) for _ in "AB"]
        for at in range(count)
    ]


def tables_of(problems, **options):
    return found({f"p{i}": {"A": a, "B": b} for i, (a, b) in enumerate(problems)}, **options).tables


def effect_of(problems, **options):
    return tables_of(problems, **options)["effects"].iloc[0]


def pairs_won(a, b):
    return np.mean((1 + np.sign(np.subtract.outer(b, a))) / 2)


@pytest.mark.parametrize("seed", range(3))
def test_an_effect_is_what_scipy_gives(seed):
    problems = drawn_problems(seed)
    chances, excess, variance = [], 0, 0
    for a, b in problems:
        pairs, runs, u = a.size * b.size, a.size + b.size, stats.mannwhitneyu(b, a).statistic
        chances.append(u / pairs)
        excess += (u - pairs / 2) / (runs + 1)
        variance += pairs / 12 / (runs + 1) * stats.tiecorrect(stats.rankdata([*a, *b]))
    effect = effect_of(problems)
    assert effect["chance"] == pytest.approx(np.mean(chances))
    assert effect["p"] == pytest.approx(stats.chi2.sf(excess**2 / variance, 1))
    ratios = [np.median(a) / np.median(b) for a, b in problems]
    assert effect["error_ratio"] == pytest.approx(stats.gmean(ratios))


def test_the_interval_is_wilsons_for_the_variance_of_leaving_out_each_run():
    problems = [(a, b[:-2] * 2) for a, b in drawn_problems(0, count=3)]
    variance = 0
    for a, b in problems:
        for own, other in ((a, b), (b, a)):
            without = [pairs_won(np.delete(own, at), other) for at in range(own.size)]
            variance += (own.size - 1) * np.var(without) / len(problems) ** 2
    chance, low, high = win_chance(problems)
    runs = chance * (1 - chance) / variance

    def distance(true):
        return abs(chance - true) / math.sqrt(true * (1 - true) / runs) - stats.norm.ppf(0.975)

    assert low == pytest.approx(optimize.brentq(distance, 1e-9, chance))
    assert high == pytest.approx(optimize.brentq(distance, chance, 1 - 1e-9))


def test_where_runs_end_alike_the_interval_allows_for_unseen_upsets():
    wilson = stats.binomtest(30, 30).proportion_ci(method="wilson")
    won, lost, tied = (LOW, LOW + 5), (LOW + 5, LOW), (0 * LOW, 0 * LOW)
    assert win_chance([won] * 3) == pytest.approx((1, wilson.low, 1))
    reach = (1 - wilson.low) / 2
    for problems in ([won, lost, tied], [tied] * 3, [won, lost, (LOW // 2, LOW // 2)]):
        assert win_chance(problems) == pytest.approx((0.5, 0.5 - reach, 0.5 + reach))
    assert effect_of([tied])["p"] == 1


def test_one_run_gives_no_interval_and_two_do():
    effect = effect_of([([1.0], [2.0]), (LOW, LOW)])
    assert effect["chance"] == 0.75 and effect[["chance_low", "chance_high"]].isna().all()
    assert 0 < effect_of([([1.0, 3.0], [2.0, 4.0])])["chance_low"] < 0.75


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [10, 30])
@pytest.mark.parametrize("problems", [3, 12])
@pytest.mark.parametrize("lead", [0, 0.7, 1.5])
@pytest.mark.parametrize("ties", ["none", "rounded", "solved"])
def test_the_interval_covers_the_true_chance_95_times_in_100(seeds, problems, lead, ties):
    rng, studies = np.random.default_rng([seeds, problems]), 4000
    tied = {"none": np.array, "rounded": np.round, "solved": lambda x: np.maximum(x, 0)}[ties]
    leads, spreads = lead + np.linspace(-0.5, 0.5, problems), np.linspace(1.5, 0.7, problems)

    def samples(*shape):
        first, second = rng.normal(size=(2, *shape, problems))
        return tied(first), tied(leads + spreads * second)

    first, second = samples(500_000)
    true_chance = np.mean((1 + np.sign(second - first)) / 2)
    intervals = [
        win_chance(list(zip(a.T, b.T, strict=True)))
        for a, b in zip(*samples(studies, seeds), strict=True)
    ]
    coverage = np.mean([low <= true_chance <= high for _, low, high in intervals])
    print(f"coverage {coverage:.3f} of a true chance of {true_chance:.2f}")
    assert 0.93 <= coverage <= 0.97


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [10, 30])
@pytest.mark.parametrize("failing", [0.05, 0.1])
def test_the_interval_is_not_too_narrow_if_nearly_all_runs_tie(seeds, failing):
    failed = np.random.default_rng(seeds).random((4000, 3, seeds)) < failing
    intervals = [win_chance([(np.zeros(seeds), 1.0 * each) for each in study]) for study in failed]
    assert np.mean([low <= 0.5 + failing / 2 <= high for _, low, high in intervals]) >= 0.93


@pytest.mark.parametrize(("target", "floor"), [(None, 1e-8), (1e-12, 1e-8), (1e-3, 1e-3)])
def test_errors_count_as_at_least_a_floor(target, floor):
    effect = effect_of([([0.0] * 3, [2.0] * 3)], target=target)
    assert effect["error_ratio"] == pytest.approx(floor / 2)


def infeasible(value):
    return {"best_value": value, "feasible": False, "violation": 1.0, "error": None}


def test_an_infeasible_run_loses_and_moves_the_median():
    some = [1.0, 2.0, 30.0, infeasible(0.1), infeasible(0.2)], [5.0] * 5
    most = [1.0, 2.0, *map(infeasible, [0.1, 0.2, 0.3])], [5.0] * 5
    effect = effect_of([some, most])
    assert effect["chance"] == pytest.approx(0.4)
    assert effect["error_ratio"] == pytest.approx(30 / 5)


def test_values_give_a_chance_but_no_ratio():
    effect = effect_of([(LOW, LOW + 5)], optimum=None, maximize=True)
    assert effect["chance"] == 0 and math.isnan(effect["error_ratio"])


def test_the_reference_is_the_first_of_each_pair():
    effect = effect_of([(LOW, 4 * LOW)], reference="B")
    assert effect[["algorithm", "chance"]].tolist() == ["B", 0]
    assert effect["error_ratio"] == pytest.approx(4)


@pytest.mark.parametrize("table", ["control", "wilcoxon"])
def test_a_verdict_on_chances_is_scipys_signed_rank_test_in_any_units(table):
    problems = drawn_problems(5, count=9)
    expected = stats.wilcoxon([pairs_won(a, b) - 0.5 for a, b in problems]).pvalue
    rescaled = [(a**0.1 + 5, b**0.1 + 5) if i % 2 else (a, b) for i, (a, b) in enumerate(problems)]

    def p_values(differences):
        both = (
            tables_of(each, reference="A", differences=differences) for each in (problems, rescaled)
        )
        return [tables[table]["p"].item() for tables in both]

    assert p_values("chance") == pytest.approx([expected] * 2)
    assert len(set(p_values("plain"))) == len(set(p_values("relative"))) == 2
