"""CMA-ES with active covariance updates (Hansen 2016), and IPOP restarts (Auger and Hansen 2005).

It samples through the Cholesky factor of C in place of an eigendecomposition (Krause, Arbonès
and Igel 2016), and c_σ is pycma's. Points are mirrored into the bounds for evaluation, and σ is
capped so that no standard deviation exceeds half of the box.

A run ends when C collapses; while restarts remain, also when it stalls. Only the first nine
restarts double the population. If the last run ends, so does the trial, with budget left.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint, fma
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.linear import add_scaled, cholesky, dot
from swarmstudy.search.maths import clip, exp, log
from swarmstudy.search.memory import copy, fill, integers, matrix, population, vector
from swarmstudy.search.operators import SHORTEST, SIGMA, USUAL_SIGMA, draw_point, start_sd, unit_for
from swarmstudy.search.parameters import Declared, Derived, parameter
from swarmstudy.search.problem import Problem, let_signals_in
from swarmstudy.search.random import Random, normals
from swarmstudy.search.sorting import argsort

MOST_DOUBLINGS = 9


class Parameters(Declared):
    population: int = parameter(
        Derived("4 + ⌊3 ln D⌋", lambda _, d: 4 + int(3 * math.log(d))),
        "λ at first",
        least=2,
        symbol="λ",
    )
    sigma: float | None = parameter(None, SIGMA, above=0, symbol="σ_0", if_none=USUAL_SIGMA)
    restarts: int = parameter(
        0, "IPOP restarts; the first nine each double λ", least=0, stated_if=lambda p: p.restarts
    )

    @staticmethod
    def standard() -> dict[str, Any]:
        return {"restarts": MOST_DOUBLINGS}

    @staticmethod
    def doubles(p: Mapping[str, Any], dimensions: int) -> int:
        largest = p["population"] << min(p["restarts"], MOST_DOUBLINGS)
        return int((3 * largest + 2 * dimensions) * (dimensions + 2))


class Rates(NamedTuple):
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float


class Strategy(NamedTuple):
    """A point is m + σ·unit·y, with y = Aᵀz and AᵀA = C. A and C use their upper triangles."""

    m: Vector
    # 1, except in a coordinate so wide or narrow that its variance would not fit in a float.
    unit: Vector
    p_sigma: Vector
    p_c: Vector
    C: Matrix
    A: Matrix
    w: Vector
    z: Matrix
    y: Matrix
    x: Matrix
    f: Vector
    space: Integers


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    n, most = problem.dimensions, p.population << min(p.restarts, MOST_DOUBLINGS)
    m, p_sigma, p_c = vector(problem, n), vector(problem, n), vector(problem, n)
    unit, C, A = vector(problem, n), matrix(problem, n, n), matrix(problem, n, n)
    w, z, y = vector(problem, most), matrix(problem, most, n), matrix(problem, most, n)
    x, f = population(problem, most)
    space = integers(problem, 2 * most)
    for restart in range(p.restarts + 1):
        k = p.population << min(restart, MOST_DOUBLINGS)
        s = Strategy(m, unit, p_sigma, p_c, C, A, w[:k], z[:k], y[:k], x[:k], f[:k], space)
        reset(problem, rng, p, s)
        run(problem, rng, s, restart < p.restarts)
        if problem.stopped:
            return


@compiled
def reset(problem: Problem, rng: Random, p: Parameters, s: Strategy) -> None:
    """σ starts at 1, so the first standard deviations are in C."""
    draw_point(rng, problem.start_lower, problem.start_upper, s.m)
    for j in range(problem.dimensions):
        s.p_sigma[j] = s.p_c[j] = 0.0
        fill(s.C[j], 0.0)
        sd = start_sd(problem, p.sigma, j) or 1.0
        s.unit[j] = unit_for(sd)
        s.C[j, j] = (sd / s.unit[j]) ** 2
    cholesky(problem, s.C, s.A)


@compiled
def run(problem: Problem, rng: Random, s: Strategy, may_restart: bool) -> None:
    lam, n = s.x.shape
    r = set_weights(s.w, n)
    chi_n = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
    # C changes slowly, so it is factorised only now and then.
    factorise_every = max(1, int(0.5 / (n * (r.c_1 + r.c_mu))))
    window, patience = 10 + 30 * n // lam, 100 + 150 * (n + 3) ** 2 / math.sqrt(lam)
    sigma, g, unfilled, low, high = 1.0, 0, 1.0, math.inf, -math.inf
    while next_iteration(problem):
        g += 1
        sample(problem, rng, s, sigma)
        evaluate(problem, s.x, s.f)
        ranked = argsort(s.f, s.space)

        move_mean(r, s, ranked, sigma)
        length = math.sqrt(dot(s.p_sigma, s.p_sigma))
        unfilled *= (1 - r.c_sigma) ** 2
        h_sigma = length / math.sqrt(1 - unfilled) < (1.4 + 2 / (n + 1)) * chi_n
        adapt_covariance(problem, r, s, ranked, h_sigma)
        sigma *= exp(min(1.0, r.c_sigma / r.d_sigma * (length / chi_n - 1)))
        sigma = min(sigma, largest_sigma(problem, s))

        if (g % factorise_every == 0 and not cholesky(problem, s.C, s.A)) or frozen(s, sigma):
            return
        low, high = min(low, s.f[ranked[0]]), max(high, s.f[ranked[0]])
        if may_restart and g % window == 0:
            if not high - low > 1e-13 * abs(low) or g > patience:
                return
            low, high = math.inf, -math.inf


@compiled
def set_weights(w: Vector, n: int) -> Rates:
    """The default strategy parameters: Hansen's Table 1."""
    mu = len(w) // 2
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
    return Rates(mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu)


