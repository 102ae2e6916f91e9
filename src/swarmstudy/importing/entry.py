"""From an entry with `results` to the algorithms that its files have, with all their runs."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from swarmstudy.importing import cec_rules, formats, logs, study_folder
from swarmstudy.importing.advice.proposals import unclear_folder, with_proposals
from swarmstudy.importing.check import check_table, gaps
from swarmstudy.importing.check.contestants import DroppedContestantError
from swarmstudy.importing.files import tables_in
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.run_files import pooled_files, with_rest_of_name
from swarmstudy.importing.sample import SAMPLE_KEYS, Sample
from swarmstudy.importing.source import EntryKeys, Expected, Source
from swarmstudy.importing.sources import sources_of
from swarmstudy.importing.table import NoRowsChosenError, UnclearError
from swarmstudy.storage.files import content_digest, digest
from swarmstudy.tabular.file import Cells
from swarmstudy.text.faults import StudyError, unknown_name
from swarmstudy.text.labels import find_label, folded
from swarmstudy.text.wording import comma_list, count

UNNAMED = "problem"  # of a file that names none


@dataclass
class Entry:
    """What the files of one entry gave."""

    label: str
    keys: EntryKeys
    samples: list[Sample] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    formats: list[str] = field(default_factory=list)
    remarks: dict[str, list[str]] = field(default_factory=dict)  # see Source
    doubts: dict[str, list[str]] = field(default_factory=dict)
    digest: str = ""


@dataclass(frozen=True)
class Found:
    """One algorithm of an entry's files, before it is matched to the study's problems."""

    label: str
    entry: Entry
    samples: list[Sample]


def read_entry(
    label: str, keys: EntryKeys, expected: Expected, directory: Path, output: Path
) -> list[Found]:
    """Raises StudyError or OSError. `output` is the study's own folder, which is not to be read."""
    entry = Entry(label, keys)
    whole = Source(
        directory,
        keys.results,
        keys,
        expected,
        label=label,
        remarks=entry.remarks,
        doubts=entry.doubts,
    )
    _read_files(entry, whole, output)
    wanted = _wanted(entry)
    gaps.check_same_statistics(wanted, whole)
    return _by_algorithm(entry, wanted)


def _read_files(entry: Entry, whole: Source, output: Path) -> None:
    runs = 0
    files_of_runs: list[list[Sample]] = []  # those whose samples a pattern's {run} puts together
    samples: list[Sample] = []
    for source in sources_of(whole):
        path, own = source.path.resolve(), output.resolve()
        if (path == own and path.is_dir()) or path.parent == own / "tables":
            raise source.error("this study writes there itself; give it another `output`")
        for name, found, files, run in _read(source):
            entry.formats.append(name)
            entry.files += files
            if run and found:
                files_of_runs.append(with_rest_of_name(found, source, run))
            else:
                samples += found
            runs += sum(sample.results.size for sample in found)
            source.check_limit(runs)
    samples += pooled_files(files_of_runs, whole)
    checked = [replace(sample, cells=(), other_columns={}) for sample in samples]
    entry.samples = cec_rules.completed(checked, whole)
    if message := _wrong_count(entry.samples, entry.keys):
        raise whole.error(message)
    entry.files = [*dict.fromkeys(entry.files)]
    entry.digest = digest(*map(content_digest, entry.files))
    if not (entry.keys.evaluations or entry.keys.evaluations_per_dimension):
        cec_rules.check_order_in_names(entry.samples)


class _Read(NamedTuple):
    format: str
    samples: list[Sample]
    files: list[Path]  # that they come from
    run: str  # what a pattern's {run} stood for


def _read(source: Source) -> Iterator[_Read]:
    if study_folder.table_in(source.path).is_file():
        yield _Read(study_folder.NAME, *study_folder.read(source), source.run)
    elif not source.keys.columns and (logged := logs.read(source)):
        yield _Read(*logged, source.run)
    elif source.path.is_dir():
        raise unclear_folder(source)
    else:
        for cells, table in tables_in(source):
            try:
                name, samples = _read_table(cells, table)
                if not table.run and (message := _wrong_count(samples, table.keys)):
                    raise UnclearError(table.error(message))  # each number may be a mean
            except NoRowsChosenError:
                if not table.run:
                    raise
                table.remark("files without a row that `only` asks for are left out")
                continue
            except UnclearError as error:
                raise with_proposals(error, cells, table) from None
            yield _Read(name, samples, [source.path], table.run)


