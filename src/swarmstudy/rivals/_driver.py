"""Run another library's algorithm on a trial's problem, through that library's adapter.

This module does what all libraries need: it hides fixed coordinates (those with equal bounds), caps
the objective's values, and restarts a search that ends early. So that each algorithm gets the whole
budget, an adapter turns off its library's limits and tolerances, or makes them relative to the
problem's scale. It leaves the algorithm's own constants alone, such as a finite-difference step.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.rivals._convergence import Converged, ConvergenceMonitor
from swarmstudy.rivals._interface import Adapter, LibraryTask, Search

SEED_LIMIT = 2**31  # some libraries keep a seed in a C int
# Values are capped at this, since infinity would give NaN in a library's arithmetic. The cap is
# above the penalty that any infeasible point gets.
WORST_VALUE = 2.0**901


def prepare(
    adapter: Adapter, name: str, problem: Any, seed: int, parameters: dict[str, Any], restarts: bool
) -> Search:
    """Return a function that runs the library's algorithm `name` on the problem.

    `problem` is the callable objective, with its bounds, budget and count of evaluations. It ends
    the trial by raising an exception. With `restarts`, a search that ends or converges before then
    is started again with a new seed, unless that search evaluated nothing.
    """
    free = problem.lower < problem.upper
    all_free = free.all()
    raised: list[BaseException] = []
    monitor: ConvergenceMonitor | None = None

    def evaluate(x: Any) -> Any:
        """Return the values of a point or a matrix of points, given their free coordinates.

        The problem's exceptions, and the monitor's `Converged`, are also recorded in `raised`.
        """
        points = np.asarray(x, float)
        if not all_free:
            points = np.tile(problem.lower, (*points.shape[:-1], 1))
            points[..., free] = x
        try:
            values = problem(points)
            values = (
                min(values, WORST_VALUE) if points.ndim == 1 else np.minimum(values, WORST_VALUE)
            )
            if monitor:
                monitor.record(x, values)
        except BaseException as error:
            raised.append(error)
            raise
        return values

    bounds = problem.lower, problem.upper, problem.start_lower, problem.start_upper
    lower, upper, start_lower, start_upper = (bound[free] for bound in bounds)
    task = LibraryTask(
        evaluate,
        problem.next_iteration,
        lower,
        upper,
        start_lower,
        start_upper,
        problem.budget,
        seed % SEED_LIMIT,
    )
    first_search = adapter.prepare(name, task, dict(parameters))

    def run() -> None:
        """Run the search and any restarts, and re-raise what the objective raised."""
        nonlocal monitor
        # Restarts get random seeds, since seed + 1 and so on would repeat other trials' runs.
        search, restart_rng = first_search, np.random.default_rng([seed, 1])
        while True:
            evaluations_before = problem.evaluations
            # An endless search does not stop when it converges, so a monitor has to end it.
            monitor = (
                ConvergenceMonitor(upper - lower)
                if name in adapter.LIBRARY.endless_searches
                else None
            )
            try:
                search()
            except (Exception, Converged):
                if not raised:
                    raise
            # Re-raise from `raised`, since a compiled library may swallow or replace an exception.
            for error in raised:
                if not isinstance(error, Converged):
                    raise error
            raised.clear()
            if not restarts or problem.evaluations == evaluations_before:
                return
            remaining, new_seed = (
                problem.budget - problem.evaluations,
                int(restart_rng.integers(SEED_LIMIT)),
            )
            next_task = replace(task, budget=remaining, seed=new_seed)
            search = adapter.prepare(name, next_task, dict(parameters))

    return run
