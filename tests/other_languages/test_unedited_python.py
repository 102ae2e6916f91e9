"""Python scripts, classes and modules with globals, against the same code edited by hand."""

import re
import sys

import numpy as np
import pytest
import yaml
from support.trials import Spy, search_of

from swarmstudy import StudyError
from swarmstudy.system.errors import SwarmstudyError

UNEVEN = [[0, 1], [10, 12], [-7, -4]]
BOX = {"LB": "problem.lower", "UB": "problem.upper", "DIM": "problem.dimensions"}

MODULE = """
import numpy as np; np.random.seed(1)
DIM, SIZE = 10, 4
LB = [-100] * DIM
UB = [100] * DIM
ROUNDS = 1000
step = 0.5
POPULATION = np.random.rand(SIZE, DIM)
calls = []

def sphere(x):
    raise AssertionError("the code's own objective")

def search():
    global step
    for t in range(ROUNDS):
        step = 0.9 * step
        for row in POPULATION:
            calls.append(t)
            sphere(LB + (np.array(UB) - LB) * (row * (1 - step) + 1 / (3 + len(calls))) / 2)
"""


def edited_by_hand(fobj, lb, ub, dim, rounds, step=0.5):
    population, calls = np.random.rand(4, dim), 0
    for _ in range(rounds):
        step = 0.9 * step
        for row in population:
            calls += 1
            fobj(lb + (ub - lb) * (row * (1 - step) + 1 / (3 + calls)) / 2)


def proposed(error):
    entry = yaml.safe_load(re.search(r"\{type: .*\}", all_of(error))[0])
    return entry.pop("type"), entry


def all_of(error):
    return "\n".join([str(error), *getattr(error, "__notes__", ())])


@pytest.mark.parametrize(("type_", "last_line"), [("a.py:search", ""), ("a.py", "search()")])
def test_globals_give_the_search_of_the_edited_code(run, tmp_path, type_, last_line):
    text = f"{MODULE}\nif __name__ == '__main__':\n    {last_line or 'exit(3)'}"
    entry = BOX | {"sphere": "problem", "ROUNDS": "fit_budget", "step": 0.25}
    for seed in (1, 2, 1):
        spy, other = Spy(), Spy()
        trial = run(type_, spy, {"a.py": text}, bounds=UNEVEN, seed=seed, parameters=entry)
        given = {"rounds": 25, "step": 0.25}
        run(edited_by_hand, other, bounds=UNEVEN, seed=seed, parameters=given)
        assert np.array_equal(spy.points, other.points) and len(spy.points) == 100
    assert (trial.parameters["ROUNDS"], trial.adaptations) == (25, ["seeding_ignored"])
    assert (tmp_path / "a.py").read_text("utf-8") == text


def test_the_proposed_entry_is_shown_and_works(run):
    with pytest.raises(StudyError, match=r"a\.py, line 4: LB = \[-100\] \* DIM") as caught:
        run("a.py:search", files={"a.py": MODULE})
    type_, entry = proposed(caught.value)
    assert entry == BOX | {"sphere": "problem", "ROUNDS": "fit_budget"}
    assert run(type_, parameters=entry).evaluations == 100


