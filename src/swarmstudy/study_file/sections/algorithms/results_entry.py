"""Read an entry under a study file's `algorithms` that imports results, with the key `results`.

This module checks the entry's keys and reads its files. If their layout is ambiguous, it suggests
keys that would resolve the ambiguity. Errors are added to `faults`, each under its path of keys.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swarmstudy.importing.advice.message import message_with_advice
from swarmstudy.importing.entry import ImportedAlgorithm, read_entry
from swarmstudy.importing.matching import match_samples
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.source import EntryKeys, StudyHints
from swarmstudy.importing.table import UnclearError
from swarmstudy.importing.values_or_errors import resolve_holds
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study_file import schema
from swarmstudy.study_file.schema import parse_section
from swarmstudy.text.faults import Faults, KeyPath, StudyError, closest_name

# The keys of `columns` that a table of summary statistics may have.
_SUMMARY_COLUMNS = (*SAMPLE_KEYS, "mean", "sd")


@dataclass(frozen=True)
class ResultsEntryReader:
    """A reader for those entries of one study file that import results."""

    directory: Path  # the study file's folder
    output: Path  # the study's output folder, which is never imported from
    budget: Any  # the raw `budget` section for entries that have none; may be None
    expected: StudyHints  # what the rest of the study file says about the problems
    problems: list[StudyProblem]  # empty if the study defines none

    def read(self, label: str, data: Any, faults: Faults) -> list[ImportedAlgorithm]:
        """Return the algorithms in one entry's files, or an empty list after reporting an error.

        `label` is the entry's key under `algorithms`, and `data` is its raw value.
        """
        if (keys := self._validate_keys(label, data, faults)) is None:
            return []
        try:
            return self._read_files(label, keys)
        except UnclearError as error:
            faults.add(results_key_path(label), self._message_with_advice(error, label, data))
        except StudyError as error:
            faults.add(results_key_path(label), str(error))
        except OSError as error:
            faults.add(results_key_path(label), f"cannot read {error.filename}: {error.strerror}")
        return []

    def _read_files(self, label: str, keys: EntryKeys) -> list[ImportedAlgorithm]:
        return read_entry(label, keys, self.expected, self.directory, self.output)

    def _validate_keys(self, label: str, data: Any, faults: Faults) -> EntryKeys | None:
        """Return an entry's validated keys, or None after reporting invalid ones to `faults`."""
        where = ("algorithms", label)
        section = parse_section(schema.ResultsSection, data, where, faults)
        budget = parse_section(
            schema.BudgetSection, section.budget or self.budget, (*where, "budget"), faults
        )
        columns_section = parse_section(
            schema.ColumnsSection, section.columns, (*where, "columns"), faults
        )
        columns = columns_section.model_dump(exclude_none=True)
        if section.columns is not None and not faults.any_within(where):
            _check_columns(columns, (*where, "columns"), faults)
        if faults.any_within(where):
            return None
        keys = section.model_dump(exclude={"budget", "columns"}) | budget.model_dump()
        return EntryKeys(**keys, columns=columns or None)

    def _message_with_advice(self, error: UnclearError, label: str, data: Mapping[str, Any]) -> str:
        """Return the message for an ambiguous file, with suggested entries that can read it."""

        def try_entry(entry: Mapping[str, Any]) -> list[ImportedAlgorithm]:
            """Return a candidate entry's algorithms, or raise StudyError if it is unusable."""
            faults = Faults()
            if (keys := self._validate_keys(label, dict(entry), faults)) is None:
                raise faults.error()
            algorithms = self._read_files(label, keys)
            # An algorithm has one sample (its results) for each problem.
            problem_names = [list(map(problem_name, each.samples)) for each in algorithms]
            all_have_dimensions = all(name.dimensions for each in problem_names for name in each)
            # Tell problems apart by their dimensions too, if all of them state those.
            problem_sets = [
                {(n.key, all_have_dimensions and n.dimensions) for n in each}
                for each in problem_names
            ]
            if not set.intersection(*problem_sets):
                raise StudyError("no problem has results of every algorithm")
            # These calls raise StudyError if the results do not fit the study's problems, or if
            # the key `holds` is needed to say whether they are objective values or errors.
            for algorithm in algorithms if self.problems else ():
                matched = match_samples(algorithm, self.problems)
                for problem in self.problems:
                    resolve_holds(matched[problem.label], problem, keys.holds is not None)
            return algorithms

        return message_with_advice(error, label, data, try_entry)


def _check_columns(columns: Mapping[str, Any], where: KeyPath, faults: Faults) -> None:
    """Report an error unless `columns` describes either single runs or summary statistics."""
    if ("result" in columns) == ("mean" in columns):
        faults.add(where, "required: either `result`, for runs, or `mean`, for summaries")
    elif "sd" in columns and "mean" not in columns:
        faults.add((*where, "sd"), "belongs with `mean`, but `result` says that these are runs")
    elif "mean" in columns and (
        run_columns := [role for role in columns if role not in _SUMMARY_COLUMNS]
    ):
        faults.add(
            (*where, run_columns[0]),
            "belongs with `result`, but `mean` says that these are summaries",
        )


def is_imported(data: Any) -> bool:
    """Return whether an entry under `algorithms` imports results.

    An entry with `type` or `command` never does: its other keys are the algorithm's parameters. A
    misspelt `results` counts, so that the misspelling is reported when the entry is read.
    """
    if not isinstance(data, dict) or "type" in data or "command" in data:
        return False
    return any(closest_name(str(key), ["results"]) for key in data)


def imports_only(study: Any) -> bool:
    """Return whether every entry under `algorithms` in a study's raw data imports results."""
    entries = study.get("algorithms") if isinstance(study, dict) else None
    return isinstance(entries, dict) and bool(entries) and all(map(is_imported, entries.values()))


def results_key_path(entry: str) -> KeyPath:
    """Return the key path of the `results` key in the entry whose label is `entry`."""
    return ("algorithms", entry, "results")
