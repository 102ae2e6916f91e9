"""Compare recomputed trials and tables with those stored in a bundle, for `swarmstudy verify`.

Numbers that differ only by rounding errors are distinguished from real differences.
"""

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
# The values under `_KEYS_NEAR_ZERO` may be tiny differences of larger numbers, and so carry those
# numbers' rounding errors. Such values get an absolute tolerance too.
_ABSOLUTE_TOLERANCE = 1e-12
_KEYS_NEAR_ZERO = ("best_x", "x", "constraints", "equalities", "violation", "spread")
_IGNORED_KEYS = ("seconds", "cpu_seconds", "cpu", "versions", "fingerprint", "key", "helpers")


class Agreement(IntEnum):
    """How closely two results agree. A higher value is worse."""

    IDENTICAL = 0
    LAST_DIGITS = 1  # equal apart from rounding errors
    DIFFERENT = 2


def worst(agreements: Iterable[Agreement]) -> Agreement:
    return max(agreements, default=Agreement.IDENTICAL)


def compare_values(stored: Any, recomputed: Any, abs_tol: float = 0.0) -> Agreement:
    """Return how closely two JSON values agree, comparing dicts and lists item by item.

    Unequal floats count as `LAST_DIGITS` if they are within the relative tolerance or within
    `abs_tol`. Inside a dict, `abs_tol` is replaced by the absolute tolerance for each key.
    """
    if stored == recomputed:
        return Agreement.IDENTICAL
    if (
        isinstance(stored, dict)
        and isinstance(recomputed, dict)
        and stored.keys() == recomputed.keys()
    ):
        return worst(
            compare_values(stored[key], recomputed[key], _absolute_tolerance(key)) for key in stored
        )
    if isinstance(stored, list) and isinstance(recomputed, list) and len(stored) == len(recomputed):
        return worst(
            compare_values(*pair, abs_tol) for pair in zip(stored, recomputed, strict=True)
        )
    is_close = (
        isinstance(stored, float)
        and isinstance(recomputed, float)
        and math.isclose(stored, recomputed, rel_tol=_RELATIVE_TOLERANCE, abs_tol=abs_tol)
    )
    return Agreement.LAST_DIGITS if is_close else Agreement.DIFFERENT


def _absolute_tolerance(key: str) -> float:
    """Return the absolute tolerance for the numbers under this key of a trial."""
    return _ABSOLUTE_TOLERANCE if key in _KEYS_NEAR_ZERO else 0.0


def compare_trials(
    stored: Mapping[str, Any], recomputed: Mapping[str, Any]
) -> dict[str, Agreement]:
    """Return how closely two trials agree, for each key that is part of the result.

    Timings, and keys that only say where or with what the trial ran, are ignored.
    """
    new_values, old_values = (
        _comparable_parts(recomputed, stored),
        _comparable_parts(stored, recomputed),
    )
    keys = [*dict.fromkeys([*old_values, *new_values])]
    if stored["versions"].get("swarmstudy") != __version__:
        # Earlier releases recorded less, so compare only the keys and parameters that were stored.
        # "form", which describes how the user's code was called, is skipped too. Release 0.1.0 had
        # no constraints, so its trials lack "feasible" but were all feasible.
        old_values.setdefault("feasible", True)
        keys = [key for key in old_values if key != "form"]
        new_values["parameters"] = {
            name: new_values["parameters"].get(name) for name in old_values["parameters"]
        }
    # "error" is a distance from the optimum's value, so its rounding errors grow with that value.
    tolerances = {"error": _ABSOLUTE_TOLERANCE * abs(recomputed["optimum"] or 0.0)}
    return {
        key: compare_values(
            old_values.get(key), new_values.get(key), tolerances.get(key, _absolute_tolerance(key))
        )
        for key in keys
    }


def _comparable_parts(trial: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parts of `trial` that can be compared with the `other` trial."""
    values = {key: value for key, value in trial.items() if key not in _IGNORED_KEYS}
    if "failure" in trial:  # keep only the cause: the message may hold a path or memory address
        values["failure"] = trial["failure"]["cause"]
    if "interim" in trial:
        # These are results at fractions of the budget. The study may have asked for other
        # fractions when the trial ran, so keep only the evaluation counts that both trials have.
        other_counts = {count for count, *_ in other.get("interim", ())}
        values["interim"] = [result for result in trial["interim"] if result[0] in other_counts]
    return values


def compare_tables(extension: str, stored: bytes, recomputed: bytes) -> Agreement:
    """Return how closely the contents of two table files with this extension agree.

    CSV and Excel files are compared cell by cell, Word files by their tables, and others by bytes.
    """
    if stored == recomputed:
        return Agreement.IDENTICAL
    read = {".csv": _csv_cells, ".xlsx": _sheet_cells, ".docx": _word_tables}.get(extension)
    try:
        return compare_values(read(stored), read(recomputed)) if read else Agreement.DIFFERENT
    except Exception:  # each library has errors of its own for a file that it cannot read
        return Agreement.DIFFERENT


def _csv_cells(content: bytes) -> list[list[Any]]:
    """Return the rows of a CSV file. Floats are parsed; integers and other cells stay text."""

    def number_or_text(cell: str) -> float | str:
        return float(cell) if re.fullmatch(r"-?\d+(\.\d+|(\.\d+)?e[-+]\d+)", cell) else cell

    return [list(map(number_or_text, row)) for row in csv.reader(io.StringIO(content.decode()))]


def _sheet_cells(content: bytes) -> list[list[Any]]:
    """Return [coordinate, value, is bold, number format] for each filled cell of a workbook."""
    from openpyxl import load_workbook

    sheets = load_workbook(io.BytesIO(content), read_only=True)
    cells = (cell for sheet in sheets for row in sheet.rows for cell in row)
    return [
        [c.coordinate, float(c.value) if c.data_type == "n" else c.value, c.font.b, c.number_format]
        for c in cells
        if c.value is not None
    ]


def _word_tables(content: bytes) -> list[bytes]:
    """Return the XML of each table in a Word document."""
    with zipfile.ZipFile(io.BytesIO(content)) as document:
        return re.findall(rb"<w:tbl>.*?</w:tbl>", document.read("word/document.xml"), re.DOTALL)
