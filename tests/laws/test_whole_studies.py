"""Laws that hold for any study, tried on studies that are drawn from fixed seeds."""

import json
import re
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from support.whole_study import carry_out

from swarmstudy.analysis.duplicates import analysed_study, results_at_stage
from swarmstudy.report.answer import all_cautions, answer_as_text, build_answer, problem_verdict
from swarmstudy.report.contents import planned_figures
from swarmstudy.report.methods import methods_paragraph
from swarmstudy.report.tables import formatted_tables
from swarmstudy.report.tables.model import TableSeries

SEEDS = range(4)
OWN = """
def climb(problem, rng, step=0.3):
    x = rng.uniform(problem.lower, problem.upper)
    best = problem(x)
    while True:
        tried = x + step * rng.normal(size=len(x))
        if (value := problem(tried)) < best:
            x, best = tried, value
"""
VALUE_COLUMNS = ["best_value", "mean", "best", "median", "worst"]


def drawn_comparison(rng):
    return {
        "test": str(rng.choice(["t", "welch", "mann_whitney"])),
        "rank_by": str(rng.choice(["mean", "median"])),
        "differences": str(rng.choice(["plain", "relative", "chance"])),
        "alpha": 0.3,  # so that these few runs have winners
    }


def drawn_study(seed, sign=1, level=0):
    """Its keys and files. With a sign of -1, every function is negated and maximised.

    The problems have a target; only a known optimum; no known optimum; and a constraint that is
    hard to meet. Their values lie near `level`.
    """
    rng = np.random.default_rng(seed)
    centre, least = rng.uniform(-1, 1, 2).round(2).tolist(), level + round(rng.uniform(-50, 50), 1)
    model = f"""
import numpy as np
def cost(x): return {sign} * ({least} + np.abs(x - {centre}).sum())
def limit(x): return np.abs(x + {centre}).max() - 0.12
"""
    usual = {"function": "model.py:cost", "bounds": [[-3, 3]] * 2, "maximize": sign < 0}
    problems = {
        "target": usual | {"optimum": sign * least, "stop": {"error": 0.1}},
        "optimum": usual | {"optimum": sign * least},
        "unknown": usual,
        "narrow": usual | {"constraints": "model.py:limit"},
    }
    files = {"own.py": OWN, "model.py": model}
    # One contestant gives errors on the way where it can, and the other final values.
    for problem, entry in problems.items():
        curves = -np.sort(-rng.lognormal(-1, 1.5, (5, 3)).round(3), axis=1)
        heading, numbers = "error", curves
        if "optimum" not in entry:
            heading, numbers = "best_value", (sign * (least + curves)).round(3)
        rows = [f"{run},{20 * (at + 1)},{x}" for (run, at), x in np.ndenumerate(numbers)]
        files[f"curves_{problem}.csv"] = "\n".join([f"run,evaluations,{heading}", *rows])
        finals = (sign * (least + rng.lognormal(-1, 1.5, 7))).round(3)
        violations = rng.choice([0, 0, 0.5, 2], 7) if problem == "narrow" else np.zeros(7)
        rows = [f"{x},{violation}" for x, violation in zip(finals, violations, strict=True)]
        files[f"finals_{problem}.csv"] = "\n".join(["best_value,violation", *rows])
    keys = {
        "seeds": rng.choice(1000, 6, replace=False).tolist(),
        "stop": {"evaluations": 60},
        "algorithms": {
            "DE": {"type": "de", "population": int(rng.integers(5, 9))},
            "Own": {"type": "own.py:climb", "step": 25.0},
            "Curves": {"results": "curves_{problem}.csv", "budget": 60},
            "Finals": {"results": "finals_{problem}.csv", "budget": 60},
        },
        "problems": problems,
        "tuning": {"runs": 24, "ranges": {"Own": {"step": {"log": [0.01, 3]}}}},
        "comparison": drawn_comparison(rng),
        "export": ["ioh"],
    }
    return keys, files


def read_ioh(study):
    """By algorithm and problem, each run's rows of evaluations and result. By NumPy alone."""
    found = {}
    for file in study.output.glob("export/ioh/*/*.json"):
        index = json.loads(file.read_text())
        (scenario,) = index["scenarios"]
        runs = (file.parent / scenario["path"]).read_text().split("evaluations raw_y\n")[1:]
        labels = index["algorithm"]["name"], index["function_name"]
        found[labels] = [np.loadtxt(run.splitlines(), ndmin=2) for run in runs]
    return found


def negated(table):
    table = table.copy()
    for name in table.columns.intersection(VALUE_COLUMNS):
        table[name] = -table[name]
    for name in ("mean", "median"):
        if f"{name}_low" in table:
            low, high = table[f"{name}_low"], table[f"{name}_high"]
            table[f"{name}_low"], table[f"{name}_high"] = -high, -low
    return table


