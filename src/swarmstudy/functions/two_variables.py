"""Built-in benchmark functions of two variables, as defined by Jamil and Yang (2013).

`@function` takes the formula and the default bounds. The optimum is 0 at the origin, unless
`optimum` or `optimum_x` says otherwise. The decorated code is compiled, and fills `values` with the
function's value at each row of `points`. Each row of `work` is scratch space for `points.size`
numbers.

`flat_view(points)` views the points as one vector, and `view_like(points, row)` views a vector as a
matrix shaped like `points`. `sines(x, out)` fills `out` with sin(x), and `cosines(x, factor, out)`
fills it with cos(factor·x).
"""

import math

from swarmstudy.functions import multimodal, unimodal
from swarmstudy.functions.definition import all_coordinates, function
from swarmstudy.functions.kernel_helpers import flat_view, view_like
from swarmstudy.native.language import Matrix, Vector
from swarmstudy.search.maths import TAU, cosines, exp, sines


@function(
    "Σₖ₌₁..₃ (cₖ − x₁ + x₁x₂^k)², c = 1.5, 2.25, 2.625",
    (-4.5, 4.5),
    dimensions=(2,),
    optimum_x=lambda _: (3.0, 0.5),
    group=unimodal.NON_SEPARABLE,
)
def beale(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        first, second, third = 1.5 - x + x * y, 2.25 - x + x * y**2, 2.625 - x + x * y**3
        values[i] = first**2 + second**2 + third**2


@function(
    "(x₁ + 2x₂ − 7)² + (2x₁ + x₂ − 5)²",
    (-10, 10),
    dimensions=(2,),
    optimum_x=lambda _: (1.0, 3.0),
    group=unimodal.NON_SEPARABLE,
)
def booth(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        values[i] = (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


@function("0.26(x₁² + x₂²) − 0.48x₁x₂", (-10, 10), dimensions=(2,), group=unimodal.NON_SEPARABLE)
def matyas(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        values[i] = 0.26 * (x**2 + y**2) - 0.48 * x * y


@function("Σ(x² + 25sin²x)", (-5, 5), dimensions=(2,), group=multimodal.SEPARABLE)
def egg_crate(points: Matrix, values: Vector, work: Matrix) -> None:
    sin = view_like(points, work[0])
    sines(flat_view(points), work[0])
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        values[i] = x**2 + y**2 + 25 * (sin[i, 0] ** 2 + sin[i, 1] ** 2)


@function(
    "−cos x₁·cos x₂·exp(−(x₁−π)² − (x₂−π)²)",
    (-100, 100),
    dimensions=(2,),
    optimum=lambda _: -1.0,
    optimum_x=all_coordinates(math.pi),
    group=multimodal.NON_SEPARABLE,
)
def easom(points: Matrix, values: Vector, work: Matrix) -> None:
    cos = view_like(points, work[0])
    cosines(flat_view(points), 1.0, work[0])
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        values[i] = -cos[i, 0] * cos[i, 1] * exp(-((x - math.pi) ** 2) - (y - math.pi) ** 2)


@function(
    "sin x₁·exp((1 − cos x₂)²) + cos x₂·exp((1 − sin x₁)²) + (x₁ − x₂)²",
    (-TAU, TAU),
    dimensions=(2,),
    optimum=lambda _: -106.76453674926468,
    optimum_x=lambda _: (4.701043130249553, 3.15293850372493),
    group=multimodal.NON_SEPARABLE,
)
def bird(points: Matrix, values: Vector, work: Matrix) -> None:
    sines(flat_view(points), work[0])
    cosines(flat_view(points), 1.0, work[1])
    for i in range(len(points)):
        sin_x, cos_y, gap = work[0, 2 * i], work[1, 2 * i + 1], points[i, 0] - points[i, 1]
        values[i] = sin_x * exp((1 - cos_y) ** 2) + cos_y * exp((1 - sin_x) ** 2) + gap**2
