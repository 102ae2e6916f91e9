"""Evaluate points for every algorithm, and do the bookkeeping of a trial (one optimisation run).

This compiled code counts evaluations, treats values that are not finite as the worst, and records
the best point and the trace (the best value over time). At the very evaluation that meets a stop
rule it raises `Halt`, so no algorithm has to check its budget. An objective in Python is called
through a callback, and algorithms that are not built in come through `entry_points`, so these rules
are written only once. All state is in `Problem`.
"""

import math

import numpy as np

from swarmstudy.native.language import Matrix, Vector, address_of, array_at, call_entry, compiled
from swarmstudy.search import feasibility, grid
from swarmstudy.search.memory import copy
from swarmstudy.search.problem import (
    AT_ERROR,
    AT_EVALUATIONS,
    AT_ITERATIONS,
    Halt,
    Problem,
    call_python_or_halt,
    poll_signals,
)

TARGETS = np.array(grid.TARGETS)


@compiled
def next_iteration(problem: Problem) -> bool:
    """Count a new iteration and return True, or return False if the iteration limit is reached."""
    if problem.iterations == problem.max_iterations:
        problem.stopped = AT_ITERATIONS
        return False
    problem.iterations += 1
    return True


@compiled
def progress(problem: Problem) -> float:
    """Return the fraction of the budget of evaluations or iterations that is spent, from 0 to 1."""
    by_evaluations = problem.evaluations / problem.max_evaluations
    return max(by_evaluations, problem.iterations / problem.max_iterations)


@compiled
def evaluate(problem: Problem, points: Matrix, values: Vector) -> None:
    """Write the points' objective values into `values`, with inf for any that is not finite.

    If a stop rule is met, raise `Halt` to end the trial.
    """
    # The work is done in a library that all algorithms share, so that it is compiled only once.
    arguments = problem.address, address_of(points), address_of(values), len(points)
    if call_entry(problem.evaluator, arguments):
        raise Halt


@compiled
def evaluate_in_blocks(problem: Problem, points: Matrix, values: Vector) -> None:
    """Do the work of `evaluate`, in blocks of at most `problem.block_size` points.

    If the study's figures need details of the run, such as the points tried, then each block from
    iteration `watched_iteration` on is also passed to the Python callback `problem.watch`.
    """
    start = 0
    while start < len(points):
        end = min(start + problem.block_size, start + problem.max_evaluations - problem.evaluations)
        block, results = points[start:end], values[start:end]
        _call_objective(problem, block, results)
        if problem.constrained:
            counted = _record_constrained(problem, block, results)
        else:
            counted = _record_unconstrained(problem, block, results)
        problem.evaluations += counted
        if problem.evaluations == problem.max_evaluations and not problem.stopped:
            problem.stopped = AT_EVALUATIONS
        if problem.iterations >= problem.watched_iteration:
            call_python_or_halt(problem.watch, (address_of(block), address_of(results), counted))
        if problem.stopped:
            raise Halt
        poll_signals(problem, block.size)
        start = end


@compiled
def _call_objective(problem: Problem, points: Matrix, values: Vector) -> None:
    """Write the objective's raw values at the points into `values`.

    Where the problem has an offset or discrete coordinates, the objective gets shifted and rounded
    copies. It is either compiled (`problem.kernel`) or a Python callback.
    """
    count, dimensions = points.shape
    address = address_of(points)
    shifted = len(problem.offset) > 0
    discrete = len(problem.step_numerator) > 0
    if shifted or discrete or not problem.kernel:
        address = address_of(problem.block)
        block = array_at(address, (count, dimensions), np.float64)
        for i in range(count):
            for j in range(dimensions):
                block[i, j] = points[i, j] - problem.offset[j] if shifted else points[i, j]
            if discrete:
                feasibility.round_discrete(problem, block[i])
    if problem.kernel:
        work, data = address_of(problem.work), address_of(problem.kernel_data)
        call_entry(problem.kernel, (address, address_of(values), work, data, count, dimensions))
    else:
        call_python_or_halt(problem.objective, (count,))
        for i in range(count):
            values[i] = problem.work[i]


@compiled
def _record_unconstrained(problem: Problem, points: Matrix, values: Vector) -> int:
    """Convert raw values in place for minimisation, and update the best point and failures.

    Return how many of the points count as evaluated: all, or those up to one that meets the target.
    """
    count = len(points)
    sign, best = problem.sign, problem.best_value
    improved = failed = False
    for i in range(count):
        values[i] = sign * values[i] if abs(values[i]) < math.inf else math.inf
        improved |= values[i] < best
        failed |= values[i] == math.inf
    for i in range(count if improved else 0):
        # With `claims_only`, the algorithm itself calls `update_best` on the points it chooses.
        if not problem.claims_only or _meets_target(problem, values[i]):
            update_best(problem, points[i], values[i], problem.evaluations + i + 1)
        if problem.stopped:
            count = i + 1
            break
    for i in range(count if failed else 0):
        problem.failures += values[i] == math.inf
    return count