@pytest.mark.parametrize("seed", SEEDS)
def test_maximising_the_negated_function_is_minimising_it(seed, tmp_path):
    least = carry_out(tmp_path / "least", *drawn_study(seed))
    most = carry_out(tmp_path / "most", *drawn_study(seed, sign=-1))
    assert least.tables["tuning"]["tuned"].item() != 25
    assert set(least.tables["trials"]["feasible"]) == {True, False}

    for name, table in least.tables.items():
        # The files differ, and a bootstrap resamples the values from the least to the greatest.
        unlike = ["digest", "mean_low", "mean_high", "median_low", "median_high"]
        same = table.columns.difference(unlike)
        pd.testing.assert_frame_equal(negated(most.tables[name])[same], table[same], obj=name)

    exported = read_ioh(most.study)
    for (algorithm, problem), runs in read_ioh(least.study).items():
        sign = 1 if problem in ("target", "optimum") else -1  # errors, or else values
        for own, other in zip(runs, exported[algorithm, problem], strict=True):
            np.testing.assert_array_equal(own, other * [1, sign])


def printed(done):
    """Every text of the answer, the tables and the methods, and of the figures of results."""
    study, findings = analysed_study(done.study, done.findings.runs), done.findings
    texts = {
        "answer": answer_as_text(build_answer(study, findings), all_cautions(study, findings)),
        "methods": methods_paragraph(study, findings),
        "problems": [problem_verdict(study, findings, at) for at in range(len(study.problems))],
    }
    for name, shown in formatted_tables(study, findings).items():
        # Times differ from run to run, and so do a file's digest and a bootstrap's resamples.
        for table in shown.tables.values() if isinstance(shown, TableSeries) else [shown]:
            columns = [not re.search("(?i)seconds|interval", text) for text in table.header]
            rows = [np.array(row)[columns].tolist() for row in table.rows if "seconds" not in name]
            texts[name, table.caption] = [table.header, *rows, table.text_below]
    for figure in planned_figures(study):
        if figure.kind in ("overview", "effects", "ranks", "budgets"):
            module = import_module(f"swarmstudy.report.figures.{figure.kind}")
            data = module.select(*results_at_stage(study, findings, figure.stage), figure.subject)
            texts[figure.name] = [text.get_text() for text in module.draw(data).findobj(Text)]
    return {name: " ".join(str(text).replace(r"\n", " ").split()) for name, text in texts.items()}


def as_if_minimised(text):
    """With the values, which alone lie near 7,000 or -7,000, negated, and no word of direction."""
    value = r"(?<![\d.])([-−]?)([67]\d{3}\b|[67]\.\d+e\+03)"
    return without_direction(re.sub(value, lambda found: "-" * (not found[1]) + found[2], text))


def without_direction(text):
    text = re.sub(r"; higher is better| ?On unknown and narrow, higher is better\.", "", text)
    return re.sub(r"-{3,}", "", text)


@pytest.mark.parametrize("seed", SEEDS)
def test_maximising_the_negated_function_prints_what_minimising_does(seed, tmp_path):
    texts = []
    for sign in (1, -1):
        keys, files = drawn_study(seed, sign, level=7000)
        keys["comparison"]["reference"] = [None, "DE"][seed % 2]
        if seed >= 2:
            del keys["algorithms"]["Curves"], keys["algorithms"]["Finals"]
            keys["stop"]["evaluations"], keys["comparison"]["at"] = [30, 60], [0.35]
        texts.append(printed(carry_out(tmp_path / str(sign), keys, files)))
    least, most = texts
    assert list(least) == list(most)
    assert "higher is better" in str(most) and "higher is better" not in str(least)
    for name, text in least.items():
        assert as_if_minimised(most[name]) == without_direction(text), name


def reordered(keys, files, rng):
    """The same study with its entries shuffled and renamed, and each new label's old one."""

    def shuffled(entries):
        items = list(entries.items())
        places = rng.permutation(len(items))
        return {f"n{number}{items[at][0]}": items[at][1] for number, at in enumerate(places)}

    algorithms, problems = shuffled(keys["algorithms"]), shuffled(keys["problems"])
    old = {label: label[2:] for label in [*algorithms, *problems]}
    new = {before: now for now, before in old.items()}
    for problem in keys["problems"]:
        files = {name.replace(f"_{problem}.", f"_{new[problem]}."): files[name] for name in files}
    keys = keys | {
        "algorithms": algorithms,
        "problems": problems,
        "seeds": rng.permutation(keys["seeds"]).tolist(),
        "tuning": keys["tuning"] | {"ranges": {new["Own"]: keys["tuning"]["ranges"]["Own"]}},
    }
    return keys, files, old | {f"{new['Own']} (tuned)": "Own (tuned)"}


