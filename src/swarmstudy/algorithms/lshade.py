"""L-SHADE: success-history adaptive DE with a shrinking population (Tanabe and Fukunaga 2014).

The population falls linearly to 4 over the budget. A gene that leaves the bounds is set halfway
between its parent's and the bound.

This code follows Tanabe's C++ release 1.0.1 where that departs from the paper. The memory holds 5
pairs of successful scale factor F and crossover rate CR, the archive of replaced parents holds 1.4
times the population, and a remembered CR that has reached 0 can rise again. The paper has 6 pairs
and an archive of 2.6 times the population. So did release 1.0.0, which by mistake archived the
child in place of its parent.
"""

from swarmstudy.algorithms import _shade as shade
from swarmstudy.native.language import compiled
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.memory import fill, vector
from swarmstudy.search.parameters import BaseParameters, DerivedDefault, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, random_index

DESIGNED_BUDGET = 10_000  # evaluations per dimension that the defaults suit, as in CEC contests


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(
        DerivedDefault("18 × D", lambda _, dimensions: 18 * dimensions),
        "first population",
        least=4,
        symbol="N_0",
    )
    archive: float = parameter(
        1.4, "size of the archive, in populations", least=0, most=5, symbol="r_arc"
    )
    p: float = parameter(0.11, "best share that pbest is drawn from", above=0, most=1, symbol="p")
    memory: int = parameter(
        5, "H, the remembered pairs of F and CR", least=1, most=10_000, symbol="H"
    )


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Evolve the population until a stop rule ends the run.

    M_F and M_CR are the memories of successful scale factors and crossover rates, and k is the slot
    to update next. n is the population's size, `archived` the archive's size, and `s.u` holds the
    children. Each child is pulled towards pbest, a random member of the best share `p.p`.
    """
    s = shade.initialise(problem, rng, p.population, p.archive)
    M_F, M_CR = vector(problem, p.memory), vector(problem, p.memory)
    fill(M_F, 0.5)
    fill(M_CR, 0.5)
    n, archived, k = p.population, 0, 0
    while next_iteration(problem):
        leaders = shade.pbest_candidates(s, n, p.p)
        for i in range(n):
            r = random_index(rng, p.memory)
            s.CR[i], s.F[i] = shade.draw_CR(rng, M_CR[r]), shade.draw_F(rng, M_F[r])
            pbest = leaders[random_index(rng, len(leaders))]
            shade.make_child(problem, rng, s, n, archived, i, pbest, s.F[i])
        evaluate(problem, s.u[:n], s.f_u[:n])

        mean_F, mean_CR = shade.successful_means(s, n)
        if mean_F:  # 0 if no child improved on its parent
            M_F[k], M_CR[k] = mean_F, mean_CR
            k = (k + 1) % p.memory
        archived = shade.select(rng, s, n, archived, p.archive)
        n = shade.shrink(problem, s, n)
        archived = min(archived, shade.archive_capacity(n, p.archive))
