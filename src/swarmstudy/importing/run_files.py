"""Put together the runs that a pattern with {run} finds in several files."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from swarmstudy.importing import patterns
from swarmstudy.importing.check.independence import copies_among
from swarmstudy.importing.check.pooling import check_runs_belong_together
from swarmstudy.importing.sample import OtherColumn, Sample
from swarmstudy.importing.source import Source
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.rounding import Places, Rounding
from swarmstudy.text.faults import StudyError
from swarmstudy.text.labels import folded

_RUN_NUMBER = re.compile(r"((?<![^\W_])|(?<=run)|(?<=seed))[0-9]+", re.IGNORECASE)
_BY_RUN = ("evaluations", "iterations", "seconds", "optimum")


def pooled_files(files: list[list[Sample]], whole: Source) -> list[Sample]:
    """Return one sample for each algorithm and problem, with the runs of all files but copies."""
    copies = copies_among(files, whole)
    parts: dict[tuple[str, str, int | None], list[Sample]] = defaultdict(list)
    originals = (file for index, file in enumerate(files) if index not in copies)
    for sample in chain.from_iterable(originals):
        parts[folded(sample.algorithm), folded(sample.problem), sample.dimensions].append(sample)
    pooled = list(map(_pooled, parts.values()))
    of_several = [s for s, each in zip(pooled, parts.values(), strict=True) if len(each) > 1]
    check_runs_belong_together(of_several, whole)
    return pooled


def with_rest_of_name(samples: list[Sample], source: Source, run: str) -> list[Sample]:
    """Return a file's samples with one more column: the pattern that fits only its kind of file.

    That has what the stars stood for, and any setting in the run's name, as in "3_pop50".
    """
    pattern = patterns.with_stars_filled_in(source.keys.results, source.path)
    narrower = _RUN_NUMBER.sub("{run}", run, count=1)
    if "{run}" in narrower and re.search(r"[^\W\d_]{2}[0-9]", narrower):
        pattern = pattern.replace("{run}", narrower)
    column = OtherColumn("", 0, has_run_column=True)
    return [
        replace(each, other_columns={**each.other_columns, column: [pattern] * each.results.size})
        for each in samples
    ]


def _pooled(samples: list[Sample]) -> Sample:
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
