"""The entry points of the compiled evaluator and of the compiled built-in algorithms.

An entry point is a function that can be called from outside its compiled library. Every algorithm,
built in or a user's, has its points evaluated through one of the evaluator's entry points. A trial
is one run of an algorithm, and raising `Halt` ends it.
"""

from types import ModuleType

import numpy as np

from swarmstudy.native.language import Matrix, Vector, array_at, compiled
from swarmstudy.native.library import EntryPoints, LibrarySource
from swarmstudy.search.evaluator import evaluate_in_blocks, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.problem import AT_ITERATIONS, BY_CALLS, BY_GENERATIONS, Halt, Problem

# If a user's algorithm is expected to call `next_iteration`, and has not done so after this many
# evaluations, it is stopped. The trial is then repeated, with each call of the objective counted as
# an iteration.
MAX_START_EVALUATIONS = 100_000
# Offsets of fields in NumPy's C structure of an array, in 8-byte words. NumPy 2 keeps them fixed.
DATA, AXES, SHAPE, STRIDES, DTYPE = 2, 3, 4, 5, 7


@compiled
def clip_to_bounds(problem: Problem, x: Matrix) -> None:
    """Clip the points to the bounds in place, and count those that moved in `problem.clipped`."""
    for i in range(len(x)):
        moved = False
        for j in range(problem.dimensions):
            inside = clip(x[i, j], problem.lower[j], problem.upper[j])
            moved |= inside != x[i, j]
            x[i, j] = inside
        problem.clipped += moved


@compiled
def evaluate_user_call(problem: Problem, x: Matrix, values: Vector, begins: int, ends: int) -> None:
    """Clip and evaluate the points that a user's algorithm passed in one call of the objective.

    The results go into `values`. A large call may arrive in several parts: `begins` is 1 for the
    first part, and `ends` is 1 for the last. Raise `Halt` if the trial has ended, or ends with this
    call.
    """
    if problem.stopped:
        raise Halt
    by_calls = problem.counting == BY_CALLS  # whether each call counts as an iteration
    problem.iterations += 1 if by_calls and begins else 0
    clip_to_bounds(problem, x)
    evaluate_in_blocks(problem, x, values)
    at_limit = by_calls and ends and problem.iterations == problem.max_iterations
    # `counting` is below BY_CALLS only while the first call of `next_iteration` is awaited.
    never_iterates = problem.counting < BY_CALLS and problem.evaluations > MAX_START_EVALUATIONS
    if at_limit or never_iterates:
        problem.stopped = AT_ITERATIONS
        raise Halt


def evaluator_entries(_: ModuleType) -> EntryPoints:
    """Return the evaluator's entry points by name. Each raises `Halt` if the trial has ended.

    Their `points` and `values` arguments are the addresses of arrays with `count` rows. The module
    that `LibrarySource` passes to this function is not needed.
    """

    def evaluate(problem: Problem, points: int, values: int, count: int) -> None:
        """Evaluate points for a built-in algorithm."""
        x = array_at(points, (count, problem.dimensions), np.float64)
        evaluate_in_blocks(problem, x, array_at(values, count, np.float64))

    def rows(
        problem: Problem, points: int, values: int, count: int, begins: int, ends: int
    ) -> None:
        """Evaluate a matrix of points for a user's algorithm; see `evaluate_user_call`."""
        x = array_at(points, (count, problem.dimensions), np.float64)
        evaluate_user_call(problem, x, array_at(values, count, np.float64), begins, ends)

    def point(problem: Problem, array: int) -> None:
        """Evaluate one point for a user's algorithm, given the `id` of a NumPy array.

        The point is copied to the address `problem.point`, and its value is written just after it.
        Raise `Halt` without evaluating unless the array is a contiguous, aligned float64 vector of
        the right length.
        """
        words, d = array_at(array, DTYPE + 1, np.int64), problem.dimensions
        # The number of axes fills only the low 32 bits of its word.
        if (words[AXES] & 0xFFFFFFFF) != 1 or words[DTYPE] != problem.float_dtype:
            raise Halt
        length, stride = array_at(words[SHAPE], 1, np.int64), array_at(words[STRIDES], 1, np.int64)
        if length[0] != d or stride[0] != 8 or words[DATA] % 8:  # a float64 has 8 bytes
            raise Halt
        given, x = array_at(words[DATA], d, np.float64), array_at(problem.point, (1, d), np.float64)
        for j in range(d):
            x[0, j] = given[j]
        # The call has a single part, so `begins` and `ends` are both 1.
        evaluate_user_call(problem, x, array_at(problem.point + 8 * d, 1, np.float64), 1, 1)

    def generation(problem: Problem) -> None:
        """Begin the next iteration of a user's algorithm that calls `next_iteration`.

        From the first such call on, only these calls count as iterations.
        """
        if problem.counting != BY_GENERATIONS and not problem.stopped:
            # The evaluations so far were of the first population, which is iteration 0.
            problem.counting, problem.iterations = BY_GENERATIONS, 0
        if problem.stopped or not next_iteration(problem):
            raise Halt

    return {"evaluate": evaluate, "rows": rows, "point": point, "generation": generation}


SOURCE = LibrarySource(evaluator_entries, __name__)


def algorithm_entries(algorithm: ModuleType) -> EntryPoints:
    """Return the one entry point of a built-in algorithm's module, its `search` function."""
    return {"search": algorithm.search}


def algorithm_source(algorithm: ModuleType) -> LibrarySource:
    """Return the description from which the algorithm's library is compiled and loaded."""
    return LibrarySource(algorithm_entries, algorithm.__name__)
