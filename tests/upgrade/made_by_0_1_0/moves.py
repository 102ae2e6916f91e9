def nearby(x, step, rng):
    return x + step * rng.uniform(-1, 1, len(x))
