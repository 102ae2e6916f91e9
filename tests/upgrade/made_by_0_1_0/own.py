from moves import nearby


def optimize(problem, rng, step=0.1):
    x = rng.uniform(problem.lower, problem.upper)
    best = problem(x)
    while True:
        y = nearby(x, step, rng)
        if (value := problem(y)) < best:
            x, best = y, value
