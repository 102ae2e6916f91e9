"""Handle discrete variables and constraints for the evaluator, so that algorithms need not.

An algorithm is given one number for each point: a feasible point's value, or a huge multiple of an
infeasible point's violation (the total by which it misses the constraints). So feasible beats
infeasible, two feasible points compare by value, and two infeasible ones by violation.
"""

import math

import numpy as np

from swarmstudy.native.language import Matrix, Vector, array_at, compiled
from swarmstudy.search.maths import clip
from swarmstudy.search.problem import Problem

# A violation is clipped to a range and then scaled. The scale is a power of two, so that no digits
# are lost, and is small enough that an algorithm can square an ordinary scaled violation.
VIOLATION_SCALE, MIN_VIOLATION, MAX_VIOLATION = 2.0**400, 2.0**-100, 2.0**500
INFEASIBLE = VIOLATION_SCALE * MIN_VIOLATION  # about 2e90: the least for an infeasible point


@compiled
def round_discrete(problem: Problem, x: Vector) -> None:
    """Move each discrete coordinate of x to the nearest value that it may take."""
    for j in range(len(problem.step_numerator)):
        numerator, denominator = problem.step_numerator[j], problem.step_denominator[j]
        if numerator:  # 0 if the coordinate has no step
            # With a step of 0.1, 3·1/10 gives 0.3 where 3·0.1 would not. Adding 0 turns −0 into 0.
            nearest = np.rint(x[j] * denominator / numerator) * numerator / denominator + 0.0
            x[j] = clip(nearest, problem.lowest_multiple[j], problem.highest_multiple[j])
    # Some coordinates take only listed values. `choices` has four numbers for each such value: the
    # coordinate's index, the start and end of the range that rounds to the value, and the value.
    choices = problem.choices
    for k in range(0, len(choices), 4):
        j = int(choices[k])
        if choices[k + 1] <= x[j] <= choices[k + 2]:
            x[j] = choices[k + 3]


@compiled
def constraint_rows(problem: Problem, count: int) -> Matrix:
    """Return a row for each of the `count` points just evaluated, with its constraints' values.

    The inequalities come first, and then the equalities.
    """
    width = problem.inequalities + problem.equalities
    rows: Matrix = array_at(problem.constraint_values, (count, width), np.float64)
    return rows


@compiled
def verdict_rows(problem: Problem, count: int) -> Matrix:
    """Return the buffer with a row for each of the `count` points just evaluated.

    The evaluator fills a row with the point's "verdict": its objective value (negated if the
    problem is maximised), followed by its violation of each constraint.
    """
    width = 1 + problem.inequalities + problem.equalities
    rows: Matrix = array_at(problem.verdicts, (count, width), np.float64)
    return rows


@compiled
def total_violation(problem: Problem, constraints: Vector, violations: Vector) -> float:
    """Write one point's violation of each constraint into `violations`, and return their sum.

    `constraints` holds each constraint's value g. An inequality requires g <= 0, and an equality
    |g| <= tolerance. A NaN is an infinite violation.
    """
    total = 0.0
    for k in range(len(constraints)):
        g = constraints[k]
        excess = g if k < problem.inequalities else abs(g) - problem.tolerance
        violations[k] = 0.0 if excess <= 0 else excess if excess > 0 else math.inf
        total += violations[k]
    return total


@compiled
def penalised_value(value: float, violation: float) -> float:
    """Return the number that an algorithm is given for a point with this value and violation.

    A feasible point's value is capped below `INFEASIBLE`, unless it is +inf or NaN.
    """
    if violation > 0:
        return VIOLATION_SCALE * clip(violation, MIN_VIOLATION, MAX_VIOLATION)
    return min(value, INFEASIBLE / 2) if value < math.inf else value
