"""The ways in to the evaluator: for a built-in algorithm, and for a user's calls of `problem`."""

from types import ModuleType

import numpy as np

from swarmstudy.native.language import Matrix, Vector, array_at, compiled
from swarmstudy.native.library import Entries, Source
from swarmstudy.search.evaluator import evaluate_in_blocks, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.problem import AT_ITERATIONS, BY_CALLS, BY_GENERATIONS, Halt, Problem

# An algorithm that has not begun a generation after this many evaluations is taken to have none.
LONGEST_START = 100_000
# Where NumPy's C structure of an array keeps these, in words of 8 bytes. NumPy 2 fixes the layout.
DATA, AXES, SHAPE, STRIDES, DTYPE = 2, 3, 4, 5, 7


@compiled
def clip_to_bounds(problem: Problem, x: Matrix) -> None:
    for i in range(len(x)):
        moved = False
        for j in range(problem.dimensions):
            inside = clip(x[i, j], problem.lower[j], problem.upper[j])
            moved |= inside != x[i, j]
            x[i, j] = inside
        problem.clipped += moved


@compiled
def answer_call(problem: Problem, x: Matrix, values: Vector, begins: int, ends: int) -> None:
    """Evaluate the points of a call of `problem`.

    A large call may arrive in several parts. `begins` marks the first of them, and `ends` the last.
    """
    if problem.stopped:
        raise Halt
    by_calls = problem.counting == BY_CALLS
    problem.iterations += 1 if by_calls and begins else 0
    clip_to_bounds(problem, x)
    evaluate_in_blocks(problem, x, values)
    at_limit = by_calls and ends and problem.iterations == problem.max_iterations
    waited_in_vain = problem.counting < BY_CALLS and problem.evaluations > LONGEST_START
    if at_limit or waited_in_vain:
        problem.stopped = AT_ITERATIONS
        raise Halt


def call_entries(_: ModuleType) -> Entries:
    """Return the entry points, each of which raises if the trial has ended."""

    def evaluate(problem: Problem, points: int, values: int, count: int) -> None:
        x = array_at(points, (count, problem.dimensions), np.float64)
        evaluate_in_blocks(problem, x, array_at(values, count, np.float64))

    def rows(
        problem: Problem, points: int, values: int, count: int, begins: int, ends: int
    ) -> None:
        x = array_at(points, (count, problem.dimensions), np.float64)
        answer_call(problem, x, array_at(values, count, np.float64), begins, ends)

    def point(problem: Problem, array: int) -> None:
        """Given a NumPy array's `id`. Raises at once unless it is a plain vector of floats."""
        words, d = array_at(array, DTYPE + 1, np.int64), problem.dimensions
        if (words[AXES] & 0xFFFFFFFF) != 1 or words[DTYPE] != problem.float_dtype:
            raise Halt
        length, stride = array_at(words[SHAPE], 1, np.int64), array_at(words[STRIDES], 1, np.int64)
        if length[0] != d or stride[0] != 8 or words[DATA] % 8:
            raise Halt
        given, x = array_at(words[DATA], d, np.float64), array_at(problem.point, (1, d), np.float64)
        for j in range(d):
            x[0, j] = given[j]
        answer_call(problem, x, array_at(problem.point + 8 * d, 1, np.float64), 1, 1)

    def generation(problem: Problem) -> None:
        if problem.counting != BY_GENERATIONS and not problem.stopped:
            # The calls so far made the first population, which is iteration 0.
            problem.counting, problem.iterations = BY_GENERATIONS, 0
        if problem.stopped or not next_iteration(problem):
            raise Halt

    return {"evaluate": evaluate, "rows": rows, "point": point, "generation": generation}


SOURCE = Source(call_entries, __name__)
