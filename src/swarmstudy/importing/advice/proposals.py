"""Guess which keys would make an ambiguous imported table readable.

A suggestion is a dict of keys to add to the study file's entry that imports the table. Suggestions
are tested and shown to the user, but never used for the import itself. A role is what a column
holds, such as "problem" or "result". Two examples of suggestions:

  {"runs": "rows"}
  {"columns": {"problem": "Task", "result": "Gap"}}
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

import numpy as np

from swarmstudy.importing import cec_rules, headings, patterns
from swarmstudy.importing.file_finding import TABLE_EXTENSIONS
from swarmstudy.importing.formats.summaries.labels import parse_label, parse_numeric_cell
from swarmstudy.importing.headings import MAX_STATISTICS
from swarmstudy.importing.progress import look_like_progress
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import FileTable, SuggestedKeys, UnclearError
from swarmstudy.importing.table_finding import find_table
from swarmstudy.importing.table_runs.layout import COST_ROLES, FEASIBILITY_ROLES, VALUE_ROLES
from swarmstudy.importing.table_runs.margins import with_header
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import short_list, shorten_text

_EXTENSIONS = (*TABLE_EXTENSIONS, ".npy", ".json")
_ROWS_SHOWN = 4
_MAX_ROWS_TO_INSPECT = 2000
_RESULTS_TO_TRY = 3  # the most columns to suggest as the single result column
_MAX_PROBLEM_NUMBER = 1000  # a larger number is a function value, not a problem's number
_ColumnsByRole = dict[str, str | int]  # a column's heading or number, by role
# The roles that a heading can give to a column that does not hold results.
_ROLES = (*SAMPLE_KEYS, "run", *COST_ROLES, *FEASIBILITY_ROLES)


def add_suggestions(error: UnclearError, cells: Cells, source: ResultsSource) -> UnclearError:
    """Add an excerpt of the table and the guessed suggestions to `error`, and return the error."""
    rows = [row for row in cells.rows[:_MAX_ROWS_TO_INSPECT] if any(row.cells)]
    first_numeric = next(
        (index for index, row in enumerate(rows) if any(map(parse_numeric_cell, row.cells))), 0
    )
    rows = rows[max(first_numeric - 2, 0) :][:_ROWS_SHOWN]  # from two rows above the first number
    error.first_rows = [shorten_text(" | ".join(row.cells[:40])) for row in rows]
    if table := _plain_table(cells._replace(rows=cells.rows[:_MAX_ROWS_TO_INSPECT]), source):
        suggestions = list(_suggestions(table))
        if _has_only_unfamiliar_names(table):
            # Insert the best guess again in second place, with problems and algorithms swapped.
            suggestions[1:1] = map(_with_roles_swapped, suggestions[:1])
        error.suggestions += suggestions
    return error


def unclear_folder_error(source: ResultsSource) -> UnclearError:
    """Return the error for a folder of no known format, with suggested patterns for its files."""
    names = patterns.names_in(source.path)
    reason = source.error(
        "the folder is not that of a finished study, of COCO or of IOHprofiler, and has no files "
        f"named like jSO_5_10.txt. It has: {short_list(names)}. Name a file, or a pattern such as "
        '"runs/{algorithm}_F{function}.csv"'
    )
    folders = [name for name in names if (source.path / name).is_dir()]
    cec_folders = [
        name
        for name in folders
        if any(
            cec_rules.parse_file_name(file.rpartition(".")[0])
            for file in patterns.names_in(source.path / name)
        )
    ]
    extensions = [
        extension
        for extension in _EXTENSIONS
        if any(name.lower().endswith(extension) for name in names)
    ]
    # Suggest the subfolders with CEC-style file names, and then the files of one known extension.
    patterns_inside = ["*", "{algorithm}", *cec_folders[:2]] if cec_folders else []
    patterns_inside += [f"*{extension}" for extension in extensions[:1]]
    results = source.keys.results.rstrip("/\\")
    return UnclearError(
        reason, *({"results": f"{results}/{pattern}"} for pattern in patterns_inside)
    )


def _has_only_unfamiliar_names(table: FileTable) -> bool:
    """Return whether nothing shows which of the table's names are problems and which algorithms.

    A heading such as "Function" would show it. So would a well-known name such as "PSO", or a name
    from the study, in the header or near the top left of the table.
    """
    source = table.source
    if {"problem", "algorithm"} & {*map(headings.role_of, " ".join(table.header).split())}:
        return False
    texts = {*table.header, *(cell for row in table.rows[:100] for cell in row.cells[:5])}
    return not any(source.is_a_problem(text) or source.is_an_algorithm(text) for text in texts)


def _with_roles_swapped(suggestion: SuggestedKeys) -> SuggestedKeys:
    """Return the suggestion with "problem" and "algorithm" exchanged in its `columns`.

    The placeholders "{problem}" and "{algorithm}" are exchanged too, where they are a whole
    pattern.
    """
    opposite = {"problem": "algorithm", "algorithm": "problem"}
    opposite |= {f"{{{role}}}": f"{{{swapped}}}" for role, swapped in opposite.items()}
    columns = {
        opposite.get(role, role): opposite.get(name, name) if role in VALUE_ROLES else name
        for role, name in suggestion.get("columns", {}).items()
    }
    return {"columns": columns} if columns else suggestion


def _plain_table(cells: Cells, source: ResultsSource) -> FileTable | None:
    """Return the table in `cells`, or None if none can be found.

    A cell such as "1.5 ± 0.2" is reduced to its first number, and a spread on its own, such as
    "(0.2)", becomes "0".
    """
    scratch_source = source.fresh_copy()
    rows = [
        FileRow(
            line,
            [
                (parsed.number or "0") if (parsed := parse_numeric_cell(text)) else text
                for text in texts
            ],
        )
        for line, texts in cells.rows
    ]
    try:
        return with_header(find_table(cells._replace(rows=rows), scratch_source))
    except StudyError:
        return None


def _suggestions(table: FileTable) -> Iterator[SuggestedKeys]:
    """Yield suggestions for reading the table, the likeliest first.

    The table may be a matrix of runs without headings or labels, a table of statistics (a mean and
    perhaps a standard deviation), a wide table (several result columns), or a long table (one
    result column).
    """
    # Find the numeric columns that may hold results. Drop those with another role, constant ones,
    # parameter settings, row numbers, and other measures such as times.
    numeric = [index for index in range(table.width) if _is_numeric(table.column(index))]
    roles = _guess_roles(table, numeric)
    # The same columns as in `roles`, but by heading or number, as a study file refers to them.
    references: _ColumnsByRole = {role: table.reference_to(index) for role, index in roles.items()}
    numeric = [index for index in numeric if index not in roles.values()]
    numeric = [index for index in numeric if len(set(table.column(index))) > 1] or numeric
    settings = [index for index in numeric if _is_a_setting(table, index)]
    settings = settings[:-1] if settings == numeric else settings  # leave one for the results
    numbering = [0] if table.header[0] and headings.names_an_index(table.header[0]) else []
    numeric = [index for index in numeric if index not in (*settings, *numbering)]
    results = [
        i for i in numeric if not table.source.is_another_measure(table.header[i])
    ] or numeric
    if not results:
        return
    names = [table.header[index] for index in results]
    directions = ["rows", "columns"]  # whether each row or each column is a run, likeliest first
    if len(table.rows) < len(results) or _look_like_progress(table, results):
        directions.reverse()
    if not (references or any(names)):  # a matrix without headings or labels
        yield from ({"runs": option} for option in directions)
        if len(results) > 1:
            yield {"columns": {"result": "{algorithm}"}}
            yield {"columns": {"result": table.reference_to(results[0])}}
        return

    # Suggest a mean and a standard deviation, if some columns seem to hold them.
    by_statistic = {
        parse_label(table.header[index]).statistic: index for index in reversed(results)
    }
    if len(results) > 1 and not any(names):
        # Without headings, guess that the last two columns are the mean and the deviation.
        by_statistic = (
            {"mean": results[-2], "sd": results[-1]} if len(results) <= MAX_STATISTICS else {}
        )
    elif by_statistic.get("sd", results[0]) != results[0]:
        # A deviation that is not the first result may follow a mean with an unrecognised heading.
        by_statistic.setdefault("mean", results[results.index(by_statistic["sd"]) - 1])
    if "mean" in by_statistic:
        spread = {"sd": table.reference_to(by_statistic["sd"])} if "sd" in by_statistic else {}
        yield from _summary_suggestions(
            references, mean=table.reference_to(by_statistic["mean"]), **spread
        )
        # Leave columns that are headed as statistics out of the later suggestions, unless the mean
        # improves with the iterations or evaluations, like a convergence log.
        is_log = "iterations" in references or "evaluations" in references
        if any(names) and not (is_log and _look_like_progress(table, [by_statistic["mean"]])):
            results = [
                index
                for index in results
                if index not in (by_statistic["mean"], by_statistic.get("sd"))
            ]
        if not results:
            return
        names = [table.header[index] for index in results]

    # Suggest a wide table, in which a pattern matches several result columns.
    # If each row has labels of its own and there is no run column, the numbers are probably means.
    has_unique_rows = "run" not in references and _has_unique_rows(table, roles)
    wide: list[SuggestedKeys] = []
    for pattern in _heading_patterns(table, references, names) if len(results) > 1 else ():
        as_runs: list[SuggestedKeys] = [{"columns": references | {"result": pattern}}]
        as_means = [] if pattern == "*" else _summary_suggestions(references, mean=pattern)
        prefers_means = has_unique_rows or parse_label(table.source.sheet).statistic == "mean"
        wide += as_means + as_runs if prefers_means else as_runs + as_means
    source = table.source
    # Headings that name problems, algorithms or runs rule out a long table.
    if len(results) > 1 and any(
        source.is_a_problem(heading)
        or source.is_an_algorithm(heading)
        or headings.names_a_run(heading)
        for heading in names
    ):
        has_step_column = "evaluations" in references or "iterations" in references
        if _look_like_progress(table, results) and not has_step_column:
            yield {"runs": "columns"}
        yield from wide
        return

    # Suggest a long table, with one result column.
    long: list[SuggestedKeys] = [
        {"columns": references | {"result": table.reference_to(i)}}
        for i in _likeliest_results(table, results)
    ]
    if settings:  # each combination of the settings' values may be a problem of its own
        label_columns = [roles["problem"], *settings] if "problem" in roles else settings
        joint_problem = {"problem": [table.reference_to(index) for index in label_columns]}
        long += [{"columns": option["columns"] | joint_problem} for option in long]
    # If the table seems long, `long` goes first. Otherwise the best wide and long guesses lead.
    is_long = any(map(headings.hints_at_results, names)) or "algorithm" in references
    is_long = is_long or ("run" in references and all(map(str.isdecimal, names)))
    is_long = is_long or (not any(names) and len(results) <= _RESULTS_TO_TRY)
    yield from long + wide if is_long else wide[:1] + long[:1] + wide[1:] + long[1:]
    if len(results) == 1 and has_unique_rows:
        yield from _summary_suggestions(references, mean=table.reference_to(results[0]))
    elif len(results) == 1 and list(references) == ["run"]:
        # The supposed run numbers may be problem numbers.
        yield from _summary_suggestions(
            {"problem": references["run"]}, mean=table.reference_to(results[0])
        )
    yield from ({"runs": option} for option in directions)


def _heading_patterns(
    table: FileTable, role_columns: _ColumnsByRole, result_headings: list[str]
) -> list[str]:
    """Return the patterns to try for the headings of several result columns.

    "{problem}" and "{algorithm}" say what the headings name, and may have a suffix, as in
    "{algorithm}_gap". "*" says that each column is a run. `role_columns` are the columns whose
    roles have been guessed already.
    """
    source = table.source
    # An algorithm or problem may have several columns, as in GWO_gap and GWO_score.
    endings = Counter(
        found[0] for text in result_headings if (found := re.search(r"[ _][^ _]+$", text))
    )
    placeholder = "{problem}" if any(map(source.is_a_problem, result_headings)) else "{algorithm}"
    common_endings = [
        ending for ending, occurrences in endings.items() if 1 < occurrences < len(result_headings)
    ]
    if common_endings and not all(map(source.is_a_problem, result_headings)):
        return [placeholder + ending for ending in common_endings]
    if any(source.is_a_problem(text) or source.is_an_algorithm(text) for text in result_headings):
        return [placeholder]
    if all(map(headings.names_a_run, result_headings)):
        return ["*"]
    placeholders = [] if "problem" in role_columns or source.problem else ["{problem}"]
    placeholders += [] if "algorithm" in role_columns else ["{algorithm}"]
    if all(map(headings.is_default_heading, result_headings)):
        return ["*", *placeholders]
    # Headings that differ only in a number, such as Lauf1 and Lauf2 (German), may be runs.
    are_numbered = len({re.sub("[0-9]+", "", text) for text in result_headings}) == 1
    return [*placeholders, "*"] if are_numbered and "run" not in role_columns else placeholders


def _is_a_setting(table: FileTable, index: int) -> bool:
    """Return whether the column looks like a parameter's settings: constant over blocks of rows.

    There must be several blocks, each but the last with at least three rows, and the values must
    not improve steadily.
    """
    lengths = [len(list(block)) for _, block in groupby(table.column(index))]
    return min(lengths[:-1], default=0) > 2 and not _look_like_progress(table, [index])


def _is_numeric(cells: list[str]) -> bool:
    """Return whether more than half of the filled cells are numbers."""
    filled = [cell for cell in cells if not numbers.is_blank(cell)]
    return 2 * sum(map(numbers.is_number, filled)) > len(filled)


def _summary_suggestions(
    role_columns: _ColumnsByRole, **statistics: str | int
) -> list[SuggestedKeys]:
    """Return a list with one suggestion to read the table as statistics, or an empty list.

    `statistics` gives the column or heading pattern for "mean" and perhaps "sd". The list is empty
    if `role_columns` has a run column, or has columns but none for the algorithm, problem or
    dimensions.
    """
    if "run" in role_columns:
        return []
    labels = {role: role_columns[role] for role in SAMPLE_KEYS if role in role_columns}
    return [{"columns": labels | statistics}] if labels or not role_columns else []


def _likeliest_results(table: FileTable, results: list[int]) -> list[int]:
    """Return the few columns that are likeliest to be the result, the likeliest first.

    Columns whose headings suggest results are preferred, and then columns with fractions. If all
    headings are numbers, they are taken as evaluation counts, so ties go to the later column.
    """

    def sort_key(index: int) -> tuple[bool, bool]:
        return not headings.hints_at_results(table.header[index]), _are_whole(table.column(index))

    are_counts = all(table.header[index].isdecimal() for index in results)
    return sorted(results[::-1] if are_counts else results, key=sort_key)[:_RESULTS_TO_TRY]


def _has_unique_rows(table: FileTable, roles: dict[str, int]) -> bool:
    """Return whether `roles` has any columns, and their cells together identify each row."""
    labels = [tuple(row.cells[index] for index in roles.values()) for row in table.rows]
    return bool(roles) and len(set(labels)) == len(labels)


def _guess_roles(table: FileTable, numeric: list[int]) -> dict[str, int]:
    """Guess the columns that do not hold results, and return their indexes by role, left to right.

    `numeric` has the indexes of the columns that hold mostly numbers.
    """
    source = table.source
    roles: dict[str, int] = {}
    # First go by the headings.
    for index, heading in enumerate(table.header):
        role = headings.role_of(heading)
        if role == "dimensions" and not _are_whole(table.column(index)):
            continue  # above fractions, a heading such as "D" names an algorithm
        if (
            role == "problem"
            and index in numeric
            and _column_numbers(table, index).max(initial=0) > _MAX_PROBLEM_NUMBER
        ):
            continue  # a column such as "Objective function" holds values, not problem numbers
        if role in _ROLES and parse_label(heading).statistic is None:
            roles.setdefault(role, index)
        elif role == "instance":
            roles.setdefault("problem", index)
    # Then look in the text columns for names that are well known or occur in the study.
    taken = {*numeric, *roles.values()}
    text_columns = [i for i in range(table.width) if i not in taken and _may_be_names(table, i)]
    for role, has_role in ("algorithm", source.is_an_algorithm), ("problem", source.is_a_problem):
        for index in text_columns:
            if index not in roles.values() and any(map(has_role, set(table.column(index)))):
                roles.setdefault(role, index)
    # Other text columns fill the roles that are still missing. No problem column is needed if the
    # source or the headings already name the problem.
    has_problem_headings = any(map(source.is_a_problem, table.header))
    for index in text_columns:
        missing_roles = [r for r in ("problem", "algorithm") if r not in roles]
        missing_roles = [
            r
            for r in missing_roles
            if r != "problem" or not (source.problem or has_problem_headings)
        ]
        repeats_the_problem = "problem" in roles and source.is_a_problem(table.column(index)[0])
        if missing_roles and index not in roles.values() and not repeats_the_problem:
            roles[missing_roles[0]] = index
    # Columns of whole numbers, except the last numeric column, may count runs or evaluations.
    for index in (index for index in numeric[:-1] if index not in roles.values()):
        if _are_whole(table.column(index)) and (
            role := _role_of_counts(table, index, numeric, roles)
        ):
            roles.setdefault(role, index)
    return {role: roles[role] for role in sorted(roles, key=roles.__getitem__)}


def _may_be_names(table: FileTable, index: int) -> bool:
    """Return whether a text column may name the problem or the algorithm of each row.

    It may not if it is empty, has a heading such as "Best" (it names each row's winner), or has a
    label such as "Mean" in its first cells (it names statistics).
    """
    cells = table.column(index)
    has_statistics = "mean" in {parse_label(cell).statistic for cell in cells[:5]}
    return any(cells) and not (has_statistics or headings.names_a_winner(table.header[index]))


def _role_of_counts(
    table: FileTable, index: int, numeric: list[int], roles: dict[str, int]
) -> str | None:
    """Guess the role of a column of integers: "iterations", "evaluations", "run" or None."""
    values, words = _column_numbers(table, index), headings.words_of(table.header[index])
    changes = np.diff(values)
    if not changes.any() or headings.hints_at_results(table.header[index]):
        return None
    names_evaluations = any(w.startswith(("eval", "call", "budget", "fe", "nf")) for w in words)
    later_columns = [column for column in numeric if column > index]
    # Numbers that mostly rise may count the iterations or evaluations within a run.
    if (changes > 0).mean() >= 0.5 and (
        _look_like_progress(table, later_columns) or "run" in roles or names_evaluations
    ):
        rises_by_one = (changes[changes > 0] == 1).all()
        return "iterations" if rises_by_one and not names_evaluations else "evaluations"
    # Run numbers start at 0 or 1, and have no gaps.
    return "run" if values.min() <= 1 and values.max() <= len(set(values.tolist())) else None


def _are_whole(cells: list[str]) -> bool:
    """Return whether all numbers among the cells are non-negative integers of up to 15 digits."""
    written = (cell.removesuffix(".0") for cell in cells if numbers.is_number(cell))
    return all(cell.isdecimal() and len(cell) < 16 for cell in written)


def _column_numbers(table: FileTable, index: int) -> Floats:
    """Return the numbers in the column, skipping any other cells."""
    values = []
    for cell in table.column(index):
        with suppress(ValueError):
            values.append(numbers.cell_to_float(cell, table.decimal_mark))
    return np.array(values)


def _look_like_progress(table: FileTable, columns: list[int]) -> bool:
    """Return whether the columns improve from top to bottom, as a run's progress does."""
    return look_like_progress(
        [_column_numbers(table, i) for i in columns], table.source.may_maximise
    )
