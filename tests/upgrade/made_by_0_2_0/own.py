import numpy as np


def optimize(problem, rng, iterations=100, step=0.3):
    state = {"x": rng.uniform(problem.lower, problem.upper)}
    state["value"] = problem(state["x"])
    for k in range(iterations):
        problem.next_iteration()
        width = step * (1 - k / iterations) * (problem.upper - problem.lower)
        # The global generator too, which each trial seeds.
        children = state["x"] + width * (np.random.random((4, problem.dimensions)) - 0.5)
        values = problem(children)
        if values.min() < state["value"]:
            state = {"x": children[values.argmin()], "value": values.min()}
    return f"ended at {state['value']:.3g}"


def by_constraints(problem, rng):
    while problem.next_iteration():
        points = rng.uniform(problem.lower, problem.upper, (5, problem.dimensions))
        values, violations = problem.with_constraints(points)
        problem(points[np.lexsort((values, violations.sum(axis=1)))[0]] / 2)
