"""CMA-ES with active covariance updates (Hansen 2016), and IPOP restarts (Auger and Hansen 2005).

It samples through the Cholesky factor of C in place of an eigendecomposition (Krause, Arbonès
and Igel 2016), and c_σ is pycma's. Points are mirrored into the bounds for evaluation, and σ is
capped so that no standard deviation exceeds half the width of the bounds.

A descent (the search from one start) ends when its distribution degenerates or, if restarts remain,
when progress stalls. Only the first nine restarts double the population. If the last descent ends,
the search stops with budget left. Symbols are those of Hansen's tutorial; n and D both stand for
the number of dimensions.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint, fma
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.linear import add_scaled, cholesky, dot
from swarmstudy.search.maths import clip, exp, log
from swarmstudy.search.memory import copy, fill, integers, matrix, population, vector
from swarmstudy.search.operators import (
    DEFAULT_SIGMA_HELP,
    MIN_SAFE_LENGTH,
    SIGMA_HELP,
    draw_point,
    safe_unit,
    start_sd,
)
from swarmstudy.search.parameters import BaseParameters, DerivedDefault, parameter
from swarmstudy.search.problem import Problem, poll_signals
from swarmstudy.search.random import Random, normals
from swarmstudy.search.sorting import argsort

MAX_DOUBLINGS = 9


class Parameters(BaseParameters):
    """The algorithm's settings. Reports leave out a setting whose `stated_if` returns false."""

    population: int = parameter(
        DerivedDefault("4 + ⌊3 ln D⌋", lambda _, d: 4 + int(3 * math.log(d))),
        "λ at first",
        least=2,
        symbol="λ",
    )
    sigma: float | None = parameter(
        None, SIGMA_HELP, above=0, symbol="σ_0", if_none=DEFAULT_SIGMA_HELP
    )
    restarts: int = parameter(
        0, "IPOP restarts; the first nine each double λ", least=0, stated_if=lambda p: p.restarts
    )

    @staticmethod
    def standard() -> dict[str, Any]:
        """Return the defaults for `preset: standard`: the usual ones in the literature."""
        return {"restarts": MAX_DOUBLINGS}

    @staticmethod
    def max_floats_held(p: Mapping[str, Any], dimensions: int) -> int:
        """Return an upper bound on how many floats a run with the settings `p` holds in memory."""
        largest = p["population"] << min(p["restarts"], MAX_DOUBLINGS)
        return int((3 * largest + 2 * dimensions) * (dimensions + 2))


class LearningRates(NamedTuple):
    """The constants that control adaptation, for one population size."""

    mu_eff: float  # the effective number of parents
    c_sigma: float  # the learning rate of the path p_σ
    d_sigma: float  # the damping of changes to σ
    c_c: float  # the learning rate of the path p_c
    c_1: float  # the learning rate of the rank-one update of C
    c_mu: float  # the learning rate of the rank-μ update of C


