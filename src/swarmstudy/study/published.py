"""The figures of a paper, read from CSV files, for a study to be set beside.

Each stands for any number that would be printed the same, and one such as ~1e-6 for any within a
factor of ten. Costs are those of the successful runs if the row gives `successes`, else of all.
`analysis/replication/` tests them.
"""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

from swarmstudy.study.problem import StudyProblem
from swarmstudy.tabular.named_columns import NamedColumns, NamedRow, read_named_columns
from swarmstudy.tabular.numbers import Printed, decimal_mark, is_blank, read_number
from swarmstudy.text.faults import Faults, StudyError
from swarmstudy.text.labels import find_label, folded
from swarmstudy.text.wording import shown

# What is summarised, by the prefix of its columns.
QUANTITIES = {
    "": "best_value",
    "error_": "error",
    "iterations_": "iterations",
    "evaluations_": "evaluations",
}
STATISTICS = ("mean", "best", "median", "worst")

_LABELS = ("algorithm", "problem")
_COSTS = ("iterations_", "evaluations_")
_COUNTS = ("runs", "successes", "target_hits")
_SUMMARIES = tuple(prefix + name for prefix in QUANTITIES for name in (*STATISTICS, "sd"))
_FIGURES = ("successes", "target_hits", "target", *_SUMMARIES)
_SUMMARY_NUMBERS = ("runs", *_FIGURES)
_WHOLE = (*_COUNTS, *(cost + name for cost in _COSTS for name in ("best", "median", "worst")))
_PAIR_COLUMNS = ("other", "winner", "better", "t")
_OTHER_NAMES = {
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
    """One algorithm on one problem."""

    place: str  # file and line
    algorithm: str
    problem: str
    runs: int
    numbers: dict[str, Printed]  # by column


@dataclass(frozen=True)
class Pair:
    """Two algorithms on one problem: the `winner` of a test, or the one with the `better` mean."""

    place: str
    algorithm: str
    problem: str
    other: str
    measure: Literal["winner", "better"]
    first: str | None  # None if the test found no difference
    t: float | None


@dataclass
class PublishedFigures:
    summaries: list[PublishedRow] = field(default_factory=list)
    pairs: list[Pair] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # what is not compared, and why


def read_published(files: Iterable[Path]) -> PublishedFigures:
    figures = PublishedFigures()
    errors = []
    for path in files:
        try:
            _read_file(path, figures)
        except StudyError as error:
            errors.append(str(error))
    errors += _duplicates(figures)[:20]
    if errors:
        raise StudyError("\n".join(errors))
    return figures


def within_study(
    figures: PublishedFigures,
    algorithms: Sequence[str],
    problems: Sequence[StudyProblem],
    reference: str | None,
) -> PublishedFigures:
    """What the study has a counterpart of, under its labels. It may replicate part of a paper."""
    by_label = {problem.label: problem for problem in problems}
    kept = PublishedFigures(left_out=list(figures.left_out))

    @cache
    def own(kind: str, text: str) -> str:
        label = find_label(text, algorithms if kind == "algorithm" else by_label)
        if label is None:
            kept.left_out.append(f"the {kind} '{text}', which the study does not have")
        return label or ""

    for row in figures.summaries:
        algorithm, problem = own("algorithm", row.algorithm), own("problem", row.problem)
        if algorithm and problem:
            numbers = dict(row.numbers)
            for column in row.numbers:
                if lack := _lack(column, row, by_label[problem]):
                    kept.left_out.append(f"{column} on '{problem}', which has no {lack}")
                    del numbers[column]
            kept.summaries.append(PublishedRow(row.place, algorithm, problem, row.runs, numbers))
    for pair in figures.pairs:
        algorithm, other = own("algorithm", pair.algorithm), own("algorithm", pair.other)
        if not ((problem := own("problem", pair.problem)) and algorithm and other):
            continue
        if pair.measure == "winner" and reference not in (None, algorithm, other):
            kept.left_out.append(f"'{algorithm}' against '{other}', as neither is the reference")
        else:
            first = pair.first and own("algorithm", pair.first)
            kept.pairs.append(
                Pair(pair.place, algorithm, problem, other, pair.measure, first, pair.t)
            )
    kept.left_out = list(dict.fromkeys(kept.left_out))
    return kept


def _lack(column: str, row: PublishedRow, problem: StudyProblem) -> str | None:
    """What the problem would need for this figure to mean anything."""
    if column.startswith("error_"):
        return None if problem.optimum_known else "known optimum"
    of_successes = "successes" in row.numbers and column.startswith(_COSTS)
    if (column == "successes" or of_successes) and problem.stop.error is None:
        return "stop rule 'error' to tell success by"
    return None


def _read_file(path: Path, figures: PublishedFigures) -> None:
    faults = Faults(str(path))
    table = read_named_columns(path, _LABELS, faults)
    of_pairs = not {"other", "winner", "better"}.isdisjoint(table.columns)
    if unused := _check_header(table, of_pairs, faults):
        noun = "columns" if len(unused) > 1 else "column"
        figures.left_out.append(f"the {noun} {', '.join(unused)} of {path.name}")
    numeric = [c for c in table.columns if c in (("t",) if of_pairs else _SUMMARY_NUMBERS)]
    # Columns that are not compared still show which decimal mark the file uses.
    texts = [c for c in table.columns if c in (*_LABELS, "other", "winner", "better")]
    cells = [cell for row in table.rows for c, cell in row.cells.items() if c not in texts]
    mark = decimal_mark(cells, table.separator)
    for row in table.rows:
        place = f"{path}, line {row.line}"
        try:
            for column in (*_LABELS, "other") if of_pairs else _LABELS:
                if not row.cells[column]:
                    raise ValueError(f"{column}: found nothing; required: a label in every row")
            numbers = _numbers(row, numeric, mark, table.separator)
            if of_pairs:
                figures.pairs.append(_pair(place, row.cells, numbers))
            elif numbers.keys() - {"runs"}:
                figures.summaries.append(_summary(place, row.cells, numbers))
        except ValueError as error:
            faults.add_at_line(row.line, str(error))
    if not table.rows and not faults:
        faults.add_at_line(table.header_line, "found a header with no rows under it")
    faults.raise_if_any()


def _check_header(table: NamedColumns, of_pairs: bool, faults: Faults) -> list[str]:
    """Returns the columns that are not compared."""
    known = (*_LABELS, *(_PAIR_COLUMNS if of_pairs else _SUMMARY_NUMBERS))
    columns = [column for column in table.columns if column]
    lacking = [name for name in known if name not in columns]
    unused = [column for column in columns if column not in known]
    messages = [f"duplicate column '{name}'" for name in known if columns.count(name) > 1]
    for column in unused:
        near = difflib.get_close_matches(column, lacking, n=1, cutoff=0.8)
        meant = near[0] if near else _OTHER_NAMES.get(column.rstrip("."))
        if meant in lacking and not column.endswith(("_se", "_sem")):
            messages.append(f"unknown column {shown(column)}. Did you mean '{meant}'?")
    if not messages:
        if of_pairs and ("other" in lacking or ("winner" in lacking) == ("better" in lacking)):
            messages.append("required for pairs: the column other, and one of winner and better")
        if not of_pairs and "runs" in lacking:
            messages.append("missing the column runs: how many runs each row sums up")
        if not of_pairs and set(columns).isdisjoint(_FIGURES):
            messages.append(f"found no figures; allowed: {', '.join(_FIGURES)}")
    for message in messages:
        faults.add_at_line(table.header_line, message)
    if messages:
        raise faults.error()
    return unused


def _is_empty(cell: str) -> bool:
    """Among published figures, NaN is one that is missing, and not a run that failed."""
    return is_blank(cell) or cell.lower() in ("--", "nan")


def _numbers(
    row: NamedRow, columns: list[str], mark: str | None, separator: str
) -> dict[str, Printed]:
    numbers = {}
    for column in columns:
        # Two constant samples have an infinite t, which tells no more than their winner does.
        is_infinite_t = column == "t" and row.cells[column].lower().lstrip("+-") == "inf"
        if not _is_empty(row.cells[column]) and not is_infinite_t:
            # In a file with decimal commas, "4.975" may mean 4975, or may have been pasted from a
            # paper. Only in a column of whole numbers is it surely 4975.
            grouped = column in _WHOLE or (separator, mark) == (",", ".")
            try:
                numbers[column] = read_number(row.cells[column], mark, grouped)
            except ValueError as error:
                raise ValueError(f"{column}: {error}") from None
    return numbers


def _summary(place: str, cells: dict[str, str], numbers: dict[str, Printed]) -> PublishedRow:
    def require(column: str, holds: bool, allowed: str) -> None:
        if not holds:
            raise ValueError(f"{column}: found {shown(cells.get(column) or None)}; {allowed}")

    runs = numbers.pop("runs").value if "runs" in numbers else 0.0
    require("runs", runs.is_integer() and 1 <= runs <= 1e6, "allowed: a whole number, 1 to 1e6")
    for column, number in numbers.items():
        if column in _COUNTS:
            is_count = number.value.is_integer() and 0 <= number.value <= runs
            require(column, is_count, f"allowed: a number of runs, from 0 to {runs:.0f}")
        elif column not in (*STATISTICS, "target"):
            require(column, number.value >= 0, "allowed: a number, at least 0")
    require("target", "target" in numbers or "target_hits" not in numbers, "target_hits needs it")
    return PublishedRow(place, cells["algorithm"], cells["problem"], int(runs), numbers)


def _pair(place: str, cells: dict[str, str], numbers: dict[str, Printed]) -> Pair:
    measure: Literal["winner", "better"] = "winner" if "winner" in cells else "better"
    algorithm, other = cells["algorithm"], cells["other"]
    if folded(algorithm) == folded(other):
        raise ValueError(f"other: found {shown(other)} again; allowed: another algorithm")
    first = find_label(cells[measure], (algorithm, other))
    if first is None and not (
        measure == "winner" and (_is_empty(cells[measure]) or cells[measure].lower() == "tie")
    ):
        allowed = f"'{algorithm}', '{other}'" + (", or nothing" if measure == "winner" else "")
        raise ValueError(f"{measure}: found {shown(cells[measure] or None)}; allowed: {allowed}")
    t = numbers["t"].value if "t" in numbers else None
    return Pair(place, algorithm, cells["problem"], other, measure, first, t)


def _duplicates(figures: PublishedFigures) -> list[str]:
    """A figure given twice would count twice, or contradict itself."""
    claims = [
        (row.place, row.problem, {row.algorithm}, column)
        for row in figures.summaries
        for column in row.numbers
    ]
    claims += [(p.place, p.problem, {p.algorithm, p.other}, p.measure) for p in figures.pairs]
    first: dict[object, str] = {}
    messages: dict[str, str] = {}
    for place, problem, algorithms, column in claims:
        earlier = first.setdefault(
            (folded(problem), *sorted(map(folded, algorithms)), column), place
        )
        if earlier != place:
            messages.setdefault(place, f"{place}: {column}: duplicate of the figure in {earlier}")
    return list(messages.values())
