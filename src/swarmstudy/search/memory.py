"""Allocate, copy and fill arrays in compiled code, which cannot use NumPy's allocation.

Each array comes from the Python callback `problem.allocate`, and the run is halted if that call
fails. Arrays are freed only when the run ends, so create them before loops, and not inside them.
"""

import numpy as np

from swarmstudy.native.language import Integers, Matrix, Vector, array_at, compiled, disjoint
from swarmstudy.search.problem import Problem, call_python_or_halt


@compiled
def vector(problem: Problem, length: int) -> Vector:
    """Return a new vector of zeros."""
    address = call_python_or_halt(problem.allocate, (length,))
    array: Vector = array_at(address, length, np.float64)
    return array


@compiled
def integers(problem: Problem, length: int) -> Integers:
    """Return a new vector of int64 zeros."""
    address = call_python_or_halt(problem.allocate, (length,))
    array: Integers = array_at(address, length, np.int64)
    return array


@compiled
def matrix(problem: Problem, rows: int, columns: int) -> Matrix:
    """Return a new matrix of zeros."""
    address = call_python_or_halt(problem.allocate, (rows * columns,))
    array: Matrix = array_at(address, (rows, columns), np.float64)
    return array


@compiled
def population(problem: Problem, size: int) -> tuple[Matrix, Vector]:
    """Return a new matrix for `size` points, and a new vector for their objective values."""
    return matrix(problem, size, problem.dimensions), vector(problem, size)


@disjoint
def copy(source: Vector, target: Vector) -> None:
    """Copy the elements of `source` into `target`. The two must not overlap."""
    for j in range(len(source)):
        target[j] = source[j]


@compiled
def fill(target: Vector | Integers, value: float) -> None:
    """Set every element of `target` to the value."""
    for j in range(len(target)):
        target[j] = value
