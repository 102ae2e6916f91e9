"""The steps that L-SHADE and jSO, two adaptive forms of differential evolution, share.

Both use current-to-pbest/1 mutation with an archive, and a shrinking population. Throughout, n is
the current size of the population, and `archived` is the number of points in the archive.
"""

from typing import NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, progress
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, integers, matrix, population, vector
from swarmstudy.search.operators import draw_start, gain, lehmer_mean, repair_by_midpoint
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import (
    Random,
    cauchy,
    normal,
    random_index,
    random_index_except,
    uniforms,
)
from swarmstudy.search.sorting import argsort, argsort_smallest

SMALLEST_POPULATION = 4
# Replaces the mean crossover rate CR if all children that improved had CR = 0. Given this negative
# mean, `draw_CR` returns 0.
TERMINAL = -1.0


class ShadeState(NamedTuple):
    """The arrays of one run. Rows beyond the current sizes of population and archive are unused."""

    x: Matrix  # the population
    f: Vector  # its objective values
    u: Matrix  # each member's child
    f_u: Vector  # the children's objective values
    F: Vector  # each child's scale factor
    CR: Vector  # each child's crossover rate
    gains: Vector  # by how much each child improved on its parent
    archive: Matrix  # parents that were replaced
    space: Integers  # scratch space for sorting


@compiled
def initialise(problem: Problem, rng: Random, n: int, archive_rate: float) -> ShadeState:
    """Allocate the arrays, draw and evaluate the first population, and return the state."""
    x, f = population(problem, n)
    u, f_u = population(problem, n)
    archive = matrix(problem, archive_capacity(n, archive_rate), problem.dimensions)
    draw_start(problem, rng, x)
    evaluate(problem, x, f)
    F, CR, gains = vector(problem, n), vector(problem, n), vector(problem, n)
    return ShadeState(x, f, u, f_u, F, CR, gains, archive, integers(problem, 2 * n))


@compiled
def archive_capacity(n: int, archive_rate: float) -> int:
    """Return how many points the archive may hold for a population of n."""
    return int(archive_rate * n)


@compiled
def pbest_candidates(s: ShadeState, n: int, share: float) -> Integers:
    """Return the indices of the best `share` of the population, from which pbest is drawn.

    There are at least two. Their number is rounded half up, as in the authors' C++ code.
    """
    return argsort_smallest(s.f[:n], max(2, int(share * n + 0.5)), s.space)


@compiled
def draw_CR(rng: Random, mean: float) -> float:
    """Draw a crossover rate from N(`mean`, 0.1²), clipped to [0, 1]. Return 0 if `mean` < 0."""
    return 0.0 if mean < 0 else clip(mean + 0.1 * normal(rng), 0.0, 1.0)


@compiled
def draw_F(rng: Random, location: float) -> float:
    """Draw a scale factor from Cauchy(`location`, 0.1), redrawn until positive and capped at 1."""
    while True:
        F = location + 0.1 * cauchy(rng)
        if F > 0:
            return min(F, 1.0)


@disjoint
def make_child(
    problem: Problem,
    rng: Random,
    s: ShadeState,
    n: int,
    archived: int,
    i: int,
    pbest: int,
    Fw: float,
) -> None:
    """Write into `s.u[i]` the crossover of x = `s.x[i]` with x + Fw·(pbest − x) + F·(r1 − r2).

    pbest is one of the best members, r1 is a random member, and r2 is a random member or archived
    point. `Fw` equals F = `s.F[i]` in L-SHADE, and is a multiple of F in jSO. A coordinate that
    leaves the bounds is set halfway between the parent's coordinate and the bound.
    """
    r1 = r2 = random_index_except(rng, n, i)
    while r2 == r1:
        r2 = random_index_except(rng, n + archived, i)
    x, u, leader, plus = s.x[i], s.u[i], s.x[pbest], s.x[r1]
    minus = s.x[r2] if r2 < n else s.archive[r2 - n]
    F, CR = s.F[i], s.CR[i]
    forced = random_index(rng, len(x))  # this coordinate is mutated whatever CR is
    r = uniforms(rng, len(x))
    for j in range(len(x)):
        v = x[j] + Fw * (leader[j] - x[j]) + F * (plus[j] - minus[j])
        repaired = repair_by_midpoint(v, x[j], problem.lower[j], problem.upper[j])
        u[j] = repaired if (r[j] < CR) | (j == forced) else x[j]


@compiled
def successful_means(s: ShadeState, n: int) -> tuple[float, float]:
    """Return the Lehmer means of F and of CR over the children that improved, weighted by gain.

    The gains are stored in `s.gains`. The mean F is 0 if no child improved. A mean CR of 0 is
    returned as `TERMINAL`.
    """
    for i in range(n):
        s.gains[i] = gain(s.f[i], s.f_u[i])
    return lehmer_mean(s.F, s.gains[:n]), lehmer_mean(s.CR, s.gains[:n]) or TERMINAL


@compiled
def select(rng: Random, s: ShadeState, n: int, archived: int, archive_rate: float) -> int:
    """Replace each parent by its child if that is no worse, and return the archive's new size.

    A strictly worse parent enters the archive, replacing a random point if the archive is full.
    """
    limit = archive_capacity(n, archive_rate)
    for i in range(n):
        if s.f_u[i] < s.f[i] and limit:
            copy(s.x[i], s.archive[archived if archived < limit else random_index(rng, limit)])
            archived = min(archived + 1, limit)
        if s.f_u[i] <= s.f[i]:
            copy(s.u[i], s.x[i])
            s.f[i] = s.f_u[i]
    return archived


@compiled
def shrink(problem: Problem, s: ShadeState, n: int) -> int:
    """Drop the worst members so that n falls linearly over the budget, and return the new n.

    If any are dropped, the rest are sorted best first, with `s.u` and `s.f_u` as scratch space.
    """
    first_size = len(s.x)
    planned = int(first_size - (first_size - SMALLEST_POPULATION) * progress(problem) + 0.5)
    if planned >= n:
        return n
    ranked = argsort(s.f[:n], s.space)
    for rank in range(planned):
        copy(s.x[ranked[rank]], s.u[rank])
        s.f_u[rank] = s.f[ranked[rank]]
    for i in range(planned):
        copy(s.u[i], s.x[i])
        s.f[i] = s.f_u[i]
    return planned
