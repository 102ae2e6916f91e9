"""Particle swarm optimisation, with constriction (Clerc and Kennedy 2002) or inertia.

v ← χ(w·v + c1·U·(own best − x) + c2·U·(neighbourhood's best − x)), then x ← x + v.
Each U is a separate uniform random number between 0 and 1. A position is clipped to the bounds,
where the particle either keeps its velocity or stops in that coordinate. The "box" is the bounds,
with each infinite one replaced by the end of the range from which the first points are drawn.
"""

import math
from enum import IntEnum
from typing import Any, NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.maths import clip, flush_to_zero
from swarmstudy.search.memory import copy, fill, integers, matrix, population, vector
from swarmstudy.search.operators import (
    LOCAL_SEARCH_HELP,
    MIN_SAFE_LENGTH,
    Updates,
    distance_scale,
    distance_squared,
    initialise_population,
)
from swarmstudy.search.parameters import BaseParameters, ConditionalDefault, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, random_index_except, uniforms

Topology = IntEnum("Topology", ["ring", "von_neumann", "global"])
RING, VON_NEUMANN, GLOBAL = Topology


class Draws(IntEnum):
    """Whether the random factors U are drawn for each coordinate, or once for a whole particle."""

    per_coordinate = 0
    per_particle = 1


class AtBounds(IntEnum):
    """What happens to the velocity in a coordinate that is clipped to a bound."""

    keep_velocity = 0
    stop = 1


class Sharing(IntEnum):
    """Whether a particle always passes a new personal best to its neighbours.

    With `when_leading`, it does so only if the new best also beats the best of its neighbourhood.
    """

    always = 0
    when_leading = 1


# These defaults are `then` if the user sets `inertia`, and `otherwise` (for constriction) if not.
CHI = ConditionalDefault("inertia", then=1.0, otherwise=0.73)
ACCELERATION = ConditionalDefault("inertia", then=1.49618, otherwise=2.05)


class Parameters(BaseParameters):
    """The algorithm's settings. Reports leave out a setting whose `stated_if` returns false.

    `added` marks a setting that earlier releases lacked, and whose default keeps their behaviour.
    """

    population: int = parameter(50, "number of particles", least=2, symbol="N")
    topology: Topology = parameter(RING, "whose bests a particle hears of")
    inertia: float = parameter(
        1.0,
        "w, the weight of the old velocity",
        least=0,
        symbol="w",
        stated_if=lambda p: p.inertia != 1 or p.constriction == 1,
    )
    constriction: float = parameter(
        CHI,
        "χ, the factor on the new velocity",
        above=0,
        symbol="χ",
        stated_if=lambda p: p.constriction != 1,
    )
    c1: float = parameter(ACCELERATION, "pull of the particle's own best", least=0, symbol="c_1")
    c2: float = parameter(ACCELERATION, "pull of the neighbourhood's best", least=0, symbol="c_2")
    draws: Draws = parameter(
        Draws.per_coordinate,
        "how often U is drawn",
        stated_if=lambda p: p.draws != "per_coordinate",
    )
    updates: Updates = parameter(
        Updates.together,
        "which particles move before bests are updated",
        stated_if=lambda p: p.updates != "together",
    )
    start_velocity: float = parameter(
        0.15, "first speed limit, in widths of the box", least=0, symbol="v_0", unit="box widths"
    )
    max_velocity: float | None = parameter(
        None, "speed limit, in widths of the box", above=0, symbol="v_max", unit="box widths"
    )
    sharing: Sharing = parameter(
        Sharing.always,
        "when_leading passes on a new own best only if it beats the particle's neighbourhood's,"
        " as Matamalas (2012) did",
        stated_if=lambda p: p.sharing != "always",
    )
    repulsion: float = parameter(
        0.0,
        "particles closer than this share of the mean distance push apart",
        least=0,
        most=1,
        stated_if=lambda p: p.repulsion,
    )
    local_search: int = parameter(0, LOCAL_SEARCH_HELP, least=0, stated_if=lambda p: p.local_search)
    at_bounds: AtBounds = parameter(
        AtBounds.keep_velocity, "stop zeroes the velocity of a clipped coordinate", added=True
    )

    @staticmethod
    def standard() -> dict[str, Any]:
        """Return the defaults for `preset: standard`: the usual ones in the literature."""
        return {"at_bounds": "stop"}


