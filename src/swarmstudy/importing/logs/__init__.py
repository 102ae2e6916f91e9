"""Import the runs that the benchmarking tools COCO and IOHprofiler log, from a folder or archive.

Both write a .dat file for each function and size (number of dimensions), with the progress of one
run after another. Index files describe each .dat file with a `Listing`. Without an index, the .dat
files' names and headers are used instead. `source` describes the path and what the study file says
about it, and collects remarks and cautions (warnings) for the user.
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
from swarmstudy.importing.check.independence import find_copied_files
from swarmstudy.importing.logs.index import Listing, bbob_suite_of, read_index
from swarmstudy.importing.logs.log_files import LogFiles, find_log_files
from swarmstudy.importing.progress import only_improves
from swarmstudy.importing.sample import SAMPLE_KEYS, Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.rounding import infer_rounding
from swarmstudy.text import limits
from swarmstudy.text.faults import unknown_name_message
from swarmstudy.text.wording import format_input, short_list

_OPTIMUM = re.compile(r"fopt \(([-+.0-9e]+)\)")
# How a run's header begins in each format, and the index of that format's column of results.
_COCO, _IOH, _OLDER_IOH = "%", "evaluations", '"function evaluation"'
_RESULT_COLUMN = {_COCO: 2, _IOH: 1, _OLDER_IOH: 2}
# The function and the size in a file name such as "bbobexp_f3_DIM10.dat".
_FILE_NAME = re.compile(r"_f([^_]+)_DIM0*([1-9][0-9]{0,5})", re.IGNORECASE)
_DEFAULT_NAMES = ("", "algorithm_name", "ALG")  # what the loggers write if they are given none


@dataclass
class LoggedRun:
    """One run in a .dat file, where it has a header and then lines of evaluations and results."""

    optimum: float = math.nan
    evaluations: int = 0
    steps: list[tuple[int, float]] = field(default_factory=list)  # (evaluations, result)
    texts: list[str] = field(default_factory=list)  # its first and last result, as written

    def merge(self, other: "LoggedRun") -> None:
        """Merge in the steps from another log of the same run."""
        self.steps += other.steps
        self.evaluations = max(self.evaluations, other.evaluations)

    def has_gaps(self, maximize: bool) -> bool:
        """Return whether the log may have missed an improvement.

        A complete log has every evaluation, or else every improvement and nothing else. So one that
        skips evaluations and also has worsening results is suspect. The last line is ignored, since
        it need not be an improvement.
        """
        counts, results = np.array(self.steps[:-1]).reshape(-1, 2).T
        return bool((np.diff(counts) > 1).any()) and not only_improves(results, maximize)

    def trace(self, sign: int, budget: int | None) -> Floats:
        """Return the run's improvements within the budget, as rows of (evaluations, result).

        `sign` is -1 if higher results are better, and else 1. If the budget cuts the run off, the
        last row is the best result logged by then, which may be worse than the run's true best.
        COCO logs five targets for each factor of 10 in the error, so its error is at most 1.6 times
        too large.
        """
        steps = np.array(self.steps).reshape(-1, 2)
        steps = steps[(steps[:, 0] <= (budget or np.inf)) & ~np.isnan(steps[:, 1])]
        steps = steps[np.lexsort((sign * steps[:, 1], steps[:, 0]))]
        best = np.minimum.accumulate(sign * steps[:, 1])
        return np.asarray(steps[np.diff(best, prepend=np.inf) < 0])


@dataclass(frozen=True)
class DatFile:
    """The contents of one .dat file."""

    format: str  # its name, for the user
    runs: list[LoggedRun]
    has_errors: bool  # the results are measured from the optimum's value, as in COCO's logs
    is_raw: bool  # the results are each point's own value, in the column raw_y of IOHprofiler
    maximize: bool


def read_dat(log_files: LogFiles, name: str, maximize: bool | None) -> DatFile:
    """Parse the .dat or .tdat file with this name, and return its runs.

    If `maximize` is None, IOHprofiler's results are taken as maximised if they only ever rise.
    """
    file, kind = log_files.file(name), ""
    runs: list[LoggedRun] = []
    for line, text in enumerate(log_files.readers[name]().lower().split("\n"), 1):
        if not (cells := text.split(None, 3)):
            continue
        if not cells[0][0].isdigit():
            kind = next((start for start in _RESULT_COLUMN if text.lstrip().startswith(start)), "")
            if not kind or (kind == _IOH and cells[1:2] != ["raw_y"]):
                raise file.error(f"found {format_input(text)}, which is no header of a run", line)
            optimum = _OPTIMUM.search(text)
            runs.append(LoggedRun(float(optimum[1]) if optimum else math.nan))
            continue
        if not runs or len(cells) <= _RESULT_COLUMN[kind]:
            raise file.error(
                f"found {format_input(text)}; required: a whole line, under a header", line
            )
        run, written = runs[-1], cells[_RESULT_COLUMN[kind]]
        try:
            count, result = (
                numbers.cell_to_float(cells[0], "."),
                numbers.cell_to_float(written, "."),
            )
        except ValueError as error:
            raise file.error(str(error), line) from None
        if not count <= limits.BUDGET:
            raise file.error(f"found {cells[0]} evaluations; allowed: {limits.BUDGET:.0e}", line)
        run.steps.append((int(count), result))
        run.evaluations = max(run.evaluations, int(count))
        run.texts = [run.texts[0] if run.texts else written, written]
    if kind == _COCO:
        return DatFile("COCO's logs", runs, has_errors=True, is_raw=False, maximize=False)
    maximize = _results_only_rise(runs) if maximize is None else maximize
    return DatFile(
        "IOHprofiler's logs", runs, has_errors=False, is_raw=kind == _IOH, maximize=maximize
    )


def _results_only_rise(runs: list[LoggedRun]) -> bool:
    """Return whether the runs' results rise at least once and never fall.

    Each run's last line is ignored, since it is the last evaluation and need not be an improvement.
    """
    steps = [b - a for run in runs for (_, a), (_, b) in pairwise(run.steps[:-1])]
    return any(step > 0 for step in steps) and not any(step < 0 for step in steps)


def read(source: ResultsSource) -> tuple[str, list[Sample], list[Path]] | None:
    """Return (format name, samples, files read), or None if the source has no such logs.

    A sample holds the runs of one algorithm on one function in one size.
    """
    if (log_files := find_log_files(source)) is None:
        return None
    if others := [key for key in source.keys.only or () if key.lower() not in SAMPLE_KEYS]:
        raise source.error(f"only: {unknown_name_message('key for logs', others[0], SAMPLE_KEYS)}")
    groups: dict[tuple[str, str, int | None], list[tuple[Listing, DatFile]]] = defaultdict(list)
    for listing in _listings(log_files, source):
        log = _read_log(log_files, listing, source)
        if listing.algorithm in _DEFAULT_NAMES:  # then only its folder identifies it
            listing = replace(listing, algorithm=_folder_of(listing.path))
        if log.runs:
            groups[listing.algorithm, listing.function, listing.dimensions].append((listing, log))
    if not groups:
        raise source.error("found no .dat file of COCO or IOHprofiler with a run in it")
    for key, files in groups.items():
        if len(files) > 1:
            source.add_remark(
                "the runs of several files for one function and size are put together"
            )
            groups[key] = _without_duplicate_files(source, files)
    formats = {log.format for group in groups.values() for _, log in group}
    ordered = sorted(groups, key=lambda key: (key[0], key[1].zfill(9), key[2] or 0))
    return (
        " and ".join(sorted(formats)),
        [_build_sample(source, groups[k]) for k in ordered],
        log_files.files,
    )


def _without_duplicate_files(
    source: ResultsSource, files: list[tuple[Listing, DatFile]]
) -> list[tuple[Listing, DatFile]]:
    """Return the files without any that only repeat another's runs, and warn of those."""
    samples = [[replace(_build_sample(source, [file]), file=file[0].path)] for file in files]
    duplicates = find_copied_files(samples, source)
    return [file for index, file in enumerate(files) if index not in duplicates]


