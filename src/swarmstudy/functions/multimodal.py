"""Built-in benchmark functions with many local minima, grouped as in Matamalas (2012).

Each `@function` gives the formula and the default bounds; unless stated, the optimum is 0 at the
origin. `better_outside` means that values beyond the bounds may beat the optimum. The decorated
code is compiled, and fills `values` with the value of each row of `points`. The rows of `work` are
scratch space, each of `points.size` numbers.

`flat_view` views a matrix as a vector, and `view_like(points, v)` views a vector in the shape of
`points`. `row_sums`, `sums_of_squares`, `sines` and `cosines` write their result to their last
argument. `cosines(x, factor, out)` computes cos(factor·x).
"""

import math
from functools import cache

import numpy as np

from swarmstudy.functions.definition import all_coordinates, function
from swarmstudy.functions.kernel_helpers import flat_view, row_sums, sums_of_squares, view_like
from swarmstudy.native.language import Matrix, Vector, compiled, disjoint, ordered_product
from swarmstudy.search.maths import LARGEST_FAST_ANGLE, TAU, cosines, exp, sin, sines

SEPARABLE, NON_SEPARABLE = "multimodal, separable", "multimodal, non-separable"


@function(
    "(x₁² + x₂ − 11)² + (x₁ + x₂² − 7)²",
    (-10, 10),
    dimensions=(2,),
    optimum_x=lambda _: (3.0, 2.0),
    group=SEPARABLE,
)
def himmelblau(points: Matrix, values: Vector, work: Matrix) -> None:
    x = flat_view(points)
    for i in range(len(points)):
        x1, x2 = x[2 * i], x[2 * i + 1]
        values[i] = (x1**2 + x2 - 11) ** 2 + (x1 + x2**2 - 7) ** 2


@compiled
def _rastrigin(points: Matrix, values: Vector, terms: Vector) -> None:
    """Write Rastrigin's function of each point to `values`, using `terms` as scratch space."""
    x = flat_view(points)
    cosines(x, TAU, terms)
    for k in range(len(x)):
        terms[k] = x[k] ** 2 - 10 * terms[k] + 10
    row_sums(view_like(points, terms), values)


@function("Σ(x² − 10cos 2πx + 10)", (-5.12, 5.12), group=SEPARABLE)
def rastrigin(points: Matrix, values: Vector, work: Matrix) -> None:
    _rastrigin(points, values, work[0])


