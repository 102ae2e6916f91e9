"""Ours and the peers, each as a function from a task and a seed to a timed run.

Peers' set-up is left out of their time where it can be, and their own stop rules are off.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from swarmstudy import functions, optimize

F, CR = 0.4717, 0.8803
# pygmo's functions fix their boxes, and its Schwefel has its minimum at 0.
BOUNDS = {
    "rastrigin": (-5.12, 5.12),
    "ackley": (-15, 30),
    "griewank": (-600, 600),
    "schwefel": (-500, 500),
    "rosenbrock": (-5, 10),
}


@dataclass(frozen=True)
class Task:
    function: str = "rastrigin"
    dimensions: int = 30
    population: int = 50
    evaluations: int = 100_000
    python: Callable[[Any], float] | None = None  # an objective to use in the function's box

    @property
    def bounds(self) -> Any:
        return BOUNDS.get(self.function) or functions.lookup(self.function).bounds

    @property
    def generations(self) -> int:
        return self.evaluations // self.population


class Run(NamedTuple):
    seconds: float
    evaluations: int  # as counted, not as asked for
    value: float


Contender = Callable[[Task, int], Run]


def ours(algorithm: str, **parameters: Any) -> Contender:
    def run(task: Task, seed: int) -> Run:
        trial = optimize(
            algorithm,
            task.python or task.function.replace("schwefel", "raised_schwefel"),
            dimensions=task.dimensions,
            bounds=task.bounds,
            stop={"evaluations": task.evaluations},
            parameters={"population": task.population, **parameters},
            seed=seed,
        )
        assert trial.best_value is not None
        return Run(trial.seconds, trial.evaluations, trial.best_value)

    return run


class PythonProblem:
    def __init__(self, task: Task) -> None:
        self.task = task

    def fitness(self, x: Any) -> tuple[float]:
        assert self.task.python
        return (self.task.python(x),)

    def get_bounds(self) -> list[list[float]]:
        return [[side] * self.task.dimensions for side in self.task.bounds]


def pygmo(algorithm: str, passes: int = 1, **parameters: Any) -> Contender:
    """`passes` is how many populations' worth of evaluations a generation makes."""

    def run(task: Task, seed: int) -> Run:
        import pygmo as pg

        if task.python:
            problem = PythonProblem(task)
        elif task.function.startswith("cec2014.f"):
            problem = pg.cec2014(int(task.function.removeprefix("cec2014.f")), task.dimensions)
        else:
            problem = getattr(pg, task.function)(task.dimensions)
        first = pg.population(problem, task.population, seed=seed)
        search = getattr(pg, algorithm)((task.generations - 1) // passes, seed=seed, **parameters)
        started = time.perf_counter()
        last = pg.algorithm(search).evolve(first)
        seconds = time.perf_counter() - started
        return Run(seconds, last.problem.get_fevals() - task.population, last.champion_f[0])

    return run


RING = {"omega": 0.73, "max_vel": 1, "variant": 5, "neighb_type": 2, "neighb_param": 2}
SGA = {"cr": 1, "m": 0.02, "crossover": "single", "mutation": "uniform", "param_s": 2}
PAIRS = {
    "DE": (ours("de"), pygmo("de", F=F, CR=CR, variant=7, ftol=0, xtol=0)),
    "PSO": (ours("pso", max_velocity=1), pygmo("pso_gen", **RING)),
    # pygmo picks parents by binary tournament, and keeps the best of parents and children.
    "GA": (ours("ga", pressure=2, elite=1), pygmo("sga", **SGA)),
    "ABC": (ours("abc"), pygmo("bee_colony", passes=2, limit=1500)),
}
ONE_BY_ONE = ours("pso", max_velocity=1, updates="one_by_one"), pygmo("pso", **RING)
CLASSIC = ("rastrigin", "ackley", "griewank", "schwefel")


class Rows:
    """A function of a matrix of points in plain NumPy, which counts them."""

    def __init__(self, task: Task) -> None:
        self.function, self.count = getattr(self, task.function), 0

    def __call__(self, x: Any) -> Any:
        self.count += len(x)
        return self.function(x)

    @staticmethod
    def rastrigin(x: Any) -> Any:
        return np.sum(x * x - 10 * np.cos(2 * np.pi * x) + 10, axis=1)

    @staticmethod
    def rosenbrock(x: Any) -> Any:
        return np.sum(100 * (x[:, :-1] ** 2 - x[:, 1:]) ** 2 + (x[:, :-1] - 1) ** 2, axis=1)


def scipy_de(task: Task, seed: int) -> Run:
    from scipy.optimize import differential_evolution

    rows, bounds, rng = Rows(task), task.bounds, np.random.default_rng(seed)
    started = time.perf_counter()
    result = differential_evolution(
        lambda columns: rows(columns.T),
        [bounds] * task.dimensions,
        strategy="rand1bin",
        init=rng.uniform(*bounds, (task.population, task.dimensions)),
        maxiter=task.generations - 1,
        mutation=F,
        recombination=CR,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=rng,
    )
    return Run(time.perf_counter() - started, rows.count, result.fun)


def pymoo_de(task: Task, seed: int) -> Run:
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    rows, (lower, upper) = Rows(task), task.bounds

    class Vectorised(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any]) -> None:
            out["F"] = rows(x)

    problem = Vectorised(n_var=task.dimensions, xl=lower, xu=upper)
    search = DE(pop_size=task.population, variant="DE/rand/1/bin", F=F, CR=CR, prob_mut=0.0)
    started = time.perf_counter()
    result = minimize(problem, search, ("n_eval", task.evaluations), seed=seed)
    return Run(time.perf_counter() - started, rows.count, result.F[0])


def pycma(task: Task, seed: int) -> Run:
    """Without bounds, whose handling would slow it."""
    import cma

    rows, (lower, upper) = Rows(task), task.bounds
    start = np.random.default_rng(seed).uniform(lower, upper, task.dimensions)
    options = {"popsize": task.population, "seed": seed + 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(start, 0.3 * (upper - lower), options)
    started = time.perf_counter()
    for _ in range(task.generations):
        points = strategy.ask()
        strategy.tell(points, rows(np.array(points)).tolist())
    return Run(time.perf_counter() - started, rows.count, strategy.result.fbest)


def niapy_gsa(task: Task, seed: int) -> Run:
    from niapy.algorithms.basic import GravitationalSearchAlgorithm
    from niapy.problems import Rastrigin
    from niapy.task import Task as Budget

    budget = Budget(Rastrigin(task.dimensions), max_evals=task.evaluations)
    search = GravitationalSearchAlgorithm(task.population, g0=100, seed=seed)
    started = time.perf_counter()
    _, value = search.run(budget)
    return Run(time.perf_counter() - started, budget.evals, value)