def _listings(log_files: LogFiles, source: ResultsSource) -> Iterator[Listing]:
    """Yield a listing for each .dat file to read, from the indexes or else from the file names."""
    listed: dict[str, Listing] = {}
    for name in log_files.indexes:
        for listing in read_index(log_files, name):
            path = log_files.find(listing.path)
            if log_files.only_file and path != log_files.only_file:
                continue
            if path is None:
                source.add_caution(f"an index lists {listing.path}, which is missing")
            elif path in listed:  # a later experiment appended runs to the same file
                listed[path] = replace(listed[path], runs=listed[path].runs + listing.runs)
            else:
                listed[path] = replace(listing, path=path)
    unlisted = [
        name
        for name in ([log_files.only_file] if log_files.only_file else log_files.dat_files)
        if name not in listed
    ]
    if listed and unlisted:
        source.add_remark(f"not in the index, and left out: {short_list(unlisted)}")
    if listed:
        yield from listed.values()
        return
    for name in unlisted:
        match = _FILE_NAME.search(posixpath.basename(name))
        function, size = (match[1], int(match[2])) if match else ("", None)
        yield Listing(name, "", function, size)


def _folder_of(path: str) -> str:
    """Return a .dat file's folder, without the per-function folders such as "data_f3"."""
    return "/".join(part for part in path.split("/")[:-1] if not part.lower().startswith("data_f"))


