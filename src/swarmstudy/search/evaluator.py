"""The one gate that every evaluation passes.

It counts, ends the trial at the very evaluation that meets a stop rule, ranks what is not
finite as worst, and keeps the best point and the trace. It ends the trial by unwinding it, so no
algorithm checks a budget. A function in Python is reached through a callback, and an algorithm that
is not built in comes through `calls`, so these rules are written once.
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
    ask_python,
    let_signals_in,
)

TARGETS = np.array(grid.TARGETS)


@compiled
def next_iteration(problem: Problem) -> bool:
    """Begin an iteration, if the stop rules allow another."""
    if problem.iterations == problem.max_iterations:
        problem.stopped = AT_ITERATIONS
        return False
    problem.iterations += 1
    return True


@compiled
def progress(problem: Problem) -> float:
    """The share of the budget that is spent, from 0 to 1."""
    by_evaluations = problem.evaluations / problem.max_evaluations
    return max(by_evaluations, problem.iterations / problem.max_iterations)


@compiled
def evaluate(problem: Problem, points: Matrix, values: Vector) -> None:
    """Evaluate the points into `values`, with inf for a value that is not finite.

    If a stop rule is met, this ends the trial by raising `Halt`, and does not return.
    """
    # The work is done in a library that all algorithms share, so that it is compiled only once.
    arguments = problem.address, address_of(points), address_of(values), len(points)
    if call_entry(problem.evaluator, arguments):
        raise Halt


@compiled
def evaluate_in_blocks(problem: Problem, points: Matrix, values: Vector) -> None:
    """Do the work of `evaluate`."""
    start = 0
    while start < len(points):
        end = min(start + problem.block_size, start + problem.max_evaluations - problem.evaluations)
        block, results = points[start:end], values[start:end]
        _call_objective(problem, block, results)
        if problem.constrained:
            counted = _judge(problem, block, results)
        else:
            counted = _compare(problem, block, results)
        problem.evaluations += counted
        if problem.evaluations == problem.max_evaluations and not problem.stopped:
            problem.stopped = AT_EVALUATIONS
        if problem.iterations >= problem.watched_iteration:
            ask_python(problem.watch, (address_of(block), address_of(results), counted))
        if problem.stopped:
            raise Halt
        let_signals_in(problem, block.size)
        start = end


@compiled
def _call_objective(problem: Problem, points: Matrix, values: Vector) -> None:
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
        ask_python(problem.objective, (count,))
        for i in range(count):
            values[i] = problem.work[i]


@compiled
def _compare(problem: Problem, points: Matrix, values: Vector) -> int:
    """Returns how many of the points count: all, or those up to one that meets the target."""
    count = len(points)
    sign, best = problem.sign, problem.best_value
    improved = failed = False
    for i in range(count):
        values[i] = sign * values[i] if abs(values[i]) < math.inf else math.inf
        improved |= values[i] < best
        failed |= values[i] == math.inf
    for i in range(count if improved else 0):
        if not problem.claims_only or _meets_target(problem, values[i]):
            claim(problem, points[i], values[i], problem.evaluations + i + 1)
        if problem.stopped:
            count = i + 1
            break
    for i in range(count if failed else 0):
        problem.failures += values[i] == math.inf
    return count


@compiled
def _judge(problem: Problem, points: Matrix, values: Vector) -> int:
    """`_compare` for a problem with constraints, by the feasibility rules."""
    count = len(points)
    constraints = feasibility.constraint_rows(problem, count)
    verdicts = feasibility.verdict_rows(problem, count)
    for i in range(count):
        value = problem.sign * values[i] if abs(values[i]) < math.inf else math.inf
        violation = feasibility.total_violation(problem, constraints[i], verdicts[i, 1:])
        verdicts[i, 0], values[i] = value, feasibility.as_one_number(value, violation)
        if value == math.inf or (violation == math.inf and _has_nan(constraints[i])):
            problem.failures += 1
        tied = violation == problem.best_violation and value < problem.best_true_value
        if (
            (violation < problem.best_violation or tied)
            and value < math.inf
            and _is_finite(points[i])
        ):
            problem.best_value = values[i]
            problem.best_violation, problem.best_true_value = violation, value
            copy(
                constraints[i], array_at(problem.best_constraints, len(constraints[i]), np.float64)
            )
            _keep_point(problem, points[i])
            _note_interim_result(problem, value, violation, problem.evaluations + i + 1)
            if violation == 0:
                _note_improvement(problem, value, problem.evaluations + i + 1)
            if problem.stopped:
                return i + 1
    return count


@compiled
def _meets_target(problem: Problem, value: float) -> bool:
    return -problem.optimum_slack <= value - problem.optimum <= problem.target_error


@compiled
def _is_finite(x: Vector) -> bool:
    finite = True
    for j in range(len(x)):
        finite &= abs(x[j]) < math.inf
    return finite


@compiled
def _has_nan(numbers: Vector) -> bool:
    found = False
    for k in range(len(numbers)):
        found |= math.isnan(numbers[k])
    return found


@compiled
def claim(problem: Problem, x: Vector, value: float, evaluations: int) -> None:
    """Take an evaluated point as the trial's answer, if it is the best so far."""
    if value < problem.best_value and not problem.constrained and _is_finite(x):
        problem.best_value = value
        _keep_point(problem, x)
        _note_interim_result(problem, value, 0.0, evaluations)
        _note_improvement(problem, value, evaluations)


@compiled
def _keep_point(problem: Problem, x: Vector) -> None:
    copy(x, problem.best_x)
    if len(problem.step_numerator):
        feasibility.round_discrete(problem, problem.best_x)


@compiled
def _note_interim_result(
    problem: Problem, value: float, violation: float, evaluations: int
) -> None:
    """Keep the new best point's value and violation, as the result at the next interim count."""
    while problem.interim_counts[problem.interim_counts_passed] < evaluations:
        problem.interim_counts_passed += 1
    problem.interim_values[problem.interim_counts_passed] = value
    problem.interim_violations[problem.interim_counts_passed] = violation


@compiled
def _note_improvement(problem: Problem, value: float, evaluations: int) -> None:
    """Add the new best value to the trace.

    To keep the trace short, it overwrites the last entry. That entry is kept only if it is the best
    value at a checkpoint, or the first to reach a target.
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
