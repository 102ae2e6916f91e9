from pathlib import Path

INPUTS = Path(__file__).parent / "inputs"


def site_a(x):
    return float((INPUTS / "a" / "level").read_text()) + x[0] * x[0]


def site_b(x):
    return float((INPUTS / "b" / "level").read_text()) + x[0] * x[0]


def first(x):
    return x[0]


def shrinking(problem, rng, rounds):
    for _ in range(rounds):
        size = round(100 - 96 * problem.progress)
        problem(rng.uniform(problem.lower, problem.upper, (size, 2)))


def narrowing(problem, rng, rounds):
    for _ in range(rounds):
        problem(rng.uniform(problem.lower, problem.upper, (50, 2)) * (1 - problem.progress))
