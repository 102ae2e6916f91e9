"""The one gate that every evaluation passes.

It counts, ends the trial at the very evaluation that meets a stop rule, ranks what is not
finite as worst, and keeps the best point and the trace.
"""

import math

import numpy as np

from swarmstudy.native.language import Matrix, Vector, address_of, array_at, call_entry, compiled
from swarmstudy.search import grid
from swarmstudy.search.memory import copy
from swarmstudy.search.state import (
    AT_ERROR,
    AT_EVALUATIONS,
    AT_ITERATIONS,
    NEVER,
    Halt,
    Problem,
    State,
    ask_python,
    let_signals_in,
)

CHECKPOINTS = np.array([*grid.CHECKPOINTS, NEVER])
TARGETS = np.array(grid.TARGETS)
TRACE_ROOM = len(CHECKPOINTS) + len(TARGETS) + 2


@compiled
def next_iteration(problem: Problem) -> bool:
    """Begin an iteration, if the stop rules allow another."""
    state = problem.state
    if state.iterations == state.max_iterations:
        state.stopped = AT_ITERATIONS
        return False
    state.iterations += 1
    return True


@compiled
def progress(problem: Problem) -> float:
    """The share of the budget that is spent, from 0 to 1."""
    state = problem.state
    return max(state.evaluations / state.max_evaluations, state.iterations / state.max_iterations)


@compiled
def evaluate(problem: Problem, points: Matrix, values: Vector) -> None:
    """Fill `values`, inf for a failure. Does not return if that meets a stop rule."""
    state = problem.state
    start = 0
    while start < len(points):
        end = min(start + state.block_size, start + state.max_evaluations - state.evaluations)
        block, results = points[start:end], values[start:end]
        _call_objective(state, block, results)
        counted = _account(state, block, results)
        if state.iterations >= state.watched_iteration:
            ask_python(state.watch, (address_of(block), address_of(results), counted))
        if state.stopped:
            raise Halt
        let_signals_in(problem, block.size)
        start = end


@compiled
def _call_objective(state: State, points: Matrix, values: Vector) -> None:
    count, dimensions = points.shape
    address = address_of(points)
    if state.offset or not state.kernel:
        # Python gets a copy too, so the user's function cannot alter the population.
        block = array_at(state.block, (count, dimensions), np.float64)
        offset = array_at(state.offset, dimensions, np.float64)
        for i in range(count):
            for j in range(dimensions):
                block[i, j] = points[i, j] - offset[j] if state.offset else points[i, j]
        address = state.block
    if state.kernel:
        call_entry(state.kernel, (address, address_of(values), state.work, count, dimensions))
    else:
        ask_python(state.objective, (count,))
        copy(array_at(state.work, count, np.float64), values)


@compiled
def _account(state: State, points: Matrix, values: Vector) -> int:
    """Returns how many of the points count: all, or those up to one that meets the target."""
    count = len(points)
    sign, best = state.sign, state.best_value
    improved = False
    for i in range(count):
        values[i] = sign * values[i] if abs(values[i]) < math.inf else math.inf
        improved |= values[i] < best
    for i in range(count if improved else 0):
        if values[i] < state.best_value:
            state.best_value = values[i]
            copy(points[i], array_at(state.best_x, state.dimensions, np.float64))
            _extend_trace(state, state.evaluations + i + 1)
            if values[i] - state.optimum <= state.target_error:
                state.stopped, count = AT_ERROR, i + 1
                break
    state.evaluations += count
    if state.evaluations == state.max_evaluations and not state.stopped:
        state.stopped = AT_EVALUATIONS
    return count


@compiled
def _extend_trace(state: State, evaluations: int) -> None:
    """Add the new best, in place of the last one unless a checkpoint or target needs that."""
    trace = array_at(state.trace, (TRACE_ROOM, 2), np.float64)
    if evaluations > state.trace_due:
        state.trace_length += 1
    trace[state.trace_length - 1, 0] = evaluations
    trace[state.trace_length - 1, 1] = state.best_value

    while CHECKPOINTS[state.checkpoints_passed] < evaluations:
        state.checkpoints_passed += 1
    state.trace_due = CHECKPOINTS[state.checkpoints_passed]
    error = state.best_value - state.optimum
    while state.targets_hit < len(TARGETS) and error <= TARGETS[state.targets_hit]:
        state.targets_hit += 1
        state.trace_due = 0
