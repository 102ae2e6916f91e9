"""Check that each number in an imported table was used, or left out for a reason that is shown.

This module also rejects notations that would be misread, such as a trailing minus sign. A sample is
the runs (or summary statistics) of one algorithm on one problem. The reader is the code that turned
the table into samples.
"""

import re
from collections import defaultdict

from swarmstudy.importing import headings
from swarmstudy.importing.check.reading import CheckedColumn, TableReading
from swarmstudy.importing.table import UnclearError
from swarmstudy.importing.table_runs.layout import FEASIBILITY_ROLES
from swarmstudy.importing.used_cells import CellAddress
from swarmstudy.text.wording import format_input, short_list

_TRAILING_MINUS = re.compile(r"[0-9.,]+([eE][-+]?[0-9]+)?[-−–]")
# A power of ten, as in "×10^3", "(10⁻²)" or "(1e-3)".
_SCALE_FACTOR = re.compile(r"[×(]\s*[×x]?\s*(10\s*[\^⁻¹²³⁴⁵⁶⁷⁸⁹]|1[eE][-+−]?[0-9]+\s*\))")
# A clear mark of a significance test after a number, as in "1.5+", "1.5 (=)" or "1.5 -".
_OTHER_MARK = re.compile(r"[0-9)]\s*\(?[+=≈~∼]\)?$|[0-9)](\s+|\()[-−–]\)?$")


def check_numbers_are_used(reading: TableReading) -> None:
    """Raise UnclearError for a number that is in no sample, known column or skipped row."""
    # In a row that the reader used, every number in a result column must belong to a sample. A row
    # that the reader neither used nor explicitly skipped must have no number outside a sample.
    expected_columns_by_line: dict[int, list[int]] = {
        line: [] for table in reading.used_cells.tables for line in table.lines
    }
    for column in (column for column in reading.columns if column.role == "result"):
        for line in column.lines:
            expected_columns_by_line[line].append(column.number)
    for line in sorted(reading.rows.keys() - reading.used_cells.left_out_lines):
        expected = expected_columns_by_line.get(line, range(1, len(reading.rows[line]) + 1))
        for column_number in sorted(
            set(expected) - reading.result_columns_by_line.get(line, set())
        ):
            if text := reading.number_text(CellAddress(line, column_number)):
                message = (
                    f"cannot tell which algorithm and problem {format_input(text)} in column "
                    f"{column_number} belongs to"
                )
                raise UnclearError(reading.source.error(message, line))


def check_trailing_minus(reading: TableReading) -> None:
    """Raise StudyError for a mean such as "3.125-", unless the minus is clearly not a sign.

    Some programs write -3.125 like that, whereas papers append a minus to mark a significantly
    worse result. The minus is taken as such a mark if any mean has a clearer one, such as "+".
    """
    summaries = [sample for sample in reading.samples if sample.summary]
    texts = [(sample, reading.text(cell)) for sample in summaries for cell in sample.result_cells]
    with_minus = [(sample, text) for sample, text in texts if _TRAILING_MINUS.fullmatch(text)]
    if not with_minus or any(_OTHER_MARK.search(text) for _, text in texts):
        return
    # Also take the minuses as marks if there are several problems, each algorithm has a minus on
    # all its means or on none, and some algorithm (the baseline of the tests) has none.
    marked_algorithms = {sample.algorithm for sample, _ in with_minus}
    texts_of_marked = [text for sample, text in texts if sample.algorithm in marked_algorithms]
    has_several_problems = len(with_minus) > len(marked_algorithms)
    if has_several_problems and len(with_minus) == len(texts_of_marked) < len(texts):
        return
    sample, text = with_minus[0]
    raise reading.source.error(
        f"found {format_input(text)}, which may mean -{text[:-1]}, or {text[:-1]} with a test's "
        "mark. Put a minus sign before its number, or a space before a mark",
        sample.cells[0].line,
    )


def check_no_scale_factor(reading: TableReading) -> None:
    """Raise StudyError for a name such as "F1 (×10^3)", since its factor would not be applied."""
    for name in {name for sample in reading.samples for name in (sample.algorithm, sample.problem)}:
        if _SCALE_FACTOR.search(name):
            message = (
                f"found a scale factor in {format_input(name)}; multiply the numbers by it, as in "
                "1.5e-3"
            )
            raise reading.source.error(message)


def report_unused_columns(reading: TableReading) -> None:
    """Add a remark to `reading.source` that says which columns were not used, and why.

    Also add a caution if one of them seems to say which runs are feasible, and no used column does.
    """
    by_reason: dict[str, dict[str, None]] = defaultdict(dict)  # ordered sets of column names
    has_feasibility = any(map(reading.has_column_for, FEASIBILITY_ROLES))
    for column in reading.unused_columns:
        name = format_input(column.heading or column.number)
        by_reason[_reason_unused(reading, column)][name] = None
        if headings.hints_at_feasibility(column.heading) and not has_feasibility:
            advice = (
                "; if it says which runs are feasible, give it the heading `feasible` or "
                "`violation`"
            )
            reading.source.add_caution(
                f"column {name} is not used, so all runs count as feasible"
                + ("" if reading.samples[0].summary else advice)
            )
    if by_reason:
        groups = (f"{short_list(names)} ({reason})" for reason, names in by_reason.items())
        reading.source.add_remark(f"these columns are not used: {', '.join(groups)}")


def _reason_unused(reading: TableReading, column: CheckedColumn) -> str:
    """Return why the column was not used, as a phrase for the user."""
    if not any(map(reading.number_text, column.addresses)):
        return "text"
    if len(column.lines) > 1 and len(set(map(reading.text, column.addresses))) == 1:
        return "the same in every row"
    if reading.source.keys.columns:
        return "not chosen by `columns`"
    if headings.names_a_summary(column.heading):
        return "summaries"
    if headings.names_another_measure(column.heading):
        return "other measures"
    return "not headed as the results" if column.heading else "no heading"
