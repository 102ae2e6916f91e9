"""Put together the runs of one algorithm on one problem that have a file each."""

from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.importing.sample import Sample
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.rounding import Places, Rounding
from swarmstudy.text.faults import StudyError

_BY_RUN = ("evaluations", "iterations", "seconds", "optimum")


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
    budgets = [sample.budget for sample in samples]
    return replace(
        first,
        results=results,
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
