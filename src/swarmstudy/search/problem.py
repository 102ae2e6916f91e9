"""The state of a trial (one optimisation run) that compiled code and Python share."""

from swarmstudy.native.language import Vector, call_python, compiled
from swarmstudy.native.structures import Changing

NEVER = 2**62  # a count that no trial reaches
# Compiled code lets Python handle signals each time it has processed this many coordinates. That is
# about every 30 µs on a cheap objective, and every second on the slowest built-in one.
POLL_EVERY = 20_000
# The values of `Problem.stopped`: not stopped, target error reached, or a budget used up.
RUNNING, AT_ERROR, AT_EVALUATIONS, AT_ITERATIONS = range(4)
# The values of `Problem.counting`, which says what counts as an iteration of a user's algorithm:
# nothing (while awaiting the first call of `next_iteration`), each call of the objective, or each
# call of `next_iteration`.
AWAITING_GENERATION, BY_CALLS, BY_GENERATIONS = range(3)


class Halt(Exception):
    """Ends compiled code, because a stop rule was met or a call into Python raised an exception."""


class Problem:
    """A C structure with the problem to solve and the trial's progress. Python fills it in.

    The problem is always a minimisation: values are the user's objective values multiplied by
    `sign`. Fields that are not marked `Changing` stay constant while compiled code runs, although
    the elements of a `Vector` may change.
    """

    dimensions: int
    lower: Vector  # the bounds, which may be infinite
    upper: Vector
    start_lower: Vector  # the start range, from which first points are drawn
    start_upper: Vector
    box_lower: Vector  # the bounds, with each infinite one replaced by that of the start range
    box_upper: Vector

    # The evaluator (`search.evaluator`) updates these, and algorithms may read them.
    evaluations: Changing[int]
    iterations: Changing[int]
    best_value: Changing[float]  # with constraints, the result of `feasibility.penalised_value`
    best_x: Vector
    stopped: Changing[int]  # RUNNING, or the reason for stopping

    # If set, a point becomes the best point only if it meets `target_error`, or if the algorithm
    # "claims" it by calling `update_best`. This has no effect on a problem with constraints.
    claims_only: Changing[int]

    # Algorithms do not use the remaining fields.
    sign: float  # 1 to minimise, -1 to maximise
    offset: Vector  # subtracted from each point before evaluation; empty if there is none
    optimum: float  # NaN if unknown
    target_error: float  # the trial stops this close to the optimum; NaN if there is no target
    optimum_slack: float  # a value further below the optimum than this does not meet the target
    max_evaluations: int
    max_iterations: int

    # The trace lists improvements of the best value, each with its count of evaluations.
    checkpoints: Vector  # evaluation counts whose best value the trace keeps; the last is NEVER
    trace_evaluations: Vector
    trace_values: Vector
    trace_length: Changing[int]
    trace_due: Changing[int]  # until this evaluation, an improvement replaces the last one listed
    checkpoints_passed: Changing[int]
    targets_hit: Changing[int]  # how many of the fixed errors in `grid.TARGETS` have been reached
    # Counts of evaluations at which the best point's value and violation are recorded. The last
    # is NEVER. The value and violation stay NaN if there is no new best since the previous count.
    interim_counts: Vector
    interim_values: Vector
    interim_violations: Vector
    interim_counts_passed: Changing[int]
    failures: Changing[int]  # evaluations whose value was not finite, or that had a NaN constraint

    address: int  # of this structure
    evaluator: int  # the address of the compiled `evaluate` entry point, for built-in algorithms
    kernel: int  # the address of a compiled objective, or 0 for one in Python
    kernel_data: Vector  # the compiled objective's constants
    block_size: int  # the maximum number of points per call of the objective
    block: Vector  # room for the points of one such call
    work: Vector  # a compiled objective's scratch space, or the values from a Python objective
    work_since_poll: Changing[int]  # coordinates processed since Python last handled signals
    watched_iteration: Changing[int]  # from this iteration on, points are passed to `watch`

    # Each coordinate's step as a fraction (0 if it is continuous), and the outermost multiples of
    # the step within the bounds. These are empty unless some coordinate is discrete.
    step_numerator: Vector
    step_denominator: Vector
    lowest_multiple: Vector
    highest_multiple: Vector
    # For coordinates with a list of allowed values, four numbers for each value: the coordinate's
    # index, the start and end of the range that is rounded to the value, and the value.
    choices: Vector

    # Constraints. Python may set the counts and addresses as late as the first evaluation.
    constrained: int  # whether there are any
    tolerance: float  # how far from 0 an equality constraint may be
    inequalities: Changing[int]  # the number of inequality constraints
    equalities: Changing[int]
    constraint_values: Changing[int]  # the address of the constraint values of a block's points
    verdicts: Changing[int]  # the address of a row for each point: its value, then its violations
    best_constraints: Changing[int]  # the address of the best point's constraint values
    best_violation: Changing[float]
    best_true_value: Changing[float]  # the best point's objective value, without its violation

    # For a user's algorithm.
    clipped: Changing[int]  # the number of points that were moved into the bounds
    counting: Changing[int]  # what counts as an iteration, such as BY_CALLS
    point: int  # the address of room for one point, followed by its value
    float_dtype: int  # the `id` of NumPy's float64 dtype, to check the arrays that are passed in

    # The `id` of each Python callable that compiled code calls.
    objective: int  # evaluates the points in `block`
    allocate: int  # returns the address of a new array of zeros
    poll: int  # does nothing, but lets signal handlers run
    watch: int  # records evaluated points


@compiled
def call_python_or_halt(identity: int, arguments: tuple[int, ...]) -> int:
    """Return the int from the Python callable whose `id` is given. Raise `Halt` if it fails."""
    result: int = call_python(identity, arguments)
    if result == -1:
        raise Halt
    return result


@compiled
def poll_signals(problem: Problem, work: int) -> None:
    """Let Python handle signals now and then. Call this in any long loop, so that Ctrl-C works.

    `work` is the number of coordinates processed since the last call.
    """
    problem.work_since_poll += work
    if problem.work_since_poll > POLL_EVERY:
        problem.work_since_poll = 0
        call_python_or_halt(problem.poll, (problem.evaluations,))
