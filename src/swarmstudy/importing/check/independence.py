"""Check that each run is one of its own: no step of progress, no mean of others, and no copy."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.check.pooling import FEWEST_TO_BE_A_COPY
from swarmstudy.importing.check.reading import Reading
from swarmstudy.importing.headings import MOST_STATISTICS
from swarmstudy.importing.progress import IN_ORDER, look_like_progress
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import UnclearError
from swarmstudy.study.runs import Floats
from swarmstudy.text.wording import few

_MOST_RUNS_SORTED = 19  # that pass without a doubt: people do sort them from best to worst
_FEWEST_BY_CHANCE = 5  # different values, which do not recur or average out by chance


def check_runs_are_no_progress(reading: Reading) -> None:
    """Refuse runs of which each is better than the one before, unless they are labelled as runs."""
    source, samples = reading.source, reading.samples
    if samples[0].summary or reading.has_column_for("progress"):
        return
    labels = [
        [column.heading for column in reading.columns if column.role == "result"],
        *(map(reading.text, each.addresses) for each in reading.columns if each.role == "label"),
    ]
    are_labelled = (
        source.keys.runs
        or len(samples[0].cells) < samples[0].results.size  # a cell has a list of runs
        or reading.has_column_for("run")
        or any(all(map(headings.names_a_run, each)) for each in labels)
    )
    results, has_errors = [sample.results for sample in samples], samples[0].holds == "errors"
    if look_like_progress(results, source.may_maximise and not has_errors):
        if not are_labelled:
            reason = (
                "each result is better than the one before, so these look like a run's progress, "
                "and not like independent runs"
            )
            raise UnclearError(source.error(reason))
        source.doubt(IN_ORDER)
    long_samples = [-each for each in results if each.size > _MOST_RUNS_SORTED]
    if not (are_labelled or has_errors) and look_like_progress(long_samples):
        source.doubt(
            "the results rise in order. If they are sorted runs, add `runs`; if they are "
            "progress, add `maximize: true`"
        )


def check_runs_are_there_once(reading: Reading) -> None:
    """Refuse runs without numbers that repeat each other, as after pasting rows twice."""
    source = reading.source
    if reading.has_column_for("run") or reading.has_column_for("progress"):
        return
    varied = [s for s in reading.samples if np.unique(s.results).size >= FEWEST_TO_BE_A_COPY]
    starts = {sample: _start_of_repeat(list(map(str, sample.results))) for sample in varied}
    for sample, start in starts.items():
        # A few local optima may recur regularly by chance in one sample, but hardly in all.
        if start and (start >= 2 * _FEWEST_BY_CHANCE or all(starts.values())):
            if source.keys.runs:
                source.doubt("some runs repeat those before them; check that they are no copies")
                return
            message = (
                "from here on, runs repeat those before them. Delete the copies, or add "
                "`runs: rows` if they only tie"
            )
            raise source.error(message, sample.cells[min(start, len(sample.cells) - 1)].line)


def _start_of_repeat(results: list[str]) -> int | None:
    """Return where the first result recurs, if the results recur as a block or row by row."""
    times = Counter(results)
    if times[results[0]] == 1:
        return None
    start = results.index(results[0], 1)
    first, following = results[:start], results[start : 2 * start]
    is_long = len(set(first)) >= _FEWEST_BY_CHANCE
    is_block = first == following and (is_long or len(results) == 2 * start == 2 * len(times))
    is_row_by_row = results == [result for result in times for _ in range(times[results[0]])]
    return start if is_block or (is_row_by_row and len(times) >= _FEWEST_BY_CHANCE) else None


def check_no_run_is_a_mean(reading: Reading) -> None:
    """Refuse runs among the last of which is the mean of those before, whatever its label."""
    samples = [s for s in reading.samples if np.unique(s.results).size >= _FEWEST_BY_CHANCE]
    if not samples or reading.has_column_for("progress"):
        return
    # An entry may have hundreds of files with one sample, so there a match must be nearly exact.
    tolerance = 0.02 if len(samples) > 3 else 1e-7
    for place in range(-1, -MOST_STATISTICS, -1):
        if all(_is_mean_of_earlier(sample.results, place, tolerance) for sample in samples):
            line, column = samples[0].cells[max(place, -len(samples[0].cells))]
            message = f"the number in column {column} is the mean of the runs before it"
            raise reading.source.error(f"{message}; label it 'Mean', or take it out", line)


def _is_mean_of_earlier(results: Floats, place: int, tolerance: float) -> bool:
    earlier = results[:place]
    # Local optima are often evenly spaced, and then the mean of some is another.
    if earlier.size < _FEWEST_BY_CHANCE or results[place] in earlier or not (results % 1).any():
        return False
    with np.errstate(all="ignore"):
        typical_distance = np.median(np.abs(earlier - np.median(earlier)))
        return bool(abs(results[place] - earlier.mean()) < tolerance * typical_distance)


def copies_among(files: list[list[Sample]], source: Source) -> set[int]:
    """Return the indexes of the files that are copies, given each file's samples."""
    by_labels: dict[Hashable, dict[int, list[Sample]]] = defaultdict(dict)
    for index in sorted(range(len(files)), key=lambda index: len(files[index][0].file)):
        labels = tuple((each.algorithm, each.problem, each.dimensions) for each in files[index])
        by_labels[labels][index] = files[index]
    copies = {index for alike in by_labels.values() for index in _copies(alike)}
    if copies:
        names = few(files[index][0].file for index in sorted(copies))
        source.doubt(f"these files only repeat others, and are left out as copies: {names}")
    return copies


def _copies(files: dict[int, list[Sample]]) -> Iterator[int]:
    """Yield the copies among files of the same algorithms and problems, shortest name first.

    Two runs may well end alike. So a file is a copy only if it shares several numbers with another
    that no third has, or if its name says so too, as "run1 (1)" does beside "run1".
    """
    by_content: dict[bytes, list[int]] = defaultdict(list)
    for index, samples in files.items():
        by_content[np.concatenate(list(map(_numbers_of, samples))).tobytes()].append(index)
    for content, same in (each for each in by_content.items() if len(each[1]) > 1):
        others = np.frombuffer(b"".join(by_content.keys() - {content}))
        unshared = np.setdiff1d(np.frombuffer(content), others)
        # If all files are alike and have one run, the algorithm may be deterministic.
        may_differ = len(by_content) > 1 or files[same[0]][0].results.size > 1
        is_certain = may_differ and unshared.size >= FEWEST_TO_BE_A_COPY
        names = [files[index][0].file for index in same]
        for place in range(1, len(same)):
            if is_certain or any(_extends(names[place], name) for name in names[:place]):
                yield same[place]


def _numbers_of(sample: Sample) -> Floats:
    progress = [] if sample.curves is None else [sample.curves]
    return np.concatenate([each.ravel() for each in (sample.results, *progress, *sample.traces)])


def _extends(name: str, original: str) -> bool:
    """Return whether the name is the original's with more words, as a copy's is.

    A number that is added must follow another, since "run (2)" beside "run" may be a second run.
    """
    words, wanted = (re.findall(r"[0-9]+|[^\W\d_]+", each) for each in (name, original))
    is_marked = False
    for before, word in pairwise(["", *words]):
        if wanted and word == wanted[0]:
            del wanted[0]
        else:
            is_marked |= before.isdecimal() or not word.isdecimal()
    return is_marked and not wanted
