"""The budgets and checkpoints of the CEC competitions, for importing and exporting results.

A checkpoint is an evaluation count at which a run's error is recorded.
"""

import math

# The suites whose results can be exported in the competition's own file format.
SUITES = ("cec2014", "cec2017", "cec2020", "cec2022")
SOLVED_ERROR = 1e-8  # an error up to this counts as 0
PERCENTS = (1, 2, 3, 5, *range(10, 101, 10))  # 2014's and 2017's checkpoints, in % of budget
# Budgets by suite and number of dimensions; other suites allow 10,000 evaluations per dimension.
# The suites listed here have 16 checkpoints, which are evenly spaced on a logarithmic scale.
LISTED_BUDGETS = {
    "cec2020": {5: 50_000, 10: 1_000_000, 15: 3_000_000, 20: 10_000_000},
    "cec2021": {10: 200_000, 20: 1_000_000},
    "cec2022": {10: 200_000, 20: 1_000_000},
}


def official_budget(suite: str, dimensions: int) -> int | None:
    """Return the budget in evaluations, or None if `LISTED_BUDGETS[suite]` lacks `dimensions`."""
    return LISTED_BUDGETS[suite].get(dimensions) if suite in LISTED_BUDGETS else 10_000 * dimensions


def checkpoints(suite: str, budget: int, dimensions: int) -> list[int]:
    """Return the suite's checkpoints for this budget and number of dimensions."""
    if suite in LISTED_BUDGETS:
        # Adding 1e-6 keeps float error from making a whole number, such as 20⁻³ × 1e6, one too low.
        return [max(math.floor(dimensions ** (k / 5 - 3) * budget + 1e-6), 1) for k in range(16)]
    return fixed_checkpoints(budget)


def fixed_checkpoints(budget: int) -> list[int]:
    """Return the 14 checkpoints of CEC 2014 and 2017, which are percentages of the budget."""
    return [max(budget * percent // 100, 1) for percent in PERCENTS]
