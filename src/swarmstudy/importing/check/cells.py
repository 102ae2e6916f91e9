"""Check that each number of a table is used, or left out for a reason that the user is shown."""

import re
from collections import defaultdict

from swarmstudy.importing import headings
from swarmstudy.importing.check.reading import Column, Reading
from swarmstudy.importing.ledger import CellAddress
from swarmstudy.importing.table import UnclearError
from swarmstudy.importing.table_runs.layout import FEASIBILITY
from swarmstudy.text.wording import few, shown

_TRAILING_MINUS = re.compile(r"[0-9.,]+([eE][-+]?[0-9]+)?[-−–]")
_SCALE_FACTOR = re.compile(r"[×(]\s*[×x]?\s*(10\s*[\^⁻¹²³⁴⁵⁶⁷⁸⁹]|1[eE][-+−]?[0-9]+\s*\))")
_OTHER_MARK = re.compile(r"[0-9)]\s*\(?[+=≈~∼]\)?$|[0-9)](\s+|\()[-−–]\)?$")


def check_numbers_are_used(reading: Reading) -> None:
    """Refuse a number that is neither used, nor in an unused column, nor in a row left out."""
    # For each line of a used table, the columns in which only a sample can account for a number.
    of_results: dict[int, list[int]] = {n: [] for each in reading.ledger.tables for n in each.lines}
    for column in (column for column in reading.columns if column.role == "result"):
        for line in column.lines:
            of_results[line].append(column.number)
    for line in sorted(reading.rows.keys() - reading.ledger.left_out):
        expected = of_results.get(line, range(1, len(reading.rows[line]) + 1))
        for number in sorted(set(expected) - reading.results.get(line, set())):
            if text := reading.number_text(CellAddress(line, number)):
                message = f"cannot tell what {shown(text)} in column {number} belongs to"
                raise UnclearError(reading.source.error(message, line))


def check_trailing_minus(reading: Reading) -> None:
    """Refuse "3.125-", as some programs write -3.125, unless the table shows it to be a mark."""
    summaries = [sample for sample in reading.samples if sample.summary]
    texts = [(sample, reading.text(cell)) for sample in summaries for cell in sample.result_cells]
    doubtful = [(sample, text) for sample, text in texts if _TRAILING_MINUS.fullmatch(text)]
    if not doubtful or any(_OTHER_MARK.search(text) for _, text in texts):
        return
    # An algorithm may lose on every problem to one that is the reference, and has no marks.
    marked = {sample.algorithm for sample, _ in doubtful}
    with_marks = [text for sample, text in texts if sample.algorithm in marked]
    if len(marked) < len(doubtful) == len(with_marks) < len(texts):
        return
    sample, text = doubtful[0]
    raise reading.source.error(
        f"found {shown(text)}, which may mean -{text[:-1]}, or {text[:-1]} with a test's mark. Put "
        "a minus sign before its number, or a space before a mark",
        sample.cells[0].line,
    )


def check_no_scale_factor(reading: Reading) -> None:
    """Refuse a name such as "F1 (×10^3)", whose factor belongs to the numbers."""
    for name in {name for each in reading.samples for name in (each.algorithm, each.problem)}:
        if _SCALE_FACTOR.search(name):
            message = f"found a factor in {shown(name)}; write it into the numbers, as in 1.5e-3"
            raise reading.source.error(message)


def report_unused_columns(reading: Reading) -> None:
    """Name each unused column in the account of what was read, with the reason."""
    by_reason: dict[str, dict[str, None]] = defaultdict(dict)
    has_feasibility = any(map(reading.has_column_for, FEASIBILITY))
    for column in reading.unused_columns:
        name = shown(column.heading or column.number)
        by_reason[_reason(reading, column)][name] = None
        if headings.hints_at_feasibility(column.heading) and not has_feasibility:
            advice = "; if it tells which are, head it `feasible` or `violation`"
            reading.source.doubt(
                f"column {name} is not used, so all runs count as feasible"
                + ("" if reading.samples[0].summary else advice)
            )
    if by_reason:
        groups = (f"{few(names)} ({reason})" for reason, names in by_reason.items())
        reading.source.remark(f"these columns are not used: {', '.join(groups)}")


def _reason(reading: Reading, column: Column) -> str:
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
