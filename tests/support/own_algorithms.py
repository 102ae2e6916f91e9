"""Small algorithms as a user would write them, and a quick way to run one."""

from swarmstudy import optimize


def run(algorithm, function="sphere", evaluations=60, **settings):
    box = {"dimensions": 3, "bounds": [-2, 3], "stop": {"evaluations": evaluations}}
    return optimize(algorithm, function, **(box | settings))


def points(problem, rng, n):
    return rng.uniform(problem.lower, problem.upper, (n, problem.dimensions))


def generations(problem, rng, size=30, count=10**9, log=None):
    for x in points(problem, rng, size):
        problem(x)
    for _ in range(count):
        problem.next_iteration()
        if log:
            log(problem.progress)
        for x in points(problem, rng, size):
            problem(x)
