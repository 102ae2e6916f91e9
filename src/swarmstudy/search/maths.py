"""Elementary functions that the compiler can vectorise, with the same bits on every CPU.

The C library's cannot be vectorised, and their last bits vary. These use only exactly rounded
operations, in a fixed order.
"""

import math

from swarmstudy.native.language import Vector, bits_of, compiled, disjoint, float_from, fma

TAU = 2 * math.pi
LN2 = 0.6931471805599453
# What rounding π and ln 2 to a float64 left out.
PI_REST = 1.2246467991473532e-16
LN2_REST = 2.3190468138462996e-17
# Adding this rounds to a whole number, and leaves that number in the sum's lowest bits.
ROUNDER = 1.5 * 2**52
# Up to here, two parts of π reduce an angle to full precision.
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
EXP = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
ATANH = tuple(1 / n for n in range(21, 0, -2))


@compiled
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for k in range(1, len(coefficients)):
        total = fma(total, x, coefficients[k])
    return total


@compiled
def _half_turns(x: float) -> tuple[float, int]:
    """For x = kπ + r: r, and a sign bit that is set if k is odd."""
    rounded = fma(x, 1 / math.pi, ROUNDER)
    k = rounded - ROUNDER
    return fma(-k, PI_REST, fma(-k, math.pi, x)), bits_of(rounded) << 63


@compiled
def cos(x: float) -> float:
    """For |x| <= LARGEST_FAST_ANGLE; `cosines` takes any angle."""
    r, sign = _half_turns(x)
    return _cos_of_square(r * r, sign)


@compiled
def _cos_of_square(square: float, sign: int) -> float:
    """Return cos r from r², for |r| <= π/2, with this sign bit."""
    return float(float_from(bits_of(fma(square, _polynomial(COS, square), 1.0)) ^ sign))


@compiled
def sin(x: float) -> float:
    """For |x| <= LARGEST_FAST_ANGLE; `sines` takes any angle."""
    r, sign = _half_turns(x)
    return float(float_from(bits_of(fma(r * r * r, _polynomial(SIN, r * r), r)) ^ sign))


@disjoint
def cosines(x: Vector, factor: float, out: Vector) -> None:
    """Fill `out`, which is another array than x, with cos(factor·x).

    The two halves of `cos` each get a loop, since a CPU overlaps short chains of steps better.
    Between them, `out` holds r² with the sign of the result.
    """
    any_huge = False
    for i in range(len(x)):
        angle = factor * x[i]
        r, sign = _half_turns(angle)
        out[i] = float_from(bits_of(r * r) ^ sign)
        any_huge |= abs(angle) > LARGEST_FAST_ANGLE
    for i in range(len(x)):
        out[i] = _cos_of_square(abs(out[i]), bits_of(out[i]) >> 63 << 63)
    # A branch in the loops above would keep them from being vectorised.
    for i in range(len(x) if any_huge else 0):
        if abs(factor * x[i]) > LARGEST_FAST_ANGLE:
            out[i] = math.cos(factor * x[i])


@disjoint
def sines(x: Vector, out: Vector) -> None:
    """out = sin(x), into another array than x."""
    any_huge = False
    for i in range(len(x)):
        out[i] = sin(x[i])
        any_huge |= abs(x[i]) > LARGEST_FAST_ANGLE
    for i in range(len(x) if any_huge else 0):
        if abs(x[i]) > LARGEST_FAST_ANGLE:
            out[i] = math.sin(x[i])


@compiled
def exp(x: float) -> float:
    limited = clip(x, -750.0, 750.0)
    rounded = fma(limited, 1 / LN2, ROUNDER)
    k = rounded - ROUNDER
    r = fma(-k, LN2_REST, fma(-k, LN2, limited))
    # 2^k in two halves, so that overflow and underflow come out right.
    power = bits_of(rounded) - bits_of(ROUNDER)
    half = power >> 1
    scaled = _polynomial(EXP, r) * float_from((half + 1023) << 52)
    return scaled * float_from((power - half + 1023) << 52) if x == x else x


@compiled
def log(x: float) -> float:
    """For finite x >= 2.3e-308."""
    k = (bits_of(x) - bits_of(math.sqrt(0.5))) >> 52
    m = float_from(bits_of(x) - (k << 52))
    s = (m - 1) / (m + 1)
    exponent = float_from(bits_of(ROUNDER) + k) - ROUNDER
    return float(fma(exponent, LN2, 2 * s * _polynomial(ATANH, s * s)))


@compiled
def power(x: float, exponent: float) -> float:
    """For an exponent that is not 0. NaN if x is negative; an x below 2.3e-308 counts as 0."""
    ordinary = exp(exponent * log(clip(x, 2.3e-308, 1.7e308)))
    of_0, of_infinity = (0.0, math.inf) if exponent > 0 else (math.inf, 0.0)
    if x == math.inf:
        return of_infinity
    return ordinary if x >= 2.3e-308 else of_0 if x >= 0 else math.nan


@compiled
def acos(x: float) -> float:
    # The tangent of half the angle, which is then halved until the series of atan is short.
    tangent = math.sqrt((1 - abs(x)) / (1 + abs(x)))
    for _ in range(3):
        tangent /= 1 + math.sqrt(1 + tangent * tangent)
    angle = 16 * tangent * _polynomial(ATANH, -tangent * tangent)
    return angle if x >= 0 else math.pi - angle


@compiled
def clip(x: float, lower: float, upper: float) -> float:
    """NaN becomes `lower`, so the result is always within bounds."""
    above = x if x > lower else lower
    return above if above < upper else upper


@compiled
def flushed(x: float) -> float:
    """x, or 0 if it is nearly subnormal. Some CPUs take 100 times longer over subnormal numbers."""
    return x if abs(x) > 1e-290 else 0.0
