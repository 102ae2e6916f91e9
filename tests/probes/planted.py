"""One small sound algorithm, in which each trait can be planted."""

import os
import time

import numpy as np


def search(problem, rng, trait=None, stream=0):
    """A (1+1) evolution strategy, which treats all directions, places and units alike."""
    rng = np.random.default_rng([stream, rng.integers(2**32)])
    if trait in ("ignores_seed", "unrepeatable"):
        rng = np.random.default_rng(1 if trait == "ignores_seed" else None)
    lower, upper, size = problem.lower, problem.upper, problem.dimensions
    width = 200.0 if trait == "units" else upper - lower
    x, step = rng.uniform(lower, upper), 0.2
    value = problem(x)
    while True:
        move = rng.standard_normal(size)
        if trait == "rotation":
            move = 10 ** rng.uniform(-3, 0) / step * move * (np.arange(size) == rng.integers(size))
        child = x + step * width * move
        if trait == "origin":
            child *= 0.999
        elif trait == "diagonal" and rng.random() < 0.3:
            child = lower + rng.random() * (upper - lower)
        elif trait == "outside" and rng.random() < 0.3:
            problem(upper + width * rng.random(size) * np.sign(move))
        elif trait == "repeats":
            problem(x)
        child = np.clip(child, lower, upper)
        new = problem(child)
        go_wrong(trait, new)
        margin = {"value_offset": 0.01 * abs(value), "value_scale": 1.0}.get(trait, 0.0)
        if new < value - margin * (problem.progress < 0.1):
            x, value, step = child, new, min(step * 1.5, 0.3)
        else:
            step *= 0.5 if trait == "stalls" else 0.9
        if step < 1e-6 and trait != "stalls":
            step = 0.2


def go_wrong(trait, value):
    print("a line that nobody wants to see")
    if value < 0 and trait == "raises":
        raise ValueError("a negative fitness")
    if value < 0 and trait == "dies":
        os.abort()
    if value < 0 and trait == "hangs":
        time.sleep(1000)
