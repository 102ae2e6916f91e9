"""How far a result that was computed again agrees with the author's."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any

from swarmstudy import __version__

# Another system's sine or matrix product may round differently, and a run adds such errors up.
_RELATIVE_TOLERANCE = 1e-9
# A difference of larger numbers has their rounding errors, however small it is itself.
_ROUNDING = 1e-12
_NEAR_ZERO = ("best_x", "x", "constraints", "equalities", "violation", "spread")
_NOT_RESULTS = ("seconds", "cpu_seconds", "cpu", "versions", "fingerprint", "key", "helpers")


class Agreement(IntEnum):
    IDENTICAL = 0
    LAST_DIGITS = 1
    DIFFERENT = 2


def worst(agreements: Iterable[Agreement]) -> Agreement:
    return max(agreements, default=Agreement.IDENTICAL)


def of_values(stored: Any, again: Any, slack: float = 0.0) -> Agreement:
    """Compare two values of JSON. Numbers may be apart by `slack`, or in their last digits."""
    if stored == again:
        return Agreement.IDENTICAL
    if isinstance(stored, dict) and isinstance(again, dict) and stored.keys() == again.keys():
        return worst(of_values(stored[key], again[key], _slack(key)) for key in stored)
    if isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        return worst(of_values(*pair, slack) for pair in zip(stored, again, strict=True))
    is_close = (
        isinstance(stored, float)
        and isinstance(again, float)
        and math.isclose(stored, again, rel_tol=_RELATIVE_TOLERANCE, abs_tol=slack)
    )
    return Agreement.LAST_DIGITS if is_close else Agreement.DIFFERENT


def _slack(key: str) -> float:
    return _ROUNDING if key in _NEAR_ZERO else 0.0


def of_trials(stored: Mapping[str, Any], again: Mapping[str, Any]) -> dict[str, Agreement]:
    """Compare each key of two trials, apart from timings and from what says where they ran."""
    ours, theirs = _comparable(again, stored), _comparable(stored, again)
    keys = [*dict.fromkeys([*theirs, *ours])]
    if stored["versions"].get("swarmstudy") != __version__:  # earlier releases recorded less
        theirs.setdefault("feasible", True)
        keys = [key for key in theirs if key != "form"]
        ours["parameters"] = {name: ours["parameters"].get(name) for name in theirs["parameters"]}
    slack = {"error": _ROUNDING * abs(again["optimum"] or 0.0)}
    return {
        key: of_values(theirs.get(key), ours.get(key), slack.get(key, _slack(key))) for key in keys
    }


def _comparable(trial: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    values = {key: value for key, value in trial.items() if key not in _NOT_RESULTS}
    if "failure" in trial:  # its message may have a path or an address in memory
        values["failure"] = trial["failure"]["cause"]
    if "interim" in trial:  # the study may have had other shares when the trial ran
        shared = {count for count, *_ in other.get("interim", ())}
        values["interim"] = [each for each in trial["interim"] if each[0] in shared]
    return values


def of_tables(extension: str, stored: bytes, again: bytes) -> Agreement:
    """Compare two files of tables. Of a Word document, only the tables count."""
    if stored == again:
        return Agreement.IDENTICAL
    read = {".csv": _csv_cells, ".xlsx": _sheet_cells, ".docx": _word_tables}.get(extension)
    try:
        return of_values(read(stored), read(again)) if read else Agreement.DIFFERENT
    except Exception:  # each library has errors of its own for a file that it cannot read
        return Agreement.DIFFERENT


def _csv_cells(content: bytes) -> list[list[Any]]:
    def number_or_text(cell: str) -> float | str:
        return float(cell) if re.fullmatch(r"-?\d+(\.\d+|(\.\d+)?e[-+]\d+)", cell) else cell

    return [list(map(number_or_text, row)) for row in csv.reader(io.StringIO(content.decode()))]


def _sheet_cells(content: bytes) -> list[list[Any]]:
    from openpyxl import load_workbook

    sheets = load_workbook(io.BytesIO(content), read_only=True)
    cells = (cell for sheet in sheets for row in sheet.rows for cell in row)
    return [
        [c.coordinate, float(c.value) if c.data_type == "n" else c.value, c.font.b, c.number_format]
        for c in cells
        if c.value is not None
    ]


def _word_tables(content: bytes) -> list[bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as document:
        return re.findall(rb"<w:tbl>.*?</w:tbl>", document.read("word/document.xml"), re.DOTALL)
