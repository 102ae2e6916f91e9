"""Load the raw tables in one file of imported results.

The file may be text, a workbook, a MATLAB file, LaTeX, NumPy or JSON. A `ResultsSource` describes
the file, and its `keys` are the study file's settings for reading it. If the file has several
tables, the `sheet` key chooses among them.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from swarmstudy.importing import formats, headings, patterns
from swarmstudy.importing.formats.summaries.labels import parse_numeric_cell
from swarmstudy.importing.json_table import read_json_table
from swarmstudy.importing.source import ResultsSource
from swarmstudy.tabular.array_files import list_matlab_variables, read_matrix, read_npy
from swarmstudy.tabular.file import Cells, detect_binary_format, detect_text_format
from swarmstudy.tabular.latex_file import read_latex_tables
from swarmstudy.tabular.numbers import is_number
from swarmstudy.tabular.text_file import split_into_cells
from swarmstudy.tabular.workbook import read_workbook
from swarmstudy.text import limits
from swarmstudy.text.decoding import read_text
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import comma_list, format_input, short_list

_CHARACTERS_TO_READ = 100_000  # at each end of a large file, to estimate its number of runs
_MIN_CHARACTERS_PER_RUN = 2  # a digit and a separator


def tables_in(source: ResultsSource) -> Iterator[tuple[Cells, ResultsSource]]:
    """Yield (cells, source) for the file's only table, or for each one that `sheet` chooses.

    The source of a sheet, a MATLAB variable or a chosen LaTeX table is a copy that also has the
    table's name.
    """
    kind: str | None = detect_binary_format(source)
    text = "" if kind else read_text(source.path, limits.RESULTS_BYTES)
    kind = kind or detect_text_format(source, text)
    if kind == "workbook":
        yield from _sheets(source)
    elif kind == "matlab":
        yield from _matrices(source)
    elif kind == "latex":
        yield from _latex_tables(source, text)
    elif source.keys.sheet:
        raise source.error("`sheet` is given, but the file is not a workbook; remove `sheet`")
    elif kind == "numpy":
        yield read_npy(source), source
    elif kind == "json":
        yield read_json_table(source, text), replace(source, row_noun="record")
    else:
        lines = text.split("\n")
        _check_estimated_run_count(lines, source)
        yield split_into_cells(source, lines), source


def _latex_tables(source: ResultsSource, text: str) -> Iterator[tuple[Cells, ResultsSource]]:
    """Yield the cells and source of each chosen LaTeX table. Tables are numbered from 1."""
    tables = {str(n): cells for n, cells in enumerate(read_latex_tables(source, text), 1)}
    with_numbers = [number for number, cells in tables.items() if _has_numbers(cells)]
    if not with_numbers:
        raise source.error("found no LaTeX table with numbers in cells of their own")
    if len(tables) == 1 and not source.keys.sheet:
        yield tables["1"], source
        return
    descriptions = {
        number: f"{number} ({format_input(' '.join(cells.rows[0].cells))})"
        if cells.rows
        else number
        for number, cells in tables.items()
    }
    for number, table_source in _chosen_tables(source, "table", descriptions, with_numbers):
        yield tables[number], table_source


def _sheets(source: ResultsSource) -> Iterator[tuple[Cells, ResultsSource]]:
    """Yield the cells and source of each chosen sheet of a workbook.

    Formulas without a saved result add a warning to the report, or raise StudyError if the sheet
    has no numbers.
    """
    sheets = read_workbook(source)
    if not sheets:
        raise source.error("the workbook is empty")
    eligible = [name for name, cells in sheets.items() if _has_numbers(cells)] or list(sheets)
    for name, sheet_source in _chosen_tables(
        source, "sheet", {name: name for name in sheets}, eligible
    ):
        if unsaved := sheets[name].unsaved:
            advice = "open the workbook in a spreadsheet program, and save it"
            message = f"formulas without a saved result ({short_list(unsaved)})"
            if not any(is_number(cell) for row in sheets[name].rows for cell in row.cells):
                raise sheet_source.error(f"found only {message}; {advice}")
            sheet_source.add_caution(f"{message} are left out; {advice}")
        yield sheets[name], sheet_source


def _has_numbers(cells: Cells) -> bool:
    """Return whether any cell holds a number, or a formula without a saved result."""
    texts = (cell for row in cells.rows for cell in row.cells)
    return bool(cells.unsaved) or any(map(parse_numeric_cell, texts))


def _matrices(source: ResultsSource) -> Iterator[tuple[Cells, ResultsSource]]:
    """Yield the cells and source of each chosen matrix in a MATLAB file."""
    variables = {variable.name: variable for variable in list_matlab_variables(source)}
    descriptions = {name: str(variable) for name, variable in variables.items()}
    matrices = [name for name, variable in variables.items() if variable.is_matrix]
    if not matrices:
        raise source.error(
            f"found no plain matrix of numbers among {comma_list(descriptions.values())}. Save the "
            "results as one, or write them with writematrix or writetable"
        )
    # A 1 × 1 variable is probably a parameter, unless its name suggests a result, as Best_score
    # does. It can be chosen only with `sheet`, or if the file has nothing more likely.
    likely_results = [
        n for n in matrices if variables[n].shape != (1, 1) or headings.hints_at_results(n)
    ]
    eligible = matrices if source.keys.sheet or not likely_results else likely_results
    for name, matrix_source in _chosen_tables(source, "variable", descriptions, eligible):
        yield read_matrix(source, variables[name]), matrix_source


def _chosen_tables(
    source: ResultsSource, kind: str, descriptions: dict[str, str], eligible: list[str]
) -> Iterator[tuple[str, ResultsSource]]:
    """Yield the name and source of each table in `eligible` that the `sheet` pattern matches.

    Raise StudyError if the pattern matches none. Without `sheet`, yield the only eligible table, or
    raise StudyError if there are several. The tables left out are noted in the source's remarks.

    `kind` is the word for a table in messages: "sheet", "variable" or "table". `descriptions` maps
    the name of every table in the file to the text that stands for it in messages.
    """
    pattern = source.keys.sheet
    if pattern is None and len(eligible) > 1:
        advice = f"Choose one with `sheet: {eligible[0]}`"
        if kind != "table":  # LaTeX tables have numbers, not names
            each_has_one_number = all(len(re.findall("[0-9]+", name)) == 1 for name in eligible)
            dimensions_pattern = (
                re.sub("[0-9]+", "{dimensions}", eligible[0])
                if each_has_one_number
                else "{dimensions}D"
            )
            advice += (
                ', or say what their names mean with a pattern such as `sheet: "{algorithm}"` or '
                f'`sheet: "{dimensions_pattern}"`'
            )
        available = comma_list(descriptions[name] for name in eligible)
        raise source.error(f"found the {kind}s {available}. {advice}")
    # For each name, the text that each placeholder matched, or None if the name does not match.
    parts = {name: patterns.match(pattern, name, {}) if pattern else {} for name in eligible}
    chosen = {name: name_parts for name, name_parts in parts.items() if name_parts is not None}
    if not chosen:
        available = comma_list(descriptions.values())
        raise source.error(
            f"found no {kind} {format_input(pattern)} with numbers; the file has: {available}"
        )
    if others := [name for name in descriptions if name not in chosen]:
        source.add_remark(f"the other {kind}s are left out ({short_list(others)})")
    for name, name_parts in chosen.items():
        yield (
            name,
            replace(source.with_name_parts(name_parts), name=f"{source.name} [{name}]", sheet=name),
        )


def _check_estimated_run_count(lines: list[str], source: ResultsSource) -> None:
    """Raise StudyError if a large text file seems to have more runs than a study may have.

    The number is estimated from the first and last lines, which saves parsing the whole file.
    """
    character_count = sum(map(len, lines)) + len(lines)
    nonblank = (
        [line for line in lines if line.strip()]
        if character_count > _MIN_CHARACTERS_PER_RUN * limits.TRIALS
        else []
    )
    lines_per_end = len(nonblank) * _CHARACTERS_TO_READ // character_count
    if not 100 < lines_per_end < len(nonblank) // 4:
        return  # the file is small, or its ends have too few lines for an estimate

    def count_runs(some_lines: list[str]) -> int:
        _, samples, _ = formats.read(split_into_cells(source, some_lines), source)
        return sum(sample.results.size for sample in samples)

    try:
        # Count the runs that the last lines add to those of the first lines. There may be none, if
        # the lines record the progress of the same runs.
        runs_at_start = count_runs(nonblank[:lines_per_end])
        runs_at_both_ends = count_runs(nonblank[:lines_per_end] + nonblank[-lines_per_end:])
    except StudyError:
        return  # any real fault is reported, with the right line number, by the full read
    # Round down, because the estimate is valid only if each line adds whole runs.
    runs_per_line = (runs_at_both_ends - runs_at_start) // lines_per_end
    source.check_run_limit(runs_at_start + runs_per_line * (len(nonblank) - lines_per_end))
