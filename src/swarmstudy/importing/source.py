"""One file or sheet of results: what is known of it beforehand, and what is to be said of it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.importing.headings import bare, names_a_summary, names_another_measure, role_of
from swarmstudy.importing.ledger import Ledger
from swarmstudy.importing.problem_names import is_familiar_algorithm, is_familiar_problem
from swarmstudy.importing.sample import SAMPLE_KEYS, Direction, Holds, Sample
from swarmstudy.study.runs import UNEQUAL_BUDGETS, Floats
from swarmstudy.tabular.file import TableFile
from swarmstudy.text import limits
from swarmstudy.text.labels import folded

ColumnReference = str | int  # a heading, a pattern or a number


@dataclass(frozen=True)
class EntryKeys:
    """What an entry of the study file says of its results."""

    results: str
    holds: Holds | None = None
    runs: Direction | None = None
    sheet: str | None = None
    only: Mapping[str, list[str]] | None = None
    maximize: bool | None = None
    columns: Mapping[str, ColumnReference | list[ColumnReference]] | None = None  # by role
    run_count: int | None = None
    # Its budget.
    evaluations: int | None = None
    evaluations_per_dimension: int | None = None

    def with_labels(self, more: Sequence[ColumnReference]) -> list[dict[str, Any]]:
        """Return `columns` with these columns added to the problem's, and to the algorithm's."""
        choices = []
        for role in ("problem", "algorithm") if self.columns else ():
            stated = dict(self.columns or {})
            given = stated.get(role, [])
            stated[role] = [*(given if isinstance(given, list) else [given]), *more]
            choices.append({"columns": stated})
        return choices


@dataclass(frozen=True)
class Expected:
    """What the rest of the study file tells of the results."""

    problems: frozenset[str] = frozenset()  # their labels, as `headings.bare` spells them
    maximises: bool = False  # any of them


@dataclass(frozen=True)
class Source(TableFile):
    keys: EntryKeys
    expected: Expected = Expected()
    # What the name of the file or sheet says.
    algorithm: str = ""
    problem: str = ""
    dimensions: int | None = None
    run: str = ""  # if it has only some of the runs, and other files the rest
    sheet: str = ""
    label: str = ""  # of the entry
    # Shared by all sources of an entry. A remark goes into the account of what was read, and a
    # doubt among the cautions. Each has the names of the files that it is about.
    remarks: dict[str, list[str]] = field(default_factory=dict)
    doubts: dict[str, list[str]] = field(default_factory=dict)
    ledger: Ledger = field(default_factory=Ledger)  # of the table that is being read
    known_algorithms: tuple[str, ...] = ()  # names that the check has found to be contestants

    def leave_out(
        self, lines: Iterable[int], reason: str, is_doubt: bool = False, for_label: bool = False
    ) -> None:
        """Record that these lines are not used, and show the reason as a remark or a doubt.

        With `for_label`, only a row's label speaks against it, so the check looks at its numbers.
        """
        lines = list(lines)
        self.ledger.left_out.update(lines)
        self.ledger.left_out_for_label.update(lines if for_label else ())
        (self.doubt if is_doubt else self.remark)(reason)

    def remark(self, text: str) -> None:
        self.remarks.setdefault(text, []).append(self.name)

    def doubt(self, text: str) -> None:
        self.doubts.setdefault(text, []).append(self.name)

    def with_own_remarks(self) -> Self:
        """Return a copy with empty remarks and ledger, for a reading that may be given up."""
        return replace(self, remarks={}, doubts={}, ledger=Ledger())

    def take_remarks(self, other: "Source") -> None:
        for text in other.remarks:
            self.remark(text)
        for text in other.doubts:
            self.doubt(text)

    def named(self, parts: dict[str, str]) -> Self:
        """With what the placeholders of a pattern found."""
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
        return bool(self.keys.maximize or self.expected.maximises)

    def is_a_problem(self, name: str) -> bool:
        """Whether the name is familiar as a problem's, or the study has such a problem."""
        return is_familiar_problem(name) or bare(name) in self.expected.problems

    def is_another_measure(self, label: str) -> bool:
        is_a_name = self.is_a_problem(label) or self.is_chosen(label)
        return names_another_measure(label) and not is_a_name

    def is_a_summary(self, label: str) -> bool:
        return names_a_summary(label) and not self.is_chosen(label)

    def chosen(self, role: str) -> list[str]:
        """Return the algorithms or the problems that the entry lists under `only`."""
        only = self.keys.only or {}
        return [name for key in only if key.lower() == role for name in only[key]]

    def is_chosen(self, name: str) -> bool:
        """Return whether the name is known to be an algorithm's, whatever else it could mean."""
        # "RUN" may stand beside a column "run", so its letter case counts.
        chosen = self.chosen("algorithm")
        is_listed = name in chosen if role_of(name) else folded(name) in map(folded, chosen)
        return is_listed or name in self.known_algorithms

    def are_familiar(self, names: Collection[str]) -> bool:
        """Whether a column with these names seems to give the problem or the algorithm."""
        return all(map(self.is_a_problem, names)) or any(map(self.is_an_algorithm, names))

    def is_an_algorithm(self, name: str) -> bool:
        return self.is_chosen(name) or (is_familiar_algorithm(name) and not self.is_a_problem(name))

    def check_limit(self, runs: int) -> None:
        if runs > limits.TRIALS:
            raise self.error(f"{runs:,} runs or so are over the limit of {limits.TRIALS:,}")

    def budget(self, dimensions: int | None) -> int | None:
        """As the study states it."""
        each = self.keys.evaluations_per_dimension
        if each and not dimensions:
            raise self.error(
                "found no number of dimensions, which evaluations_per_dimension needs; "
                "write the budget as a number of evaluations"
            )
        budgets = self.keys.evaluations, (each or 0) * (dimensions or 0)
        return min(filter(None, budgets), default=None)

    def sample(self, results: ArrayLike, **facts: Any) -> Sample:
        """A sample of these results. What `facts` leave empty is taken from the file's name."""
        numbers = np.asarray(results, dtype=float)
        known = {name: facts.pop(name, None) or getattr(self, name) for name in SAMPLE_KEYS}
        holds = facts.pop("holds", None)
        facts.setdefault("seeds", tuple(range(1, numbers.size + 1)))
        budget = self._budget_beside(facts.get("evaluations"), known["dimensions"])
        facts["budget"] = budget or facts.get("budget")
        return Sample(self.name, holds=self.keys.holds or holds, results=numbers, **known, **facts)

    def _budget_beside(self, evaluations: Floats | None, dimensions: int | None) -> int | None:
        """The stated one, unless runs went well beyond it, as their results then did too."""
        stated = self.budget(dimensions)
        if stated is None or evaluations is None:
            return stated
        most = np.nan_to_num(evaluations).max(initial=0)
        if most <= UNEQUAL_BUDGETS * stated:
            return stated
        self.doubt(
            "runs used more evaluations than the stated budget, and their results are those of "
            "the whole runs"
        )
        return int(most)
