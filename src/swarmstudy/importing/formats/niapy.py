"""Read the workbook that the NiaPy library's runner exports.

A row is a problem and a column is an algorithm. Each cell has the text of a Python list of runs,
each with its best point and value: "[(array([0.1, 0.2]), 0.05), (array([0.3, 0.1]), 0.1)]".
"""

import re
from dataclasses import replace

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.used_cells import CellAddress, UsedTable
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells

NAME = "NiaPy's export"

_CELL_PREFIX = "[(array("
# Captures the value that follows each array, which may be wrapped as np.float64(0.05).
_VALUE = re.compile(r"\)\s*,\s*(?:np\.float[0-9]+\()?([^\s(),=]+)\)+\s*(?:,|\]$)")


def read_cells(cells: Cells, source: ResultsSource) -> list[Sample] | None:
    """Return a sample (the runs) for each filled cell, or None if the sheet is not NiaPy's.

    Record in `source` which cells were used. Raise StudyError if a cell is cut off or damaged.
    """
    if len(cells.rows) < 2 or not any(
        text.startswith(_CELL_PREFIX) for text in cells.rows[1].cells
    ):
        return None
    (_, header), *rows = cells.rows
    samples = []
    for line, (problem, *run_lists) in rows:
        # Columns count from 1, and column 1 names the problem.
        for column, (algorithm, text) in enumerate(zip(header[1:], run_lists, strict=False), 2):
            values = _VALUE.findall(text)
            is_complete = text.endswith(")]") and len(values) == text.count("(array(")
            if text and not (is_complete and all(map(numbers.is_number, values))):
                raise source.error(
                    f"the runs of {algorithm} are cut off or damaged. Excel keeps only 32,767 "
                    "characters of a cell, so save the values alone, with a row for each run",
                    line,
                )
            # Python always writes "." as the decimal mark.
            if results := [numbers.cell_to_float(value, ".") for value in values]:
                names = {"algorithm": algorithm, "problem": problem}
                sample = source.make_sample(results, holds="values", **names)
                samples.append(replace(sample, cells=(CellAddress(line, column),)))
    source.used_cells.tables.append(UsedTable([row.line for row in rows], {}, {1: "problem"}))
    return samples
