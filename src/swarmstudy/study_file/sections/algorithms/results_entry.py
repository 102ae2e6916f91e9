"""An entry with `results`: check its keys, read its files, and advise if they are unclear."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmstudy.importing.advice.message import with_advice
from swarmstudy.importing.entry import Found, read_entry
from swarmstudy.importing.matching import match
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.source import EntryKeys, Expected
from swarmstudy.importing.table import UnclearError
from swarmstudy.importing.values_or_errors import settled
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file import schema
from swarmstudy.study_file.validation import parse
from swarmstudy.text.faults import Faults, StudyError, Where, closest

_OF_SUMMARIES = (*SAMPLE_KEYS, "mean", "sd")


@dataclass(frozen=True)
class EntryReader:
    directory: Path
    output: Path
    budget: Any  # for the entries that state none
    expected: Expected
    problems: list[StudyProblem]  # if the study lists any

    def read(self, label: str, data: Any, faults: Faults) -> list[Found]:
        if (keys := self._keys(label, data, faults)) is None:
            return []
        try:
            return self._read(label, keys)
        except UnclearError as error:
            faults.add(place_of(label), self._advice(error, label, data))
        except StudyError as error:
            faults.add(place_of(label), str(error))
        except OSError as error:
            faults.add(place_of(label), f"cannot read {error.filename}: {error.strerror}")
        return []

    def _read(self, label: str, keys: EntryKeys) -> list[Found]:
        return read_entry(label, keys, self.expected, self.directory, self.output)

    def _keys(self, label: str, data: Any, faults: Faults) -> EntryKeys | None:
        where = ("algorithms", label)
        given = parse(schema.ResultsSection, data, where, faults)
        budget = parse(
            schema.BudgetSection, given.budget or self.budget, (*where, "budget"), faults
        )
        stated = parse(schema.ColumnsSection, given.columns, (*where, "columns"), faults)
        columns = stated.model_dump(exclude_none=True)
        if given.columns is not None and not faults.under(where):
            _check_columns(columns, (*where, "columns"), faults)
        if faults.under(where):
            return None
        keys = given.model_dump(exclude={"budget", "columns"}) | budget.model_dump()
        return EntryKeys(**keys, columns=columns or None)

    def _advice(self, error: UnclearError, label: str, data: Mapping[str, Any]) -> str:
        def read(entry: Mapping[str, Any]) -> list[Found]:
            faults = Faults()
            if (keys := self._keys(label, dict(entry), faults)) is None:
                raise faults.error()
            contestants = self._read(label, keys)
            names = [list(map(problem_name, each.samples)) for each in contestants]
            are_sized = all(name.dimensions for each in names for name in each)
            keyed = [{(n.key, are_sized and n.dimensions) for n in each} for each in names]
            if not set.intersection(*keyed):
                raise StudyError("no problem has results of every algorithm")
            for contestant in contestants if self.problems else ():
                matched = match(contestant, self.problems)
                for problem in self.problems:
                    settled(matched[problem.label], problem, keys.holds is not None)
            return contestants

        return with_advice(error, label, data, read)


def _check_columns(columns: Mapping[str, Any], where: Where, faults: Faults) -> None:
    if ("result" in columns) == ("mean" in columns):
        faults.add(where, "required: either `result`, for runs, or `mean`, for summaries")
    elif "sd" in columns and "mean" not in columns:
        faults.add((*where, "sd"), "belongs with `mean`, but `result` says that these are runs")
    elif "mean" in columns and (of_runs := [role for role in columns if role not in _OF_SUMMARIES]):
        faults.add(
            (*where, of_runs[0]), "belongs with `result`, but `mean` says that these are summaries"
        )


def is_imported(data: Any) -> bool:
    """Whether an entry under `algorithms` names imported results.

    An entry with `type` or `command` never does: its other keys are the algorithm's parameters.
    A misspelt `results` counts, so that the misspelling is reported when the entry is read.
    """
    if not isinstance(data, dict) or "type" in data or "command" in data:
        return False
    return any(closest(str(key), ["results"]) for key in data)


def imports_only(study: Any) -> bool:
    entries = study.get("algorithms") if isinstance(study, dict) else None
    return isinstance(entries, dict) and bool(entries) and all(map(is_imported, entries.values()))


def place_of(entry: str) -> Where:
    return ("algorithms", entry, "results")
