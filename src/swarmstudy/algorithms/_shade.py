"""What L-SHADE and jSO share: current-to-pbest/1 with an archive, and a shrinking population."""

import math
from typing import NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, progress
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, integers, matrix, population, vector
from swarmstudy.search.operators import draw_start
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, below, cauchy, normal, other_than, uniforms
from swarmstudy.search.sorting import argsort

SMALLEST_POPULATION = 4
TERMINAL = -1.0  # a memory of CR with this value gives CR = 0 from then on


class Shade(NamedTuple):
    """Rows beyond the current population's and archive's sizes are unused."""

    x: Matrix
    f: Vector
    u: Matrix
    f_u: Vector
    F: Vector
    CR: Vector
    archive: Matrix
    space: Integers


@compiled
def start(problem: Problem, rng: Random, n: int, archive_rate: float) -> Shade:
    x, f = population(problem, n)
    u, f_u = population(problem, n)
    archive = matrix(problem, round(archive_rate * n), problem.dimensions)
    draw_start(problem, rng, x)
    evaluate(problem, x, f)
    F, CR = vector(problem, n), vector(problem, n)
    return Shade(x, f, u, f_u, F, CR, archive, integers(problem, 2 * n))


@compiled
def draw_CR(rng: Random, mean: float) -> float:
    return 0.0 if mean == TERMINAL else clip(mean + 0.1 * normal(rng), 0.0, 1.0)


@compiled
def draw_F(rng: Random, location: float) -> float:
    while True:
        F = location + 0.1 * cauchy(rng)
        if F > 0:
            return min(F, 1.0)


@disjoint
def make_child(
    problem: Problem, rng: Random, s: Shade, n: int, archived: int, i: int, pbest: int, Fw: float
) -> None:
    """v = x + Fw·(pbest − x) + F·(r1 − r2); a gene out of bounds goes halfway to the bound."""
    r1 = r2 = other_than(rng, n, i)
    while r2 == r1:
        r2 = other_than(rng, n + archived, i)
    x, u, leader, plus = s.x[i], s.u[i], s.x[pbest], s.x[r1]
    minus = s.x[r2] if r2 < n else s.archive[r2 - n]
    F, CR = s.F[i], s.CR[i]
    forced = below(rng, len(x))
    r = uniforms(rng, len(x))
    for j in range(len(x)):
        v = x[j] + Fw * (leader[j] - x[j]) + F * (plus[j] - minus[j])
        bounded = clip(v, problem.lower[j], problem.upper[j])
        repaired = v if v == bounded else (bounded + x[j]) / 2
        u[j] = repaired if (r[j] < CR) | (j == forced) else x[j]


@compiled
def successful_means(s: Shade, n: int) -> tuple[float, float]:
    """Lehmer means of the F and CR that improved, weighted by the gain. F is 0 if none did."""
    largest = F1 = F2 = CR1 = CR2 = 0.0
    for i in range(n):
        if s.f_u[i] < s.f[i]:
            largest = max(largest, s.f[i] - s.f_u[i])
    for i in range(n):
        if s.f_u[i] < s.f[i]:
            gain = s.f[i] - s.f_u[i]
            w = gain / largest if gain < math.inf else 1.0
            F1, F2 = F1 + w * s.F[i], F2 + w * s.F[i] ** 2
            CR1, CR2 = CR1 + w * s.CR[i], CR2 + w * s.CR[i] ** 2
    return F2 / F1 if F1 else 0.0, CR2 / CR1 if CR1 else TERMINAL


@compiled
def select(rng: Random, s: Shade, n: int, archived: int, archive_rate: float) -> int:
    """Children replace parents that are no better; beaten parents enter the archive."""
    room = round(archive_rate * n)
    for i in range(n):
        if s.f_u[i] < s.f[i] and room:
            copy(s.x[i], s.archive[archived if archived < room else below(rng, room)])
            archived = min(archived + 1, room)
        if s.f_u[i] <= s.f[i]:
            copy(s.u[i], s.x[i])
            s.f[i] = s.f_u[i]
    return archived


@compiled
def shrink(
    problem: Problem, rng: Random, s: Shade, n: int, archived: int, archive_rate: float
) -> tuple[int, int]:
    """Drop the worst members and random archived ones. Returns the two new sizes."""
    first = len(s.x)
    planned = round(first - (first - SMALLEST_POPULATION) * progress(problem))
    if planned >= n:
        return n, archived
    ranked = argsort(s.f[:n], s.space)
    for place in range(planned):
        copy(s.x[ranked[place]], s.u[place])
        s.f_u[place] = s.f[ranked[place]]
    for i in range(planned):
        copy(s.u[i], s.x[i])
        s.f[i] = s.f_u[i]
    while archived > round(archive_rate * planned):
        copy(s.archive[archived - 1], s.archive[below(rng, archived)])
        archived -= 1
    return planned, archived
