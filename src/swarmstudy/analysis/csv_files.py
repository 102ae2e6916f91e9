"""Write tables as CSV that a spreadsheet opens without taking a label for a formula."""

import csv
import re
from pathlib import Path
from typing import Any

import pandas as pd

# Apostrophes already in front are included, so that no two labels are written alike.
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_field, table.columns))
        writer.writerows(map(_field, row) for row in table.to_numpy(dtype=object))


def _field(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return "" if pd.isna(value) is True else value
