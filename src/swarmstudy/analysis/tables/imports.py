"""Build the tables on imported results, and mark imported algorithms in the other tables."""

import numpy as np
import pandas as pd

from swarmstudy.study.contestant import CurvePoint
from swarmstudy.study.model import Study
from swarmstudy.study.runs import AllRuns

_IMPORTS_COLUMNS = [
    *("algorithm", "problem", "file", "name_in_file", "runs", "holds"),
    *("digits", "decimals", "budget", "digest"),
]
# The columns that hold objective values, as opposed to errors (distances from the optimal value).
_VALUE_COLUMNS = (
    *("best_value", "mean", "sd", "sem", "best", "median", "worst"),
    *("mean_low", "mean_high", "median_low", "median_high"),
)


def with_imports_marked(study: Study, runs: AllRuns, table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with a column `imported`, and with blanks for what the files do not give.

    Objective values are blanked if a file has only errors. A finite expected running time (`ert`)
    is blanked if the runs went on after reaching the error target, since their evaluation counts
    then overstate it. If nothing was imported, the table is returned unchanged.
    """
    if not (imported := [algorithm.label for algorithm in study.imported_algorithms]):
        return table
    results = [runs[labels] for labels in zip(table["algorithm"], table["problem"], strict=True)]
    table = table.assign(imported=table["algorithm"].isin(imported))
    value_columns = [name for name in _VALUE_COLUMNS if name in table]
    table.loc[np.array([not result.has_values for result in results], bool), value_columns] = np.nan
    if "ert" in table:
        ran_past_target = np.array([not result.stopped_at_target for result in results])
        table.loc[ran_past_target & np.isfinite(table["ert"]), "ert"] = np.nan
    # Int64 keeps the counts as integers even if some are missing.
    return table.astype({name: "Int64" for name in ("evaluations", "iterations") if name in table})


def imported_tables(study: Study, runs: AllRuns) -> dict[str, pd.DataFrame]:
    """Return two tables by name, or an empty dict if the study imports no results.

    "imports" says what was read from which file. Its column `name_in_file` names the problem,
    `holds` is "values" or "errors", `digits` and `decimals` give the file's likely rounding, and
    `digest` is a checksum of the algorithm's files. "imported_convergence" has the convergence
    curves, since imported algorithms have no trial files to hold them.
    """
    if not study.imported_algorithms:
        return {}
    rows, points = [], []
    for algorithm in study.imported_algorithms:
        for problem in study.problems:
            labels = algorithm.label, problem.label
            file, name, holds, checksum = algorithm.provenance_on(problem)
            result = runs[labels]
            rounding = result.rounding.likely.digits, result.rounding.likely.decimals
            rows.append(
                (*labels, file, name, result.count, holds, *rounding, result.budget, checksum)
            )
            points += [(*labels, *point) for point in algorithm.curve_points_on(problem)]
    integer_types = dict.fromkeys(["runs", "digits", "decimals", "budget"], "Int64")
    return {
        "imports": pd.DataFrame(rows, columns=_IMPORTS_COLUMNS).astype(integer_types),
        "imported_convergence": pd.DataFrame(
            points, columns=["algorithm", "problem", *CurvePoint._fields]
        ).astype(dict.fromkeys(["evaluations", "iterations"], "Int64")),
    }
