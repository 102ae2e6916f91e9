"""The basic functions from which the CEC benchmark functions are built, as SIMD code.

`z` is a batch of `width` (8 or 1) points, already shifted and rotated: a flat array with a row for
each of the n coordinates, and a number for each point in each row. `c` has the function's constants
from the module `recipes`, and `terms` is scratch space. Each function returns `Lanes`, a SIMD
vector of eight floats, with a value for each point. `fma(p, q, r)` is p·q + r.

Where a formula has 1 − cos 2a, we compute 2·sin² a, which is cheaper and loses no digits. A long
formula is split over several loops, since the CPU overlaps a loop's steps only if they are short.
"""

import math

from swarmstudy.functions.cec.batch import get_row, load_per_row, multiply_rows, sum_rows
from swarmstudy.native.lanes import (
    LANES,
    Lanes,
    any_of,
    broadcast,
    fma,
    load,
    rint,
    sqrt,
    store,
    where,
)
from swarmstudy.native.language import Vector, compiled
from swarmstudy.search.lane_maths import (
    at_least,
    at_most,
    exp,
    half_turns,
    log,
    sin_pi,
    sin_pi_squared,
    sin_squared,
)
from swarmstudy.search.maths import ROUNDER, TAU

SCHWEFEL_MINIMUM = 420.9687462275036  # each coordinate of the unshifted function's optimal point