@pytest.mark.parametrize(
    ("code", "entry", "point"),
    [
        ("a = 1\nb = 2 * a\na = a + 1\nc = a", {"a": 0.5}, [1.5, 1, 1.5]),
        ("a = b = 1\nc = 0", {"a": 2}, [2, 1, 0]),
        ("a, b = divmod(3, 2)\nc: float = 1 / 0", {"b": 2, "c": 0}, [1, 2, 0]),
        ("if 0:\n  a = 1\nelse:\n  a = 2\n  a += 1\nb = c = 0", {"a": -1}, [0, 0, 0]),
        ("if 0:\n  a = 1\na = 3\nb = c = 0", {"b": 1}, [3, 1, 0]),
        ("try:\n  a = x\nexcept NameError:\n  a = 1\nb = c = a", {"a": 2}, [2, 2, 2]),
        ("b = c = 0\nfor a in [5, 6]:\n  b += 1", {"a": 2}, [2, 1, 0]),
        ("o = {'k': 1, 'm': 2}\na, b, c = o['k'], o['m'], 0", {"o": {"k": 3}}, [3, 2, 0]),
        (
            "o = {'k': 1}\ndef g():\n  o['k'] = 3\na = o['k']\no['k'] = o['k'] - 1\n"
            "b = o['k']\ng()\nc = o['k']",
            {"o.k": 2},
            [2, 1, 3],
        ),
        (
            "def g():\n  v = [1]\n  v[0] += 1\n  return v[0]\na, b, c = g(), g(), 0",
            {"v": [0]},
            [1, 1, 0],
        ),
        (
            "o = {'k': 0, 'm': 0}\na, b, c = o['k'], o['m'], 0",
            {"o.k": 2, "o": {"k": 1, "m": 1}},
            [2, 1, 0],
        ),
        ("o = {}\no['k'] = 1\na = b = c = o['k']", {"o.k": 3}, [3, 3, 3]),
        ("class O:\n  k = 1\n  m = 2 * k\na, b, c = O.k, O.m, 0", {"k": -1}, [-1, -2, 0]),
        ("from settings import *\na, b, c = k, m, 0", {"k": -1}, [-1, -2, 0]),
        ("from math import *\na, b, c = e, given, 0", {"e": 1, "given": 2}, [1, 2, 0]),
        ("from settings import k\nk = k - 1\na = b = c = k", {"k": 3}, [2, 2, 2]),
        (
            "def g():\n  return k\na = b = c = g()\nif __name__ == '__main__':\n  k = 1",
            {"k": 2},
            [2, 2, 2],
        ),
        (
            "import dataclasses as d\n@d.dataclass(frozen=True)\nclass O:\n  k: int = 1\n"
            "  m: int = 1\no = O()\na, b, c = O(0).k, O(0).m, o.k",
            {"k": 2, "o": {"m": 3}},
            [0, 1, 2],
        ),
        ("def g():\n  w = 1\n  return w\na = b = c = g()", {"w": 2}, [2, 2, 2]),
        (
            "import argparse\np = argparse.ArgumentParser()\np.add_argument('--k', default=1)\n"
            "o = p.parse_args()\na = b = c = o.k",
            {"o": {"k": 2}},
            [2, 2, 2],
        ),
    ],
)
def test_a_value_takes_effect_at_the_first_assignment(run, code, entry, point):
    files = {
        "a.py": f"{code}\ndef search(problem, rng):\n    problem([a, b, c])",
        "settings.py": "k = 1\nm = 2 * k",
    }
    assert run("a.py:search", files=files, parameters=entry).best_x == point


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"SIZES": 1}, "unknown parameter 'SIZES'. Did you mean 'SIZE'"),
        ({"helper": 3}, r"`helper` is a function or a module \(a.py, line 3\)"),
        ({"w": 3}, "`w` could mean the one at a.py, line 4 and a.py, line 6"),
        ({"OPTIONS": {"sise": 3}}, "has no field `OPTIONS.sise`"),
        ({"size": 3}, "unknown parameter 'size'. Did you mean 'SIZE'"),
        ({"OPTIONS.w": 3}, "has no field `OPTIONS.w`"),
        ({"unused": 3}, "unknown parameter 'unused'"),
        ({"os": 3}, "`os` is a function or a module"),
        ({"n": 3}, "unknown parameter 'n'. Did you mean 'N'"),
    ],
)
def test_a_key_that_means_nothing_or_two_things_is_refused(run, entry, message):
    text = "SIZE = 3\nOPTIONS = {'size': 1}\ndef helper():\n  w = 1\ndef other():\n  w = 2\n"
    text += "def search(problem, rng, N=1):\n  n = size = 2\nimport os\n"
    text += "if __name__ == '__main__':\n  unused = 1"
    with pytest.raises(StudyError, match=message):
        run("a.py:search", files={"a.py": text}, parameters=entry)


def test_a_helpers_copy_of_the_objective_is_replaced_too(run):
    cost = "def cost(x):\n    return 0\n"
    files = {
        "a.py": f"from b import step\n{cost}def a(lb, ub):\n    cost(lb + ub)\n    step(ub)",
        "b.py": f"{cost}def step(x):\n    cost(x)",
    }
    assert run("a.py:a", files=files, parameters={"cost": "problem"}).evaluations == 2


def test_a_script_saves_over_no_file(run, tmp_path):
    text = "f = None\nlb = 0\nub = 1\nf(lb + 0.5 * (ub - lb))\n"
    text += "for name in 'best.txt', 'out/best.txt':\n  open(name, 'w').close()\nexit()"
    files = {"a.py": text, "best.txt": "mine", "out/best.txt": "mine"}
    entry = {"f": "problem", "lb": "problem.lower", "ub": "problem.upper"}
    assert run("a.py", files=files, parameters=entry).best_x == [0.5] * 3
    assert {file.read_text("utf-8") for file in tmp_path.rglob("*.txt")} == {"mine"}
    with pytest.raises(FileNotFoundError) as caught:
        run("b.py", files={"b.py": f"open('best.txt')\n{text}"}, parameters=entry)
    assert "List the files that it reads under `data`" in all_of(caught.value)


