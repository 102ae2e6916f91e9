"""Import the output folder of another swarmstudy study, from this release or an earlier one.

Its trials (the stored runs, a JSON file each) become samples, one for each algorithm and problem.
The trials are not checked for the known bugs of earlier releases. Their files do not record bounds
or shifts, so a problem is identified only by its function, its dimensions, its optimum and whether
it is maximised.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.importing.formats import long_table
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table_finding import find_table
from swarmstudy.study.model import name_with_budget
from swarmstudy.study.runs import Floats
from swarmstudy.study.stages import main_budget_in
from swarmstudy.tabular.rounding import Rounding
from swarmstudy.tabular.text_file import read_text_file
from swarmstudy.text import limits
from swarmstudy.text.labels import FORMULA_GUARD, folder_name
from swarmstudy.trial.interim import result_after
from swarmstudy.trial.store import DamagedTrialError, NewerFormatError, read_trial

NAME = "a study's output folder"
# The columns that trials.csv always has. Any other is left out of it if empty in every row.
_REQUIRED_COLUMNS = ("algorithm", "problem", "seed")


def trials_table_path(folder: Path) -> Path:
    """Return the path of the table that lists the study's current trials.

    The folder may also hold older trial files, which are not listed.
    """
    return folder / "tables" / "trials.csv"


def read(source: ResultsSource) -> tuple[list[Sample], list[Path]]:
    """Return the samples in the output folder, and the files that they were read from.

    If the other study had several budgets, only the trials with the largest are read.
    """
    path = trials_table_path(source.path)
    # Remarks on the layout of trials.csv are discarded.
    listing = replace(source, path=path, name=f"{source.name}/tables/trials.csv", remarks={})
    table = find_table(read_text_file(listing, limits.RESULTS_BYTES), listing).filtered_by_only()
    if not set(_REQUIRED_COLUMNS) <= set(table.header):
        raise listing.error(
            f"found no header with {', '.join(_REQUIRED_COLUMNS)}; run that study again"
        )
    rows_by_pair: dict[tuple[str, str], list[dict[str, str]]] = {}
    imported_rows = []
    for row in table.rows:
        record = dict(zip(table.header, row.cells, strict=True))
        if record.get("imported", "").lower() == "true":
            imported_rows.append(row)
        else:
            rows_by_pair.setdefault((record["algorithm"], record["problem"]), []).append(record)
    samples, files, budget = [], [path], main_budget_in(source.path)
    if budget:
        source.add_remark(f"of that study's budgets, only the largest is read: {budget:,}")
        files.append(path.with_name("budgets.csv"))
    for labels, rows in rows_by_pair.items():
        algorithm, problem = (_unescaped_label(label) for label in labels)
        name = name_with_budget(folder_name(problem), budget)
        folder = source.path / "trials" / folder_name(algorithm) / name
        paths = [folder / f"{folder_name(row['seed'])}.json" for row in rows]
        trials = [
            _read_listed_trial(*path_and_row, source)
            for path_and_row in zip(paths, rows, strict=True)
        ]
        samples.append(_sample_from_trials(trials, source))
        files += paths
    # Runs that the other study had itself imported have no trial files, so read their rows.
    for sample in (
        (long_table.read(replace(table, rows=imported_rows)) or []) if imported_rows else []
    ):
        labels = _unescaped_label(sample.algorithm), _unescaped_label(sample.problem)
        samples.append(replace(sample, algorithm=labels[0], problem=labels[1]))
    return samples, files


def _unescaped_label(label: str) -> str:
    """Return the label without the apostrophe that stops spreadsheets reading it as a formula."""
    return FORMULA_GUARD.sub("", label)


def _read_listed_trial(path: Path, row: dict[str, str], source: ResultsSource) -> dict[str, Any]:
    """Return the trial stored at `path`.

    Raise StudyError if the file is unreadable, or if its best value is not the one in `row`, the
    trial's row in trials.csv.
    """
    try:
        trial = read_trial(path)
    except OSError as error:
        advice = "Run that study again, or import its tables/trials.csv alone"
        raise source.error(f"cannot read {path}: {error.strerror}. {advice}") from None
    except (DamagedTrialError, NewerFormatError) as error:
        raise source.error(str(error)) from None
    listed_value = row.get("best_value")
    try:
        agrees = trial["best_value"] == (float(listed_value) if listed_value else None)
    except ValueError:
        agrees = False
    if not agrees:
        raise source.error(f"{path} and tables/trials.csv disagree; run that study again")
    return trial


def _sample_from_trials(trials: list[dict[str, Any]], source: ResultsSource) -> Sample:
    """Return the sample for the trials of one algorithm on one problem.

    Add a remark to `source` if any trial failed or is from release 0.1.0.
    """

    def column(name: str) -> Floats:
        return np.array([trial[name] for trial in trials], dtype=float)

    first = trials[0]
    if any(trial["versions"].get("swarmstudy") == "0.1.0" for trial in trials):
        source.add_remark(
            "trials of release 0.1.0 are taken as they are, without later corrections"
        )
    if any("failure" in trial for trial in trials):
        source.add_remark("failed trials are taken as runs without a value")
    has_constraints = any("constraints" in trial for trial in trials)
    points = tuple(np.array(trial["best_x"] or [], dtype=float) for trial in trials)
    # The evaluations of a trial that ran until its limit show what the budget was.
    budgets = [
        t["evaluations"] for t in trials if t["stop_reason"] in ("evaluations", "iterations")
    ]
    # A trial succeeds when its error reaches a target, and errors up to that target count as 0. The
    # files do not record the target, but it was at least the largest error of a successful trial.
    floor = max((trial["error"] or 0.0 for trial in trials if trial["success"]), default=0.0)
    optimum = column("optimum")
    sample = source.make_sample(
        column("best_value"),
        algorithm=first["algorithm"],
        problem=first["problem"],
        dimensions=max(point.size for point in points),
        seeds=tuple(trial["seed"] for trial in trials),
        rounding=Rounding(floor=floor),
        budget=max(budgets, default=None),
        evaluations=column("evaluations"),
        iterations=column("iterations"),
        seconds=column("seconds"),
        violation=np.array([_violation(trial, has_constraints) for trial in trials]),
        optimum=None if np.isnan(optimum).any() else optimum,
        traces=tuple(np.array(trial["trace"], dtype=float).reshape(-1, 2) for trial in trials),
        points=points,
        function=first["function"],
        maximize=_is_maximised(trials),
    )
    return replace(sample, holds="values", **_interim_curves(trials))


def _interim_curves(trials: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the `checkpoints` and `curves` fields of a sample, from the trials' interim results.

    An interim result is a trial's best value after a given number of evaluations. That number
    becomes a checkpoint only if every trial has a feasible result there. Return {} if there are no
    checkpoints.
    """
    counts = sorted({count for trial in trials for count, _, _ in trial.get("interim", ())})
    values_by_count = {}
    for count in counts:
        results = [result_after(trial, count) for trial in trials]
        values = [result.best_value for result in results if result and result.violation == 0]
        if len(values) == len(trials):
            values_by_count[count] = values
    curves = np.array(list(values_by_count.values()), dtype=float).T
    return {"checkpoints": tuple(values_by_count), "curves": curves} if values_by_count else {}


def _violation(trial: dict[str, Any], has_constraints: bool) -> float:
    """Return the trial's constraint violation: 0 if feasible, and inf if the amount is unknown.

    A failed trial counts as infeasible if the problem has constraints.
    """
    is_infeasible = has_constraints if "failure" in trial else not trial.get("feasible", True)
    return (trial.get("violation") or np.inf) if is_infeasible else 0.0


def _is_maximised(trials: list[dict[str, Any]]) -> bool | None:
    """Return whether the problem was maximised, or None if no trial's best value ever changed.

    Trial files do not record this, but a trial's trace, its list of (evaluations, best value),
    shows which way the values improve.
    """
    traces = [trial["trace"] for trial in trials if len(trial["trace"]) > 1]
    ends = ((trace[0][1], trace[-1][1]) for trace in traces)  # the first and last values
    return next((last > first for first, last in ends if last != first), None)