@compiled
def _sum_of_squares(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return Σ zᵢ²."""
    for k in range(0, n * width, LANES):
        store(terms, k, load(z, k) * load(z, k))
    return sum_rows(terms, n, width)


@compiled
def weighted_squares(z: Vector, n: int, width: int, c: Vector, terms: Vector) -> Lanes:
    """Return Σ cᵢ·zᵢ², which gives the elliptic, bent cigar and discus functions."""
    for k in range(0, n * width, LANES):
        store(terms, k, load_per_row(c, k, width) * load(z, k) * load(z, k))
    return sum_rows(terms, n, width)


@compiled
def different_powers(z: Vector, n: int, width: int, i: Vector, terms: Vector) -> Lanes:
    """Return Σ |zᵢ|^i, where `i` holds 1 to n.

    No term goes below e^−600, since arithmetic near underflow is slow.
    """
    for k in range(0, n * width, LANES):
        store(terms, k, load_per_row(i, k, width) * log(at_least(abs(load(z, k)), 1e-300)))
    for k in range(0, n * width, LANES):
        store(terms, k, exp(at_least(load(terms, k), -600.0)))
    return sum_rows(terms, n, width)


@compiled
def zakharov(z: Vector, n: int, width: int, i: Vector, terms: Vector) -> Lanes:
    """Return Σ zᵢ² + s² + s⁴, where s = Σ 0.5·i·zᵢ and `i` holds 1 to n."""
    for k in range(0, n * width, LANES):
        store(terms, k, load_per_row(i, k, width) * load(z, k))
    s = 0.5 * sum_rows(terms, n, width)
    return _sum_of_squares(z, n, width, terms) + s * s + (s * s) * (s * s)


@compiled
def _rosenbrock_term(z: Vector, k: int, width: int) -> Lanes:
    """Return 100(x² − y)² + (x − 1)² for the coordinate x at offset k and the next one, y.

    Both are increased by 1 first, so that the minimum is at z = 0.
    """
    x, following = load(z, k) + 1, load(z, k + width) + 1
    valley, slope = x * x - following, x - 1
    return fma(100 * valley, valley, slope * slope)


@compiled
def rosenbrock(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return Rosenbrock's function, with its minimum moved to z = 0."""
    for k in range(0, (n - 1) * width, LANES):
        store(terms, k, _rosenbrock_term(z, k, width))
    return sum_rows(terms, n - 1, width)


@compiled
def rastrigin(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return Σ (zᵢ² − 10·cos 2πzᵢ + 10)."""
    for k in range(0, n * width, LANES):
        x = load(z, k)
        store(terms, k, fma(20, sin_pi_squared(x), x * x))
    return sum_rows(terms, n, width)


@compiled
def lunacek(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return Lunacek's bi-Rastrigin function.

    `z` must have n more rows, which hold the unrotated coordinates for the two quadratic terms.
    """
    s = 1 - 1 / (2 * math.sqrt(n + 20) - 8.2)
    gap = 2.5 + math.sqrt((2.5 * 2.5 - 1) / s)  # μ₀ − μ₁, between the centres of the two funnels
    unrotated = z[n * width :]
    funnel_0 = _sum_of_squares(unrotated, n, width, terms)
    for k in range(0, n * width, LANES):
        x = load(unrotated, k) + gap
        store(terms, k, x * x)
    funnel_1 = n + s * sum_rows(terms, n, width)
    for k in range(0, n * width, LANES):
        store(terms, k, sin_pi_squared(load(z, k)))
    return where(funnel_0 < funnel_1, funnel_0, funnel_1) + 20 * sum_rows(terms, n, width)


@compiled
def ackley(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return 20 + e − 20·exp(−0.2·√(mean zᵢ²)) − exp(mean cos 2πzᵢ)."""
    bowl = exp(-0.2 * sqrt(_sum_of_squares(z, n, width, terms) * (1 / n)))
    # These two loops compute sin²(πzᵢ). `half_turns(a)` is a/π minus a whole number.
    for k in range(0, n * width, LANES):
        store(terms, k, half_turns(math.pi * load(z, k)))
    for k in range(0, n * width, LANES):
        store(terms, k, sin_pi_squared(load(terms, k)))
    return 20 * (1 - bowl) + math.e * (1 - exp(sum_rows(terms, n, width) * (-2 / n)))


@compiled
def weierstrass(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return Σ 2·0.5^j·sin²(π·3^j·zᵢ) over i and j = 0 to 20: CEC's formula, rearranged."""
    for k in range(0, n * width, LANES):
        x = load(z, k)
        # The angle triples from term to term, and q = sin² a gives sin² 3a = q·(3 − 4q)². Errors
        # grow with each such step, so a, b and c start from their own sines, at j = 0, 7 and 14.
        a, b, c = sin_pi_squared(x), sin_pi_squared(3**7 * x), sin_pi_squared(3**14 * x)
        total, weight = broadcast(0.0), 2.0
        for _ in range(7):
            total = fma(weight, fma(fma(c, 1 / 2**7, b), 1 / 2**7, a), total)
            a, b, c, weight = _triple_angle(a), _triple_angle(b), _triple_angle(c), weight / 2
        far = abs(x) > 16
        if any_of(far):
            total = where(far, _weierstrass_term_by_term(x), total)
        store(terms, k, total)
    return sum_rows(terms, n, width)


@compiled
def _triple_angle(q: Lanes) -> Lanes:
    """Return sin² 3a, given q = sin² a."""
    factor = fma(q, -4, 3)
    return q * factor * factor


@compiled
def _weierstrass_term_by_term(x: Lanes) -> Lanes:
    """Return one coordinate's Weierstrass sum, with angles rounded as in the official C code.

    This is slower than the loop in `weierstrass`, so it is used only for a large |x|, where the
    rounding affects the value.
    """
    total, weight, frequency = broadcast(0.0), 2.0, 1.0
    for _ in range(21):
        total += weight * (1 - sin_squared(math.pi * frequency * (x + 0.5)))
        weight, frequency = weight / 2, frequency * 3
    return total


@compiled
def griewank(z: Vector, n: int, width: int, c: Vector, terms: Vector) -> Lanes:
    """Return Σ zᵢ²/4000 − Π cos(zᵢ/√i) + 1, where cᵢ is 1/(2π√i)."""
    for k in range(0, n * width, LANES):
        store(terms, k, fma(-2, sin_pi_squared(load_per_row(c, k, width) * load(z, k)), 1))
    product = multiply_rows(terms, n, width)
    return fma(_sum_of_squares(z, n, width, terms), 1 / 4000, 1 - product)


@compiled
def schwefel(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return CEC's modified Schwefel function.

    That is Σ (418.98… − x·sin √|x|), where x = zᵢ + SCHWEFEL_MINIMUM. An x beyond ±500 is reflected
    back inside, and adds a quadratic penalty.
    """
    for k in range(0, n * width, LANES):
        x = load(z, k) + SCHWEFEL_MINIMUM
        magnitude = abs(x)
        # `remainder` is |x| minus the nearest multiple of 500. Adding and subtracting ROUNDER
        # rounds to an integer.
        remainder = fma(fma(magnitude, 1 / 500, ROUNDER) - ROUNDER, -500, magnitude)
        folded = abs(where(remainder < 0, remainder, 500 - remainder))  # 500 − (|x| mod 500)
        # Store the square root with the sign of −x. The operator ^ is an XOR of the floats' bits.
        store(terms, k, sqrt(where(magnitude > 500, folded, magnitude)) ^ (x ^ -magnitude))
    penalty_weight = 1 / (100 * 100 * n)
    for k in range(0, n * width, LANES):
        root, excess = load(terms, k), at_least(abs(load(z, k) + SCHWEFEL_MINIMUM) - 500, 0.0)
        offset = fma(excess * penalty_weight, excess, 418.9828872724338)
        store(terms, k, fma(root * root, sin_pi(root * (1 / math.pi)), offset))
    return sum_rows(terms, n, width)


@compiled
def katsuura(z: Vector, n: int, width: int, c: Vector, terms: Vector) -> Lanes:
    """Return Katsuura's function. `c` holds 1 to n, followed by the exponent 10/n^1.2."""
    for k in range(0, n * width, LANES):
        x = load(z, k) - rint(load(z, k))
        # The formula sums e(j), the distance from x to the nearest multiple of 2^−j, for j = 1 to
        # 32. The loop takes two terms at once, using e(j) + e(j+1) = 2·min(e(j), 2^−(j+2)). Adding
        # and subtracting ROUNDER * step rounds to a multiple of `step`, which is 2^−j.
        half_sum, step = broadcast(0.0), 0.5
        for _ in range(16):
            half_sum += at_most(abs(x - ((x + ROUNDER * step) - ROUNDER * step)), step / 4)
            step /= 4
        store(terms, k, fma(2 * load_per_row(c, k, width), half_sum, 1))
    return 10 / (n * n) * (exp(c[n] * log(multiply_rows(terms, n, width))) - 1)


@compiled
def _squares_and_sum(z: Vector, n: int, width: int) -> tuple[Lanes, Lanes]:
    """Return Σ (zᵢ − 1)² and Σ (zᵢ − 1), rounded exactly as in the official C code.

    `happy_cat` and `hgbat` take the root of a difference that involves these sums. Where that
    difference is near 0, a change of one bit in a sum would show in the result's fourth decimal.
    """
    squares = total = broadcast(0.0)
    for i in range(n):
        x = get_row(z, i, width) - 1
        squares += x * x
        total += x
    return squares, total


@compiled
def happy_cat(z: Vector, n: int, width: int) -> Lanes:
    """Return |Σx² − n|^¼ + (Σx²/2 + Σx)/n + 0.5, where x = z − 1."""
    squares, total = _squares_and_sum(z, n, width)
    return sqrt(sqrt(abs(squares - n))) + (0.5 * squares + total) / n + 0.5


@compiled
def hgbat(z: Vector, n: int, width: int) -> Lanes:
    """Return |(Σx²)² − (Σx)²|^½ + (Σx²/2 + Σx)/n + 0.5, where x = z − 1."""
    squares, total = _squares_and_sum(z, n, width)
    return sqrt(abs(squares * squares - total * total)) + (0.5 * squares + total) / n + 0.5


@compiled
def griewank_rosenbrock(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return Σ (t²/4000 − cos t + 1), where t is each coordinate's `_rosenbrock_term`.

    `z` must repeat its first row after the last, so that the last coordinate pairs with the first.
    """
    for k in range(0, n * width, LANES):
        t = _rosenbrock_term(z, k, width)
        store(terms, k, fma(2, sin_pi_squared(t * (1 / TAU)), t * t * (1 / 4000)))
    return sum_rows(terms, n, width)


@compiled
def _pair_squared(z: Vector, k: int, width: int) -> Lanes:
    """Return zᵢ² + zᵢ₊₁² for the coordinate at offset k."""
    x, following = load(z, k), load(z, k + width)
    return fma(x, x, following * following)


@compiled
def schaffer_f6(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return the sum of Schaffer's F6 over each coordinate and the next.

    `z` must repeat its first row after the last, so that the last coordinate pairs with the first.
    """
    for k in range(0, n * width, LANES):
        store(terms, k, sqrt(_pair_squared(z, k, width)))
    for k in range(0, n * width, LANES):
        radius = load(terms, k)
        damping = fma(0.001 * radius, radius, 1)
        wave = sin_pi_squared(radius * (1 / math.pi))
        store(terms, k, fma(wave - 0.5, 1 / (damping * damping), 0.5))
    return sum_rows(terms, n, width)


@compiled
def schaffer_f7(z: Vector, n: int, width: int, terms: Vector) -> Lanes:
    """Return the squared mean of √s·(1 + sin²(50·s^0.2)), where s = √(zᵢ² + zᵢ₊₁²)."""
    for k in range(0, (n - 1) * width, LANES):
        store(terms, k, log(at_least(_pair_squared(z, k, width), 1e-300)))
    for k in range(0, (n - 1) * width, LANES):
        store(terms, k, exp(0.05 * load(terms, k)))
    for k in range(0, (n - 1) * width, LANES):
        u = load(terms, k)  # s^0.1
        root = (u * u) * (u * u) * u
        store(terms, k, fma(root, sin_pi_squared(50 / math.pi * (u * u)), root))
    mean = sum_rows(terms, n - 1, width) * (1 / (n - 1))
    return mean * mean


@compiled
def levy(z: Vector, n: int, width: int, c: Vector, terms: Vector) -> Lanes:
    """Return Levy's function, with its minimum where every coordinate is c[0]."""
    centre = c[0]
    for k in range(0, (n - 1) * width, LANES):
        w = 1 + (load(z, k) - centre) / 4
        store(terms, k, (w - 1) * (w - 1) * fma(10, sin_squared(math.pi * w + 1), 1))
    first, last = (
        1 + (get_row(z, 0, width) - centre) / 4,
        1 + (get_row(z, n - 1, width) - centre) / 4,
    )
    end_terms = sin_pi_squared(first) + (last - 1) * (last - 1) * (1 + sin_squared(TAU * last))
    return sum_rows(terms, n - 1, width) + end_terms