CLASS = """
import numpy as np
class Base:
    everyone = []
    def draw(self):
        self.everyone.append(0)
        self.func(np.random.uniform(self.lb, self.ub) * self.rate / len(self.everyone))
    def plot(self):
        for _ in self.everyone:
            raise AssertionError
class Hive(Base):
    def __init__(self, lb, ub, func=None, size=3):
        self.func, self.lb, self.ub, self.rate = func, lb, ub, 1
        for _ in range(size):
            self.draw()
"""
LOOP = "(self, rounds=5):\n        for _ in range(rounds): self.draw()\n"


@pytest.mark.parametrize(
    ("name", "methods", "evaluations"),
    [
        ("Hive", f"def run{LOOP}", 9),
        ("Hive", f"def __call__{LOOP}", 9),
        ("Hive", f"@(lambda f: lambda *a, **k: f(*a, **k))\n    def run{LOOP}", 9),
        ("Hive.forage", f"def forage{LOOP}", 9),
        ("Hive", f"def evolve{LOOP}    def run(self, rounds): self.evolve(rounds + 1)", 10),
        ("Hive", f"def run{LOOP}    fit = run\n    def solve(self, *a, **k): 1 / 0", 9),
    ],
)
def test_a_class_is_constructed_and_run(run, name, methods, evaluations):
    files, entry = {"a.py": f"{CLASS}    {methods}"}, {"size": 2, "rounds": 7}
    first, second = (run(f"a.py:{name}", files=files, parameters=entry) for _ in range(2))
    assert first.evaluations == evaluations
    assert search_of(first) == search_of(second)  # the class's list starts empty each time


@pytest.mark.parametrize("example", ["Hive(0, 1, None).run()", "def main(): Hive()\nmain()"])
def test_an_example_at_the_end_of_the_file_is_left_out(run, example):
    files = {"a.py": f"{CLASS}    def run{LOOP}{example}\nprint(1 / 0)"}
    assert run("a.py:Hive", files=files).evaluations == 8


def test_an_attribute_is_set_in_the_constructor(run):
    files = {"a.py": f"{CLASS}    def run{LOOP}"}
    assert run("a.py:Hive", files=files, parameters={"rate": 0}).best_x == [0, 0, 0]


@pytest.mark.parametrize(
    ("name", "rest"),
    [
        ("Hive.__init__", f"self.run()\n    def run{LOOP}"),
        ("Hive", f"self.run()\n    def run{LOOP}"),
        ("Hive", f"if size > 9: self.run()\n    def run{LOOP}"),
        ("Hive", f"getattr(self, 'r' + 'un')()\n    def run{LOOP}"),
        ("Hive", f"self._go()\n    def _go{LOOP}    def __call__(self, x): self.func(x)"),
    ],
)
def test_the_search_runs_once_whether_or_not_the_constructor_starts_it(run, name, rest):
    assert run(f"a.py:{name}", files={"a.py": f"{CLASS}        {rest}"}).evaluations == 8


def test_a_method_can_be_the_objective_and_a_misspelt_one_is_refused(run):
    text = "class A:\n    def cost(self, x): 1 / 0\n    def run(self, lb, ub): self.cost(ub - lb)"
    assert run("a.py:A", files={"a.py": text}, parameters={"cost": "problem"}).best_x == [3] * 3
    with pytest.raises(SwarmstudyError, match=r"unknown method 'runn'\. Did you mean 'run'"):
        run("a.py:A.runn")


@pytest.mark.parametrize(
    ("methods", "candidates"),
    [
        (f"def forage{LOOP}", "forage. Name it in `type` after the class, as in Hive.forage"),
        (f"def run{LOOP}    def solve{LOOP}", "run, solve"),
        (f"def start{LOOP}    def main_loop(self): self.start()", "start, main_loop"),
        (f"def run{LOOP}    def solve(self): self.run()", "run, solve"),
    ],
)
def test_an_unclear_method_is_never_guessed(run, methods, candidates):
    with pytest.raises(SwarmstudyError, match=f"Candidates: {candidates}"):
        run("a.py:Hive", files={"a.py": f"{CLASS}    {methods}"})


def test_a_class_that_could_take_problem_and_rng_still_gets_the_bounds(run):
    class Centre:
        def __init__(self, func, seed=None, bounds=((0, 1),) * 3):
            self.func, self.bounds = func, bounds

        def run(self):
            self.func(np.mean(self.bounds, axis=1))

    assert run(Centre, bounds=UNEVEN).best_x == [0.5, 11, -5.5]


