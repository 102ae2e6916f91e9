"""Basic linear algebra for compiled algorithms, avoiding LAPACK, whose results vary by CPU."""

import math

from swarmstudy.native.language import Matrix, Vector, compiled, disjoint, fma
from swarmstudy.search.problem import Problem, poll_signals


@compiled
def dot(a: Vector, b: Vector) -> float:
    """Return the dot product of a and b."""
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total


@disjoint
def add_scaled(factor: float, x: Vector, y: Vector) -> None:
    """Add factor·x to y in place. The two arrays must not overlap."""
    for j in range(len(x)):
        y[j] = fma(factor, x[j], y[j])


@compiled
def cholesky(problem: Problem, C: Matrix, A: Matrix) -> bool:
    """Write the upper triangular factor with AᵀA = C into A, and return whether that succeeded.

    It fails, leaving A partly written, if C is not positive definite. A's elements below the
    diagonal are never written. `problem` is only used to let Ctrl-C interrupt the loop.
    """
    n = len(C)
    for i in range(n):
        row = A[i, i:]
        for j in range(len(row)):
            row[j] = C[i, i + j]
        for k in range(i):
            add_scaled(-A[k, i], A[k, i:], row)
        if not 0 < row[0] < math.inf:
            return False
        scale = 1 / math.sqrt(row[0])
        for j in range(len(row)):
            row[j] *= scale
        poll_signals(problem, i * len(row))  # the work done on this row, in multiply-adds
    return True