class DescentState(NamedTuple):
    """The arrays of one descent.

    A point is m + σ·unit·y, with y = Aᵀz and AᵀA = C. Only the upper triangle of C is used.
    """

    m: Vector  # the mean
    # Each coordinate's scale: 1, unless its first standard deviation is so large or small that the
    # variance could overflow or underflow.
    unit: Vector
    p_sigma: Vector  # the evolution path for σ
    p_c: Vector  # the evolution path for C
    C: Matrix  # the covariance matrix
    A: Matrix  # the upper triangular Cholesky factor of C, as last computed
    w: Vector  # the recombination weights, by rank
    z: Matrix  # a standard normal vector for each point
    y: Matrix  # each point's step, Aᵀz
    x: Matrix  # the points
    f: Vector  # their objective values
    space: Integers  # scratch space for sorting


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Run one descent and then the restarts, until a stop rule is met or no restart is left."""
    n, largest = problem.dimensions, p.population << min(p.restarts, MAX_DOUBLINGS)
    m, p_sigma, p_c = vector(problem, n), vector(problem, n), vector(problem, n)
    unit, C, A = vector(problem, n), matrix(problem, n, n), matrix(problem, n, n)
    w, z, y = vector(problem, largest), matrix(problem, largest, n), matrix(problem, largest, n)
    x, f = population(problem, largest)
    space = integers(problem, 2 * largest)
    for restart in range(p.restarts + 1):
        k = p.population << min(restart, MAX_DOUBLINGS)  # this descent's λ
        s = DescentState(m, unit, p_sigma, p_c, C, A, w[:k], z[:k], y[:k], x[:k], f[:k], space)
        reset(problem, rng, p, s)
        descend(problem, rng, s, restart < p.restarts)
        if problem.stopped:
            return


@compiled
def reset(problem: Problem, rng: Random, p: Parameters, s: DescentState) -> None:
    """Start a descent from a random mean, with zero paths and a diagonal C.

    The descent's σ starts at 1, so the initial step size `p.sigma` goes into C's diagonal.
    """
    draw_point(rng, problem.start_lower, problem.start_upper, s.m)
    for j in range(problem.dimensions):
        s.p_sigma[j] = s.p_c[j] = 0.0
        fill(s.C[j], 0.0)
        sd = start_sd(problem, p.sigma, j) or 1.0  # a start range of zero width gives 0
        s.unit[j] = safe_unit(sd)
        s.C[j, j] = (sd / s.unit[j]) ** 2
    cholesky(problem, s.C, s.A)


@compiled
def descend(problem: Problem, rng: Random, s: DescentState, may_restart: bool) -> None:
    """Iterate until a stop rule is met or the distribution degenerates.

    It has degenerated if C cannot be factorised or `is_frozen` is true. If `may_restart`, also
    return when progress stalls.
    """
    lam, n = s.x.shape
    r = set_weights(s.w, n)
    chi_n = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))  # the expected length of z
    # C changes slowly, so it is factorised only now and then.
    factorise_every = max(1, int(0.5 / (n * (r.c_1 + r.c_mu))))
    # Progress is checked after each `window` generations. It has stalled if those generations' best
    # values (from `low` to `high`) barely differ, or if the generation count g exceeds `patience`.
    window, patience = 10 + 30 * n // lam, 100 + 150 * (n + 3) ** 2 / math.sqrt(lam)
    sigma, g, start_weight, low, high = 1.0, 0, 1.0, math.inf, -math.inf
    while next_iteration(problem):
        g += 1
        sample(problem, rng, s, sigma)
        evaluate(problem, s.x, s.f)
        ranked = argsort(s.f, s.space)

        move_mean(r, s, ranked, sigma)
        length = math.sqrt(dot(s.p_sigma, s.p_sigma))
        # h_σ is false while p_σ is long, and then no step is added to p_c. The test corrects for
        # `start_weight`, the share of p_σ's variance that is missing because p_σ started at zero.
        start_weight *= (1 - r.c_sigma) ** 2
        h_sigma = length / math.sqrt(1 - start_weight) < (1.4 + 2 / (n + 1)) * chi_n
        adapt_covariance(problem, r, s, ranked, h_sigma)
        sigma *= exp(min(1.0, r.c_sigma / r.d_sigma * (length / chi_n - 1)))
        sigma = min(sigma, largest_sigma(problem, s))

        if (g % factorise_every == 0 and not cholesky(problem, s.C, s.A)) or is_frozen(s, sigma):
            return
        low, high = min(low, s.f[ranked[0]]), max(high, s.f[ranked[0]])
        if may_restart and g % window == 0:
            if not high - low > 1e-13 * abs(low) or g > patience:
                return
            low, high = math.inf, -math.inf


@compiled
def set_weights(w: Vector, n: int) -> LearningRates:
    """Fill w with the default weights, and return the default rates for n dimensions.

    Both are from Table 1 of Hansen (2016), except for pycma's c_σ. The better half of the ranks get
    positive weights that sum to 1, and the other weights sum to −α.
    """
    mu = len(w) // 2
    # The sums of the weights' magnitudes and squares (_2), for the better and the worse half.
    plus = plus_2 = minus = minus_2 = 0.0
    for i in range(len(w)):
        w[i] = log((len(w) + 1) / 2) - log(i + 1.0)
        if i < mu:
            plus, plus_2 = plus + w[i], plus_2 + w[i] ** 2
        else:
            minus, minus_2 = minus - w[i], minus_2 + w[i] ** 2
    mu_eff = plus**2 / plus_2
    c_sigma = min(0.5, (mu_eff + 2) / (n + mu_eff + 3))
    d_sigma = 1 + 2 * max(0.0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma
    c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
    c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
    c_mu = min(1 - c_1, 2 * (0.25 + mu_eff + 1 / mu_eff - 2) / ((n + 2) ** 2 + mu_eff))
    alpha = min(
        1 + c_1 / c_mu, 1 + 2 * minus**2 / minus_2 / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu)
    )
    for i in range(len(w)):
        w[i] *= 1 / plus if i < mu else alpha / minus
    return LearningRates(mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu)


@compiled
def sample(problem: Problem, rng: Random, s: DescentState, sigma: float) -> None:
    """Draw a new population into `s.z`, `s.y` and `s.x`."""
    lam, n = s.x.shape
    for k in range(lam):
        copy(normals(rng, n), s.z[k])
        fill(s.y[k], 0.0)
        for i in range(n):
            add_scaled(s.z[k, i], s.A[i], s.y[k])
        make_point(problem, s.m, sigma, s.y[k], s.unit, s.x[k])
        poll_signals(problem, n * n)


@disjoint
def make_point(
    problem: Problem, m: Vector, sigma: float, y: Vector, unit: Vector, x: Vector
) -> None:
    """Write the point m + σ·unit·y into x, mirrored into the bounds."""
    inside = True
    for j in range(len(x)):
        x[j] = m[j] + sigma * y[j] * unit[j]
        inside &= (problem.lower[j] <= x[j]) & (x[j] <= problem.upper[j])
    # Mirroring in the loop above would keep that loop from being vectorised.
    for j in range(0 if inside else len(x)):
        x[j] = mirror(x[j], problem.lower[j], problem.upper[j])


@compiled
def mirror(x: float, lower: float, upper: float) -> float:
    """Return x reflected at the bounds as often as it takes to lie between them."""
    if lower <= x <= upper:
        return x
    if upper - lower == math.inf:  # one reflection is enough
        return clip(2 * clip(x, lower, upper) - x, lower, upper)
    period = 2 * (upper - lower)
    return clip(upper - abs((x - lower) % period - period / 2), lower, upper)


@compiled
def move_mean(r: LearningRates, s: DescentState, ranked: Integers, sigma: float) -> None:
    """Update the mean m and the path p_σ from the better half of the `ranked` points.

    `ranked` has the points' indices, best first. The weighted mean step y_w overwrites the first
    row of `s.x`, for `adapt_covariance` to use.
    """
    y_w = s.x[0]
    for j in range(len(y_w)):
        y_w[j] = 0.0
        s.p_sigma[j] *= 1 - r.c_sigma
    gain = math.sqrt(r.c_sigma * (2 - r.c_sigma) * r.mu_eff)
    for i in range(len(ranked) // 2):
        add_scaled(s.w[i], s.y[ranked[i]], y_w)
        add_scaled(gain * s.w[i], s.z[ranked[i]], s.p_sigma)
    for j in range(len(y_w)):
        s.m[j] = fma(sigma, y_w[j] * s.unit[j], s.m[j])


@compiled
def adapt_covariance(
    problem: Problem, r: LearningRates, s: DescentState, ranked: Integers, h_sigma: bool
) -> None:
    """Update the path p_c, and apply the rank-one and active rank-μ updates to C.

    Call this after `move_mean`, which leaves the weighted mean step in the first row of `s.x`.
    """
    n, y_w, c = len(s.m), s.x[0], r.c_c * (2 - r.c_c)
    for j in range(n):
        s.p_c[j] = (1 - r.c_c) * s.p_c[j] + h_sigma * math.sqrt(c * r.mu_eff) * y_w[j]
    decay = 1 + r.c_1 * (1 - h_sigma) * c - r.c_1
    for k in range(len(ranked)):
        decay -= r.c_mu * s.w[k]
    for i in range(n):
        lead = r.c_1 * s.p_c[i]
        for j in range(n):
            s.C[i, j] = decay * s.C[i, j] + lead * s.p_c[j]
    for k in range(len(ranked)):
        y, z = s.y[ranked[k]], s.z[ranked[k]]
        # Rescaling a negative weight by n/‖z‖² keeps C positive definite.
        weight = r.c_mu * s.w[k] * (1.0 if s.w[k] >= 0 else n / dot(z, z))
        for i in range(n):
            add_scaled(weight * y[i], y, s.C[i])
        poll_signals(problem, n * n)


@compiled
def largest_sigma(problem: Problem, s: DescentState) -> float:
    """Return the largest σ at which no standard deviation exceeds half the width of the bounds.

    Mirroring makes the objective periodic, so wider steps would learn nothing.
    """
    largest = square = math.inf  # limits on 2σ and on (2σ)²
    for j in range(len(s.m)):
        width = (problem.upper[j] - problem.lower[j]) / s.unit[j]
        if width >= MIN_SAFE_LENGTH:
            square = min(square, width**2 / s.C[j, j])
        elif width > 0:  # its square would underflow
            largest = min(largest, width / math.sqrt(s.C[j, j]))
    return min(largest, math.sqrt(square)) / 2


@compiled
def is_frozen(s: DescentState, sigma: float) -> bool:
    """Return whether steps are too small to change any coordinate of m, or are not finite."""
    moves = False
    for j in range(len(s.m)):
        moved = s.m[j] + sigma * math.sqrt(s.C[j, j]) * s.unit[j]
        if not abs(moved) < math.inf:
            return True
        moves |= moved != s.m[j]
    return not moves