@compiled
def sample(problem: Problem, rng: Random, s: Strategy, sigma: float) -> None:
    lam, n = s.x.shape
    for k in range(lam):
        copy(normals(rng, n), s.z[k])
        fill(s.y[k], 0.0)
        for i in range(n):
            add_scaled(s.z[k, i], s.A[i], s.y[k])
        place(problem, s.m, sigma, s.y[k], s.unit, s.x[k])
        let_signals_in(problem, n * n)


@disjoint
def place(problem: Problem, m: Vector, sigma: float, y: Vector, unit: Vector, x: Vector) -> None:
    inside = True
    for j in range(len(x)):
        x[j] = m[j] + sigma * y[j] * unit[j]
        inside &= (problem.lower[j] <= x[j]) & (x[j] <= problem.upper[j])
    # Mirroring in the loop above would keep it from being vectorised.
    for j in range(0 if inside else len(x)):
        x[j] = mirrored(x[j], problem.lower[j], problem.upper[j])


@compiled
def mirrored(x: float, lower: float, upper: float) -> float:
    if lower <= x <= upper:
        return x
    if upper - lower == math.inf:
        return clip(2 * clip(x, lower, upper) - x, lower, upper)
    period = 2 * (upper - lower)
    return clip(upper - abs((x - lower) % period - period / 2), lower, upper)


@compiled
def move_mean(r: Rates, s: Strategy, ranked: Integers, sigma: float) -> None:
    """Move m and p_σ. The first row of x, no longer needed, is left holding ⟨y⟩."""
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
    problem: Problem, r: Rates, s: Strategy, ranked: Integers, h_sigma: bool
) -> None:
    n, y_w, c = len(s.m), s.x[0], r.c_c * (2 - r.c_c)
    for j in range(n):
        s.p_c[j] = (1 - r.c_c) * s.p_c[j] + h_sigma * math.sqrt(c * r.mu_eff) * y_w[j]
    kept = 1 + r.c_1 * (1 - h_sigma) * c - r.c_1
    for k in range(len(ranked)):
        kept -= r.c_mu * s.w[k]
    for i in range(n):
        lead = r.c_1 * s.p_c[i]
        for j in range(n):
            s.C[i, j] = kept * s.C[i, j] + lead * s.p_c[j]
    for k in range(len(ranked)):
        y, z = s.y[ranked[k]], s.z[ranked[k]]
        weight = r.c_mu * s.w[k] * (1.0 if s.w[k] >= 0 else n / dot(z, z))
        for i in range(n):
            add_scaled(weight * y[i], y, s.C[i])
        let_signals_in(problem, n * n)


@compiled
def largest_sigma(problem: Problem, s: Strategy) -> float:
    """Caps steps at the box: mirroring makes the function periodic, so wider ones learn nothing."""
    largest = square = math.inf
    for j in range(len(s.m)):
        width = (problem.upper[j] - problem.lower[j]) / s.unit[j]
        if width >= SHORTEST:
            square = min(square, width**2 / s.C[j, j])
        elif width > 0:  # its square would underflow
            largest = min(largest, width / math.sqrt(s.C[j, j]))
    return min(largest, math.sqrt(square)) / 2


@compiled
def frozen(s: Strategy, sigma: float) -> bool:
    """Steps no longer change the mean, or are no longer numbers."""
    moves = False
    for j in range(len(s.m)):
        moved = s.m[j] + sigma * math.sqrt(s.C[j, j]) * s.unit[j]
        if not abs(moved) < math.inf:
            return True
        moves |= moved != s.m[j]
    return not moves
