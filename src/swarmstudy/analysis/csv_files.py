"""Write and read the CSV tables, so that a spreadsheet never takes a label for a formula."""

import csv
import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swarmstudy.storage.files import write_atomically
from swarmstudy.text.labels import FORMULA, FORMULA_GUARD

if TYPE_CHECKING:  # `swarmstudy diff` writes its rows without pandas, which is slow to import
    import pandas as pd

# These columns are read as text, even if their cells look like numbers.
_TEXT_COLUMNS = (
    *("algorithm", "other", "problem", "winner", "group", "parameter", "skipped"),
    *("file", "name_in_file", "digest", "detail"),
)


def write_table(table: "pd.DataFrame", path: str | Path, is_partial: bool = False) -> None:
    """Write the table as CSV, without its index.

    If the study is unfinished, pass `is_partial` to add a last column, `partial`, filled with True.
    """
    if is_partial:
        table = table.copy()
        table.insert(table.shape[1], "partial", True, allow_duplicates=True)
    cells = table.to_numpy(dtype=object, copy=True)
    cells[table.isna().to_numpy()] = None
    write_rows([table.columns, *cells], path)


def write_rows(rows: Iterable[Iterable[Any]], path: str | Path) -> None:
    """Write the rows as CSV, the first being the header. None and NaN become empty cells."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerows(map(_csv_value, row) for row in rows)
    write_atomically(Path(path), text.getvalue().encode())


def read_table(path: Path) -> "pd.DataFrame":
    """Read one of our CSV tables, with exact numbers, and with labels such as "NA" as text."""
    import pandas as pd

    # By default, pandas 3.0 may misread a number's last bit.
    precision_option: dict[str, Any] = (
        {"float_precision": "round_trip"} if pd.__version__[:4] == "3.0." else {}
    )
    table: pd.DataFrame = pd.read_csv(
        path,
        # All cells of winners.csv are labels, and its headings vary from study to study.
        dtype=str if path.stem == "winners" else dict.fromkeys(_TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
        **precision_option,
    )
    # Remove the apostrophes that `_csv_value` put before formula-like text.
    table.columns = pd.Index([FORMULA_GUARD.sub("", name) for name in table.columns])
    return table.replace(FORMULA_GUARD, "", regex=True)


def _csv_value(value: Any) -> Any:
    """Return the value for a CSV cell: "" for NaN, and an apostrophe before formula-like text."""
    if isinstance(value, str):
        return f"'{value}" if FORMULA.match(value) else value
    return "" if isinstance(value, float) and math.isnan(value) else value
