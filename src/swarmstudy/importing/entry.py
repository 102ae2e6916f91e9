"""Read the files of one entry, and return the algorithms in them with their runs.

An entry is an item under `algorithms` in the study file, here one with a `results` key. Runs are
held in samples, each the runs (or summary statistics) of one algorithm on one problem.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from swarmstudy.importing import cec_rules, formats, logs, study_folder
from swarmstudy.importing.advice.proposals import add_suggestions, unclear_folder_error
from swarmstudy.importing.check import check_table, gaps
from swarmstudy.importing.check.contestants import DroppedAlgorithmError
from swarmstudy.importing.file_finding import find_sources
from swarmstudy.importing.file_tables import tables_in
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.run_files import pool_run_files, with_file_name_column
from swarmstudy.importing.sample import SAMPLE_KEYS, Sample
from swarmstudy.importing.source import EntryKeys, ResultsSource, StudyHints
from swarmstudy.importing.table import NoRowsChosenError, UnclearError
from swarmstudy.storage.files import checksum_of_strings, file_checksum
from swarmstudy.tabular.file import Cells
from swarmstudy.text.faults import StudyError, unknown_name_message
from swarmstudy.text.labels import find_label, normalise_label
from swarmstudy.text.wording import comma_list, format_count

UNNAMED_PROBLEM = "problem"  # the name of the problem if the file gives none


@dataclass
class ImportedEntry:
    """Everything that was read from the files of one entry."""

    label: str
    keys: EntryKeys
    samples: list[Sample] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    formats: list[str] = field(default_factory=list)  # the format of each table, log or folder
    # Notes and warnings for the user. Each message maps to the names of the files concerned.
    remarks: dict[str, list[str]] = field(default_factory=dict)
    cautions: dict[str, list[str]] = field(default_factory=dict)
    checksum: str = ""  # covers the contents of all the files


@dataclass(frozen=True)
class ImportedAlgorithm:
    """One algorithm in an entry's files, before it is matched to the study's problems."""

    label: str
    entry: ImportedEntry
    samples: list[Sample]


def read_entry(
    label: str, keys: EntryKeys, hints: StudyHints, directory: Path, output: Path
) -> list[ImportedAlgorithm]:
    """Read the entry's files, and return the algorithms in them that the entry selects.

    Relative paths start at `directory`. `output` is this study's output folder, which must not be
    imported. Raise StudyError or OSError if the files cannot be read or are inconsistent.
    """
    entry = ImportedEntry(label, keys)
    entry_source = ResultsSource(
        directory,
        keys.results,
        keys,
        hints,
        label=label,
        remarks=entry.remarks,
        cautions=entry.cautions,
    )
    _read_files(entry, entry_source, output)
    selected = _selected_samples(entry)
    gaps.check_same_statistics(selected, entry_source)
    return _group_by_algorithm(entry, selected)


def _read_files(entry: ImportedEntry, entry_source: ResultsSource, output: Path) -> None:
    """Read every file that the entry names, and fill in the fields of `entry`."""
    run_count = 0
    samples_by_run_file: list[list[Sample]] = []  # from files whose path pattern has {run}
    samples: list[Sample] = []
    for source in find_sources(entry_source):
        path, output_path = source.path.resolve(), output.resolve()
        if (path == output_path and path.is_dir()) or path.parent == output_path / "tables":
            raise source.error(
                "this is the study's own output folder; change `results`, or give the study "
                "another `output`"
            )
        for format_name, new_samples, files, run in _read_source(source):
            entry.formats.append(format_name)
            entry.files += files
            if run and new_samples:
                samples_by_run_file.append(with_file_name_column(new_samples, source, run))
            else:
                samples += new_samples
            run_count += sum(sample.results.size for sample in new_samples)
            source.check_run_limit(run_count)
    samples += pool_run_files(samples_by_run_file, entry_source)
    # These two fields were needed only to check the import.
    stripped = [replace(sample, cells=(), other_columns={}) for sample in samples]
    entry.samples = cec_rules.resolve_competitions(stripped, entry_source)
    if message := _run_count_mismatch(entry.samples, entry.keys):
        raise entry_source.error(message)
    entry.files = [*dict.fromkeys(entry.files)]
    entry.checksum = checksum_of_strings(*map(file_checksum, entry.files))
    if not (entry.keys.evaluations or entry.keys.evaluations_per_dimension):
        # A user whose names really give a size that CEC lacks skips this check by stating a budget.
        cec_rules.check_order_in_names(entry.samples)


class _ReadSamples(NamedTuple):
    """The samples from one table, log or output folder."""

    format: str
    samples: list[Sample]
    files: list[Path]  # the files that the samples come from
    run: str  # the text that matched {run} in the entry's path pattern, or ""


def _read_source(source: ResultsSource) -> Iterator[_ReadSamples]:
    """Yield the samples of another study's output folder, of a log, or of each table in a file."""
    if study_folder.trials_table_path(source.path).is_file():
        yield _ReadSamples(study_folder.NAME, *study_folder.read(source), source.run)
    elif not source.keys.columns and (logged := logs.read(source)):
        yield _ReadSamples(*logged, source.run)
    elif source.path.is_dir():
        raise unclear_folder_error(source)
    else:
        for cells, table_source in tables_in(source):
            try:
                name, samples = _read_table(cells, table_source)
                if not table_source.run and (
                    message := _run_count_mismatch(samples, table_source.keys)
                ):
                    # The numbers may be means, not runs, so suggest other ways to read the table.
                    raise UnclearError(table_source.error(message))
            except NoRowsChosenError:
                if not table_source.run:
                    raise
                table_source.add_remark("files without a row that `only` asks for are left out")
                continue
            except UnclearError as error:
                raise add_suggestions(error, cells, table_source) from None
            yield _ReadSamples(name, samples, [source.path], table_source.run)


