"""The benchmark's tables. Each section is a function that prints Markdown."""

import timeit
from collections.abc import Iterable
from dataclasses import replace
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np

from benchmarks.contenders import (
    CLASSIC,
    ONE_BY_ONE,
    PAIRS,
    Contender,
    Task,
    niapy_gsa,
    ours,
    pycma,
    pygmo,
    pymoo_de,
    scipy_de,
)
from swarmstudy import functions
from swarmstudy.functions.kernels import load_kernel
from swarmstudy.trial.runner.objective import aligned_zeros

COLUMNS = ["ours, ns", "theirs, ns", "ratio", "evaluations", "final values"]


class Duel(NamedTuple):
    ratio: float
    cells: list[str]


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, columns: list[str]) -> None:
    print(f"\n### {title}\n")
    row(columns)
    print("|---" * len(columns) + "|")


def duel(task: Task, pair: tuple[Contender, Contender], seeds: int = 11) -> Duel:
    """Medians over seeds. The two take turns, so that a slow spell hits both."""
    sides = list(zip(*([side(task, seed) for side in pair] for seed in range(seeds)), strict=True))
    mine, theirs = (median(1e9 * r.seconds / r.evaluations for r in runs) for runs in sides)
    counts = " / ".join(f"{median(r.evaluations for r in runs):,.0f}" for runs in sides)
    values = " / ".join(f"{median(r.value for r in runs):.3g}" for runs in sides)
    cells = [f"{mine:,.0f}", f"{theirs:,.0f}", f"{theirs / mine:,.1f}×", counts, values]
    return Duel(theirs / mine, cells)


def objective_share(task: Task, algorithm: Contender) -> str:
    """Of our time: the function alone, on a block of the size that a trial gives it."""
    d = task.dimensions
    kernel = load_kernel(functions.lookup(task.function), d)
    count, call = min(task.population, kernel.block_size), kernel.call
    x, values, work = map(aligned_zeros, (count * d, count, kernel.work_length))
    x[:] = np.random.default_rng(0).uniform(*task.bounds, len(x))
    addresses = [array.ctypes.data for array in (x, values, work, kernel.data)]

    def seconds(points: int) -> float:
        return timeit.timeit(lambda: call(*addresses, points, d), number=200) / 200

    def share(seed: int) -> float:
        # A call with no points is the cost of calling from Python.
        alone = median(seconds(count) - seconds(0) for _ in range(9)) / count
        run = algorithm(task, seed)
        return alone * run.evaluations / run.seconds

    return f"{median(map(share, range(9))):.0%}"


def against_pygmo() -> None:
    table("Against pygmo, 30-D", ["algorithm", "function", *COLUMNS, "objective's share"])
    ratios = []
    for name, pair in PAIRS.items():
        for function in CLASSIC:
            task = Task(function)
            result = duel(task, pair)
            ratios.append(result.ratio)
            row([name, function, *result.cells, objective_share(task, pair[0])])
    print(f"\nGeometric mean {geometric_mean(ratios):.1f}×, lowest {min(ratios):.1f}×.")


def other_peers() -> None:
    table("Other pairs, 30-D", ["algorithm", "peer", "function", *COLUMNS])
    short, valley = Task(evaluations=20_000), Task("rosenbrock", population=14, evaluations=14_000)
    cmaes = pygmo("cmaes", sigma0=0.3, ftol=0, xtol=0)
    for name, peer, task, pair in [
        ("PSO, one by one", "pygmo", Task(), ONE_BY_ONE),
        ("DE", "SciPy", short, (ours("de"), scipy_de)),
        ("DE", "pymoo", short, (ours("de"), pymoo_de)),
        ("CMA-ES", "pycma", valley, (ours("cma_es"), pycma)),
        ("CMA-ES", "pygmo", valley, (ours("cma_es"), cmaes)),
        ("GSA", "NiaPy", Task(evaluations=5000), (ours("gsa"), niapy_gsa)),
    ]:
        row([name, peer, task.function, *duel(task, pair, seeds=3).cells])


def python_objective() -> None:
    def square(x: Any) -> float:
        return x.dot(x)

    point, task = np.ones(30), Task(evaluations=50_000, python=square)
    timer = timeit.Timer("f(x)", globals={"f": square, "x": point})
    table("A plain Python objective, against pygmo", ["algorithm", *COLUMNS, "our own, ns"])
    for name, pair in (PAIRS | {"PSO, one by one": ONE_BY_ONE}).items():
        runs = ((pair[0](task, seed), timer.timeit(task.evaluations)) for seed in range(11))
        own = median(1e9 * (run.seconds - alone) / task.evaluations for run, alone in runs)
        row([name, *duel(task, pair).cells, f"{own:,.0f}"])


def growth() -> None:
    columns = ["dimensions", "agents", *COLUMNS, "objective's share"]
    table("Growth: DE on Rastrigin against pygmo", columns)
    tasks = [Task(dimensions=d, evaluations=200_000 // max(2, d // 30)) for d in (2, 10, 100, 1000)]
    tasks += [Task(population=n, evaluations=max(100_000, 4 * n)) for n in (500, 5000, 30_000)]
    for task in tasks:
        result = duel(task, PAIRS["DE"], seeds=1 if task.population > 1000 else 3)
        share = objective_share(task, PAIRS["DE"][0])
        row([task.dimensions, f"{task.population:,}", *result.cells, share])

    table("Growth: GSA with K = 30, 10-D, 100 iterations", ["agents", "ns", "seconds a trial"])
    for n in (50, 1000, 30_000):
        task = replace(Task("ackley", 10), population=n, evaluations=100 * n)
        seconds = median(ours("gsa", K=30)(task, seed).seconds for seed in range(3))
        row([f"{n:,}", f"{1e9 * seconds / task.evaluations:,.0f}", f"{seconds:.2g}"])


SECTIONS = {f.__name__: f for f in (against_pygmo, other_peers, python_objective, growth)}
