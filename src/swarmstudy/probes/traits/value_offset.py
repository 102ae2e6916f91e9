"""A probe for `swarmstudy check`: does subtracting a constant from all values alter the search?"""

from dataclasses import replace

from swarmstudy.probes.probe import BOWL, RASTRIGIN, Landscape
from swarmstudy.probes.traits._same_search import Change, invariance_probe


def _offset_change(landscape: Landscape, amount: float, description: str) -> Change:
    """Return the change that subtracts `amount`, a power of two, from the test function's values.

    The values are rounded to a fine binary grid, both with and without the change, so that the
    subtraction is exact. `description` names the change in the report.
    """
    rounded = replace(landscape, is_rounded=True)
    return Change(rounded, replace(rounded, value_offset=-amount), description)


PROBE = invariance_probe(
    _offset_change(RASTRIGIN, 1024.0, "all values were made negative"),
    # Some formulas work if all values have one sign, and fail only when the values cross 0.
    _offset_change(BOWL, 16.0, "the values near the optimum were made negative"),
    title="It depends on the level of the values",
    meaning="Its rank can change with a constant that is added to a function, as CEC's and "
    "BBOB's have. That may be by design; say so, and include functions with negative values.",
    cause="Chances such as 1 / (1 + f) or f / sum(f), or a best value that begins at 0.",
)