def _read_table(cells: Cells, source: ResultsSource) -> tuple[str, list[Sample]]:
    """Read and verify one table, and return the name of its format and its samples.

    Messages about the table are added to `source`. If an algorithm was dropped because its name was
    misread (such as the optimiser RUN, taken for the heading of run numbers), read the table again
    with that name marked as an algorithm.
    """
    # `attempt` is a copy of `source` with the reader's messages, which are kept only on success.
    name, samples, attempt = formats.read(cells, source)
    try:
        samples = check_table(samples, cells, attempt)
    except DroppedAlgorithmError as error:
        if error.name in source.known_algorithms:
            raise
        known_names = (*source.known_algorithms, error.name)
        return _read_table(cells, replace(source, known_algorithms=known_names))
    source.merge_messages(attempt)
    return name, samples


def _run_count_mismatch(samples: list[Sample], keys: EntryKeys) -> str | None:
    """Return an error message if a sample's number of runs is not `keys.run_count`, or else None.

    Nothing is checked if that key is not set, or for a sample of summary statistics.
    """
    for sample in samples:
        if keys.run_count and not sample.summary and sample.results.size != keys.run_count:
            found = f"{format_count(sample.results.size, 'run')} on {problem_name(sample)}"
            return f"found {found}, but `run_count` is {keys.run_count}"
    return None


def _group_by_algorithm(entry: ImportedEntry, selected: list[Sample]) -> list[ImportedAlgorithm]:
    """Group the samples by algorithm. Raise StudyError if there are none, or if some conflict.

    If the entry's label is the name of one of several algorithms, return just that one and add a
    remark to the entry, unless the entry's `only` filter lists algorithms. If one algorithm is
    returned, it takes the entry's label.
    """
    first_spellings: dict[str, str] = {}
    by_name: dict[str, list[Sample]] = {}
    for sample in selected:
        if not sample.problem:
            sample = replace(sample, problem=UNNAMED_PROBLEM)
        name = first_spellings.setdefault(normalise_label(sample.algorithm), sample.algorithm)
        by_name.setdefault(name, []).append(sample)
    if not by_name:
        raise StudyError("found no runs")
    has_algorithm_filter = "algorithm" in map(str.lower, entry.keys.only or {})
    if (
        len(by_name) > 1
        and not has_algorithm_filter
        and (own_name := find_label(entry.label, by_name))
    ):
        others = comma_list([name for name in by_name if name != own_name])
        entry.remarks[f"the other algorithms are left out ({others})"] = []
        by_name = {own_name: by_name[own_name]}
    for samples in by_name.values():
        # An algorithm cannot have both summaries and runs.
        file_by_is_summary = {bool(sample.summary): sample.file for sample in samples}
        if len(file_by_is_summary) > 1:
            raise StudyError(
                f"{file_by_is_summary[True]} has summaries, and {file_by_is_summary[False]} runs. "
                "A contestant can have only one kind, so use a pattern that matches only the "
                "files of one kind"
            )
        # A problem must have its number of dimensions in all files or in none.
        with_dimensions = {sample.problem: sample for sample in samples if sample.dimensions}
        for sample in samples:
            if not sample.dimensions and (other := with_dimensions.get(sample.problem)):
                raise StudyError(
                    f"found {problem_name(other)} in {other.file}, and {sample.problem} without a "
                    f"size in {sample.file}. Give the size of both, or name them differently"
                )
        # A problem must not appear twice, even under different spellings.
        seen: dict[tuple[str, int | None], Sample] = {}
        for sample in samples:
            problem = problem_name(sample)
            if (first := seen.setdefault((problem.key, problem.dimensions), sample)) is not sample:
                advice = (
                    "If they are two problems, rename one, so that they do not share a function "
                    "number"
                    if first.file == sample.file
                    else "If a part of their paths names the algorithm or the run, put "
                    "{algorithm} or {run} there in a pattern"
                )
                raise StudyError(
                    f"found {problem} twice: as '{first.problem}' in {first.file}, and as "
                    f"'{sample.problem}' in {sample.file}. {advice}"
                )
    return [
        ImportedAlgorithm(name if len(by_name) > 1 else entry.label, entry, samples)
        for name, samples in by_name.items()
    ]