class Swarm(NamedTuple):
    """The arrays of one run. Those named `f_...` hold objective values."""

    x: Matrix  # positions
    v: Matrix  # velocities
    personal: Matrix  # each particle's best position so far
    f_personal: Vector
    guide: Matrix  # the best of each particle's neighbourhood; the global topology uses only row 0
    f_guide: Vector


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Move and evaluate the particles, and update their bests, until a stop rule ends the run."""
    n, d = p.population, problem.dimensions
    x, f = population(problem, n)
    personal, f_personal = population(problem, n)
    guide, f_guide = population(problem, n)
    swarm = Swarm(x, matrix(problem, n, d), personal, f_personal, guide, f_guide)
    speed_limit, partners, gaps = vector(problem, d), integers(problem, n), vector(problem, n)
    offsets = neighbour_offsets(problem, p)
    # `flush` sets tiny velocities to 0, since subnormal numbers are slow. It is turned off if the
    # box itself is tiny in some coordinate.
    flush = True
    for j in range(d):
        width = problem.box_upper[j] - problem.box_lower[j]
        flush &= not 0 < width < MIN_SAFE_LENGTH
        speed_limit[j] = p.max_velocity * width if p.max_velocity else math.inf
        for i in range(n):
            swarm.v[i, j] = p.start_velocity * width * (2 * uniforms(rng, 1)[0] - 1)

    initialise_population(problem, rng, x, f, p.local_search)
    fill(f_personal, math.inf)
    fill(f_guide, math.inf)
    for i in range(n):
        copy(x[i], personal[i])
        copy(x[i], guide[i])
    for i in range(n):
        update_bests(p, swarm, i, f[i], offsets, False)  # always share the first bests
    batch_size = n if p.updates == Updates.together else 1
    while next_iteration(problem):
        if p.repulsion:
            repel(problem, rng, p, swarm, partners, gaps)
        for first in range(0, n, batch_size):
            for i in range(first, first + batch_size):
                move(problem, rng, p, swarm, i, speed_limit, flush)
            evaluate(problem, x[first : first + batch_size], f[first : first + batch_size])
            for i in range(first, first + batch_size):
                update_bests(p, swarm, i, f[i], offsets, p.sharing == Sharing.when_leading)


@compiled
def neighbour_offsets(problem: Problem, p: Parameters) -> Integers:
    """Return the offsets from a particle's index, modulo n, to itself and its neighbours.

    The global topology has only the offset 0, since all particles share one guide.
    """
    n, offsets = p.population, integers(problem, 5)
    # In the von Neumann grid, each row continues into the next, so any n fits. offsets[0] stays 0.
    row_length = round(math.sqrt(n))
    offsets[1], offsets[2], offsets[3], offsets[4] = 1, n - 1, row_length, n - row_length
    return offsets[: 1 if p.topology == GLOBAL else 3 if p.topology == RING else 5]


@disjoint
def move(
    problem: Problem, rng: Random, p: Parameters, swarm: Swarm, i: int, limit: Vector, flush: bool
) -> None:
    """Update the velocity and position of particle i.

    `limit` is the largest speed in each coordinate. With `flush`, tiny velocities are set to 0.
    """
    x, v, personal = swarm.x[i], swarm.v[i], swarm.personal[i]
    guide = swarm.guide[0 if p.topology == GLOBAL else i]
    chi, w, c1, c2 = p.constriction, p.inertia, p.c1, p.c2
    stops = p.at_bounds == AtBounds.stop
    r = uniforms(rng, 2 * len(x))
    r1, r2 = r[: len(x)], r[len(x) :]
    if p.draws == Draws.per_particle:
        fill(r1, r1[0])
        fill(r2, r2[0])

    def velocity(j: int) -> float:
        """Return the new velocity in coordinate j, within the speed limit."""
        step = chi * (w * v[j] + c1 * r1[j] * (personal[j] - x[j]) + c2 * r2[j] * (guide[j] - x[j]))
        return clip(step, -limit[j], limit[j])

    if flush and not stops:  # the usual case, which is faster in a loop of its own
        for j in range(len(x)):
            step = flush_to_zero(velocity(j))
            v[j], x[j] = step, clip(x[j] + step, problem.lower[j], problem.upper[j])
        return
    for j in range(len(x)):
        step = flush_to_zero(velocity(j)) if flush else velocity(j)
        moved = x[j] + step
        x[j] = clip(moved, problem.lower[j], problem.upper[j])
        v[j] = 0.0 if stops and x[j] != moved else step


@compiled
def update_bests(
    p: Parameters, swarm: Swarm, i: int, f: float, offsets: Integers, only_leading: bool
) -> None:
    """Update particle i's personal best, and its own and its neighbours' guides.

    f is the particle's new objective value, and `offsets` comes from `neighbour_offsets`. With
    `only_leading`, the guides are updated only if f also beats the particle's own guide.
    """
    if f >= swarm.f_personal[i]:
        return
    copy(swarm.x[i], swarm.personal[i])
    swarm.f_personal[i] = f
    n, guide_row = p.population, 0 if p.topology == GLOBAL else i
    if only_leading and f >= swarm.f_guide[guide_row]:
        return
    for offset in offsets:
        k = guide_row + offset - (n if guide_row + offset >= n else 0)
        if f < swarm.f_guide[k]:
            copy(swarm.x[i], swarm.guide[k])
            swarm.f_guide[k] = f


@compiled
def repel(
    problem: Problem, rng: Random, p: Parameters, swarm: Swarm, partners: Integers, gaps: Vector
) -> None:
    """Give each particle a random partner, and add velocity away from it if they are too close.

    Too close means within `p.repulsion` times the mean distance to a partner. That radius shrinks
    with the swarm, so the swarm can still converge. `partners` and `gaps` are scratch space for
    each particle's partner and their distance apart.
    """
    n, radius, scale = len(gaps), 0.0, distance_scale(problem)
    for i in range(n):
        partners[i] = random_index_except(rng, n, i)
        gaps[i] = math.sqrt(distance_squared(swarm.x[i], swarm.x[partners[i]], scale))
        radius += p.repulsion * gaps[i] / n
    for i in range(n):
        if 0 < gaps[i] < radius:
            for j in range(swarm.x.shape[1]):
                swarm.v[i, j] += (radius / gaps[i] - 1) * (swarm.x[i, j] - swarm.x[partners[i], j])
