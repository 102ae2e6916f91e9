"""The 23 classic benchmark functions (Yao, Liu and Lin 1999), as the suite `classic`.

They follow the code of the Grey Wolf Optimizer (GWO) paper, which most later papers copy. So f6
lacks the floor of the step function, and f20 has 0.1415 where Hartmann's function has 0.1451.

Each decorator gives the formula or a name, and the default bounds. It compiles a "kernel", which
fills `values` with the value of each row of `points`. `work` is scratch space, with rows of
`points.size` numbers. `flat_view` views a matrix as a vector, and `view_like` views a vector as a
matrix shaped like `points`. `row_sums`, `sines` and `cosines` write to their last argument.
`cosines` first multiplies the angles by its second argument.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.functions import multimodal, unimodal
from swarmstudy.functions.definition import Function, all_coordinates, function
from swarmstudy.functions.kernel_helpers import flat_view, row_sums, uniform_noise, view_like
from swarmstudy.functions.multimodal import SHEKEL
from swarmstudy.native.language import Matrix, Vector, compiled
from swarmstudy.search.maths import cosines, exp, sines

USUAL_DIMENSIONS = 30  # for f1 to f13; the others have a fixed number of dimensions
LAST_SCALABLE = 13  # the last function that is defined for any number of dimensions
UNIMODAL, MULTIMODAL, FIXED = "unimodal", "multimodal", "multimodal, fixed size"  # the groups
Declaration = Callable[[Callable[..., Any]], Function]  # a decorator for a kernel


def _member(formula: str, bounds: Any, group: str, **fields: Any) -> Declaration:
    """Return a decorator that turns a kernel such as `f4` into the `Function` "classic.f4"."""
    declare = function(formula, bounds, group=group, **fields)
    return lambda kernel: replace(declare(kernel), name=f"classic.{kernel.__name__}")


def _fixed_size_member(
    formula: str, bounds: Any, optimum: float, optimum_x: tuple[float, ...]
) -> Declaration:
    """Return a decorator like `_member`'s, for a function of exactly `len(optimum_x)` variables.

    `optimum` is the function's lowest value, and `optimum_x` is a point that has this value.
    """
    fields = {
        "dimensions": (len(optimum_x),),
        "optimum": lambda _: optimum,
        "optimum_x": lambda _: optimum_x,
    }
    return _member(formula, bounds, FIXED, **fields)


def _copy_as_member(original: Function, number: int, group: str) -> Function:
    """Return a copy of another built-in function, named "classic.f<number>"."""
    original_kernel: Any = original.kernel

    # To compile a `Function`, we look it up in the module that defines its kernel. So the copy
    # needs a kernel that is defined in this module.
    def kernel(points: Matrix, values: Vector, work: Matrix) -> None:
        original_kernel(points, values, work)

    return replace(original, name=f"classic.f{number}", group=group, kernel=compiled(kernel))


f1 = _copy_as_member(unimodal.sphere, 1, UNIMODAL)
f2 = _copy_as_member(unimodal.schwefel_2_22, 2, UNIMODAL)
f3 = _copy_as_member(unimodal.schwefel_1_2, 3, UNIMODAL)
f5 = _copy_as_member(unimodal.rosenbrock, 5, UNIMODAL)
f8 = _copy_as_member(multimodal.schwefel, 8, MULTIMODAL)
f9 = _copy_as_member(multimodal.rastrigin, 9, MULTIMODAL)
f10 = _copy_as_member(multimodal.ackley, 10, MULTIMODAL)
f11 = _copy_as_member(multimodal.griewank, 11, MULTIMODAL)
f23 = _copy_as_member(multimodal.shekel, 23, FIXED)


@_member("max|x|", (-100, 100), UNIMODAL)
def f4(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        largest = 0.0
        for j in range(points.shape[1]):
            magnitude = abs(points[i, j])
            # The second test is true for NaN, which must propagate to the result.
            largest = magnitude if magnitude > largest or magnitude != magnitude else largest
        values[i] = largest


@_member("Σ(x + 0.5)²", (-100, 100), UNIMODAL, optimum_x=all_coordinates(-0.5))
def f6(points: Matrix, values: Vector, work: Matrix) -> None:
    x, terms = flat_view(points), work[0]
    for k in range(len(x)):
        terms[k] = (x[k] + 0.5) ** 2
    row_sums(view_like(points, terms), values)


@_member("Σi·xᵢ⁴ + noise, uniform in [0, 1)", (-1.28, 1.28), UNIMODAL)
def f7(points: Matrix, values: Vector, work: Matrix) -> None:
    terms = view_like(points, work[1])  # `uniform_noise` keeps its state in work[0]
    for i in range(len(points)):
        for j in range(points.shape[1]):
            terms[i, j] = (j + 1) * points[i, j] ** 4
    row_sums(terms, values)
    for i in range(len(points)):
        values[i] += uniform_noise(work, values[i])  # the value is hashed into the noise's state


@compiled
def _penalties(points: Matrix, limit: float, terms: Vector, values: Vector) -> None:
    """Write Σ100·max(0, |x| − limit)⁴ for each point to `values`. `terms` is scratch space."""
    x = flat_view(points)
    for k in range(len(x)):
        terms[k] = 100 * max(abs(x[k]) - limit, 0.0) ** 4
    row_sums(view_like(points, terms), values)


@_member(
    "π/D·(10sin²πy₁ + Σ(yᵢ−1)²(1 + 10sin²πyᵢ₊₁) + (y_D−1)²) + Σ100·max(0, |x|−10)⁴, y = (x+5)/4",
    (-50, 50),
    MULTIMODAL,
    optimum_x=all_coordinates(-1.0),
)
def f12(points: Matrix, values: Vector, work: Matrix) -> None:
    x, d, sin_pi_y = flat_view(points), points.shape[1], view_like(points, work[1])
    _penalties(points, 10.0, work[0], values)
    for k in range(len(x)):
        work[0, k] = math.pi * (1 + (x[k] + 1) / 4)
    sines(work[0], work[1])
    for i in range(len(points)):
        total = 10 * sin_pi_y[i, 0] ** 2 + ((points[i, d - 1] + 1) / 4) ** 2
        for j in range(d - 1):
            total += ((points[i, j] + 1) / 4) ** 2 * (1 + 10 * sin_pi_y[i, j + 1] ** 2)
        values[i] += math.pi / d * total


@_member(
    "0.1(sin²3πx₁ + Σ(xᵢ−1)²(1 + sin²3πxᵢ₊₁) + (x_D−1)²(1 + sin²2πx_D)) + Σ100·max(0, |x|−5)⁴",
    (-50, 50),
    MULTIMODAL,
    optimum_x=all_coordinates(1.0),
)
def f13(points: Matrix, values: Vector, work: Matrix) -> None:
    x, d = flat_view(points), points.shape[1]
    angles, sin_3pi_x, sin_2pi_last = work[0], view_like(points, work[1]), work[2]
    _penalties(points, 5.0, work[0], values)
    for k in range(len(x)):
        angles[k] = 3 * math.pi * x[k]
    sines(angles, work[1])
    for i in range(len(points)):
        angles[i] = 2 * math.pi * points[i, d - 1]
    sines(angles[: len(points)], sin_2pi_last)
    for i in range(len(points)):
        total = sin_3pi_x[i, 0] ** 2 + (points[i, d - 1] - 1) ** 2 * (1 + sin_2pi_last[i] ** 2)
        for j in range(d - 1):
            total += (points[i, j] - 1) ** 2 * (1 + sin_3pi_x[i, j + 1] ** 2)
        values[i] += 0.1 * total


@_fixed_size_member(
    "Shekel's foxholes", (-65.536, 65.536), 0.99800383779445, (-31.978336, -31.978336)
)
def f14(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        total = 1 / 500
        for hole in range(25):
            a, b = 16 * (hole % 5 - 2), 16 * (hole // 5 - 2)
            total += 1 / (hole + 1 + (points[i, 0] - a) ** 6 + (points[i, 1] - b) ** 6)
        values[i] = 1 / total


KOWALIK_A = np.array(
    [0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246]
)
KOWALIK_B = 1 / np.array([0.25, 0.5, 1, 2, 4, 6, 8, 10, 12, 14, 16])


@_fixed_size_member(
    "Kowalik", (-5, 5), 3.074859878056e-4, (0.19283345, 0.19083624, 0.1231173, 0.13576599)
)
def f15(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        x, total = points[i], 0.0
        for k in range(len(KOWALIK_A)):
            b = KOWALIK_B[k]
            total += (KOWALIK_A[k] - x[0] * (b**2 + x[1] * b) / (b**2 + x[2] * b + x[3])) ** 2
        values[i] = total


@_fixed_size_member("six-hump camel", (-5, 5), -1.0316284534898776, (0.08984202, -0.7126564))
def f16(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        values[i] = 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4


@_fixed_size_member("Branin", ((-5, 10), (0, 15)), 10 / (8 * math.pi), (math.pi, 2.275))
def f17(points: Matrix, values: Vector, work: Matrix) -> None:
    cosines(flat_view(points), 1.0, work[0])  # work[0, 2 * i] is then cos(x) for point i
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        valley = y - 5.1 / (4 * math.pi**2) * x**2 + 5 / math.pi * x - 6
        values[i] = valley**2 + 10 * (1 - 1 / (8 * math.pi)) * work[0, 2 * i] + 10


@_fixed_size_member("Goldstein-Price", (-2, 2), 3.0, (0.0, -1.0))
def f18(points: Matrix, values: Vector, work: Matrix) -> None:
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        first = 19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2
        second = 18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2
        values[i] = (1 + (x + y + 1) ** 2 * first) * (30 + (2 * x - 3 * y) ** 2 * second)


HARTMANN_C = np.array([1, 1.2, 3, 3.2])
HARTMANN_3_A = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
HARTMANN_3_P = np.array(
    [
        [0.3689, 0.117, 0.2673],
        [0.4699, 0.4387, 0.747],
        [0.1091, 0.8732, 0.5547],
        [0.03815, 0.5743, 0.8828],
    ]
)
HARTMANN_6_A = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
HARTMANN_6_P = np.array(
    [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1415, 0.3522, 0.2883, 0.3047, 0.665],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ]
)
# The point at which f20 is lowest.
HARTMANN_6_X = (0.20170762, 0.14678094, 0.47674485, 0.27534239, 0.31165188, 0.65727516)


@compiled
def _hartmann(points: Matrix, A: Matrix, P: Matrix, values: Vector) -> None:
    """Write Hartmann's function with the coefficients A and centres P to `values`."""
    for i in range(len(points)):
        total = 0.0
        for k in range(len(A)):
            distance = 0.0
            for j in range(A.shape[1]):
                distance += A[k, j] * (points[i, j] - P[k, j]) ** 2
            total -= HARTMANN_C[k] * exp(-distance)
        values[i] = total