def _read_table(cells: Cells, source: Source) -> tuple[str, list[Sample]]:
    """Return the name of the table's format and its samples, once they have passed the check."""
    name, samples, attempt = formats.read(cells, source)
    try:
        samples = check_table(samples, cells, attempt)
    except DroppedContestantError as error:
        if error.name in source.known_algorithms:
            raise
        known = (*source.known_algorithms, error.name)
        return _read_table(cells, replace(source, known_algorithms=known))
    source.take_remarks(attempt)
    return name, samples


def _wrong_count(samples: list[Sample], keys: EntryKeys) -> str | None:
    for sample in samples:
        if keys.run_count and not sample.summary and sample.results.size != keys.run_count:
            found = f"{count(sample.results.size, 'run')} on {problem_name(sample)}"
            return f"found {found}, but `run_count` is {keys.run_count}"
    return None


def _by_algorithm(entry: Entry, wanted: list[Sample]) -> list[Found]:
    """One for each algorithm of the files. If the entry's label is one of them, just that."""
    spellings: dict[str, str] = {}
    by_name: dict[str, list[Sample]] = {}
    for sample in wanted:
        if not sample.problem:
            sample = replace(sample, problem=UNNAMED)
        name = spellings.setdefault(folded(sample.algorithm), sample.algorithm)
        by_name.setdefault(name, []).append(sample)
    if not by_name:
        raise StudyError("found no runs")
    chooses = "algorithm" in map(str.lower, entry.keys.only or {})
    if len(by_name) > 1 and not chooses and (own := find_label(entry.label, by_name)):
        others = comma_list([name for name in by_name if name != own])
        entry.remarks[f"the other algorithms are left out ({others})"] = []
        by_name = {own: by_name[own]}
    for samples in by_name.values():
        if len(kinds := {bool(sample.summary): sample.file for sample in samples}) > 1:
            raise StudyError(
                f"{kinds[True]} has summaries, and {kinds[False]} runs. A contestant can have only "
                "one kind, so name the files of that with a pattern"
            )
        sized = {sample.problem: sample for sample in samples if sample.dimensions}
        for sample in samples:
            if not sample.dimensions and (other := sized.get(sample.problem)):
                raise StudyError(
                    f"found {problem_name(other)} in {other.file}, and {sample.problem} without a "
                    f"size in {sample.file}. Give the size of both, or name them differently"
                )
        seen: dict[tuple[str, int | None], Sample] = {}
        for sample in samples:
            problem = problem_name(sample)
            if (first := seen.setdefault((problem.key, problem.dimensions), sample)) is not sample:
                advice = (
                    "If they are two problems, give one a name without that number"
                    if first.file == sample.file
                    else "If a part of their paths names the algorithm or the run, put "
                    "{algorithm} or {run} there in a pattern"
                )
                raise StudyError(
                    f"found {problem} twice: as '{first.problem}' in {first.file}, and as "
                    f"'{sample.problem}' in {sample.file}. {advice}"
                )
    return [
        Found(name if len(by_name) > 1 else entry.label, entry, samples)
        for name, samples in by_name.items()
    ]


def _wanted(entry: Entry) -> list[Sample]:
    """Those that `only` asks for."""
    samples = entry.samples
    for typed, wanted in (entry.keys.only or {}).items():
        if (key := typed.lower()) not in SAMPLE_KEYS:
            continue
        spelled = [_spellings(sample, key) for sample in samples]
        present = [*dict.fromkeys(names[0] for names in spelled)]
        known = {folded(name) for names in spelled for name in names}
        for text in wanted:
            if folded(text) not in known:
                raise StudyError(f"only: {unknown_name(key, text, filter(None, present))}")
        kept = [bool({*map(folded, names)} & {*map(folded, wanted)}) for names in spelled]
        samples = [sample for sample, keep in zip(samples, kept, strict=True) if keep]
        entry.remarks[f"only the {key} {comma_list(wanted)} is taken"] = []
    return samples


def _spellings(sample: Sample, key: str) -> list[str]:
    name = problem_name(sample)
    if key == "algorithm":
        return [sample.algorithm]
    if key == "dimensions":
        return [str(name.dimensions or "")]
    numbered = [] if name.number is None else [f"F{name.number}", str(name.number)]
    return [sample.problem, name.stem, str(name), *numbered]


def kept_apart(contestants: list[Found], others: list[str]) -> list[Found]:
    """A file's "DE" becomes "DE (Old)" if the study has another DE, and so do its neighbours."""
    uses = Counter(folded(label) for label in (*others, *(each.label for each in contestants)))
    sizes = Counter(each.entry.label for each in contestants)
    shared = {each.entry.label for each in contestants if uses[folded(each.label)] > 1}
    clashing = {label for label in shared if sizes[label] > 1}
    return [
        replace(each, label=f"{each.label} ({each.entry.label})")
        if each.entry.label in clashing
        else each
        for each in contestants
    ]
