"""Pool runs that are spread over several files, as with the pattern "run{run}.csv".

Each file gives samples (the runs of one algorithm on one problem). Those of the same algorithm and
problem are concatenated, and files that are copies of others are dropped.
"""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from swarmstudy.importing import patterns
from swarmstudy.importing.check.independence import find_copied_files
from swarmstudy.importing.check.pooling import check_runs_belong_together
from swarmstudy.importing.sample import OtherColumn, Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.rounding import Precision, Rounding
from swarmstudy.text.faults import StudyError
from swarmstudy.text.labels import normalise_label

# Digits that start a word or follow "run" or "seed", such as the 3 in "3_pop50" or "run3".
_RUN_NUMBER = re.compile(r"((?<![^\W_])|(?<=run)|(?<=seed))[0-9]+", re.IGNORECASE)
_PER_RUN_FIELDS = ("evaluations", "iterations", "seconds", "optimum")


def pool_run_files(files: list[list[Sample]], entry_source: ResultsSource) -> list[Sample]:
    """Return one sample for each algorithm, problem and number of dimensions.

    `files` has the samples of each file, and `entry_source` stands for the study file's entry that
    names the files. Copied files are left out, and a caution about them is added to `entry_source`.
    Raise UnclearError if the pooled runs seem to have been made with different settings, such as
    two population sizes.
    """
    copy_indexes = find_copied_files(files, entry_source)
    groups: dict[tuple[str, str, int | None], list[Sample]] = defaultdict(list)
    originals = (file for index, file in enumerate(files) if index not in copy_indexes)
    for sample in chain.from_iterable(originals):
        groups[
            normalise_label(sample.algorithm), normalise_label(sample.problem), sample.dimensions
        ].append(sample)
    pooled = list(map(_pool_samples, groups.values()))
    from_several_files = [
        s for s, group in zip(pooled, groups.values(), strict=True) if len(group) > 1
    ]
    check_runs_belong_together(from_several_files, entry_source)
    return pooled


def with_file_name_column(samples: list[Sample], source: ResultsSource, run: str) -> list[Sample]:
    """Return a file's samples with an added column that shows any settings in the file's path.

    For every run, the column holds the study file's `results` pattern, with each `*` replaced by
    the text that it matched. Any setting in `run`, the text that matched {run}, is filled in too:
    "3_pop50.csv" turns "{run}.csv" into "{run}_pop50.csv". `check_runs_belong_together` can then
    tell files with different settings apart.
    """
    pattern = patterns.with_stars_filled_in(source.keys.results, source.path)
    run_pattern = _RUN_NUMBER.sub("{run}", run, count=1)
    has_setting = re.search(r"[^\W\d_]{2}[0-9]", run_pattern)  # letters and a digit, as in "pop50"
    if "{run}" in run_pattern and has_setting:
        pattern = pattern.replace("{run}", run_pattern)
    column = OtherColumn("", 0, has_run_column=True)  # no heading; 0 as it is not in the file
    return [
        replace(
            sample, other_columns={**sample.other_columns, column: [pattern] * sample.results.size}
        )
        for sample in samples
    ]


def _pool_samples(samples: list[Sample]) -> Sample:
    """Return a lone sample unchanged, or else one with all the samples' runs, numbered from 1.

    Curves, traces, best points and other columns are kept only if all samples have them, and curves
    must also share their checkpoints. The budget is the largest, or None if one is unknown. Raise
    StudyError if a sample has only summary statistics, or if errors are mixed with function values.
    """
    first = samples[0]
    if len(samples) == 1:
        return first
    for other in samples[1:]:
        if other.summary or first.summary or other.holds != first.holds:
            raise StudyError(
                f"{first.file} and {other.file} do not hold the same kind of result, so they "
                "cannot be pooled; use a narrower pattern"
            )
    results = np.concatenate([sample.results for sample in samples])
    joined: dict[str, Any] = {
        name: _concatenated_field(samples, name, np.nan) for name in _PER_RUN_FIELDS
    }
    curve_axes = {(sample.checkpoints, sample.curve_iterations) for sample in samples}
    if len(curve_axes) == 1 and all(sample.curves is not None for sample in samples):
        joined["curves"] = np.concatenate([s.curves for s in samples if s.curves is not None])
    else:
        joined |= {"curves": None, "checkpoints": (), "curve_iterations": ()}
    for name in ("traces", "points"):
        parts = [getattr(sample, name) for sample in samples]
        joined[name] = sum(parts, ()) if all(parts) else ()
    common_columns = [
        key for key in first.other_columns if all(key in s.other_columns for s in samples)
    ]
    joined["other_columns"] = {
        key: [cell for sample in samples for cell in sample.other_columns[key]]
        for key in common_columns
    }
    budgets = [sample.budget for sample in samples]
    return replace(
        first,
        results=results,
        cells=(),
        seeds=tuple(range(1, results.size + 1)),
        rounding=_finest_rounding(samples, results),
        budget=max(filter(None, budgets)) if all(budgets) else None,
        violation=_concatenated_field(samples, "violation", 0.0),
        **joined,
    )


def _concatenated_field(samples: list[Sample], name: str, fill_value: float) -> Any:
    """Return the samples' per-run arrays in the field `name` concatenated, or None if all lack it.

    The runs of a sample without the array get `fill_value`.
    """
    parts = [getattr(sample, name) for sample in samples]
    if all(part is None for part in parts):
        return None
    sizes = (sample.results.size for sample in samples)
    return np.concatenate(
        [
            np.full(size, fill_value) if part is None else part
            for part, size in zip(parts, sizes, strict=True)
        ]
    )


def _finest_rounding(samples: list[Sample], results: Floats) -> Rounding:
    """Return the rounding, among the samples', that loses least from the pooled `results`.

    One program is assumed to have written all the files, so the longest numbers show how it rounds.
    """
    informative = [sample for sample in samples if _reveals_rounding(sample)] or samples
    first_results = results[:100].tolist()  # enough to compare the roundings
    return min(
        (sample.rounding for sample in informative),
        key=lambda rounding: sum(map(rounding.likely.max_error, first_results)),
    )


def _reveals_rounding(sample: Sample) -> bool:
    """Return whether the sample's numbers look rounded, or include one with a fractional part.

    A file with only values such as 0 or NaN looks exact, however few digits its program writes.
    """
    return sample.rounding.likely != Precision() or bool((sample.results % 1 > 0).any())
