"""Random numbers for compiled algorithms, from xoshiro256++ (Blackman and Vigna 2021).

Sixteen generators run side by side in SIMD lanes and fill a pool, from which numbers are handed
out. There are always sixteen, so the numbers do not depend on the CPU's vector width. All built-in
algorithms get the same numbers for a seed, so those that start in the same way share their first
population.
"""

import math

import numpy as np

from swarmstudy.native import lanes
from swarmstudy.native.lanes import add_bits, load, store
from swarmstudy.native.language import (
    Vector,
    address_of,
    array_at,
    bits_of,
    compiled,
)
from swarmstudy.native.structures import Changing
from swarmstudy.search.maths import TAU, cos, log, sin

LANES = 16  # independent generators; one SIMD vector holds only `lanes.LANES` of them
STEPS = 8  # numbers that each generator adds to a block, while its state stays in registers
BLOCK = LANES * STEPS  # numbers are generated in blocks of this many


class Random:
    """The generators' states and the pools, as a C structure that Python allocates."""

    state: Vector  # 4 rows of LANES 64-bit words, viewed as floats; a column for each generator
    uniforms: Vector  # a pool of uniform numbers that were generated in advance
    normals: Vector  # a pool of standard normal numbers
    # How many numbers of each pool have been handed out. `Changing` lets compiled code set a field.
    uniforms_used: Changing[int]
    normals_used: Changing[int]


def seeded_state(seed: int) -> Vector:
    """Return the initial `Random.state`. Hashing the seed makes nearby seeds' streams unrelated."""
    return np.random.SeedSequence(seed).generate_state(4 * LANES, np.uint64).view(np.float64)


def pool_length(dimensions: int) -> int:
    """Return the length of each pool: whole blocks, and more than four numbers per dimension."""
    return BLOCK * (4 + 4 * dimensions // BLOCK)


@compiled
def _rotate_left(x: lanes.Lanes, bits: int) -> lanes.Lanes:
    """Return each 64-bit word rotated left by this many bits."""
    return (x << bits) ^ (x >> (64 - bits))


@compiled
def fill_uniform(rng: Random, out: Vector) -> None:
    """Fill `out`, whose length is a multiple of BLOCK, with uniform multiples of 2⁻⁵² in [0, 1)."""
    state = rng.state
    for block in range(0, len(out), BLOCK):
        for first in range(0, LANES, lanes.LANES):
            s0, s1 = load(state, first), load(state, LANES + first)
            s2, s3 = load(state, 2 * LANES + first), load(state, 3 * LANES + first)
            for step in range(STEPS):
                word = add_bits(_rotate_left(add_bits(s0, s3), 23), s0)
                s2, s3 = s2 ^ s0, s3 ^ s1
                s0, s1, s2 = s0 ^ s3, s1 ^ s2, s2 ^ (s1 << 17)
                s3 = _rotate_left(s3, 45)
                one_to_two = (word >> 12) ^ 1.0  # 52 random bits under the exponent bits of 1.0
                store(out, block + step * LANES + first, one_to_two - 1.0)
            store(state, first, s0)
            store(state, LANES + first, s1)
            store(state, 2 * LANES + first, s2)
            store(state, 3 * LANES + first, s3)


@compiled
def _fill_normal(rng: Random, out: Vector) -> None:
    """Fill `out`, whose length is a multiple of BLOCK, with standard normals (Box–Muller)."""
    fill_uniform(rng, out)
    first, second = out[: len(out) // 2], out[len(out) // 2 :]
    for i in range(len(first)):
        radius, angle = math.sqrt(-2 * log(1 - first[i])), TAU * second[i]
        first[i], second[i] = radius * cos(angle), radius * sin(angle)


@compiled
def uniforms(rng: Random, count: int) -> Vector:
    """Return `count` uniform numbers in [0, 1), as a view that the next draw may overwrite.

    `count` may be up to BLOCK, or up to four times the problem's dimensions.
    """
    if rng.uniforms_used + count > len(rng.uniforms):
        fill_uniform(rng, rng.uniforms)
        rng.uniforms_used = 0
    # A slice would be simpler, but its bounds checks cost as much as drawing a number. Each number
    # takes 8 bytes.
    taken: Vector = array_at(address_of(rng.uniforms) + 8 * rng.uniforms_used, count, np.float64)
    rng.uniforms_used += count
    return taken


@compiled
def normals(rng: Random, count: int) -> Vector:
    """Return `count` standard normal numbers, as a view that the next draw may overwrite.

    `count` has the same limit as in `uniforms`.
    """
    if rng.normals_used + count > len(rng.normals):
        _fill_normal(rng, rng.normals)
        rng.normals_used = 0
    taken: Vector = array_at(address_of(rng.normals) + 8 * rng.normals_used, count, np.float64)
    rng.normals_used += count
    return taken


@compiled
def uniform(rng: Random) -> float:
    """Return one uniform number in [0, 1)."""
    return float(uniforms(rng, 1)[0])


@compiled
def normal(rng: Random) -> float:
    """Return one standard normal number."""
    return float(normals(rng, 1)[0])


@compiled
def cauchy(rng: Random) -> float:
    """Return one number from the standard Cauchy distribution."""
    angle = math.pi * (uniform(rng) - 0.5)
    return sin(angle) / cos(angle)


@compiled
def random_index(rng: Random, n: int) -> int:
    """Return a uniform integer in [0, n), for n < 2³¹, without bias (Lemire 2019)."""
    while True:
        # Multiply n by the top 32 of the 52 random bits in the mantissa of a number in [1, 2).
        product = (bits_of(uniform(rng) + 1.0) >> 20 & 0xFFFFFFFF) * n
        low = product & 0xFFFFFFFF
        # Draw again if low < 2³² mod n, which would cause bias. The first test avoids the division.
        if low >= n or low >= 2**32 % n:
            return int(product >> 32)


@compiled
def random_index_except(rng: Random, n: int, excluded: int) -> int:
    """Return a uniform integer in [0, n) that is not `excluded`."""
    drawn = random_index(rng, n - 1)
    return drawn + (drawn >= excluded)


@compiled
def failures_before_success(rng: Random, probability: float) -> int:
    """Return how many attempts fail before one succeeds, if each succeeds with this probability.

    This lets a caller jump to the next rare event with one draw, instead of one draw per attempt.
    The result is at most 10¹⁸, so that it fits in an int64.
    """
    if probability >= 1:
        return 0
    # For a tiny probability p, -log(1 - p) is almost p, and computing 1 - p would lose p's digits.
    rate = -log(1 - probability) if probability > 1e-8 else probability
    failures = -log(1 - uniform(rng)) / rate
    return int(failures) if failures < 1e18 else 10**18