def test_a_class_for_problem_and_rng(run):
    class Mine:
        def __init__(self, problem, rng):
            self.problem = problem

        def run(self, x=1):
            while self.problem.next_iteration():
                self.problem([x, x, x])

    trial = run(Mine, stop={"iterations": 4}, parameters={"x": 2})
    assert (trial.best_x, trial.iterations, "form" in trial) == ([2, 2, 2], 4, False)


@pytest.mark.parametrize("has_init", [True, False])
def test_relative_imports(run, has_init):
    files = {
        "code/tools.py": "def corner(ub):\n    return ub - 1",
        "code/inner/one.py": "from ..tools import corner\ndef a(func, ub):\n    func(corner(ub))",
    }
    files |= dict.fromkeys(["code/__init__.py", "code/inner/__init__.py"] * has_init, "")
    assert run("code/inner/one.py:a", files=files).best_x == [2, 2, 2]
    assert not hasattr(sys.modules.get("code"), "tools")  # Python's own module of that name


def test_the_names_of_numpy_1(run, monkeypatch):
    monkeypatch.setattr(np, "__all__", list(np.__all__))
    for name in ("math", "float", "mat"):  # so that they are taken away again
        monkeypatch.setitem(vars(np), name, None)
    text = "import numpy as xp\nfrom numpy import *\nproduct = 1\ndef a(problem, rng):\n"
    text += "    three = (mat([[1, 1]]) * mat([[1], [2]]))[0, 0]\n"
    text += "    problem([xp.math.factorial(2), xp.float('1'), three])"
    trial = run("a.py:a", files={"a.py": text})
    assert (trial.best_x, trial.adaptations) == ([2, 1, 3], ["numpy_1_names"])
    assert not hasattr(np, "product")


def test_other_ways_to_call_the_function(run):
    def search(func, ub):
        assert func.evaluate(ub) == func(3, list(ub)) == func(ub, "options") == func(*ub) > 0

    assert run(search).evaluations == 4


def test_a_start_point_follows_the_seed_and_fills_the_start_range(run):
    def search(func, x0, lb):
        func(x0)

    keys = {"bounds": [-9, 9], "start": [2, 3], "dimensions": 50}
    first, again, other = (np.array(run(search, seed=n, **keys).best_x) for n in (1, 1, 2))
    assert (first == again).all() and not (first == other).any()
    assert 2 <= first.min() < 2.2 and 2.8 < first.max() <= 3
    assert not np.allclose(first, np.random.default_rng(1).uniform(2, 3, 50))


def test_a_start_point_is_not_taken_for_the_generator(run):
    assert run(lambda func, x0: func(x0 + 0)).parameters["x0"] == "problem.start"


def test_scaled_variables_are_mapped_into_the_box(run):
    def search(func, lb, ub, dim):
        func(np.random.rand(30, dim) * float(ub - lb) + lb)
        func(np.linspace(lb, ub, dim))
        func(np.full(dim, ub))

    spy, bounds = Spy(), [[0, 1], [10, 12], [-0.1, 0.3]]
    trial = run(search, spy, bounds=bounds)
    assert np.array_equal(spy.points[-2:], [[0, 11, 0.3], [1, 12, 0.3]])
    assert (trial.clipped, trial.adaptations) == (0, ["scaled_variables"])
    assert trial.best_value == pytest.approx(np.sum(np.square(trial.best_x)))


@pytest.mark.parametrize(("spread", "form"), [("1", "array"), ("np.size(UB)", "scaled")])
def test_code_for_numbers_is_scaled_only_if_vectors_would_change_its_search(run, spread, form):
    text = "import numpy as np\nLB = -5\nUB = 5\nDIM = 2\ndef a(func):\n"
    text += f"    func(LB + (UB - LB) * np.random.rand(30, DIM) / {spread})"
    assert run("a.py:a", files={"a.py": text}, parameters=BOX).form["bounds"] == "number"
    assert run("a.py:a", bounds=UNEVEN, parameters=BOX).form["bounds"] == form


FORGETFUL = """
import numpy as np
def sphere(x):
    return np.sum(x**2)
cost = sphere
LB = {low}
UB = {high}
DIM = 3
rounds = 10
runs = {runs}
def search():
    for _ in range(runs):
        for _ in range(20):
            cost(np.random.uniform(LB, UB, DIM))
        for _ in range(rounds):
            {second}(np.random.uniform(LB, UB, DIM))
def other(x):
    return 0
"""


