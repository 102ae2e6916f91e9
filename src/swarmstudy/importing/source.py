"""The context in which one file or sheet of imported results is read.

Every format's reader gets a `ResultsSource`. It holds the settings of the entry (the item under
`algorithms` in the study file that names the results), collects messages for the user, and builds
samples (the runs of one algorithm on one problem).
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.importing.headings import (
    names_a_summary,
    names_another_measure,
    normalised,
    role_of,
)
from swarmstudy.importing.problem_names import is_familiar_algorithm, is_familiar_problem
from swarmstudy.importing.sample import SAMPLE_KEYS, Direction, Holds, Sample
from swarmstudy.importing.used_cells import UsedCells
from swarmstudy.study.runs import UNEQUAL_BUDGET_RATIO, Floats
from swarmstudy.tabular.file import TableFile
from swarmstudy.text import limits
from swarmstudy.text.labels import normalise_label

ColumnReference = str | int  # a column's heading, a pattern of headings, or its number


@dataclass(frozen=True)
class EntryKeys:
    """The keys of one study-file entry that imports results."""

    results: str  # a file, a folder or a pattern
    holds: Holds | None = None  # whether the numbers are function values or errors
    runs: Direction | None = None  # whether a run is a row or a column
    sheet: str | None = None  # the sheet, MATLAB variable or LaTeX table to read
    only: Mapping[str, list[str]] | None = None  # a filter, such as {"algorithm": ["DE"]}
    maximize: bool | None = None
    # The column or columns for each role, such as {"problem": "Task", "result": 3}.
    columns: Mapping[str, ColumnReference | list[ColumnReference]] | None = None
    run_count: int | None = None  # the number of runs of each algorithm on each problem
    # The budget of one run.
    evaluations: int | None = None
    evaluations_per_dimension: int | None = None

    def suggest_label_columns(
        self, extra_columns: Sequence[ColumnReference]
    ) -> list[dict[str, Any]]:
        """Return two suggested changes to the entry that make the extra columns part of a name.

        Each is a dict {"columns": ...}. The first adds the extra columns to those that name the
        problem, and the second to those that name the algorithm. The list is empty if the entry has
        no `columns`.
        """
        choices = []
        for role in ("problem", "algorithm") if self.columns else ():
            new_columns = dict(self.columns or {})
            current = new_columns.get(role, [])
            new_columns[role] = [
                *(current if isinstance(current, list) else [current]),
                *extra_columns,
            ]
            choices.append({"columns": new_columns})
        return choices


@dataclass(frozen=True)
class StudyHints:
    """The problems that the study file lists, which help to interpret names in a table."""

    problems: frozenset[str] = frozenset()  # their labels, after `headings.normalised`
    maximises: bool = False  # whether any of the problems is maximised


@dataclass(frozen=True)
class ResultsSource(TableFile):
    """One file or sheet of results, with its entry's settings and the messages about it."""

    keys: EntryKeys
    hints: StudyHints = StudyHints()
    # Taken from the name of the file or sheet, and empty if the name does not give them.
    algorithm: str = ""
    problem: str = ""
    dimensions: int | None = None
    run: str = ""  # the text that matched {run}, if the runs are spread over several files
    sheet: str = ""
    label: str = ""  # the entry's label in the study file
    # Messages for the user, each mapped to the names of the files that it concerns. A remark goes
    # into the description of what was read, and a caution is a warning in the report. The sources
    # of an entry normally share these two dicts, but a `fresh_copy` has its own.
    remarks: dict[str, list[str]] = field(default_factory=dict)
    cautions: dict[str, list[str]] = field(default_factory=dict)
    used_cells: UsedCells = field(default_factory=UsedCells)  # for the table being read
    # Labels such as "RUN" that an earlier attempt to read the table showed to be algorithms.
    known_algorithms: tuple[str, ...] = ()

    def leave_out(
        self, lines: Iterable[int], reason: str, as_caution: bool = False, for_label: bool = False
    ) -> None:
        """Record that these lines are not used, and add the reason as a remark or a caution.

        Pass `for_label` if a row is skipped only because of a label such as "Mean".
        `importing.check` then verifies that the row's numbers are not an algorithm's results.
        """
        lines = list(lines)
        self.used_cells.left_out_lines.update(lines)
        self.used_cells.lines_left_out_for_label.update(lines if for_label else ())
        (self.add_caution if as_caution else self.add_remark)(reason)

    def add_remark(self, text: str) -> None:
        """Add a note on this file to the description of what was read."""
        self.remarks.setdefault(text, []).append(self.name)

    def add_caution(self, text: str) -> None:
        """Add a warning about this file to the report's cautions."""
        self.cautions.setdefault(text, []).append(self.name)

    def fresh_copy(self) -> Self:
        """Return a copy without remarks, cautions or used cells, for an attempt that may fail."""
        return replace(self, remarks={}, cautions={}, used_cells=UsedCells())

    def merge_messages(self, other: "ResultsSource") -> None:
        """Add the remarks and cautions of `other` to this source."""
        for text in other.remarks:
            self.add_remark(text)
        for text in other.cautions:
            self.add_caution(text)

    def with_name_parts(self, parts: dict[str, str]) -> Self:
        """Return a copy with the values that a file pattern's placeholders matched.

        `parts` is a dict such as {"algorithm": "jSO", "function": "5", "dimensions": "10"}.
        """
        size = parts.get("dimensions")
        return replace(
            self,
            algorithm=parts.get("algorithm", self.algorithm),
            problem=parts.get("problem") or parts.get("function", self.problem),
            dimensions=int(size) if size else self.dimensions,
            run=parts.get("run", self.run),
        )

    @property
    def may_maximise(self) -> bool:
        """Return whether higher results may be better, according to the study file."""
        return bool(self.keys.maximize or self.hints.maximises)

    def is_a_problem(self, name: str) -> bool:
        """Return whether the name is a well-known problem's, or that of a problem in the study."""
        return is_familiar_problem(name) or normalised(name) in self.hints.problems

    def is_another_measure(self, label: str) -> bool:
        """Return whether the label names a quantity other than the result, such as "Time"."""
        is_a_name = self.is_a_problem(label) or self.is_listed_algorithm(label)
        return names_another_measure(label) and not is_a_name

    def is_a_summary(self, label: str) -> bool:
        """Return whether the label names a statistic, such as "Mean", and not an algorithm."""
        return names_a_summary(label) and not self.is_listed_algorithm(label)

    def names_in_only(self, role: str) -> list[str]:
        """Return the names that the entry's `only` lists under `role`, "algorithm" or "problem"."""
        only = self.keys.only or {}
        return [name for key in only if key.lower() == role for name in only[key]]

    def is_listed_algorithm(self, name: str) -> bool:
        """Return whether the name is listed as an algorithm in `only` or `known_algorithms`."""
        # Case matters only for a name that is also a usual heading: the algorithm "RUN" may be next
        # to a column "run".
        listed_names = self.names_in_only("algorithm")
        is_listed = (
            name in listed_names
            if role_of(name)
            else normalise_label(name) in map(normalise_label, listed_names)
        )
        return is_listed or name in self.known_algorithms

    def are_problems_or_algorithms(self, names: Collection[str]) -> bool:
        """Return whether all the names are problems, or any of them is an algorithm."""
        return all(map(self.is_a_problem, names)) or any(map(self.is_an_algorithm, names))

    def is_an_algorithm(self, name: str) -> bool:
        """Return whether the name is a listed algorithm's, or a well-known algorithm's."""
        return self.is_listed_algorithm(name) or (
            is_familiar_algorithm(name) and not self.is_a_problem(name)
        )

    def check_run_limit(self, run_count: int) -> None:
        """Raise StudyError if this number of runs is more than a study may have."""
        if run_count > limits.TRIALS:
            raise self.error(f"{run_count:,} runs or so are over the limit of {limits.TRIALS:,}")

    def stated_budget(self, dimensions: int | None) -> int | None:
        """Return the evaluations per run that the entry states, or None if it states none.

        If it states both a total and a number per dimension, the smaller budget applies. Raise
        StudyError if it states a number per dimension and `dimensions` is unknown.
        """
        per_dimension = self.keys.evaluations_per_dimension
        if per_dimension and not dimensions:
            raise self.error(
                "found no number of dimensions, which evaluations_per_dimension needs; "
                "write the budget as a number of evaluations"
            )
        budgets = self.keys.evaluations, (per_dimension or 0) * (dimensions or 0)
        return min(filter(None, budgets), default=None)

    def make_sample(self, results: ArrayLike, **fields: Any) -> Sample:
        """Return a `Sample` with these final results, one for each run.

        `fields` are further fields of `Sample`. The algorithm, problem and dimensions default to
        this source's, and the seeds to 1, 2, 3 and so on. The entry's `holds` and budget (see
        `_effective_budget`) take precedence over those in `fields`.
        """
        numbers = np.asarray(results, dtype=float)
        identity = {name: fields.pop(name, None) or getattr(self, name) for name in SAMPLE_KEYS}
        holds = fields.pop("holds", None)
        fields.setdefault("seeds", tuple(range(1, numbers.size + 1)))
        budget = self._effective_budget(fields.get("evaluations"), identity["dimensions"])
        fields["budget"] = budget or fields.get("budget")
        return Sample(
            self.name, holds=self.keys.holds or holds, results=numbers, **identity, **fields
        )

    def _effective_budget(self, evaluations: Floats | None, dimensions: int | None) -> int | None:
        """Return the budget that the entry states, or None if it states none.

        `evaluations` has the number that each run used. If the largest is over UNEQUAL_BUDGET_RATIO
        times the budget, add a caution and return that number instead, because the file's results
        were reached with the extra evaluations.
        """
        stated = self.stated_budget(dimensions)
        if stated is None or evaluations is None:
            return stated
        largest = np.nan_to_num(evaluations).max(initial=0)
        if largest <= UNEQUAL_BUDGET_RATIO * stated:
            return stated
        self.add_caution(
            "runs used more evaluations than the stated budget, and their results are those of "
            "the whole runs"
        )
        return int(largest)
