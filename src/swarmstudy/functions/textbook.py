"""Well-known benchmark functions for any number of dimensions, most from Jamil and Yang (2013).

Each `@function` gives the formula and the default bounds. The minimum is 0 at the origin, unless
`optimum` (the value) or `optimum_x` (the point) says otherwise; both take the number of dimensions.
The decorated function is compiled, and fills `values` with the value of each row of `points`.

Each row of `work` is scratch space for `points.size` numbers. `flat_view` views a matrix as a
vector, and `view_like(points, vector)` views a vector as a matrix shaped like `points`, so writing
to `work[0]` also fills `view_like(points, work[0])`. `row_sums`, `sums_of_squares`, `sines` and
`cosines` write their results to their last argument. `cosines(x, factor, out)` gives cos(factor·x).
"""

import math

from swarmstudy.functions import multimodal, unimodal
from swarmstudy.functions.definition import TWO_OR_MORE, all_coordinates, function
from swarmstudy.functions.kernel_helpers import (
    flat_view,
    row_sums,
    sums_of_squares,
    uniform_noise,
    view_like,
)
from swarmstudy.native.language import Matrix, Vector, compiled, ordered_product, ordered_sum
from swarmstudy.search.maths import TAU, cosines, exp, power, sines


@function("x₁² + 10⁶·Σxᵢ² over i ≥ 2", (-100, 100), group=unimodal.SEPARABLE)
def bent_cigar(points: Matrix, values: Vector, work: Matrix) -> None:
    x, squares = flat_view(points), view_like(points, work[0])
    for k in range(len(x)):
        work[0, k] = x[k] ** 2
    for i in range(len(points)):
        values[i] = squares[i, 0] + 1e6 * ordered_sum(squares[i, 1:])


@compiled
def _rising_powers(points: Matrix, first: int, squares: Matrix, out: Matrix) -> None:
    """Set `out[i, j]` to |`points[i, j]`| to the power `first + j`.

    This uses repeated squaring, with `squares` as scratch space.
    """
    count, d = points.shape
    for i in range(count):
        for j in range(d):
            squares[i, j], out[i, j] = abs(points[i, j]), 1.0
    bit = 1
    while bit < first + d:
        for i in range(count):
            for j in range(d):
                out[i, j] *= squares[i, j] if (first + j) & bit else 1.0
                squares[i, j] *= squares[i, j]
        bit *= 2


@function("Σ|xᵢ|^(i+1)", (-1, 1), group=unimodal.SEPARABLE)
def powell_sum(points: Matrix, values: Vector, work: Matrix) -> None:
    terms = view_like(points, work[0])
    _rising_powers(points, 2, view_like(points, work[1]), terms)
    row_sums(terms, values)


@function("Σuᵢ·|xᵢ|^i, each uᵢ new noise from [0, 1)", (-5, 5), group=unimodal.SEPARABLE)
def xin_she_yang_1(points: Matrix, values: Vector, work: Matrix) -> None:
    # work[0] is not scratch space here: `uniform_noise` keeps its state there, and mixes x[k] in.
    x, terms = flat_view(points), view_like(points, work[1])
    _rising_powers(points, 1, view_like(points, work[2]), terms)
    for k in range(len(x)):
        work[1, k] *= uniform_noise(work, x[k])
    row_sums(terms, values)


@function("−exp(−Σx²/2)", (-1, 1), optimum=lambda _: -1.0, group=unimodal.NON_SEPARABLE)
def exponential(points: Matrix, values: Vector, work: Matrix) -> None:
    sums_of_squares(points, values)
    for i in range(len(values)):
        values[i] = -exp(-0.5 * values[i])


@function(
    "Σa^(b+1) + b^(a+1), a = xᵢ², b = xᵢ₊₁²",
    (-1, 4),
    dimensions=TWO_OR_MORE,
    group=unimodal.NON_SEPARABLE,
)
def brown(points: Matrix, values: Vector, work: Matrix) -> None:
    x, terms = flat_view(points), view_like(points, work[0])
    for k in range(len(x) - 1):
        a, b = x[k] ** 2, x[k + 1] ** 2
        work[0, k] = power(a, b + 1) + power(b, a + 1)
    for i in range(len(points)):
        values[i] = ordered_sum(terms[i, :-1])  # the last column would pair two different points