@_fixed_size_member("Hartmann 3", (0, 1), -3.8627821478207554, (0.11461434, 0.55564885, 0.85254695))
def f19(points: Matrix, values: Vector, work: Matrix) -> None:
    _hartmann(points, HARTMANN_3_A, HARTMANN_3_P, values)


@_fixed_size_member("Hartmann 6", (0, 1), -3.3219951715842426, HARTMANN_6_X)
def f20(points: Matrix, values: Vector, work: Matrix) -> None:
    _hartmann(points, HARTMANN_6_A, HARTMANN_6_P, values)


@compiled
def _shekel(points: Matrix, holes: int, values: Vector) -> None:
    """Write Shekel's function with the first `holes` rows of SHEKEL to `values`.

    Each row describes one hole (local minimum): its four coordinates, then the constant cᵢ.
    """
    for i in range(len(points)):
        total = 0.0
        for hole in range(holes):
            denominator = SHEKEL[hole, 4]
            for j in range(4):
                denominator += (points[i, j] - SHEKEL[hole, j]) ** 2
            total -= 1 / denominator
        values[i] = total


@_fixed_size_member(
    "Shekel 5", (0, 10), -10.153199679058229, (4.00003715, 4.00013328, 4.00003715, 4.00013328)
)
def f21(points: Matrix, values: Vector, work: Matrix) -> None:
    _shekel(points, 5, values)


@_fixed_size_member(
    "Shekel 7", (0, 10), -10.402940566818662, (4.00057291, 4.00068937, 3.99948971, 3.99960616)
)
def f22(points: Matrix, values: Vector, work: Matrix) -> None:
    _shekel(points, 7, values)


MEMBERS = [f1, f2, f3, f4, f5, f6, f7, f8, f9, f10, f11, f12, f13]
MEMBERS += [f14, f15, f16, f17, f18, f19, f20, f21, f22, f23]
