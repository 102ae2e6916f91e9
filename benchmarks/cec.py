"""The sections on the CEC suites. Each is a function that prints Markdown."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, product
from pathlib import Path
from statistics import fmean, geometric_mean, median

import numpy as np

from benchmarks.contenders import ONE_BY_ONE, PAIRS, Task
from benchmarks.sections import COLUMNS, duel, objective_share, row, table
from swarmstudy import functions, optimize

CEC_2014, CEC_2017 = functions.SUITES["cec2014"], functions.SUITES["cec2017"]
COMPETITION_RUNS, COMPETITION_BUDGET = 51, 300_000
STUDY_CORES = 2


def _de_on_cec2014(dimensions: int, evaluations: int) -> None:
    table(
        f"DE on CEC 2014 against pygmo, {dimensions}-D", ["function", *COLUMNS, "objective's share"]
    )
    ratios = []
    for name in CEC_2014:
        task = Task(name, dimensions, evaluations=evaluations)
        result = duel(task, PAIRS["DE"], seeds=3)
        ratios.append(result.ratio)
        row([name, *result.cells, objective_share(task, PAIRS["DE"][0])])
    print(f"\nGeometric mean {geometric_mean(ratios):.1f}×, lowest {min(ratios):.1f}×.")


def cec_30d() -> None:
    _de_on_cec2014(30, 20_000)


def cec_10d() -> None:
    _de_on_cec2014(10, 20_000)


def cec_100d() -> None:
    _de_on_cec2014(100, 5000)


def cec_one_by_one() -> None:
    table("PSO, one point at a time, on CEC 2014 against pygmo, 30-D", ["function", *COLUMNS])
    ratios = []
    for name in CEC_2014:
        result = duel(Task(name, evaluations=5000), ONE_BY_ONE, seeds=3)
        ratios.append(result.ratio)
        row([name, *result.cells])
    print(f"\nGeometric mean {geometric_mean(ratios):.1f}×, lowest {min(ratios):.1f}×.")


def cec_years() -> None:
    """Each year's functions in 10-D, or in their one size. The years take turns, seed by seed."""
    years = {year: functions.SUITES[f"cec{year}"] for year in (2014, 2017, 2019, 2020, 2022)}
    searches = {"DE": PAIRS["DE"][0], "PSO, one point at a time": ONE_BY_ONE[0]}
    times: dict[tuple[str, str], list[float]] = {}
    for seed, (search, run), name in product(range(5), searches.items(), chain(*years.values())):
        sizes = functions.lookup(name).dimensions
        result = run(Task(name, 10 if 10 in sizes else sizes[0], evaluations=20_000), seed)
        times.setdefault((search, name), []).append(1e9 * result.seconds / result.evaluations)
    table("The CEC suites in 10-D: geometric mean (and slowest), ns", ["year", *searches])
    for year, names in years.items():
        each = [[median(times[search, name]) for name in names] for search in searches]
        row([year, *(f"{geometric_mean(ns):.0f} ({max(ns):.0f})" for ns in each)])


@contextmanager
def _silenced() -> Iterator[None]:
    """minionpy prints its progress from C++, which `sys.stdout` does not reach."""
    sys.stdout.flush()
    kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)
        os.close(nowhere)


def _jso(name: str, evaluations: int, seed: int) -> tuple[float, float]:
    """Seconds and final error of a trial in 30-D that spends its whole budget."""
    trial = optimize("jso", name, dimensions=30, stop={"evaluations": evaluations}, seed=seed)
    return trial.seconds, trial.error


def cec_jso() -> None:
    import minionpy

    # minionpy gives no time or count for each function, so a short budget keeps it from converging
    # and stopping early.
    budget = 30_000
    seconds, errors = zip(*(_jso(name, budget, 0) for name in CEC_2017), strict=True)
    with _silenced():
        started = time.perf_counter()
        peer = minionpy.benchmark(
            "cec", dimension=30, algo="jSO", year=2017, max_evals=budget, dump_results=False
        )
        peer_seconds = time.perf_counter() - started
    peer_errors = np.ravel(peer.results) - [functions.lookup(f).optimum(30) for f in CEC_2017]
    mine, theirs = (1e9 * s / (budget * len(CEC_2017)) for s in (sum(seconds), peer_seconds))
    table(
        f"jSO on all of CEC 2017 against minionpy's C++, 30-D, {budget:,} evaluations",
        ["ours, ns", "theirs, ns", "ratio", "median final errors"],
    )
    finals = f"{median(errors):.3g} / {median(peer_errors):.3g}"
    row([f"{mine:,.0f}", f"{theirs:,.0f}", f"{theirs / mine:.1f}×", finals])

    table(f"jSO on CEC 2017, 30-D, {COMPETITION_BUDGET:,} evaluations", ["group", "mean, ns"])
    groups: dict[str, list[float]] = {}
    for name in CEC_2017:
        trial_seconds = median(_jso(name, COMPETITION_BUDGET, seed)[0] for seed in range(3))
        for group in ("all", functions.lookup(name).group):
            groups.setdefault(group, []).append(trial_seconds)
    for group, times in groups.items():
        row([group, f"{1e9 * fmean(times) / COMPETITION_BUDGET:,.0f}"])
    total = COMPETITION_RUNS * sum(groups["all"])
    print(f"\nAt that rate, {COMPETITION_RUNS} seeds of each take {total:.0f} s of one core.")


def _use_all_cores() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, range(os.cpu_count()))


def cec_study() -> None:
    """The whole command, with its jobs and files. No trial stops at a target error."""
    study = {
        "seeds": COMPETITION_RUNS,
        "stop": {"evaluations": COMPETITION_BUDGET},
        "algorithms": {"jSO": {"type": "jso"}},
        "problems": {"cec": {"suite": "cec2017", "dimensions": 30}},
    }
    _jso(CEC_2017[0], 1000, 0)  # so that compiling is not timed
    command = [sys.executable, "-m", "swarmstudy", "run", "study.yaml", "trials"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(json.dumps(study))
        started = time.monotonic()
        done = subprocess.run(
            [*command, "--cores", str(STUDY_CORES)],
            cwd=folder,
            capture_output=True,
            text=True,
            preexec_fn=_use_all_cores,
        )
        seconds = time.monotonic() - started
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    table(
        f"A study of jSO on all of CEC 2017, 30-D, on {STUDY_CORES} cores",
        ["trials", "evaluations each", "wall, s"],
    )
    trials = COMPETITION_RUNS * len(CEC_2017)
    row([f"{trials:,}", f"{COMPETITION_BUDGET:,}", f"{seconds:.0f}"])


SECTIONS = {
    f.__name__: f
    for f in (cec_30d, cec_10d, cec_100d, cec_one_by_one, cec_years, cec_jso, cec_study)
}
