"""Elementary functions on `Lanes` (SIMD vectors of eight floats), with the same bits on every CPU.

Each works on every lane (element) separately, and the operators `^`, `<<` and `>>` act on a float's
bits. Adding `ROUNDER` to a float rounds it to a whole number, which is then in the sum's lowest
bits. `search.maths` has the versions for single floats, and the polynomials' coefficients.
"""

import math

from swarmstudy.native.lanes import Lanes, any_of, broadcast, fma, rint, where
from swarmstudy.native.language import compiled
from swarmstudy.search.maths import ATANH, EXP, LARGEST_FAST_ANGLE, LN2, LN2_REST, ROUNDER, SIN

# The coefficients of sin(πr)/r as a polynomial in r², for |r| <= 1/2. The powers of π are products,
# because `**` would call the C library, whose last bits vary between systems.
SIN_PI = tuple(c * math.prod([math.pi] * (2 * (len(SIN) - k) + 1)) for k, c in enumerate((*SIN, 1)))
# 1/π to 1,000 bits, as a sum of floats: each is the remainder after those before it.
ONE_OVER_PI = (
    0.3183098861837907,
    -1.9678676675182486e-17,
    -1.0721436282893004e-33,
    8.053563926594112e-50,
    -1.5602765906819714e-66,
    2.8370139311914723e-83,
    -1.5673812576747183e-99,
    -3.816247282378822e-116,
    1.2760108775549465e-132,
    -1.1565614941577626e-149,
    -3.943477017246721e-166,
    2.7070643345857814e-182,
    6.241152455569606e-199,
    -6.713849669966516e-217,
    -2.1155322284330294e-233,
    5.486699643339604e-250,
    2.354093710091315e-267,
    -1.0788459663294357e-283,
    -9.380131854022972e-301,
)


@compiled
def at_least(x: Lanes, least: float) -> Lanes:
    """Return max(x, least). NaN stays NaN."""
    return where(x < least, least, x)


@compiled
def at_most(x: Lanes, most: float) -> Lanes:
    """Return min(x, most). NaN stays NaN."""
    return where(x > most, most, x)


@compiled
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """Return the polynomial's value at x. The coefficient of the highest power comes first.

    This is Horner's rule on `odd`·x + `even`, whose two parts the CPU can compute side by side.
    """
    square, odd, even = x * x, broadcast(coefficients[0]), broadcast(coefficients[1])
    for k in range(2, len(coefficients)):
        odd, even = even, fma(odd, square, coefficients[k])
    return fma(odd, x, even)


@compiled
def sin_pi(x: Lanes) -> Lanes:
    """Return sin(πx), for |x| < 2^51."""
    rounded = x + ROUNDER
    r = x - (rounded - ROUNDER)
    return (r * _polynomial(SIN_PI, r * r)) ^ (rounded << 63)  # negate if x rounds to an odd number


@compiled
def sin_pi_squared(x: Lanes) -> Lanes:
    """Return sin²(πx), which equals (1 − cos 2πx)/2, for any x."""
    r = x - rint(x)
    sine = r * _polynomial(SIN_PI, r * r)
    return sine * sine


@compiled
def sin_squared(angle: Lanes) -> Lanes:
    """Return sin²(angle), for any angle in radians."""
    return sin_pi_squared(half_turns(angle))


@compiled
def half_turns(angle: Lanes) -> Lanes:
    """Return angle/π minus some whole number, with an accurate fraction even for a large angle."""
    high = angle * ONE_OVER_PI[0]
    # The inner fma recovers the rounding error of `high`, and the outer adds the next part of 1/π.
    fraction = high - rint(high) + fma(angle, ONE_OVER_PI[1], fma(angle, ONE_OVER_PI[0], -high))
    huge = abs(angle) > LARGEST_FAST_ANGLE
    if any_of(huge):
        fraction = where(huge, _half_turns_of_huge(angle), fraction)
    return fraction


@compiled
def _half_turns_of_huge(angle: Lanes) -> Lanes:
    """Return the same as `half_turns`, more slowly, for an angle of any size.

    The angle's product with each part of 1/π is split exactly into two floats, whose whole parts
    are then dropped.
    """
    fraction = broadcast(0.0)
    for part in ONE_OVER_PI:
        high = angle * part
        low = fma(angle, part, -high)
        fraction += (high - rint(high)) + (low - rint(low))
    return fraction


@compiled
def _power_of_two(k: Lanes) -> Lanes:
    """Return 2^k, for whole k from −1022 to 1023."""
    return (k + (ROUNDER + 1023)) << 52  # put k plus the bias, 1023, in the exponent's bits


@compiled
def exp(x: Lanes) -> Lanes:
    """Return e to the power x, for any x."""
    limited = at_most(at_least(x, -750.0), 750.0)  # beyond these, the result is 0 or inf
    # x = k·ln 2 + r with k whole, so e^x = 2^k·e^r. LN2_REST is the part of ln 2 that LN2 lacks.
    k = fma(limited, 1 / LN2, ROUNDER) - ROUNDER
    r = fma(k, -LN2_REST, fma(k, -LN2, limited))
    # Apply 2^k as two factors, since k may be outside the range of `_power_of_two`.
    half = fma(k, 0.5, ROUNDER) - ROUNDER
    return _polynomial(EXP, r) * _power_of_two(half) * _power_of_two(k - half)


@compiled
def log(x: Lanes) -> Lanes:
    """Return the natural logarithm, for x from 1e-307 to 1e307."""
    # x = m·2^k with m from 1/√2 to √2, and log m = 2·atanh(s). k is the exponent of x·√2. To get it
    # as a float, its bits are placed in the lowest bits of 2^52, and 2^52 and the bias subtracted.
    k = (((x * math.sqrt(2.0)) >> 52) ^ 2.0**52) - (2.0**52 + 1023)
    m = x * _power_of_two(-k)
    s = (m - 1) / (m + 1)
    return fma(k, LN2, 2 * s * _polynomial(ATANH, s * s))
