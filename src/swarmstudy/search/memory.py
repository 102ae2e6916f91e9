"""Arrays for compiled code. They start as zeros and last for the trial: make them before loops."""

import numpy as np

from swarmstudy.native.language import Integers, Matrix, Vector, array_at, compiled, disjoint
from swarmstudy.search.problem import Problem, ask_python


@compiled
def vector(problem: Problem, length: int) -> Vector:
    address = ask_python(problem.allocate, (length,))
    array: Vector = array_at(address, length, np.float64)
    return array


@compiled
def integers(problem: Problem, length: int) -> Integers:
    address = ask_python(problem.allocate, (length,))
    array: Integers = array_at(address, length, np.int64)
    return array


@compiled
def matrix(problem: Problem, rows: int, columns: int) -> Matrix:
    address = ask_python(problem.allocate, (rows * columns,))
    array: Matrix = array_at(address, (rows, columns), np.float64)
    return array


@compiled
def population(problem: Problem, size: int) -> tuple[Matrix, Vector]:
    """Room for points and their values."""
    return matrix(problem, size, problem.dimensions), vector(problem, size)


@disjoint
def copy(source: Vector, target: Vector) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@compiled
def fill(target: Vector | Integers, value: float) -> None:
    for j in range(len(target)):
        target[j] = value
