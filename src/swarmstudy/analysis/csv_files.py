"""Tables as CSV that a spreadsheet opens without taking a label for a formula."""

import csv
import io
from pathlib import Path
from typing import Any

import pandas as pd

from swarmstudy.storage.files import write_atomically
from swarmstudy.text.labels import FORMULA, FORMULA_GUARD

_TEXT = (
    *("algorithm", "other", "problem", "winner", "group", "parameter", "skipped"),
    *("file", "name_in_file", "digest", "detail"),
)
# Until 3.1, pandas may misread a number's last bit unless it is told not to.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__[:4] == "3.0." else {}


def write_table(table: pd.DataFrame, path: str | Path, is_partial: bool = False) -> None:
    """Write the table. That of a partial report says so in a last column."""
    if is_partial:
        table = table.copy()
        table.insert(table.shape[1], "partial", True, allow_duplicates=True)
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(map(_field, table.columns))
    writer.writerows(map(_field, row) for row in table.to_numpy(dtype=object))
    write_atomically(Path(path), text.getvalue().encode())


def read_table(path: Path) -> pd.DataFrame:
    """With labels as they were typed, even "NA" or "1e3", and numbers to the last bit."""
    table: pd.DataFrame = pd.read_csv(
        path,
        dtype=str if path.stem == "winners" else dict.fromkeys(_TEXT, str),
        keep_default_na=False,
        na_values=[""],
        **_EXACT,
    )
    table.columns = pd.Index([FORMULA_GUARD.sub("", name) for name in table.columns])
    return table.replace(FORMULA_GUARD, "", regex=True)


def _field(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    return "" if pd.isna(value) is True else value
