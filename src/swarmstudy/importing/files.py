"""The tables in a file of results: its only one, or those that the key `sheet` chooses."""

import re
from collections.abc import Iterator
from dataclasses import replace

from swarmstudy.importing import formats, headings, patterns
from swarmstudy.importing.formats.summaries.labels import printed_in
from swarmstudy.importing.json_table import read_json_table
from swarmstudy.importing.source import Source
from swarmstudy.tabular.array_files import read_matrix, read_npy, variables_in
from swarmstudy.tabular.file import Cells
from swarmstudy.tabular.kinds import binary_kind_of, text_kind_of
from swarmstudy.tabular.latex_file import read_latex_tables
from swarmstudy.tabular.numbers import is_number
from swarmstudy.tabular.text_file import cells_of
from swarmstudy.tabular.workbook import read_workbook
from swarmstudy.text import limits
from swarmstudy.text.decoding import read_text
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import comma_list, few, shown

_CHARACTERS_TO_READ = 100_000  # at either end
_FEWEST_CHARACTERS = 2  # of a run: a digit and a separator


def tables_in(source: Source) -> Iterator[tuple[Cells, Source]]:
    """Yield each table that the entry asks for, with a source that names it."""
    kind: str | None = binary_kind_of(source)
    text = "" if kind else read_text(source.path, limits.RESULTS_BYTES)
    kind = kind or text_kind_of(source, text)
    if kind == "workbook":
        yield from _sheets(source)
    elif kind == "matlab":
        yield from _matrices(source)
    elif kind == "latex":
        yield from _latex_tables(source, text)
    elif source.keys.sheet:
        raise source.error("`sheet` is given, but the file is no workbook")
    elif kind == "numpy":
        yield read_npy(source), source
    elif kind == "json":
        yield read_json_table(source, text), replace(source, row_noun="record")
    else:
        lines = text.split("\n")
        check_runs_in(lines, source)
        yield cells_of(source, lines), source


def _latex_tables(source: Source, text: str) -> Iterator[tuple[Cells, Source]]:
    tables = {str(n): cells for n, cells in enumerate(read_latex_tables(source, text), 1)}
    filled = [number for number, cells in tables.items() if _has_figures(cells)]
    if not filled:
        raise source.error("found no LaTeX table with numbers in cells of their own")
    if len(tables) == 1 and not source.keys.sheet:
        yield tables["1"], source
        return
    described = {
        number: f"{number} ({shown(' '.join(cells.rows[0].cells))})" if cells.rows else number
        for number, cells in tables.items()
    }
    for number, table in _chosen(source, "table", described, filled):
        yield tables[number], table


def _sheets(source: Source) -> Iterator[tuple[Cells, Source]]:
    sheets = read_workbook(source)
    if not sheets:
        raise source.error("the workbook is empty")
    filled = [name for name, cells in sheets.items() if _has_figures(cells)] or list(sheets)
    for name, sheet in _chosen(source, "sheet", {name: name for name in sheets}, filled):
        if unsaved := sheets[name].unsaved:
            advice = "open the workbook in a spreadsheet program, and save it"
            message = f"formulas without a saved result ({few(unsaved)})"
            if not any(is_number(cell) for row in sheets[name].rows for cell in row.cells):
                raise sheet.error(f"found only {message}; {advice}")
            sheet.doubt(f"{message} are left out; {advice}")
        yield sheets[name], sheet


def _has_figures(cells: Cells) -> bool:
    texts = (cell for row in cells.rows for cell in row.cells)
    return bool(cells.unsaved) or any(map(printed_in, texts))


def _matrices(source: Source) -> Iterator[tuple[Cells, Source]]:
    variables = {variable.name: variable for variable in variables_in(source)}
    described = {name: str(variable) for name, variable in variables.items()}
    matrices = [name for name, variable in variables.items() if variable.is_matrix]
    if not matrices:
        raise source.error(
            f"found no plain matrix of numbers among {comma_list(described.values())}. Save the "
            "results as one, or write them with writematrix or writetable"
        )
    # Beside a matrix, single numbers are settings such as the size, unless named like Best_score.
    larger = [n for n in matrices if variables[n].shape != (1, 1) or headings.hints_at_results(n)]
    eligible = matrices if source.keys.sheet or not larger else larger
    for name, matrix in _chosen(source, "variable", described, eligible):
        yield read_matrix(source, variables[name]), matrix


def _chosen(
    source: Source, kind: str, described: dict[str, str], eligible: list[str]
) -> Iterator[tuple[str, Source]]:
    """Those that the key `sheet` asks for. `described` has all that there are, by name."""
    pattern = source.keys.sheet
    if pattern is None and len(eligible) > 1:
        advice = f"Choose one with `sheet: {eligible[0]}`"
        if kind != "table":  # LaTeX's have only numbers
            is_numbered = all(len(re.findall("[0-9]+", name)) == 1 for name in eligible)
            sized = (
                re.sub("[0-9]+", "{dimensions}", eligible[0]) if is_numbered else "{dimensions}D"
            )
            advice += (
                ', or say what their names are with such as `sheet: "{algorithm}"` or '
                f'`sheet: "{sized}"`'
            )
        there = comma_list(described[name] for name in eligible)
        raise source.error(f"found the {kind}s {there}. {advice}")
    parts = {name: patterns.match(pattern, name, {}) if pattern else {} for name in eligible}
    chosen = {name: found for name, found in parts.items() if found is not None}
    if not chosen:
        there = comma_list(described.values())
        raise source.error(f"found no {kind} {shown(pattern)} with numbers; there is: {there}")
    if others := [name for name in described if name not in chosen]:
        source.remark(f"the other {kind}s are left out ({few(others)})")
    for name, found in chosen.items():
        yield name, replace(source.named(found), name=f"{source.name} [{name}]", sheet=name)


def check_runs_in(lines: list[str], source: Source) -> None:
    size = sum(map(len, lines)) + len(lines)
    filled = (
        [line for line in lines if line.strip()]
        if size > _FEWEST_CHARACTERS * limits.TRIALS
        else []
    )
    at_each_end = len(filled) * _CHARACTERS_TO_READ // size
    if not 100 < at_each_end < len(filled) // 4:
        return  # the file is small, or its lines are too few to tell what they are

    def runs_in(some: list[str]) -> int:
        _, samples, _ = formats.read(cells_of(source, some), source)
        return sum(sample.results.size for sample in samples)

    try:
        # Rows of progress may belong to the same runs at both ends, and then add none.
        first = runs_in(filled[:at_each_end])
        both = runs_in(filled[:at_each_end] + filled[-at_each_end:])
    except StudyError:
        return  # reading the whole file gives the message with the right line
    # A file whose lines each add whole runs is the only kind that two ends can speak for.
    in_a_line = (both - first) // at_each_end
    source.check_limit(first + in_a_line * (len(filled) - at_each_end))
