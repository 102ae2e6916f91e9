"""The folders in which COCO and IOHprofiler log runs, and archives of them.

Both have a .dat file for each function and size, with one run's progress after another's, and
index files that say more about those. Without an index, the .dat files' names and headers do.
"""

import math
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from swarmstudy.functions.cec.competition import SOLVED_ERROR
from swarmstudy.importing.check.independence import copies_among
from swarmstudy.importing.logs.index import Listing, bbob_suite_of, listings_in
from swarmstudy.importing.logs.log_files import LogFiles, log_files_of
from swarmstudy.importing.progress import only_improves
from swarmstudy.importing.sample import SAMPLE_KEYS, Sample
from swarmstudy.importing.source import Source
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.rounding import rounding_of
from swarmstudy.text import limits
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.wording import few, shown

_OPTIMUM = re.compile(r"fopt \(([-+.0-9e]+)\)")
# By how its header begins: the format, and the column with the result.
_COCO, _IOH, _OLDER_IOH = "%", "evaluations", '"function evaluation"'
_COLUMNS = {_COCO: 2, _IOH: 1, _OLDER_IOH: 2}
_IN_NAME = re.compile(r"_f([^_]+)_DIM0*([1-9][0-9]{0,5})", re.IGNORECASE)
_DEFAULT_NAMES = ("", "algorithm_name", "ALG")  # what the loggers write if they are given none


@dataclass
class LoggedRun:
    """In a .dat file, each run has a header, and then lines with evaluations and results."""

    optimum: float = math.nan
    evaluations: int = 0
    steps: list[tuple[int, float]] = field(default_factory=list)  # evaluations and result
    texts: list[str] = field(default_factory=list)  # its first and last result, as written

    def add(self, again: "LoggedRun") -> None:
        """The steps of another log of this run."""
        self.steps += again.steps
        self.evaluations = max(self.evaluations, again.evaluations)

    def has_gaps(self, maximize: bool) -> bool:
        """Whether its lines are neither all its evaluations nor only its improvements."""
        counts, results = np.array(self.steps[:-1]).reshape(-1, 2).T
        return bool((np.diff(counts) > 1).any()) and not only_improves(results, maximize)

    def trace(self, sign: int, budget: int | None) -> Floats:
        """Only the improvements, since a log may have other evaluations too.

        Cut off at the budget, it ends with the last result that was logged by then, which may be
        worse than the run's true best. COCO logs five targets a decade, so by a factor below 1.6.
        """
        steps = np.array(self.steps).reshape(-1, 2)
        steps = steps[(steps[:, 0] <= (budget or np.inf)) & ~np.isnan(steps[:, 1])]
        steps = steps[np.lexsort((sign * steps[:, 1], steps[:, 0]))]
        best = np.minimum.accumulate(sign * steps[:, 1])
        return np.asarray(steps[np.diff(best, prepend=np.inf) < 0])


@dataclass(frozen=True)
class Log:
    format: str
    runs: list[LoggedRun]
    has_errors: bool
    is_raw: bool  # it has IOHprofiler's raw_y
    maximize: bool


def read_dat(log_files: LogFiles, name: str, maximize: bool | None) -> Log:
    """If the direction is not given, results that only rise are taken as maximised."""
    file, kind = log_files.file(name), ""
    runs: list[LoggedRun] = []
    for line, text in enumerate(log_files.readers[name]().lower().split("\n"), 1):
        if not (cells := text.split(None, 3)):
            continue
        if not cells[0][0].isdigit():
            kind = next((each for each in _COLUMNS if text.lstrip().startswith(each)), "")
            if not kind or (kind == _IOH and cells[1:2] != ["raw_y"]):
                raise file.error(f"found {shown(text)}, which is no header of a run", line)
            optimum = _OPTIMUM.search(text)
            runs.append(LoggedRun(float(optimum[1]) if optimum else math.nan))
            continue
        if not runs or len(cells) <= _COLUMNS[kind]:
            raise file.error(f"found {shown(text)}; required: a whole line, under a header", line)
        run, written = runs[-1], cells[_COLUMNS[kind]]
        try:
            count, result = numbers.number(cells[0], "."), numbers.number(written, ".")
        except ValueError as error:
            raise file.error(str(error), line) from None
        if not count <= limits.BUDGET:
            raise file.error(f"found {cells[0]} evaluations; allowed: {limits.BUDGET:.0e}", line)
        run.steps.append((int(count), result))
        run.evaluations = max(run.evaluations, int(count))
        run.texts = [run.texts[0] if run.texts else written, written]
    if kind == _COCO:
        return Log("COCO's logs", runs, has_errors=True, is_raw=False, maximize=False)
    maximize = _only_rise(runs) if maximize is None else maximize
    return Log("IOHprofiler's logs", runs, has_errors=False, is_raw=kind == _IOH, maximize=maximize)


def _only_rise(runs: list[LoggedRun]) -> bool:
    """A run's last line is its last evaluation, which need not be an improvement."""
    steps = [b - a for run in runs for (_, a), (_, b) in pairwise(run.steps[:-1])]
    return any(step > 0 for step in steps) and not any(step < 0 for step in steps)


