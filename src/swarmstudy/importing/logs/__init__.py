"""Import the runs that the benchmarking tools COCO and IOHprofiler log, from a folder or archive.

Both write a .dat file for each function and size (number of dimensions), with the progress of one
run after another. A *result* is a logged objective value or error. A `Listing` holds what an index
file says about one .dat file or, without an index, what the file's name says. The argument `source`
has the path to import and, in `source.keys`, the study file's options for that path. It also
collects remarks and cautions (warnings) for the user.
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

# The optimal value in a run's header, such as "fopt (7.948e+01)".
_OPTIMUM = re.compile(r"fopt \(([-+.0-9e]+)\)")
# How a run's header begins in each format, and the index of that format's column of results.
_COCO, _IOH, _OLDER_IOH = "%", "evaluations", '"function evaluation"'
_RESULT_COLUMN = {_COCO: 2, _IOH: 1, _OLDER_IOH: 2}
# The function and the size in a file name such as "bbobexp_f3_DIM10.dat".
_FILE_NAME = re.compile(r"_f([^_]+)_DIM0*([1-9][0-9]{0,5})", re.IGNORECASE)
_DEFAULT_NAMES = ("", "algorithm_name", "ALG")  # what the loggers call an unnamed algorithm


@dataclass
class LoggedRun:
    """One run in a .dat file, where it has a header and then lines of evaluations and results."""

    optimum: float = math.nan  # the function's optimal value, if the header states it
    evaluations: int = 0  # the total that the run used
    steps: list[tuple[int, float]] = field(default_factory=list)  # (evaluations, result)
    texts: list[str] = field(default_factory=list)  # its first and last result, as written

    def merge(self, other: "LoggedRun") -> None:
        """Append the steps of another log of the same run, and keep the larger evaluation total."""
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
        COCO logs the error at five levels per factor of 10, so that row's error is then at most 1.6
        times the true one.
        """
        steps = np.array(self.steps).reshape(-1, 2)
        steps = steps[(steps[:, 0] <= (budget or np.inf)) & ~np.isnan(steps[:, 1])]
        steps = steps[np.lexsort((sign * steps[:, 1], steps[:, 0]))]
        best = np.minimum.accumulate(sign * steps[:, 1])
        return np.asarray(steps[np.diff(best, prepend=np.inf) < 0])


@dataclass(frozen=True)
class DatFile:
    """The contents of one .dat file."""

    format: str  # the format's name, for the user
    runs: list[LoggedRun]
    has_errors: bool  # COCO wrote it, so the results are errors: values minus the optimal value
    is_raw: bool  # the results are each point's own value, in the column raw_y of IOHprofiler
    maximize: bool


def read_dat(log_files: LogFiles, name: str, maximize: bool | None) -> DatFile:
    """Return the contents of the named .dat or .tdat file, or raise an error at a bad line.

    `maximize` is ignored for COCO's logs. If it is None, IOHprofiler's results are taken as
    maximised if they only ever rise.
    """
    file, header_start = log_files.file(name), ""
    runs: list[LoggedRun] = []
    for line_number, text in enumerate(log_files.readers[name]().lower().split("\n"), 1):
        if not (cells := text.split(None, 3)):
            continue
        if not cells[0][0].isdigit():
            header_start = next(
                (start for start in _RESULT_COLUMN if text.lstrip().startswith(start)), ""
            )
            if not header_start or (header_start == _IOH and cells[1:2] != ["raw_y"]):
                raise file.error(
                    f"found {format_input(text)}, which is not the header of a run", line_number
                )
            optimum = _OPTIMUM.search(text)
            runs.append(LoggedRun(float(optimum[1]) if optimum else math.nan))
            continue
        if not runs or len(cells) <= _RESULT_COLUMN[header_start]:
            raise file.error(
                f"found {format_input(text)}; required: a complete line of numbers, below a run's "
                "header",
                line_number,
            )
        run, written = runs[-1], cells[_RESULT_COLUMN[header_start]]
        try:
            count, result = (
                numbers.cell_to_float(cells[0], "."),
                numbers.cell_to_float(written, "."),
            )
        except ValueError as error:
            raise file.error(str(error), line_number) from None
        if not count <= limits.BUDGET:
            raise file.error(
                f"found {cells[0]} evaluations; allowed: {limits.BUDGET:.0e}", line_number
            )
        run.steps.append((int(count), result))
        run.evaluations = max(run.evaluations, int(count))
        run.texts = [run.texts[0] if run.texts else written, written]
    if header_start == _COCO:
        return DatFile("COCO's logs", runs, has_errors=True, is_raw=False, maximize=False)
    maximize = _results_only_rise(runs) if maximize is None else maximize
    return DatFile(
        "IOHprofiler's logs", runs, has_errors=False, is_raw=header_start == _IOH, maximize=maximize
    )


