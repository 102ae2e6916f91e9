"""`swarmstudy.load`: open a finished study's output folder as DataFrames, for notebooks.

Only CSV and JSON files are read.
"""

import json
import math
import os
import re
import warnings
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from swarmstudy.analysis.csv_files import read_table
from swarmstudy.study.model import name_with_budget
from swarmstudy.study.stages import main_budget_in
from swarmstudy.text.labels import folder_name
from swarmstudy.workflow.markers import changed_files, manifest_file

_CONVERGENCE_COLUMNS = ["algorithm", "problem", "seed", "evaluations", "best_value", "error"]


class Tables:
    """A folder of CSV files, each read on first use as a DataFrame attribute of the same name."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = {path.stem: path for path in sorted(folder.glob("*.csv"))}

    @cached_property
    def sizes(self) -> dict[int, "Tables"]:
        """Return the tables by number of dimensions, or {} if each function has only one size."""
        return self._subfolders(r"(\d+)d", int)

    @cached_property
    def at(self) -> dict[float, "Tables"]:
        """Return the tables by fraction of the budget, for those in the study's `comparison.at`."""
        return self._subfolders(r"at_([\d.]+(e-\d+)?)", float)

    def _subfolders(self, pattern: str, to_key: Callable[[str], Any]) -> dict[Any, "Tables"]:
        """Return the tables in each subfolder whose name matches `pattern`, in order of key.

        A subfolder's key is the pattern's first group, converted by `to_key`.
        """
        matches = ((re.fullmatch(pattern, path.name), path) for path in self._folder.glob("*/"))
        return dict(sorted((to_key(match[1]), Tables(path)) for match, path in matches if match))

    def __getattr__(self, name: str) -> pd.DataFrame:
        """Read the CSV file of that name, cache it as an attribute, and return it."""
        files = vars(self).get("_files", {})
        if name not in files:
            raise AttributeError(f"there is no table {name!r}; found: {', '.join(files)}")
        table = vars(self)[name] = read_table(files[name])
        return table

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._files})

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self._files)}>"


class FinishedStudy(Tables):
    """The tables and convergence curves of a finished study, as returned by `load`."""

    def __init__(self, output: Path) -> None:
        super().__init__(output / "tables")
        self._output = output
        # The tables by budget of evaluations, or {} unless the study lists several budgets.
        self.by_budget = self._subfolders(r"budget_(\d+)", int)

    @cached_property
    def convergence(self) -> pd.DataFrame:
        """Return the convergence curves of all runs as one long table.

        It has a row for each recorded improvement of a trial that swarmstudy ran, and for each
        recorded point on the curve of a run that was imported from other software. If the study
        lists several budgets, the trials are those of the largest.
        """
        rows: list[tuple[Any, ...]] = []
        has_imports = "imported" in self.trials
        computed_trials = (
            self.trials[~self.trials["imported"].astype(bool)] if has_imports else self.trials
        )
        trial_rows = computed_trials[["algorithm", "problem", "seed", "best_value"]]
        budget = main_budget_in(self._output)  # the largest, or None if the study lists no budgets
        for algorithm, problem, seed, best_value in trial_rows.itertuples(index=False):
            problem_folder = name_with_budget(folder_name(problem), budget)
            folder = self._output / "trials" / folder_name(algorithm) / problem_folder
            improvements = _read_improvements(folder / f"{seed}.json", best_value)
            rows += [(algorithm, problem, seed, *step) for step in improvements]
        if has_imports:
            imported = self.imported_convergence.dropna(subset="evaluations")[
                list(_CONVERGENCE_COLUMNS)
            ]
            rows += imported.astype({"evaluations": int}).itertuples(index=False, name=None)
        return pd.DataFrame(rows, columns=_CONVERGENCE_COLUMNS)


def load(output: str | os.PathLike[str]) -> FinishedStudy:
    """Open the output folder of a finished study. The study file is not needed.

    Parameters
    ----------
    output : str or path
        The folder that holds `tables` and `trials`.

    Returns
    -------
    FinishedStudy
        It has each CSV table as a DataFrame of that name, such as `trials`, `summary` and `ranks`,
        with labels as text. `convergence` has every run's improvements, one per row. If the study
        runs its functions in several sizes, `sizes[10]` has the tables for 10 dimensions. If it
        lists several budgets, `by_budget[5000]` has the tables for 5000 evaluations. If its
        `comparison.at` lists 0.1, `at[0.1]` has the tables for the first tenth of the budget.

    Raises
    ------
    FileNotFoundError
        If the folder has no tables/trials.csv.

    Warns
    -----
    UserWarning
        If a trial or a table has changed since the tables were made.

    Examples
    --------
    >>> study = swarmstudy.load("results")
    >>> study.trials.groupby("algorithm")["error"].median()
    """
    folder = Path(output).expanduser().absolute()
    if not (folder / "tables" / "trials.csv").is_file():
        raise FileNotFoundError(
            f"found no tables/trials.csv in {folder}; "
            "give the output folder of a study whose run has finished"
        )
    # The workflow steps "aggregate" and "test" make the tables. Each records its files in a
    # manifest, which reveals later changes. Folders from before release 0.4.0 have no manifests.
    if manifest_file(folder, "aggregate").exists():
        changed = [*changed_files(folder, "aggregate"), *changed_files(folder, "test")]
        if changed:
            message = (
                f"the tables may be outdated, as {changed[0]} has changed; run the study again"
            )
            warnings.warn(message, stacklevel=2)
    return FinishedStudy(folder)


def _read_improvements(path: Path, best_value: float) -> list[tuple[int, float, float]]:
    """Read a trial's file, and return (evaluations, best value, error) for each improvement.

    The error is NaN if the optimum is unknown. Raise ValueError if the file is damaged, or if its
    best value differs from `best_value`, which comes from tables/trials.csv.
    """
    try:
        trial = json.loads(path.read_bytes())
        trace, optimum, final = trial.get("trace") or [], trial["optimum"], trial["best_value"]
    except (ValueError, KeyError, AttributeError) as error:
        raise ValueError(f"{path} is damaged or incomplete; run the study again") from error
    if final != best_value and not (final is None and math.isnan(best_value)):
        raise ValueError(f"{path} and tables/trials.csv disagree; run the study again")
    if trial["error"] is None:
        return [(evaluations, value, math.nan) for evaluations, value in trace]
    # The file does not say whether the problem is maximised, so infer the direction. The values in
    # `trace` only improve, and a value with an error above 0 lies on the worse side of the optimum.
    first = trace[0][1] if trace else final
    is_minimised = first > final if first != final else final > optimum
    # With no improvement and no error, the direction cannot be inferred, and is not needed.
    if first == final and trial["error"] == 0:
        return [(evaluations, value, 0.0) for evaluations, value in trace]
    sign = 1 if is_minimised else -1
    return [
        (evaluations, value, max(sign * (value - optimum), 0.0)) for evaluations, value in trace
    ]