def read(source: Source) -> tuple[str, list[Sample], list[Path]] | None:
    """The name of the format, the samples and their files. None if the source has no such logs."""
    if (log_files := log_files_of(source)) is None:
        return None
    if others := [key for key in source.keys.only or () if key.lower() not in SAMPLE_KEYS]:
        raise source.error(f"only: {unknown_name('key for logs', others[0], SAMPLE_KEYS)}")
    found: dict[tuple[str, str, int | None], list[tuple[Listing, Log]]] = defaultdict(list)
    for listing in _listings(log_files, source):
        log = _log(log_files, listing, source)
        if listing.algorithm in _DEFAULT_NAMES:  # so its folder is all that tells it from others
            listing = replace(listing, algorithm=_folder_of(listing.path))
        if log.runs:
            found[listing.algorithm, listing.function, listing.dimensions].append((listing, log))
    if not found:
        raise source.error("found no .dat file of COCO or IOHprofiler with a run in it")
    for key, files in found.items():
        if len(files) > 1:
            source.remark("the runs of several files for one function and size are put together")
            found[key] = _without_copied_files(source, files)
    formats = {log.format for each in found.values() for _, log in each}
    ordered = sorted(found, key=lambda key: (key[0], key[1].zfill(9), key[2] or 0))
    return (
        " and ".join(sorted(formats)),
        [_sample(source, found[k]) for k in ordered],
        log_files.files,
    )


def _without_copied_files(
    source: Source, files: list[tuple[Listing, Log]]
) -> list[tuple[Listing, Log]]:
    samples = [[replace(_sample(source, [file]), file=file[0].path)] for file in files]
    copies = copies_among(samples, source)
    return [file for index, file in enumerate(files) if index not in copies]


def _listings(log_files: LogFiles, source: Source) -> Iterator[Listing]:
    """One for each .dat file that is to be read."""
    listed: dict[str, Listing] = {}
    for name in log_files.indexes:
        for listing in listings_in(log_files, name):
            path = log_files.find(listing.path)
            if log_files.only and path != log_files.only:
                continue
            if path is None:
                source.doubt(f"an index lists {listing.path}, which is missing")
            elif path in listed:  # a later batch has added to the file
                listed[path] = replace(listed[path], runs=listed[path].runs + listing.runs)
            else:
                listed[path] = replace(listing, path=path)
    unlisted = [
        name
        for name in ([log_files.only] if log_files.only else log_files.data)
        if name not in listed
    ]
    if listed and unlisted:
        source.remark(f"not in the index, and left out: {few(unlisted)}")
    if listed:
        yield from listed.values()
        return
    for name in unlisted:
        named = _IN_NAME.search(posixpath.basename(name))
        function, size = (named[1], int(named[2])) if named else ("", None)
        yield Listing(name, "", function, size)


def _folder_of(path: str) -> str:
    return "/".join(part for part in path.split("/")[:-1] if not part.lower().startswith("data_f"))


def _log(log_files: LogFiles, listing: Listing, source: Source) -> Log:
    maximize = source.keys.maximize if listing.maximize is None else listing.maximize
    log = read_dat(log_files, listing.path, maximize)
    # COCO's .dat has the hits of targets, and its .tdat the results at set counts of evaluations.
    if timed := log_files.find(posixpath.splitext(listing.path)[0] + ".tdat"):
        more = read_dat(log_files, timed, log.maximize).runs
        if len(more) == len(log.runs):
            for run, again in zip(log.runs, more, strict=True):
                run.add(again)
    log.runs[:] = [run for run in log.runs if run.steps]  # one that was begun and never evaluated
    if len(listing.runs) == len(log.runs):
        for run, listed in zip(log.runs, listing.runs, strict=True):
            run.evaluations = max(run.evaluations, listed.evaluations)
            # A logger can be set to write only every so often, and then misses the best.
            if listed.best and log.is_raw and listed.best[0] not in dict(run.steps):
                run.steps.append(listed.best)
    elif log.is_raw and not listing.runs and any(run.has_gaps(log.maximize) for run in log.runs):
        source.doubt(f"{listing.path} does not log every improvement, so it may lack the best")
    elif listing.runs:
        counts = f"{len(log.runs)} runs, and its index lists {len(listing.runs)}"
        source.doubt(f"{listing.path} has {counts}; one of them may be cut off")
    return log


def _sample(source: Source, files: list[tuple[Listing, Log]]) -> Sample:
    listing, log = files[0]
    runs = [run for _, each in files for run in each.runs]
    size, sign = listing.dimensions or source.dimensions, -1 if log.maximize else 1
    budget = source.budget(size)
    if budget and any(run.evaluations > budget for run in runs):
        source.remark("runs that went on beyond the budget are cut off there")
    traces = [run.trace(sign, budget) for run in runs]
    finals = np.array([trace[-1, 1] if len(trace) else np.nan for trace in traces])

    suite = bbob_suite_of(listing, is_cocos=log.has_errors)
    # Since it writes raw_y, IOHprofiler leaves out the offset that BBOB adds to an instance.
    are_errors = log.has_errors or (suite == "bbob" and log.is_raw)
    rounding = rounding_of([text for run in runs for text in run.texts], ".")
    if log.has_errors:  # COCO's runs end at this target
        finals[finals <= SOLVED_ERROR], rounding = 0.0, replace(rounding, floor=SOLVED_ERROR)
        for trace in traces:
            trace[trace[:, 1] <= SOLVED_ERROR, 1] = 0.0
    optima = np.array([run.optimum for run in runs])
    sample = source.sample(
        finals,
        algorithm=source.algorithm or listing.algorithm,
        problem=listing.function if suite else listing.name or listing.function,
        dimensions=size,
        holds="errors" if are_errors else None,
        rounding=rounding,
        target=SOLVED_ERROR if log.has_errors else None,
        evaluations=np.minimum([float(run.evaluations) for run in runs], budget or np.inf),
        optimum=None if np.isnan(optima).any() else optima,
        traces=tuple(traces),
        function=f"{suite}.f{int(listing.function)}" if suite else None,
        suites=(suite,) if suite else (),
        # Errors fall whichever way the function is optimised.
        maximize=None if are_errors or source.keys.holds == "errors" else log.maximize,
        is_our_export=listing.is_our_export,
    )
    return replace(sample, holds="errors") if log.has_errors else sample