def in_one_order(name, table, labels):
    """With the old labels, the rows sorted by them, and each pair the same way round."""
    table = table.replace(labels)
    if "other" in table:
        turned = table["algorithm"] > table["other"]
        opposites = [("algorithm", "other"), ("wins", "losses"), ("r_plus", "r_minus")]
        for pair in (list(pair) for pair in opposites if pair[0] in table):
            table.loc[turned, pair] = table.loc[turned, pair[::-1]].to_numpy()
    if name == "effects":
        turned_chances = table.loc[turned, ["chance", "chance_high", "chance_low"]].to_numpy()
        table.loc[turned, ["chance", "chance_low", "chance_high"]] = 1 - turned_chances
        table.loc[turned, "error_ratio"] **= -1
    if name == "comparisons":
        table.loc[turned, ["a12", "a12_low", "a12_high"]] = (
            1 - table.loc[turned, ["a12", "a12_high", "a12_low"]].to_numpy()
        )
        # U follows from A12. Problems with one p-value take their ranks in the order of the labels.
        table["statistic"] = table["statistic"].abs().where(table["test"] != "mann_whitney")
        table = table.drop(columns=["rank", "threshold"])
    keys = [key for key in ("algorithm", "other", "problem") if key in table]
    table = table.sort_values(keys, kind="stable", ignore_index=True)
    return table.drop(columns=["file", "name_in_file", "digest"], errors="ignore")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_and_labels_of_entries_change_no_number(seed, tmp_path):
    keys, files = drawn_study(seed)
    usual = carry_out(tmp_path / "usual", keys, files).tables
    keys, files, labels = reordered(keys, files, np.random.default_rng(seed))
    other = carry_out(tmp_path / "other", keys, files).tables
    assert (usual["comparisons"]["winner"] != "").any()
    # These two only repeat others' numbers, with labels as their columns.
    for name in usual.keys() - {"success", "winners"}:
        found, expected = (
            in_one_order(name, other[name], labels),
            in_one_order(name, usual[name], {}),
        )
        pd.testing.assert_frame_equal(found, expected, rtol=1e-12, atol=1e-15, obj=name)


def assert_same_verdicts(found, expected, figures):
    for name in ("comparisons", "ranks", "friedman", "wilcoxon", "tally", "effects"):
        pd.testing.assert_frame_equal(found[name], expected[name], rtol=1e-9, obj=name)
    pd.testing.assert_frame_equal(
        found["summary"][figures], expected["summary"][figures], rtol=1e-9
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_an_export_to_cec_that_is_read_back_gives_the_same_tables(seed, tmp_path):
    rng = np.random.default_rng(seed)
    suite, budget = ["cec2017", "cec2022"][seed % 2], int(rng.integers(3000, 6000))
    problems = {"cec": {"suite": suite, "functions": [1, 3, 4], "dimensions": 2}}
    keys = {"problems": problems, "comparison": drawn_comparison(rng)}
    keys["stop"] = {"evaluations": budget, "error": 1e-8}
    algorithms = {"DE": {"type": "de", "population": 20}, "Random": {"type": "random_search"}}
    made = carry_out(
        tmp_path / "made", keys | {"seeds": 9, "algorithms": algorithms, "export": "cec"}
    )
    assert 0 < made.tables["trials"]["success"].mean() < 1

    entries = {name: {"results": f"{made.study.output}/export/cec/{name}"} for name in algorithms}
    read = carry_out(tmp_path / "read", keys | {"algorithms": entries})
    figures = ["runs", "successes", "mean", "error_mean", "error_sd", "error_median", "error_worst"]
    # Only the layout of 2022 says how soon a run solved its problem.
    figures += ["cec_score", "ert"] if suite == "cec2022" else []
    assert_same_verdicts(read.tables, made.tables, figures)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_export_to_ioh_or_the_folder_itself_read_back_gives_the_same_tables(seed, tmp_path):
    keys, files = drawn_study(seed, sign=[1, -1][seed % 2])
    del keys["tuning"], keys["algorithms"]["Curves"], keys["algorithms"]["Finals"]
    made = carry_out(tmp_path / "made", keys, files)
    del keys["export"]

    entries = {"All": {"results": str(made.study.output)}}
    read = carry_out(tmp_path / "folder", keys | {"algorithms": entries}, files)
    assert_same_verdicts(read.tables, made.tables, list(made.tables["summary"]))
    for name in ("ert", "ecdf", "scores"):
        pd.testing.assert_frame_equal(read.tables[name], made.tables[name], obj=name)

    # IOHprofiler's format has no violations, so the constrained problem cannot come back.
    del keys["problems"]["narrow"]
    made = carry_out(tmp_path / "free", keys | {"export": "ioh"}, files)
    for (algorithm, problem), runs in read_ioh(made.study).items():
        heading = "best_value" if problem == "unknown" else "error"
        files[f"{algorithm}-{problem}.csv"] = "\n".join(
            [heading, *(f"{run[-1, 1]:.17g}" for run in runs)]
        )
    entries = {name: {"results": name + "-{problem}.csv"} for name in keys["algorithms"]}
    read = carry_out(tmp_path / "ioh", keys | {"algorithms": entries}, files)
    assert_same_verdicts(read.tables, made.tables, ["successes", "mean", "worst", "error_mean"])
