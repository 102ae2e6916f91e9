"""What all libraries need done for them: fixed coordinates, failures, and the rest of a budget.

So that each gets the whole budget, an adapter turns off its library's limits and tolerances, or
makes them relative. An algorithm's own constants stay, such as the step of a finite difference.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.rivals._convergence import Converged, Watch
from swarmstudy.rivals._interface import Adapter, Search, Task

SEEDS = 2**31  # some libraries keep a seed in a C int
# In place of infinity, with which libraries' arithmetic gives NaN. Above any infeasible point.
WORST = 2.0**901


def prepare(
    adapter: Adapter, name: str, problem: Any, seed: int, parameters: dict[str, Any], restarts: bool
) -> Search:
    """`problem` is what a user's algorithm would get.

    With `restarts`, a search that ends or comes to rest is begun again, until the trial is over.
    """
    free = problem.lower < problem.upper
    all_free = free.all()
    ended: list[BaseException] = []
    watch: Watch | None = None

    def evaluate(x: Any) -> Any:
        points = np.asarray(x, float)
        if not all_free:
            points = np.tile(problem.lower, (*points.shape[:-1], 1))
            points[..., free] = x
        try:
            values = problem(points)
            values = min(values, WORST) if points.ndim == 1 else np.minimum(values, WORST)
            if watch:
                watch.note(x, values)
        except BaseException as error:
            ended.append(error)
            raise
        return values

    box = problem.lower, problem.upper, problem.start_lower, problem.start_upper
    lower, upper, start_lower, start_upper = (side[free] for side in box)
    task = Task(
        evaluate,
        problem.next_iteration,
        lower,
        upper,
        start_lower,
        start_upper,
        problem.budget,
        seed % SEEDS,
    )
    first = adapter.prepare(name, task, dict(parameters))

    def run() -> None:
        nonlocal watch
        # Not seed + 1 and so on, which would repeat the runs of other trials.
        search, later_seeds = first, np.random.default_rng([seed, 1])
        while True:
            before = problem.evaluations
            watch = Watch(upper - lower) if name in adapter.LIBRARY.never_ending else None
            try:
                search()
            except (Exception, Converged):
                if not ended:
                    raise
            # Compiled libraries swallow the exception, or raise another in its place.
            for error in ended:
                if not isinstance(error, Converged):
                    raise error
            ended.clear()
            if not restarts or problem.evaluations == before:
                return
            left, new_seed = problem.budget - problem.evaluations, int(later_seeds.integers(SEEDS))
            again = replace(task, budget=left, seed=new_seed)
            search = adapter.prepare(name, again, dict(parameters))

    return run
