"""The verdicts: "differs" for what differs, and seldom for what does not."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.project import CHECKOUT
from support.results import with_errors

from swarmstudy.analysis.replication import noise
from swarmstudy.analysis.replication.verdicts import BELOW_OPTIMUM, replication_table

SUMMARY = "problem,algorithm,runs,"
NO_COMPARISONS = pd.DataFrame(columns=["algorithm", "other", "problem", "winner"])
BELL = stats.norm.ppf((np.arange(31) + 0.5) / 31)  # a typical sample of 31

# Final errors as optimisers give them.
SHAPES = runpy.run_path(str(CHECKOUT / "benchmarks/false_alarms.py"))["SHAPES"]


@pytest.fixture
def judge(load, tmp_path):
    def judge(paper, a, b=None, winner="", problem="optimum: 0", **how):
        (tmp_path / "paper.csv").write_text(paper)
        study = load(f"""
            algorithms: {{A: {{type: de}}, B: {{type: de}}}}
            problems: {{p: {{function: sphere, dimensions: 2, {problem}}}}}
            published: paper.csv
        """)
        samples = {("A", "p"): np.array(a), ("B", "p"): np.array(a if b is None else b)}
        comparisons = pd.DataFrame([["B", "A", "p", winner]], columns=NO_COMPARISONS.columns)
        return replication_table(study, with_errors(study, samples, **how), comparisons)

    return judge


@pytest.mark.parametrize(
    ("columns", "ours", "agrees", "differs"),
    [
        ("mean,sd", 12 + 3 * BELL, "31,13,3", "31,15,3"),
        ("mean", 12 + 3 * BELL, "31,13", "31,16"),
        ("mean", 10 ** (BELL / 2 - 3), "31,0.003", "31,0.1"),
        ("worst", [1.0] * 25 + [2.0] * 6, "31,70", "31,0.5"),
        ("error_mean,error_sd", [0.052] * 31, "51,0.05,0", "51,0.050,0"),
        ("error_mean,error_sd", [9e-9] * 31, "51,0,0", "51,0.001,0"),
        ("mean,sd", [0.0] * 31, "31,0.0827,0.2357", "31,0.3,0.3"),
        ("mean,sd", [0.0] * 31, "1000,0.05,0.218", "1000,0.5,0.5"),
        ("successes", [0.0] * 31, "31,27", "31,20"),
        ("median", 10 ** (BELL - 3), "100,2e-3", "100,2e-2"),
        ("best", 10 ** (BELL / 3), "100,0.1", "100,1e-7"),
        ("best", 5 + BELL / 10, "50,~1e1", "50,~1e2"),
        ("best", 500 + 5 * BELL, "1,491", "1,450"),
        ("worst", 500 + 5 * BELL, "10,515", "10,550"),
        ("target,target_hits", [1.0] * 28 + [4.0] * 3, "50,3.99,47", "50,3.99,25"),
    ],
)
def test_figures(judge, columns, ours, agrees, differs):
    for verdict, row in ("agrees", agrees), ("differs", differs):
        assert list(judge(f"{SUMMARY}{columns}\np,A,{row}", ours)["verdict"]) == [verdict]


def test_the_table(judge):
    paper = SUMMARY + "successes,best,worst,evaluations_median\np,A,4,2,1,0.5,100"
    how = {"evaluations": [90, 100, 140, 1000]}
    table = judge(paper, [1e-9, 0, 0, 0.25], problem="maximize: true, optimum: 1", **how)
    assert table[["measure", "ours", "theirs", "verdict"]].to_numpy().tolist() == [
        ["success_rate", 0.75, 0.5, "agrees"],
        ["best", 1, 1, "agrees"],
        ["worst", 0.75, 0.5, "agrees"],
        ["evaluations_median", 100, 100, "agrees"],
    ]


def test_costs_a_fifth_apart_differ_with_ten_runs(judge):
    paper = SUMMARY + "successes,evaluations_median\np,A,10,10,"
    evaluations = 40_000 + 1200 * BELL[2::3]
    for theirs, verdict in ("39360", "agrees"), ("48000", "differs"):
        assert judge(paper + theirs, [0.0] * 10, evaluations=evaluations).verdict[1] == verdict


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("ours", "verdict"), [([np.nan] * 31, "differs"), ([2.5], "agrees"), ([2.0, 2.0], "agrees")]
)
def test_degenerate_samples(judge, ours, verdict):
    table = judge(SUMMARY + "mean,best,median\np,A,31,2.0,2.0,2.0", ours)
    assert list(table["verdict"]) == [verdict] * 3


@pytest.mark.parametrize(
    ("published", "gap", "winner", "verdict"),
    [
        ("winner,t\np,A,B,A,-7", 2, "A", "agrees"),
        ("winner,t\np,A,B,B,7", 2, "A", "differs"),
        ("winner,t\np,A,B,,0.1", 2, "A", "differs"),
        ("winner,t\np,A,B,A,-7", 0.1, "", "differs"),
        ("winner,t\np,A,B,A,-3.1", 0.5, "", "agrees"),
        ("winner,t\np,A,B,B,3.1", 0.5, "", "differs"),
        ("winner\np,A,B,", 0.1, "", "agrees"),
        ("winner\np,A,B,A", 0.1, "", "differs"),
        ("better\np,A,B,A", 2, "A", "agrees"),
        ("better\np,A,B,B", 0.1, "", "agrees"),
        ("better\np,A,B,B", 2, "A", "differs"),
    ],
)
def test_pairs(judge, published, gap, winner, verdict):
    table = judge("problem,algorithm,other," + published, 9 + BELL, 9 + gap + BELL, winner)
    assert list(table["verdict"]) == [verdict]


def test_the_rank_test_is_fishers_on_the_same_table():
    """14 or more of our 20 beat their 4th of 11 if 3 or fewer of the 17 best runs are theirs."""
    one_sided = stats.hypergeom.cdf(3, 31, 11, 17)
    assert noise.rank_p(np.arange(20.0), 13.5, 13.5, 4, 11) == pytest.approx(2 * one_sided)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_the_mean_test_is_students_at_any_scale(scale):
    ours, theirs = 12 + BELL, 13 + BELL
    mean, sd = theirs.mean() * scale, theirs.std() * scale
    expected = stats.ttest_ind(ours, theirs).pvalue
    assert noise.mean_p(ours * scale, mean, mean, sd, 31) == pytest.approx(expected)


@pytest.mark.parametrize(("our_runs", "runs"), [(31, 31), (15, 100)])
def test_false_alarms_are_rare_and_real_gaps_are_found(load, tmp_path, our_runs, runs):
    """Both sides draw from one distribution, apart from a last problem where they do not."""
    rng = np.random.default_rng(runs)
    paper = tmp_path / "paper.csv"
    paper.write_text(SUMMARY + "mean\nnormal,DE,1,1")
    entries = ", ".join(f"{name}: {{function: colville}}" for name in [*SHAPES, "other"])
    study = load(f"problems: {{{entries}}}\npublished: paper.csv")
    repeats, alarms, found = 30, 0, 0
    for _ in range(repeats):
        ours = {("DE", name): draw(rng, our_runs) for name, draw in SHAPES.items()}
        theirs = {name: draw(rng, runs) for name, draw in SHAPES.items()}
        ours["DE", "other"], theirs["other"] = rng.normal(12, 2, our_runs), rng.normal(15, 2, runs)
        lines = [SUMMARY + "successes,mean,sd,best,median,worst"]
        for name, x in theirs.items():
            figures = np.sum(x <= 1e-8), x.mean(), x.std(), x.min(), np.median(x), x.max()
            lines.append(f"{name},DE,{runs}," + ",".join(f"{figure:.4g}" for figure in figures))
        paper.write_text("\n".join(lines))
        table = replication_table(study, with_errors(study, ours), NO_COMPARISONS)
        differing = set(table["problem"][table["verdict"] == "differs"])
        alarms += bool(differing - {"other"})
        found += "other" in differing
    assert alarms <= 0.05 * repeats
    assert found >= 0.9 * repeats


def test_a_published_value_a_little_below_the_optimum_is_impossible(judge):
    table = judge(
        f"{SUMMARY}mean\np,A,31,-0.250", 1 + BELL / 10, problem="optimum: 0, stop: {error: null}"
    )
    assert list(table["verdict"]) == [BELOW_OPTIMUM]


def test_a_published_cost_rests_on_the_successful_runs_alone(judge):
    def p_of_cost(runs, successes):
        paper = f"{SUMMARY}successes,evaluations_mean,evaluations_sd\np,A,{runs},{successes},520,50"
        table = judge(paper, [0.0] * 31, evaluations=(500 + 50 * BELL).astype(int))
        return table.query("measure == 'evaluations_mean'")["p"].item()

    assert p_of_cost(100, 5) == p_of_cost(5, 5) != p_of_cost(100, 100)
