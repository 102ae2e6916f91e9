"""Build probes that test whether an algorithm does better on one of two similar functions.

A probe looks for one trait of an algorithm, for `swarmstudy check`. The probes built here compare
the final errors over several seeds, with a one-sided Mann-Whitney test.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

from swarmstudy.probes.probe import Finding, Landscape, Plot, Probe, ProbeRun, RunRecords

SEEDS = range(9)
ERROR_FLOOR = 1e-8  # smaller errors are raised to this, and so count as equal
# A difference counts only with a p-value this small and a ratio of median errors this large.
MAX_P, MIN_RATIO = 0.002, 3.0

# Two variants of a test function, the easier one first. Each variant's description maps to a
# callable that returns the variant for a seed.
_Variants = dict[str, Callable[[int], Landscape]]


def _judge(variants: _Variants, function: str, records: RunRecords) -> Finding:
    """Return a finding on whether the errors are clearly larger on the harder variant."""
    samples = {
        description: np.maximum(
            [records[ProbeRun(variant_for(seed), seed)].result for seed in SEEDS], ERROR_FLOOR
        )
        for description, variant_for in variants.items()
    }
    easy, hard = samples.values()
    p = float(stats.mannwhitneyu(easy, hard, alternative="less").pvalue)
    medians = [f"{np.median(errors):.3g} {description}" for description, errors in samples.items()]
    test_summary = f"{len(SEEDS)} seeds, p = {p:.2g}"
    observation = f"Its median error on {function} was {' and '.join(medians)} ({test_summary})."
    is_clear = p <= MAX_P and np.median(hard) >= MIN_RATIO * np.median(easy)
    return Finding(bool(is_clear), observation, Plot("samples", samples))


def performance_probe(
    function: str, variants: _Variants, title: str, meaning: str, cause: str
) -> Probe:
    """Return a probe that compares the final errors on two variants of a test function.

    `function` is the test function's name. `title`, `meaning` and `cause` are the texts in which
    the report names the trait, says why it matters and suggests what causes it.
    """
    runs = tuple(
        ProbeRun(variant_for(seed), seed) for variant_for in variants.values() for seed in SEEDS
    )
    caption = f"The final error of each run on {function}."
    return Probe(title, meaning, cause, runs, partial(_judge, variants, function), caption)