def _read_log(log_files: LogFiles, listing: Listing, source: ResultsSource) -> DatFile:
    """Read a .dat file, and complete its runs from the matching .tdat file and the index.

    A caution is added if the log may be incomplete.
    """
    maximize = source.keys.maximize if listing.maximize is None else listing.maximize
    log = read_dat(log_files, listing.path, maximize)
    # COCO logs to .dat when a target is reached, and to .tdat at fixed counts of evaluations.
    if tdat := log_files.find(posixpath.splitext(listing.path)[0] + ".tdat"):
        tdat_runs = read_dat(log_files, tdat, log.maximize).runs
        if len(tdat_runs) == len(log.runs):
            for run, tdat_run in zip(log.runs, tdat_runs, strict=True):
                run.merge(tdat_run)
    log.runs[:] = [run for run in log.runs if run.steps]  # drop runs without any evaluation
    if len(listing.runs) == len(log.runs):
        for run, listed in zip(log.runs, listing.runs, strict=True):
            run.evaluations = max(run.evaluations, listed.evaluations)
            # A logger that writes only every so often may miss the best result; the index has it.
            if listed.best and log.is_raw and listed.best[0] not in dict(run.steps):
                run.steps.append(listed.best)
    elif log.is_raw and not listing.runs and any(run.has_gaps(log.maximize) for run in log.runs):
        source.add_caution(
            f"{listing.path} does not log every improvement, so it may lack the best"
        )
    elif listing.runs:
        counts = f"{len(log.runs)} runs, and its index lists {len(listing.runs)}"
        source.add_caution(f"{listing.path} has {counts}; one of them may be cut off")
    return log


def _build_sample(source: ResultsSource, files: list[tuple[Listing, DatFile]]) -> Sample:
    """Return the runs of these files, which are of one algorithm and problem, as one sample."""
    listing, log = files[0]
    runs = [run for _, file_log in files for run in file_log.runs]
    size, sign = listing.dimensions or source.dimensions, -1 if log.maximize else 1
    budget = source.stated_budget(size)
    if budget and any(run.evaluations > budget for run in runs):
        source.add_remark("runs that went on beyond the budget are cut off there")
    traces = [run.trace(sign, budget) for run in runs]
    finals = np.array([trace[-1, 1] if len(trace) else np.nan for trace in traces])

    suite = bbob_suite_of(listing, is_coco=log.has_errors)
    # The BBOB suite adds the optimum to a function whose minimum is 0. IOHprofiler's raw_y omits
    # that offset, so it equals the error.
    are_errors = log.has_errors or (suite == "bbob" and log.is_raw)
    rounding = infer_rounding([text for run in runs for text in run.texts], ".")
    if log.has_errors:  # COCO stops a run at SOLVED_ERROR, so smaller errors count as 0
        finals[finals <= SOLVED_ERROR], rounding = 0.0, replace(rounding, floor=SOLVED_ERROR)
        for trace in traces:
            trace[trace[:, 1] <= SOLVED_ERROR, 1] = 0.0
    optima = np.array([run.optimum for run in runs])
    sample = source.make_sample(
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
