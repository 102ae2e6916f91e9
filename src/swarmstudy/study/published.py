"""Read the results that a paper published from CSV files, for `analysis/replication/` to test.

A file holds either summaries (statistics of one algorithm on one problem) or pairs (which of two
algorithms won on a problem). Each value stands for any number that would be printed the same. An
approximate value, such as ~1e-6, stands for any number within a factor of ten. Statistics of the
costs (iterations and evaluations) cover the successful runs if the row gives `successes`, and
otherwise all runs. `target_hits` is the number of runs that ended better than the value `target`.
"""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

from swarmstudy.study.problem import StudyProblem
from swarmstudy.tabular.numbers import (
    PrintedNumber,
    detect_decimal_mark,
    is_blank,
    read_printed_number,
)
from swarmstudy.tabular.text_file import NamedColumns, NamedRow, read_named_columns
from swarmstudy.text.faults import Faults, StudyError
from swarmstudy.text.labels import find_label, normalise_label
from swarmstudy.text.wording import format_input

# The quantity that a column summarises, by the prefix of its name, as in "error_mean".
QUANTITIES = {
    "": "best_value",
    "error_": "error",
    "iterations_": "iterations",
    "evaluations_": "evaluations",
}
STATISTICS = ("mean", "best", "median", "worst")

_MAX_DUPLICATE_ERRORS = 20
_LABEL_COLUMNS = ("algorithm", "problem")
_COST_PREFIXES = ("iterations_", "evaluations_")
_COUNT_COLUMNS = ("runs", "successes", "target_hits")
_STATISTIC_COLUMNS = tuple(prefix + name for prefix in QUANTITIES for name in (*STATISTICS, "sd"))
_RESULT_COLUMNS = ("successes", "target_hits", "target", *_STATISTIC_COLUMNS)
_NUMERIC_COLUMNS = ("runs", *_RESULT_COLUMNS)
_INTEGER_COLUMNS = (
    *_COUNT_COLUMNS,
    *(cost + name for cost in _COST_PREFIXES for name in ("best", "median", "worst")),
)
_PAIR_COLUMNS = ("other", "winner", "better", "t")
# Common headings that are not accepted, and the column that the error message suggests instead.
_SUGGESTED_COLUMNS = {
    "avg": "mean",
    "average": "mean",
    "std": "sd",
    "stdev": "sd",
    "std_dev": "sd",
    "min": "best",
    "max": "worst",
    "n": "runs",
}


@dataclass(frozen=True)
class PublishedRow:
    """The published statistics of one algorithm on one problem."""

    location: str  # the file and line, for messages
    algorithm: str
    problem: str
    runs: int
    numbers: dict[str, PrintedNumber]  # by column name, without `runs` and empty cells


@dataclass(frozen=True)
class PublishedPair:
    """A published comparison of two algorithms on one problem."""

    location: str  # the file and line, for messages
    algorithm: str
    problem: str
    other: str
    measure: Literal["winner", "better"]  # the winner of a test, or just the better mean
    leader: str | None  # the label of the algorithm ahead; None if the test found no difference
    t: float | None  # the t statistic, if given


@dataclass
class PublishedResults:
    """Published summaries and pairs, with notes on anything in their files that is left out."""

    summaries: list[PublishedRow] = field(default_factory=list)
    pairs: list[PublishedPair] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # what is not compared, and why


def read_published(files: Iterable[Path]) -> PublishedResults:
    """Return the results in the CSV files, or raise one StudyError that lists all files' faults."""
    results = PublishedResults()
    errors = []
    for path in files:
        try:
            _read_file(path, results)
        except StudyError as error:
            errors.append(str(error))
    errors += _duplicate_errors(results)[:_MAX_DUPLICATE_ERRORS]
    if errors:
        raise StudyError("\n".join(errors))
    return results