@compiled
def _record_constrained(problem: Problem, points: Matrix, values: Vector) -> int:
    """Do the same as `_record_unconstrained`, for a problem with constraints.

    The best point is the one with the least violation, and among those the lowest value. Each of
    `values` is replaced by one number that orders the points in that way.
    """
    count = len(points)
    constraints = feasibility.constraint_rows(problem, count)
    verdicts = feasibility.verdict_rows(problem, count)
    for i in range(count):
        value = problem.sign * values[i] if abs(values[i]) < math.inf else math.inf
        violation = feasibility.total_violation(problem, constraints[i], verdicts[i, 1:])
        # A row of `verdicts` holds the point's value, and then its violation of each constraint.
        verdicts[i, 0], values[i] = value, feasibility.penalised_value(value, violation)
        if value == math.inf or (violation == math.inf and _has_nan(constraints[i])):
            problem.failures += 1
        wins_tie = violation == problem.best_violation and value < problem.best_true_value
        if (
            (violation < problem.best_violation or wins_tie)
            and value < math.inf
            and _is_finite(points[i])
        ):
            problem.best_value = values[i]
            problem.best_violation, problem.best_true_value = violation, value
            copy(
                constraints[i], array_at(problem.best_constraints, len(constraints[i]), np.float64)
            )
            _store_best_point(problem, points[i])
            _record_interim_result(problem, value, violation, problem.evaluations + i + 1)
            if violation == 0:
                _record_improvement(problem, value, problem.evaluations + i + 1)
            if problem.stopped:
                return i + 1
    return count


@compiled
def _meets_target(problem: Problem, value: float) -> bool:
    """Return whether the value is close enough to the optimum to end the trial."""
    return -problem.optimum_slack <= value - problem.optimum <= problem.target_error


@compiled
def _is_finite(x: Vector) -> bool:
    finite = True
    for j in range(len(x)):
        finite &= abs(x[j]) < math.inf
    return finite


@compiled
def _has_nan(numbers: Vector) -> bool:
    has_nan = False
    for k in range(len(numbers)):
        has_nan |= math.isnan(numbers[k])
    return has_nan


@compiled
def update_best(problem: Problem, x: Vector, value: float, evaluations: int) -> None:
    """Make an evaluated point the trial's best point, if its value is the lowest so far.

    `evaluations` is the count at which it was found. This does nothing on a problem with
    constraints.
    """
    if value < problem.best_value and not problem.constrained and _is_finite(x):
        problem.best_value = value
        _store_best_point(problem, x)
        _record_interim_result(problem, value, 0.0, evaluations)
        _record_improvement(problem, value, evaluations)


@compiled
def _store_best_point(problem: Problem, x: Vector) -> None:
    """Store x as the best point, with its discrete coordinates rounded."""
    copy(x, problem.best_x)
    if len(problem.step_numerator):
        feasibility.round_discrete(problem, problem.best_x)


@compiled
def _record_interim_result(
    problem: Problem, value: float, violation: float, evaluations: int
) -> None:
    """Record a new best point's value and violation as the result at the next interim count.

    Interim counts are the numbers of evaluations at which the result so far is reported.
    """
    while problem.interim_counts[problem.interim_counts_passed] < evaluations:
        problem.interim_counts_passed += 1
    problem.interim_values[problem.interim_counts_passed] = value
    problem.interim_violations[problem.interim_counts_passed] = violation


@compiled
def _record_improvement(problem: Problem, value: float, evaluations: int) -> None:
    """Add the new best value to the trace, and stop the trial if it meets the target.

    To keep the trace short, the new entry overwrites the last one, unless that one was the best
    value at one of `problem.checkpoints`, or the first to reach one of `TARGETS`.
    `problem.trace_due` is the evaluation count up to which the last entry may be overwritten.
    """
    if _meets_target(problem, value):
        problem.stopped = AT_ERROR
    if evaluations > problem.trace_due:
        problem.trace_length += 1
    problem.trace_evaluations[problem.trace_length - 1] = evaluations
    problem.trace_values[problem.trace_length - 1] = value

    while problem.checkpoints[problem.checkpoints_passed] < evaluations:
        problem.checkpoints_passed += 1
    problem.trace_due = int(problem.checkpoints[problem.checkpoints_passed])
    error = value - problem.optimum
    while problem.targets_hit < len(TARGETS) and error <= TARGETS[problem.targets_hit]:
        problem.targets_hit += 1
        problem.trace_due = 0
