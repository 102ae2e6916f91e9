"""Elementary functions that the compiler can vectorise, with the same bits on every CPU.

The C library's versions cannot be vectorised, and their last bits vary between systems. These use
only exactly rounded operations, in a fixed order.
"""

import math

from swarmstudy.native.language import Vector, bits_of, compiled, disjoint, float_from_bits, fma

TAU = 2 * math.pi
LN2 = 0.6931471805599453
# The remainders of π and ln 2 after rounding them to float64.
PI_REST = 1.2246467991473532e-16
LN2_REST = 2.3190468138462996e-17
# Adding this rounds to a whole number, and leaves that number in the sum's lowest bits.
ROUNDER = 1.5 * 2**52
# Up to this angle, subtracting multiples of math.pi + PI_REST keeps full precision.
LARGEST_FAST_ANGLE = 1e13

# Chebyshev fits in z = r², |r| <= π/2, of (cos r - 1)/z and (sin r/r - 1)/z. Errors < 1e-17.
COS = (
    4.6246725630719936e-14,
    -1.1464446588683305e-11,
    2.0876623170130035e-09,
    -2.7557317647396936e-07,
    2.4801587291494958e-05,
    -0.0013888888888857153,
    0.04166666666666629,
    -0.5,
)
SIN = (
    2.729859310147684e-15,
    -7.643841865853093e-13,
    1.605897324929603e-10,
    -2.5052107553693198e-08,
    2.7557319218661113e-06,
    -0.00019841269841253096,
    0.008333333333333312,
    -0.16666666666666666,
)
# Taylor coefficients, highest power first: of exp(r) in r, and of atanh(s)/s in s².
EXP = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
ATANH = tuple(1 / n for n in range(21, 0, -2))


@compiled
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Return the polynomial's value at x. The coefficient of the highest power comes first."""
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = fma(total, x, coefficients[k])
    return total


@compiled
def _reduce_angle(x: float) -> tuple[float, int]:
    """Write x as kπ + r with |r| <= π/2. Return r, and a mask with the sign bit set if k is odd."""
    rounded = fma(x, 1 / math.pi, ROUNDER)
    k = rounded - ROUNDER
    return fma(-k, PI_REST, fma(-k, math.pi, x)), bits_of(rounded) << 63


@compiled
def cos(x: float) -> float:
    """Return cos x, for |x| <= LARGEST_FAST_ANGLE. `cosines` takes any angle."""
    r, sign = _reduce_angle(x)
    return _cos_of_square(r * r, sign)


@compiled
def _cos_of_square(square: float, sign: int) -> float:
    """Return cos r, given r² for |r| <= π/2, and negated if the `sign` bit is set."""
    return float(float_from_bits(bits_of(fma(square, _polynomial(COS, square), 1.0)) ^ sign))


@compiled
def sin(x: float) -> float:
    """Return sin x, for |x| <= LARGEST_FAST_ANGLE. `sines` takes any angle."""
    r, sign = _reduce_angle(x)
    return float(float_from_bits(bits_of(fma(r * r * r, _polynomial(SIN, r * r), r)) ^ sign))


@disjoint
def cosines(x: Vector, factor: float, out: Vector) -> None:
    """Fill `out`, which must not overlap x, with cos(factor·x).

    Reducing the angle to r and evaluating the polynomial each get a loop, since a CPU overlaps
    short chains of instructions better. Between the loops, `out` holds r² with the sign of the
    result.
    """
    any_huge = False
    for i in range(len(x)):
        angle = factor * x[i]
        r, sign = _reduce_angle(angle)
        out[i] = float_from_bits(bits_of(r * r) ^ sign)
        any_huge |= abs(angle) > LARGEST_FAST_ANGLE
    for i in range(len(x)):
        out[i] = _cos_of_square(abs(out[i]), bits_of(out[i]) >> 63 << 63)
    # A branch in the loops above would keep them from being vectorised.
    for i in range(len(x) if any_huge else 0):
        if abs(factor * x[i]) > LARGEST_FAST_ANGLE:
            out[i] = math.cos(factor * x[i])


@disjoint
def sines(x: Vector, out: Vector) -> None:
    """Fill `out`, which must not overlap x, with sin(x)."""
    any_huge = False
    for i in range(len(x)):
        out[i] = sin(x[i])
        any_huge |= abs(x[i]) > LARGEST_FAST_ANGLE
    for i in range(len(x) if any_huge else 0):
        if abs(x[i]) > LARGEST_FAST_ANGLE:
            out[i] = math.sin(x[i])


@compiled
def exp(x: float) -> float:
    """Return e to the power x, for any x."""
    limited = clip(x, -750.0, 750.0)
    rounded = fma(limited, 1 / LN2, ROUNDER)
    k = rounded - ROUNDER
    r = fma(-k, LN2_REST, fma(-k, LN2, limited))
    # 2^k in two halves, so that overflow and underflow come out right.
    power = bits_of(rounded) - bits_of(ROUNDER)
    half = power >> 1
    scaled = _polynomial(EXP, r) * float_from_bits((half + 1023) << 52)
    return scaled * float_from_bits((power - half + 1023) << 52) if x == x else x


@compiled
def log(x: float) -> float:
    """Return the natural logarithm, for finite x >= 2.3e-308."""
    # x = m·2^k with m near 1, and log m = 2·atanh(s).
    k = (bits_of(x) - bits_of(math.sqrt(0.5))) >> 52
    m = float_from_bits(bits_of(x) - (k << 52))
    s = (m - 1) / (m + 1)
    exponent = float_from_bits(bits_of(ROUNDER) + k) - ROUNDER
    return float(fma(exponent, LN2, 2 * s * _polynomial(ATANH, s * s)))


@compiled
def power(x: float, exponent: float) -> float:
    """Return x to a nonzero power, or NaN if x is negative. An x below 2.3e-308 counts as 0."""
    ordinary = exp(exponent * log(clip(x, 2.3e-308, 1.7e308)))
    at_zero, at_infinity = (0.0, math.inf) if exponent > 0 else (math.inf, 0.0)
    if x == math.inf:
        return at_infinity
    return ordinary if x >= 2.3e-308 else at_zero if x >= 0 else math.nan


@compiled
def acos(x: float) -> float:
    """Return the arc cosine in radians, for |x| <= 1."""
    # Take the tangent of half the angle, and halve that angle three more times, so that a short
    # series gives its arc tangent. atan's series is atanh's with the square negated.
    tangent = math.sqrt((1 - abs(x)) / (1 + abs(x)))
    for _ in range(3):
        tangent /= 1 + math.sqrt(1 + tangent * tangent)
    angle = 16 * tangent * _polynomial(ATANH, -tangent * tangent)
    return angle if x >= 0 else math.pi - angle


@compiled
def clip(x: float, lower: float, upper: float) -> float:
    """Return x limited to [lower, upper]. NaN becomes `lower`, so the result is always in range."""
    at_least_lower = x if x > lower else lower
    return at_least_lower if at_least_lower < upper else upper


@compiled
def flush_to_zero(x: float) -> float:
    """Return x, or 0 if it is nearly subnormal. Some CPUs are 100 times slower on subnormals."""
    return x if abs(x) > 1e-290 else 0.0
