"""For probes that test, over seeds, whether one of two like functions gets the better results."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

from swarmstudy.probes.probe import Finding, Landscape, Plot, Probe, Run, Seen

SEEDS = range(9)
ERROR_FLOOR = 1e-8
# A difference is clear if it is both so unlikely by chance, and so large in the medians.
LEVEL, TIMES = 0.002, 3.0

_Sides = dict[str, Callable[[int], Landscape]]  # by name: the easier, and then the harder


def _judge(sides: _Sides, function: str, seen: Seen) -> Finding:
    samples = {
        name: np.maximum([seen[Run(landscape(seed), seed)].result for seed in SEEDS], ERROR_FLOOR)
        for name, landscape in sides.items()
    }
    easy, hard = samples.values()
    p = float(stats.mannwhitneyu(easy, hard, alternative="less").pvalue)
    medians = [f"{np.median(errors):.3g} {name}" for name, errors in samples.items()]
    test = f"{len(SEEDS)} seeds, p = {p:.2g}"
    saw = f"Its median error on {function} was {' and '.join(medians)} ({test})."
    is_clear = p <= LEVEL and np.median(hard) >= TIMES * np.median(easy)
    return Finding(bool(is_clear), saw, Plot("samples", samples))


def probe_of_sides(function: str, sides: _Sides, title: str, meaning: str, cause: str) -> Probe:
    runs = tuple(Run(landscape(seed), seed) for landscape in sides.values() for seed in SEEDS)
    caption = f"The final error of each run on {function}."
    return Probe(title, meaning, cause, runs, partial(_judge, sides, function), caption)
