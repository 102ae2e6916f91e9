"""Probes that test, over seeds, whether an algorithm does better on one of two like functions."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

from swarmstudy.probes.landscapes import Landscape, ellipsoid, on_or_off_diagonal
from swarmstudy.probes.probe import Evidence, Finding, Probe, Seen
from swarmstudy.probes.watching import Run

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
    return Finding(bool(is_clear), saw, Evidence("samples", samples))


def _probe(name: str, function: str, sides: _Sides, title: str, meaning: str, cause: str) -> Probe:
    runs = tuple(Run(landscape(seed), seed) for landscape in sides.values() for seed in SEEDS)
    picture = f"The final error of each run on {function}."
    return Probe(name, title, meaning, cause, picture, runs, partial(_judge, sides, function))


PROBES = (
    _probe(
        "diagonal",
        "Rastrigin's function",
        {
            "with the optimum on the diagonal": partial(on_or_off_diagonal, is_on=True),
            "with it off the diagonal": partial(on_or_off_diagonal, is_on=False),
        },
        title="It favours the diagonal",
        meaning="Functions whose optimum has equal coordinates flatter it, even with `shift: 0.1`. "
        "Compare with `shift: scattered`, or on CEC's or BBOB's functions.",
        cause="One random number that serves all coordinates, as in lower + rand() * (upper - "
        "lower), or coordinates that are copied or averaged into one another.",
    ),
    _probe(
        "rotation",
        "an ellipsoid",
        {
            "along the axes": partial(ellipsoid, is_rotated=False),
            "when it was rotated": partial(ellipsoid, is_rotated=True),
        },
        title="It does worse on rotated functions",
        meaning="Separable functions flatter it. That is often by design; include rotated ones, "
        "such as CEC's or BBOB's.",
        cause="Changing one coordinate at a time, crossover, or a step size for each coordinate.",
    ),
)
