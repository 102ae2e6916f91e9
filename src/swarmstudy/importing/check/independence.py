"""Check that imported runs are independent: not steps of one run's progress, means or copies.

A sample is the runs of one algorithm on one problem. If the study file has the key `runs`, which
says whether runs are rows or columns, some of these checks add a caution (a warning in the report)
instead of raising an error.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.pooling import MIN_VALUES_FOR_COPY
from swarmstudy.importing.check.reading import TableReading
from swarmstudy.importing.headings import MAX_STATISTICS
from swarmstudy.importing.progress import SORTED_RUNS_CAUTION, look_like_progress
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import UnclearError
from swarmstudy.study.runs import Floats
from swarmstudy.text.wording import short_list

_MAX_SORTED_RUNS = 19  # up to this many results may be in rising order without a caution
# With at least this many distinct results, a repeat or a match with their mean is hardly chance.
_MIN_DISTINCT_VALUES = 5


def check_runs_are_not_progress(reading: TableReading) -> None:
    """Raise UnclearError if the results improve steadily, as in one run's progress.

    If the table or study file labels the results as runs, only add a caution. Also add a caution if
    many unlabelled objective values keep rising, since they may be the progress of a run that
    maximises.
    """
    source, samples = reading.source, reading.samples
    if samples[0].summary or reading.has_column_for("progress"):
        return
    label_groups = [
        [column.heading for column in reading.columns if column.role == "result"],
        *(
            map(reading.text, column.addresses)
            for column in reading.columns
            if column.role == "label"
        ),
    ]
    are_labelled = (
        source.keys.runs
        or len(samples[0].cells) < samples[0].results.size  # a cell has a list of runs
        or reading.has_column_for("run")
        or any(all(map(headings.names_a_run, texts)) for texts in label_groups)
    )
    # Errors are distances from the optimum, so they never rise as a run progresses.
    results, holds_errors = [sample.results for sample in samples], samples[0].holds == "errors"
    if look_like_progress(results, source.may_maximise and not holds_errors):
        if not are_labelled:
            reason = (
                "each result is better than the one before, so these look like a run's progress, "
                "and not like independent runs"
            )
            raise UnclearError(source.error(reason))
        source.add_caution(SORTED_RUNS_CAUTION)
    negated = [-values for values in results if values.size > _MAX_SORTED_RUNS]
    if not (are_labelled or holds_errors) and look_like_progress(negated):
        source.add_caution(
            "the results rise in order. If they are sorted runs, add `runs`; if they are "
            "progress, add `maximize: true`"
        )


def check_runs_are_not_repeated(reading: TableReading) -> None:
    """Raise StudyError if unnumbered runs repeat earlier ones, as after pasting rows twice.

    If the study file has `runs`, only add a caution.
    """
    source = reading.source
    if reading.has_column_for("run") or reading.has_column_for("progress"):
        return
    varied = [s for s in reading.samples if np.unique(s.results).size >= MIN_VALUES_FOR_COPY]
    starts = {sample: _start_of_repeat(list(map(str, sample.results))) for sample in varied}
    for sample, start in starts.items():
        # A repeat that starts early may be chance, if runs keep ending in a few local optima. So it
        # counts only if every sample in `varied` has a repeat.
        if start and (start >= 2 * _MIN_DISTINCT_VALUES or all(starts.values())):
            if source.keys.runs:
                source.add_caution(
                    "some runs repeat those before them; check that they are not copies"
                )
                return
            message = (
                "from here on, runs repeat those before them. Delete the copies, or add "
                "`runs: rows` if they only tie"
            )
            raise source.error(message, sample.cells[min(start, len(sample.cells) - 1)].line)


def _start_of_repeat(results: list[str]) -> int | None:
    """Return the index at which the results start to repeat, or None if they do not.

    They may repeat as a block (a, b, c, a, b, c) or row by row (a, a, b, b, c, c). A row-by-row
    repeat needs `_MIN_DISTINCT_VALUES` different results. So does a block, unless its results all
    differ and the list is exactly two copies of it.
    """
    occurrences = Counter(results)
    if occurrences[results[0]] == 1:
        return None
    start = results.index(results[0], 1)
    block, following = results[:start], results[start : 2 * start]
    is_varied = len(set(block)) >= _MIN_DISTINCT_VALUES
    is_block = block == following and (
        is_varied or len(results) == 2 * start == 2 * len(occurrences)
    )
    is_row_by_row = results == [
        result for result in occurrences for _ in range(occurrences[results[0]])
    ]
    return (
        start if is_block or (is_row_by_row and len(occurrences) >= _MIN_DISTINCT_VALUES) else None
    )


def check_no_run_is_a_mean(reading: TableReading) -> None:
    """Raise StudyError if one of the last runs is the mean of the runs before it.

    This must hold, at the same distance from the end, in every sample with enough distinct results.
    """
    samples = [s for s in reading.samples if np.unique(s.results).size >= _MIN_DISTINCT_VALUES]
    if not samples or reading.has_column_for("progress"):
        return
    # With few samples the match must be nearly exact, since a loose one may be chance, especially
    # when hundreds of small files are imported.
    tolerance = 0.02 if len(samples) > 3 else 1e-7
    for index in range(-1, -MAX_STATISTICS, -1):  # other statistics may follow the mean
        if all(_is_mean_of_earlier(sample.results, index, tolerance) for sample in samples):
            line, column = samples[0].cells[max(index, -len(samples[0].cells))]
            message = f"the number in column {column} is the mean of the runs before it"
            raise reading.source.error(f"{message}; label it 'Mean', or take it out", line)


def _is_mean_of_earlier(results: Floats, index: int, tolerance: float) -> bool:
    """Return whether `results[index]` is the mean of the results before it.

    `tolerance` is relative to the earlier results' median absolute deviation. Return False where a
    match could be chance: with few earlier results, with only whole numbers, or if `results[index]`
    also occurs earlier.
    """
    earlier = results[:index]
    # Runs often end in evenly spaced local optima, so their mean may be another such optimum.
    if earlier.size < _MIN_DISTINCT_VALUES or results[index] in earlier or not (results % 1).any():
        return False
    with np.errstate(all="ignore"):
        typical_distance = np.median(np.abs(earlier - np.median(earlier)))
        return bool(abs(results[index] - earlier.mean()) < tolerance * typical_distance)


def find_copied_files(files: list[list[Sample]], source: ResultsSource) -> set[int]:
    """Return the indexes of the files that are copies of others, and name them in a caution.

    `files` has the samples of each file. Of identical files, the one with the shortest name is
    taken for the original.
    """
    by_labels: dict[Hashable, dict[int, list[Sample]]] = defaultdict(dict)
    for index in sorted(range(len(files)), key=lambda index: len(files[index][0].file)):
        labels = tuple(
            (sample.algorithm, sample.problem, sample.dimensions) for sample in files[index]
        )
        by_labels[labels][index] = files[index]
    copies = {index for group in by_labels.values() for index in _copy_indexes(group)}
    if copies:
        names = short_list(files[index][0].file for index in sorted(copies))
        source.add_caution(f"these files only repeat others, and are left out as copies: {names}")
    return copies


def _copy_indexes(files: dict[int, list[Sample]]) -> Iterator[int]:
    """Yield the indexes of the copies among files of the same algorithms and problems.

    `files` has the samples by file index, the shortest file name first. Independent runs may well
    have equal results. So a file with the same numbers as an earlier one is a copy only if several
    of those numbers occur in no file with other content, or if its name suggests a copy, as "run1
    (1)" does next to "run1".
    """
    by_content: dict[bytes, list[int]] = defaultdict(list)
    for index, samples in files.items():
        by_content[np.concatenate(list(map(_numbers_of, samples))).tobytes()].append(index)
    for content, identical in by_content.items():
        if len(identical) == 1:
            continue
        other_numbers = np.frombuffer(b"".join(by_content.keys() - {content}))
        exclusive_numbers = np.setdiff1d(np.frombuffer(content), other_numbers)
        # If all files are identical and have one run each, the algorithm may be deterministic.
        seems_stochastic = len(by_content) > 1 or files[identical[0]][0].results.size > 1
        is_certain = seems_stochastic and exclusive_numbers.size >= MIN_VALUES_FOR_COPY
        names = [files[index][0].file for index in identical]
        for position in range(1, len(identical)):
            if is_certain or any(
                _is_named_like_copy(names[position], name) for name in names[:position]
            ):
                yield identical[position]


def _numbers_of(sample: Sample) -> Floats:
    """Return the sample's results and recorded progress (curves and traces) as one flat array."""
    progress = [] if sample.curves is None else [sample.curves]
    return np.concatenate([array.ravel() for array in (sample.results, *progress, *sample.traces)])


def _is_named_like_copy(name: str, original: str) -> bool:
    """Return whether the name is the original's with words added, as in "run1 - Copy".

    An added number counts only after another number, since "run (2)" next to "run" may be a second
    run.
    """
    words, remaining = (re.findall(r"[0-9]+|[^\W\d_]+", text) for text in (name, original))
    has_addition = False
    for previous, word in pairwise(["", *words]):
        if remaining and word == remaining[0]:
            del remaining[0]
        else:
            has_addition |= previous.isdecimal() or not word.isdecimal()
    return has_addition and not remaining