def match_to_study(
    results: PublishedResults,
    algorithms: Sequence[str],
    problems: Sequence[StudyProblem],
    reference: str | None,
) -> PublishedResults:
    """Return the published results that the study can be compared with, renamed to its labels.

    A study may replicate only part of a paper. The rest is described in the result's `left_out`.
    `reference` is the algorithm that all others are tested against, or None if all pairs are.
    """
    by_label = {problem.label: problem for problem in problems}
    matched = PublishedResults(left_out=list(results.left_out))

    @cache
    def study_label(noun: str, text: str) -> str:
        """Return the study's label for a published name, or add to `left_out` and return "".

        `noun` is "algorithm" or "problem".
        """
        label = find_label(text, algorithms if noun == "algorithm" else by_label)
        if label is None:
            matched.left_out.append(f"the {noun} '{text}', which the study does not have")
        return label or ""

    for row in results.summaries:
        algorithm, problem = (
            study_label("algorithm", row.algorithm),
            study_label("problem", row.problem),
        )
        if algorithm and problem:
            numbers = dict(row.numbers)
            for column in row.numbers:
                if missing := _missing_requirement(column, row, by_label[problem]):
                    matched.left_out.append(f"{column} on '{problem}', which has no {missing}")
                    del numbers[column]
            matched.summaries.append(
                PublishedRow(row.location, algorithm, problem, row.runs, numbers)
            )
    for pair in results.pairs:
        algorithm, other = (
            study_label("algorithm", pair.algorithm),
            study_label("algorithm", pair.other),
        )
        if not ((problem := study_label("problem", pair.problem)) and algorithm and other):
            continue
        if pair.measure == "winner" and reference not in (None, algorithm, other):
            matched.left_out.append(f"'{algorithm}' against '{other}', as neither is the reference")
        else:
            leader = pair.leader and study_label("algorithm", pair.leader)
            matched.pairs.append(
                PublishedPair(
                    pair.location, algorithm, problem, other, pair.measure, leader, pair.t
                )
            )
    matched.left_out = list(dict.fromkeys(matched.left_out))
    return matched


def _missing_requirement(column: str, row: PublishedRow, problem: StudyProblem) -> str | None:
    """Return what the problem needs, but lacks, for the column to be compared, or else None."""
    if column.startswith("error_"):
        return None if problem.optimum_known else "known optimum"
    is_cost_of_successes = "successes" in row.numbers and column.startswith(_COST_PREFIXES)
    if (column == "successes" or is_cost_of_successes) and problem.stop.error is None:
        return "stop rule 'error' to tell success by"
    return None


def _read_file(path: Path, results: PublishedResults) -> None:
    """Add one file's rows to `results`, and its unrecognised columns to `results.left_out`.

    Summaries with no number other than `runs` are skipped. Raise StudyError if the file has faults.
    """
    faults = Faults(str(path))
    table = read_named_columns(path, _LABEL_COLUMNS, faults)
    has_pairs = not {"other", "winner", "better"}.isdisjoint(table.columns)
    if unused := _check_header(table, has_pairs, faults):
        noun = "columns" if len(unused) > 1 else "column"
        results.left_out.append(f"the {noun} {', '.join(unused)} of {path.name}")
    numeric_columns = [c for c in table.columns if c in (("t",) if has_pairs else _NUMERIC_COLUMNS)]
    # Detect the decimal mark from all cells but the labels, including unrecognised columns.
    text_columns = [c for c in table.columns if c in (*_LABEL_COLUMNS, "other", "winner", "better")]
    cells = [cell for row in table.rows for c, cell in row.cells.items() if c not in text_columns]
    decimal = detect_decimal_mark(cells, table.separator)
    for row in table.rows:
        location = f"{path}, line {row.line}"
        try:
            for column in (*_LABEL_COLUMNS, "other") if has_pairs else _LABEL_COLUMNS:
                if not row.cells[column]:
                    raise ValueError(f"{column}: found nothing; required: a label in every row")
            numbers = _parse_numbers(row, numeric_columns, decimal, table.separator)
            if has_pairs:
                results.pairs.append(_parse_pair(location, row.cells, numbers))
            elif numbers.keys() - {"runs"}:
                results.summaries.append(_parse_summary(location, row.cells, numbers))
        except ValueError as error:
            faults.add_at_line(row.line, str(error))
    if not table.rows and not faults:
        faults.add_at_line(table.header_line, "found a header with no rows under it")
    faults.raise_if_any()


def _check_header(table: NamedColumns, has_pairs: bool, faults: Faults) -> list[str]:
    """Return the unrecognised columns, which are not compared.

    Raise StudyError if a column is duplicated, seems misspelt, or is required and missing, or if
    a file of pairs has both `winner` and `better`.
    """
    allowed = (*_LABEL_COLUMNS, *(_PAIR_COLUMNS if has_pairs else _NUMERIC_COLUMNS))
    columns = [column for column in table.columns if column]
    absent = [name for name in allowed if name not in columns]
    unused = [column for column in columns if column not in allowed]
    messages = [f"duplicate column '{name}'" for name in allowed if columns.count(name) > 1]
    for column in unused:
        close_matches = difflib.get_close_matches(column, absent, n=1, cutoff=0.8)
        suggestion = (
            close_matches[0] if close_matches else _SUGGESTED_COLUMNS.get(column.rstrip("."))
        )
        # A standard error, such as "error_se", looks like a misspelt "error_sd" but is not one.
        if suggestion in absent and not column.endswith(("_se", "_sem")):
            messages.append(f"unknown column {format_input(column)}. Did you mean '{suggestion}'?")
    if not messages:
        if has_pairs and ("other" in absent or ("winner" in absent) == ("better" in absent)):
            messages.append(
                "a file of pairs needs the column `other`, and exactly one of `winner` and `better`"
            )
        if not has_pairs and "runs" in absent:
            messages.append("missing the column runs: how many runs each row sums up")
        if not has_pairs and set(columns).isdisjoint(_RESULT_COLUMNS):
            messages.append(f"found no figures; allowed: {', '.join(_RESULT_COLUMNS)}")
    for message in messages:
        faults.add_at_line(table.header_line, message)
    if messages:
        raise faults.error()
    return unused


