"""One differential evolution in each form that code from elsewhere takes, and ways to run them."""

import os
import subprocess
from pathlib import Path
from unittest import mock

from support.project import CHECKOUT

from swarmstudy import api, optimize
from swarmstudy.study_file.sections.algorithms.variants import find_command

PYTHON = """
import numpy as np

def de(objf, lb, ub, dim, population, Max_iter=10**9):
    if not isinstance(lb, list):  # as in EvoloPy, where an array then goes wrong
        lb, ub = [lb] * dim, [ub] * dim
    x = np.zeros((population, dim))
    for j in range(dim):
        x[:, j] = lb[j] + np.random.rand(population) * (ub[j] - lb[j])
    f = [objf(row) for row in x]
    for _ in range(Max_iter):
        for i in range(population):
            a, b, c = x[np.random.permutation(population)[:3]]
            child = np.where(np.random.rand(dim) < 0.9, a + 0.6 * (b - c), x[i])
            if (value := objf(child := child.clip(lb, ub))) <= f[i]:
                x[i], f[i] = child, value
"""
ONE_BY_ONE = """function de(population, lb, ub, dim, fobj)
X = lb + (ub - lb) .* rand(population, dim);
for i = 1:population
    f(i) = fobj(X(i, :));
end
while true
    for i = 1:population
        k = randperm(population, 3);
        child = X(k(1), :) + 0.6 * (X(k(2), :) - X(k(3), :));
        kept = rand(1, dim) > 0.9;
        child(kept) = X(i, kept);
        child = min(max(child, lb), ub);
        value = fobj(child);
        if value <= f(i)
            X(i, :) = child;
            f(i) = value;
        end
    end
end
"""
IN_COLUMNS = """function de(fhd, Dimension, population, VRmin, VRmax, varargin)
X = VRmin + (VRmax - VRmin) .* rand(population, Dimension);
f = feval(fhd, X', varargin{:});
while true
    drawn = @() X(randperm(population), :);
    children = min(max(drawn() + 0.6 * (drawn() - drawn()), VRmin), VRmax);
    values = feval(fhd, children', varargin{:});
    better = values <= f;
    X(better, :) = children(better, :);
    f(1, better) = values(1, better);
end
"""


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def with_stand_in(monkeypatch):
    """Make `matlab` start Octave, in a way that takes the bridge's MATLAB branch."""
    stand_in = CHECKOUT / "tests/other_languages/matlab_stand_in"
    monkeypatch.setenv("PATH", str(stand_in), prepend=os.pathsep)


def built_example(folder):
    source = CHECKOUT / "examples/c_algorithm/search.c"
    subprocess.run(["cc", "-O2", "-Wall", "-Werror", "-o", folder / "search", source], check=True)
    return [str(folder / "search")]


def in_each_form(form, folder):
    """What `optimize_any` takes as the algorithm."""
    if form == "c":
        return built_example(folder)
    written(folder, {"de.py": PYTHON, "one_by_one.m": ONE_BY_ONE, "in_columns.m": IN_COLUMNS})
    return f"{folder}/de.py:de" if form == "by_name" else f"{folder}/{form}.m"


def optimize_any(algorithm, function, **settings):
    """`optimize`, which here also takes a command, as a list."""
    if not isinstance(algorithm, list):
        return optimize(algorithm, function, **settings)

    def find(words, _, where, faults):
        return find_command(words, Path.cwd(), where, faults)

    with mock.patch.object(api, "find_algorithm", find):
        return optimize(algorithm, function, **settings)
