"""What a compiled algorithm sees, which is also all that it shares with Python in a trial."""

from swarmstudy.native.language import Vector, call_python, compiled
from swarmstudy.native.structures import Changing

NEVER = 2**62  # a count that no trial reaches
# Compiled code lets Python handle signals after this many coordinates. That takes 30 µs for DE on a
# cheap function, and a second on the line follower.
POLL_EVERY = 20_000
RUNNING, AT_ERROR, AT_EVALUATIONS, AT_ITERATIONS = range(4)
# What counts as an iteration of a user's algorithm: nothing yet, each call of `problem`, or each
# call of `next_iteration`. See `trial.runner.run_search`.
AWAITING_GENERATION, BY_CALLS, BY_GENERATIONS = range(3)


class Halt(Exception):
    """Unwinds compiled code: a stop rule was met, or a call into Python raised."""


class Problem:
    """Always a minimisation: values are the user's times `sign`."""

    dimensions: int
    lower: Vector
    upper: Vector
    start_lower: Vector
    start_upper: Vector
    box_lower: Vector  # the bounds, or the start range where there are none
    box_upper: Vector

    # Algorithms may read these; the evaluator keeps them.
    evaluations: Changing[int]
    iterations: Changing[int]
    best_value: Changing[float]  # with constraints, as the one number of `feasibility`
    best_x: Vector
    stopped: Changing[int]

    # If set, a point becomes the answer only when the algorithm calls `claim` on it, or it meets
    # the target. It has no effect on a problem with constraints.
    claims_only: Changing[int]

    # The rest is the evaluator's alone.
    sign: float
    offset: Vector  # empty if there is none
    optimum: float  # NaN if unknown
    target_error: float  # NaN if there is none
    optimum_slack: float  # a value further below the optimum than this is no success
    max_evaluations: int
    max_iterations: int

    checkpoints: Vector  # counts of evaluations at which the trace is exact; the last is NEVER
    trace_evaluations: Vector
    trace_values: Vector
    trace_length: Changing[int]
    trace_due: Changing[int]  # an improvement up to this count overwrites the last entry
    checkpoints_passed: Changing[int]
    targets_hit: Changing[int]
    # Counts of evaluations at which the best point's value and violation are kept. The last is
    # NEVER. Both stay NaN at a count if the best point has not changed since the one before.
    interim_counts: Vector
    interim_values: Vector
    interim_violations: Vector
    interim_counts_passed: Changing[int]
    failures: Changing[int]  # evaluations whose value was not finite, or that had a NaN constraint

    address: int  # of this structure
    evaluator: int  # the entry point `evaluate` of `calls`, for a built-in algorithm
    kernel: int  # the entry point of a compiled objective, or 0
    kernel_data: Vector
    block_size: int  # points per call of the objective
    block: Vector
    work: Vector
    work_since_poll: Changing[int]
    watched_iteration: Changing[int]  # the next one whose points Python wants to see

    # Empty unless some coordinate is discrete. Its step is a fraction, and 0 if it is continuous.
    step_numerator: Vector
    step_denominator: Vector
    lowest_multiple: Vector
    highest_multiple: Vector
    # Four numbers for each listed value: its coordinate, the range that is rounded to it, itself.
    choices: Vector

    # Python may set the counts and addresses as late as the first evaluation.
    constrained: int
    tolerance: float
    inequalities: Changing[int]
    equalities: Changing[int]
    constraint_values: Changing[int]  # the address of `feasibility.constraint_rows`
    verdicts: Changing[int]  # the address of `feasibility.verdict_rows`
    best_constraints: Changing[int]  # the address of the best point's constraint values
    best_violation: Changing[float]
    best_true_value: Changing[float]

    # For a user's algorithm.
    clipped: Changing[int]  # points that were outside the bounds
    counting: Changing[int]
    point: int  # the address of room for one point, followed by its value
    float_dtype: int  # the id of NumPy's float64 dtype

    # Python callables, by their id.
    objective: int
    allocate: int
    poll: int
    watch: int


@compiled
def ask_python(identity: int, arguments: tuple[int, ...]) -> int:
    answer: int = call_python(identity, arguments)
    if answer == -1:
        raise Halt
    return answer


@compiled
def let_signals_in(problem: Problem, work: int) -> None:
    """Call this in any long loop, so that Ctrl-C gets through.

    `work` is the number of coordinates handled since the last call.
    """
    problem.work_since_poll += work
    if problem.work_since_poll > POLL_EVERY:
        problem.work_since_poll = 0
        ask_python(problem.poll, (problem.evaluations,))
