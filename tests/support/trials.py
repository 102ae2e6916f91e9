"""Small tools for tests of single trials."""

import numpy as np

from swarmstudy.trial.settings import ProblemSettings
from swarmstudy.trial.single_points import evaluate_points


class Spy:
    """An objective that remembers every point that it was given, and its answers."""

    def __init__(self, function=lambda x: float(np.sum(x**2))):
        self.function, self.points, self.values = function, [], []

    def __call__(self, x):
        self.points.append(x.copy())
        self.values.append(self.function(x))
        return self.values[-1]


def values_of(function, points, seed=0, **settings):
    points = np.atleast_2d(points)
    problem = ProblemSettings(function, points.shape[1], (), (), (), (), **settings)
    return evaluate_points(problem, points, seed).values


def search_of(trial):
    """What a trial found and how, without its timing and the names of what made it."""
    keys = ("best_value", "best_x", "evaluations", "iterations", "stop_reason", "trace")
    return {key: trial[key] for key in keys}
