"""Built-in benchmark functions with a single basin, grouped as in Matamalas (2012).

Each `@function` gives the formula and the default bounds, and compiles a kernel that fills `values`
with the value of each row of `points`. The optimum is 0, at the origin unless `optimum_x` is given.
Each row of `work` is scratch space with `points.size` elements. `flat_view(points)` views the
points as one vector, and `view_like(points, v)` views the vector v as a matrix of their shape.
`row_sums` and `sums_of_squares` write one sum for each row to their last argument. `ordered_sum`
and `ordered_product` return the sum and the product of a vector.
"""

import numpy as np

from swarmstudy.functions.definition import TWO_OR_MORE, all_coordinates, function
from swarmstudy.functions.kernel_helpers import flat_view, row_sums, sums_of_squares, view_like
from swarmstudy.native.language import Matrix, Vector, compiled, ordered_product, ordered_sum

SEPARABLE, NON_SEPARABLE = "unimodal, separable", "unimodal, non-separable"


@function("Σx²", (-100, 100), group=SEPARABLE)
def sphere(points: Matrix, values: Vector, work: Matrix) -> None:
    sums_of_squares(points, values)


@function("−Σx²", (-100, 100), maximize=True, group=SEPARABLE)
def inverted_sphere(points: Matrix, values: Vector, work: Matrix) -> None:
    sums_of_squares(points, values)
    for i in range(len(values)):
        values[i] = 0 - values[i]  # a bare minus would make the optimum −0


@function("Σ⌊x + 0.5⌋²", (-100, 100), group=SEPARABLE)
def step(points: Matrix, values: Vector, work: Matrix) -> None:
    x, terms = flat_view(points), work[0]
    for k in range(len(x)):
        terms[k] = np.floor(x[k] + 0.5) ** 2
    row_sums(view_like(points, terms), values)


@compiled
def _weighted_squares(points: Matrix, values: Vector, terms: Matrix) -> None:
    """Write Σi·xᵢ² for each point to `values`, using `terms` as scratch space."""
    for i in range(len(points)):
        for j in range(points.shape[1]):
            terms[i, j] = (j + 1) * points[i, j] ** 2
    row_sums(terms, values)


@function("Σi·xᵢ²", (-10, 10), group=SEPARABLE)
def sum_squares(points: Matrix, values: Vector, work: Matrix) -> None:
    _weighted_squares(points, values, view_like(points, work[0]))


@function("Σi·xᵢ², as Ballester and Carter name it", (-10, 10), group=SEPARABLE)
def ellipsoid(points: Matrix, values: Vector, work: Matrix) -> None:
    _weighted_squares(points, values, view_like(points, work[0]))


@function(
    "100(x₁²−x₂)² + (x₁−1)² + (x₃−1)² + 90(x₃²−x₄)² + 10.1((x₂−1)² + (x₄−1)²) + 19.8(x₂−1)(x₄−1)",
    (-10, 10),
    dimensions=(4,),
    optimum_x=all_coordinates(1.0),
    group=NON_SEPARABLE,
)
def colville(points: Matrix, values: Vector, work: Matrix) -> None:
    x = flat_view(points)
    for i in range(len(points)):
        x1, x2, x3, x4 = x[4 * i], x[4 * i + 1], x[4 * i + 2], x[4 * i + 3]
        valleys = 100 * (x1**2 - x2) ** 2 + (x1 - 1) ** 2 + (x3 - 1) ** 2 + 90 * (x3**2 - x4) ** 2
        values[i] = valleys + 10.1 * ((x2 - 1) ** 2 + (x4 - 1) ** 2) + 19.8 * (x2 - 1) * (x4 - 1)


@function("Σx² + s² + s⁴, s = Σ0.5·i·xᵢ", (-5, 10), group=NON_SEPARABLE)
def zakharov(points: Matrix, values: Vector, work: Matrix) -> None:
    sums_of_squares(points, values)
    terms = view_like(points, work[0])
    for i in range(len(points)):
        for j in range(points.shape[1]):
            terms[i, j] = 0.5 * (j + 1) * points[i, j]
    for i in range(len(points)):
        s = ordered_sum(terms[i])
        values[i] += s**2 + s**4


@function("Σ|x| + Π|x|", (-10, 10), group=NON_SEPARABLE)
def schwefel_2_22(points: Matrix, values: Vector, work: Matrix) -> None:
    x, magnitudes = flat_view(points), view_like(points, work[0])
    for k in range(len(x)):
        work[0, k] = abs(x[k])  # fills `magnitudes`, a view of the same memory
    for i in range(len(points)):
        values[i] = ordered_sum(magnitudes[i]) + ordered_product(magnitudes[i])


@function("Σⱼ(Σₖ≤ⱼ xₖ)²", (-100, 100), group=NON_SEPARABLE)
def schwefel_1_2(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        partial = total = 0.0
        for j in range(points.shape[1]):
            partial += points[i, j]
            total += partial**2
        values[i] = total


@function(
    "Σ100(xⱼ² − xⱼ₊₁)² + (xⱼ − 1)²",
    (-30, 30),
    dimensions=TWO_OR_MORE,
    optimum_x=all_coordinates(1.0),
    group=NON_SEPARABLE,
)
def rosenbrock(points: Matrix, values: Vector, work: Matrix) -> None:
    x, terms = flat_view(points), view_like(points, work[0])
    # This fills `terms`. The last term of each row would span two points, so the sum omits it.
    for k in range(len(x) - 1):
        work[0, k] = 100 * (x[k] ** 2 - x[k + 1]) ** 2 + (x[k] - 1) ** 2
    for i in range(len(points)):
        values[i] = ordered_sum(terms[i, :-1])