def _is_empty(cell: str) -> bool:
    """Return whether a cell has no value. Here NaN marks a missing value, not a failed run."""
    return is_blank(cell) or cell.lower() in ("--", "nan")


def _parse_numbers(
    row: NamedRow, columns: list[str], decimal: str | None, separator: str
) -> dict[str, PrintedNumber]:
    """Return the numbers in the row's non-empty `columns`, by column name.

    `decimal` is the file's decimal mark, if known, and `separator` its column separator. Raise
    ValueError if a cell is not a number.
    """
    numbers = {}
    for column in columns:
        # Skip an infinite t, which two constant samples give. It says no more than `winner` does.
        is_infinite_t = column == "t" and row.cells[column].lower().lstrip("+-") == "inf"
        if not _is_empty(row.cells[column]) and not is_infinite_t:
            # Accept thousands separators only where they are unambiguous. In a file with decimal
            # commas, "4.975" may be 4975, or a fraction pasted from a paper with decimal points.
            allow_thousands = column in _INTEGER_COLUMNS or (separator, decimal) == (",", ".")
            try:
                numbers[column] = read_printed_number(row.cells[column], decimal, allow_thousands)
            except ValueError as error:
                raise ValueError(f"{column}: {error}") from None
    return numbers


def _parse_summary(
    location: str, cells: dict[str, str], numbers: dict[str, PrintedNumber]
) -> PublishedRow:
    """Return a row of statistics, taking `runs` out of `numbers`.

    Raise ValueError if a number is out of range, or if a required one is missing.
    """

    def require(column: str, is_valid: bool, requirement: str) -> None:
        if not is_valid:
            raise ValueError(
                f"{column}: found {format_input(cells.get(column) or None)}; {requirement}"
            )

    runs = numbers.pop("runs").value if "runs" in numbers else 0.0
    require("runs", runs.is_integer() and 1 <= runs <= 1e6, "allowed: a whole number, 1 to 1e6")
    for column, number in numbers.items():
        if column in _COUNT_COLUMNS:
            is_count = number.value.is_integer() and 0 <= number.value <= runs
            require(column, is_count, f"allowed: a number of runs, from 0 to {runs:.0f}")
        elif column not in (*STATISTICS, "target"):
            require(column, number.value >= 0, "allowed: a number, at least 0")
    require("target", "target" in numbers or "target_hits" not in numbers, "target_hits needs it")
    return PublishedRow(location, cells["algorithm"], cells["problem"], int(runs), numbers)


def _parse_pair(
    location: str, cells: dict[str, str], numbers: dict[str, PrintedNumber]
) -> PublishedPair:
    """Return a row that compares two algorithms, or raise ValueError if its labels are wrong."""
    measure: Literal["winner", "better"] = "winner" if "winner" in cells else "better"
    algorithm, other = cells["algorithm"], cells["other"]
    if normalise_label(algorithm) == normalise_label(other):
        raise ValueError(f"other: found {format_input(other)} again; allowed: another algorithm")
    leader = find_label(cells[measure], (algorithm, other))
    is_tie = measure == "winner" and (_is_empty(cells[measure]) or cells[measure].lower() == "tie")
    if leader is None and not is_tie:
        allowed = f"'{algorithm}', '{other}'" + (", or nothing" if measure == "winner" else "")
        raise ValueError(
            f"{measure}: found {format_input(cells[measure] or None)}; allowed: {allowed}"
        )
    t = numbers["t"].value if "t" in numbers else None
    return PublishedPair(location, algorithm, cells["problem"], other, measure, leader, t)


def _duplicate_errors(results: PublishedResults) -> list[str]:
    """Return an error message for each row that gives a result that an earlier row gave too.

    The result would otherwise count twice, or the two rows would contradict each other.
    """
    given_results = [
        (row.location, row.problem, {row.algorithm}, column)
        for row in results.summaries
        for column in row.numbers
    ]
    given_results += [
        (p.location, p.problem, {p.algorithm, p.other}, p.measure) for p in results.pairs
    ]
    first_locations: dict[object, str] = {}
    messages: dict[str, str] = {}
    for location, problem, algorithms, column in given_results:
        earlier = first_locations.setdefault(
            (normalise_label(problem), *sorted(map(normalise_label, algorithms)), column), location
        )
        if earlier != location:
            messages.setdefault(
                location, f"{location}: {column}: duplicate of the result in {earlier}"
            )
    return list(messages.values())
