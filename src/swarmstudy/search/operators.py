"""Compiled steps that several built-in algorithms share, such as drawing and selecting points.

Lower objective values are better. The "start range" is where a problem's first points are drawn,
and its "box" is its bounds, or the start range where it has none.
"""

import math
from enum import IntEnum

from swarmstudy.native.language import (
    Integers,
    Matrix,
    Vector,
    bits_of,
    compiled,
    disjoint,
    float_from_bits,
)
from swarmstudy.search.evaluator import evaluate
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, population
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, normal, random_index, uniform, uniforms

# Descriptions of parameters that several algorithms have.
LOCAL_SEARCH_HELP = "hill-climbing moves for each member of the first population"
DEFAULT_SIGMA_HELP = "0.3 of the start range's width"
SIGMA_HELP = f"first standard deviation; if none, {DEFAULT_SIGMA_HELP}"
# Lengths in this range can be squared and summed safely, even after a search has shrunk them a lot.
MIN_SAFE_LENGTH, MAX_SAFE_LENGTH = 1e-100, 1e150


class Updates(IntEnum):
    """Whether a population is updated once per generation, or after each member is evaluated."""

    together = 0
    one_by_one = 1


@compiled
def interpolate(lower: float, upper: float, share: float) -> float:
    """Return the value that lies the fraction `share` of the way from `lower` to `upper`."""
    return clip(lower + share * (upper - lower), lower, upper)


@disjoint
def draw_point(rng: Random, lower: Vector, upper: Vector, x: Vector) -> None:
    """Fill x with a uniform random point between `lower` and `upper`."""
    u = uniforms(rng, len(x))
    for j in range(len(x)):
        x[j] = interpolate(lower[j], upper[j], u[j])


@compiled
def draw_start(problem: Problem, rng: Random, x: Matrix) -> None:
    """Fill each row of x with a uniform random point in the start range."""
    for i in range(len(x)):
        draw_point(rng, problem.start_lower, problem.start_upper, x[i])


@compiled
def start_sd(problem: Problem, sigma: float | None, j: int) -> float:
    """Return coordinate j's first standard deviation: `sigma`, or else 0.3 of its start range."""
    return sigma or 0.3 * (problem.start_upper[j] - problem.start_lower[j])


@compiled
def draw_coordinate(problem: Problem, rng: Random, j: int) -> float:
    """Return a uniform random value in the box for coordinate j."""
    return interpolate(problem.box_lower[j], problem.box_upper[j], uniform(rng))


@compiled
def gaussian_step(problem: Problem, rng: Random, j: int, value: float, sd: float) -> float:
    """Return the value of coordinate j after a Gaussian step, clipped to the bounds.

    `sd` is the step's standard deviation as a fraction of the box's width.
    """
    step = sd * (problem.box_upper[j] - problem.box_lower[j]) * normal(rng)
    return clip(value + step, problem.lower[j], problem.upper[j])


@compiled
def repair_by_midpoint(value: float, parent: float, lower: float, upper: float) -> float:
    """Return `value` if it is in bounds, or else the midpoint of `parent` and the crossed bound."""
    bounded = clip(value, lower, upper)
    return value if value == bounded else (bounded + parent) / 2


@compiled
def initialise_population(problem: Problem, rng: Random, x: Matrix, f: Vector, moves: int) -> None:
    """Fill x with uniform points in the start range, and f with their objective values.

    Then try to improve each point `moves` times, by a Gaussian step in one random coordinate.
    """
    draw_start(problem, rng, x)
    evaluate(problem, x, f)
    y, f_y = population(problem, len(x) if moves else 0)
    for _ in range(moves):
        for i in range(len(x)):
            copy(x[i], y[i])
            j = random_index(rng, problem.dimensions)
            y[i, j] = gaussian_step(problem, rng, j, x[i, j], 0.1)  # sd: a tenth of the box
        evaluate(problem, y, f_y)
        replace_if_no_worse(x, f, y, f_y)


@compiled
def replace_if_no_worse(x: Matrix, f: Vector, challengers: Matrix, values: Vector) -> None:
    """Replace each point in x, and its value in f, by its challenger if that is no worse."""
    for i in range(len(x)):
        if values[i] <= f[i]:
            copy(challengers[i], x[i])
            f[i] = values[i]


@compiled
def universal_sampling(rng: Random, weights: Vector, counts: Integers) -> None:
    """Pick n times among n weighted members, by Baker's stochastic universal sampling.

    Write how often each member was picked into `counts`. If the weights sum to 0 or to no finite
    number, each member is picked once.
    """
    n = len(weights)
    total = 0.0
    for i in range(n):
        total += weights[i]
    usable = 0 < abs(total) < math.inf
    # n evenly spaced pointers, with one random offset, pick from the cumulative weights. `reach`
    # is the weight so far in units of that spacing, so its whole part counts the pointers passed.
    reach, picked = 1 - uniform(rng), 0
    for i in range(n):
        reach += weights[i] * (n / total) if usable else 1.0
        passed = max(picked, int(clip(reach, 0.0, float(n))))
        counts[i], picked = passed - picked, passed
    counts[n - 1] += n - picked


@compiled
def gain(old: float, new: float) -> float:
    """Return by how much `new` is lower than `old`, or 0 if it is not."""
    return old - new if new < old else 0.0


@compiled
def lehmer_mean(values: Vector, gains: Vector) -> float:
    """Return Σw·v²/Σw·v over the values v, with the gains as weights w, or 0 if that is 0/0.

    If any gains are infinite, they get equal weights and the others none.
    """
    largest = sum_1 = sum_2 = 0.0
    for i in range(len(gains)):
        largest = max(largest, gains[i])
    for i in range(len(gains) if largest else 0):
        w = gains[i] / largest if gains[i] < math.inf else 1.0
        sum_1, sum_2 = sum_1 + w * values[i], sum_2 + w * values[i] ** 2
    return sum_2 / sum_1 if sum_1 else 0.0


@compiled
def safe_unit(length: float) -> float:
    """Return a unit in which this length can be squared without overflow or underflow.

    The unit is 1 for any ordinary length, and otherwise a power of two, so that dividing is exact.
    """
    if length == 0 or MIN_SAFE_LENGTH <= length <= MAX_SAFE_LENGTH:
        return 1.0
    return float(float_from_bits(max(1, bits_of(length) >> 52) << 52))


@compiled
def distance_scale(problem: Problem) -> float:
    """Return a factor for differences between points that keeps their squares in float range."""
    widest = 0.0
    for j in range(problem.dimensions):
        widest = max(widest, problem.start_upper[j] - problem.start_lower[j])
    return 1 / safe_unit(widest)


@compiled
def distance_squared(a: Vector, b: Vector, scale: float) -> float:
    """Return the squared Euclidean distance between a and b, after multiplying both by `scale`."""
    total = 0.0
    for j in range(len(a)):
        total += (scale * (a[j] - b[j])) ** 2
    return total