def forgetful(run, left_out="", dimensions=3, **changes):
    text = FORGETFUL.format(**{"low": -2, "high": 3, "runs": 1, "second": "cost"} | changes)
    entry = BOX | {"cost": "problem", "rounds": "fit_budget"}
    given = {key: value for key, value in entry.items() if key not in left_out.split()}
    return run("a.py:search", files={"a.py": text}, parameters=given, dimensions=dimensions)


@pytest.mark.parametrize(
    ("left_out", "changes", "message"),
    [
        ("LB", {"low": -1}, r"(?s)between -0.9\d+ and .* `problem.lower`, by.*LB: problem.lower"),
        ("UB", {"high": 2.5}, r"Give it `problem.upper`, by"),
        ("UB", {"high": 1000}, r"of their coordinates are not within"),
        ("LB UB", {"low": -5, "high": 5}, r"`problem.lower` and `problem.upper`"),
        ("DIM", {"dimensions": 4}, r"(?s)own number of dimensions.*DIM: problem.dimensions"),
        ("", {"second": "sphere"}, r"calls its own function `sphere` directly \(a.py, line 16\)"),
        ("", {"second": "other"}, "calls `problem` 20 times, whether `rounds` is"),
        ("", {"runs": 30}, r"repeats its search for `runs` \(a.py, line 10\)"),
    ],
)
def test_a_forgotten_name_is_refused(run, left_out, changes, message):
    with pytest.raises(SwarmstudyError) as caught:
        forgetful(run, left_out, **changes)
    assert re.search(message, all_of(caught.value))


def test_a_size_of_its_own_is_refused_even_if_it_is_among_those_rehearsed(run):
    text = "import numpy as np\ndef a(func, lb):\n    func(np.min(lb) + np.random.rand(6))"
    with pytest.raises(SwarmstudyError, match=r"shape \(6,\)") as caught:
        run("a.py:a", files={"a.py": text})
    assert "own number of dimensions" in all_of(caught.value)


@pytest.mark.parametrize(
    ("points", "bounds"),
    [
        ("np.random.default_rng().uniform(-1, UB, (30, DIM))", [-2, 3]),  # it ignores its seed
        ("np.random.uniform(0.5, float(UB), (30, DIM))", UNEVEN),  # it runs on scaled variables
        ("UB - np.random.rand(30, DIM) * np.resize([1, 2, 1.5], DIM)", UNEVEN),  # one is narrow
    ],
)
def test_a_lower_bound_of_its_own_is_noticed_in_harder_cases(run, points, bounds):
    text = f"import numpy as np\nUB, DIM = None, 2\ndef a(func):\n    func({points})"
    entry = {"UB": BOX["UB"], "DIM": BOX["DIM"]}
    with pytest.raises(SwarmstudyError, match=r"Give it `problem\.lower`, by"):
        run("a.py:a", files={"a.py": text}, parameters=entry, bounds=bounds, dimensions=3)


def test_a_module_saves_over_no_file(run, tmp_path):
    text = "X = 0\ndef a(problem, rng):\n    problem([X] * 3)\n    open('best.txt', 'w').close()"
    run("a.py:a", files={"a.py": text, "best.txt": "mine"}, parameters={"X": 1})
    assert (tmp_path / "best.txt").read_text("utf-8") == "mine"


def test_a_name_that_only_sounds_like_a_repetition_is_not_refused(run):
    text = "import numpy as np\ntrials = 5\nN = 9\ndef a(func, lb, ub):\n    for _ in range(N):\n"
    text += "        for k in range(trials):\n            func(np.random.uniform(lb, ub) / (k + 1))"
    assert run("a.py:a", files={"a.py": text}, parameters={"N": 4}).evaluations == 20


@pytest.mark.slow
def test_a_global_of_compiled_code(run):
    text = "import numba, numpy as np\nX = 0.0\n@numba.njit\ndef a(problem, rng):\n"
    text += "    problem(np.full(3, X))"
    for x in (1.0, 2.0):
        assert run("a.py:a", files={"a.py": text}, parameters={"X": x}).best_x == [x] * 3


def test_code_whose_own_box_and_size_are_the_problems_runs(run):
    trial = forgetful(run, "LB UB DIM")
    assert (trial.evaluations, trial.clipped, "misses_box" in trial.form) == (100, 0, False)


def test_a_function_that_ignores_its_bounds_runs_with_a_mark(run):
    def search(func, lb, ub, dim):
        func(np.random.rand(30, dim).clip(lb, ub))

    assert run(search).form["misses_box"]