def _selected_samples(entry: ImportedEntry) -> list[Sample]:
    """Return the samples that pass the entry's `only` filter by algorithm, problem or dimensions.

    Each of these three keys that the filter has adds a remark to the entry. Its other keys were
    applied when the tables were read. Raise StudyError if the filter lists a name that no sample
    has.
    """
    samples = entry.samples
    for typed_key, wanted in (entry.keys.only or {}).items():
        if (key := typed_key.lower()) not in SAMPLE_KEYS:
            continue
        spellings_by_sample = [_spellings(sample, key) for sample in samples]
        present = [*dict.fromkeys(names[0] for names in spellings_by_sample)]
        accepted_names = {normalise_label(name) for names in spellings_by_sample for name in names}
        for text in wanted:
            if normalise_label(text) not in accepted_names:
                raise StudyError(f"only: {unknown_name_message(key, text, filter(None, present))}")
        is_selected = [
            bool({*map(normalise_label, names)} & {*map(normalise_label, wanted)})
            for names in spellings_by_sample
        ]
        samples = [sample for sample, keep in zip(samples, is_selected, strict=True) if keep]
        entry.remarks[f"only the {key} {comma_list(wanted)} is taken"] = []
    return samples


def _spellings(sample: Sample, key: str) -> list[str]:
    """Return the texts by which `only` may refer to the sample's algorithm, problem or dimensions.

    `key` says which of the three. For example, the problem "f05" may also be written "F5" or "5".
    The first text is the one to show in messages.
    """
    name = problem_name(sample)
    if key == "algorithm":
        return [sample.algorithm]
    if key == "dimensions":
        return [str(name.dimensions or "")]
    numbered = [] if name.number is None else [f"F{name.number}", str(name.number)]
    return [sample.problem, name.stem, str(name), *numbered]


def with_unique_labels(
    algorithms: list[ImportedAlgorithm], other_labels: list[str]
) -> list[ImportedAlgorithm]:
    """Return the algorithms, relabelled where a label clashes with another label in the study.

    `other_labels` are those of the study's algorithms that are not in `algorithms`. All algorithms
    of the clashing entry are relabelled: if the entry "Old" has DE and PSO, and the study has
    another DE, the two become "DE (Old)" and "PSO (Old)". An entry with one algorithm is never
    relabelled.
    """
    label_counts = Counter(
        normalise_label(label)
        for label in (*other_labels, *(algorithm.label for algorithm in algorithms))
    )
    algorithms_per_entry = Counter(algorithm.entry.label for algorithm in algorithms)
    entries_with_clash = {
        algorithm.entry.label
        for algorithm in algorithms
        if label_counts[normalise_label(algorithm.label)] > 1
    }
    entries_to_relabel = {label for label in entries_with_clash if algorithms_per_entry[label] > 1}
    return [
        replace(algorithm, label=f"{algorithm.label} ({algorithm.entry.label})")
        if algorithm.entry.label in entries_to_relabel
        else algorithm
        for algorithm in algorithms
    ]