@function(
    "rastrigin(Ax), A block-diagonal with blocks [[0.8, 0.6], [−0.6, 0.8]]",
    (-5.12, 5.12),
    dimensions=range(2, 100_001, 2),
    group=NON_SEPARABLE,
)
def rotated_rastrigin(points: Matrix, values: Vector, work: Matrix) -> None:
    x, y = flat_view(points), work[1]
    for k in range(len(x) // 2):
        a, b = x[2 * k], x[2 * k + 1]
        y[2 * k], y[2 * k + 1] = 0.8 * a + 0.6 * b, -0.6 * a + 0.8 * b
    _rastrigin(view_like(points, y), values, work[0])


# In each coordinate, Schwefel's function has its minimum of −SCHWEFEL_DEPTH at SCHWEFEL_X.
SCHWEFEL_X, SCHWEFEL_DEPTH = 420.96874635998205, 418.9828872724337


@disjoint
def _schwefel_terms(x: Vector, terms: Vector) -> None:
    """Write −x·sin√|x| for each coordinate to `terms`, which must not overlap x.

    The roots and sines share one pass, so that the CPU works on the sines while it waits for the
    slow roots. Our `sin` is fast but valid only up to LARGEST_FAST_ANGLE, so a second pass redoes
    any larger angles.
    """
    any_huge = False
    for k in range(len(x)):
        root = math.sqrt(abs(x[k]))
        terms[k] = sin(root) * -x[k]
        any_huge |= root > LARGEST_FAST_ANGLE
    for k in range(len(x) if any_huge else 0):
        root = math.sqrt(abs(x[k]))
        if root > LARGEST_FAST_ANGLE:
            terms[k] = math.sin(root) * -x[k]


@compiled
def _schwefel(points: Matrix, values: Vector, work: Matrix) -> None:
    """Write −Σx·sin√|x| for each point to `values`."""
    _schwefel_terms(flat_view(points), work[0])
    row_sums(view_like(points, work[0]), values)


@function(
    "−Σx·sin√|x|",
    (-500, 500),
    optimum=lambda d: -SCHWEFEL_DEPTH * d,
    optimum_x=all_coordinates(SCHWEFEL_X),
    better_outside=True,
    group=SEPARABLE,
)
def schwefel(points: Matrix, values: Vector, work: Matrix) -> None:
    _schwefel(points, values, work)


@function(
    "schwefel + 418.982887·D",
    (-500, 500),
    optimum=lambda d: (418.982887 - SCHWEFEL_DEPTH) * d,
    optimum_x=all_coordinates(SCHWEFEL_X),
    better_outside=True,
    group=SEPARABLE,
)
def raised_schwefel(points: Matrix, values: Vector, work: Matrix) -> None:
    _schwefel(points, values, work)
    for i in range(len(values)):
        values[i] += 418.982887 * points.shape[1]


@cache
def _michalewicz_peak(i: int) -> tuple[float, float]:
    """Return the x that maximises sin x·sin²⁰(i·x²/π), and that maximum.

    That expression is the term of coordinate i in Michalewicz's function. Its maximum is found on
    ever finer grids.
    """
    # The second factor has narrow ridges of height 1. Since sin x is largest at π/2, only the
    # ridges near π/2 are tried.
    ridges = [math.pi * math.sqrt((k + 0.5) / i) for k in range(max(0, i // 4 - 1), i // 4 + 2)]
    x, radius = np.minimum(ridges, math.pi), 0.3 / i
    for _ in range(14):  # around each ridge, move to the best of 9 points and narrow the grid
        grid = np.minimum(x[:, None] + radius * np.linspace(-1, 1, 9), math.pi)
        height = np.sin(grid) * np.sin(i * grid**2 / math.pi) ** 20
        x, radius = grid[np.arange(len(x)), height.argmax(axis=1)], radius / 4
    # Rounded, since the last bits of NumPy's sine depend on the CPU.
    return float(x[height.max(axis=1).argmax()]), round(float(height.max()), 13)


@function(
    "−Σsin xᵢ·sin²⁰(i·xᵢ²/π)",
    (0, math.pi),
    dimensions=range(1, 1001),
    optimum=lambda d: -math.fsum(_michalewicz_peak(i + 1)[1] for i in range(d)),
    optimum_x=lambda d: [_michalewicz_peak(i + 1)[0] for i in range(d)],
    better_outside=True,
    group=SEPARABLE,
)
def michalewicz(points: Matrix, values: Vector, work: Matrix) -> None:
    angles, ridges, terms = view_like(points, work[0]), work[1], work[2]
    for i in range(len(points)):
        for j in range(points.shape[1]):
            angles[i, j] = (j + 1) * points[i, j] ** 2 / math.pi
    sines(work[0], ridges)
    sines(flat_view(points), terms)
    for k in range(len(terms)):
        terms[k] *= -(ridges[k] ** 20)
    row_sums(view_like(points, terms), values)


@compiled
def _schaffer(angles: Vector, r: Vector, values: Vector) -> None:
    """Write 0.5 + (sin²(angle) − 0.5)/(1 + 0.001r)² for each point to `values`."""
    sines(angles, values)
    for i in range(len(values)):
        values[i] = 0.5 + (values[i] ** 2 - 0.5) / (1 + 0.001 * r[i]) ** 2


@compiled
def _radial_schaffer(points: Matrix, values: Vector, work: Matrix) -> None:
    """Write Schaffer's function to `values`, with r = Σx² and √r as the angle."""
    r, radius = work[1, : len(values)], work[2, : len(values)]
    sums_of_squares(points, r)
    for i in range(len(values)):
        radius[i] = math.sqrt(r[i])
    _schaffer(radius, r, values)


@function("0.5 + (sin²√r − 0.5)/(1 + 0.001r)², r = Σx²", (-100, 100), group=NON_SEPARABLE)
def schaffer(points: Matrix, values: Vector, work: Matrix) -> None:
    _radial_schaffer(points, values, work)


@function("1 − schaffer", (-100, 100), maximize=True, optimum=lambda _: 1.0, group=NON_SEPARABLE)
def inverted_schaffer(points: Matrix, values: Vector, work: Matrix) -> None:
    _radial_schaffer(points, values, work)
    for i in range(len(values)):
        values[i] = 1 - values[i]


@function(
    "0.5 + (sin²(x₁² − x₂²) − 0.5)/(1 + 0.001(x₁² + x₂²))²",
    (-100, 100),
    dimensions=(2,),
    group=NON_SEPARABLE,
)
def schaffer_2(points: Matrix, values: Vector, work: Matrix) -> None:
    r, difference = work[1, : len(values)], work[2, : len(values)]
    for i in range(len(values)):
        a, b = points[i, 0] ** 2, points[i, 1] ** 2
        r[i], difference[i] = a + b, a - b
    _schaffer(difference, r, values)


@function(
    "Πⱼ Σᵢ₌₁..₅ i·cos((i+1)xⱼ + i)",
    (-10, 10),
    dimensions=(2,),
    optimum=lambda _: -186.73090883102384,
    optimum_x=lambda _: (-1.425128428319761, -0.8003211004719731),
    group=NON_SEPARABLE,
)
def shubert(points: Matrix, values: Vector, work: Matrix) -> None:
    x, angles, waves, sums = flat_view(points), work[0], work[1], work[2]
    for i in range(1, 6):
        for k in range(len(x)):
            angles[k] = (i + 1) * x[k] + i
        cosines(angles, 1.0, waves)
        for k in range(len(x)):
            sums[k] = i * waves[k] + (sums[k] if i > 1 else 0.0)
    for i in range(len(values)):
        values[i] = sums[2 * i] * sums[2 * i + 1]


@function("Σx²/4000 − Πcos(xᵢ/√i) + 1", (-600, 600), group=NON_SEPARABLE)
def griewank(points: Matrix, values: Vector, work: Matrix) -> None:
    sums_of_squares(points, values)
    angles, waves, scale = view_like(points, work[0]), view_like(points, work[1]), work[2]
    for j in range(points.shape[1]):
        scale[j] = 1 / math.sqrt(j + 1)
    for i in range(len(points)):
        for j in range(points.shape[1]):
            angles[i, j] = points[i, j] * scale[j]
    cosines(work[0], 1.0, work[1])
    for i in range(len(points)):
        values[i] = values[i] / 4000 - ordered_product(waves[i]) + 1


@function("−20exp(−0.2√mean x²) − exp(mean cos 2πx) + 20 + e", (-32, 32), group=NON_SEPARABLE)
def ackley(points: Matrix, values: Vector, work: Matrix) -> None:
    d, cosine_sums = points.shape[1], work[1]
    sums_of_squares(points, values)
    cosines(flat_view(points), TAU, work[0])
    row_sums(view_like(points, work[0]), cosine_sums)
    for i in range(len(points)):
        funnel = 20 - 20 * exp(-0.2 * math.sqrt(values[i] / d))
        values[i] = funnel + (exp(1.0) - exp(cosine_sums[i] / d))


SHEKEL = np.array(  # each row is the four coordinates of aᵢ, then cᵢ
    [
        [4, 4, 4, 4, 0.1],
        [1, 1, 1, 1, 0.2],
        [8, 8, 8, 8, 0.2],
        [6, 6, 6, 6, 0.4],
        [3, 7, 3, 7, 0.4],
        [2, 9, 2, 9, 0.6],
        [5, 5, 3, 3, 0.3],
        [8, 1, 8, 1, 0.7],
        [6, 2, 6, 2, 0.5],
        [7, 3.6, 7, 3.6, 0.5],
    ]
)
SHEKEL_X = (4.000746531592046, 4.000592934138532, 3.9996633980403224, 3.9995098005868077)


@function(
    "−Σᵢ₌₁..₁₀ 1/(‖x − aᵢ‖² + cᵢ)",
    (0, 10),
    dimensions=(4,),
    optimum=lambda _: -10.536409816692043,
    optimum_x=lambda _: SHEKEL_X,
    group=NON_SEPARABLE,
)
def shekel(points: Matrix, values: Vector, work: Matrix) -> None:
    x = flat_view(points)
    for i in range(len(points)):
        total = 0.0
        for term in range(10):
            denominator = SHEKEL[term, 4]
            for j in range(4):
                denominator += (x[4 * i + j] - SHEKEL[term, j]) ** 2
            total -= 1 / denominator
        values[i] = total
