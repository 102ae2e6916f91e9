"""The rules of the CEC competitions, which both the import and the export of their files follow."""

import math

SUITES = ("cec2014", "cec2017", "cec2022")
SOLVED_ERROR = 1e-8  # an error up to this counts as 0
PERCENTS = (1, 2, 3, 5, *range(10, 101, 10))  # of the budget: the checkpoints of 2014 and 2017


def official_budget(dimensions: int, is_2022: bool) -> int | None:
    """In evaluations. None for a size that CEC 2022 does not have."""
    return {10: 200_000, 20: 1_000_000}.get(dimensions) if is_2022 else 10_000 * dimensions


def checkpoints(budget: int, dimensions: int, is_2022: bool) -> list[int]:
    """The counts of evaluations after which a run's error is written down."""
    if is_2022:
        # The small term keeps a whole number, such as 20⁻³ × 1e6, from being rounded down.
        return [max(math.floor(dimensions ** (k / 5 - 3) * budget + 1e-6), 1) for k in range(16)]
    return [max(budget * percent // 100, 1) for percent in PERCENTS]