def _dixon_price_optimum(dimensions: int) -> list[float]:
    """Return the point at which the Dixon-Price function has its minimum."""
    x = [1.0]
    for _ in range(dimensions - 1):
        x.append(math.sqrt(x[-1] / 2))
    return x


@function(
    "(x₁ − 1)² + Σi·(2xᵢ² − xᵢ₋₁)² over i ≥ 2",
    (-10, 10),
    optimum_x=_dixon_price_optimum,
    group=unimodal.NON_SEPARABLE,
)
def dixon_price(points: Matrix, values: Vector, work: Matrix) -> None:
    terms = view_like(points, work[0])
    for i in range(len(points)):
        terms[i, 0] = (points[i, 0] - 1) ** 2
        for j in range(1, points.shape[1]):
            terms[i, j] = (j + 1) * (2 * points[i, j] ** 2 - points[i, j - 1]) ** 2
    row_sums(terms, values)


@function("Σ|x·sin x + 0.1x|, which is Alpine 1", (-10, 10), group=multimodal.SEPARABLE)
def alpine(points: Matrix, values: Vector, work: Matrix) -> None:
    x, terms = flat_view(points), work[0]
    sines(x, terms)
    for k in range(len(x)):
        terms[k] = abs(x[k] * terms[k] + 0.1 * x[k])
    row_sums(view_like(points, terms), values)


@function(
    "Σ(xᵢ² − i)²",
    (-500, 500),
    optimum_x=lambda d: [math.sqrt(i + 1) for i in range(d)],
    group=multimodal.SEPARABLE,
)
def qing(points: Matrix, values: Vector, work: Matrix) -> None:
    terms = view_like(points, work[0])
    for i in range(len(points)):
        for j in range(points.shape[1]):
            terms[i, j] = (points[i, j] ** 2 - (j + 1)) ** 2
    row_sums(terms, values)


@function(
    "Σ(x⁴ − 16x² + 5x)/2",
    (-5, 5),
    optimum=lambda d: -39.16616570377141 * d,
    optimum_x=all_coordinates(-2.903534027771177),
    group=multimodal.SEPARABLE,
)
def styblinski_tang(points: Matrix, values: Vector, work: Matrix) -> None:
    x, terms = flat_view(points), work[0]
    for k in range(len(x)):
        terms[k] = 0.5 * (x[k] ** 4 - 16 * x[k] ** 2 + 5 * x[k])
    row_sums(view_like(points, terms), values)


@function("Σᵢ Σₖ₌₀..₂₀ 0.5^k·(cos(2π·3^k·(xᵢ + 0.5)) + 1)", (-0.5, 0.5), group=multimodal.SEPARABLE)
def weierstrass(points: Matrix, values: Vector, work: Matrix) -> None:
    x, shifted, cosine_values, terms = flat_view(points), work[0], work[1], work[2]
    for k in range(len(x)):
        shifted[k], terms[k] = x[k] + 0.5, 0.0
    amplitude, frequency = 1.0, 1.0
    for _ in range(21):
        cosines(shifted, TAU * frequency, cosine_values)
        for k in range(len(x)):
            terms[k] += amplitude * (cosine_values[k] + 1)
        amplitude, frequency = amplitude / 2, frequency * 3
    row_sums(view_like(points, terms), values)


@function(
    "sin²πw₁ + Σ(wᵢ−1)²(1 + 10sin²(πwᵢ+1)) over i < D + (w_D−1)²(1 + sin²2πw_D), w = (x+3)/4",
    (-10, 10),
    optimum_x=all_coordinates(1.0),
    group=multimodal.SEPARABLE,
)
def levy(points: Matrix, values: Vector, work: Matrix) -> None:
    x, angles, sine_values, terms = (
        flat_view(points),
        view_like(points, work[0]),
        work[1],
        view_like(points, work[2]),
    )
    count, last = len(points), points.shape[1] - 1
    # Compute the term of the Σ for every coordinate, but give each point's last one its own form.
    for k in range(len(x)):
        work[0, k] = math.pi * ((x[k] + 3) / 4) + 1
    for i in range(count):
        angles[i, last] = TAU * ((points[i, last] + 3) / 4)
    sines(work[0], sine_values)
    for k in range(len(x)):
        work[2, k] = ((x[k] + 3) / 4 - 1) ** 2 * (1 + 10 * sine_values[k] ** 2)
    for i in range(count):
        last_sine = view_like(points, sine_values)[i, last]
        terms[i, last] = ((points[i, last] + 3) / 4 - 1) ** 2 * (1 + last_sine**2)
        work[0, i] = math.pi * ((points[i, 0] + 3) / 4)  # πw₁, for the formula's first term
    sines(work[0, :count], values)
    for i in range(count):
        values[i] = values[i] ** 2 + ordered_sum(terms[i])


