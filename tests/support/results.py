"""Studies with made-up or real trials, taken through the analysis without Snakemake."""

import json
import math
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.stored import store_all_trials

from swarmstudy.analysis.aggregate import read_stages
from swarmstudy.analysis.analyse import analyse, analyse_stages
from swarmstudy.analysis.csv_files import write_table
from swarmstudy.analysis.tables.trials import trials_table
from swarmstudy.study.build_runs import runs_from_trials
from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.model import ComparisonOptions, Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file.reader import load_study
from swarmstudy.text.labels import folder_name
from swarmstudy.trial.settings import AlgorithmSettings, ProblemSettings, Stop, TrialSettings

AWKWARD_LABELS = ("DE/rand/1", "(μ,λ)-ES", "a_b & 50% $x$", "<b>", "=1+1", "NA", "null", "1e3")


def program(name):
    """The path of a program that only tests need. CI must have it; a laptop need not."""
    if path := shutil.which(name):
        return path
    if os.environ.get("CI"):
        pytest.fail(f"{name} is not installed")
    pytest.skip(f"{name} is not installed")


def read_table(path):
    """Independently of `swarmstudy.load`."""
    labels = dict.fromkeys(["algorithm", "other", "problem", "winner"], str)
    table = pd.read_csv(path, dtype=labels, keep_default_na=False, na_values=[""])
    return table.replace(r"^'('*\s*[=+\-@])", r"\1", regex=True)


def made_up(values, optimum=0.0, maximize=False, target=None, output="unused", **comparison):
    """A study and its runs from {problem: {algorithm: [a run, …]}}.

    A run is its final value (None if it met no finite one), or a dict of the trial's fields.
    """
    box = (-5.0, -5.0), (5.0, 5.0)
    settings = ProblemSettings("sphere", 2, *box, *box, maximize=maximize, optimum=optimum)
    stop = Stop(evaluations=1000, error=target)
    problems, runs = [], {}
    for label, samples in values.items():
        seeds = tuple(range(len(next(iter(samples.values())))))
        problem = StudyProblem(
            label, folder_name(label), settings, stop, seeds, optimum is not None
        )
        problems.append(problem)
        for algorithm, sample in samples.items():
            trials = [_trial(problem, seed, run) for seed, run in enumerate(sample)]
            runs[algorithm, label] = runs_from_trials(problem, trials)
    study = Study(
        file=Path("study.yaml"),
        name="A made-up study",
        output=Path(output),
        seeds_per_job=32,
        algorithms=tuple(RunnableAlgorithm(label, folder_name(label)) for label in samples),
        problems=tuple(problems),
        moved_problems=(),
        settings=dict.fromkeys(runs, TrialSettings(AlgorithmSettings("de"), settings, stop)),
        comparison=ComparisonOptions(**comparison),
    )
    return study, runs


def found(values, **options):
    return analyse(*made_up(values, **options))


def invented(folder, result, **study):
    """A real study file with made-up trials. `result(algorithm, problem, seed)` is the error."""
    study = _written(folder, study)
    runs = {}
    for algorithm in study.algorithms:
        for problem in study.problems + study.moved_problems:
            errors = [result(algorithm, problem, seed) for seed in problem.seeds]
            values = [None if e is None else problem.settings.optimum + e for e in errors]
            trials = [_trial(problem, seed, value) for seed, value in enumerate(values)]
            runs[algorithm.label, problem.label] = runs_from_trials(problem, trials)
    return study, analyse(study, runs)


def with_errors(study, errors, evaluations=1000):
    """Runs from their errors, by algorithm and problem. An error up to 1e-8 is a success."""
    runs = {}
    for (algorithm, label), sample in errors.items():
        (problem,) = [each for each in study.problems if each.label == label]
        costs = np.broadcast_to(evaluations, len(sample)).tolist()
        fields = [
            {
                "best_value": (problem.settings.optimum or 0.0) + problem.sign * error,
                "success": error <= 1e-8,
                "evaluations": cost,
                "iterations": 20,
            }
            for error, cost in zip(sample, costs, strict=True)
        ]
        runs[algorithm, label] = runs_from_trials(
            problem, [_trial(problem, *run) for run in enumerate(fields)]
        )
    return runs


def really_run(folder, code="", **study):
    """Run a study's trials in this process. `code` becomes own.py."""
    (folder / "own.py").write_text(code, encoding="utf-8")
    study = _written(folder, study)
    store_all_trials(study)
    return study, analyse_stages(study, read_stages(study), {})


def _written(folder, study):
    file = folder / "study.yaml"
    text = json.dumps({"output": str(folder / "results"), **study}, ensure_ascii=False)
    file.write_text(text, encoding="utf-8")
    return load_study(file)


def _trial(problem, seed, run):
    given = run if isinstance(run, dict) else {"best_value": run}
    value, optimum = given["best_value"], problem.settings.optimum
    sign = -1 if problem.settings.maximize else 1
    error = None if value is None or optimum is None else max(sign * (value - optimum), 0.0)
    success = error is not None and error <= (problem.stop.error or -math.inf)
    evaluations = given.get("evaluations", 1000)
    return {
        "seed": seed,
        "best_x": None if value is None else [0.5, -1.5],
        "optimum": optimum,
        "error": error,
        "success": success,
        "evaluations": evaluations,
        "iterations": evaluations // 10,
        "seconds": 0.01 * (seed + 1),
        "stop_reason": "error" if success else "evaluations",
        "clipped": 0,
        "trace": [] if value is None else [(evaluations, value)],
        "versions": {"numpy": "2.0"},
        **given,
    }


def imported(study):
    """The contestants that were not run here, by label."""
    return {algorithm.label: algorithm for algorithm in study.imported_algorithms}


def write_tables(study, findings):
    for name, table in {**findings.tables, "trials": trials_table(study, findings.runs)}.items():
        write_table(table, study.output / "tables" / f"{name}.csv")
