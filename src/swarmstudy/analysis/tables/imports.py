"""What the tables say of contestants that were not run here."""

import numpy as np
import pandas as pd

from swarmstudy.study.contestant import CurvePoint
from swarmstudy.study.model import Study
from swarmstudy.study.runs import AllRuns

_READ = [
    *("algorithm", "problem", "file", "name_in_file", "runs", "holds"),
    *("digits", "decimals", "budget", "digest"),
]
_OF_VALUES = (
    *("best_value", "mean", "sd", "sem", "best", "median", "worst"),
    *("mean_low", "mean_high", "median_low", "median_high"),
)


def with_imports_marked(study: Study, runs: AllRuns, table: pd.DataFrame) -> pd.DataFrame:
    """The table with a column `imported`, and with blanks for what the files do not give."""
    if not (elsewhere := [algorithm.label for algorithm in study.algorithms_from_elsewhere]):
        return table
    cells = [runs[cell] for cell in zip(table["algorithm"], table["problem"], strict=True)]
    table = table.assign(imported=table["algorithm"].isin(elsewhere))
    values = [name for name in _OF_VALUES if name in table]
    table.loc[np.array([not cell.has_values for cell in cells], bool), values] = np.nan
    if "ert" in table:
        went_on = np.array([not cell.stopped_at_target for cell in cells])
        table.loc[went_on & np.isfinite(table["ert"]), "ert"] = np.nan
    return table.astype({name: "Int64" for name in ("evaluations", "iterations") if name in table})


def imported_tables(study: Study, runs: AllRuns) -> dict[str, pd.DataFrame]:
    """`imports` says what was read. `imported_convergence` stands in for trial files' traces."""
    if not study.algorithms_from_elsewhere:
        return {}
    read, points = [], []
    for algorithm in study.algorithms_from_elsewhere:
        for problem in study.problems:
            labels = algorithm.label, problem.label
            file, name, holds, digest = algorithm.provenance_on(problem)
            cell = runs[labels]
            rounding = cell.rounding.likely.digits, cell.rounding.likely.decimals
            read.append((*labels, file, name, cell.count, holds, *rounding, cell.budget, digest))
            points += [(*labels, *point) for point in algorithm.curve_points_on(problem)]
    whole = dict.fromkeys(["runs", "digits", "decimals", "budget"], "Int64")
    return {
        "imports": pd.DataFrame(read, columns=_READ).astype(whole),
        "imported_convergence": pd.DataFrame(
            points, columns=["algorithm", "problem", *CurvePoint._fields]
        ).astype(dict.fromkeys(["evaluations", "iterations"], "Int64")),
    }
