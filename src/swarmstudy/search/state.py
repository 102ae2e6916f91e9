"""The memory that compiled code and Python share during a trial."""

from typing import NamedTuple

import numpy as np

from swarmstudy.native.language import Vector, array_at, call_python, compiled, structure

NEVER = 2**62  # a count that no trial reaches
POLL_EVERY = 20_000  # coordinates handled: from 30 µs of DE to a second of the robot
RUNNING, AT_ERROR, AT_EVALUATIONS, AT_ITERATIONS = range(4)


class Halt(Exception):
    """Unwinds compiled code: a stop rule was met, or a call into Python raised."""


class State:
    """Values are those of a minimisation: the user's times `sign`."""

    dimensions: int
    sign: float
    optimum: float  # NaN if unknown
    target_error: float  # NaN if none
    max_evaluations: int
    max_iterations: int
    block_size: int  # points per call of the objective

    stopped: int
    evaluations: int
    iterations: int
    best_value: float
    work_since_poll: int
    watched_iteration: int  # the next one whose points Python wants to see

    trace_length: int
    trace_due: int  # the last entry may be overwritten by an improvement up to this count
    checkpoints_passed: int
    targets_hit: int

    # Addresses of arrays. `offset` is 0 if there is none.
    limits: int
    offset: int
    best_x: int
    block: int
    work: int
    trace: int
    random_state: int

    # The objective: a compiled entry point, or else a Python callable.
    kernel: int
    objective: int
    # The other Python callables.
    allocate: int
    poll: int
    watch: int


STATE = np.dtype(structure(State))


class Problem(NamedTuple):
    """What a compiled algorithm sees."""

    state: State
    dimensions: int
    lower: Vector
    upper: Vector
    start_lower: Vector
    start_upper: Vector
    box_lower: Vector  # the bounds, or the start range where there are none
    box_upper: Vector


@compiled
def limits(state: State) -> tuple[Vector, Vector, Vector, Vector, Vector, Vector]:
    rows = array_at(state.limits, (6, state.dimensions), np.float64)
    return rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]


@compiled
def ask_python(identity: int, arguments: tuple[int, ...]) -> int:
    answer: int = call_python(identity, arguments)
    if answer == -1:
        raise Halt
    return answer


@compiled
def let_signals_in(problem: Problem, work: int) -> None:
    """Call in any long loop, with the coordinates handled since, so that Ctrl-C gets through."""
    state = problem.state
    state.work_since_poll += work
    if state.work_since_poll > POLL_EVERY:
        state.work_since_poll = 0
        ask_python(state.poll, (0,))
