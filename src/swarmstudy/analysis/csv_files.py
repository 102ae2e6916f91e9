"""Write tables as CSV that a spreadsheet opens safely, and read them back as they were."""

import csv
import re
from pathlib import Path
from typing import Any

import pandas as pd

# Apostrophes already in front are included, so that reading can undo the guard exactly.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_TEXT_COLUMNS = {"algorithm", "other", "problem", "winner", "group"}


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_field, table.columns))
        writer.writerows(map(_field, row) for row in table.to_numpy(dtype=object))


def read_table(path: str | Path) -> pd.DataFrame:
    """Labels come back as typed, also `NA`, `1e3` and `=1+1`, and numbers to the last bit."""
    header = pd.read_csv(path, nrows=0).columns
    is_text = Path(path).stem == "winners"  # there, every cell is a label
    texts = {name: _unguarded for name in header if is_text or name in _TEXT_COLUMNS}
    table = pd.read_csv(
        path, converters=texts, keep_default_na=False, na_values=[""], float_precision="round_trip"
    )
    return table.fillna(dict.fromkeys(texts, "")).rename(columns=_unguarded)


def _field(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    return "" if pd.isna(value) is True else value


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
