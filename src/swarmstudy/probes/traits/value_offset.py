"""It tries other points when a constant is subtracted from all values."""

from dataclasses import replace

from swarmstudy.probes.probe import BOWL, RASTRIGIN, Landscape
from swarmstudy.probes.traits._same_search import Change, probe_of_changes


def _lowered(landscape: Landscape, by: float, words: str) -> Change:
    rounded = replace(landscape, is_rounded=True)
    return Change(rounded, replace(rounded, value_offset=-by), words)


PROBE = probe_of_changes(
    _lowered(RASTRIGIN, 1024.0, "all values were made negative"),
    # Some formulas work on either side of 0, and fail only on the way across.
    _lowered(BOWL, 16.0, "the values near the optimum were made negative"),
    title="It depends on the level of the values",
    meaning="Its rank can change with a constant that is added to a function, as CEC's and "
    "BBOB's have. That may be by design; say so, and include functions with negative values.",
    cause="Chances such as 1 / (1 + f) or f / sum(f), or a best value that begins at 0.",
)