@function("1 − cos 2π‖x‖ + 0.1‖x‖", (-100, 100), group=multimodal.NON_SEPARABLE)
def salomon(points: Matrix, values: Vector, work: Matrix) -> None:
    radii = work[1, : len(values)]
    sums_of_squares(points, radii)
    for i in range(len(values)):
        radii[i] = math.sqrt(radii[i])
    cosines(radii, TAU, values)
    for i in range(len(values)):
        values[i] = 1 - values[i] + 0.1 * radii[i]


@compiled
def _sums_of_squared_sines(angles: Matrix, waves: Vector, out: Vector) -> None:
    """Write Σsin² of each row of `angles` to `out`, using `waves` as scratch space."""
    sines(flat_view(angles), waves)
    for k in range(angles.size):
        waves[k] *= waves[k]
    row_sums(view_like(angles, waves), out)


@function(
    "1 + Σsin²x − 0.1exp(−Σx²)", (-10, 10), optimum=lambda _: 0.9, group=multimodal.NON_SEPARABLE
)
def periodic(points: Matrix, values: Vector, work: Matrix) -> None:
    squared_norms = work[1]
    sums_of_squares(points, squared_norms)
    _sums_of_squared_sines(points, work[0], values)
    for i in range(len(values)):
        values[i] = 1 + values[i] - 0.1 * exp(-squared_norms[i])


@function("Σ|x|·exp(−Σsin x²)", (-TAU, TAU), group=multimodal.NON_SEPARABLE)
def xin_she_yang_2(points: Matrix, values: Vector, work: Matrix) -> None:
    x, squares, sine_values, magnitudes = flat_view(points), work[0], work[1], work[2]
    for k in range(len(x)):
        squares[k], magnitudes[k] = x[k] ** 2, abs(x[k])
    sines(squares, sine_values)
    row_sums(view_like(points, sine_values), values)
    for i in range(len(values)):
        values[i] = ordered_sum(view_like(points, magnitudes)[i]) * exp(-values[i])


@function(
    "exp(−Σ(x/15)¹⁰) − 2exp(−Σx²)·Πcos²x",
    (-20, 20),
    optimum=lambda _: -1.0,
    group=multimodal.NON_SEPARABLE,
)
def xin_she_yang_3(points: Matrix, values: Vector, work: Matrix) -> None:
    x, powers, cosine_values = (
        flat_view(points),
        view_like(points, work[0]),
        view_like(points, work[1]),
    )
    sums_of_squares(points, values)
    cosines(x, 1.0, work[1])
    for k in range(len(x)):
        work[0, k] = (x[k] / 15) ** 10
    for i in range(len(values)):
        second_term = 2 * exp(-values[i]) * ordered_product(cosine_values[i]) ** 2
        values[i] = exp(-ordered_sum(powers[i])) - second_term


@function(
    "(Σsin²x − exp(−Σx²))·exp(−Σsin²√|x|)",
    (-10, 10),
    optimum=lambda _: -1.0,
    group=multimodal.NON_SEPARABLE,
)
def xin_she_yang_4(points: Matrix, values: Vector, work: Matrix) -> None:
    x, roots, sums = flat_view(points), work[1], work[2]
    sums_of_squares(points, sums)
    _sums_of_squared_sines(points, work[0], values)
    for i in range(len(values)):
        values[i] -= exp(-sums[i])
    for k in range(len(x)):
        roots[k] = math.sqrt(abs(x[k]))
    _sums_of_squared_sines(view_like(points, roots), work[0], sums)
    for i in range(len(values)):
        values[i] *= exp(-sums[i])
