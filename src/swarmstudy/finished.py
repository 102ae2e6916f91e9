"""Open a finished study's output folder, for notebooks. Only CSV and JSON files are read."""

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
from swarmstudy.study.model import with_budget
from swarmstudy.study.stages import main_budget_in
from swarmstudy.text.labels import folder_name
from swarmstudy.workflow.markers import changed_files, receipt_file

_CONVERGENCE = ["algorithm", "problem", "seed", "evaluations", "best_value", "error"]


class Tables:
    """Each CSV file of a folder as a DataFrame of that name, read when it is first used."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files = {path.stem: path for path in sorted(folder.glob("*.csv"))}

    @cached_property
    def sizes(self) -> dict[int, "Tables"]:
        """Return the tables of each size, where functions recur in several."""
        return self._subfolders(r"(\d+)d", int)

    @cached_property
    def at(self) -> dict[float, "Tables"]:
        """Return the tables at each share of `comparison.at`."""
        return self._subfolders(r"at_([\d.]+(e-\d+)?)", float)

    def _subfolders(self, pattern: str, number: Callable[[str], Any]) -> dict[Any, "Tables"]:
        found = ((re.fullmatch(pattern, path.name), path) for path in self._folder.glob("*/"))
        return dict(sorted((number(name[1]), Tables(path)) for name, path in found if name))

    def __getattr__(self, name: str) -> pd.DataFrame:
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
    """What `load` returns."""

    def __init__(self, output: Path) -> None:
        super().__init__(output / "tables")
        self._output = output
        self.by_budget = self._subfolders(r"budget_(\d+)", int)

    @cached_property
    def convergence(self) -> pd.DataFrame:
        """A row for each recorded improvement of each trial, and each imported checkpoint."""
        rows: list[tuple[Any, ...]] = []
        has_imports = "imported" in self.trials
        run_here = (
            self.trials[~self.trials["imported"].astype(bool)] if has_imports else self.trials
        )
        keys = run_here[["algorithm", "problem", "seed", "best_value"]]
        budget = main_budget_in(self._output)
        for algorithm, problem, seed, best_value in keys.itertuples(index=False):
            name = with_budget(folder_name(problem), budget)
            folder = self._output / "trials" / folder_name(algorithm) / name
            steps = _steps(folder / f"{seed}.json", best_value)
            rows += [(algorithm, problem, seed, *step) for step in steps]
        if has_imports:
            known = self.imported_convergence.dropna(subset="evaluations")[list(_CONVERGENCE)]
            rows += known.astype({"evaluations": int}).itertuples(index=False, name=None)
        return pd.DataFrame(rows, columns=_CONVERGENCE)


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
        with labels as text. `convergence` has the traces in long form, and `sizes[10]` the tables
        of one size, where functions recur in several. `by_budget[5000]` has those of one listed
        budget, and `at[0.1]` those at one share of the budget.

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
    if receipt_file(folder, "aggregate").exists():  # releases before 0.4.0 wrote none
        changed = [*changed_files(folder, "aggregate"), *changed_files(folder, "test")]
        if changed:
            message = (
                f"the tables may be outdated, as {changed[0]} has changed; run the study again"
            )
            warnings.warn(message, stacklevel=2)
    return FinishedStudy(folder)


def _steps(path: Path, best_value: float) -> list[tuple[int, float, float]]:
    """Evaluations, best value and error. `best_value` is what the table says of this trial."""
    try:
        trial = json.loads(path.read_bytes())
        trace, optimum, final = trial.get("trace") or [], trial["optimum"], trial["best_value"]
    except (ValueError, KeyError, AttributeError) as error:
        raise ValueError(f"{path} is not a whole trial; run the study again") from error
    if final != best_value and not (final is None and math.isnan(best_value)):
        raise ValueError(f"{path} and tables/trials.csv disagree; run the study again")
    if trial["error"] is None:
        return [(count, value, math.nan) for count, value in trace]
    # The file does not say whether the problem is maximised. But a trace only improves, and an
    # error is 0 at or beyond the optimum.
    first = trace[0][1] if trace else final
    is_falling = first > final if first != final else final > optimum
    if first == final and trial["error"] == 0:
        return [(count, value, 0.0) for count, value in trace]
    sign = 1 if is_falling else -1
    return [(count, value, max(sign * (value - optimum), 0.0)) for count, value in trace]
