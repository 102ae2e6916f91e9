"""Every algorithm follows its plain NumPy twin step for step, and heeds every parameter."""

from types import SimpleNamespace

import numpy as np
import pytest
from support.trials import Spy
from support.twins import TWINS
from support.twins.run import Run

from swarmstudy import algorithms, optimize

BOUNDS = [[-1, 1], [0.5, 4], [-7, -2], [-3, 30]]
CENTRE = np.array([0.95, 1.1, -2.2, 7])  # near two bounds, so that moves often break them


def ripples(x):
    """Negative in places, and with no two points alike."""
    z = (x - CENTRE) / [1, 2, 3, 10]
    return float(np.sum(np.cumsum(z) ** 2 - 0.2 * np.cos(9 * z)))


def terraces(x):
    """Full of ties."""
    return float(np.floor(4 * ripples(x)) / 8)


def needles(x):
    """Separable and rugged, so that small crossover rates succeed most.

    It is rounded, or its steep slopes would blow the twins' differences in the last bit up.
    """
    return round(float(np.sum(x**2 + np.sin(37 * x) ** 2)), 3)


def tried(name, parameters, function=ripples, budget=600, bounds=BOUNDS, seed=3):
    spy, stop = Spy(function), {"evaluations": budget}
    trial = optimize(name, spy, bounds=bounds, stop=stop, parameters=parameters, seed=seed)
    return np.array(spy.points), SimpleNamespace(**trial["parameters"])


def assert_follows_twin(name, parameters, function, budget=600, bounds=BOUNDS, seed=3):
    ours, resolved = tried(name, parameters, function, budget, bounds, seed)
    theirs = Run(function, bounds, budget, seed).follow(TWINS[name], resolved)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-7)


SBX = {"crossover": "sbx", "crossover_rate": 0.8, "crossover_eta": 3}
VARIANTS = [
    ("ga", {"population": 21, "pressure": 2, "elite": 0.5, "local_search": 2}),
    ("ga", {"mutation": "gaussian", "mutation_rate": 0.3, "mutation_sd": 0.2}),
    ("ga", {**SBX, "mutation": "polynomial", "mutation_rate": 0.9, "mutation_eta": 7}),
    ("de", {"population": 10, "F": 0.9, "CR": 0.3, "forced_gene": False, "local_search": 1}),
    ("de", {"population": 10, "immigrants": 0.3, "stall": 2}),
    ("de", {"population": 12, "repair": "midpoint", "updates": "one_by_one"}),
    ("pso", {"population": 13, "topology": "von_neumann", "repulsion": 0.8, "c1": 1, "c2": 2.5}),
    ("pso", {"topology": "global", "inertia": 0.7, "draws": "per_particle", "max_velocity": 0.2}),
    ("pso", {"population": 15, "updates": "one_by_one", "sharing": "when_leading"}),
    ("pso", {"population": 15, "at_bounds": "stop", "start_velocity": 1, "local_search": 1}),
    ("abc", {"population": 8, "limit": 3, "local_search": 1}),
    ("abc", {"population": 8, "modification_rate": 0.4, "fitness": "reciprocal"}),
    ("gsa", {"population": 30, "K": 3, "G0": 5, "alpha": 2}),
    ("gsa", {"population": 140, "K": 9, "alpha": 5}),
    ("simple_es", {"population": 40, "parents": 9, "sigma": 2}),
    ("cma_es", {"population": 31, "sigma": 50}),
    ("cma_es", {"population": 20, "sigma": 1e-4}),
    ("spc_pnx", {"population": 12, "children": 3, "eta": 1.2, "kappa": 4}),
    ("lshade", {"population": 20, "archive": 0, "p": 0.4, "memory": 2}),
    ("lshade", {"population": 20, "archive": 0.6}),
    ("jso", {"population": 20, "archive": 2.5, "p": 0.5, "memory": 2}),
    ("lsrtde", {"population": 20, "memory": 2}),
    ("gwo", {"population": 5}),
    ("woa", {"population": 9, "b": 0.4}),
]


@pytest.mark.parametrize("function", [ripples, terraces])
@pytest.mark.parametrize(
    ("name", "parameters"),
    [(name, {}) for name in algorithms.names()] + VARIANTS,
    ids=lambda value: value if isinstance(value, str) else "-".join(value),
)
def test_it_follows_its_twin(name, parameters, function):
    assert name in TWINS, "write this algorithm in plain NumPy too, in tests/support/twins/"
    assert_follows_twin(name, parameters, function)


def test_cma_es_restarts_as_its_twin_does():
    assert_follows_twin("cma_es", {"restarts": 2}, terraces, budget=2000)


def test_cma_es_factorises_as_seldom_as_its_twin_in_many_dimensions():
    assert_follows_twin("cma_es", {}, needles, budget=200, bounds=[[-1, 1]] * 90)


def test_lshade_recovers_from_a_terminal_crossover_rate_as_its_twin_does():
    assert_follows_twin("lshade", {"population": 8, "memory": 2}, needles, 3000, [[-3, 3]] * 12)


class Fickle:
    """Rewards children with few new genes, which drives CR to 0, and later those with many."""

    def __init__(self):
        self.genes, self.calls = set(), 0

    def __call__(self, x):
        new = set(x.round(9)) - self.genes
        self.genes |= new
        self.calls += 1
        return len(new) - 0.01 * self.calls if self.calls < 3100 else -self.calls - len(new)


def test_jso_recovers_from_a_terminal_crossover_rate_as_its_twin_does():
    bounds = [[-1, 1]] * 40
    ours, resolved = tried("jso", {"population": 20, "memory": 2}, Fickle(), 4000, bounds)
    theirs = Run(Fickle(), bounds, 4000, 3).follow(TWINS["jso"], resolved)
    # The recovery is at about 3,120. Later every child wins, and rounding errors grow unchecked.
    np.testing.assert_allclose(ours[:3300], theirs[:3300], rtol=0, atol=1e-7)


# What a parameter needs beside it to have any say.
NEEDS = {
    ("ga", "mutation_sd"): {"mutation": "gaussian"},
    ("ga", "mutation_eta"): {"mutation": "polynomial"},
    ("ga", "crossover_eta"): {"crossover": "sbx"},
    ("de", "immigrants"): {"stall": 1},
    ("de", "stall"): {"immigrants": 0.5, "population": 10, "stall": 1},
    ("abc", "limit"): {"limit": 1},
    ("pso", "sharing"): {"population": 10},
}
PARAMETERS = [
    pytest.param(name, field, id=f"{name}-{field.name}")
    for name in algorithms.names()
    for field in algorithms.load(name).Parameters.fields().values()
    if name != "random_search"  # its population only says how many points make an iteration
]


def other_values(field, value):
    if field.choices:
        return [choice for choice in field.choices if choice != value]
    if field.kind is bool:
        return [not value]
    return [(value or 0) + 1 if field.kind is int else value * 0.7 if value else 0.5]


@pytest.mark.parametrize(("name", "field"), PARAMETERS)
def test_every_parameter_changes_the_search(name, field):
    problem = (terraces, 2000) if field.name == "restarts" else (ripples, 600)
    usual, resolved = tried(name, NEEDS.get((name, field.name), {}), *problem)
    for value in other_values(field, getattr(resolved, field.name)):
        changed, _ = tried(name, vars(resolved) | {field.name: value}, *problem)
        assert not np.array_equal(changed, usual), value
