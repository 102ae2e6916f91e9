"""jSO, L-SHADE with a weighted mutation and schedules for F and CR (Brest et al. 2017).

Mutation moves a member towards pbest, a random member of the best fraction p of the population. A
child's coordinate that leaves the bounds is set halfway between the parent's and the bound.

The scale factor F and the crossover rate CR are drawn around remembered means of the values with
which children beat their parents. As in Brest's C++ code, p falls linearly to half its first value,
the remembered F starts at 0.3, a remembered CR that has reached 0 can rise again, and in the first
half of the budget a member is never its own pbest.
"""

import math

from swarmstudy.algorithms import _shade as shade
from swarmstudy.native.language import compiled
from swarmstudy.search.evaluator import evaluate, next_iteration, progress
from swarmstudy.search.memory import fill, vector
from swarmstudy.search.parameters import BaseParameters, DerivedDefault, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, random_index

DESIGNED_BUDGET = 10_000  # evaluations per dimension that the defaults suit, as in CEC contests

FIRST_POPULATION = DerivedDefault(
    "25·ln D·√D, at least 18", lambda _, d: max(18, round(25 * math.log(d) * math.sqrt(d)))
)


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(FIRST_POPULATION, "first population", least=4, symbol="N_0")
    archive: float = parameter(
        1.0, "size of the archive, in populations", least=0, most=5, symbol="r_arc"
    )
    p: float = parameter(
        0.25, "best share that pbest is first drawn from", above=0, most=1, symbol="p"
    )
    memory: int = parameter(
        5, "H, the remembered pairs of F and CR", least=2, most=10_000, symbol="H"
    )


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Evolve the population until a stop rule ends the run.

    M_F and M_CR hold the remembered means of F and CR. Their last slot is fixed at 0.9, and k is
    the slot to update next. n is the population's current size, `archived` the number of replaced
    parents in the archive, and `spent` the fraction of the budget used. `s` holds the arrays, with
    the children in `s.u`.
    """
    s = shade.initialise(problem, rng, p.population, p.archive)
    M_F, M_CR = vector(problem, p.memory), vector(problem, p.memory)
    fill(M_F, 0.3)
    fill(M_CR, 0.8)
    n, archived, k = p.population, 0, 0
    while next_iteration(problem):
        spent = progress(problem)
        min_CR = 0.7 if spent < 0.25 else 0.6 if spent < 0.5 else 0.0
        max_F = 0.7 if spent < 0.6 else 1.0
        weight = 0.7 if spent < 0.2 else 0.8 if spent < 0.4 else 1.2  # on the step towards pbest
        M_F[p.memory - 1] = M_CR[p.memory - 1] = 0.9

        leaders = shade.pbest_candidates(s, n, p.p * (1 - spent / 2))
        for i in range(n):
            r = random_index(rng, p.memory)
            s.CR[i] = max(shade.draw_CR(rng, M_CR[r]), min_CR)
            s.F[i] = min(shade.draw_F(rng, M_F[r]), max_F)
            pbest = leaders[random_index(rng, len(leaders))]
            while pbest == i and spent < 0.5:
                pbest = leaders[random_index(rng, len(leaders))]
            shade.make_child(problem, rng, s, n, archived, i, pbest, weight * s.F[i])
        evaluate(problem, s.u[:n], s.f_u[:n])

        mean_F, mean_CR = shade.successful_means(s, n)
        if mean_F:  # 0 if no child beat its parent
            M_F[k] = (M_F[k] + mean_F) / 2
            M_CR[k] = (M_CR[k] + mean_CR) / 2
            k = (k + 1) % p.memory
        archived = shade.select(rng, s, n, archived, p.archive)
        n = shade.shrink(problem, s, n)
        archived = min(archived, shade.archive_capacity(n, p.archive))
