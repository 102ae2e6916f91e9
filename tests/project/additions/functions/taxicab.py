"""A file may hold one function or a whole family."""

from swarmstudy.functions.definition import function
from swarmstudy.native.language import Matrix, Vector


@function("Σ|x|", (-10, 10))
def taxicab(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        values[i] = 0.0
        for j in range(points.shape[1]):
            values[i] += abs(points[i, j])