def _results_only_rise(runs: list[LoggedRun]) -> bool:
    """Return whether the runs' results rise at least once and never fall.

    Each run's last line is ignored, since it is the last evaluation and need not be an improvement.
    """
    changes = [b - a for run in runs for (_, a), (_, b) in pairwise(run.steps[:-1])]
    return any(change > 0 for change in changes) and not any(change < 0 for change in changes)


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
        if listing.algorithm in _DEFAULT_NAMES:  # so name the algorithm after its folder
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
    """Return the files except those that repeat another's runs, and name those in a caution."""
    samples = [[replace(_build_sample(source, [file]), file=file[0].path)] for file in files]
    duplicates = find_copied_files(samples, source)
    return [file for index, file in enumerate(files) if index not in duplicates]


def _listings(log_files: LogFiles, source: ResultsSource) -> Iterator[Listing]:
    """Yield a listing for each .dat file to read, from the indexes or else from the file names.

    If the indexes list any existing file, unlisted files are left out with a remark. A listed file
    that is missing gets a caution.
    """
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
    """Return a .dat file's contents, with its runs completed from its .tdat file and the index.

    Add a caution if the log may be incomplete.
    """
    maximize = source.keys.maximize if listing.maximize is None else listing.maximize
    log = read_dat(log_files, listing.path, maximize)
    # COCO logs to .dat when the error passes set levels, and to .tdat at set evaluation counts.
    if tdat := log_files.find(posixpath.splitext(listing.path)[0] + ".tdat"):
        tdat_runs = read_dat(log_files, tdat, log.maximize).runs
        if len(tdat_runs) == len(log.runs):
            for run, tdat_run in zip(log.runs, tdat_runs, strict=True):
                run.merge(tdat_run)
    log.runs[:] = [run for run in log.runs if run.steps]  # drop runs without any evaluation
    if len(listing.runs) == len(log.runs):
        for run, listed in zip(log.runs, listing.runs, strict=True):
            run.evaluations = max(run.evaluations, listed.evaluations)
            # A logger that writes only every so often may miss the best result. The index has it
            # in `listed.best`, as (evaluations, result).
            if listed.best and log.is_raw and listed.best[0] not in dict(run.steps):
                run.steps.append(listed.best)
    elif log.is_raw and not listing.runs and any(run.has_gaps(log.maximize) for run in log.runs):
        source.add_caution(
            f"{listing.path} does not log every improvement, so a run's best result may be missing"
        )
    elif listing.runs:
        counts = f"{len(log.runs)} runs, and its index lists {len(listing.runs)}"
        source.add_caution(f"{listing.path} has {counts}; either file may be cut off")
    return log


def _build_sample(source: ResultsSource, files: list[tuple[Listing, DatFile]]) -> Sample:
    """Return the runs of these files, which are of one algorithm and problem, as one sample.

    Runs that exceed the budget in the study file are cut off there, with a remark.
    """
    listing, log = files[0]
    runs = [run for _, file_log in files for run in file_log.runs]
    size, sign = listing.dimensions or source.dimensions, -1 if log.maximize else 1
    budget = source.stated_budget(size)
    if budget and any(run.evaluations > budget for run in runs):
        source.add_remark("runs that went on beyond the budget are cut off there")
    traces = [run.trace(sign, budget) for run in runs]
    finals = np.array([trace[-1, 1] if len(trace) else np.nan for trace in traces])

    suite = bbob_suite_of(listing, is_coco=log.has_errors)
    # The BBOB suite adds an offset to a function whose minimum is 0. IOHprofiler's raw_y omits
    # that offset, so raw_y equals the error.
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
    # `make_sample` lets the study file override `holds`, but COCO's results are always errors.
    return replace(sample, holds="errors") if log.has_errors else sample
