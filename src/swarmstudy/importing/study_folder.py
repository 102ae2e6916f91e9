"""The output folder of another study, of this release or an earlier one.

Its trials are taken as they are, without the checks of `migrations/`. Their files have no bounds
or shifts, so a problem can be checked only by its function, size, direction and optimum.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.importing.formats import long_table
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table_finding import table_of
from swarmstudy.study.model import with_budget
from swarmstudy.study.runs import Floats
from swarmstudy.study.stages import main_budget_in
from swarmstudy.tabular.rounding import Rounding
from swarmstudy.tabular.text_file import read_text_file
from swarmstudy.text import limits
from swarmstudy.text.labels import FORMULA_GUARD, folder_name
from swarmstudy.trial.interim import result_after
from swarmstudy.trial.store import DamagedTrialError, NewerFormatError, read_trial

NAME = "a study's output folder"
_NEEDED = ("algorithm", "problem", "seed")  # a table keeps no column that is empty throughout


def table_in(folder: Path) -> Path:
    """The table that lists the study's trials. The folder may hold older trials too."""
    return folder / "tables" / "trials.csv"


def read(source: Source) -> tuple[list[Sample], list[Path]]:
    """The samples, and the files that they come from."""
    path = table_in(source.path)
    listing = replace(source, path=path, name=f"{source.name}/tables/trials.csv", remarks={})
    table = table_of(read_text_file(listing, limits.RESULTS_BYTES), listing).filtered()
    if not set(_NEEDED) <= set(table.header):
        raise listing.error(f"found no header with {', '.join(_NEEDED)}; run that study again")
    cells: dict[tuple[str, str], list[dict[str, str]]] = {}
    elsewhere = []
    for row in table.rows:
        named = dict(zip(table.header, row.cells, strict=True))
        if named.get("imported", "").lower() == "true":
            elsewhere.append(row)
        else:
            cells.setdefault((named["algorithm"], named["problem"]), []).append(named)
    samples, files, budget = [], [path], main_budget_in(source.path)
    if budget:
        source.remark(f"of that study's budgets, only the largest is read: {budget:,}")
        files.append(path.with_name("budgets.csv"))
    for labels, rows in cells.items():
        algorithm, problem = (_as_typed(label) for label in labels)
        name = with_budget(folder_name(problem), budget)
        folder = source.path / "trials" / folder_name(algorithm) / name
        paths = [folder / f"{folder_name(row['seed'])}.json" for row in rows]
        trials = [_trial(*each, source) for each in zip(paths, rows, strict=True)]
        samples.append(_sample(trials, source))
        files += paths
    # What that study had imported itself has no trial files.
    for sample in (long_table.read(replace(table, rows=elsewhere)) or []) if elsewhere else []:
        labels = _as_typed(sample.algorithm), _as_typed(sample.problem)
        samples.append(replace(sample, algorithm=labels[0], problem=labels[1]))
    return samples, files


def _as_typed(label: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return FORMULA_GUARD.sub("", label)


def _trial(path: Path, row: dict[str, str], source: Source) -> dict[str, Any]:
    try:
        trial = read_trial(path)
    except OSError as error:
        advice = "Run that study again, or import its tables/trials.csv alone"
        raise source.error(f"cannot read {path}: {error.strerror}. {advice}") from None
    except (DamagedTrialError, NewerFormatError) as error:
        raise source.error(str(error)) from None
    listed = row.get("best_value")
    try:
        agrees = trial["best_value"] == (float(listed) if listed else None)
    except ValueError:
        agrees = False
    if not agrees:
        raise source.error(f"{path} and tables/trials.csv disagree; run that study again")
    return trial


def _sample(trials: list[dict[str, Any]], source: Source) -> Sample:
    def column(name: str) -> Floats:
        return np.array([trial[name] for trial in trials], dtype=float)

    first = trials[0]
    if any(trial["versions"].get("swarmstudy") == "0.1.0" for trial in trials):
        source.remark("trials of release 0.1.0 are taken as they are, without later corrections")
    if any("failure" in trial for trial in trials):
        source.remark("failed trials are taken as runs without a value")
    has_constraints = any("constraints" in trial for trial in trials)
    points = tuple(np.array(trial["best_x"] or [], dtype=float) for trial in trials)
    spent = [t["evaluations"] for t in trials if t["stop_reason"] in ("evaluations", "iterations")]
    # The files do not have the error at which runs stopped, but it was at least this.
    floor = max((trial["error"] or 0.0 for trial in trials if trial["success"]), default=0.0)
    optimum = column("optimum")
    sample = source.sample(
        column("best_value"),
        algorithm=first["algorithm"],
        problem=first["problem"],
        dimensions=max(point.size for point in points),
        seeds=tuple(trial["seed"] for trial in trials),
        rounding=Rounding(floor=floor),
        budget=max(spent, default=None),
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
    """Return the fields of a sample that give the values wherever all are known and feasible."""
    counts = sorted({count for trial in trials for count, _, _ in trial.get("interim", ())})
    columns = {}
    for count in counts:
        results = [result_after(trial, count) for trial in trials]
        values = [each.best_value for each in results if each and each.violation == 0]
        if len(values) == len(trials):
            columns[count] = values
    curves = np.array(list(columns.values()), dtype=float).T
    return {"checkpoints": tuple(columns), "curves": curves} if columns else {}


def _violation(trial: dict[str, Any], has_constraints: bool) -> float:
    is_infeasible = has_constraints if "failure" in trial else not trial.get("feasible", True)
    return (trial.get("violation") or np.inf) if is_infeasible else 0.0


def _is_maximised(trials: list[dict[str, Any]]) -> bool | None:
    """A trial's file does not give the direction, but the values in its trace only improve."""
    traces = [trial["trace"] for trial in trials if len(trial["trace"]) > 1]
    return next((t[-1][1] > t[0][1] for t in traces if t[-1][1] != t[0][1]), None)
