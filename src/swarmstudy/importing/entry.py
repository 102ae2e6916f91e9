"""From an entry with `results` to the algorithms that its files have, with all their runs."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from swarmstudy.importing import cec_rules, formats, logs, patterns, study_folder
from swarmstudy.importing.advice.proposals import unclear_folder, with_proposals
from swarmstudy.importing.check import check_table, gaps, pooling
from swarmstudy.importing.check.contestants import DroppedContestantError
from swarmstudy.importing.files import tables_in
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.sample import SAMPLE_KEYS, OtherColumn, Sample
from swarmstudy.importing.source import EntryKeys, Expected, Source
from swarmstudy.importing.sources import sources_of
from swarmstudy.importing.table import NoRowsChosenError, UnclearError
from swarmstudy.storage.files import content_digest, digest
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.file import Cells
from swarmstudy.tabular.rounding import Places, Rounding
from swarmstudy.text.faults import StudyError, unknown_name
from swarmstudy.text.labels import find_label, folded
from swarmstudy.text.wording import comma_list, count

UNNAMED = "problem"  # of a file that names none
_RUN_NUMBER = re.compile(r"((?<![^\W_])|(?<=run)|(?<=seed))[0-9]+", re.IGNORECASE)
_BY_RUN = ("evaluations", "iterations", "seconds", "optimum")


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
        directory, keys.results, keys, expected, remarks=entry.remarks, doubts=entry.doubts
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
                files_of_runs.append([_with_rest_of_name(each, source, run) for each in found])
            else:
                samples += found
            runs += sum(sample.results.size for sample in found)
            source.check_limit(runs)
    samples += _pooled_files(files_of_runs, whole)
    checked = [replace(sample, cells=(), other_columns={}) for sample in samples]
    entry.samples = cec_rules.completed(checked, whole)
    if message := _wrong_count(entry.samples, entry.keys):
        raise whole.error(message)
    entry.files = [*dict.fromkeys(entry.files)]
    entry.digest = digest(*map(content_digest, entry.files))
    if not (entry.keys.evaluations or entry.keys.evaluations_per_dimension):
        cec_rules.check_order_in_names(entry.samples)


def _pooled_files(files: list[list[Sample]], whole: Source) -> list[Sample]:
    """Return one sample for each algorithm and problem, with the runs of all files but copies."""
    copies = pooling.copies_among(files, whole)
    parts: dict[tuple[str, str, int | None], list[Sample]] = defaultdict(list)
    for sample in (
        each for index, file in enumerate(files) if index not in copies for each in file
    ):
        parts[folded(sample.algorithm), folded(sample.problem), sample.dimensions].append(sample)
    pooling.check_runs_belong_together([pooled(s) for s in parts.values() if len(s) > 1], whole)
    return list(map(pooled, parts.values()))


def _with_rest_of_name(sample: Sample, source: Source, run: str) -> Sample:
    """Return the sample with one more column: the pattern that fits only its kind of file.

    That has what the stars stood for, and any setting in the run's name, as in "3_pop50".
    """
    pattern = patterns.with_stars_filled_in(source.keys.results, source.path)
    narrower = _RUN_NUMBER.sub("{run}", run, count=1)
    if "{run}" in narrower and re.search(r"[^\W\d_]{2}[0-9]", narrower):
        pattern = pattern.replace("{run}", narrower)
    column = {OtherColumn("", 0, has_run_column=True): [pattern] * sample.results.size}
    return replace(sample, other_columns={**sample.other_columns, **column})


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


def pooled(samples: list[Sample]) -> Sample:
    first = samples[0]
    if len(samples) == 1:
        return first
    for other in samples[1:]:
        if other.summary or first.summary or other.holds != first.holds:
            raise StudyError(f"{first.file} and {other.file} do not hold runs of one kind")
    results = np.concatenate([sample.results for sample in samples])
    joined: dict[str, Any] = {name: _joined(samples, name, np.nan) for name in _BY_RUN}
    counts = {(sample.checkpoints, sample.curve_iterations) for sample in samples}
    if len(counts) == 1 and all(sample.curves is not None for sample in samples):
        joined["curves"] = np.concatenate([s.curves for s in samples if s.curves is not None])
    else:
        joined |= {"curves": None, "checkpoints": (), "curve_iterations": ()}
    for name in ("traces", "points"):
        parts = [getattr(sample, name) for sample in samples]
        joined[name] = sum(parts, ()) if all(parts) else ()
    shared = [key for key in first.other_columns if all(key in s.other_columns for s in samples)]
    joined["other_columns"] = {
        key: [cell for sample in samples for cell in sample.other_columns[key]] for key in shared
    }
    budgets = [sample.budget for sample in samples]
    return replace(
        first,
        results=results,
        cells=(),
        seeds=tuple(range(1, results.size + 1)),
        rounding=_shared_rounding(samples, results),
        budget=max(filter(None, budgets)) if all(budgets) else None,
        violation=_joined(samples, "violation", 0.0),
        **joined,
    )


def _joined(samples: list[Sample], name: str, unknown: float) -> Any:
    parts = [getattr(sample, name) for sample in samples]
    if all(part is None for part in parts):
        return None
    sizes = (sample.results.size for sample in samples)
    return np.concatenate(
        [
            np.full(size, unknown) if part is None else part
            for part, size in zip(parts, sizes, strict=True)
        ]
    )


def _shared_rounding(samples: list[Sample], results: Floats) -> Rounding:
    """One program wrote them all, and the longest numbers show its rule."""
    telling = [sample for sample in samples if _shows_its_rounding(sample)] or samples
    some = results[:100].tolist()
    return min(
        (sample.rounding for sample in telling),
        key=lambda rounding: sum(map(rounding.likely.half_step, some)),
    )


def _shows_its_rounding(sample: Sample) -> bool:
    """A file with only such as 0 or NaN looks exact, however few digits its program writes."""
    return sample.rounding.likely != Places() or bool((sample.results % 1 > 0).any())
