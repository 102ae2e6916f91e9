"""From an entry with `results` to the algorithms that its files have, with all their runs."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from swarmstudy.importing import formats, patterns
from swarmstudy.importing.files import tables_in
from swarmstudy.importing.formats import cec, study_folder
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import EntryKeys, Source
from swarmstudy.importing.table import COMMON_FILTERS
from swarmstudy.storage.files import content_digest, digest
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError, unknown_name
from swarmstudy.text.labels import find_label, folded
from swarmstudy.text.wording import comma_list

UNNAMED = "problem"  # of a file that names none
_TABLE_ENDINGS = (".txt", ".csv", ".tsv", ".dat", ".xlsx")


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


def read_entry(label: str, keys: EntryKeys, directory: Path, output: Path) -> list[Found]:
    """Raises StudyError or OSError. `output` is the study's own folder, which is not to be read."""
    entry = Entry(label, keys)
    _read_files(entry, directory, output)
    return _by_algorithm(entry)


def _read_files(entry: Entry, directory: Path, output: Path) -> None:
    runs = 0
    for source in _sources(entry, directory):
        path, own = source.path.resolve(), output.resolve()
        if (path == own and path.is_dir()) or path.parent == own / "tables":
            raise source.error("this study writes there itself; give it another `output`")
        for name, samples, files in _read(source):
            entry.formats.append(name)
            entry.samples += samples
            entry.files += files
            if (runs := runs + sum(sample.results.size for sample in samples)) > limits.TRIALS:
                raise source.error(f"the runs are over the limit of {limits.TRIALS:,}")
    entry.files = [*dict.fromkeys(entry.files)]
    entry.digest = digest(*map(content_digest, entry.files))
    is_stated = entry.keys.evaluations or entry.keys.evaluations_per_dimension
    if not is_stated and (message := cec.check_names(entry.samples)):
        raise StudyError(message)


def _sources(entry: Entry, directory: Path) -> Iterator[Source]:
    for path, parts in patterns.find(entry.keys.results, directory):
        found = [(path, parts)]
        if path.is_dir() and not study_folder.table_in(path).is_file():
            found = _cec_files(path, parts)
        for file, named in found:
            name = os.path.relpath(file, directory) if file.is_relative_to(directory) else str(file)
            source = Source(file, name, entry.keys, remarks=entry.remarks, doubts=entry.doubts)
            if not (file.is_file() or file.is_dir()):
                raise source.error("this is neither a file nor a folder")
            yield source.named(named)


def _cec_files(folder: Path, parts: patterns.Parts) -> list[tuple[Path, patterns.Parts]]:
    files = [folder / name for name in patterns.names_in(folder)]
    tables = [file for file in files if file.suffix.lower() in _TABLE_ENDINGS]
    named = [(file, patterns.match(cec.USUAL_NAME, file.stem, {})) for file in tables]
    if found := [(file, more | parts) for file, more in named if more is not None]:
        if len(found) > limits.RESULTS_FILES:
            raise StudyError(f"{folder} has over the limit of {limits.RESULTS_FILES:,} files")
        return found
    raise StudyError(
        f"the folder {folder} has neither the tables/trials.csv of a finished study, nor files "
        'with names such as jSO_5_10.txt. Name a file, or a pattern such as "runs/{algorithm}.csv"'
    )


def _read(source: Source) -> Iterator[tuple[str, list[Sample], list[Path]]]:
    """The name of the format, the samples, and the files that they come from."""
    if source.path.is_dir():
        yield study_folder.NAME, *study_folder.read(source)
        return
    for table in tables_in(source):
        kept = table.filtered()
        for module in formats.of_tables():
            if (samples := module.read(kept)) is not None:
                yield module.NAME, samples, [source.path]
                break


def _by_algorithm(entry: Entry) -> list[Found]:
    """One for each algorithm of the files. If the entry's label is one of them, just that."""
    spellings: dict[str, str] = {}
    by_name: dict[str, list[Sample]] = {}
    for sample in _wanted(entry):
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
        seen: dict[tuple[str, int | None], Sample] = {}
        for sample in samples:
            problem = problem_name(sample)
            if (first := seen.setdefault((problem.key, problem.dimensions), sample)) is not sample:
                raise StudyError(
                    f"found {problem} twice: as '{first.problem}' in {first.file}, and as "
                    f"'{sample.problem}' in {sample.file}"
                )
    return [
        Found(name if len(by_name) > 1 else entry.label, entry, samples)
        for name, samples in by_name.items()
    ]


def _wanted(entry: Entry) -> list[Sample]:
    """Those that `only` asks for."""
    samples = entry.samples
    for typed, wanted in (entry.keys.only or {}).items():
        if (key := typed.lower()) not in COMMON_FILTERS:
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
    return [sample.problem, name.stem, *numbered]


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
